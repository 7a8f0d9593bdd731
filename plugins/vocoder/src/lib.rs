//! Windharp Vocoder: a channel vocoder with a synth of its own.

mod picture;

use windharp_core::vocoder::SPEC;
use windharp_kit::host::Category;
use windharp_kit::{KEYMAP, Listed, Notes, Plugin, SCALE};

/// The plugin.
pub struct Vocoder;

impl Listed for Vocoder {
    const PLUGIN: &'static Plugin = &Plugin {
        key: SPEC.key,
        name: "Windharp Vocoder",
        about: "Makes a synth, a sidechain or noise speak, clearly and with no latency",
        clap_id: "org.windharp.vocoder",
        vst3_id: *b"WindharpVocoder1",
        category: Category::OtherEffect,
        accent: egui::Color32::from_rgb(0xc6, 0xde, 0x62),
        role: SPEC.role,
        notes: Notes::Played,
        sidechain: SPEC.sidechain,
        params: SPEC.params,
        slots: &[SCALE, KEYMAP, windharp_kit::modulation::slot::<Self>()],
        presets: windharp_kit::presets!("vocoder":
            "clear-voice", "plain", "classic-robot", "seventies-ten-band", "talk-box",
            "electro-bass", "ship-computer", "minor-choir", "backing-harmony", "slow-pad",
            "cathedral-monks", "angel-voices", "chopped-choir", "singing-synth", "hard-tune",
            "harmony-in-c", "melody-from-keys", "vocal-doubler", "power-fifths", "blues-hummer",
            "giant", "pixie", "radio-ghost", "alien-chatter", "demon", "whisper", "ringing-glass",
            "drum-chords", "breath-layer", "noise-tail", "vowel-wobble", "sidechain-speech",
            "mic-and-instrument", "rhythm-transfer", "talking-guitar",
        ),
        new_engine: SPEC.new,
        picture_height: 300.0,
        new_picture: || Box::new(picture::BandPicture::new()),
    };
}
