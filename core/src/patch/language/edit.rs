//! Changes to a graph, made in its text, so that everything else stays as it was written.

use super::{End, Graph, Link, Node, Scope, TokenKind, statements, tokens};
use crate::patch::Place;

/// One change. Units are given by name, and values as they are to be written.
#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// Makes a unit of a type, with a name that is not in use.
    Add {
        /// The type or sub-patch.
        of: String,
        /// The new name.
        name: String,
    },
    /// Takes a unit away, with its links.
    Delete(String),
    /// Gives a port a constant.
    Set {
        /// The unit.
        unit: String,
        /// The port, in its own spelling.
        port: String,
        /// The constant.
        value: String,
    },
    /// Records where units are drawn.
    Move(Vec<(String, [f32; 2])>),
    /// Links an output to an input.
    Link(End, End),
    /// Takes that link away.
    Unlink(End, End),
}

impl Graph {
    /// `text`, which this graph was parsed from, with a change made in one of its scopes.
    pub fn edited(&self, text: &str, scope: usize, edit: &Edit) -> String {
        let (is_main, scope) = (scope == 0, &self.scopes[scope]);
        let append = |command: String| vec![appended(text, scope, is_main, &command)];
        let changes = match edit {
            Edit::Add { of, name } => append(format!("new {of} {name}")),
            Edit::Link(from, to) => append(format!("{from} -> {to}")),
            Edit::Unlink(from, to) => {
                let is_gone = |link: &Link| link.from == *from && link.to == *to;
                let commands = scope.links.iter().filter(|link| is_gone(link));
                commands.map(|link| rewritten(text, scope, link.place, is_gone)).collect()
            }
            Edit::Delete(name) => removals(text, scope, scope.node(name).as_slice()),
            Edit::Set { unit, port, value } => Vec::from_iter(scope.node(unit).map(|node| {
                assigned(text, node, node.setting(port).map(|setting| setting.place), port, value)
            })),
            Edit::Move(moves) => Vec::from_iter(moves.iter().filter_map(|(name, [x, y])| {
                // Adding 0 keeps -0 from being written.
                let value = format!("[{} {}]", x.round() + 0.0, y.round() + 0.0);
                let node = scope.node(name)?;
                Some(assigned(text, node, node.position_place, "at", &value))
            })),
        };
        applied(text, changes)
    }

    /// `text` with one more command in its main patch, before a closing `run` or `quit`.
    pub fn with_command(&self, text: &str, command: &str) -> String {
        let (place, line) = appended(text, &self.scopes[0], true, command);
        [&text[..place.start], &line, &text[place.end..]].concat()
    }
}

/// `text` with new words in some places, which do not overlap.
pub(super) fn applied(text: &str, mut changes: Vec<(Place, String)>) -> String {
    changes.sort();
    changes.dedup_by_key(|change| change.0);
    let mut text = text.to_owned();
    changes.iter().rev().for_each(|(place, new)| text.replace_range(place.range(), new));
    text
}

/// The changes that take units away, with their links.
pub(super) fn removals(text: &str, scope: &Scope, nodes: &[&Node]) -> Vec<(Place, String)> {
    let is_gone = |link: &Link| {
        nodes.iter().any(|node| link.from.unit == node.name || link.to.unit == node.name)
    };
    let commands = nodes.iter().flat_map(|node| node.mentions.iter().chain([&node.place]));
    commands.map(|place| rewritten(text, scope, *place, is_gone)).collect()
}

/// Where one word of a command stands, counted from 0.
pub(super) fn word_of(text: &str, command: Place, index: usize) -> Place {
    let words = tokens(&text[..command.end], command.start);
    let word = words.filter(|token| token.kind != TokenKind::Comment).nth(index);
    word.map_or(command, |word| word.place)
}

/// The `define` of a scope. The main patch has none.
pub(super) fn opening_of(text: &str, scope: usize) -> Option<Place> {
    let mut openings = statements(text, 0).ok()?.into_iter().filter(|statement| {
        matches!(&statement.0[..], [first, _] if first.text.eq_ignore_ascii_case("define"))
    });
    Some(openings.nth(scope.checked_sub(1)?)?.place())
}

fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |end| end + 1)
}

pub(super) fn appended(text: &str, scope: &Scope, is_main: bool, command: &str) -> (Place, String) {
    let at = |start| Place { start, end: start };
    let indent = if is_main { "" } else { "  " };
    match scope.closing {
        Some(closing) => {
            let line = line_start(text, closing.start);
            let start =
                if text[line..closing.start].trim().is_empty() { line } else { closing.start };
            (at(start), format!("{indent}{command}\n"))
        }
        None if text.is_empty() || text.ends_with('\n') => (at(text.len()), format!("{command}\n")),
        None => (at(text.len()), format!("\n{command}\n")),
    }
}

fn assigned(
    text: &str,
    node: &Node,
    old: Option<Place>,
    port: &str,
    value: &str,
) -> (Place, String) {
    match old {
        Some(place) => {
            // A comment inside a list may run to the end of its line, so it stays inside one.
            let comments = comments(text, place);
            let inner = value.trim_matches(['[', ']']);
            (
                place,
                if comments.is_empty() { value.to_owned() } else { format!("[{comments}{inner}]") },
            )
        }
        None => (Place { start: node.place.end, ..node.place }, format!(" {port}={value}")),
    }
}

/// A command with only those of its links that stay. If none does, only its comments are left.
fn rewritten(
    text: &str,
    scope: &Scope,
    place: Place,
    is_gone: impl Fn(&Link) -> bool,
) -> (Place, String) {
    let start = line_start(text, place.start);
    let indent = Some(&text[start..place.start]).filter(|before| before.trim().is_empty());
    let mut chains = String::new();
    let mut last: Option<&End> = None;
    for link in scope.links.iter().filter(|link| link.place == place && !is_gone(link)) {
        match last {
            Some(end) if *end == link.from && end.port == "main" => {
                chains += &format!(" -> {}", link.to)
            }
            Some(_) => chains += &format!("\n{}{link}", indent.unwrap_or_default()),
            None => chains += &link.to_string(),
        }
        last = Some(&link.to);
    }
    let new = comments(text, place) + &chains;
    let rest = text[place.end..].split_inclusive('\n').next().unwrap_or_default();
    if new.is_empty() && indent.is_some() && rest.trim().is_empty() {
        return (Place { start, end: place.end + rest.len() }, new);
    }
    (place, new)
}

/// The comments in the middle of a command, in a form that more can follow.
fn comments(text: &str, place: Place) -> String {
    let inside = tokens(&text[..place.end], place.start);
    let comments = inside.filter(|token| token.kind == TokenKind::Comment);
    comments.flat_map(|c| [c.text, if c.text.starts_with("/*") { " " } else { "\n" }]).collect()
}
