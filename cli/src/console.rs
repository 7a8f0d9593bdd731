//! Standard output and error, whose reader may leave early, as `head` does.
//!
//! That stops the text and nothing else, so a command that succeeds has written its files.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

/// Standard output.
#[derive(Default)]
pub(crate) struct Out {
    is_closed: bool,
}

impl Out {
    /// Whether the reader has left.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    fn unless_closed(&mut self, send: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        if !self.is_closed {
            match send() {
                Err(error) if error.kind() == ErrorKind::BrokenPipe => self.is_closed = true,
                sent => sent?,
            }
        }
        Ok(())
    }
}

impl Write for Out {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(|| io::stdout().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed(|| io::stdout().flush())
    }
}

/// Writes a line to standard error. `eprintln!` would panic if nobody reads it.
pub(crate) fn say(line: impl Display) {
    crate::progress::with_bars_hidden(|| _ = writeln!(io::stderr(), "{line}"));
}
