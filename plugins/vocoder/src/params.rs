//! The parameters, and the core's settings for them.

use windharp_core::notes::Tuning;
use windharp_core::vocoder::{
    BandFilter, Carrier, DRONE_NOTES, Drone, FEWEST_BANDS, MOST_BANDS, MUTED_DB, Settings,
    SynthSettings,
};
use windharp_kit::param::{self, Param, Unit, Values};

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

windharp_kit::params! {
    pub(crate) enum Id, const NAMED;
    "Synth" {
        Drone: Param::choice("drone", "Drone", &["Off", "Until played", "In the gaps"], 1)
            .when(plays_synth)
            .help("When the synth holds its own chord: until a note comes, or whenever none is held."),
        Chord: Param::choice("drone_chord", "Drone chord", &CHORD_NAMES, 2)
            .label("Chord")
            .when(drones)
            .help("The chord that the drone holds."),
        Root: Param::whole("drone_root", "Drone root", 24, 84, 45)
            .unit(Unit::Note)
            .label("Root")
            .when(drones)
            .help("The drone's lowest note. Words are clearest on a low one."),
        Hollow: Param::percent("hollow", "Hollow", 0.0)
            .when(plays_synth)
            .help("From a bright saw to a hollow square."),
        Detune: Param::linear("detune", "Detune", 0.0, 50.0, 8.0)
            .unit(Unit::Cents)
            .when(plays_synth)
            .help("Parts each note's two oscillators, from a hard buzz to a choir."),
        SynthAttack: Param::log("synth_attack", "Synth attack", 0.001, 4.0, 0.005)
            .unit(Unit::Seconds)
            .label("Attack")
            .when(plays_synth)
            .help("How long a note takes to swell."),
        SynthRelease: Param::log("synth_release", "Synth release", 0.02, 8.0, 0.2)
            .unit(Unit::Seconds)
            .label("Release")
            .when(plays_synth)
            .help("How long a note lasts once its key is up."),
    }
    "Carrier" {
        Carrier: Param::choice("carrier", "Carrier", &["Synth", "Sidechain", "Noise", "Right input"], 0)
            .label("Source")
            .help("The sound that is made to speak. Right input takes the voice from the left input alone."),
        Whitening: Param::linear("whitening", "Whitening", 0.0, 40.0, 24.0)
            .unit(Unit::Decibels)
            .off_at(0.0)
            .help("Lifts the carrier's weak bands by up to this much. More is clearer, and less keeps its colour."),
        Breath: Param::percent("breath", "Breath", 0.0)
            .help("Mixes noise into the carrier, from airy to a whisper."),
    }
    "Consonants" {
        Unvoiced: Param::percent("unvoiced", "Unvoiced noise", 80.0)
            .label("Noise")
            .help("Turns the carrier into noise during S, F and T, which a tone cannot say."),
        HighBand: Param::percent("high_band", "High band", 25.0)
            .help("Lets the voice's own top, above 4 kHz, through while the carrier sounds."),
    }
    "Bands" {
        Bands: Param::whole("bands", "Bands", FEWEST_BANDS as i32, MOST_BANDS as i32, 24)
            .label("Count")
            .help("Few give a blurred, vintage voice. Many keep the speaker's character."),
        Filter: Param::choice("filter", "Band filter", &["Butterworth", "Resonator"], 0)
            .label("Filter")
            .help("Butterworth bands are well apart and clear. Resonators overlap, and sound softer."),
        Low: Param::log("low", "Lowest band", 40.0, 1000.0, 80.0)
            .unit(Unit::Hertz)
            .label("From")
            .help("The bottom of the bank. Raise it for a thin voice."),
        High: Param::log("high", "Highest band", 1500.0, 20_000.0, 12_000.0)
            .unit(Unit::Hertz)
            .label("To")
            .help("The top of the bank. Lower it for a dark voice."),
        Spacing: Param::percent("spacing", "Spacing", 50.0)
            .help("From even in pitch, through the ear's spacing at 50%, to even in Hz."),
        Bandwidth: Param::log("bandwidth", "Bandwidth", 25.0, 200.0, 100.0)
            .unit(Unit::Percent)
            .label("Width")
            .help("Narrow bands ring like glass. Wide ones blur together."),
        Formant: Param::linear("formant", "Formant shift", -24.0, 24.0, 0.0)
            .unit(Unit::Semitones)
            .label("Formant")
            .help("Makes the speaker larger or smaller, and leaves the pitch alone."),
    }
    "Envelopes" {
        Gate: Param::linear("gate", "Gate", -80.0, 0.0, -80.0)
            .unit(Unit::Decibels)
            .off_at(-80.0)
            .help("Shuts the bands while the voice is under this level, to keep room noise out."),
        Attack: Param::log("attack", "Attack", 0.0005, 1.0, 0.002)
            .unit(Unit::Seconds)
            .help("How fast each band opens. Slow turns words into swells."),
        Release: Param::log("release", "Release", 0.002, 4.0, 0.015)
            .unit(Unit::Seconds)
            .help("How fast each band closes. Short is clearest, and long is like a reverb."),
        Freeze: Param::switch("freeze", "Freeze", false)
            .off_deck()
            .help("Holds the present vowel for as long as it is on."),
    }
    "Output" {
        Spread: Param::percent("spread", "Spread", 30.0)
            .help("Sends alternate bands left and right."),
        Level: param::LEVEL,
        Mix: param::mix(100.0),
        Bypass: param::BYPASS,
    }
    "Playing" {
        A4: param::A4,
        BendRange: param::BEND_RANGE,
        Mpe: param::MPE,
    }
}

macro_rules! level_points {
    ($($number:literal)*) => {
        [$(Param::linear(concat!("band_", $number), concat!("Band level ", $number), MUTED_DB, 12.0, 0.0),)*]
    };
}

/// The named parameters, then the points of the band levels.
pub(crate) const PARAMS: &[Param] = &{
    let points: [Param; MOST_BANDS] = level_points!(
        1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34
        35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64
    );
    let (mut params, mut index) = ([param::BYPASS; NAMED.len() + MOST_BANDS], 0);
    while index < params.len() {
        params[index] = match index.checked_sub(NAMED.len()) {
            None => NAMED[index],
            Some(point) => Param { group: "Band levels", ..points[point] }
                .unit(Unit::Decibels)
                .off_at(MUTED_DB)
                .off_deck()
                .help("One of 64 points on the curve of band levels, from the lowest band up."),
        };
        index += 1;
    }
    params
};

/// The index of a point of the band levels.
pub(crate) fn level_id(point: usize) -> usize {
    NAMED.len() + point
}

pub(crate) fn carrier(values: &Values) -> Carrier {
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

pub(crate) fn settings(values: &Values, tuning: &Tuning) -> Settings {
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
        levels_db: std::array::from_fn(|point| values.get(level_id(point))),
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
