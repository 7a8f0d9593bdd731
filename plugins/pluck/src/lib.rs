//! Windharp Pluck: a plucked and struck string instrument.

mod instrument;
mod picture;

use windharp_core::string::pluck::SPEC;
use windharp_kit::host::Category;
use windharp_kit::learn::Learner;
use windharp_kit::{KEYMAP, Listed, Notes, Plugin, SCALE};

/// The place of the instrument among the plugin's slots.
const INSTRUMENT_SLOT: usize = 2;

/// The plugin.
pub struct Pluck;

impl Listed for Pluck {
    const LEARNER: Option<&'static Learner> = Some(&instrument::LEARNER);
    const PLUGIN: &'static Plugin = &Plugin {
        key: SPEC.key,
        name: "Windharp Pluck",
        about: "Guitars, harps, zithers and basses from a model of a string, in tune on every key",
        clap_id: "org.windharp.pluck",
        vst3_id: *b"WindharpPluck001",
        category: Category::Synthesizer,
        accent: egui::Color32::from_rgb(0xf2, 0x91, 0x6b),
        role: SPEC.role,
        notes: Notes::Played,
        sidechain: SPEC.sidechain,
        params: SPEC.params,
        slots: &[SCALE, KEYMAP, instrument::SLOT, windharp_kit::modulation::slot::<Self>()],
        presets: windharp_kit::presets!("pluck":
            "steel-guitar", "plain", "nylon-guitar", "strummed-guitar", "chord-guitar",
            "campfire-nylon", "ukulele", "muted-electric", "slide-lead", "jazz-archtop",
            "chorus-electric", "finger-bass", "upright-bass", "picked-bass", "slap-bass",
            "fretless-bass", "grand-piano", "tine-piano", "harpsichord", "funk-clav", "music-box",
            "concert-harp", "harp-arpeggio", "wire-lyre", "koto", "dulcimer", "mandolin", "banjo",
            "oud", "sitar-lead", "pizzicato-section", "karplus-strong", "glass-bells",
            "endless-wire", "rubber-band", "house-pluck", "tape-keys", "swell-pad",
        ),
        new_engine: SPEC.new,
        picture_height: 300.0,
        new_picture: || Box::new(picture::StringPicture::new()),
    };

    fn is_per_note(index: usize) -> bool {
        windharp_core::string::pluck::params::is_per_note(index)
    }
}
