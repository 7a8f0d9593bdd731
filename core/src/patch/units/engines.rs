//! The engines of the other plugins, as units.

use super::hosting::{Engine, engine, hosted, seconds_of_memory};
use super::strings::{EXCITER, EXCITERS};
use super::{STEREO, choice, count, measured, ranged, seconds, semitones, share, signal};
use crate::notes::{Action, Instrument, NoteId};
use crate::patch::compile::Setup;
use crate::patch::play::Unit;
use crate::patch::table::{Kind, Measure, Output, Port};
use crate::string::{pluck, strings};
use crate::{filter, reverb, vocoder};

engine!(reverb::Reverb, reverb::Settings, |it, left, right, _| it.process(left, right));
engine!(filter::Filter, filter::Settings, |it, left, right, _| it.process(left, right, None));
engine!(strings::Strings, strings::Settings, |it, left, right, _| it.process(left, right));
engine!(pluck::Pluck, pluck::Settings, |it, left, right, _| it.process(left, right));
engine!(vocoder::Vocoder, vocoder::Settings, |it, left, right, side| it.process(
    left,
    right,
    Some(side)
));

/// It takes no notes.
impl Instrument for reverb::Reverb {
    fn act(&mut self, _: Action) {}

    fn sounds(&self, _: NoteId, _: bool) -> bool {
        false
    }
}

const DECAY: Port = seconds("decay", [0.05, 60.0], 3.0, "The time to fall 60 dB").lanes(1);
const BRIGHTNESS: Port = share("brightness", 0.6, "How long the overtones last").lanes(1);
const STIFFNESS: Port = share("stiffness", 0.0, "How far the overtones are stretched").lanes(1);
const SPREAD: Port = share("spread", 0.5, "The stereo width").lanes(1);
const LAYOUTS: &[&str] = &[
    "semitones",
    "majorscale",
    "minorscale",
    "harmonicminor",
    "dorian",
    "lydian",
    "mixolydian",
    "majorpentatonic",
    "minorpentatonic",
    "hirajoshi",
    "wholetones",
    "majorchord",
    "minorchord",
    "suspendedchord",
    "dominantseventh",
    "majorseventh",
    "minorseventh",
    "fifths",
    "octaves",
    "unison",
    "harmonics",
    "guitar",
    "sitar",
    "piano",
];

