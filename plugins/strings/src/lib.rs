//! Windharp Strings: a box of sympathetic strings.

mod learn;
mod list;
mod picture;

use windharp_core::string::strings::SPEC;
use windharp_kit::host::Category;
use windharp_kit::learn::Learner;
use windharp_kit::{KEYMAP, Listed, Notes, Plugin, SCALE};

/// The places of the documents among the plugin's slots.
const LIST_SLOT: usize = 0;
const SCALE_SLOT: usize = 1;
const KEYMAP_SLOT: usize = 2;

/// The plugin.
pub struct Strings;

impl Listed for Strings {
    const LEARNER: Option<&'static Learner> = Some(&learn::LEARNER);
    const PLUGIN: &'static Plugin = &Plugin {
        key: SPEC.key,
        name: "Windharp Strings",
        about: "Up to 128 strings that ring in sympathy with a sound, or sing in the wind",
        clap_id: "org.windharp.strings",
        vst3_id: *b"WindharpString01",
        category: Category::OtherEffect,
        accent: egui::Color32::from_rgb(0x7f, 0xd9, 0xa8),
        role: SPEC.role,
        notes: Notes::Played,
        sidechain: SPEC.sidechain,
        params: SPEC.params,
        slots: &[list::SLOT, SCALE, KEYMAP, windharp_kit::modulation::slot::<Self>()],
        presets: windharp_kit::presets!("strings":
            "sympathetic-box", "plain", "piano-pedal-down", "piano-keys", "open-guitar",
            "sitar-sympathy", "pentatonic-halo", "fiddle-understrings", "dadgad-drone",
            "blooming-halo", "played-resonator", "gliding-comb", "minor-chord-pad",
            "overtone-voice", "tuned-drums", "bell-plate", "kick-sub", "tin-robot", "dub-chord",
            "pulsing-fifths", "tanpura-drone", "aeolian-harp", "night-wind", "telegraph-wires",
            "tidal-chord", "bowed-strings", "bowed-glass", "wind-pad", "tremolo-strings",
            "hurdy-gurdy", "singing-bowl", "hammered-wires", "vibraphone-bar", "marimba-bar",
            "church-bell", "frame-drum",
        ),
        new_engine: SPEC.new,
        picture_height: 300.0,
        new_picture: || Box::<picture::Harp>::default(),
    };
}
