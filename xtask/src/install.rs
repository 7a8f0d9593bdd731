//! Copying the plugins and the command to the user's own folders.

use crate::bundle::{bundle, bundle_name, bundled_folder, plugin_keys};
use crate::shell::{built_program, run, target_folder, tools};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

pub fn install() -> Result<()> {
    bundle(&[], false)?;
    let mut host = tools()?;
    let copies = copies()?;
    for (built, installed) in &copies {
        replace(built, installed)
            .with_context(|| format!("{} could not be written", installed.display()))?;
        println!("Installed {}", installed.display());
    }
    run(Command::new(installed_command()?).arg("menu"))?;
    let installed = copies.iter().map(|(_, installed)| installed);
    let claps = installed.filter(|path| path.extension().is_some_and(|ending| ending == "clap"));
    run(host.arg("demo").arg(target_folder().join("demo")).args(claps))?;
    println!("Have your DAW scan for plugins, or try: windharp live reverb");
    Ok(())
}

pub fn uninstall() -> Result<()> {
    // A release that made no entries has no such command.
    _ = Command::new(installed_command()?).args(["menu", "--remove"]).output();
    for (_, installed) in copies()?.iter().filter(|(_, installed)| installed.exists()) {
        remove(installed)
            .with_context(|| format!("{} could not be removed", installed.display()))?;
        println!("Removed {}", installed.display());
    }
    Ok(())
}

/// Each thing that is built, and where it is installed.
fn copies() -> Result<Vec<(PathBuf, PathBuf)>> {
    let home = dirs::home_dir().context("this account has no home folder")?;
    let mut copies = Vec::new();
    for ending in ["clap", "vst3"] {
        let folder = match std::env::consts::OS {
            "macos" => home.join("Library/Audio/Plug-Ins").join(ending.to_uppercase()),
            "windows" => home.join("AppData/Local/Programs/Common").join(ending.to_uppercase()),
            _ => home.join(format!(".{ending}")),
        };
        let names = plugin_keys()?.into_iter().map(|key| bundle_name(&key, ending));
        copies.extend(names.map(|name| (bundled_folder().join(&name), folder.join(&name))));
    }
    copies.push((built_program("windharp"), installed_command()?));
    Ok(copies)
}

/// Whoever can run cargo has its folder on their path.
fn installed_command() -> Result<PathBuf> {
    let cargo = std::env::var_os("CARGO_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(dirs::home_dir()?.join(".cargo")));
    let programs = cargo.context("this account has no home folder")?.join("bin");
    Ok(programs.join(built_program("windharp").file_name().unwrap_or_default()))
}

/// Writing over a library in place would crash a DAW that has it loaded, and a rename does not.
fn replace(built: &Path, installed: &Path) -> io::Result<()> {
    let draft = installed.with_added_extension("new");
    if draft.exists() {
        remove(&draft)?;
    }
    copy(built, &draft)?;
    if installed.is_dir() {
        remove(installed)?;
    }
    fs::rename(draft, installed)
}

pub fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if from.is_dir() {
        return fs::read_dir(from)?
            .flatten()
            .try_for_each(|entry| copy(&entry.path(), &to.join(entry.file_name())));
    }
    to.parent().map(fs::create_dir_all).transpose()?;
    fs::copy(from, to).map(drop)
}

fn remove(path: &Path) -> io::Result<()> {
    if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }
}
