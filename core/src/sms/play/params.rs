//! The parameters, and the engine's settings for them.

use crate::control::Wave;
use crate::param::{self, Param, Unit, Values};
use crate::sms::{
    Looping, MOST_PARTIALS, MOST_UNISON, MOST_VOICES, Manner, Method, Modulation, Motion, Settings,
    Timbre,
};
use crate::units::note_to_hz;

/// From -100% to 100%.
const fn bipolar(id: &'static str, name: &'static str) -> Param {
    Param::linear(id, name, -100.0, 100.0, 0.0).unit(Unit::Percent)
}

crate::params! {
    pub enum Id, const PARAMS;
    "Motion" {
        Start: Param::percent("start", "Note start", 0.0)
            .help("Where in the sound a note begins. A note that runs backwards counts from the end."),
        Position: Param::percent("position", "Position", 0.0)
            .large()
            .help("Moves every note along the sound, also while it plays. At a speed of 0 it alone decides."),
        Speed: Param::linear("speed", "Speed", -4.0, 4.0, 1.0)
            .large()
            .unit(Unit::Times)
            .help("How fast notes run through the sound, at the same pitch. 0 freezes it, and less runs backwards."),
        Life: Param::percent("life", "Drift when slow", 40.0)
            .bare(0.0)
            .when(|values| values.get(Id::Speed).abs() < 1.0)
            .help("Lets a slow or frozen note stir, so that it does not go stale."),
        Looping: Param::choice("loop", "Loop", &["Off", "Forward", "Ping-pong"], 0)
            .help("Whether a held note stops at the end, jumps back, or turns round."),
        LoopStart: Param::percent("loop_start", "Loop start", 30.0)
            .bare(0.0)
            .when(loops_by_hand)
            .help("Where the loop begins."),
        LoopEnd: Param::percent("loop_end", "Loop end", 70.0)
            .bare(100.0)
            .when(loops_by_hand)
            .help("Where the loop ends."),
    }
    "Pitch" {
        FollowKeys: Param::switch("follow_keys", "Follow keys", true)
            .help("Off, every key plays the sound at its own pitch, which suits drums and speech."),
        Root: Param::whole("root", "Root note", 0, 127, 0)
            .unit(Unit::Note)
            .off_at(0.0)
            .when(|values| values.is_on(Id::FollowKeys))
            .help("The key that plays the first sound untransposed. Off uses the pitch that was detected."),
        Transpose: Param::linear("transpose", "Transpose", -36.0, 36.0, 0.0)
            .unit(Unit::Semitones)
            .help("Moves the pitch of every note, and leaves its speed."),
        KeepFormants: Param::percent("keep_formants", "Keep formants", 60.0)
            .bare(0.0)
            .help("Keeps the sound's resonances in place at every pitch, so that a voice stays the same singer."),
        Formant: Param::linear("formant", "Formant shift", -24.0, 24.0, 0.0)
            .large()
            .unit(Unit::Semitones)
            .help("Makes the instrument seem larger or smaller, at the same pitch."),
    }
    "Spectrum" {
        Sines: Param::linear("sines", "Sines level", -60.0, 12.0, 0.0)
            .unit(Unit::Decibels)
            .off_at(-60.0)
            .help("The level of the partials: the part of the sound that has pitch."),
        Noise: Param::linear("noise", "Noise level", -60.0, 24.0, 0.0)
            .large()
            .unit(Unit::Decibels)
            .off_at(-60.0)
            .help("The level of the rest: breath, bow and hiss."),
        Tilt: Param::linear("tilt", "Spectral tilt", -12.0, 12.0, 0.0)
            .large()
            .unit(Unit::DecibelsPerOctave)
            .help("Darker or brighter, at the same loudness."),
        OddEven: bipolar("odd_even", "Odd/even")
            .help("To the left only odd harmonics remain, which is hollow. To the right only even ones, an octave up."),
        Stretch: Param::linear("stretch", "Harmonic stretch", -50.0, 50.0, 0.0)
            .unit(Unit::Percent)
            .help("Spreads or squeezes the harmonics. A little is a stiff string, and more is metal."),
        Partials: Param::log("partials", "Partial count", 1.0, MOST_PARTIALS as f32, MOST_PARTIALS as f32)
            .help("Only so many of the strongest partials play. Few give a thin, whistling sketch."),
    }
    "Blend" {
        Hybrid: Param::percent("hybrid", "Hybrid", 0.0)
            .help("Gives the first sound the resonances of the second."),
        Morph: Param::percent("morph", "Morph", 0.0)
            .large()
            .help("Turns the first sound into the second, partial by partial."),
        Converge: Param::percent("converge", "Back to original", 0.0)
            .help("Glides from the edited sound back to the original."),
    }
    "Envelope" {
        Attack: Param::cubic("attack", "Attack", 0.0, 10.0, 0.0)
            .unit(Unit::Seconds)
            .help("Fades each note in. At 0 the sound's own attack is untouched."),
        Decay: Param::log("decay", "Decay", 0.01, 30.0, 2.0)
            .bare(1.0)
            .unit(Unit::Seconds)
            .when(|values| values.get(Id::Sustain) < 100.0)
            .help("The time to fall 60 dB, on the way to the sustain level."),
        Sustain: Param::percent("sustain", "Sustain", 100.0)
            .help("The level of a held note."),
        Release: Param::log("release", "Release", 0.005, 20.0, 0.4)
            .unit(Unit::Seconds)
            .help("The time to fall 60 dB once the key is up."),
    }
    "LFO" {
        LfoWave: Param::choice("lfo_wave", "LFO wave", &["Sine", "Triangle", "Ramp up", "Ramp down", "Square", "Steps", "Drift"], 0)
            .help("The shape of the LFO, which starts with each note."),
        LfoSync: param::sync("lfo_sync", "LFO sync", 32.0)
            .help("Sets the LFO's rate as a note length at the host's tempo."),
        LfoRate: Param::log("lfo_rate", "LFO rate", 0.02, 30.0, 5.0)
            .unit(Unit::Hertz)
            .when(|values| !values.is_on(Id::LfoSync))
            .help("How fast the LFO runs."),
        LfoPitch: Param::cubic("lfo_pitch", "LFO to pitch", 0.0, 12.0, 0.0)
            .unit(Unit::Semitones)
            .help("Vibrato."),
        LfoLevel: Param::percent("lfo_level", "LFO to level", 0.0)
            .help("Tremolo."),
        LfoPosition: Param::cubic("lfo_position", "LFO to position", 0.0, 100.0, 0.0)
            .unit(Unit::Percent)
            .help("Sweeps each note to and fro along the sound."),
        LfoFormant: Param::linear("lfo_formant", "LFO to formant", 0.0, 24.0, 0.0)
            .unit(Unit::Semitones)
            .help("Sweeps the resonances, like a wah."),
    }
    "Touch" {
        Velocity: Param::percent("velocity", "Velocity to level", 60.0)
            .bare(0.0)
            .help("How much quieter a soft key is."),
        PressureLevel: Param::percent("pressure_level", "Pressure to level", 0.0)
            .help("How much of the level comes from pressure. At 100% a note is silent until it is pressed."),
        PressurePosition: bipolar("pressure_position", "Pressure to position")
            .help("How far pressure moves a note along the sound."),
        TimbrePosition: bipolar("timbre_position", "Timbre to position")
            .help("How far MPE timbre (controller 74) moves a note along the sound."),
        TabletRange: Param::linear("tablet_range", "Picture's pitch range", 0.0, 24.0, 12.0)
            .in_setup()
            .unit(Unit::Semitones)
            .help("How far the top and the bottom of the picture transpose when it is played."),
    }
    "Output" {
        Method: Param::choice("method", "Synthesis method", &["FFT", "Oscillators"], 0)
            .in_setup()
            .help("The two sound alike. FFT costs less, and oscillators follow very fast glides more exactly."),
        Voices: Param::whole("voices", "Voices", 1, MOST_VOICES as i32, 16)
            .in_setup()
            .help("How many notes sound at once. Beyond that the oldest fades."),
        Level: param::LEVEL,
        Bypass: param::BYPASS,
        A4: param::A4,
        BendRange: param::BEND_RANGE,
        Mpe: param::MPE,
    }
    ..crate::modulation::rows::INSTRUMENT;
    "Motion" {
        AutoLoop: Param::switch("auto_loop", "Find the loop", false)
            .when(loops)
            .help("Each recording loops where its file says, or else where it is steadiest."),
        Bars: Param::choice("bars", "Fit to bars", &["Off", "1/4", "1/2", "1", "2", "4", "8", "16"], 0)
            .help("At a speed of 1 the whole sound takes so many bars of four beats, at the host's tempo."),
    }
    "Pitch" {
        Flatten: Param::percent("flatten", "Flatten pitch", 0.0)
            .help("Takes out the recording's own melody and vibrato, so that speech sings the keys."),
    }
    "Sound" {
        Lock: param::LOCK,
    }
    "Voicing" {
        Legato: Param::switch("legato", "Legato", false)
            .help("One note sounds at a time, and a key that overlaps it only changes its pitch."),
        Glide: Param::cubic("glide", "Glide", 0.0, 2.0, 0.06)
            .unit(Unit::Seconds)
            .when(|values| values.is_on(Id::Legato))
            .help("The time that a legato note takes to reach its pitch."),
        Unison: Param::whole("unison", "Unison", 1, MOST_UNISON as i32, 1)
            .help("Plays each note so many times, from left to right. Each copy takes one of the 32 voices."),
        Detune: Param::linear("detune", "Unison detune", 0.0, 50.0, 10.0)
            .unit(Unit::Cents)
            .when(|values| values.count(Id::Unison) > 1)
            .help("How far the outer copies are from the note, either way."),
    }
    "Pitch" {
        Leeway: Param::whole("leeway", "Tuning leeway", 0, 50, 7)
            .unit(Unit::Cents)
            .help("In an instrument of several recordings, those that are this near to their keys keep their own tuning."),
    }
}