pub(super) const KINDS: &[Kind] = &[
    Kind::new("filter", "Windharp Filter's shapes and drive.")
        .ports(&[
            STEREO,
            measured("freq", Measure::Hz, [10.0, 22_000.0], 1000.0, "The corner or centre")
                .also(&["frequency", "cutoff"])
                .lanes(1),
            share("resonance", 0.0, "Sharpens the shape").lanes(1),
            ranged("width", [0.05, 4.0], 1.0, "Of a band, a notch or a peak, in octaves").lanes(1),
            measured("gain", Measure::Db, [-30.0, 30.0], 6.0, "The height of a peak").lanes(1),
            share("morph", 0.0, "The vowel, from A to U").lanes(1),
            measured("drive", Measure::Db, [0.0, 36.0], 0.0, "The gain into a saturator").lanes(1),
            choice(
                "shape",
                &[
                    "lowpass",
                    "highpass",
                    "bandpass",
                    "bandreject",
                    "resonator",
                    "notch",
                    "peak",
                    "comb",
                    "negativecomb",
                    "allpass",
                    "vowel",
                ],
                "What it does to the spectrum",
            ),
            count("order", [1.0, 8.0], 4.0, "6 dB an octave for each"),
        ])
        .outputs(&[Output::STEREO])
        .bytes(|setup| seconds_of_memory(setup, 1.0))
        .unit(filter),
    Kind::new("reverb", "Windharp Reverb, wet only.")
        .ports(&[
            STEREO,
            DECAY.or(2.0),
            share("size", 0.5, "From a booth to a cavern").lanes(1),
            seconds("predelay", [0.0, 2.0], 0.0, "Silence before the reverb").lanes(1),
            ranged("bass", [0.1, 4.0], 1.0, "The decay of the bass, over `decay`").lanes(1),
            ranged("treble", [0.1, 2.0], 0.5, "The decay of the treble, over `decay`").lanes(1),
            share("early", 0.0, "The level of the early reflections").lanes(1),
            share("diffusion", 0.8, "From separate echoes to a smooth onset").lanes(1),
            share("modulation", 0.4, "How much the tail moves").lanes(1),
            ranged("width", [0.0, 2.0], 1.0, "0 is mono").lanes(1),
            share("freeze", 0.0, "Above one half, it holds the tail").lanes(1),
            choice("algorithm", &["fdn", "schroeder"], "What makes the tail"),
            choice("lines", &["8", "16", "32"], "The FDN's delay lines").or(1.0),
        ])
        .outputs(&[Output::STEREO])
        .bytes(|setup| seconds_of_memory(setup, 30.0))
        .unit(reverb),
    Kind::new("strings", "Windharp Strings: a box of sympathetic strings, wet only.")
        .ports(&[
            STEREO,
            DECAY,
            BRIGHTNESS,
            STIFFNESS,
            share("coupling", 0.0, "How much the strings trade through the bridge").lanes(1),
            SPREAD,
            share("wind", 0.0, "How hard the wind blows on them").lanes(1),
            measured("root", Measure::Note, [12.0, 108.0], 48.0, "The key of the lowest string")
                .lanes(1),
            choice("layout", LAYOUTS, "How they are tuned"),
            count("count", [1.0, 128.0], 24.0, "How many there are"),
            choice("keys", &["ignored", "dampers", "tune"], "What notes do"),
        ])
        .outputs(&[Output::STEREO])
        .bytes(|setup| seconds_of_memory(setup, 10.0))
        .unit(strings),
    Kind::new("pluck", "Windharp Pluck, which plays the notes by itself.")
        .ports(&[
            DECAY,
            seconds("release", [0.01, 60.0], 0.15, "The decay once the key is up").lanes(1),
            BRIGHTNESS,
            STIFFNESS,
            share("hardness", 0.5, "The treble of a pluck").lanes(1),
            ranged(
                "position",
                [0.02, 0.5],
                0.14,
                "Where it is plucked, from the bridge to the middle",
            )
            .lanes(1),
            share("sympathy", 0.0, "The level of strings that nobody plays").lanes(1),
            SPREAD,
            EXCITER,
            choice(
                "body",
                &["none", "guitar", "harp", "koto", "box"],
                "What the strings are mounted on",
            ),
            count("voices", [1.0, 64.0], 32.0, "How many notes sound at once"),
        ])
        .outputs(&[Output::STEREO])
        .bytes(|setup| seconds_of_memory(setup, 15.0))
        .unit(pluck),
    Kind::new(
        "vocoder",
        "Windharp Vocoder. It makes its sidechain speak, or else a synth that plays the notes.",
    )
    .ports(&[
        signal("main", "The voice").lanes(2),
        signal("sidechain", "The carrier").also(&["carrier"]).lanes(2).optional(),
        semitones("formant", 24.0, "How far the carrier's bands lie above the voice's").lanes(1),
        ranged("bandwidth", [0.25, 2.0], 1.0, "At 1, neighbouring bands meet").lanes(1),
        seconds("attack", [0.0005, 1.0], 0.002, "The time constant of a band's rise").lanes(1),
        seconds("release", [0.002, 4.0], 0.012, "The time constant of its fall").lanes(1),
        share("unvoiced", 0.0, "The share of noise while the voice hisses").lanes(1),
        SPREAD.or(0.0),
        count("bands", [4.0, 64.0], 24.0, "How many there are"),
        choice("filter", &["butterworth", "resonator"], "The filter of each band"),
    ])
    .outputs(&[Output::STEREO])
    .bytes(|setup| seconds_of_memory(setup, 1.0))
    .unit(vocoder),
];

fn filter(setup: &Setup) -> Box<dyn Unit> {
    let fixed = filter::Settings {
        shape: setup.pick("shape", &filter::Shape::ALL),
        order: setup.count("order"),
        ..Default::default()
    };
    hosted(
        setup,
        filter::Filter::new(setup.rate_hz),
        fixed,
        [
            ("freq", |it, value| it.cutoff_hz = value),
            ("resonance", |it, value| it.resonance = value),
            ("width", |it, value| it.width_octaves = value),
            ("gain", |it, value| it.gain_db = value),
            ("morph", |it, value| it.morph = value),
            ("drive", |it, value| it.drive_db = value),
        ],
    )
}

