//! Learning a sound from recordings, which the editor and `windharp learn` share.

use crate::job::Progress;
use crate::{Sound, disk};
use std::path::{Path, PathBuf};
use windharp_files::audio::Reader;
use windharp_files::{Error, Result, refuse};

const CHUNK_FRAMES: usize = 1 << 14;
/// Enough for third-order ambisonics.
const MOST_CHANNELS: usize = 16;
/// What comes with a library of samples, and is passed over without a word.
const COMPANION_ENDINGS: [&str; 15] = [
    "asd", "db", "htm", "html", "ini", "jpeg", "jpg", "json", "md", "nfo", "pdf", "png", "rtf",
    "sfz", "txt",
];
const COMPANION_NAMES: [&str; 4] = ["copying", "licence", "license", "readme"];

/// How a plugin learns. It offers this as [`crate::Listed::LEARNER`].
#[derive(Clone, Copy, Debug)]
pub struct Learner {
    /// What it learns from, to stand in a sentence, such as `an impulse response`.
    pub takes: &'static str,
    /// The most files that it takes at once. Above one, a folder stands for the recordings in it.
    pub most_recordings: usize,
    /// Changes `sound` to match one or more files. It runs in the background.
    pub learn: fn(files: &[PathBuf], sound: &mut Sound, &Progress) -> Result<()>,
}

impl Learner {
    /// `current` as changed by these files and folders, and named after them.
    pub fn run(&self, paths: &[PathBuf], current: &Sound, progress: &Progress) -> Result<Sound> {
        let mut files = Vec::new();
        for path in paths {
            if self.takes_several() && path.is_dir() {
                files.extend(recordings_in(path, progress)?);
            } else {
                files.push(path.clone());
            }
        }
        match (files.len(), self.most_recordings) {
            (0, _) => refuse!("there is no recording to learn from; give {}", self.takes),
            (count, most) if count <= most => {}
            (count, 1) => refuse!("it learns from one file, {}, not from {count}", self.takes),
            (count, most) => refuse!("it learns from up to {most} files, not from {count}"),
        }
        let mut sound = Sound { name: name_for(paths), ..current.clone() };
        (self.learn)(&files, &mut sound, progress)?;
        Ok(sound)
    }

    pub(crate) fn takes_several(&self) -> bool {
        self.most_recordings > 1
    }
}

/// That of a single file or folder, or else of the folder that holds the first.
fn name_for(paths: &[PathBuf]) -> String {
    let first = std::path::absolute(&paths[0]).unwrap_or_default();
    let name = match paths.len() {
        1 if first.is_dir() => first.file_name(),
        1 => first.file_stem(),
        _ => first.parent().and_then(Path::file_name),
    };
    name.map_or("Learned".into(), |name| name.to_string_lossy().into_owned())
}

/// In the order of their names. A file that is no audio is left out, with a warning if it may be meant as one.
fn recordings_in(folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    let mut files = disk::visible_in(folder)?;
    files.retain(|file| {
        let leave_out = |error: &Error| {
            if !is_companion(file) {
                progress.leave_out(error);
            }
        };
        file.is_file() && Reader::open(file).inspect_err(leave_out).is_ok()
    });
    Ok(files)
}

fn is_companion(file: &Path) -> bool {
    let (part, known) = match file.extension() {
        Some(ending) => (ending, &COMPANION_ENDINGS[..]),
        None => (file.file_name().unwrap_or_default(), &COMPANION_NAMES[..]),
    };
    known.iter().any(|known| part.eq_ignore_ascii_case(known))
}

/// An audio file in memory.
#[derive(Clone, Debug)]
pub struct Recording {
    /// The samples of each channel.
    pub channels: Vec<Vec<f32>>,
    /// The rate that the file has. Above half of this, it says nothing.
    pub source_rate_hz: u32,
}

impl Recording {
    /// Reads a file at `rate_hz`, and refuses one that is too long. What it forgives is a warning.
    pub fn read(path: &Path, rate_hz: u32, longest_s: u32, progress: &Progress) -> Result<Self> {
        let refusal = |cause: String| Err(Error::new(cause).in_file(path));
        let too_long = || refusal(format!("it is longer than the limit of {longest_s} s"));
        let reader = Reader::open(path)?;
        let (source_rate_hz, width) = (reader.format().rate_hz, reader.format().channels);
        if width > MOST_CHANNELS {
            return refusal(format!("it has {width} channels, and the limit is {MOST_CHANNELS}"));
        }
        let mut reader = reader.at_rate(rate_hz)?;
        let most_frames = u64::from(longest_s) * u64::from(rate_hz);
        let mut channels = vec![Vec::new(); width];
        loop {
            if reader.frames().unwrap_or(0).max(channels[0].len() as u64) > most_frames {
                return too_long();
            }
            let samples = reader.read(CHUNK_FRAMES)?;
            if samples.is_empty() {
                break;
            }
            for (index, channel) in channels.iter_mut().enumerate() {
                channel.extend(samples[index..].iter().step_by(width));
            }
            progress.advance_to(progress.share())?;
        }
        reader.warnings().for_each(|warning| progress.warn(warning));
        Ok(Self { channels, source_rate_hz })
    }

    /// The mean of the channels.
    pub fn mono(&self) -> Vec<f32> {
        let frames = 0..self.channels.first().map_or(0, Vec::len);
        let sum = |frame: usize| self.channels.iter().map(|channel| channel[frame]).sum::<f32>();
        frames.map(|frame| sum(frame) / self.channels.len() as f32).collect()
    }
}