/// Whether each note can have its own value of a parameter. It can of all the sound's continuous ones.
pub fn is_per_note(index: usize) -> bool {
    use crate::modulation::{Routes, is_macro, sets_a_source};
    let is_own = |param| Routes::can_move(param) && !is_macro(param) && !sets_a_source(param);
    PARAMS.get(index).is_some_and(is_own) && index != Id::TabletRange as usize
}

/// Whether a held note loops.
pub fn loops(values: &Values) -> bool {
    values.is_on(Id::Looping)
}

/// Whether it does so between the ends that the parameters give.
pub fn loops_by_hand(values: &Values) -> bool {
    loops(values) && !values.is_on(Id::AutoLoop)
}

/// The engine's manner for these values.
pub fn manner(values: &Values, tempo_bpm: f32) -> Manner {
    let beats = values.pick(Id::Bars, [0.0, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0]);
    Manner {
        flatten: values.share(Id::Flatten),
        auto_loop: values.is_on(Id::AutoLoop),
        length_s: (beats > 0.0).then_some(beats * 60.0 / tempo_bpm),
        legato: values.is_on(Id::Legato),
        glide_s: values.get(Id::Glide),
        unison: values.count(Id::Unison),
        detune_cents: values.get(Id::Detune),
        leeway_cents: values.get(Id::Leeway),
    }
}

