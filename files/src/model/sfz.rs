//! The recordings that an SFZ instrument plays. Its mapping is not read, since keys come from the sound.

use super::Excerpt;
use crate::{Error, Result, names, refuse, text};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// What the name of such a file ends in.
pub const ENDING: &str = "sfz";
/// The limit on the text, with all that it includes.
const MOST_BYTES: usize = 16_000_000;
const DEEPEST_INCLUDE: usize = 8;
/// Each header holds until the next of its own rank or a higher one.
const RANKS: [&str; 4] = ["global", "master", "group", "region"];
/// The opcodes that are read. The first players wrote those of loops without the underscore.
const OPCODES: [&str; 7] =
    ["sample", "trigger", "offset", "end", "loop_mode", "loop_start", "loop_end"];

/// Whether a file is named as one.
pub fn is_named(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(ENDING))
}

/// Each recording that a key going down plays, once, in the order of the text.
pub fn recordings(path: &Path) -> Result<Vec<Excerpt>> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut source = Source { folder, definitions: Vec::new(), text: String::new(), bytes_read: 0 };
    source.include(path, 0)?;
    excerpts(&source.text, folder).map_err(|error| error.in_file(path))
}

fn excerpts(text: &str, folder: &Path) -> Result<Vec<Excerpt>> {
    let (mut excerpts, mut seen) = (Vec::new(), HashSet::new());
    let (mut scopes, mut default_path) = ([[None; OPCODES.len()]; RANKS.len()], "");
    for section in text.split('<').skip(1) {
        let (header, body) = section.split_once('>').unwrap_or_default();
        let rank = RANKS.iter().position(|rank| rank.eq_ignore_ascii_case(header.trim()));
        if let Some(rank) = rank {
            scopes[rank..].fill([None; OPCODES.len()]);
        }
        for (name, value) in body.lines().flat_map(opcodes) {
            let opcode = OPCODES.iter().position(|known| names::same(known, name));
            if let (Some(rank), Some(opcode)) = (rank, opcode) {
                scopes[rank][opcode] = Some(value);
            } else if names::same(name, "default_path") {
                default_path = value;
            }
        }
        let [sample, trigger, marks @ ..]: [_; OPCODES.len()] =
            std::array::from_fn(|opcode| scopes.iter().rev().find_map(|scope| scope[opcode]));
        let [_, end, ..] = marks;
        // An end of -1 mutes a region, and a star names a built-in wave.
        let sounds = rank == Some(RANKS.len() - 1)
            && trigger.is_none_or(|on| names::same(on, "attack") || names::same(on, "first"))
            && end != Some("-1");
        if let Some(sample) = sample.filter(|sample| sounds && !sample.starts_with('*')) {
            let (name, marked) = (format!("{default_path}{sample}"), marked(marks));
            let excerpt = marked.map_err(|error| Error::new(format!("for {sample}, {error}")))?;
            if seen.insert((name.clone(), excerpt.first, excerpt.end)) {
                excerpts.push(Excerpt { path: located(folder, &name), ..excerpt });
            }
        }
    }
    if excerpts.is_empty() {
        refuse!("it has no region with a sample");
    }
    Ok(excerpts)
}

/// What a region's opcodes say of its file. Both its ends are the last frame that is played.
fn marked([offset, end, mode, loop_start, loop_end]: [Option<&str>; 5]) -> Result<Excerpt> {
    let frame = |opcode: &str, value: Option<&str>| {
        let Some(text) = value else { return Ok(None) };
        match text.parse::<u32>() {
            Ok(frame) => Ok(Some(u64::from(frame))),
            Err(_) => refuse!("{opcode}={} is not a number of frames", names::excerpt(text)),
        }
    };
    // Editors write 0 for an end that they do not know.
    let after = |last: Option<u64>| last.filter(|&last| last > 0).map(|last| last + 1);
    let loops = match mode.map(str::to_lowercase).as_deref() {
        Some("loop_continuous" | "loop_sustain") => Some(true),
        Some("no_loop" | "one_shot") => Some(false),
        Some(other) => refuse!("loop_mode={} is no mode of SFZ", names::excerpt(other)),
        None => None,
    };
    Ok(Excerpt {
        first: frame("offset", offset)?.unwrap_or(0),
        end: after(frame("end", end)?),
        loops,
        loop_ends: [frame("loop_start", loop_start)?, after(frame("loop_end", loop_end)?)],
        ..Excerpt::default()
    })
}

