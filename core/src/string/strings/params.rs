//! The parameters, and the engine's settings for them.

use crate::param::{self, Param, Unit, Values};
use crate::string::strings::{Keys, Layout, MOST_STRINGS, Playing, Settings};

const KEYS: [Keys; 3] = [Keys::Ignored, Keys::Dampers, Keys::Tune];

crate::params! {
    pub enum Id, const PARAMS;
    "Input" {
        LowCut: Param::log("low_cut", "Low cut", 20.0, 5000.0, 20.0)
            .unit(Unit::Hertz)
            .off_at(20.0)
            .help("Keeps bass from reaching the strings, so that only their overtones ring."),
        HighCut: Param::log("high_cut", "High cut", 100.0, 20_000.0, 20_000.0)
            .unit(Unit::Hertz)
            .off_at(20_000.0)
            .help("Keeps treble from reaching the strings, for a softer ring."),
        Position: Param::linear("position", "Drive position", 0.0, 50.0, 0.0)
            .unit(Unit::Percent)
            .help("Where the input drives each string: full at the bridge, thin near it, hollow in the middle."),
    }
    "Wind" {
        Wind: Param::percent("wind", "Wind", 0.0)
            .large()
            .help("Blows on the strings, so that they sing with no input."),
        WindPitch: Param::log("wind_pitch", "Wind pitch", 50.0, 5000.0, 600.0)
            .unit(Unit::Hertz)
            .when(blows)
            .help("The overtones that the wind picks out. A gust reaches higher."),
        Gusts: Param::percent("gusts", "Gusts", 60.0)
            .when(blows)
            .help("From a steady draught to swells and lulls."),
        GustRate: Param::log("gust_rate", "Gust rate", 0.01, 10.0, 0.25)
            .unit(Unit::Hertz)
            .when(|values| blows(values) && !values.is_on(Id::GustSync))
            .help("About how often a gust comes."),
        GustSync: param::sync("gust_sync", "Gust sync", 32.0)
            .when(blows)
            .help("Sets the time between gusts as a note length at the host's tempo."),
    }
    "Tuning" {
        Layout: Param::choice("tuning", "Tuning", Layout::NAMES, Layout::Semitones as usize)
            .large()
            .when(|values| keys(values) != Keys::Tune)
            .help("Which notes have a string. Semitones takes every step of a Scala scale."),
        Keys: Param::choice("keys", "MIDI keys", &["Ignored", "Lift dampers", "Tune strings"], 0)
            .help("What MIDI notes do: nothing, free the strings at their pitch as on a piano, or each tune a string."),
        Count: Param::whole("count", "String count", 1, MOST_STRINGS as i32, 36)
            .when(|values| keys(values) == Keys::Tune || has_root(values) && layout(values) != Layout::Sitar)
            .help("How many strings there are. More of them answer more notes, and are no louder."),
        Root: Param::whole("root", "Root note", 0, 127, 43)
            .large()
            .unit(Unit::Note)
            .when(|values| keys(values) != Keys::Tune && (has_root(values) || values.is_on(Id::Transpose)))
            .help("The note that the tuning is built on."),
        Detune: Param::cubic("detune", "Detune", 0.0, 100.0, 2.0)
            .bare(0.0)
            .unit(Unit::Cents)
            .help("Puts each string out of tune by its own amount, so that they beat."),
        Glide: Param::log("glide", "Glide time", 0.03, 10.0, 0.03)
            .unit(Unit::Seconds)
            .when(|values| !values.is_on(Id::GlideSync))
            .help("How long a ringing string takes to slide to a new pitch."),
        GlideSync: param::sync("glide_sync", "Glide sync", 16.0)
            .help("Sets the glide as a note length at the host's tempo."),
    }
    "Strings" {
        Decay: Param::log("decay", "Decay", 0.02, 120.0, 3.0)
            .large()
            .unit(Unit::Seconds)
            .help("The time in which a string's fundamental falls 60 dB."),
        KeyScaling: Param::linear("key_scaling", "Pitch to decay", -100.0, 100.0, 25.0)
            .bare(0.0)
            .unit(Unit::Percent)
            .help("Shortens high strings and lengthens low ones. 100% halves the decay for each octave above C4."),
        Release: Param::log("release", "Release", 0.02, 120.0, 0.3)
            .bare(0.2)
            .unit(Unit::Seconds)
            .when(|values| keys(values) != Keys::Ignored)
            .help("How long a string rings once its key is up."),
        Brightness: Param::percent("brightness", "Brightness", 65.0)
            .large()
            .help("How long the overtones last: gut at 40%, steel at 70%."),
        Stiffness: Param::percent("stiffness", "Stiffness", 10.0)
            .help("Stretches the overtones: piano wire at 40%, a bell at 100%."),
        Coupling: Param::percent("coupling", "Coupling", 0.0)
            .help("Lets strings that share an overtone ring each other through the bridge, which also drains them."),
    }
    "Output" {
        Spread: Param::percent("spread", "Stereo spread", 70.0)
            .help("Scatters the strings from the middle to both sides."),
        Level: param::LEVEL,
        Mix: param::mix(45.0).large(),
        Bypass: param::BYPASS,
        A4: param::A4,
        BendRange: param::BEND_RANGE,
        Mpe: param::MPE,
    }
    ..crate::modulation::rows::EFFECT;
    "Playing" {
        Strike: Param::percent("strike", "Key strike", 70.0)
            .was(&[(1, 0.0)])
            .bare(0.0)
            .help("How hard a key strikes the string that is nearest to its pitch."),
        Bow: Param::percent("bow", "Bow", 0.0)
            .help("Bows a string for as long as its key is held. Velocity and pressure make it louder."),
        Transpose: Param::switch("transpose", "Keys transpose", false)
            .when(|values| keys(values) != Keys::Tune)
            .help("The latest key moves all the strings by its distance from the root note, and plays them together."),
    }
}

