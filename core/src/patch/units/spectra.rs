//! Sound made from spectra.

use super::hosting::{Engine, engine, hosted, seconds_of_memory};
use super::vectors::{Vectors, parts};
use super::{FILE, choice, count, freq, gain, ranged, seconds, semitones, share};
use crate::patch::compile::Setup;
use crate::patch::play::{Io, Unit};
use crate::patch::table::{Kind, Lanes, Output};
use crate::sms::{self, Additive, Looping, Method, Resynth};

/// A longer sound would keep an edit waiting for its analysis.
const LONGEST_ANALYSED_S: f32 = 30.0;

pub(super) const KINDS: &[Kind] = &[IFFT, RESYNTH];

const IFFT: Kind = Kind::new(
    "ifft",
    "A sum of sinusoids, one for each lane, made by inverse FFT. It follows changes every 3 ms.",
)
.ports(&[
    freq(220.0, "The fundamental").vector(),
    ranged(
        "ratios",
        [0.0, 4096.0],
        1.0,
        "Each partial's frequency over it. Left open, they are 1, 2, 3...",
    )
    .vector()
    .optional(),
    gain("amplitudes", 1.0, "Each partial's peak").vector(),
])
.outputs(&[Output::MAIN.lanes(Lanes::Exactly(1))])
.bytes(|_| 200_000)
.generator(|setup| Box::new(Partials::new(setup)));

const RESYNTH: Kind = Kind::new(
    "resynth",
    "Windharp Resynth: the notes play a sound of up to 30 s as sinusoids plus noise.",
)
.ports(&[
    ranged("speed", [-4.0, 4.0], 1.0, "1 is the sound's own pace, and 0 freezes it").lanes(1),
    share("position", 0.0, "Moves every note through the sound").lanes(1),
    semitones("transpose", 48.0, "Added to every note").lanes(1),
    semitones("formant", 24.0, "Moves the formants alone").lanes(1),
    share("keep", 0.0, "At 0 formants move with the pitch, and at 1 they stay").lanes(1),
    ranged("sines", [0.0, 4.0], 1.0, "The gain of the partials").lanes(1),
    ranged("noise", [0.0, 4.0], 1.0, "The gain of the noise").lanes(1),
    seconds("attack", [0.0, 10.0], 0.0, "The rise of a note").lanes(1),
    seconds("release", [0.005, 30.0], 0.2, "Its time to fall 60 dB once the key is up").lanes(1),
    FILE,
    choice("loop", &["off", "forward", "pingpong"], "What a note does at the end of the sound"),
    count("voices", [1.0, sms::MOST_VOICES as f32], 16.0, "How many notes sound at once"),
])
.outputs(&[Output::STEREO])
.bytes(|setup| seconds_of_memory(setup, LONGEST_ANALYSED_S) + 10_000_000)
.check(|setup| {
    let sound = setup.samples()?;
    if sound.frames() as f32 > LONGEST_ANALYSED_S * setup.rate_hz {
        return Some("takes a sound of 30 s at most");
    }
    sound.model(setup.rate_hz).is_none().then_some("found nothing to play in its sound")
})
.unit(resynth);

engine!(Resynth, sms::Settings, |it, left, right, _| it.process(left, right));

fn resynth(setup: &Setup) -> Box<dyn Unit> {
    let mut engine = Resynth::new(setup.rate_hz);
    let mut model = setup.samples().and_then(|sound| sound.model(setup.rate_hz));
    engine.swap_model(sms::Source::First, &mut model);
    let mut fixed = sms::Settings { voices: setup.count("voices"), ..Default::default() };
    fixed.motion.looping = setup.pick("loop", &[Looping::Off, Looping::Forward, Looping::PingPong]);
    hosted(
        setup,
        engine,
        fixed,
        [
            ("speed", |it, value| it.motion.speed = value),
            ("position", |it, value| it.motion.position = value),
            ("transpose", |it, value| it.timbre.transpose_semitones = value),
            ("formant", |it, value| it.timbre.formant_semitones = value),
            ("keep", |it, value| it.timbre.keep_formants = value),
            ("sines", |it, value| it.timbre.sines = value),
            ("noise", |it, value| it.timbre.noise = value),
            ("attack", |it, value| it.attack_s = value),
            ("release", |it, value| it.release_s = value),
        ],
    )
}

struct Partials {
    additive: Additive,
    ports: Vectors<3>,
    is_harmonic: bool,
    hop: Vec<f32>,
    frame: usize,
}

impl Partials {
    fn new(setup: &Setup) -> Self {
        let additive = Additive::new(setup.rate_hz);
        Self {
            ports: Vectors::new(setup, ["freq", "ratios", "amplitudes"]),
            is_harmonic: !setup.is_given("ratios"),
            hop: vec![0.0; additive.hop_frames()],
            frame: 0,
            additive,
        }
    }
}

impl Unit for Partials {
    fn process(&mut self, io: &mut Io) {
        for (at, part) in parts(&mut self.frame, self.hop.len(), io.frames()) {
            if at == 0 {
                self.ports.read(io, part.start);
                let partials =
                    self.ports.values.iter().zip(1_u16..).map(|(&[hz, ratio, level], harmonic)| {
                        (hz * if self.is_harmonic { harmonic.into() } else { ratio }, level)
                    });
                self.hop.copy_from_slice(self.additive.next_hop(Method::InverseFft, partials));
            }
            io.output(0)[part.clone()].copy_from_slice(&self.hop[at..at + part.len()]);
        }
    }

    fn reset(&mut self) {
        self.additive.reset();
        self.frame = 0;
    }
}
