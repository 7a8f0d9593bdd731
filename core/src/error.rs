//! One error type, which reads as one line.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

/// A result whose error is fit to show to a user.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, and where if that is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    path: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
}

impl Error {
    /// An error with no place yet.
    pub fn new(cause: impl Into<String>) -> Self {
        Self { path: None, line: None, cause: cause.into() }
    }

    /// Names the file, unless one is named already.
    #[must_use]
    pub fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }

    /// Names the line, counted from 1.
    #[must_use]
    pub fn at_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let text = match (&self.path, self.line) {
            (Some(path), Some(line)) => format!("{}, line {line}: {}", path.display(), self.cause),
            (Some(path), None) => format!("{}: {}", path.display(), self.cause),
            (None, Some(line)) => format!("line {line}: {}", self.cause),
            (None, None) => self.cause.clone(),
        };
        // Causes quote the input, which may hold line breaks or terminal escapes.
        f.write_str(&text.replace(char::is_control, "\u{FFFD}"))
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(match error.kind() {
            io::ErrorKind::NotFound => "no such file or folder".to_owned(),
            io::ErrorKind::UnexpectedEof => "the file ends too early".to_owned(),
            io::ErrorKind::IsADirectory => "this is a folder, not a file".to_owned(),
            io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
            _ => error.to_string(),
        })
    }
}

/// Returns an [`Error`] with a formatted cause.
#[macro_export]
macro_rules! refuse {
    ($($cause:tt)*) => {
        return Err($crate::Error::new(format!($($cause)*)))
    };
}
