//! The file dialog, and documents that are made in the background.

use super::chooser::{Choice, Chooser};
use crate::instance::Prepared;
use crate::job::{Job, Progress};
use crate::{Instance, Plugin};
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
    dialog: Option<(Chooser, Target, String)>,
    last_folder: Option<PathBuf>,
    job: Option<(String, Job<Prepared>)>,
    importing: bool,
    /// A file that the picture asked for.
    pub picked: Option<PathBuf>,
}

impl Loader {
    pub fn ask(&mut self, target: Target, plugin: &Plugin) {
        let kind = match target {
            Target::Preset => "preset",
            Target::Slot(slot) => plugin.slots[slot].id,
            Target::Picture(kind) => kind,
        };
        let title = format!("Open a file: {kind}");
        self.dialog = Some((Chooser::new(self.last_folder.clone()), target, title));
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
        match self.choose(context) {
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

    fn choose(&mut self, context: &egui::Context) -> Option<(PathBuf, Target)> {
        let (mut chooser, target, title) = self.dialog.take()?;
        let choice = chooser.show(context, &title);
        self.last_folder = Some(chooser.folder().to_owned());
        match choice {
            Choice::File(path) => return Some((path, target)),
            Choice::Pending => self.dialog = Some((chooser, target, title)),
            Choice::Cancelled => {}
        }
        None
    }
}
