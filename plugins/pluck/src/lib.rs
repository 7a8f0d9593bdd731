//! Windharp Pluck: a plucked and struck string instrument.

mod engine;
mod params;
mod picture;

use windharp_kit::host::Category;
use windharp_kit::{KEYMAP, Listed, Notes, Plugin, Role, SCALE};

/// The plugin.
pub struct Pluck;

impl Listed for Pluck {
    const PLUGIN: &'static Plugin = &Plugin {
        key: "pluck",
        name: "Windharp Pluck",
        about: "Guitars, harps, zithers and basses from a model of a string, in tune on every key",
        clap_id: "org.windharp.pluck",
        vst3_id: *b"WindharpPluck001",
        category: Category::Synthesizer,
        accent: egui::Color32::from_rgb(0xf2, 0x91, 0x6b),
        role: Role::Instrument,
        notes: Notes::Played,
        sidechain: false,
        params: params::PARAMS,
        slots: &[SCALE, KEYMAP],
        presets: windharp_kit::presets!("pluck":
            "steel-guitar", "plain", "nylon-guitar", "strummed-guitar", "muted-electric",
            "slide-lead", "finger-bass", "upright-bass", "concert-harp", "koto", "harpsichord",
            "dulcimer", "karplus-strong", "glass-bells", "endless-wire", "rubber-band",
        ),
        new_engine: |rate_hz| Box::new(engine::Engine::new(rate_hz)),
        picture_height: 220.0,
        new_picture: || Box::new(picture::StringPicture::new()),
    };
}
