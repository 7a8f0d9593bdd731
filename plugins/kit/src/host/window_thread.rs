//! Waiting for the thread that a window has under X11.
//!
//! The window layer tells it to stop and seldom waits. A host that quits right after closing an
//! editor would then take OpenGL away from under that thread, and crash.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

/// A thread that hangs must not hang the host.
const PATIENCE: Duration = Duration::from_secs(3);

thread_local! {
    static LIFE: Cell<Option<Life>> = const { Cell::new(None) };
}

/// Nothing is ever sent. The channel closes when this is dropped.
pub(super) struct Life {
    _sender: Sender<()>,
}

pub(super) struct End(Receiver<()>);

pub(super) fn watch() -> (Life, End) {
    let (_sender, receiver) = channel();
    (Life { _sender }, End(receiver))
}

impl Life {
    /// Makes it last as long as the calling thread.
    pub fn tie_to_this_thread(self) {
        LIFE.set(Some(self));
    }
}

impl End {
    pub fn wait(&self) {
        _ = self.0.recv_timeout(PATIENCE);
    }
}