fn reverb(setup: &Setup) -> Box<dyn Unit> {
    use reverb::{Algorithm, Lines};
    let algorithm = setup.pick("algorithm", &[Algorithm::Fdn, Algorithm::Schroeder]);
    let lines = setup.pick("lines", &[Lines::Eight, Lines::Sixteen, Lines::ThirtyTwo]);
    let fixed = reverb::Settings { algorithm, lines, ..Default::default() };
    hosted(
        setup,
        reverb::Reverb::new(setup.rate_hz),
        fixed,
        [
            ("decay", |it, value| it.decay_s = value),
            ("size", |it, value| it.size = value),
            ("predelay", |it, value| it.pre_delay_s = value),
            ("bass", |it, value| it.low_ratio = value),
            ("treble", |it, value| it.high_ratio = value),
            ("early", |it, value| it.early = value),
            ("diffusion", |it, value| it.diffusion = value),
            ("modulation", |it, value| it.modulation_depth = value),
            ("width", |it, value| it.width = value),
            ("freeze", |it, value| it.freeze = value > 0.5),
        ],
    )
}

fn strings(setup: &Setup) -> Box<dyn Unit> {
    use strings::{Keys, Layout};
    let is_named = |name: &&str| name.replace(' ', "").eq_ignore_ascii_case(setup.word("layout"));
    let layout =
        Layout::NAMES.iter().position(is_named).map_or(Layout::Semitones, |at| Layout::ALL[at]);
    let keys = setup.pick("keys", &[Keys::Ignored, Keys::Dampers, Keys::Tune]);
    let fixed =
        strings::Settings { layout, keys, count: setup.count("count"), ..Default::default() };
    hosted(
        setup,
        strings::Strings::new(setup.rate_hz),
        fixed,
        [
            ("decay", |it, value| it.decay_s = value),
            ("brightness", |it, value| it.brightness = value),
            ("stiffness", |it, value| it.stiffness = value),
            ("coupling", |it, value| it.coupling = value),
            ("spread", |it, value| it.spread = value),
            ("wind", |it, value| it.wind = value),
            ("root", |it, value| it.root = value.round() as u8),
        ],
    )
}

fn pluck(setup: &Setup) -> Box<dyn Unit> {
    use pluck::Body;
    let body = setup.pick("body", &[Body::None, Body::Guitar, Body::Harp, Body::Koto, Body::Box]);
    let fixed = pluck::Settings {
        body,
        exciter: setup.pick("exciter", &EXCITERS),
        voices: setup.count("voices"),
        ..Default::default()
    };
    hosted(
        setup,
        pluck::Pluck::new(setup.rate_hz),
        fixed,
        [
            ("decay", |it, value| it.decay_s = value),
            ("release", |it, value| it.release_s = value),
            ("brightness", |it, value| it.brightness = value),
            ("stiffness", |it, value| it.stiffness = value),
            ("hardness", |it, value| it.hardness = value),
            ("position", |it, value| it.position = value),
            ("sympathy", |it, value| it.sympathy = value),
            ("spread", |it, value| it.spread = value),
        ],
    )
}

fn vocoder(setup: &Setup) -> Box<dyn Unit> {
    use vocoder::{BandFilter, Carrier};
    let carrier = if setup.is_given("sidechain") { Carrier::Sidechain } else { Carrier::Synth };
    let filter = setup.pick("filter", &[BandFilter::Butterworth, BandFilter::Resonator]);
    let fixed =
        vocoder::Settings { carrier, filter, bands: setup.count("bands"), ..Default::default() };
    hosted(
        setup,
        vocoder::Vocoder::new(setup.rate_hz),
        fixed,
        [
            ("formant", |it, value| it.formant_semitones = value),
            ("bandwidth", |it, value| it.bandwidth = value),
            ("attack", |it, value| it.attack_s = value),
            ("release", |it, value| it.release_s = value),
            ("unvoiced", |it, value| it.unvoiced = value),
            ("spread", |it, value| it.spread = value),
        ],
    )
}
