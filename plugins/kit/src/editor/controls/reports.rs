//! The editor's failures, which stay in the banner until a later change succeeds.

use super::Controls;
use std::cell::Cell;
use windharp_files::Error;

#[derive(Default)]
pub(super) struct Reported {
    /// What this editor last put in the banner.
    text: Cell<Option<String>>,
    /// Whether what is changed now belongs to the deed that failed, as when a drop is half taken.
    is_fresh: Cell<bool>,
}

impl Controls {
    /// Shows a failure in the banner.
    pub fn report(&self, error: &Error) {
        self.report_all(std::slice::from_ref(error));
    }

    pub(super) fn report_all(&self, errors: &[Error]) {
        if !errors.is_empty() {
            let text = errors.iter().map(Error::to_string).collect::<Vec<_>>().join("\n");
            *self.instance.notice() = Some(text.clone());
            self.reported.text.set(Some(text));
            self.reported.is_fresh.set(true);
        }
    }

    /// A deed ends with its frame, or with its work in the background.
    pub(super) fn age_report(&self) {
        self.reported.is_fresh.update(|is_fresh| is_fresh && self.is_busy());
    }

    /// Takes an earlier deed's failure from the banner. One of the host's stays.
    pub(super) fn withdraw_report(&self) {
        if !self.reported.is_fresh.get()
            && let Some(text) = self.reported.text.take()
        {
            self.instance.notice().take_if(|notice| *notice == text);
        }
    }
}
