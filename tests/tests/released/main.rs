//! What was stored with each release still sounds as it did.
//!
//! `tests/fixtures/released/<commit>` holds a release's presets, and fingerprints of its sounds. To add
//! one, run this on that commit with `WINDHARP_RELEASE=<commit>`. What is there is never recorded again.

mod fingerprint;
mod presets;
mod units;

use std::fs;
use std::path::{Path, PathBuf};
use windharp_core::random::Random;

const RATE_HZ: f32 = 48_000.0;
const FRAMES: usize = 72_000;
/// The input stops here, and the keys go up, so that the rest is the tail.
const LIFT_FRAME: usize = 36_000;
const CHORD: [u8; 3] = [48, 55, 64];

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures")
}

/// The files of a folder, by name.
fn listing(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|file| file.unwrap().path()).collect();
    paths.sort();
    paths
}

/// Each release's file of this name. While a release is added, `make` first gives its lines.
fn records(name: &str, make: impl FnOnce(&Path) -> Vec<String>) -> Vec<(PathBuf, String)> {
    let releases = fixtures().join("released");
    if let Some(folder) = std::env::var_os("WINDHARP_RELEASE").map(|commit| releases.join(commit))
        && !folder.join(name).exists()
    {
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join(name), make(&folder).join("\n") + "\n").unwrap();
    }
    let read = |folder: PathBuf| (folder.clone(), fs::read_to_string(folder.join(name)).unwrap());
    listing(&releases).into_iter().map(read).collect()
}

/// A sawtooth in syllables, with a hiss at the start of each.
fn input(pitch_hz: f32, seed: u32) -> Vec<f32> {
    let mut random = Random::new(seed);
    let sample = |frame: usize| {
        let time_s = frame as f32 / RATE_HZ;
        let (saw, syllable) = ((time_s * pitch_hz).fract() - 0.5, (4.0 * time_s).fract());
        let hiss = random.bipolar() * (-12.0 * syllable).exp();
        if frame < LIFT_FRAME { 0.4 * saw * (1.0 - syllable) + 0.2 * hiss } else { 0.0 }
    };
    (0..FRAMES).map(sample).collect()
}
