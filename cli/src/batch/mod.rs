//! One command for a folder or for several files, on all cores.

mod plan;

use crate::console::say;
use crate::input::InputOptions;
use crate::output::Target;
use crate::progress::Bar;
use anyhow::{Result, anyhow, ensure};
use plan::{Plan, Task};
use std::fs;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf, is_separator};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use windharp_files::audio::Kind;
use windharp_files::{Error, is_dash};
use windharp_kit::job::in_parallel;

#[derive(clap::Args, Debug)]
pub(crate) struct BatchOptions {
    /// What to write to a folder or a pipe: wav, aiff, flac, 8svx, slab or raw [default: each
    /// file's own, or wav]
    #[arg(long, value_name = "ENDING")]
    format: Option<Kind>,
    /// How many files to work on at once [default: one for each core]
    #[arg(short, long, value_name = "COUNT")]
    jobs: Option<NonZeroUsize>,
}

/// Whether `output` is a folder for the results, and not the one result.
pub(crate) fn is_batch(inputs: &[PathBuf], output: &Path) -> bool {
    let is_folder = |path: &Path| !is_dash(path) && path.is_dir();
    let to_folder = is_folder(output) || output.to_string_lossy().ends_with(is_separator);
    match inputs {
        [] => false,
        [only] => is_folder(only) || to_folder,
        _ => true,
    }
}

impl BatchOptions {
    pub fn target<'a>(&self, path: &'a Path) -> Target<'a> {
        Target { kind: self.format, ..Target::new(path) }
    }

    /// Does `work` on each input. In a batch, a fault is told at once and stops no other file.
    pub fn for_each(
        &self,
        inputs: &[PathBuf],
        output: &Path,
        reading: &InputOptions,
        work: impl Fn(&Path, Target) -> Result<()> + Sync,
    ) -> Result<()> {
        if !is_batch(inputs, output) {
            return inputs.iter().try_for_each(|input| work(input, self.target(output)));
        }
        let Plan { tasks, faults } = Plan::new(inputs, output, self.format, reading)?;
        let (total, failed) = (tasks.len() + faults.len(), AtomicUsize::new(0));
        let fail = |fault: anyhow::Error| {
            failed.fetch_add(1, Relaxed);
            say(format!("error: {fault:#}"));
        };
        faults.into_iter().for_each(|fault| fail(fault.into()));
        let bar = Bar::of_files(tasks.len());
        in_parallel(&tasks, self.jobs, |task| {
            attempt(task, &work).unwrap_or_else(fail);
            bar.advance(1);
        });
        let failed = failed.load(Relaxed);
        ensure!(failed == 0, "{failed} of {total} files failed");
        Ok(())
    }
}

/// A fault names the input, also if a decoder panics on it.
fn attempt(
    Task { input, output }: &Task,
    work: impl Fn(&Path, Target) -> Result<()>,
) -> Result<()> {
    if let Some(folder) = output.parent() {
        fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
    }
    let outcome = catch_unwind(AssertUnwindSafe(|| work(input, Target::new(output))));
    outcome.unwrap_or_else(|_| Err(anyhow!("it could not be processed"))).map_err(|fault| {
        let name = input.display().to_string();
        if fault.to_string().starts_with(&name) { fault } else { fault.context(name) }
    })
}
