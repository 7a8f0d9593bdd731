//! `windharp menu`.

use crate::plugins::plugins;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use windharp_kit::{Plugin, disk};

/// Add each plugin's standalone to the desktop's menu. Installing does this
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  windharp menu --remove")]
pub(crate) struct Arguments {
    /// Take them out again
    #[arg(long)]
    remove: bool,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let command = std::env::current_exe()?;
        for plugin in plugins() {
            let (path, file, text) = entry(plugin, &command).ok_or_else(disk::no_home)?;
            let done = if self.remove { remove(&path) } else { add(&file, &text) };
            done.with_context(|| format!("{} could not be changed", path.display()))?;
        }
        Ok(())
    }
}

/// An entry's path, the file that starts the plugin, and its text. On macOS the entry is a folder around it.
fn entry(plugin: &Plugin, command: &Path) -> Option<(PathBuf, PathBuf, String)> {
    let (command, Plugin { name, key, about, .. }) = (command.to_string_lossy(), plugin);
    Some(if cfg!(target_os = "macos") {
        let app = dirs::home_dir()?.join(format!("Applications/{name}.app"));
        let script = format!("#!/bin/sh\nexec '{}' live {key}\n", command.replace('\'', r"'\''"));
        (app.clone(), app.join("Contents/MacOS").join(name), script)
    } else if cfg!(windows) {
        let file =
            dirs::data_dir()?.join(format!(r"Microsoft\Windows\Start Menu\Programs\{name}.cmd"));
        let command = command.replace('%', "%%");
        (
            file.clone(),
            file,
            format!("@chcp 65001 >nul\r\n@start \"\" \"{command}\" live {key}\r\n"),
        )
    } else {
        let file = dirs::data_dir()?.join(format!("applications/windharp-{key}.desktop"));
        let text = format!(
            "[Desktop Entry]\nType=Application\nName={name}\nComment={about}\nExec=\"{}\" live {key}\n\
            Icon=audio-x-generic\nCategories=AudioVideo;Audio;Music;\n",
            desktop_escaped(&command)
        );
        (file.clone(), file, text)
    })
}

/// An argument is escaped once for its quotes, and once more as the value of a key.
fn desktop_escaped(argument: &str) -> String {
    let escape = |letter| match letter {
        '\\' => r"\\\\".to_owned(),
        '"' | '`' | '$' => format!(r"\\{letter}"),
        '%' => "%%".to_owned(),
        _ => letter.to_string(),
    };
    argument.chars().map(escape).collect()
}

fn add(file: &Path, text: &str) -> Result<()> {
    disk::write_with_folders(file, text.as_bytes())?;
    #[cfg(target_os = "macos")]
    std::fs::set_permissions(file, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
    Ok(())
}

fn remove(path: &Path) -> Result<()> {
    match path {
        _ if path.is_dir() => std::fs::remove_dir_all(path)?,
        _ if path.exists() => std::fs::remove_file(path)?,
        _ => {}
    }
    Ok(())
}
