//! The parameters, and the engine's settings for them.

use crate::control::Wave;
use crate::filter::{Depth, MOST_ORDERS, NEUTRAL_CUTOFF_HZ, Settings, Shape};
use crate::param::{self, Param, Unit, Values};

const SHAPE_NAMES: [&str; Shape::ALL.len()] = [
    "Low-pass",
    "High-pass",
    "Band-pass",
    "Band-reject",
    "Resonator",
    "Notch",
    "Peak",
    "Comb",
    "Hollow comb",
    "Allpass",
    "Vowel",
    "Z-plane",
];
/// The value of [`Id::Shape`] that plays the designs.
pub const Z_PLANE: f32 = Shape::ZPlane as u8 as f32;
const WAVE_NAMES: [&str; 7] = ["Sine", "Triangle", "Rise", "Fall", "Square", "Steps", "Drift"];

crate::params! {
    pub enum Id, const PARAMS;
    "Filter" {
        Drive: Param::linear("drive", "Drive", 0.0, 36.0, 0.0)
            .large()
            .unit(Unit::Decibels)
            .off_at(0.0)
            .help("Saturates the input, which gives the filter more harmonics to work on."),
        Shape: Param::choice("shape", "Shape", &SHAPE_NAMES, 0)
            .large()
            .help("What the filter does to the spectrum. Allpass at a mix of 50% is a phaser."),
        Order: Param::whole("order", "Order", 1, MOST_ORDERS as i32, 4)
            .large()
            .label("Slope")
            .counting(|values| if shape(values) == Shape::Allpass { (1, "notches") } else { (6, "dB/oct") })
            .when(|values| shape(values).has_order())
            .help("Each step makes a slope 6 dB an octave steeper, or gives a phaser another notch."),
        Cutoff: Param::log("cutoff", "Cutoff", 10.0, 22_000.0, NEUTRAL_CUTOFF_HZ)
            .large()
            .unit(Unit::Hertz)
            .help("The corner, the centre, or a comb's pitch. It slides vowels and designs as a whole."),
        Resonance: Param::percent("resonance", "Resonance", 15.0)
            .large()
            .when(|values| shape(values) != Shape::ZPlane)
            .help("Sharpens the shape until it rings."),
        Width: Param::log("width", "Bandwidth", 0.05, 4.0, 1.0)
            .unit(Unit::Octaves)
            .when(|values| has_width(shape(values)))
            .help("How much of the spectrum a band, a notch or a peak takes in."),
        Gain: Param::linear("gain", "Peak gain", -30.0, 30.0, 6.0)
            .unit(Unit::Decibels)
            .when(|values| shape(values) == Shape::Peak)
            .help("How far the peak boosts or cuts."),
        Morph: Param::percent("morph", "Morph", 0.0)
            .when(morphs)
            .help("Goes through the vowels A, E, I, O and U, or from the start design to the end one."),
    }
    "LFO" {
        LfoWave: Param::choice("lfo_wave", "LFO wave", &WAVE_NAMES, 0)
            .when(lfo_moves)
            .help("The path of each cycle. Steps and Drift are random, and the same in every render."),
        LfoSync: param::sync("lfo_sync", "LFO sync", 32.0)
            .when(lfo_moves)
            .help("Makes a cycle last a note length, in step with the song."),
        LfoRate: Param::log("lfo_rate", "LFO rate", 0.02, 50.0, 1.0)
            .unit(Unit::Hertz)
            .when(|values| lfo_moves(values) && !values.is_on(Id::LfoSync))
            .help("From a slow sweep to a growl."),
        LfoStereo: Param::linear("lfo_stereo", "LFO stereo phase", 0.0, 180.0, 0.0)
            .unit(Unit::Degrees)
            .when(lfo_moves)
            .help("Puts the right side ahead of the left, so that the sweep crosses between them."),
        LfoCutoff: Param::linear("lfo_cutoff", "LFO to cutoff", -5.0, 5.0, 0.0)
            .unit(Unit::Octaves)
            .help("How far the LFO swings the cutoff to either side."),
        LfoMorph: Param::linear("lfo_morph", "LFO to morph", -100.0, 100.0, 0.0)
            .unit(Unit::Percent)
            .when(morphs)
            .help("How far the LFO swings the morph to either side."),
    }
    "Envelope follower" {
        EnvelopeSource: Param::choice("env_source", "Envelope source", &["Input", "Sidechain"], 0)
            .when(envelope_moves)
            .help("The sound whose loudness moves the filter."),
        EnvelopeGain: Param::linear("env_gain", "Envelope gain", -24.0, 36.0, 0.0)
            .unit(Unit::Decibels)
            .when(envelope_moves)
            .help("Raise it for a quiet source. The envelope travels between -48 and 0 dBFS."),
        EnvelopeAttack: Param::log("env_attack", "Envelope attack", 0.0005, 1.0, 0.005)
            .unit(Unit::Seconds)
            .when(envelope_moves)
            .help("How fast the filter answers a note."),
        EnvelopeRelease: Param::log("env_release", "Envelope release", 0.005, 3.0, 0.08)
            .unit(Unit::Seconds)
            .when(envelope_moves)
            .help("How fast it goes back."),
        EnvelopeCutoff: Param::linear("env_cutoff", "Envelope to cutoff", -8.0, 8.0, 0.0)
            .unit(Unit::Octaves)
            .help("How far a loud sound moves the cutoff. Upwards is a wah, and downwards ducks."),
        EnvelopeMorph: Param::linear("env_morph", "Envelope to morph", -100.0, 100.0, 0.0)
            .unit(Unit::Percent)
            .when(morphs)
            .help("How far a loud sound moves the morph."),
    }
    "Filter" {
        KeyTracking: Param::linear("key_tracking", "Key tracking", -200.0, 200.0, 0.0)
            .unit(Unit::Percent)
            .help("How far the cutoff follows the last MIDI note. At 100%, a cutoff of C4 plays in tune."),
    }
    "Output" {
        Level: param::LEVEL,
        Mix: param::mix(100.0).large(),
        Bypass: param::BYPASS,
    }
    ..crate::modulation::rows::WITH_SIDECHAIN;
}