/// The text with its includes and definitions resolved, and without comments.
struct Source<'a> {
    folder: &'a Path,
    definitions: Vec<(String, String)>,
    text: String,
    bytes_read: usize,
}

impl Source<'_> {
    fn include(&mut self, path: &Path, depth: usize) -> Result<()> {
        text::read(path, MOST_BYTES as u64, |text| {
            self.bytes_read += text.len();
            for line in uncommented(text).lines() {
                if let Some(rest) = line.trim().strip_prefix("#define") {
                    let (name, value) = rest.trim().split_once([' ', '\t']).unwrap_or_default();
                    self.definitions.retain(|old| old.0 != name);
                    self.definitions
                        .extend(name.starts_with('$').then(|| (name.into(), value.trim().into())));
                    // A name may begin with another.
                    self.definitions.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
                    continue;
                }
                let line = self.expanded(line)?;
                let mut parts = line.split("#include");
                self.text += parts.next().unwrap_or_default();
                for part in parts {
                    let [_, name, rest] = Vec::from_iter(part.splitn(3, '"'))[..] else {
                        refuse!("#include needs a name in quotes")
                    };
                    if depth == DEEPEST_INCLUDE {
                        refuse!("its includes go more than {DEEPEST_INCLUDE} deep");
                    }
                    self.include(&located(self.folder, name), depth + 1)?;
                    self.text += rest;
                }
                self.text.push('\n');
            }
            Ok(())
        })
    }

    fn expanded(&self, line: &str) -> Result<String> {
        let (mut done, mut rest) = (String::new(), line);
        loop {
            if self.bytes_read.max(self.text.len() + done.len()) > MOST_BYTES {
                refuse!("it comes to more than the limit of {} MB", MOST_BYTES / 1_000_000);
            }
            let Some(at) = rest.find('$') else { return Ok(done + rest) };
            let known = self.definitions.iter().find(|(name, _)| rest[at..].starts_with(name));
            let (name, value) = known.map_or(("$", "$"), |(name, value)| (name, value));
            done.extend([&rest[..at], value]);
            rest = &rest[at + name.len()..];
        }
    }
}

fn uncommented(mut text: &str) -> String {
    let mut kept = String::new();
    while let Some(at) = text.as_bytes().windows(2).position(|two| two == b"//" || two == b"/*") {
        let end = if text[at..].starts_with("//") { "\n" } else { "*/" };
        kept.extend([&text[..at], "\n"]);
        text = text[at + 2..].split_once(end).map_or("", |(_, rest)| rest);
    }
    kept + text
}

/// The names and values in a line. A value may hold spaces, and ends before the next name.
fn opcodes(line: &str) -> Vec<(&str, &str)> {
    let mut parts = line.split('=').map(str::trim).peekable();
    let (mut name, mut found) = (parts.next().unwrap_or_default(), Vec::new());
    while let Some(part) = parts.next() {
        let split = parts.peek().and_then(|_| part.rsplit_once(char::is_whitespace));
        let (value, next) = split.unwrap_or((part, ""));
        found.push((std::mem::replace(&mut name, next), value.trim().trim_matches('"')));
    }
    found
}

/// Most instruments were written on Windows, so slashes lean either way and case does not count.
fn located(folder: &Path, name: &str) -> PathBuf {
    let name = name.replace('\\', "/");
    Path::new(&name).iter().fold(folder.to_owned(), |folder, part| {
        let alike = || {
            let entries = Path::new(".").join(&folder).read_dir().ok()?;
            entries
                .flatten()
                .map(|entry| entry.file_name())
                .find(|own| own.eq_ignore_ascii_case(part))
        };
        let exact = folder.join(part);
        if exact.exists() { exact } else { alike().map_or(exact, |own| folder.join(own)) }
    })
}
