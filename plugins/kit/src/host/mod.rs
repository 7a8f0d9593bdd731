//! The plugin as CLAP, VST3 and standalone, through nice-plug.

mod gestures;
pub mod layer;
mod layouts;
#[cfg(windows)]
mod ole;
mod params;
mod pickup;
mod player;
pub(crate) mod stage;
mod state;
mod window;
#[cfg(target_os = "linux")]
mod window_thread;
mod wrapper;
#[cfg(target_os = "linux")]
mod x11;
#[cfg(target_os = "linux")]
mod xdnd;

pub use crate::upgrade::FORMAT as STATE_FORMAT;
pub use layouts::Category;
pub use wrapper::{Wrapper, start_with};
