//! How a plugin describes itself.

use crate::job::Progress;
use crate::learn::Learner;
use crate::param::{Param, Values};
use crate::picture::Picture;
use crate::{Asset, Document, Engine, Role};
use std::path::Path;
use windharp_files::{Result, names};

/// What notes do in a plugin. A host can send notes and controllers to all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notes {
    /// Nothing.
    Ignored,
    /// They steer an effect.
    Followed,
    /// They are played, and the editor has a keyboard.
    Played,
}

/// A place for a document: text that belongs to a sound and is no parameter, such as a tuning.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// Its name in presets, in host state and on the command line.
    pub id: &'static str,
    /// Whether it stays when a preset that lacks it is loaded.
    pub outlives_presets: bool,
    /// Builds the asset for a rate, from the text or from its absence. It runs off the audio thread.
    ///
    /// `replaces` is the text that a running engine most likely plays, for an asset that takes over from it.
    pub prepare: fn(text: Option<&str>, replaces: Option<&str>, rate_hz: f32) -> Result<Asset>,
    /// Turns a user's file into the text. It runs in the background.
    pub import: fn(&Path, &Progress) -> Result<String>,
    /// Moves the parameters that a newly imported file needs in order to be heard.
    pub loaded: fn(text: &str, &mut Values),
}

/// The id of a slot that holds changes to the plugin's first document.
pub const EDITS_ID: &str = "edits";

/// Everything that the kit needs to know about a plugin.
#[derive(Debug)]
pub struct Plugin {
    /// The name on the command line, such as `reverb`.
    pub key: &'static str,
    /// The name in a host, such as `Windharp Reverb`.
    pub name: &'static str,
    /// One line on what it is.
    pub about: &'static str,
    /// How CLAP hosts know it.
    pub clap_id: &'static str,
    /// How VST3 hosts know it.
    pub vst3_id: [u8; 16],
    /// Where a host's browser files it.
    pub category: crate::host::Category,
    /// The editor's one colour.
    pub accent: egui::Color32,
    /// Effect or instrument.
    pub role: Role,
    /// What notes do in it.
    pub notes: Notes,
    /// Whether it has a second input.
    pub sidechain: bool,
    /// The table from [`crate::params!`].
    pub params: &'static [Param],
    /// Its documents. `--load` fills the first.
    pub slots: &'static [Slot],
    /// The text of each factory preset, from [`crate::presets!`].
    pub presets: &'static [&'static str],
    /// Builds the engine for a rate.
    pub new_engine: fn(rate_hz: f32) -> Box<dyn Engine>,
    /// The picture's height in a new editor, in points. Most need 320.
    pub picture_height: f32,
    /// Builds the editor's picture.
    pub new_picture: fn() -> Box<dyn Picture>,
}

impl Plugin {
    /// The name without the maker's, such as `Reverb`.
    pub fn short_name(&self) -> &'static str {
        self.name.trim_start_matches("Windharp ")
    }

    /// The index of the parameter with exactly this id.
    pub fn param_index(&self, id: &str) -> Option<usize> {
        self.params.iter().position(|param| param.id == id)
    }

    /// The index of the parameter that a user means, or an error with the nearest ids.
    pub fn find_param(&self, typed: &str) -> Result<usize> {
        names::find("parameter", typed, self.params.iter().map(|param| param.id))
    }

    /// The index of the slot that a user means, or an error with the nearest ids.
    pub fn find_slot(&self, typed: &str) -> Result<usize> {
        names::find("document", typed, self.slots.iter().map(|slot| slot.id))
    }

    /// The slot that a new file in `slot` empties, since it speaks of the old one.
    pub fn slot_outdated_by(&self, slot: usize) -> Option<usize> {
        self.slots.iter().position(|other| slot == 0 && other.id == EDITS_ID)
    }
}

/// A type that stands for a plugin, since the framework exports types and not values.
pub trait Listed: Send + 'static {
    /// The plugin.
    const PLUGIN: &'static Plugin;
    /// How it learns from recordings, if it does.
    const LEARNER: Option<&'static Learner> = None;

    /// Whether a host can move a parameter for one note alone. See [`Engine::is_per_note`].
    fn is_per_note(_index: usize) -> bool {
        false
    }

    /// What a project stores for a slot. Where the slot is empty or only names what it plays, this
    /// spells that out, so that a later release cannot change the project's sound.
    fn whole_document(_slot: usize, document: Document) -> Document {
        document
    }
}
