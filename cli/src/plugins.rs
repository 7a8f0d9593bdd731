//! Every plugin. One that is listed here gets the commands and the shared tests.

use windharp_files::{Result, names};
use windharp_kit::learn::Learner;
use windharp_kit::standalone::Stage;
use windharp_kit::{Listed, Plugin, Sound};

pub(crate) struct Listing {
    pub plugin: &'static Plugin,
    pub learner: Option<&'static Learner>,
    pub stage: fn(&Sound) -> Stage,
}

const fn listing<T: Listed>() -> Listing {
    Listing { plugin: T::PLUGIN, learner: T::LEARNER, stage: Stage::new::<T> }
}

static LISTINGS: [Listing; 8] = [
    listing::<windharp_filter::Filter>(),
    listing::<windharp_reverb::Reverb>(),
    listing::<windharp_strings::Strings>(),
    listing::<windharp_pluck::Pluck>(),
    listing::<windharp_vocoder::Vocoder>(),
    listing::<windharp_resynth::Resynth>(),
    listing::<windharp_patch::Patch>(),
    listing::<windharp_patch::PatchSynth>(),
];

/// Every plugin.
pub fn plugins() -> impl Iterator<Item = &'static Plugin> {
    LISTINGS.iter().map(|listing| listing.plugin)
}

/// Those that learn, each with what it learns from.
pub(crate) fn learning_plugins() -> String {
    let entry =
        |listing: &Listing| Some(format!("{} ({})", listing.plugin.key, listing.learner?.takes));
    LISTINGS.iter().filter_map(entry).collect::<Vec<_>>().join(", ")
}

/// The plugin that a user means, or an error with the nearest names.
pub fn find_plugin(typed: &str) -> Result<&'static Plugin> {
    Ok(find_listing(typed)?.plugin)
}

pub(crate) fn find_listing(typed: &str) -> Result<&'static Listing> {
    Ok(&LISTINGS[names::find("plugin", typed, plugins().map(|plugin| plugin.key))?])
}
