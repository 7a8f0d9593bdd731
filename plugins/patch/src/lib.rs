//! Windharp Patch: units linked into a graph, as an effect and as an instrument.

mod document;
mod engine;
mod guard;
mod params;
mod picture;
pub mod presets;
pub mod song;

pub use document::{SLOT, plan, plan_in, text};
pub use params::macros;

use windharp_kit::host::Category;
use windharp_kit::{Document, KEYMAP, Listed, MixLaw, Notes, Plugin, Role, SCALE};

const ACCENT: egui::Color32 = egui::Color32::from_rgb(0xf5, 0x8f, 0xc0);

/// The effect, with a sidechain and notes.
pub struct Patch;

impl Listed for Patch {
    const PLUGIN: &'static Plugin = &Plugin {
        key: "patch",
        name: "Windharp Patch",
        about: "Any effect that you can draw or write, from units linked into a graph",
        clap_id: "org.windharp.patch",
        vst3_id: *b"WindharpPatch001",
        category: Category::OtherEffect,
        accent: ACCENT,
        role: Role::Effect(MixLaw::Linear),
        notes: Notes::Followed,
        sidechain: true,
        params: params::effect::PARAMS,
        slots: &[document::slot::<false>(), windharp_kit::modulation::slot::<Self>()],
        presets: windharp_kit::presets!("patch":
            "warm-echo", "thru", "tape-echo", "ping-pong-delay", "backwards", "ducking-delay",
            "rhythm-taps", "climbing-echoes", "shimmer", "granular-cloud", "dub-chamber", "chorus",
            "auto-wah", "sidechain-pump", "auto-pan", "rotary-speaker", "harmoniser", "micro-shift",
            "octaver", "ring-modulator", "distortion", "worn-cassette", "exciter", "compressor",
            "de-esser", "transient-shaper", "wide-top", "flanger", "schroeder", "streson", "cvoc",
            "cvoc2", "convolution-reverb", "vector-fdn", "slab-echo", "slab-own-echo",
            "slab-moving-filter",
        ),
        new_engine: |rate_hz| Box::new(engine::Engine::new(rate_hz)),
        picture_height: 520.0,
        new_picture: || Box::new(picture::Workbench::default()),
    };

    fn whole_document(slot: usize, held: Document) -> Document {
        document::whole(Self::PLUGIN, slot, held)
    }
}

/// The instrument.
pub struct PatchSynth;

impl Listed for PatchSynth {
    const PLUGIN: &'static Plugin = &Plugin {
        key: "patch-synth",
        name: "Windharp Patch Synth",
        about: "Any instrument that you can draw or write, from units linked into a graph",
        clap_id: "org.windharp.patch-synth",
        vst3_id: *b"WindharpPatchSy1",
        category: Category::Synthesizer,
        role: Role::Instrument,
        notes: Notes::Played,
        sidechain: false,
        params: params::synth::PARAMS,
        slots: &[document::slot::<true>(), SCALE, KEYMAP, windharp_kit::modulation::slot::<Self>()],
        presets: windharp_kit::presets!("patch-synth":
            "poly-saw", "fm-piano", "drawbar-organ", "synth-brass", "dub-stab", "glide-bass",
            "sub-bass", "reese-bass", "acid-bass", "boom-bass", "square-lead", "supersaw",
            "chip-arpeggio", "pan-pipes", "string-machine", "warm-pad", "vowel-choir",
            "pulsing-pad", "harp-cloud", "strange-wind", "struck-bars", "fm-bells", "synth-drums",
            "noise-riser", "wavegen", "risset", "beau", "karplus", "windharp", "fm",
            "ifft-crossfade", "six-string-guitar",
        ),
        picture_height: 464.0,
        ..*Patch::PLUGIN
    };

    fn whole_document(slot: usize, held: Document) -> Document {
        document::whole(Self::PLUGIN, slot, held)
    }
}
