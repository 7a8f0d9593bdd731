//! Windharp Reverb: a feedback delay network and a Schroeder reverb.

mod engine;
mod params;
mod picture;

use windharp_kit::host::Category;
use windharp_kit::{Listed, MixLaw, Notes, Plugin, Role};

/// The plugin.
pub struct Reverb;

impl Listed for Reverb {
    const PLUGIN: &'static Plugin = &Plugin {
        key: "reverb",
        name: "Windharp Reverb",
        about: "Rooms, halls and endless washes, with a decay time that is true at every frequency",
        clap_id: "org.windharp.reverb",
        vst3_id: *b"WindharpReverb01",
        category: Category::Reverb,
        accent: egui::Color32::from_rgb(0x6c, 0xc4, 0xf5),
        role: Role::Effect(MixLaw::EqualPower),
        notes: Notes::Ignored,
        sidechain: false,
        params: params::PARAMS,
        slots: &[],
        presets: windharp_kit::presets!("reverb":
            "concert-hall", "plain", "vocal-booth", "small-room", "drum-room", "bright-chamber",
            "vocal-plate", "ducked-vocal", "eighth-note-echo", "dark-hall", "cathedral",
            "early-digital", "tin-tank", "drifting-pad", "endless-wash",
        ),
        new_engine: |rate_hz| Box::new(engine::Engine::new(rate_hz)),
        picture_height: 320.0,
        new_picture: || Box::new(picture::DecayPicture::new()),
    };
}
