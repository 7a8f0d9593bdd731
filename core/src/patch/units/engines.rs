//! The engines of the other plugins, as units.
//!
//! Their ports come from their tables of parameters. Only those that were released before that are
//! written out here, since their names, units and defaults differ from the plugins' and have to stay.

use super::hosting::{Hosted, seconds_of_memory};
use super::{FILE, STEREO, choice, count, measured, ranged, seconds, semitones, share, signal};
use crate::patch::compile::Setup;
use crate::patch::play::Unit;
use crate::patch::table::{Kind, Measure, Output, Port, Released, port_count, ports_of};
use crate::string::{pluck, strings};
use crate::{filter, reverb, sms, vocoder};

/// A longer sound would keep an edit waiting for its analysis.
const LONGEST_ANALYSED_S: f32 = 30.0;

/// A type of unit with all of an engine's ports.
macro_rules! engine_kind {
    ($spec:expr, $released:expr, $help:expr) => {{
        const PORTS: [Port; port_count(&$spec, $released)] = ports_of(&$spec, $released);
        Kind::new($spec.key, $help)
            .ports(&PORTS)
            .outputs(&[Output::STEREO])
            .unit(|setup| Hosted::new(&$spec, setup).boxed())
    }};
}

pub(super) const KINDS: &[Kind] = &[
    engine_kind!(filter::SPEC, FILTER_PORTS, "Windharp Filter.")
        .bytes(|setup| seconds_of_memory(setup, 1.0)),
    engine_kind!(reverb::SPEC, REVERB_PORTS, "Windharp Reverb.")
        .bytes(|setup| seconds_of_memory(setup, 30.0) + 500_000),
    engine_kind!(strings::SPEC, STRINGS_PORTS, "Windharp Strings: a box of sympathetic strings.")
        .bytes(|setup| seconds_of_memory(setup, 10.0) + 500_000),
    engine_kind!(pluck::SPEC, PLUCK_PORTS, "Windharp Pluck, which plays the notes by itself.")
        .bytes(|setup| seconds_of_memory(setup, 28.0) + 1_500_000),
    engine_kind!(
        vocoder::SPEC,
        VOCODER_PORTS,
        "Windharp Vocoder. It makes its sidechain speak, or else a synth that plays the notes."
    )
    .bytes(|setup| seconds_of_memory(setup, 1.0))
    .unit(vocoder),
];

pub(super) const RESYNTH: Kind = engine_kind!(
    sms::SPEC,
    RESYNTH_PORTS,
    "Windharp Resynth: the notes play a model, an SDIF file, or a sound of up to 30 s as sinusoids plus noise."
)
.bytes(|setup| seconds_of_memory(setup, LONGEST_ANALYSED_S) + 10_000_000)
.check(|setup| {
    let sound = setup.samples()?;
    if sound.frames() as f32 > LONGEST_ANALYSED_S * setup.rate_hz {
        return Some("takes a sound of 30 s at most");
    }
    sound.model(setup.rate_hz).is_none().then_some("found nothing to play in its sound")
})
.unit(resynth);

fn vocoder(setup: &Setup) -> Box<dyn Unit> {
    let mut unit = Hosted::new(&vocoder::SPEC, setup);
    if setup.is_given("sidechain") && !setup.is_given("source") && setup.preset().is_none() {
        unit.device.set(vocoder::params::Id::Carrier, vocoder::params::SIDECHAIN);
    }
    unit.boxed()
}

fn resynth(setup: &Setup) -> Box<dyn Unit> {
    let mut unit = Hosted::new(&sms::SPEC, setup);
    if let Some(sound) = setup.samples() {
        unit.device.adopt(sms::FIRST_SLOT, &mut sound.model(setup.rate_hz));
    }
    unit.boxed()
}

const DECAY: Port = seconds("decay", [0.05, 60.0], 3.0, "The time to fall 60 dB");
const BRIGHTNESS: Released =
    (share("brightness", 0.6, "How long the overtones last"), "brightness");
const STIFFNESS: Released =
    (share("stiffness", 0.0, "How far the overtones are stretched"), "stiffness");
const SPREAD: Port = share("spread", 0.5, "The stereo width");

// A list of words stands in the order of its parameter's choices.
#[rustfmt::skip]
const FILTER_PORTS: &[Released] = &[
    (STEREO, ""),
    (measured("freq", Measure::Hz, [10.0, 22_000.0], 1000.0, "The corner or centre")
        .also(&["frequency", "cutoff"]), "cutoff"),
    (share("resonance", 0.0, "Sharpens the shape"), "resonance"),
    (ranged("width", [0.05, 4.0], 1.0, "Of a band, a notch or a peak, in octaves"), "width"),
    (measured("gain", Measure::Db, [-30.0, 30.0], 6.0, "The height of a peak"), "gain"),
    (share("morph", 0.0, "The vowel from A to U, or the way between two designs"), "morph"),
    (measured("drive", Measure::Db, [0.0, 36.0], 0.0, "The gain into a saturator"), "drive"),
    (choice("shape", &[
        "lowpass", "highpass", "bandpass", "bandreject", "resonator", "notch", "peak", "comb",
        "negativecomb", "allpass", "vowel", "zplane",
    ], "What it does to the spectrum"), "shape"),
    (count("order", [1.0, 8.0], 4.0, "6 dB an octave for each"), "order"),
    (signal("sidechain", "What the envelope follows, if that is its source").lanes(2), ""),
];