/// The shape that is chosen.
pub fn shape(values: &Values) -> Shape {
    values.pick(Id::Shape, Shape::ALL)
}

/// Whether Bandwidth acts on a shape.
pub fn has_width(shape: Shape) -> bool {
    matches!(shape, Shape::BandPass | Shape::BandReject | Shape::Notch | Shape::Peak)
}

/// Whether Morph acts on the shape that is chosen.
pub fn morphs(values: &Values) -> bool {
    matches!(shape(values), Shape::Vowel | Shape::ZPlane)
}

fn lfo_moves(values: &Values) -> bool {
    depth(values, Id::LfoCutoff, Id::LfoMorph) != Depth::default()
}

fn envelope_moves(values: &Values) -> bool {
    depth(values, Id::EnvelopeCutoff, Id::EnvelopeMorph) != Depth::default()
}

/// Whether the LFO, the follower or the keys move anything.
pub fn is_modulated(values: &Values) -> bool {
    lfo_moves(values) || envelope_moves(values) || values.is_on(Id::KeyTracking)
}

/// A morph that the shape ignores is left still, so that the coefficients can rest.
fn depth(values: &Values, cutoff: Id, morph: Id) -> Depth {
    Depth {
        octaves: values.get(cutoff),
        morph: if morphs(values) { values.share(morph) } else { 0.0 },
    }
}

/// The engine's settings for these values.
pub fn settings(values: &Values, tempo_bpm: f32) -> Settings {
    let synced_hz = values.beats(Id::LfoSync).map(|beats| tempo_bpm / (60.0 * beats));
    Settings {
        shape: shape(values),
        cutoff_hz: values.get(Id::Cutoff),
        order: values.count(Id::Order),
        resonance: values.share(Id::Resonance),
        width_octaves: values.get(Id::Width),
        gain_db: values.get(Id::Gain),
        morph: values.share(Id::Morph),
        drive_db: values.get(Id::Drive),
        lfo_wave: values.pick(Id::LfoWave, Wave::ALL),
        lfo_rate_hz: synced_hz.unwrap_or(values.get(Id::LfoRate)),
        lfo_stereo_cycles: values.get(Id::LfoStereo) / 360.0,
        lfo_depth: depth(values, Id::LfoCutoff, Id::LfoMorph),
        envelope_on_sidechain: values.is_on(Id::EnvelopeSource),
        envelope_gain_db: values.get(Id::EnvelopeGain),
        envelope_attack_s: values.get(Id::EnvelopeAttack),
        envelope_release_s: values.get(Id::EnvelopeRelease),
        envelope_depth: depth(values, Id::EnvelopeCutoff, Id::EnvelopeMorph),
        key_tracking: values.share(Id::KeyTracking),
    }
}
