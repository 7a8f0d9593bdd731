//! The one interface to every engine, for plugins, patch units and programs alike.
//!
//! A family describes its engine in a [`Spec`]. A [`Device`] plays it by its table of parameters.

mod device;
mod mixer;
mod readings;
mod song;
mod thinning;

pub use device::{CHUNK, Device};
pub use readings::{Reading, Readings};
pub(crate) use song::LARGEST_DRIFT_BEATS;
pub use song::USUAL_BPM;

use crate::notes::{Action, Note, NoteId, Tuning};
use crate::param::{Param, Values};
use std::any::Any;

/// What an engine plays besides its parameters, such as a model or a list of strings.
pub type Asset = Box<dyn Any + Send>;

/// The one description of an engine.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Spec {
    /// Its name on the command line and in a patch, such as `reverb`.
    pub key: &'static str,
    /// The table from [`crate::params!`].
    pub params: &'static [Param],
    /// Effect or instrument.
    pub role: Role,
    /// Whether it has a second input.
    pub sidechain: bool,
    /// Builds it for a rate.
    pub new: fn(rate_hz: f32) -> Box<dyn Engine>,
}

/// What an engine does with its main input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It changes the input, which `mix` blends back in by this law.
    Effect(MixLaw),
    /// It has no input.
    Instrument,
}

/// How dry and wet are blended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MixLaw {
    /// For a wet signal that is in phase with the dry one.
    Linear,
    /// For a wet signal that is unrelated to the dry one.
    EqualPower,
}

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

/// An engine, set by its table of parameters. No method allocates, so all may run on the audio thread.
pub trait Engine: Send {
    /// Takes the parameters. It is called only after something has changed.
    fn set(&mut self, values: &Values, context: Context);

    /// The same where the tuning and the assets are as they were, as on each step of a lane.
    fn adjust(&mut self, values: &Values, context: Context) {
        self.set(values, context);
    }

    /// Whether it glides between values, so that a step every few milliseconds is enough of a slow lane.
    fn glides(&self) -> bool {
        false
    }

    /// Whether [`Self::set_note`] can give each note its own value of a parameter.
    fn is_per_note(&self, _index: usize) -> bool {
        false
    }

    /// Gives one note values of its own, from before its start, or takes them away.
    ///
    /// No more than [`crate::notes::MOST_NOTES`] have them at once, and a reset forgets them.
    fn set_note(&mut self, _id: NoteId, _values: Option<&Values>, _context: Context) {}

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

    /// Puts one channel of the last block's input in phase with the wet sound, before they are mixed.
    fn align_dry(&self, _channel: usize, _dry: &mut [f32]) {}

    /// How long the sound lasts once input and notes have stopped.
    fn tail_s(&self) -> f32;

    /// The longest silence that more sound can follow. After a longer one, the engine is not run.
    fn longest_gap_s(&self) -> f32;

    /// How often coefficients have been computed.
    fn refreshes(&self) -> u64;

    /// Takes a note event, before the frame that it falls on.
    fn note(&mut self, _note: Note) {}

    /// Takes all that the keyboard does, as [`crate::notes::Instrument::act`] does. By default, only its notes.
    fn act(&mut self, action: Action) {
        if let Action::Note(note) = action {
            self.note(note);
        }
    }

    /// See [`crate::notes::Instrument::learn_channel`].
    fn learn_channel(&mut self, _id: NoteId, _channel: u8) {}

    /// See [`crate::notes::Instrument::sounds`].
    fn sounds(&self, _id: NoteId, held: bool) -> bool {
        held
    }

    /// Learns whether its sound is awaited in real time, which it is not until it is told.
    fn set_live(&mut self, _is_live: bool) {}

    /// Takes a gesture from the picture.
    fn touch(&mut self, _touch: Touch) {}

    /// Takes a number from the picture or from a remote control. The plugin gives the addresses.
    fn receive(&mut self, _address: u64, _value: f32) {}

    /// Learns the song position in quarter notes, when it jumps and after each change.
    fn locate(&mut self, _beats: f64) {}

    /// Learns that the song has stopped.
    fn stop(&mut self) {}

    /// Takes what a slot prepared, and leaves in its place anything that should be freed.
    ///
    /// Returning false, as during a crossfade, has the asset offered again with the next block.
    fn adopt(&mut self, _slot: usize, _asset: &mut dyn Any) -> bool {
        true
    }

    /// Writes a [`Reading`] for the picture. It is called only while the editor is open.
    fn show(&self, _readings: &Readings) {}
}
