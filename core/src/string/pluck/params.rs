//! The parameters, and the engine's settings for them.

use crate::param::{self, Param, Unit, Values};
use crate::string::Exciter;
use crate::string::pluck::{Body, Guitar, MOST_VOICES, Nuance, Playing, Settings};
use crate::string::strings::Layout;

/// All but the first, which is a list by hand.
const LAYOUTS: &[Layout] = Layout::ALL.split_at(1).1;
const LAYOUT_NAMES: &[&str] = Layout::NAMES.split_at(1).1;

crate::params! {
    pub enum Id, const PARAMS;
    "Playing" {
        Voices: Param::whole("voices", "Voices", 1, MOST_VOICES as i32, MOST_VOICES as i32)
            .in_setup()
            .when(|values| playing(values) != Playing::Legato)
            .help("How many notes ring at once. One more takes the place of the oldest."),
        Mode: Param::choice("mode", "Play mode", &["Poly", "Legato", "Strum down", "Strum up", "Alternate"], 0)
            .when(|values| !values.is_on(Id::Guitar))
            .help("A string for each key, one string that slides between keys, or chords that are strummed."),
        Slide: Param::log("slide", "Slide time", 0.01, 2.0, 0.08)
            .unit(Unit::Seconds)
            .when(|values| playing(values) == Playing::Legato && !values.is_on(Id::Sync))
            .help("How long the string takes to reach a key that overlaps the last."),
        Strum: Param::log("strum", "Strum time", 0.002, 1.0, 0.018)
            .bare(0.02)
            .unit(Unit::Seconds)
            .when(|values| (values.is_on(Id::Guitar) || !matches!(playing(values), Playing::Poly | Playing::Legato)) && !values.is_on(Id::Sync))
            .help("The time from one note of a chord to the next."),
        Sync: param::sync("sync", "Slide and strum sync", 1.0)
            .when(|values| playing(values) != Playing::Poly || values.is_on(Id::Guitar))
            .help("Sets the slide or the strum as a note length at the host's tempo. A strum then becomes an arpeggio."),
    }
    "Touch" {
        VelocityToLevel: Param::percent("velocity_level", "Velocity to level", 70.0)
            .bare(75.0)
            .help("How much quieter a soft key is."),
        VelocityToHardness: Param::percent("velocity_hardness", "Velocity to hardness", 50.0)
            .help("How much darker a soft key is."),
        Pressure: Param::linear("pressure", "Pressure to sustain", -100.0, 100.0, 50.0)
            .unit(Unit::Percent)
            .help("What aftertouch does: below 0 it mutes the string, and above 0 it sustains it."),
    }
    "String" {
        Exciter: Param::choice("exciter", "Exciter", &["Finger", "Pick", "Hammer", "Noise"], 1)
            .large()
            .help("A round finger, a sharp pick, a hammer's blow, or a burst of noise that differs on each note."),
        Hardness: Param::percent("hardness", "Hardness", 72.0)
            .large()
            .help("How much treble the stroke starts with."),
        Position: Param::linear("position", "Pluck position", 2.0, 50.0, 11.0)
            .large()
            .unit(Unit::Percent)
            .help("Where the string is touched: nasal by the bridge, hollow in the middle."),
        PalmMute: Param::percent("palm_mute", "Palm mute", 0.0)
            .help("Rests a hand on the strings, for short, dark notes."),
        Decay: Param::log("decay", "Decay", 0.02, 120.0, 5.0)
            .large()
            .unit(Unit::Seconds)
            .help("The time in which a held note's fundamental falls 60 dB."),
        KeyScaling: Param::linear("key_scaling", "Key to decay", -100.0, 100.0, 45.0)
            .bare(0.0)
            .unit(Unit::Percent)
            .help("Shortens high notes and lengthens low ones. 100% halves the decay for each octave above C4."),
        Release: Param::log("release", "Release", 0.02, 120.0, 0.25)
            .unit(Unit::Seconds)
            .off_at(120.0)
            .help("How long a note rings once its key is up. Off leaves it undamped, as on a harp."),
        Brightness: Param::percent("brightness", "Brightness", 67.0)
            .large()
            .help("How long the overtones last: gut at 40%, nylon at 50%, steel at 70%."),
        Stiffness: Param::percent("stiffness", "Stiffness", 23.0)
            .help("Stretches the overtones: a guitar at 25%, a bell at 100%."),
    }
    "Second string" {
        SecondString: Param::percent("second", "Second string", 30.0)
            .bare(0.0)
            .help("Adds a string to each note. A little gives a lingering aftersound, and a lot a double course."),
        Detune: Param::cubic("detune", "Second detune", 0.0, 100.0, 1.5)
            .bare(2.0)
            .unit(Unit::Cents)
            .when(|values| values.is_on(Id::SecondString))
            .help("How fast the two strings beat. The note stays in tune."),
        SecondDecay: Param::log("second_decay", "Second decay", 0.25, 8.0, 2.0)
            .unit(Unit::Times)
            .when(|values| values.is_on(Id::SecondString))
            .help("How long the second string rings, as a multiple of the first."),
    }
    "Sympathy" {
        Sympathy: Param::percent("sympathy", "Sympathy", 15.0)
            .help("Open strings that nobody plays, and that ring on after a note that they share."),
        SympathyLayout: Param::choice("sympathy_tuning", "Sympathy tuning", LAYOUT_NAMES, Layout::Guitar as usize - 1)
            .when(|values| values.is_on(Id::Sympathy))
            .help("Which notes have an open string."),
        SympathyRoot: Param::whole("sympathy_root", "Sympathy root", 0, 127, 48)
            .unit(Unit::Note)
            .when(|values| values.is_on(Id::Sympathy) && !matches!(layout(values), Layout::Guitar | Layout::Piano))
            .help("The note that their tuning is built on."),
        SympathyDecay: Param::log("sympathy_decay", "Sympathy decay", 0.1, 60.0, 2.5)
            .bare(4.0)
            .unit(Unit::Seconds)
            .when(|values| values.is_on(Id::Sympathy))
            .help("How long the open strings ring."),
    }
    "Body" {
        Body: Param::choice("body", "Body", &["None", "Guitar", "Harp", "Koto", "Box"], 0)
            .was(&[(1, 1.0)])
            .large()
            .help("The wood and air that the strings are mounted on."),
        BodyAmount: Param::percent("body_amount", "Body amount", 70.0)
            .when(|values| values.is_on(Id::Body))
            .help("How strongly the body colours the sound, and knocks under a stroke."),
        BodySize: Param::log("body_size", "Body size", 0.5, 2.0, 1.0)
            .unit(Unit::Times)
            .when(|values| values.is_on(Id::Body))
            .help("A body twice the size resonates an octave lower."),
        Pickup: Param::linear("pickup", "Pickup position", 0.0, 50.0, 0.0)
            .unit(Unit::Percent)
            .off_at(0.0)
            .help("Where an electric pickup hears the string. Off hears it through the bridge."),
    }
    "Output" {
        Spread: Param::percent("spread", "Stereo spread", 30.0)
            .help("Sets low notes to the left, high notes to the right, and a pair of strings apart."),
        Level: param::LEVEL,
        Bypass: param::BYPASS,
        A4: param::A4,
        BendRange: param::BEND_RANGE,
        Mpe: param::MPE,
    }
    ..crate::modulation::rows::INSTRUMENT;
    "String" {
        Pitch: Param::linear("pitch", "Pitch", -24.0, 24.0, 0.0)
            .unit(Unit::Semitones)
            .help("Moves the pitch of every note, also while it rings. A route of 1% to it is a vibrato."),
        Unevenness: Param::percent("uneven", "Unevenness", 0.0)
            .help("Makes some partials louder and longer than their neighbours, differently on each key."),
    }
    "Touch" {
        Humanise: Param::percent("humanise", "Humanise", 50.0)
            .was(&[(1, 0.0)])
            .bare(0.0)
            .help("Makes each stroke differ from the last. Two exports of a song still agree."),
        Knock: Param::linear("knock", "Knock", 0.0, 200.0, 100.0)
            .was(&[(1, 0.0)])
            .bare(0.0)
            .unit(Unit::Percent)
            .help("The thump of the body and the noise of the finger or pick."),
        ReleaseNoise: Param::linear("release_noise", "Release noise", 0.0, 200.0, 50.0)
            .was(&[(1, 0.0)])
            .bare(0.0)
            .unit(Unit::Percent)
            .when(|values| values.unless_off(Id::Release).is_some())
            .help("The sound of a finger that stops a ringing string."),
        PitchFall: Param::cubic("pitch_fall", "Pitch fall", 0.0, 100.0, 5.0)
            .was(&[(1, 0.0)])
            .bare(0.0)
            .unit(Unit::Cents)
            .help("How sharp the hardest stroke starts, before the string settles on its pitch."),
    }
    "Playing" {
        Guitar: Param::choice("guitar", "Guitar mode", &["Off", "Strum keys", "Auto strum"], 0)
            .help("Voices the held chord on six strings. C2 strums it down, D2 up, and the sharps above them muted."),
    }
}

