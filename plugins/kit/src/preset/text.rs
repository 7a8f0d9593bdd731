//! The preset format, which `docs/files.md` describes.

use crate::upgrade::{self, FORMAT, Unreadable};
use crate::{Document, Plugin, Sound, param};
use std::fmt::Write;
use std::iter::Peekable;
use std::path::Path;
use windharp_core::REVISION;
use windharp_files::{Error, Result, names, refuse, text, write_whole};

/// Room for two of the longest models.
const MOST_BYTES: u64 = 200_000_000;
const HEADINGS: [&str; 6] = ["format", "revision", "plugin", "name", "about", "category"];

/// `current` with a preset loaded over it. What the preset leaves out returns to its revision's default.
pub fn apply(plugin: &Plugin, current: &Sound, text: &str) -> Result<Sound> {
    lay_over(plugin, current, text, |sound, slot, text| sound.set_document(plugin, slot, text))
}

/// A preset's own values and documents. These are not tried out, which for a model is slow.
pub(super) fn untried(plugin: &Plugin, text: &str) -> Result<Sound> {
    let empty = Sound { documents: vec![None; plugin.slots.len()], ..Sound::new(plugin) };
    lay_over(plugin, &empty, text, |sound, slot, text| {
        sound.documents[slot] = Some(text.into());
        Ok(())
    })
}

fn lay_over(
    plugin: &Plugin,
    current: &Sound,
    text: &str,
    set_document: impl Fn(&mut Sound, usize, &str) -> Result<()>,
) -> Result<Sound> {
    let blank = check_heading(plugin, text)?;
    let mut sound = Sound { name: heading(text, "name").unwrap_or_default(), ..current.clone() };
    for (index, _) in plugin.params.iter().enumerate().filter(|(_, param)| param.in_presets) {
        sound.values.set(index, blank.values.get(index));
    }
    for (document, slot) in sound.documents.iter_mut().zip(plugin.slots) {
        document.take_if(|_| !slot.outlives_presets);
    }

    let mut lines = meaningful_lines(text).peekable();
    let mut seen = Vec::new();
    while let Some((number, line)) = lines.next() {
        let mut apply_line = || {
            let id = if let Some(id) = slot_named_by(line) {
                let slot = plugin.find_slot(id)?;
                set_document(&mut sound, slot, &quoted_text(&mut lines))?;
                format!("[{}]", plugin.slots[slot].id)
            } else {
                assign(plugin, &mut sound, line)?
            };
            if seen.contains(&id) {
                refuse!("{id} is given twice");
            }
            seen.push(id);
            Ok(())
        };
        apply_line().map_err(|error: Error| error.at_line(number))?;
    }
    if plugin.param_index(param::LOCK.id).is_some_and(|lock| current.values.is_on(lock)) {
        sound.documents[0].clone_from(&current.documents[0]);
    }
    Ok(sound)
}

/// The documents of a preset that is known to be sound, which are not tried out.
pub(crate) fn documents(plugin: &Plugin, text: &str) -> Vec<Document> {
    let (mut documents, mut lines) =
        (vec![None; plugin.slots.len()], meaningful_lines(text).peekable());
    while let Some((_, line)) = lines.next() {
        if let Some(Ok(slot)) = slot_named_by(line).map(|id| plugin.find_slot(id)) {
            documents[slot] = Some(quoted_text(&mut lines).into());
        }
    }
    documents
}

fn slot_named_by(line: &str) -> Option<&str> {
    line.strip_prefix('[')?.strip_suffix(']')
}

/// Takes the lines that begin with a bar.
fn quoted_text<'a>(lines: &mut Peekable<impl Iterator<Item = (usize, &'a str)>>) -> String {
    let mut document = String::new();
    while let Some((_, quoted)) = lines.next_if(|(_, line)| line.starts_with('|')) {
        document.extend([quoted[1..].strip_prefix(' ').unwrap_or(&quoted[1..]), "\n"]);
    }
    document
}

