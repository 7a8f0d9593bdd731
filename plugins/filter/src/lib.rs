//! Windharp Filter: classic shapes, formants and a z-plane.

mod designs;
mod engine;
mod params;
mod picture;

use windharp_kit::host::Category;
use windharp_kit::{Listed, MixLaw, Notes, Plugin, Role};

/// The plugin.
pub struct Filter;

impl Listed for Filter {
    const PLUGIN: &'static Plugin = &Plugin {
        key: "filter",
        name: "Windharp Filter",
        about: "Exact Butterworth slopes, combs, vowels and a morphing z-plane, with modulation",
        clap_id: "org.windharp.filter",
        vst3_id: *b"WindharpFilter01",
        category: Category::Filter,
        accent: egui::Color32::from_rgb(0xf5, 0xb8, 0x5c),
        role: Role::Effect(MixLaw::Linear),
        notes: Notes::Followed,
        sidechain: true,
        params: params::PARAMS,
        slots: &[designs::SLOT],
        presets: windharp_kit::presets!("filter":
            "warm-low-pass", "plain", "rumble-cut", "telephone", "build-up-sweep", "auto-wah",
            "kick-ducker", "eighth-note-wobble", "random-steps", "slow-phaser", "jet-flanger",
            "played-comb", "talking-vowels", "moving-peaks", "glass-bells",
        ),
        new_engine: |rate_hz| Box::new(engine::Engine::new(rate_hz)),
        picture_height: 350.0,
        new_picture: || Box::new(picture::FilterPicture::new()),
    };
}
