//! What a CLAP plugin can ask of this host.

use crate::format::Inbox;
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;
use std::cell::Cell;
use std::sync::Arc;

thread_local!(static PROCESSING: Cell<bool> = const { Cell::new(false) });

/// Runs `work` as the audio thread, which the main one may stand in for.
pub(super) fn as_audio_thread<T>(work: impl FnOnce() -> T) -> T {
    PROCESSING.set(true);
    let result = work();
    PROCESSING.set(false);
    result
}

/// The host's side of CLAP.
#[derive(Clone)]
pub(super) struct Callbacks(pub Arc<Inbox>);

impl HostHandlers for Callbacks {
    type Shared<'a> = Self;
    type MainThread<'a> = Self;
    type AudioProcessor<'a> = Self;

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostThreadCheck>().register::<HostGui>();
        builder.register::<HostState>().register::<HostTail>();
    }
}

/// This host calls back after every take, whether or not it is asked to.
impl SharedHandler<'_> for Callbacks {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl MainThreadHandler<'_> for Callbacks {}

impl AudioProcessorHandler<'_> for Callbacks {}

/// Without this the framework asks Rust, which allocates once for a thread.
impl HostThreadCheckImpl for Callbacks {
    fn is_main_thread(&self) -> bool {
        !PROCESSING.get() && self.0.is_main_thread()
    }

    fn is_audio_thread(&self) -> bool {
        PROCESSING.get()
    }
}

impl HostStateImpl for Callbacks {
    fn mark_dirty(&self) {
        self.0.on_main_thread().dirty_marks += 1;
    }
}

impl HostTailImpl for Callbacks {
    fn changed(&mut self) {
        self.0.on_any_thread().tail_changes += 1;
    }
}

impl HostGuiImpl for Callbacks {
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.0.on_any_thread().wanted_size = Some([size.width, size.height]);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}
}
