//! Playing by the clock, to no device.

use super::callback::PIECE;
use super::{Playing, Start, StreamOptions, Streams, describe};
use anyhow::Result;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};
use windharp_kit::standalone::Choices;

const USUAL_RATE_HZ: u32 = 48_000;
const USUAL_PERIOD: u32 = 512;

/// The thread, and the channel whose end stops it.
struct Clock(Option<(Sender<()>, JoinHandle<()>)>);

impl Drop for Clock {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            _ = thread.join();
        }
    }
}

pub(super) fn open(
    choices: &Choices,
    options: StreamOptions,
    start: impl Start,
) -> Result<Playing> {
    let rate_hz = options.rate_hz.unwrap_or(USUAL_RATE_HZ);
    let frames = choices.buffer_frames.unwrap_or(USUAL_PERIOD).min(PIECE as u32);
    let ((mut callback, line), (stop, stopped)) = (start(rate_hz)?, channel());
    let thread = std::thread::Builder::new().spawn(move || {
        let mut due = Instant::now();
        let wait =
            |due: Instant| stopped.recv_timeout(due.saturating_duration_since(Instant::now()));
        while wait(due) == Err(RecvTimeoutError::Timeout) {
            callback.main.as_flattened_mut().fill(0.0);
            callback.play(frames as usize, None, std::iter::empty());
            due += Duration::from_secs(frames.into()) / rate_hz;
        }
    })?;
    let streams = Streams::Other { _kept: Box::new(Clock(Some((stop, thread)))) };
    Ok(Playing {
        line,
        about: describe("No device", rate_hz, Some(frames)),
        input_fault: None,
        streams,
    })
}
