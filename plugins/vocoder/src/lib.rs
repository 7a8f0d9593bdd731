//! Windharp Vocoder: a channel vocoder with a synth of its own.

mod engine;
mod params;
mod picture;

use windharp_kit::host::Category;
use windharp_kit::{KEYMAP, Listed, MixLaw, Notes, Plugin, Role, SCALE};

/// The plugin.
pub struct Vocoder;

impl Listed for Vocoder {
    const PLUGIN: &'static Plugin = &Plugin {
        key: "vocoder",
        name: "Windharp Vocoder",
        about: "Makes a synth, a sidechain or noise speak, clearly and with no latency",
        clap_id: "org.windharp.vocoder",
        vst3_id: *b"WindharpVocoder1",
        category: Category::OtherEffect,
        accent: egui::Color32::from_rgb(0xc6, 0xde, 0x62),
        role: Role::Effect(MixLaw::EqualPower),
        notes: Notes::Played,
        sidechain: true,
        params: params::PARAMS,
        slots: &[SCALE, KEYMAP],
        presets: windharp_kit::presets!("vocoder":
            "clear-voice", "plain", "sidechain-speech", "classic-robot", "seventies-ten-band",
            "minor-choir", "backing-harmony", "giant", "pixie", "whisper", "radio-ghost",
            "slow-pad", "drum-chords", "ringing-glass", "mic-and-instrument",
        ),
        new_engine: |rate_hz| Box::new(engine::Engine::new(rate_hz)),
        picture_height: 300.0,
        new_picture: || Box::new(picture::BandPicture::new()),
    };
}
