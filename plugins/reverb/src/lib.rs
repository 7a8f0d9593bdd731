//! Windharp Reverb: a feedback delay network that can learn a room.

mod learn;
mod picture;
mod room;

use windharp_core::reverb::SPEC;
use windharp_kit::host::Category;
use windharp_kit::learn::Learner;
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
        slots: &[room::SLOT, windharp_kit::modulation::slot::<Self>()],
        presets: windharp_kit::presets!("reverb":
            "concert-hall", "plain", "dark-hall", "cathedral", "scoring-stage", "arena",
            "self-clearing-hall", "vocal-booth", "small-room", "drum-room", "bright-chamber",
            "mix-glue", "tiled-bathroom", "concrete-stairwell", "bass-room", "studio-live-room",
            "dry-auditorium", "small-church", "recital-hall", "club-hall", "vocal-plate",
            "snare-plate", "dark-plate", "amp-spring", "tin-tank", "gated-drums", "ducked-vocal",
            "eighth-note-echo", "early-digital", "rockabilly-slap", "backwards-swell",
            "pumping-wash", "drifting-pad", "shimmer-halo", "endless-wash", "silver-air",
            "deep-cavern",
        ),
        new_engine: SPEC.new,
        picture_height: 320.0,
        new_picture: || Box::new(picture::RoomPicture::new()),
    };
    const LEARNER: Option<&'static Learner> = Some(&learn::LEARNER);
}
