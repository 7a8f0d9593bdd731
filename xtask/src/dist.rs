//! The archive for people who do not build Windharp themselves.

use crate::bundle::{bundle, bundle_name, bundled_folder, plugin_keys};
use crate::install::copy;
use crate::shell::{built_program, cargo_program, output, root, run, target_folder};
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "windharp"),
    ("zsh", "_windharp"),
    ("fish", "windharp.fish"),
    ("powershell", "windharp.ps1"),
];

pub fn dist(universal: bool) -> Result<()> {
    bundle(&[], universal)?;
    let name = format!(
        "windharp-{}-{OS}-{}",
        env!("CARGO_PKG_VERSION"),
        if universal { "universal" } else { ARCH }
    );
    let (parent, command) = (target_folder().join("dist"), built_program("windharp"));
    let folder = parent.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    for key in plugin_keys()? {
        for name in ["clap", "vst3"].map(|ending| bundle_name(&key, ending)) {
            copy(&bundled_folder().join(&name), &folder.join("plugins").join(&name))?;
        }
    }
    copy(&command, &folder.join(command.file_name().unwrap_or_default()))?;
    for kept in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "examples"] {
        copy(&root().join(kept), &folder.join(kept))?;
    }
    let scripts: &[&str] =
        if OS == "windows" { &["install.cmd", "install.ps1"] } else { &["install.sh"] };
    for script in scripts {
        copy(&root().join("xtask/dist").join(script), &folder.join(script))?;
    }
    fs::create_dir(folder.join("completions"))?;
    for (shell, file) in COMPLETIONS {
        let script = output(Command::new(&command).args(["completions", shell]))
            .context("windharp does not run")?;
        fs::write(folder.join("completions").join(file), script)?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), third_party_licences()?)?;

    let archive = format!("{name}.{}", if OS == "windows" { "zip" } else { "tar.gz" });
    run(Command::new("tar")
        .args(["--auto-compress", "-cf", &archive, &name])
        .current_dir(&parent))?;
    println!("Wrote {}", parent.join(archive).display());
    Ok(())
}

/// The terms of every crate that is linked in, and then each different text once.
fn third_party_licences() -> Result<String> {
    let cargo = |arguments: &str| {
        output(Command::new(cargo_program()).args(arguments.split(' ')))
            .context("cargo cannot list the crates")
    };
    let linked = cargo("tree --locked --package windharp --edges normal --prefix none")?;
    let metadata: serde_json::Value =
        serde_json::from_str(&cargo("metadata --locked --format-version 1")?)?;
    let (mut list, mut texts) = (String::new(), BTreeMap::<String, Vec<String>>::new());
    for package in metadata["packages"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|package| !package["source"].is_null())
    {
        let field = |key: &str| package[key].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if linked.lines().any(|line| line.split(" (").next() == Some(&name)) {
            list += &format!("{name}: {} {}\n", field("license"), field("repository"));
            for file in
                licence_files(Path::new(field("manifest_path")).parent().unwrap_or(root()), 1)
            {
                texts
                    .entry(String::from_utf8_lossy(&fs::read(file)?).into_owned())
                    .or_default()
                    .push(name.clone());
            }
        }
    }
    let texts: String = texts
        .iter()
        .map(|(text, names)| format!("\n\n======== {}\n\n{text}", names.join(", ")))
        .collect();
    Ok(format!(
        "Windharp contains these crates, unchanged. Each address leads to the source.\n\n{list}{texts}"
    ))
}

/// Fonts keep their licences a folder further down.
fn licence_files(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_font_text = folder.ends_with("fonts") && name.ends_with(".txt");
        if path.is_dir() && depth > 0 {
            files.extend(licence_files(&path, depth - 1));
        } else if path.is_file()
            && (is_font_text
                || ["licen", "copying", "notice", "ofl"].iter().any(|word| name.contains(word)))
        {
            files.push(path);
        }
    }
    files
}