fn blows(values: &Values) -> bool {
    values.is_on(Id::Wind)
}

fn has_root(values: &Values) -> bool {
    !matches!(layout(values), Layout::ByHand | Layout::Guitar | Layout::Piano)
}

fn layout(values: &Values) -> Layout {
    Layout::ALL[values.count(Id::Layout)]
}

/// What notes are set to do.
pub fn keys(values: &Values) -> Keys {
    values.pick(Id::Keys, KEYS)
}

/// How keys are set to play the strings.
pub fn playing(values: &Values) -> Playing {
    let (strike, bow) = (values.share(Id::Strike), values.share(Id::Bow));
    Playing { strike, bow, transposes: values.is_on(Id::Transpose) }
}

/// The engine's settings for these values.
pub fn settings(values: &Values, tempo_bpm: f32) -> Settings {
    let synced_s = |id: Id| values.synced_s(id, tempo_bpm);
    Settings {
        layout: layout(values),
        count: values.count(Id::Count),
        root: values.count(Id::Root) as u8,
        keys: keys(values),
        decay_s: values.get(Id::Decay),
        decay_tilt: values.share(Id::KeyScaling),
        release_s: values.get(Id::Release),
        brightness: values.share(Id::Brightness),
        stiffness: values.share(Id::Stiffness),
        position: values.share(Id::Position),
        detune_cents: values.get(Id::Detune),
        glide_s: synced_s(Id::GlideSync).unwrap_or(values.get(Id::Glide)),
        coupling: values.share(Id::Coupling),
        spread: values.share(Id::Spread),
        low_cut_hz: values.unless_off(Id::LowCut),
        high_cut_hz: values.unless_off(Id::HighCut),
        wind: values.share(Id::Wind),
        wind_pitch_hz: values.get(Id::WindPitch),
        gusts: values.share(Id::Gusts),
        gust_rate_hz: synced_s(Id::GustSync).map_or(values.get(Id::GustRate), f32::recip),
    }
}
