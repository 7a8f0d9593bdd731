//! The parameters, and the engine's settings for them.

use crate::notes::Tuning;
use crate::param::{self, Param, Unit, Values};
use crate::pitch::steps;
use crate::vocoder::{
    BandFilter, Carrier, DRONE_NOTES, Drone, FEWEST_BANDS, Follow, MOST_BANDS, MUTED_DB, Settings,
    Snap, SynthSettings,
};

const CHORD_NAMES: [&str; 8] =
    ["One note", "Octaves", "Fifth", "Major", "Minor", "Sus 4", "Major 7", "Minor 7"];
/// Keys above the root, spread wide so that a low chord stays clear.
const CHORDS: [&[usize]; CHORD_NAMES.len()] = [
    &[0],
    &[0, 12],
    &[0, 7, 12],
    &[0, 7, 12, 16],
    &[0, 7, 12, 15],
    &[0, 7, 12, 17],
    &[0, 7, 11, 16],
    &[0, 7, 10, 15],
];

const SCALE_NAMES: [&str; 12] = [
    "Free",
    "Held keys",
    "Chromatic",
    "Major",
    "Minor",
    "Harmonic minor",
    "Dorian",
    "Mixolydian",
    "Major pentatonic",
    "Minor pentatonic",
    "Blues",
    "Whole tone",
];
/// Keys above the first. The first two choices are no scales.
const SCALES: [&[usize]; SCALE_NAMES.len()] = [
    &[],
    &[],
    steps::CHROMATIC,
    steps::MAJOR,
    steps::MINOR,
    steps::HARMONIC_MINOR,
    steps::DORIAN,
    steps::MIXOLYDIAN,
    steps::MAJOR_PENTATONIC,
    steps::MINOR_PENTATONIC,
    steps::BLUES,
    steps::WHOLE_TONE,
];

/// The value of [`Id::Carrier`] that takes the sidechain.
pub const SIDECHAIN: f32 = 1.0;

