//! Windharp Strings: a box of sympathetic strings.

mod engine;
mod list;
mod params;
mod picture;

use windharp_kit::host::Category;
use windharp_kit::{KEYMAP, Listed, MixLaw, Notes, Plugin, Role, SCALE};

/// The places of the documents among the plugin's slots.
const LIST_SLOT: usize = 0;
const SCALE_SLOT: usize = 1;
const KEYMAP_SLOT: usize = 2;

/// The plugin.
pub struct Strings;

impl Listed for Strings {
    const PLUGIN: &'static Plugin = &Plugin {
        key: "strings",
        name: "Windharp Strings",
        about: "Up to 128 strings that ring in sympathy with a sound, or sing in the wind",
        clap_id: "org.windharp.strings",
        vst3_id: *b"WindharpString01",
        category: Category::OtherEffect,
        accent: egui::Color32::from_rgb(0x7f, 0xd9, 0xa8),
        role: Role::Effect(MixLaw::EqualPower),
        notes: Notes::Played,
        sidechain: false,
        params: params::PARAMS,
        slots: &[list::SLOT, SCALE, KEYMAP],
        presets: windharp_kit::presets!("strings":
            "sympathetic-box", "plain", "piano-pedal-down", "piano-keys", "open-guitar",
            "sitar-sympathy", "tanpura-drone", "pentatonic-halo", "minor-chord-pad",
            "overtone-voice", "played-resonator", "gliding-comb", "tuned-drums", "bell-plate",
            "aeolian-harp", "night-wind",
        ),
        new_engine: |rate_hz| Box::new(engine::Engine::new(rate_hz)),
        picture_height: 300.0,
        new_picture: || Box::<picture::Harp>::default(),
    };
}
