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
            "clear-voice", "plain", "sidechain-speech", "classic-robot", "seventies-ten-band",
            "minor-choir", "backing-harmony", "giant", "pixie", "whisper", "radio-ghost",
            "slow-pad", "drum-chords", "ringing-glass", "mic-and-instrument",
            "singing-synth", "hard-tune", "harmony-in-c", "melody-from-keys",
        ),
        new_engine: SPEC.new,
        picture_height: 300.0,
        new_picture: || Box::new(picture::BandPicture::new()),
    };
}
