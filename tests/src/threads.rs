//! Telling a plugin which thread it is on.

use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;
use std::cell::Cell;

thread_local!(static PROCESSING: Cell<bool> = const { Cell::new(false) });

/// Runs `work` as the audio thread. At any other time, a thread counts as the main one.
pub(crate) fn as_audio_thread<T>(work: impl FnOnce() -> T) -> T {
    PROCESSING.set(true);
    let result = work();
    PROCESSING.set(false);
    result
}

/// The host's side of CLAP. Without it the framework asks Rust, which allocates once for a thread.
pub(crate) struct Threads;

impl HostHandlers for Threads {
    type Shared<'a> = Self;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostThreadCheck>();
    }
}

/// This host calls back after every take, whether or not it is asked to.
impl SharedHandler<'_> for Threads {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostThreadCheckImpl for Threads {
    fn is_main_thread(&self) -> bool {
        !PROCESSING.get()
    }

    fn is_audio_thread(&self) -> bool {
        PROCESSING.get()
    }
}
