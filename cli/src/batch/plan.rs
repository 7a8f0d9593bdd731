//! Which files a batch reads, and what it calls each result.

use crate::input::InputOptions;
use crate::output::resolved;
use crate::warn;
use anyhow::{Result, ensure};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use windharp_files::audio::Kind;
use windharp_files::{Error, is_dash, is_pipe};
use windharp_kit::disk;

/// A file with one of these endings, or with one that is written, is meant as audio.
const OTHER_AUDIO_ENDINGS: [&str; 14] = [
    "aac", "ape", "au", "bwf", "caf", "m4a", "m4b", "mp3", "oga", "ogg", "opus", "w64", "wma", "wv",
];

pub(super) struct Task {
    pub input: PathBuf,
    pub output: PathBuf,
}

#[derive(Default)]
pub(super) struct Plan {
    /// No two have one output, and none replaces the input of another.
    pub tasks: Vec<Task>,
    pub faults: Vec<Error>,
}

impl Plan {
    pub fn new(
        inputs: &[PathBuf],
        folder: &Path,
        kind: Option<Kind>,
        reading: &InputOptions,
    ) -> Result<Self> {
        ensure!(
            !inputs.iter().any(|input| is_pipe(input)) && !is_dash(folder),
            "a pipe carries one sound, so it does not go with a folder or several files"
        );
        let is_folder = folder.is_dir() || !folder.exists() && Kind::named_by(folder).is_none();
        ensure!(
            is_folder,
            "{}: for a folder or several files, OUT must be a folder",
            folder.display()
        );
        let mut walk =
            Walk { reading, results: folder.canonicalize().ok(), found: Self::default() };
        for input in inputs {
            if input.is_dir() {
                walk.enter(input, folder);
            } else {
                let output = folder.join(input.file_name().unwrap_or_default());
                walk.found.tasks.push(Task { input: input.clone(), output });
            }
        }
        let Self { tasks, faults } = &walk.found;
        ensure!(tasks.len() + faults.len() > 0, "{}: it holds no audio files", inputs[0].display());
        Ok(walk.found.with_endings(kind))
    }

    /// `take.mp3` gives `take.wav`, or `take.mp3.wav` if another file has that name.
    fn with_endings(mut self, asked: Option<Kind>) -> Self {
        let new_kind = |task: &Task| {
            let own = Kind::named_by(&task.input);
            Some(asked.or(own).unwrap_or(Kind::WAV)).filter(|kind| Some(*kind) != own)
        };
        let mut tasks = std::mem::take(&mut self.tasks);
        // Overlapping patterns give a file twice.
        let mut listed = HashSet::new();
        tasks.retain(|task| listed.insert((resolved(&task.input), task.output.clone())));
        let sources: HashSet<PathBuf> = listed.into_iter().map(|(input, _)| input).collect();
        tasks.sort_by_key(|task| new_kind(task).is_some());
        let mut taken = HashSet::new();
        for task in tasks {
            let names = match new_kind(&task).map(Kind::ending) {
                Some(new) => {
                    vec![task.output.with_extension(new), task.output.with_added_extension(new)]
                }
                None => vec![task.output.clone()],
            };
            let is_free = |name: &PathBuf| {
                let place = resolved(name);
                // Many disks do not tell capitals from small letters.
                (place == resolved(&task.input) || !sources.contains(&place))
                    && taken.insert(place.to_string_lossy().to_lowercase())
            };
            match names.into_iter().find(is_free) {
                Some(output) => self.tasks.push(Task { output, ..task }),
                None => {
                    let cause =
                        format!("another file of the batch has the name {}", task.output.display());
                    self.faults.push(Error::new(cause).in_file(&task.input));
                }
            }
        }
        self
    }
}

struct Walk<'a> {
    reading: &'a InputOptions,
    /// The folder of results, which may lie inside the one that is read.
    results: Option<PathBuf>,
    found: Plan,
}

impl Walk<'_> {
    fn enter(&mut self, from: &Path, to: &Path) {
        let inputs = match disk::visible_in(from) {
            Ok(inputs) => inputs,
            Err(error) => return self.found.faults.push(error),
        };
        for input in inputs {
            let output = to.join(input.file_name().unwrap_or_default());
            if !input.is_dir() {
                match self.objection(&input) {
                    Some(cause) => warn(format!("{}: left out, as {cause}", input.display())),
                    None => self.found.tasks.push(Task { input, output }),
                }
            } else if input.is_symlink() {
                warn(format!("{}: left out, as it is a link to a folder", input.display()));
            } else if Some(resolved(&input)) != self.results {
                self.enter(&input, &output);
            }
        }
    }

    /// Why a file in a folder is no part of the batch. One that is named as audio always is.
    fn objection(&self, file: &Path) -> Option<&'static str> {
        let is_named_audio =
            Kind::named_by(file).is_some() || disk::has_ending(file, &OTHER_AUDIO_ENDINGS);
        if is_pipe(file) {
            Some("it is a pipe")
        } else if self.reading.is_raw() {
            (Kind::named_by(file) != Some(Kind::RAW)).then_some("--raw takes only .raw and .pcm")
        } else {
            (!is_named_audio && self.reading.open(file).is_err()).then_some("it is not audio")
        }
    }
}
