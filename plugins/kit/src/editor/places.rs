//! The folders that the file dialog offers beside its list.

use crate::preset::List;
use std::path::{Path, PathBuf};

const MOST_RECENT: usize = 8;

/// The folders in a list, the latest first.
pub(super) fn recent(list: &List) -> Vec<PathBuf> {
    list.read().unwrap_or_default().into_iter().map(PathBuf::from).collect()
}

/// A folder that cannot be remembered is no reason to trouble the user.
pub(super) fn remember(list: &List, folder: &Path) {
    let Some(line) = folder.to_str().filter(|line| !line.contains(['\n', '\r'])) else { return };
    _ = list.change(|lines| {
        lines.retain(|other| Path::new(other) != folder);
        lines.insert(0, line.to_owned());
        lines.truncate(MOST_RECENT);
    });
}

/// Every drive letter that is in use. Trying each would wait for empty and absent drives.
#[cfg(windows)]
pub(super) fn drives() -> Vec<PathBuf> {
    #[allow(unsafe_code)]
    #[link(name = "kernel32")]
    // SAFETY: this is the function's signature, and it only returns a bit for each letter.
    unsafe extern "system" {
        safe fn GetLogicalDrives() -> u32;
    }
    let bits = GetLogicalDrives();
    let in_use = ('A'..='Z').enumerate().filter(|(bit, _)| (bits >> bit) & 1 == 1);
    in_use.map(|(_, letter)| format!("{letter}:\\").into()).collect()
}

/// The root, and the disks that the desktop has mounted.
#[cfg(not(windows))]
pub(super) fn drives() -> Vec<PathBuf> {
    let own = |top: &str| Some(Path::new(top).join(std::env::var_os("USER")?));
    let tops = [Some("/Volumes".into()), own("/media"), own("/run/media")].into_iter().flatten();
    let mounted = tops.flat_map(|top| top.read_dir()).flatten().flatten().map(|disk| disk.path());
    std::iter::once("/".into()).chain(mounted).collect()
}
