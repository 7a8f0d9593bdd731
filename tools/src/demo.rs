//! Proof that installed plugins load and sound.

use crate::{RATE_HZ, write_wav};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use windharp_core::measure::level_db;
use windharp_files::audio::Encoding;
use windharp_host::{Hosted, Take, bundle_of};

const QUIETEST_DB: f32 = -60.0;

pub fn demo(folder: &Path, bundles: &[PathBuf]) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    let take = Take::phrase(4.0, RATE_HZ as f32).then(&Take::silence(2.5, RATE_HZ as f32));
    for bundle in bundles {
        for plugin in
            windharp::plugins().filter(|plugin| bundle_of(plugin).file_name() == bundle.file_name())
        {
            let mut hosted = Hosted::load(bundle, plugin)?;
            hosted.activate(RATE_HZ as f32);
            let [left, right] = hosted.play(&take).output;
            let samples: Vec<f32> =
                left.into_iter().zip(right).flat_map(<[f32; 2]>::from).collect();
            ensure!(level_db(&samples) > QUIETEST_DB, "{} loads, but makes no sound", plugin.name);

            let path = folder.join(plugin.key).with_extension("wav");
            write_wav(&path, 2, Encoding::S16, &samples)?;
            println!("{} works. Listen to {}", plugin.name, path.display());
        }
    }
    Ok(())
}
