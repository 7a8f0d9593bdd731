//! The engines of the other plugins, as units.

use super::hosting::{Engine, engine, hosted, seconds_of_memory};
use super::strings::{EXCITER, EXCITERS};
use super::{STEREO, choice, count, measured, ranged, seconds, semitones, share, signal};
use crate::notes::Note;
use crate::patch::table::{Kind, Measure, Output, Port};
use crate::string::{pluck, strings};
use crate::{filter, reverb, vocoder};

engine!(reverb::Reverb, reverb::Settings, |it, left, right, _| it.process(left, right), |_, _| ());
engine!(
    filter::Filter,
    filter::Settings,
    |it, left, right, _| it.process(left, right, None),
    |it, note| it.note(note)
);
engine!(
    strings::Strings,
    strings::Settings,
    |it, left, right, _| it.process(left, right),
    |it, note| it.note(note)
);
engine!(pluck::Pluck, pluck::Settings, |it, left, right, _| it.process(left, right), |it, note| it
    .note(note));
engine!(
    vocoder::Vocoder,
    vocoder::Settings,
    |it, left, right, side| it.process(left, right, Some(side)),
    |it, note| it.note(note)
);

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
        .unit(|setup| {
            use filter::Shape::*;
            let shapes = [
                LowPass,
                HighPass,
                BandPass,
                BandReject,
                Resonator,
                Notch,
                Peak,
                Comb,
                NegativeComb,
                Allpass,
                Vowel,
            ];
            let fixed = filter::Settings {
                shape: setup.pick("shape", &shapes),
                order: setup.count("order"),
                ..Default::default()
            };
            let names = ["freq", "resonance", "width", "gain", "morph", "drive"];
            hosted(
                setup,
                filter::Filter::new(setup.rate_hz),
                names,
                move |[cutoff_hz, resonance, width_octaves, gain_db, morph, drive_db]| {
                    filter::Settings {
                        cutoff_hz,
                        resonance,
                        width_octaves,
                        gain_db,
                        morph,
                        drive_db,
                        ..fixed
                    }
                },
            )
        }),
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
        .unit(|setup| {
            use reverb::{Algorithm, Lines};
            let algorithm = setup.pick("algorithm", &[Algorithm::Fdn, Algorithm::Schroeder]);
            let lines = setup.pick("lines", &[Lines::Eight, Lines::Sixteen, Lines::ThirtyTwo]);
            let names = [
                "decay",
                "size",
                "predelay",
                "bass",
                "treble",
                "early",
                "diffusion",
                "modulation",
                "width",
                "freeze",
            ];
            hosted(setup, reverb::Reverb::new(setup.rate_hz), names, move |values| {
                let [
                    decay_s,
                    size,
                    pre_delay_s,
                    low_ratio,
                    high_ratio,
                    early,
                    diffusion,
                    modulation_depth,
                    width,
                    freeze,
                ] = values;
                let fixed = reverb::Settings {
                    algorithm,
                    lines,
                    freeze: freeze > 0.5,
                    ..Default::default()
                };
                reverb::Settings {
                    decay_s,
                    size,
                    pre_delay_s,
                    low_ratio,
                    high_ratio,
                    early,
                    diffusion,
                    modulation_depth,
                    width,
                    ..fixed
                }
            })
        }),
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
        .unit(|setup| {
            use strings::{Keys, Layout};
            let is_named =
                |name: &&str| name.replace(' ', "").eq_ignore_ascii_case(setup.word("layout"));
            let layout = Layout::NAMES
                .iter()
                .position(is_named)
                .map_or(Layout::Semitones, |at| Layout::ALL[at]);
            let keys = setup.pick("keys", &[Keys::Ignored, Keys::Dampers, Keys::Tune]);
            let fixed = strings::Settings {
                layout,
                keys,
                count: setup.count("count"),
                ..Default::default()
            };
            let names = ["decay", "brightness", "stiffness", "coupling", "spread", "wind", "root"];
            hosted(
                setup,
                strings::Strings::new(setup.rate_hz),
                names,
                move |[decay_s, brightness, stiffness, coupling, spread, wind, root]| {
                    strings::Settings {
                        decay_s,
                        brightness,
                        stiffness,
                        coupling,
                        spread,
                        wind,
                        root: root.round() as u8,
                        ..fixed
                    }
                },
            )
        }),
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
        .unit(|setup| {
            use pluck::Body;
            let body =
                setup.pick("body", &[Body::None, Body::Guitar, Body::Harp, Body::Koto, Body::Box]);
            let fixed = pluck::Settings {
                body,
                exciter: setup.pick("exciter", &EXCITERS),
                voices: setup.count("voices"),
                ..Default::default()
            };
            let names = [
                "decay",
                "release",
                "brightness",
                "stiffness",
                "hardness",
                "position",
                "sympathy",
                "spread",
            ];
            hosted(
                setup,
                pluck::Pluck::new(setup.rate_hz),
                names,
                move |[
                    decay_s,
                    release_s,
                    brightness,
                    stiffness,
                    hardness,
                    position,
                    sympathy,
                    spread,
                ]| {
                    pluck::Settings {
                        decay_s,
                        release_s,
                        brightness,
                        stiffness,
                        hardness,
                        position,
                        sympathy,
                        spread,
                        ..fixed
                    }
                },
            )
        }),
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
    .unit(|setup| {
        use vocoder::{BandFilter, Carrier};
        let carrier = if setup.is_given("sidechain") { Carrier::Sidechain } else { Carrier::Synth };
        let filter = setup.pick("filter", &[BandFilter::Butterworth, BandFilter::Resonator]);
        let fixed = vocoder::Settings {
            carrier,
            filter,
            bands: setup.count("bands"),
            ..Default::default()
        };
        let names = ["formant", "bandwidth", "attack", "release", "unvoiced", "spread"];
        hosted(
            setup,
            vocoder::Vocoder::new(setup.rate_hz),
            names,
            move |[formant_semitones, bandwidth, attack_s, release_s, unvoiced, spread]| {
                vocoder::Settings {
                    formant_semitones,
                    bandwidth,
                    attack_s,
                    release_s,
                    unvoiced,
                    spread,
                    ..fixed
                }
            },
        )
    }),
];
