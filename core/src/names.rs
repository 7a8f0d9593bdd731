//! Looking up names that people type.

use crate::{Error, Result};

const MOST_SUGGESTIONS: usize = 3;
/// Lists up to this long are shown whole when no name is near.
const SHORT_LIST: usize = 10;
/// Less alike than this, on Jaro and Winkler's scale, is no near miss.
const NEAR: f64 = 0.72;

/// Whether two names agree but for letter case, spaces, hyphens and underscores.
pub fn same(first: &str, second: &str) -> bool {
    letters(first).eq(letters(second))
}

fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| !c.is_whitespace() && !"-_".contains(*c)).flat_map(char::to_lowercase)
}

/// The position of `typed` among `names`, or an error that offers the nearest.
///
/// `kind` says what is sought, as in "no `kind` is called ...".
pub fn find<'a>(
    kind: &str,
    typed: &str,
    names: impl IntoIterator<Item = &'a str>,
) -> Result<usize> {
    let names: Vec<&str> = names.into_iter().collect();
    let exact = names.iter().position(|name| *name == typed);
    let found = exact.or_else(|| names.iter().position(|name| same(name, typed)));
    found.ok_or_else(|| {
        let typed = excerpt(typed);
        Error::new(format!("no {kind} is called \"{typed}\"{}", advice(&typed, &names)))
    })
}

/// What `typed` stands for in a table of names, or the error of [`find`].
pub fn pick<T: Copy>(kind: &str, typed: &str, table: &[(&str, T)]) -> Result<T> {
    Ok(table[find(kind, typed, table.iter().map(|(name, _)| *name))?].1)
}

/// The start of `text`, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

fn advice(typed: &str, names: &[&str]) -> String {
    let typed: String = letters(typed).collect();
    let likeness = |name: &str| {
        let name: String = letters(name).collect();
        strsim::jaro_winkler(&typed, &name).max(if name.contains(&typed) { NEAR } else { 0.0 })
    };
    let mut ranked: Vec<(f64, &str)> = names.iter().map(|name| (likeness(name), *name)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let any_near = ranked.first().is_some_and(|best| best.0 >= NEAR);
    if names.is_empty() {
        return String::new();
    } else if !any_near && names.len() <= SHORT_LIST {
        return format!("; choose from {}", names.join(", "));
    }
    ranked.retain(|(likeness, _)| !any_near || *likeness >= NEAR);
    let nearest: Vec<&str> = ranked.iter().take(MOST_SUGGESTIONS).map(|entry| entry.1).collect();
    format!("; nearest: {}", nearest.join(", "))
}
