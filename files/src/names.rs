//! Names that people type, and names of files.

pub use windharp_core::names::{excerpt, find, pick, same};

use crate::{Result, refuse};

/// Refuses what any platform would in a file's name, so that the file can be copied to all.
pub fn check_file_name(name: &str) -> Result<()> {
    match name.chars().find(|c| c.is_control() || r#"/\:*?"<>|"#.contains(*c)) {
        Some(bad) => refuse!("a name cannot hold {bad:?}"),
        None => Ok(()),
    }
}
