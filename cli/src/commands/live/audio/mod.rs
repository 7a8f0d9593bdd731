//! Playing a plugin on a device.

mod bridge;
mod callback;
mod clock;
pub mod jack;
pub mod system;

pub use callback::{Heartbeat, Line, Shared};

use anyhow::Result;
use callback::Callback;
use std::any::Any;
use std::sync::Arc;
use windharp_kit::standalone::{Backend, Choices, Layout, Stage};

/// What only the command's options choose.
#[derive(Clone, Copy, Debug)]
pub struct StreamOptions {
    pub layout: Layout,
    pub rate_hz: Option<u32>,
    pub least_input_s: f32,
}

/// A device that plays until this is dropped.
pub struct Playing {
    pub line: Line,
    /// The device, its rate and its period.
    pub about: String,
    /// Why the chosen input is not heard.
    pub input_fault: Option<anyhow::Error>,
    pub streams: Streams,
}

pub enum Streams {
    Jack(jack::Session),
    Other { _kept: Box<dyn Any> },
}

impl Playing {
    pub fn jack(&mut self) -> Option<&mut jack::Session> {
        match &mut self.streams {
            Streams::Jack(session) => Some(session),
            Streams::Other { .. } => None,
        }
    }
}

/// Starts to play. It never falls back to silence.
pub fn open(
    stage: &Stage,
    choices: &Choices,
    options: StreamOptions,
    shared: &Arc<Shared>,
) -> Result<Playing> {
    let start = |rate_hz| Callback::new(stage, rate_hz, shared.clone());
    let on_jack = |client| jack::open(client, options.layout, start);
    match choices.backend {
        Backend::Jack => on_jack(jack::connect(stage.plugin())?),
        Backend::Auto if let Ok(client) = jack::connect(stage.plugin()) => on_jack(client),
        Backend::Auto | Backend::System => system::open(choices, options, start),
        Backend::Dummy => clock::open(choices, options, start),
    }
}

/// Builds the audio thread's side for a rate, and the line to it.
pub(super) trait Start: Fn(u32) -> Result<(Callback, Line)> {}

impl<T: Fn(u32) -> Result<(Callback, Line)>> Start for T {}

fn describe(device: &str, rate_hz: u32, period: Option<u32>) -> String {
    let period = period.map(|frames| {
        format!(", {frames} frames ({:.1} ms)", 1e3 * f64::from(frames) / f64::from(rate_hz))
    });
    format!("{device} at {rate_hz} Hz{}", period.unwrap_or_default())
}