/// The same as [`apply`] from a file, whose name stands in if the preset has none.
pub fn apply_file(plugin: &Plugin, current: &Sound, path: &Path) -> Result<Sound> {
    let mut sound = read_file(path, |text| apply(plugin, current, text))?;
    if sound.name.is_empty() {
        sound.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
    Ok(sound)
}

pub(super) fn read_file<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    text::read(path, MOST_BYTES, parse)
}

/// Changes the line of a file that gives its name, if it has one, and no other.
pub(super) fn rename_inside(path: &Path, name: &str) -> Result<()> {
    let text = read_file(path, |text| Ok(text.to_owned()))?;
    let mut lines = Vec::from_iter(text.split('\n'));
    let gives_name = |line: &str| line.split_once('=').is_some_and(|it| names::same(it.0, "name"));
    let Some(index) = lines.iter().position(|line| gives_name(line)) else { return Ok(()) };
    let line = format!("name = {name}");
    lines[index] = &line;
    write_whole(path, lines.join("\n").as_bytes())
}

/// A sound as preset text. It lists every value, so that it outlasts a change of default.
pub fn write(plugin: &Plugin, sound: &Sound) -> String {
    let name = sound.name.replace(char::is_control, " ");
    let mut text = format!(
        "format = {FORMAT}\nrevision = {REVISION}\nplugin = {}\nname = {name}\n",
        plugin.key
    );
    for (group, mut members) in param::groups(plugin.params) {
        members.retain(|index| plugin.params[*index].in_presets);
        if !members.is_empty() {
            _ = writeln!(text, "\n# {group}");
        }
        for index in members {
            let param = &plugin.params[index];
            _ = writeln!(text, "{} = {}", param.id, param.exact_text(sound.values.get(index)));
        }
    }
    for (slot, document) in plugin.slots.iter().zip(&sound.documents) {
        if let Some(document) = document {
            _ = writeln!(text, "\n[{}]", slot.id);
            document.lines().for_each(|line| _ = writeln!(text, "| {line}"));
        }
    }
    text
}

/// The value of one of the [`HEADINGS`].
pub(crate) fn heading(text: &str, key: &str) -> Option<String> {
    let mut pairs = meaningful_lines(text).filter_map(|(_, line)| line.split_once('='));
    pairs.find(|(found, _)| names::same(found, key)).map(|(_, value)| value.trim().to_owned())
}

fn meaningful_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text::numbered_lines(text).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// These come before any other line is judged, since they explain every later fault.
fn check_heading(plugin: &Plugin, text: &str) -> Result<Sound> {
    let [format, revision] = ["format", "revision"].map(|key| heading(text, key));
    let blank = match upgrade::blank(plugin, format.as_deref(), revision.as_deref()) {
        Ok(blank) => blank,
        Err(Unreadable::Foreign) => {
            refuse!("this is not a Windharp preset: no line says \"format = {FORMAT}\"")
        }
        Err(Unreadable::Damaged(cause)) => refuse!("{cause}"),
        Err(Unreadable::Newer(what)) => {
            refuse!("the preset has {what}, and needs a newer Windharp")
        }
    };
    match heading(text, "plugin") {
        Some(key) if names::same(&key, plugin.key) => Ok(blank),
        Some(key) => {
            refuse!("this is a preset for {}, not for {}", names::excerpt(&key), plugin.key)
        }
        None => refuse!("no line says \"plugin = {}\"", plugin.key),
    }
}

/// Acts on a line of the form `id = value`, and returns the id.
fn assign(plugin: &Plugin, sound: &mut Sound, line: &str) -> Result<String> {
    let Some((id, value)) = line.split_once('=') else {
        refuse!("expected \"id = value\", not \"{}\"", names::excerpt(line));
    };
    if let Some(key) = HEADINGS.iter().find(|key| names::same(id, key)) {
        return Ok((*key).to_owned());
    }
    let index = plugin.find_param(id.trim())?;
    // A sharp in a note name has no space before it.
    let value = value.split(" #").next().unwrap_or(value);
    sound.values.set(index, plugin.params[index].parse(value)?);
    Ok(plugin.params[index].id.to_owned())
}
