//! Showing how far slow work has come.

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use std::sync::LazyLock;
use std::time::Duration;
use windharp_kit::job::Job;

const SHARE_STEPS: u64 = 1000;

/// The files of a batch have a line each.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Lets `print` write a line above the bars.
pub(crate) fn with_bars_hidden(print: impl FnOnce()) {
    BARS.suspend(print);
}

/// A progress bar on standard error, if that is a terminal. It clears itself when it is dropped.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    pub fn new(doing: &str, steps: Option<u64>) -> Self {
        let template = match steps {
            Some(_) => "{msg} {bar:40} {percent}%, {eta} left",
            None => "{msg} {spinner} {elapsed}",
        };
        Self::styled(doing, steps, template)
    }

    /// A bar that counts the files of a batch.
    pub fn of_files(count: usize) -> Self {
        let bar = Self::styled("Files", Some(count as u64), "{msg} {bar:40} {pos} of {len}");
        bar.0.tick();
        bar
    }

    fn styled(doing: &str, steps: Option<u64>, template: &str) -> Self {
        let style = ProgressStyle::with_template(template).expect("the templates are fixed");
        let bar = BARS.add(steps.map_or_else(ProgressBar::new_spinner, ProgressBar::new));
        Self(
            bar.with_style(style)
                .with_message(doing.to_owned())
                .with_finish(ProgressFinish::AndClear),
        )
    }

    pub fn advance(&self, steps: u64) {
        self.0.inc(steps);
    }

    /// A bar for work that knows only the share of it that is done.
    pub fn of_share(doing: &'static str) -> Self {
        Self::new(doing, Some(SHARE_STEPS))
    }

    pub fn set_share(&self, share: f32) {
        let step = (share * SHARE_STEPS as f32) as u64;
        // Moving the bar reads the clock, and analysis reports very often.
        if step != self.0.position() {
            self.0.set_position(step);
        }
    }
}

/// Shows a job's progress until it ends, and then its warnings.
pub(crate) fn wait_for<T: Send + 'static>(
    doing: &'static str,
    mut job: Job<T>,
) -> anyhow::Result<T> {
    let bar = Bar::of_share(doing);
    let outcome = loop {
        match job.poll() {
            Some(outcome) => break outcome,
            None => bar.set_share(job.share()),
        }
        std::thread::sleep(Duration::from_millis(2));
    };
    drop(bar);
    job.take_warnings().into_iter().for_each(crate::warn);
    Ok(outcome?)
}