crate::params! {
    pub enum Id, const PARAMS;
    "Synth" {
        Drone: Param::choice("drone", "Drone", &["Off", "Until played", "In the gaps"], 1)
            .when(plays_synth)
            .help("When the synth holds its own chord: until a note comes, or whenever none is held."),
        Chord: Param::choice("drone_chord", "Drone chord", &CHORD_NAMES, 2)
            .when(drones)
            .help("The chord that the drone holds."),
        Root: Param::whole("drone_root", "Drone root", 24, 84, 45)
            .unit(Unit::Note)
            .when(drones)
            .help("The drone's lowest note. Words are clearest on a low one."),
        Hollow: Param::percent("hollow", "Saw to square", 0.0)
            .when(plays_synth)
            .help("From a bright saw to a hollow square."),
        Detune: Param::linear("detune", "Detune", 0.0, 50.0, 8.0)
            .unit(Unit::Cents)
            .when(plays_synth)
            .help("Parts each note's two oscillators, from a hard buzz to a choir."),
        SynthAttack: Param::log("synth_attack", "Synth attack", 0.001, 4.0, 0.005)
            .unit(Unit::Seconds)
            .when(plays_synth)
            .help("How long a note takes to swell."),
        SynthRelease: Param::log("synth_release", "Synth release", 0.02, 8.0, 0.2)
            .unit(Unit::Seconds)
            .when(plays_synth)
            .help("How long a note lasts once its key is up."),
    }
    "Carrier" {
        Carrier: Param::choice("carrier", "Carrier", &["Synth", "Sidechain", "Noise", "Right input"], 0)
            .large()
            .help("The sound that is made to speak. Right input takes the voice from the left input alone."),
        Whitening: Param::linear("whitening", "Carrier whitening", 0.0, 40.0, 24.0)
            .unit(Unit::Decibels)
            .off_at(0.0)
            .help("Lifts the carrier's weak bands by up to this much. More is clearer, and less keeps its colour."),
        Breath: Param::percent("breath", "Breath", 0.0)
            .help("Mixes noise into the carrier, from airy to a whisper."),
        Unvoiced: Param::percent("unvoiced", "Consonant noise", 80.0)
            .help("Turns the carrier into noise during S, F and T, which a tone cannot say."),
        HighBand: Param::percent("high_band", "Voice treble", 25.0)
            .bare(0.0)
            .help("Lets the voice's own top, above 4 kHz, through while the carrier sounds."),
    }
    "Bands" {
        Bands: Param::whole("bands", "Bands", FEWEST_BANDS as i32, MOST_BANDS as i32, 24)
            .large()
            .help("Few give a blurred, vintage voice. Many keep the speaker's character."),
        Filter: Param::choice("filter", "Band filter", &["Butterworth", "Resonator"], 0)
            .in_setup()
            .help("Butterworth bands are well apart and clear. Resonators overlap, and sound softer."),
        Low: Param::log("low", "Lowest band", 40.0, 1000.0, 80.0)
            .unit(Unit::Hertz)
            .help("The bottom of the bank. Raise it for a thin voice."),
        High: Param::log("high", "Highest band", 1500.0, 20_000.0, 12_000.0)
            .unit(Unit::Hertz)
            .help("The top of the bank. Lower it for a dark voice."),
        Spacing: Param::percent("spacing", "Band spacing", 50.0)
            .help("From even in pitch, through the ear's spacing at 50%, to even in Hz."),
        Bandwidth: Param::log("bandwidth", "Bandwidth", 25.0, 200.0, 100.0)
            .unit(Unit::Percent)
            .help("Narrow bands ring like glass. Wide ones blur together."),
        Formant: Param::linear("formant", "Formant shift", -24.0, 24.0, 0.0)
            .large()
            .unit(Unit::Semitones)
            .help("Makes the speaker larger or smaller, and leaves the pitch alone."),
        Gate: Param::linear("gate", "Voice gate", -80.0, 0.0, -80.0)
            .unit(Unit::Decibels)
            .off_at(-80.0)
            .help("Shuts the bands while the voice is under this level, to keep room noise out."),
        Attack: Param::log("attack", "Band attack", 0.0005, 1.0, 0.002)
            .unit(Unit::Seconds)
            .help("How fast each band opens. Slow turns words into swells."),
        Release: Param::log("release", "Band release", 0.002, 4.0, 0.015)
            .large()
            .unit(Unit::Seconds)
            .help("How fast each band closes. Short is clearest, and long is like a reverb."),
        Freeze: Param::switch("freeze", "Freeze", false)
            .off_deck()
            .help("Holds the present vowel for as long as it is on."),
    }
    "Output" {
        Spread: Param::percent("spread", "Stereo spread", 30.0)
            .help("Sends alternate bands left and right."),
        Level: param::LEVEL,
        Mix: param::mix(100.0).large(),
        Bypass: param::BYPASS,
    }
    "Playing" {
        A4: param::A4,
        BendRange: param::BEND_RANGE,
        Mpe: param::MPE,
    }
    "Band levels" {
        Band1: band_level("band_1", "Band level 1"),
        Band2: band_level("band_2", "Band level 2"),
        Band3: band_level("band_3", "Band level 3"),
        Band4: band_level("band_4", "Band level 4"),
        Band5: band_level("band_5", "Band level 5"),
        Band6: band_level("band_6", "Band level 6"),
        Band7: band_level("band_7", "Band level 7"),
        Band8: band_level("band_8", "Band level 8"),
        Band9: band_level("band_9", "Band level 9"),
        Band10: band_level("band_10", "Band level 10"),
        Band11: band_level("band_11", "Band level 11"),
        Band12: band_level("band_12", "Band level 12"),
        Band13: band_level("band_13", "Band level 13"),
        Band14: band_level("band_14", "Band level 14"),
        Band15: band_level("band_15", "Band level 15"),
        Band16: band_level("band_16", "Band level 16"),
        Band17: band_level("band_17", "Band level 17"),
        Band18: band_level("band_18", "Band level 18"),
        Band19: band_level("band_19", "Band level 19"),
        Band20: band_level("band_20", "Band level 20"),
        Band21: band_level("band_21", "Band level 21"),
        Band22: band_level("band_22", "Band level 22"),
        Band23: band_level("band_23", "Band level 23"),
        Band24: band_level("band_24", "Band level 24"),
        Band25: band_level("band_25", "Band level 25"),
        Band26: band_level("band_26", "Band level 26"),
        Band27: band_level("band_27", "Band level 27"),
        Band28: band_level("band_28", "Band level 28"),
        Band29: band_level("band_29", "Band level 29"),
        Band30: band_level("band_30", "Band level 30"),
        Band31: band_level("band_31", "Band level 31"),
        Band32: band_level("band_32", "Band level 32"),
        Band33: band_level("band_33", "Band level 33"),
        Band34: band_level("band_34", "Band level 34"),
        Band35: band_level("band_35", "Band level 35"),
        Band36: band_level("band_36", "Band level 36"),
        Band37: band_level("band_37", "Band level 37"),
        Band38: band_level("band_38", "Band level 38"),
        Band39: band_level("band_39", "Band level 39"),
        Band40: band_level("band_40", "Band level 40"),
        Band41: band_level("band_41", "Band level 41"),
        Band42: band_level("band_42", "Band level 42"),
        Band43: band_level("band_43", "Band level 43"),
        Band44: band_level("band_44", "Band level 44"),
        Band45: band_level("band_45", "Band level 45"),
        Band46: band_level("band_46", "Band level 46"),
        Band47: band_level("band_47", "Band level 47"),
        Band48: band_level("band_48", "Band level 48"),
        Band49: band_level("band_49", "Band level 49"),
        Band50: band_level("band_50", "Band level 50"),
        Band51: band_level("band_51", "Band level 51"),
        Band52: band_level("band_52", "Band level 52"),
        Band53: band_level("band_53", "Band level 53"),
        Band54: band_level("band_54", "Band level 54"),
        Band55: band_level("band_55", "Band level 55"),
        Band56: band_level("band_56", "Band level 56"),
        Band57: band_level("band_57", "Band level 57"),
        Band58: band_level("band_58", "Band level 58"),
        Band59: band_level("band_59", "Band level 59"),
        Band60: band_level("band_60", "Band level 60"),
        Band61: band_level("band_61", "Band level 61"),
        Band62: band_level("band_62", "Band level 62"),
        Band63: band_level("band_63", "Band level 63"),
        Band64: band_level("band_64", "Band level 64"),
    }
    ..crate::modulation::rows::WITH_SIDECHAIN;
    "Follow" {
        Follow: Param::percent("follow", "Pitch follow", 0.0)
            .large()
            .when(plays_synth)
            .help("Takes the synth from its own notes to the pitch of the voice, so that it sings along."),
        FollowScale: Param::choice("follow_scale", "Follow scale", &SCALE_NAMES, 0)
            .when(follows)
            .help("Leaves that pitch free, or holds it to the keys that are down or to a scale."),
        FollowKey: Param::choice("follow_key", "Follow key", &param::PITCH_CLASSES, 0)
            .when(|values| follows(values) && (1..12).contains(&scale_steps(values).len()))
            .help("The note that the scale starts on."),
        FollowGlide: Param::log("follow_glide", "Follow glide", 0.001, 1.0, 0.005)
            .unit(Unit::Seconds)
            .when(follows)
            .help("How long the synth takes to reach each pitch, from a hard step to a slide."),
    }
}

