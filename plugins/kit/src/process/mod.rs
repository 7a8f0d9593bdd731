//! The audio path around an engine.

mod monitor;
mod processor;

pub use monitor::{Monitor, Signal};
pub use processor::Processor;