/// The engine's settings for these values.
pub fn settings(values: &Values, tempo_bpm: f32) -> Settings {
    Settings {
        voices: values.count(Id::Voices),
        method: values.pick(Id::Method, [Method::InverseFft, Method::Oscillators]),
        partials: values.get(Id::Partials).round() as usize,
        follows_keys: values.is_on(Id::FollowKeys),
        root_hz: values.unless_off(Id::Root).map(note_to_hz),
        motion: Motion {
            start: values.share(Id::Start),
            position: values.share(Id::Position),
            speed: values.get(Id::Speed),
            looping: values.pick(Id::Looping, [Looping::Off, Looping::Forward, Looping::PingPong]),
            loop_ends: [values.share(Id::LoopStart), values.share(Id::LoopEnd)],
            life: values.share(Id::Life),
        },
        timbre: Timbre {
            transpose_semitones: values.get(Id::Transpose),
            keep_formants: values.share(Id::KeepFormants),
            formant_semitones: values.get(Id::Formant),
            sines: values.gain(Id::Sines),
            noise: values.gain(Id::Noise),
            tilt_db_per_octave: values.get(Id::Tilt),
            odd_even: values.share(Id::OddEven),
            stretch: values.share(Id::Stretch),
            hybrid: values.share(Id::Hybrid),
            morph: values.share(Id::Morph),
            converge: values.share(Id::Converge),
        },
        modulation: Modulation {
            wave: values.pick(Id::LfoWave, Wave::ALL),
            rate_hz: values
                .beats(Id::LfoSync)
                .map_or(values.get(Id::LfoRate), |beats| tempo_bpm / 60.0 / beats),
            pitch_semitones: values.get(Id::LfoPitch),
            level: values.share(Id::LfoLevel),
            position: values.share(Id::LfoPosition),
            formant_semitones: values.get(Id::LfoFormant),
            velocity_to_level: values.share(Id::Velocity),
            pressure_to_level: values.share(Id::PressureLevel),
            pressure_to_position: values.share(Id::PressurePosition),
            timbre_to_position: values.share(Id::TimbrePosition),
        },
        attack_s: values.get(Id::Attack),
        decay_s: values.get(Id::Decay),
        sustain: values.share(Id::Sustain),
        release_s: values.get(Id::Release),
    }
}
