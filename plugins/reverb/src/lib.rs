//! Windharp Reverb: a feedback delay network and a Schroeder reverb.

mod picture;

use windharp_core::reverb::SPEC;
use windharp_kit::host::Category;
use windharp_kit::{Listed, Notes, Plugin};

/// The plugin.
pub struct Reverb;

impl Listed for Reverb {
    const PLUGIN: &'static Plugin = &Plugin {
        key: SPEC.key,
        name: "Windharp Reverb",
        about: "Rooms, halls and endless washes, with a decay time that is true at every frequency",
        clap_id: "org.windharp.reverb",
        vst3_id: *b"WindharpReverb01",
        category: Category::Reverb,
        accent: egui::Color32::from_rgb(0x6c, 0xc4, 0xf5),
        role: SPEC.role,
        notes: Notes::Ignored,
        sidechain: SPEC.sidechain,
        params: SPEC.params,
        slots: &[windharp_kit::modulation::slot::<Self>()],
        presets: windharp_kit::presets!("reverb":
            "concert-hall", "plain", "vocal-booth", "small-room", "drum-room", "bright-chamber",
            "vocal-plate", "ducked-vocal", "eighth-note-echo", "dark-hall", "cathedral",
            "early-digital", "tin-tank", "drifting-pad", "endless-wash",
        ),
        new_engine: SPEC.new,
        picture_height: 320.0,
        new_picture: || Box::new(picture::DecayPicture::new()),
    };
}
