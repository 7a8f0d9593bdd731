//! What is wrong with a patch, and where.

use std::fmt;

/// A stretch of a patch's text, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    /// The first byte.
    pub start: usize,
    /// The byte after the last.
    pub end: usize,
}

impl Place {
    /// From the start of this place to the end of `last`.
    #[must_use]
    pub fn through(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    /// The bytes, for slicing.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start..self.end
    }

    /// The line and the column where it starts, both counted from 1.
    pub fn line_and_column(self, text: &str) -> (usize, usize) {
        let before = text.get(..self.start).unwrap_or(text);
        let line = before.rsplit('\n').next().unwrap_or_default();
        (before.matches('\n').count() + 1, line.chars().count() + 1)
    }
}

/// A name that means nothing where it stands, with those that would.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unknown {
    /// What was sought, as in "no `what` is called ...".
    pub what: String,
    /// The name in the text.
    pub typed: String,
    /// Every name that would do.
    pub names: Vec<String>,
}

/// An error or a notice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The text at fault.
    pub place: Place,
    /// The cause, in plain words.
    pub message: String,
    /// Present if a near name could be offered.
    pub unknown: Option<Box<Unknown>>,
}

impl Fault {
    /// A fault at a place.
    pub fn new(place: Place, message: impl Into<String>) -> Self {
        Self { place, message: message.into(), unknown: None }
    }

    pub(super) fn unknown(
        place: Place,
        what: &str,
        typed: &str,
        names: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        let names = names.into_iter().map(|name| name.to_string()).collect();
        let unknown = Unknown { what: what.to_owned(), typed: typed.to_owned(), names };
        let message = format!("no {what} is called \"{typed}\"");
        Self { place, message, unknown: Some(Box::new(unknown)) }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}

pub(super) type Result<T> = std::result::Result<T, Fault>;

/// Returns a [`Fault`] with a formatted message.
macro_rules! fail {
    ($place:expr, $($message:tt)*) => {
        return Err($crate::patch::Fault::new($place, format!($($message)*)))
    };
}
pub(super) use fail;