/// The index of a point of the band levels.
pub fn level_id(point: usize) -> usize {
    Id::Band1 as usize + point
}

const fn band_level(id: &'static str, name: &'static str) -> Param {
    Param::linear(id, name, MUTED_DB, 12.0, 0.0)
        .unit(Unit::Decibels)
        .off_at(MUTED_DB)
        .off_deck()
        .help("One of 64 points on the curve of band levels, from the lowest band up.")
}

/// The carrier that is chosen.
pub fn carrier(values: &Values) -> Carrier {
    values.pick(
        Id::Carrier,
        [Carrier::Synth, Carrier::Sidechain, Carrier::Noise, Carrier::RightChannel],
    )
}

fn plays_synth(values: &Values) -> bool {
    carrier(values) == Carrier::Synth
}

fn drones(values: &Values) -> bool {
    plays_synth(values) && values.is_on(Id::Drone)
}

/// Whether the synth is heard, and follows the voice.
pub fn follows(values: &Values) -> bool {
    plays_synth(values) && values.is_on(Id::Follow)
}

/// The steps of the scale that is chosen, if one is.
pub(super) fn scale_steps(values: &Values) -> &'static [usize] {
    values.pick(Id::FollowScale, SCALES)
}

/// How the synth follows the voice, for these values.
pub fn follow(values: &Values) -> Follow {
    Follow {
        amount: values.share(Id::Follow),
        snap: values.pick(Id::FollowScale, [Snap::Free, Snap::Keys, Snap::Scale]),
        glide_s: values.get(Id::FollowGlide),
    }
}

/// The engine's settings for these values.
pub fn settings(values: &Values, tuning: &Tuning) -> Settings {
    let (chord, root) = (values.pick(Id::Chord, CHORDS), values.count(Id::Root));
    let drone_hz: [_; DRONE_NOTES] = std::array::from_fn(|note| tuning.hz(root + chord.get(note)?));
    Settings {
        bands: values.count(Id::Bands),
        filter: values.pick(Id::Filter, [BandFilter::Butterworth, BandFilter::Resonator]),
        low_hz: values.get(Id::Low),
        high_hz: values.get(Id::High),
        spacing: values.share(Id::Spacing),
        bandwidth: values.share(Id::Bandwidth),
        formant_semitones: values.get(Id::Formant),
        attack_s: values.get(Id::Attack),
        release_s: values.get(Id::Release),
        gate_db: values.unless_off(Id::Gate),
        freeze: values.is_on(Id::Freeze),
        levels_db: values.run(Id::Band1),
        spread: values.share(Id::Spread),
        carrier: carrier(values),
        whitening_db: values.get(Id::Whitening),
        breath: values.share(Id::Breath),
        unvoiced: values.share(Id::Unvoiced),
        high_band: values.share(Id::HighBand),
        synth: SynthSettings {
            hollow: values.share(Id::Hollow),
            detune_cents: values.get(Id::Detune),
            attack_s: values.get(Id::SynthAttack),
            release_s: values.get(Id::SynthRelease),
            drone: values.pick(Id::Drone, [Drone::Off, Drone::UntilPlayed, Drone::BetweenNotes]),
            drone_hz,
        },
    }
}
