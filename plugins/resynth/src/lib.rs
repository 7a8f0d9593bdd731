//! Windharp Resynth: any sound, played as sinusoids plus noise.

pub mod edits;
mod engine;
mod factory;
mod params;
mod picture;
pub mod sonogram;
mod sounds;

use windharp_kit::host::Category;
use windharp_kit::{Document, KEYMAP, Listed, Notes, Plugin, Role, SCALE};

/// The places of the documents among the plugin's slots.
const FIRST_SLOT: usize = 0;
const SECOND_SLOT: usize = 1;
const EDITS_SLOT: usize = 2;

/// The plugin.
pub struct Resynth;

impl Listed for Resynth {
    const PLUGIN: &'static Plugin = &Plugin {
        key: "resynth",
        name: "Windharp Resynth",
        about: "Load any sound and play it, as sinusoids plus noise",
        clap_id: "org.windharp.resynth",
        vst3_id: *b"WindharpResynth1",
        category: Category::Synthesizer,
        accent: egui::Color32::from_rgb(0xb7, 0x9c, 0xfa),
        role: Role::Instrument,
        notes: Notes::Played,
        sidechain: false,
        params: params::PARAMS,
        slots: &[sounds::FIRST, sounds::SECOND, edits::SLOT, SCALE, KEYMAP],
        presets: windharp_kit::presets!("resynth":
            "singer", "plain", "endless-choir", "frozen-vowel", "bowed-lead", "breathy-flute",
            "brass-section", "tine-piano", "tower-bell", "reversed-bell", "glass-pad",
            "talking-strings", "bell-to-voice", "hollow-bass", "hand-drum", "night-wind",
            "broken-tines", "pressure-scan",
        ),
        new_engine: |rate_hz| Box::new(engine::Engine::new(rate_hz)),
        picture_height: 340.0,
        new_picture: || Box::<picture::TrackPicture>::default(),
    };

    fn whole_document(slot: usize, held: Document) -> Document {
        match slot {
            FIRST_SLOT => Some(sounds::whole(held.unwrap_or_else(|| sounds::USUAL.into()))),
            SECOND_SLOT => held.map(sounds::whole),
            _ => held,
        }
    }
}
