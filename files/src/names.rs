//! Names that people type, and names of files.

pub use windharp_core::names::{excerpt, find, pick, same};

use crate::{Result, refuse};

/// Refuses what any platform would in a file's name, so that the file can be copied to all.
pub fn check_file_name(name: &str) -> Result<()> {
    if let Some(bad) = name.chars().find(|c| c.is_control() || r#"/\:*?"<>|"#.contains(*c)) {
        refuse!("a name cannot hold {bad:?}");
    }
    // Windows takes these for devices, in any letter case and before any ending.
    let stem = name.split('.').next().unwrap_or(name).trim().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    if ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
        || port.is_some_and(|port| matches!(port.parse::<char>(), Ok('0'..='9' | '¹' | '²' | '³')))
    {
        refuse!("Windows keeps {stem} for a device");
    }
    Ok(())
}

/// What to sort names by, so that letter case does not count and `Pad 2` comes before `Pad 10`.
pub fn natural_key(name: &str) -> String {
    let letters = Vec::from_iter(name.to_lowercase().chars());
    let runs = letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padded = |run: &[char]| match String::from_iter(run) {
        digits if run[0].is_ascii_digit() => format!("{digits:0>20}"),
        text => text,
    };
    runs.map(padded).collect()
}
