//! The audio path around an engine.

mod mixer;
mod monitor;
mod processor;

pub use monitor::{Monitor, Readings, Signal};
pub use processor::Processor;

/// The most frames that an engine is given at once.
const CHUNK: usize = 256;