#[rustfmt::skip]
const REVERB_PORTS: &[Released] = &[
    (STEREO, ""),
    (DECAY.or(2.0), "decay"),
    (share("size", 0.5, "From a booth to a cavern"), "size"),
    (seconds("predelay", [0.0, 2.0], 0.0, "Silence before the reverb"), "pre_delay"),
    (ranged("bass", [0.1, 4.0], 1.0, "The decay of the bass, over `decay`"), "low_ratio"),
    (ranged("treble", [0.1, 2.0], 0.5, "The decay of the treble, over `decay`"), "high_ratio"),
    (measured("early", Measure::Gain, [0.0, 1.0], 0.0, "The gain of the early reflections"), "early"),
    (share("diffusion", 0.8, "From separate echoes to a smooth onset"), "diffusion"),
    (share("modulation", 0.4, "How much the tail moves"), "mod_depth"),
    (ranged("width", [0.0, 2.0], 1.0, "0 is mono"), "width"),
    (share("freeze", 0.0, "Above one half, it holds the tail"), "freeze"),
    (choice("algorithm", &["fdn", "schroeder"], "What makes the tail"), "algorithm"),
    (choice("lines", &["8", "16", "32"], "The FDN's delay lines").or(1.0), "lines"),
];

#[rustfmt::skip]
const STRINGS_PORTS: &[Released] = &[
    (STEREO, ""),
    (DECAY, "decay"),
    BRIGHTNESS,
    STIFFNESS,
    (share("coupling", 0.0, "How much the strings trade through the bridge"), "coupling"),
    (SPREAD, "spread"),
    (share("wind", 0.0, "How hard the wind blows on them"), "wind"),
    (measured("root", Measure::Note, [12.0, 108.0], 48.0, "The key of the lowest string"), "root"),
    (choice("layout", &[
        "byhand", "semitones", "majorscale", "minorscale", "harmonicminor", "dorian", "lydian",
        "mixolydian", "majorpentatonic", "minorpentatonic", "hirajoshi", "wholetones", "majorchord",
        "minorchord", "suspendedchord", "dominantseventh", "majorseventh", "minorseventh", "fifths",
        "octaves", "unison", "harmonics", "guitar", "sitar", "piano",
    ], "How they are tuned").or(1.0), "tuning"),
    (count("count", [1.0, 128.0], 24.0, "How many there are"), "count"),
    (choice("keys", &["ignored", "dampers", "tune"], "What notes do"), "keys"),
];

#[rustfmt::skip]
const PLUCK_PORTS: &[Released] = &[
    (DECAY, "decay"),
    (seconds("release", [0.01, 60.0], 0.15, "The decay once the key is up"), "release"),
    BRIGHTNESS,
    STIFFNESS,
    (share("hardness", 0.5, "The treble of a pluck"), "hardness"),
    (ranged("position", [0.02, 0.5], 0.14, "Where it is plucked, from the bridge to the middle"),
        "position"),
    (share("sympathy", 0.0, "The level of strings that nobody plays"), "sympathy"),
    (SPREAD, "spread"),
    (choice("exciter", &["finger", "pick", "hammer", "noise"], "What plucks").or(1.0), "exciter"),
    (choice("body", &["none", "guitar", "harp", "koto", "box"], "What the strings are mounted on"),
        "body"),
    (count("voices", [1.0, 64.0], 32.0, "How many notes sound at once"), "voices"),
];

#[rustfmt::skip]
const VOCODER_PORTS: &[Released] = &[
    (signal("main", "The voice").lanes(2), ""),
    (signal("sidechain", "The carrier").also(&["carrier"]).lanes(2).optional(), ""),
    (semitones("formant", 24.0, "How far the carrier's bands lie above the voice's"), "formant"),
    (ranged("bandwidth", [0.25, 2.0], 1.0, "At 1, neighbouring bands meet"), "bandwidth"),
    (seconds("attack", [0.0005, 1.0], 0.002, "The time constant of a band's rise"), "attack"),
    (seconds("release", [0.002, 4.0], 0.012, "The time constant of its fall"), "release"),
    (share("unvoiced", 0.0, "The share of noise while the voice hisses"), "unvoiced"),
    (SPREAD.or(0.0), "spread"),
    (count("bands", [4.0, 64.0], 24.0, "How many there are"), "bands"),
    (choice("filter", &["butterworth", "resonator"], "The filter of each band"), "filter"),
    // The parameter's own id already names the sidechain.
    (choice("source", &["synth", "sidechain", "noise", "rightinput"],
        "The sound that is made to speak. Left open, that is the sidechain if it is linked"),
        "carrier"),
];

#[rustfmt::skip]
const RESYNTH_PORTS: &[Released] = &[
    (ranged("speed", [-4.0, 4.0], 1.0, "1 is the sound's own pace, and 0 freezes it"), "speed"),
    (share("position", 0.0, "Moves every note through the sound"), "position"),
    (semitones("transpose", 48.0, "Added to every note"), "transpose"),
    (semitones("formant", 24.0, "Moves the formants alone"), "formant"),
    (share("keep", 0.0, "At 0 formants move with the pitch, and at 1 they stay"), "keep_formants"),
    (ranged("sines", [0.0, 4.0], 1.0, "The gain of the partials"), "sines"),
    (ranged("noise", [0.0, 4.0], 1.0, "The gain of the noise"), "noise"),
    (seconds("attack", [0.0, 10.0], 0.0, "The rise of a note"), "attack"),
    (seconds("release", [0.005, 30.0], 0.2, "Its time to fall 60 dB once the key is up"), "release"),
    (FILE, ""),
    (choice("loop", &["off", "forward", "pingpong"], "What a note does at the end of the sound"),
        "loop"),
    (count("voices", [1.0, 32.0], 16.0, "How many notes sound at once"), "voices"),
];
