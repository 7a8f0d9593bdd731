//! The file dialog, and the work in the background that it leads to.

use super::chooser::{Choice, Chooser};
use super::places;
use crate::instance::Prepared;
use crate::job::{Job, Progress};
use crate::learn::Learner;
use crate::preset::List;
use crate::{Instance, Sound};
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
    Learn(&'static Learner),
}

pub(super) enum Loaded {
    PresetFile(PathBuf),
    Recording(&'static Learner, PathBuf),
    Document {
        prepared: Prepared,
        imported: bool,
    },
    /// With the documents that the learning changed.
    Learned(Sound, Vec<Prepared>),
}

#[derive(Clone, Copy, PartialEq)]
enum Product {
    Document(usize),
    Sound,
    File,
}

/// Work in the background. Dropping it cancels it, unless it writes a file.
pub(super) struct Task {
    pub doing: String,
    pub job: Job<Option<Loaded>>,
    product: Product,
}

impl Task {
    pub fn can_be_cancelled(&self) -> bool {
        self.product != Product::File
    }
}

#[derive(Default)]
pub(super) struct Loader {
    dialog: Option<(Chooser, Purpose)>,
    /// Where this editor's dialog last stood, even if it was cancelled.
    last_folder: Option<PathBuf>,
    recent_folders: List,
    pub tasks: Vec<Task>,
    /// A file that the picture asked for.
    pub picked: Option<PathBuf>,
    /// What finished work has forgiven.
    pub warnings: Vec<Error>,
}

impl Loader {
    pub fn new(recent_folders: List) -> Self {
        Self { recent_folders, ..Self::default() }
    }

    pub fn ask_to_open(&mut self, kind: &str, purpose: Purpose) {
        let mut chooser =
            Chooser::to_open(kind, self.last_folder.clone(), places::recent(&self.recent_folders));
        chooser.takes_folder =
            matches!(purpose, Purpose::Learn(learner) if learner.takes_several());
        self.dialog = Some((chooser, purpose));
    }

    pub fn ask_to_save(
        &mut self,
        kind: &str,
        offered_name: &str,
        endings: &'static [&'static str],
        purpose: Purpose,
    ) {
        let (folder, recent) = (self.last_folder.clone(), places::recent(&self.recent_folders));
        let chooser = Chooser::to_save(kind, folder, recent, offered_name, endings);
        self.dialog = Some((chooser, purpose));
    }

    /// Starts on a slot's document, and cancels any earlier work for that slot.
    pub fn make(
        &mut self,
        instance: &Arc<Instance>,
        slot: usize,
        doing: String,
        imported: bool,
        make: impl FnOnce(&Progress) -> Result<String> + Send + 'static,
    ) {
        let instance = instance.clone();
        self.start(Product::Document(slot), doing, move |progress| {
            let prepared = instance.prepare(slot, Some(make(progress)?.into()))?;
            Ok(Some(Loaded::Document { prepared, imported }))
        });
    }

    /// Starts to learn, and cancels any earlier learning.
    pub fn learn(
        &mut self,
        instance: &Arc<Instance>,
        learner: &'static Learner,
        paths: Vec<PathBuf>,
        current: Sound,
    ) {
        let instance = instance.clone();
        let doing = match &paths[..] {
            [path] => format!("Learning {}", path.file_name().unwrap_or_default().display()),
            _ => format!("Learning {} files", paths.len()),
        };
        self.start(Product::Sound, doing, move |progress| {
            let sound = learner.run(&paths, &current, progress)?;
            let prepared = (0..sound.documents.len())
                .filter(|&slot| sound.documents[slot] != current.documents[slot])
                .map(|slot| instance.prepare(slot, sound.documents[slot].clone()))
                .collect::<Result<_>>()?;
            Ok(Some(Loaded::Learned(sound, prepared)))
        });
    }

    fn start(
        &mut self,
        product: Product,
        doing: String,
        work: impl FnOnce(&Progress) -> Result<Option<Loaded>> + Send + 'static,
    ) {
        self.tasks.retain(|task| task.product != product || !task.can_be_cancelled());
        self.tasks.push(Task { doing, job: Job::start(work), product });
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
                Purpose::Learn(learner) => return Ok(Some(Loaded::Recording(learner, path))),
                Purpose::Export(write) => {
                    let work = move |_: &Progress| write(&path).map(|()| None);
                    self.start(Product::File, format!("Writing {name}"), work);
                }
            }
        }
        let mut tasks = self.tasks.iter_mut().enumerate();
        let Some((index, outcome)) =
            tasks.find_map(|(index, task)| Some((index, task.job.poll()?)))
        else {
            return Ok(None);
        };
        self.warnings.extend(self.tasks.remove(index).job.take_warnings());
        outcome
    }

    fn choose(&mut self, context: &egui::Context) -> Option<(PathBuf, Purpose)> {
        let (mut chooser, purpose) = self.dialog.take()?;
        let choice = chooser.show(context);
        self.last_folder = Some(chooser.folder().to_owned());
        match choice {
            Choice::File(path) => {
                let folder = path.parent().filter(|_| !path.is_dir()).unwrap_or(&path);
                places::remember(&self.recent_folders, folder);
                self.last_folder = Some(folder.to_owned());
                return Some((path, purpose));
            }
            Choice::Pending => self.dialog = Some((chooser, purpose)),
            Choice::Cancelled => {}
        }
        None
    }
}
