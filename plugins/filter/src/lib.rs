//! Windharp Filter: classic shapes, formants and a z-plane.

mod designs;
mod learn;
mod picture;

use windharp_core::filter::SPEC;
use windharp_kit::host::Category;
use windharp_kit::learn::Learner;
use windharp_kit::{Listed, Notes, Plugin};

/// The plugin.
pub struct Filter;

impl Listed for Filter {
    const LEARNER: Option<&'static Learner> = Some(&learn::LEARNER);
    const PLUGIN: &'static Plugin = &Plugin {
        key: SPEC.key,
        name: "Windharp Filter",
        about: "Exact Butterworth slopes, combs, vowels and a morphing z-plane, with modulation",
        clap_id: "org.windharp.filter",
        vst3_id: *b"WindharpFilter01",
        category: Category::Filter,
        accent: egui::Color32::from_rgb(0xf5, 0xb8, 0x5c),
        role: SPEC.role,
        notes: Notes::Followed,
        sidechain: SPEC.sidechain,
        params: SPEC.params,
        slots: &[designs::SLOT, windharp_kit::modulation::slot::<Self>()],
        presets: windharp_kit::presets!("filter":
            "warm-low-pass", "plain", "rumble-cut", "mud-cut", "harshness-tamer", "vocal-pocket",
            "kick-pocket", "kick-ducker", "low-end-weight", "hiss-gate", "hum-remover", "telephone",
            "guitar-stack", "megaphone", "shortwave-radio", "next-door", "underwater",
            "eighth-note-wobble", "random-steps", "trance-gate", "acid-line", "quarter-note-pump",
            "vowel-sequence", "build-up-sweep", "slow-phaser", "jet-flanger", "moving-peaks",
            "throbbing-vibe", "harmonic-tremolo", "comb-chorus", "auto-wah", "pedal-wah",
            "keyed-envelope", "played-comb", "talking-vowels", "glass-bells",
        ),
        new_engine: SPEC.new,
        picture_height: 350.0,
        new_picture: || Box::new(picture::FilterPicture::new()),
    };
}
