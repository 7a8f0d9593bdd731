//! Ending without a draft on the disk when the command is told to stop.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use windharp_files::abandon_drafts;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// What Ctrl-C does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CtrlC {
    Exits,
    /// The first is left for [`take_interruption`], and a second one exits.
    Interrupts,
}

impl CtrlC {
    fn exits(self) -> bool {
        self == Self::Exits || INTERRUPTED.swap(true, Relaxed)
    }
}

/// Whether Ctrl-C has been pressed since the last call.
pub(crate) fn take_interruption() -> bool {
    INTERRUPTED.swap(false, Relaxed)
}

/// Handles the signals that end a program.
#[cfg(unix)]
pub(crate) fn watch(ctrl_c: CtrlC) -> anyhow::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    let hang_up = (!is_under_nohup()).then_some(SIGHUP);
    let mut signals =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM].into_iter().chain(hang_up))?;
    std::thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGINT || ctrl_c.exits()) {
            // A shell leaves its loop only if the signal itself has ended the command.
            abandon_drafts(|| _ = signal_hook::low_level::emulate_default_handler(signal));
        }
    })?;
    Ok(())
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_under_nohup() -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

/// Handles the console's requests to stop.
#[cfg(not(unix))]
pub(crate) fn watch(ctrl_c: CtrlC) -> anyhow::Result<()> {
    /// What a shell reports for a process that Ctrl-C has ended.
    const INTERRUPTED_STATUS: i32 = 130;

    Ok(ctrlc::set_handler(move || {
        if ctrl_c.exits() {
            abandon_drafts(|| std::process::exit(INTERRUPTED_STATUS));
        }
    })?)
}
