//! The devices and the tempo that a player chooses, and their text.

use std::fmt;
use std::ops::RangeInclusive;
use windharp_core::engine::USUAL_BPM;

/// The tempos that can be chosen.
pub const TEMPOS_BPM: RangeInclusive<f64> = 1.0..=1000.0;

/// What the sound goes through.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Backend {
    /// JACK if a server runs, and otherwise the system's own audio.
    #[default]
    Auto,
    /// A JACK server.
    Jack,
    /// ALSA, CoreAudio or WASAPI.
    System,
    /// A clock, with no device.
    Dummy,
}

const BACKENDS: [(Backend, &str); 4] = [
    (Backend::Auto, "auto"),
    (Backend::Jack, "jack"),
    (Backend::System, "system"),
    (Backend::Dummy, "dummy"),
];

/// What Setup and the command's options choose.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Choices {
    /// What the sound goes through.
    pub backend: Backend,
    /// A device of the system's, in place of its default.
    pub output: Option<String>,
    /// A device of the system's to listen to. None is usual, which prevents feedback.
    pub input: Option<String>,
    /// JACK ports to listen to, parted by commas.
    pub jack_inputs: Option<String>,
    /// One MIDI port, in place of every keyboard.
    pub midi: Option<String>,
    /// The period of a system's device, in place of a short one that it offers.
    pub buffer_frames: Option<u32>,
    /// The tempo, unless JACK gives one.
    pub tempo_bpm: f64,
}

impl Default for Choices {
    fn default() -> Self {
        Self {
            backend: Backend::Auto,
            output: None,
            input: None,
            jack_inputs: None,
            midi: None,
            buffer_frames: None,
            tempo_bpm: USUAL_BPM,
        }
    }
}

impl Choices {
    /// Reads what [`fmt::Display`] wrote. A line that means nothing leaves its choice as usual.
    pub fn read(text: &str) -> Self {
        let mut choices = Self::default();
        for (key, value) in text.lines().filter_map(|line| line.split_once('=')) {
            let (value, usual) = (value.trim(), Self::default());
            let name = Some(value.to_owned()).filter(|name| !name.is_empty());
            match key.trim() {
                "backend" => {
                    let known = BACKENDS.into_iter().find(|(_, name)| *name == value);
                    choices.backend = known.map_or(usual.backend, |(backend, _)| backend);
                }
                "output" => choices.output = name,
                "input" => choices.input = name,
                "jack_inputs" => choices.jack_inputs = name,
                "midi" => choices.midi = name,
                "buffer" => choices.buffer_frames = value.parse().ok().filter(|frames| *frames > 0),
                "tempo" => {
                    let bpm = value.parse().ok().filter(|bpm| TEMPOS_BPM.contains(bpm));
                    choices.tempo_bpm = bpm.unwrap_or(usual.tempo_bpm);
                }
                _ => {}
            }
        }
        choices
    }

    /// Takes each choice in which `after` differs from `before`, and keeps its own for the rest.
    pub fn take_changes(&mut self, before: &Self, after: &Self) {
        fn take<T: PartialEq + Clone>(own: &mut T, before: &T, after: &T) {
            if before != after {
                own.clone_from(after);
            }
        }
        // An output's name means nothing without its backend.
        if (before.backend, &before.output) != (after.backend, &after.output) {
            self.backend = after.backend;
            self.output.clone_from(&after.output);
        }
        take(&mut self.input, &before.input, &after.input);
        take(&mut self.jack_inputs, &before.jack_inputs, &after.jack_inputs);
        take(&mut self.midi, &before.midi, &after.midi);
        take(&mut self.buffer_frames, &before.buffer_frames, &after.buffer_frames);
        take(&mut self.tempo_bpm, &before.tempo_bpm, &after.tempo_bpm);
    }
}

impl fmt::Display for Choices {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let backend = BACKENDS.into_iter().find(|(backend, _)| *backend == self.backend);
        let lines = [
            ("backend", backend.map(|(_, name)| name.to_owned())),
            ("output", self.output.clone()),
            ("input", self.input.clone()),
            ("jack_inputs", self.jack_inputs.clone()),
            ("midi", self.midi.clone()),
            ("buffer", self.buffer_frames.map(|frames| frames.to_string())),
            ("tempo", Some(self.tempo_bpm.to_string())),
        ];
        let mut given = lines.into_iter().filter_map(|(key, value)| Some((key, value?)));
        given.try_for_each(|(key, value)| writeln!(out, "{key} = {value}"))
    }
}

#[test]
fn choices_come_back_from_their_text_and_damage_leaves_the_usual_ones() {
    let choices = Choices {
        backend: Backend::System,
        output: Some("hw:CARD=USB, a = b".into()),
        buffer_frames: Some(128),
        tempo_bpm: 93.5,
        ..Choices::default()
    };
    assert_eq!(Choices::read(&choices.to_string()), choices);
    let damaged = "backend = ?\nbuffer = 0\ntempo = NaN\noutput =\n\u{0}";
    assert_eq!(Choices::read(damaged), Choices::default());
}
