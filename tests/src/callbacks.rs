//! What a plugin can ask of this host.

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;
use std::cell::Cell;
use std::sync::Mutex;

thread_local!(static PROCESSING: Cell<bool> = const { Cell::new(false) });

/// Runs `work` as the audio thread. At any other time, a thread counts as the main one.
pub(crate) fn as_audio_thread<T>(work: impl FnOnce() -> T) -> T {
    PROCESSING.set(true);
    let result = work();
    PROCESSING.set(false);
    result
}

/// The host's side of CLAP.
#[derive(Default)]
pub(crate) struct Callbacks {
    /// The latest size that the editor has asked for.
    pub wanted_size: Mutex<Option<[u32; 2]>>,
}

impl HostHandlers for Callbacks {
    type Shared<'a> = Self;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostThreadCheck>().register::<HostGui>();
    }
}

/// This host calls back after every take, whether or not it is asked to.
impl SharedHandler<'_> for Callbacks {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

/// Without this the framework asks Rust, which allocates once for a thread.
impl HostThreadCheckImpl for Callbacks {
    fn is_main_thread(&self) -> bool {
        !PROCESSING.get()
    }

    fn is_audio_thread(&self) -> bool {
        PROCESSING.get()
    }
}

impl HostGuiImpl for Callbacks {
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.wanted_size.lock().expect("no holder panics") = Some([size.width, size.height]);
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
