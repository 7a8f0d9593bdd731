//! The sound-making part of a plugin.

use crate::Readings;
use crate::param::Values;
use std::any::Any;
use windharp_core::notes::{Action, Instrument, Note, NoteId, Tuning};

/// What settings depend on besides the parameters.
#[derive(Clone, Copy, Debug)]
pub struct Context<'a> {
    /// The host's tempo, in quarter notes a minute.
    pub tempo_bpm: f32,
    /// The pitch of each key, with the Scala files and A4 applied.
    pub tuning: &'a Tuning,
}

/// The pointer playing the picture. The plugin decides what the numbers mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Touch {
    /// It goes down, or moves while it is down.
    At(f32, f32),
    /// It comes up.
    Lifted,
}

/// Maps a plugin's parameters to one engine of the core. Every method runs on the audio thread.
pub trait Engine: Send {
    /// Takes the parameters. It is called only after something has changed.
    fn set(&mut self, values: &Values, context: Context);

    /// Falls silent, forgets its notes, and jumps to the settings.
    fn reset(&mut self);

    /// Replaces up to 256 frames of input with the wet sound. A missing input is silent.
    fn process(&mut self, left: &mut [f32], right: &mut [f32], sidechain: [&[f32]; 2]);

    /// The same on any number of channels. An engine that knows only stereo is silent on others.
    fn process_channels(&mut self, channels: &mut [&mut [f32]], sidechain: [&[f32]; 2]) {
        match channels {
            [left, right] => self.process(left, right, sidechain),
            _ => channels.iter_mut().for_each(|channel| channel.fill(0.0)),
        }
    }

    /// How long the sound lasts once input and notes have stopped.
    fn tail_s(&self) -> f32;

    /// The longest silence that more sound can follow. After a longer one, the engine is not run.
    fn longest_gap_s(&self) -> f32;

    /// How often coefficients have been computed.
    fn refreshes(&self) -> u64;

    /// Takes a note event, before the frame that it falls on.
    fn note(&mut self, _note: Note) {}

    /// Takes all that the keyboard does, as [`Instrument::act`] does. By default, only its notes.
    fn act(&mut self, action: Action) {
        if let Action::Note(note) = action {
            self.note(note);
        }
    }

    /// See [`Instrument::sounds`].
    fn sounds(&self, _id: NoteId, held: bool) -> bool {
        held
    }

    /// Takes a gesture from the picture.
    fn touch(&mut self, _touch: Touch) {}

    /// Takes a number from the picture or from a remote control. The plugin gives the addresses.
    fn receive(&mut self, _address: u64, _value: f32) {}

    /// Learns the song position in quarter notes, when it jumps and after each change.
    fn locate(&mut self, _beats: f64) {}

    /// Takes what a slot prepared, and leaves in its place anything that should be freed.
    ///
    /// Returning false, as during a crossfade, has the asset offered again with the next block.
    fn adopt(&mut self, _slot: usize, _asset: &mut dyn Any) -> bool {
        true
    }

    /// Writes what the picture shows. It is called only while the editor is open.
    fn show(&self, _readings: &Readings) {}
}

impl Instrument for Box<dyn Engine> {
    fn act(&mut self, action: Action) {
        Engine::act(&mut **self, action);
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        Engine::sounds(&**self, id, held)
    }
}

/// Writes the methods of an [`Engine`] that only pass the call on to the core's engine in a field.
#[macro_export]
macro_rules! forward_to {
    ($field:tt) => {
        fn reset(&mut self) {
            self.$field.reset();
        }

        fn tail_s(&self) -> f32 {
            self.$field.tail_s()
        }

        fn longest_gap_s(&self) -> f32 {
            self.$field.longest_gap_s()
        }

        fn refreshes(&self) -> u64 {
            self.$field.refreshes()
        }
    };
}

/// Writes the methods of an [`Engine`] that pass notes on to the core's [`Instrument`] in a field.
#[macro_export]
macro_rules! forward_notes_to {
    ($field:tt) => {
        fn note(&mut self, note: ::windharp_core::notes::Note) {
            self.$field.note(note);
        }

        fn act(&mut self, action: ::windharp_core::notes::Action) {
            ::windharp_core::notes::Instrument::act(&mut self.$field, action);
        }

        fn sounds(&self, id: ::windharp_core::notes::NoteId, held: bool) -> bool {
            ::windharp_core::notes::Instrument::sounds(&self.$field, id, held)
        }
    };
}
