//! Every type of unit: its row of the table, and what it does.

mod convolution;
mod delays;
mod dynamics;
mod echoes;
mod engines;
mod envelopes;
mod filters;
mod grains;
mod host;
mod hosting;
mod maths;
mod noises;
mod notes;
mod oscillators;
mod phase;
mod responses;
mod retuning;
mod reverser;
mod rhythm;
mod shaping;
mod shifter;
mod sounds;
mod space;
mod spectra;
mod strings;
mod structure;
mod tables;
mod tracking;
mod vbap;
mod vectors;
mod zfilter;

pub(super) use delays::Feedback;
pub(super) use maths::{between, share_between};
pub(super) use structure::{Blend, JOIN, VOICE_OUTLET, WIRE};

use super::table::{Family, Measure, Port, Role};

/// The table of units.
pub static FAMILIES: &[Family] = &[
    Family { name: "In and out", kinds: host::KINDS },
    Family { name: "Files", kinds: sounds::KINDS },
    Family { name: "Oscillators", kinds: oscillators::KINDS },
    Family { name: "Noise and clocks", kinds: noises::KINDS },
    Family { name: "Rhythm", kinds: rhythm::KINDS },
    Family { name: "Envelopes", kinds: envelopes::KINDS },
    Family { name: "Arithmetic", kinds: maths::KINDS },
    Family { name: "Filters", kinds: filters::KINDS },
    Family { name: "Responses", kinds: responses::KINDS },
    Family { name: "Delays", kinds: delays::KINDS },
    Family { name: "Echoes", kinds: echoes::KINDS },
    Family { name: "Grains", kinds: grains::KINDS },
    Family { name: "Strings", kinds: strings::KINDS },
    Family { name: "Dynamics", kinds: dynamics::KINDS },
    Family { name: "Space", kinds: space::KINDS },
    Family { name: "Routing and vectors", kinds: structure::KINDS },
    Family { name: "Tables", kinds: tables::KINDS },
    Family { name: "Spectra", kinds: spectra::KINDS },
    Family { name: "Engines", kinds: engines::KINDS },
];

const MAIN: Port = signal("main", "The input");
const STEREO: Port = signal("main", "Left and right").lanes(2);
const AMPLITUDE: Port = gain("amplitude", 1.0, "The peak").also(&["amp"]);
const SEED: Port = count("seed", [0.0, 1e6], 0.0, "Chooses another random sequence");
const TABLE: Port = Port::new(Role::Table, "table", "The name of a table");
const FILE: Port = Port::new(Role::Sound, "file", "A sound file in any format that Windharp reads");
const NO_OR_YES: &[&str] = &["no", "yes"];
/// Levels that would follow the rate are held to what they are at this one.
const REFERENCE_RATE_HZ: f32 = 48_000.0;
/// Frequencies above what the rate can carry are held just under it.
const AUDIO_HZ: [f32; 2] = [0.01, 100_000.0];

const fn signal(name: &'static str, help: &'static str) -> Port {
    Port::new(Role::Signal, name, help)
}

const fn trigger(name: &'static str, help: &'static str) -> Port {
    Port::new(Role::Trigger, name, help)
}

const fn choice(name: &'static str, words: &'static [&'static str], help: &'static str) -> Port {
    Port::new(Role::Choice(words), name, help)
}

const fn ranged(name: &'static str, range: [f32; 2], default: f32, help: &'static str) -> Port {
    measured(name, Measure::Plain, range, default, help)
}

const fn measured(
    name: &'static str,
    measure: Measure,
    range: [f32; 2],
    default: f32,
    help: &'static str,
) -> Port {
    Port::new(Role::Number, name, help).spanning(measure, range, default)
}

const fn number(name: &'static str, default: f32, help: &'static str) -> Port {
    ranged(name, Port::ANY, default, help)
}

const fn count(name: &'static str, range: [f32; 2], default: f32, help: &'static str) -> Port {
    Port::new(Role::Count, name, help).spanning(Measure::Plain, range, default)
}

const fn gain(name: &'static str, default: f32, help: &'static str) -> Port {
    measured(name, Measure::Gain, Port::ANY, default, help)
}

const fn share(name: &'static str, default: f32, help: &'static str) -> Port {
    measured(name, Measure::Share, [0.0, 1.0], default, help)
}

const fn either_way(name: &'static str, default: f32, help: &'static str) -> Port {
    measured(name, Measure::Gain, [-1.0, 1.0], default, help)
}

const fn hz(name: &'static str, default: f32, help: &'static str) -> Port {
    measured(name, Measure::Hz, AUDIO_HZ, default, help)
}

const fn freq(default: f32, help: &'static str) -> Port {
    hz("freq", default, help).also(&["frequency"])
}

const fn seconds(name: &'static str, range: [f32; 2], default: f32, help: &'static str) -> Port {
    measured(name, Measure::Seconds, range, default, help)
}

const fn semitones(name: &'static str, most: f32, help: &'static str) -> Port {
    measured(name, Measure::Semitones, [-most, most], 0.0, help)
}

/// Notices a signal rising above zero.
#[derive(Clone, Copy, Debug, Default)]
struct Edge(bool);

impl Edge {
    #[inline(always)]
    fn rises(&mut self, sample: f32) -> bool {
        !std::mem::replace(&mut self.0, sample > 0.0) && self.0
    }
}
