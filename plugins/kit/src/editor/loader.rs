//! The file dialog, and the work in the background that it leads to.

use super::chooser::{Choice, Chooser};
use crate::Instance;
use crate::instance::Prepared;
use crate::job::{Job, Progress};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use windharp_files::{Error, Result};

type Import = Box<dyn FnOnce(&Path, &Progress) -> Result<String> + Send>;
type Export = Box<dyn FnOnce(&Path) -> Result<()> + Send>;

/// What a file is wanted for.
pub(super) enum Purpose {
    Preset,
    Import(usize, Import),
    Export(Export),
    Picture,
}

pub(super) enum Loaded {
    PresetFile(PathBuf),
    Document { prepared: Prepared, imported: bool, warnings: Vec<Error> },
}

/// Work in the background. Dropping it cancels it, unless it writes a file.
pub(super) struct Task {
    pub doing: String,
    /// The slot that it makes a document for. One that writes a file has none.
    pub slot: Option<usize>,
    pub job: Job<Option<Prepared>>,
    imports: bool,
}

#[derive(Default)]
pub(super) struct Loader {
    dialog: Option<(Chooser, Purpose)>,
    last_folder: Option<PathBuf>,
    pub tasks: Vec<Task>,
    /// A file that the picture asked for.
    pub picked: Option<PathBuf>,
}

impl Loader {
    pub fn ask_to_open(&mut self, kind: &str, purpose: Purpose) {
        self.dialog = Some((Chooser::to_open(kind, self.last_folder.clone()), purpose));
    }

    pub fn ask_to_save(
        &mut self,
        kind: &str,
        offered_name: &str,
        endings: &'static [&'static str],
        purpose: Purpose,
    ) {
        let chooser = Chooser::to_save(kind, self.last_folder.clone(), offered_name, endings);
        self.dialog = Some((chooser, purpose));
    }

    /// Starts on a slot's document, and cancels any earlier work for that slot.
    pub fn make(
        &mut self,
        instance: &Arc<Instance>,
        slot: usize,
        doing: String,
        imports: bool,
        make: impl FnOnce(&Progress) -> Result<String> + Send + 'static,
    ) {
        self.tasks.retain(|task| task.slot != Some(slot));
        let instance = instance.clone();
        let job = Job::start(move |progress| {
            instance.prepare(slot, Some(make(progress)?.into())).map(Some)
        });
        self.tasks.push(Task { doing, slot: Some(slot), job, imports });
    }

    /// Draws the dialog, and returns one thing that has become ready or has failed.
    pub fn update(
        &mut self,
        context: &egui::Context,
        instance: &Arc<Instance>,
    ) -> Result<Option<Loaded>> {
        if let Some((path, purpose)) = self.choose(context) {
            let name = path.file_name().unwrap_or_default().display().to_string();
            match purpose {
                Purpose::Preset => return Ok(Some(Loaded::PresetFile(path))),
                Purpose::Picture => self.picked = Some(path),
                Purpose::Import(slot, import) => {
                    let make = move |progress: &Progress| import(&path, progress);
                    self.make(instance, slot, format!("Reading {name}"), true, make);
                }
                Purpose::Export(write) => self.tasks.push(Task {
                    doing: format!("Writing {name}"),
                    slot: None,
                    job: Job::start(move |_| write(&path).map(|()| None)),
                    imports: false,
                }),
            }
        }
        let mut tasks = self.tasks.iter_mut().enumerate();
        let Some((index, outcome)) =
            tasks.find_map(|(index, task)| Some((index, task.job.poll()?)))
        else {
            return Ok(None);
        };
        let task = self.tasks.remove(index);
        let (imported, warnings) = (task.imports, task.job.take_warnings());
        Ok(outcome?.map(|prepared| Loaded::Document { prepared, imported, warnings }))
    }

    fn choose(&mut self, context: &egui::Context) -> Option<(PathBuf, Purpose)> {
        let (mut chooser, purpose) = self.dialog.take()?;
        let choice = chooser.show(context);
        self.last_folder = Some(chooser.folder().to_owned());
        match choice {
            Choice::File(path) => return Some((path, purpose)),
            Choice::Pending => self.dialog = Some((chooser, purpose)),
            Choice::Cancelled => {}
        }
        None
    }
}