/// Whether each note can have its own value of a parameter.
pub fn is_per_note(index: usize) -> bool {
    use Id::*;
    let touch =
        [Slide, VelocityToLevel, VelocityToHardness, Pressure, Hardness, Position, PalmMute];
    let string = [Pitch, Decay, KeyScaling, Release, Brightness, Stiffness];
    let rest = [SecondString, Detune, SecondDecay, Pickup, Spread, Level];
    let nuance = [Knock, ReleaseNoise, Unevenness, Humanise, PitchFall];
    [&touch[..], &string, &rest, &nuance].into_iter().flatten().any(|id| *id as usize == index)
}

fn playing(values: &Values) -> Playing {
    use Playing::*;
    let modes = [Poly, Legato, StrumDown, StrumUp, StrumAlternate];
    if values.is_on(Id::Guitar) { Poly } else { values.pick(Id::Mode, modes) }
}

/// Whether keys are set to play a guitar.
pub fn guitar(values: &Values) -> Guitar {
    values.pick(Id::Guitar, [Guitar::Off, Guitar::StrumKeys, Guitar::AutoStrum])
}

fn layout(values: &Values) -> Layout {
    LAYOUTS[values.count(Id::SympathyLayout)]
}

/// The engine's settings for these values.
pub fn settings(values: &Values, tempo_bpm: f32) -> Settings {
    let synced_s = values.synced_s(Id::Sync, tempo_bpm);
    Settings {
        voices: values.count(Id::Voices),
        playing: playing(values),
        slide_s: synced_s.unwrap_or(values.get(Id::Slide)),
        strum_s: synced_s.unwrap_or(values.get(Id::Strum)),
        exciter: values
            .pick(Id::Exciter, [Exciter::Finger, Exciter::Pick, Exciter::Hammer, Exciter::Noise]),
        hardness: values.share(Id::Hardness),
        velocity_to_hardness: values.share(Id::VelocityToHardness),
        velocity_to_level: values.share(Id::VelocityToLevel),
        position: values.share(Id::Position),
        pickup: values.share(Id::Pickup),
        decay_s: values.get(Id::Decay),
        decay_tilt: values.share(Id::KeyScaling),
        release_s: values.unless_off(Id::Release).unwrap_or(f32::MAX),
        brightness: values.share(Id::Brightness),
        stiffness: values.share(Id::Stiffness),
        palm_mute: values.share(Id::PalmMute),
        pressure: values.share(Id::Pressure),
        second_string: values.share(Id::SecondString),
        detune_cents: values.get(Id::Detune),
        second_decay_ratio: values.get(Id::SecondDecay),
        spread: values.share(Id::Spread),
        body: values.pick(Id::Body, [Body::None, Body::Guitar, Body::Harp, Body::Koto, Body::Box]),
        body_amount: values.share(Id::BodyAmount),
        body_size: values.get(Id::BodySize),
        sympathy: values.share(Id::Sympathy),
        sympathy_layout: layout(values),
        sympathy_root: values.count(Id::SympathyRoot) as u8,
        sympathy_decay_s: values.get(Id::SympathyDecay),
    }
}

/// The engine's nuance for these values.
pub fn nuance(values: &Values) -> Nuance {
    Nuance {
        knock: values.share(Id::Knock),
        release_noise: values.share(Id::ReleaseNoise),
        unevenness: values.share(Id::Unevenness),
        humanise: values.share(Id::Humanise),
        pitch_fall_cents: values.get(Id::PitchFall),
    }
}
