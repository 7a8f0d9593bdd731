//! What is particular to Windharp Patch and Patch Synth: their presets and their editor.

mod building;
#[allow(dead_code)]
#[path = "../plugins/desk.rs"]
mod desk;
mod engines;
mod presets;
mod sweeps;
mod workbench;

mod support {
    pub const RATE_HZ: f32 = 48_000.0;
}
