//! Windharp Resynth: any sound, played as sinusoids plus noise.

pub mod edits;
mod factory;
mod instrument;
mod learn;
mod picture;
pub mod sonogram;
mod sounds;

use windharp_core::sms::{EDITS_SLOT, FIRST_SLOT, SECOND_SLOT, SPEC};
use windharp_kit::host::Category;
use windharp_kit::learn::Learner;
use windharp_kit::{Document, KEYMAP, Listed, Notes, Plugin, SCALE};

/// The plugin.
pub struct Resynth;

impl Listed for Resynth {
    const PLUGIN: &'static Plugin = &Plugin {
        key: SPEC.key,
        name: "Windharp Resynth",
        about: "Load any sound and play it, as sinusoids plus noise",
        clap_id: "org.windharp.resynth",
        vst3_id: *b"WindharpResynth1",
        category: Category::Synthesizer,
        accent: egui::Color32::from_rgb(0xb7, 0x9c, 0xfa),
        role: SPEC.role,
        notes: Notes::Played,
        sidechain: SPEC.sidechain,
        params: SPEC.params,
        slots: &[
            sounds::FIRST,
            sounds::SECOND,
            edits::SLOT,
            SCALE,
            KEYMAP,
            windharp_kit::modulation::slot::<Self>(),
        ],
        presets: windharp_kit::presets!("resynth":
            "singer", "plain", "endless-choir", "frozen-vowel", "pressure-scan", "legato-soprano",
            "robot-singer", "vocal-chops", "ghost-whispers", "bowed-lead", "breathy-flute",
            "brass-section", "talking-strings", "string-ensemble", "spiccato-strings",
            "solo-clarinet", "tine-piano", "broken-tines", "chapel-organ", "glass-mallets",
            "hollow-bass", "talking-bass", "tower-bell", "reversed-bell", "hand-drum", "gamelan",
            "cinema-boom", "glass-pad", "bell-to-voice", "night-wind", "horn-swell", "morphing-pad",
            "overtone-drone",
        ),
        new_engine: SPEC.new,
        picture_height: 340.0,
        new_picture: || Box::<picture::TrackPicture>::default(),
    };

    const LEARNER: Option<&'static Learner> = Some(&learn::LEARNER);

    fn is_per_note(index: usize) -> bool {
        windharp_core::sms::params::is_per_note(index)
    }

    fn whole_document(slot: usize, held: Document) -> Document {
        match slot {
            FIRST_SLOT => Some(sounds::whole(held.unwrap_or_else(|| sounds::USUAL.into()))),
            SECOND_SLOT => held.map(sounds::whole),
            _ => held,
        }
    }
}
