//! A fault as a user reads it.

use crate::{Error, names};
use windharp_core::patch::Fault;

/// How much of a long line is shown on either side of the place.
const CONTEXT_CHARS: usize = 60;
/// A message may quote a word of any length.
const LONGEST_MESSAGE_CHARS: usize = 300;

/// The cause, with the nearest names if a name is unknown.
pub fn explain(fault: &Fault) -> String {
    let advised = fault.unknown.as_ref().and_then(|unknown| {
        names::find(&unknown.what, &unknown.typed, unknown.names.iter().map(String::as_str)).err()
    });
    advised
        .unwrap_or_else(|| {
            Error::new(fault.message.chars().take(LONGEST_MESSAGE_CHARS).collect::<String>())
        })
        .to_string()
}

/// The fault on one line, with its line and column in `text`.
pub fn to_error(fault: &Fault, text: &str) -> Error {
    let (line, column) = fault.place.line_and_column(text);
    Error::new(format!("{} (column {column})", explain(fault))).at_line(line)
}

/// The cause, then the file and the line, with marks under the place.
pub fn snippet(fault: &Fault, text: &str, file: &str) -> String {
    let (number, column) = fault.place.line_and_column(text);
    let line = text.lines().nth(number - 1).unwrap_or_default();
    let marked =
        text.get(fault.place.range()).and_then(|marked| marked.lines().next()).unwrap_or_default();
    let marks = marked.chars().count().clamp(1, CONTEXT_CHARS);
    let indent = (column - 1).min(CONTEXT_CHARS);
    let shown = line.chars().skip(column - 1 - indent).take(indent + marks + CONTEXT_CHARS);
    let shown: String = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
    let margin = " ".repeat(number.to_string().len());
    format!(
        "{}\n{margin}--> {file}:{number}:{column}\n{number} | {shown}\n{margin} | {}{}",
        explain(fault),
        " ".repeat(indent),
        "^".repeat(marks),
    )
}
