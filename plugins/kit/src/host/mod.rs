//! The plugin as CLAP, VST3 and standalone, through nice-plug.

mod lanes;
mod layouts;
mod params;
mod state;
mod window;
mod wrapper;
#[cfg(target_os = "linux")]
mod x11;

pub use layouts::Category;
pub use state::FORMAT as STATE_FORMAT;
pub use wrapper::{Wrapper, start_with};

/// Defines the CLAP and VST3 entry points for one or more [`crate::Listed`] types.
///
/// They are global symbols, so this goes in a library crate of its own that nothing else links.
#[macro_export]
macro_rules! export {
    ($($listed:ty),+) => {
        #[allow(missing_docs, unsafe_code, clippy::undocumented_unsafe_blocks)]
        mod entry_points {
            nice_plug::nice_export_clap!($($crate::host::Wrapper<$listed>),+);
            nice_plug::nice_export_vst3!($($crate::host::Wrapper<$listed>),+);
        }
    };
}
