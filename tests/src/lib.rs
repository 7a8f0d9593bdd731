//! A small CLAP and VST3 host, which loads the built bundles as a DAW does.

mod block;
mod calls;
mod clap;
mod format;
mod guard;
mod hosted;
mod setup;
mod state;
mod stream;
mod take;
mod vst3;

pub use calls::make_any_calls;
pub use format::{Format, ParamInfo, Subject, Told};
pub use guard::count_allocator_calls;
pub use hosted::Hosted;
pub use setup::{Layout, Setup, Wire};
pub use state::State;
pub use stream::{Flush, Played};
pub use take::{Cue, Shade, Take};

use std::path::{Path, PathBuf};
use windharp_core::random::Random;
use windharp_kit::preset::Library;
use windharp_kit::{Plugin, Sound};

const NAME: &str = "Windharp test host";

/// The workspace's folder.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("this crate is a folder of the workspace")
}

/// Where `cargo xtask bundle` puts a plugin's CLAP. A bundle is named for the first of its plugins.
pub fn bundle_of(plugin: &Plugin) -> PathBuf {
    let target = root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()));
    let first_word = plugin.short_name().split(' ').next().unwrap_or_default();
    target.join("bundled").join(format!("Windharp {first_word}.clap"))
}

/// Keeps a library loaded. With MinGW, Rust takes indexes of thread-local storage at each load and
/// never returns them, and a process has about a thousand. Releases are built with MSVC, which needs none.
fn pin_under_mingw(library: &Path) -> anyhow::Result<()> {
    if cfg!(all(windows, target_env = "gnu")) {
        // SAFETY: loading runs the library's own code, and this library is Windharp's.
        #[allow(unsafe_code)]
        std::mem::forget(unsafe { libloading::Library::new(library) }?);
    }
    Ok(())
}

/// The sound of each factory preset.
pub fn factory_sounds(plugin: &'static Plugin) -> Vec<Sound> {
    let load = |entry: windharp_kit::preset::Entry| {
        entry
            .apply(plugin, &Sound::new(plugin))
            .unwrap_or_else(|error| panic!("{}: {error}", entry.name))
    };
    Library::new(plugin).factory().into_iter().map(load).collect()
}

/// A random index into `count` things.
pub fn below(random: &mut Random, count: usize) -> usize {
    random.bits() as usize % count.max(1)
}
