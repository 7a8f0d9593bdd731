//! The file dialog, and documents that are made in the background.

use crate::instance::Prepared;
use crate::job::{Job, Progress};
use crate::{Instance, Plugin};
use egui::{Align2, Vec2};
use egui_file_dialog::FileDialog;
use std::path::PathBuf;
use std::sync::Arc;
use windharp_files::Result;

/// What a file is wanted for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Target {
    Preset,
    Slot(usize),
    Picture(&'static str),
}

pub(super) enum Loaded {
    PresetFile(PathBuf),
    Document { prepared: Result<Prepared>, imported: bool },
}

#[derive(Default)]
pub(super) struct Loader {
    /// Kept between uses, so that it opens where it was last.
    dialog: Option<(Box<FileDialog>, Target)>,
    job: Option<(String, Job<Prepared>)>,
    importing: bool,
    /// A file that the picture asked for.
    pub picked: Option<PathBuf>,
}

impl Loader {
    pub fn ask(&mut self, target: Target, plugin: &Plugin) {
        let new = || {
            FileDialog::new().default_size([720.0, 380.0]).anchor(Align2::CENTER_CENTER, Vec2::ZERO)
        };
        let mut dialog = self.dialog.take().map_or_else(|| Box::new(new()), |(dialog, _)| dialog);
        let kind = match target {
            Target::Preset => "preset",
            Target::Slot(slot) => plugin.slots[slot].id,
            Target::Picture(kind) => kind,
        };
        dialog.config_mut().title = Some(format!("Open a file: {kind}"));
        dialog.pick_file();
        self.dialog = Some((dialog, target));
    }

    /// Starts a job, and cancels any other.
    pub fn start(
        &mut self,
        instance: &Arc<Instance>,
        slot: usize,
        doing: &str,
        make: impl FnOnce(&Progress) -> Result<String> + Send + 'static,
    ) {
        let instance = instance.clone();
        let work = move |progress: &Progress| instance.prepare(slot, Some(make(progress)?.into()));
        self.job = Some((doing.to_owned(), Job::start(work)));
        self.importing = false;
    }

    pub fn cancel(&mut self) {
        self.job = None;
    }

    /// What is being done, and the share that is done.
    pub fn progress(&self) -> Option<(&str, f32)> {
        self.job.as_ref().map(|(doing, job)| (doing.as_str(), job.share()))
    }

    /// Draws the dialog, and returns what has become ready.
    pub fn update(&mut self, context: &egui::Context, instance: &Arc<Instance>) -> Option<Loaded> {
        let picked = self.dialog.as_mut().and_then(|(dialog, target)| {
            dialog.update(context);
            Some((dialog.take_picked()?, *target))
        });
        match picked {
            Some((path, Target::Preset)) => return Some(Loaded::PresetFile(path)),
            Some((path, Target::Slot(slot))) => {
                let doing = format!("Reading {}", path.file_name().unwrap_or_default().display());
                let import = instance.plugin.slots[slot].import;
                self.start(instance, slot, &doing, move |progress| import(&path, progress));
                self.importing = true;
            }
            Some((path, Target::Picture(_))) => self.picked = Some(path),
            None => {}
        }
        let prepared = self.job.as_mut()?.1.poll()?;
        self.job = None;
        Some(Loaded::Document { prepared, imported: self.importing })
    }
}
