//! Models of sounds: Windharp's own file, SDIF, SPEAR's text, and analysis straight from an audio file.
//!
//! ```
//! use windharp_core::sms::{Options, Sound, analyze};
//! use windharp_files::model;
//!
//! let tone = (0..24_000).map(|frame| 0.5 * (frame as f32 * 0.0576).sin()).collect();
//! let analysed = analyze(Sound::mono(tone, 48_000), &Options::default(), |_| true)?;
//! let bytes = model::encode(&analysed);
//! assert!(bytes.len() < 4000);
//! assert_eq!(model::decode(&bytes)?.about(), analysed.about());
//! # Ok::<(), windharp_files::Error>(())
//! ```

mod armour;
mod bits;
mod container;
mod excerpt;
mod frames;
mod recording;
pub mod sdif;
pub mod sfz;
mod tracks;
mod transients;

pub use armour::{from_text, to_text};
pub use container::{crc32, decode, encode};
pub use excerpt::Excerpt;

use crate::pending::open_source;
use crate::{Error, Result, refuse, write_whole};
use recording::Use;
use std::io::Read;
use std::path::Path;
use windharp_core::sms::{Model, Options};

/// What the names of the files that [`save`] writes end in, with Windharp's own first.
pub const ENDINGS: [&str; 2] = ["whmodel", SDIF_ENDING];
const SDIF_ENDING: &str = "sdif";
/// No model of a legal length makes a larger file.
const MOST_BYTES: u64 = 320 << 20;
/// So many bytes tell what a file is.
const SNIFFED_BYTES: u64 = 128;

/// A model, and what was forgiven or left out on the way.
#[derive(Debug)]
pub struct Loaded {
    /// The model.
    pub model: Model,
    /// Whether the file was a recording, so that the options applied.
    pub analysed: bool,
    /// Each is one line that names the file.
    pub warnings: Vec<Error>,
}

/// Reads a model file, an SDIF file or SPEAR's text, or analyses a recording. The content tells which it is.
///
/// `report` is told the share that is done, and cancels by returning false.
pub fn load(path: &Path, options: &Options, report: impl FnMut(f32) -> bool) -> Result<Loaded> {
    load_for(Use::Whole, &Excerpt::whole(path), options, report)
}

/// The same for playing from keys: a recording loses the silence before it.
///
/// One that lasts more than `longest_s` is faded out there, with a warning.
pub fn load_note(
    excerpt: &Excerpt,
    options: &Options,
    longest_s: Option<u32>,
    report: impl FnMut(f32) -> bool,
) -> Result<Loaded> {
    load_for(Use::Note { longest_s }, excerpt, options, report)
}

fn load_for(
    purpose: Use,
    excerpt: &Excerpt,
    options: &Options,
    report: impl FnMut(f32) -> bool,
) -> Result<Loaded> {
    let path = &excerpt.path;
    let load = || {
        let mut file = open_source(path)?;
        let mut bytes = Vec::new();
        file.by_ref().take(SNIFFED_BYTES).read_to_end(&mut bytes)?;
        let parse = match &bytes[..] {
            magic if magic.starts_with(container::MAGIC) => decode,
            magic if magic.starts_with(sdif::MAGIC) => sdif::decode,
            magic if sdif::spear::begins(magic) => sdif::spear::decode,
            _ => return recording::analyse(purpose, excerpt, options, report),
        };
        if file.metadata()?.len() > MOST_BYTES {
            refuse!("it is larger than the limit of {} MB", MOST_BYTES >> 20);
        }
        file.take(MOST_BYTES).read_to_end(&mut bytes)?;
        let mut model = parse(&bytes)?;
        if let Some(root_hz) = options.root_hz {
            model = model.with_root(root_hz)?;
        }
        Ok(Loaded { model, analysed: false, warnings: Vec::new() })
    };
    load().map_err(|error| error.in_file(path))
}

/// Writes a model file, or SDIF with plain tracks if the name ends in `.sdif`.
pub fn save(path: &Path, model: &Model) -> Result<()> {
    let is_sdif = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(SDIF_ENDING));
    let bytes = if is_sdif { sdif::encode(model, sdif::Kind::Tracks) } else { encode(model) };
    write_whole(path, &bytes)
}
