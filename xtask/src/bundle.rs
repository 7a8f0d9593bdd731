//! Building the command and the plugin bundles.

use crate::packages;
use crate::shell::{built_program, cargo, root, run, target_folder};
use anyhow::{Result, bail};
use std::path::PathBuf;
use std::process::Command;

const APPLE_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

/// Each folder in `plugins` that has an export crate.
pub fn plugin_keys() -> Result<Vec<String>> {
    let folders = std::fs::read_dir(root().join("plugins"))?.flatten();
    let exported = folders.filter(|folder| folder.path().join("export").is_dir());
    let mut keys: Vec<String> =
        exported.map(|folder| folder.file_name().to_string_lossy().into_owned()).collect();
    keys.sort();
    Ok(keys)
}

/// The name of a plugin's bundle, which `bundler.toml` has to agree with.
pub fn bundle_name(key: &str, ending: &str) -> String {
    format!("Windharp {}{}.{ending}", key[..1].to_uppercase(), &key[1..])
}

/// The crate that exports a plugin.
pub fn package(key: &str) -> String {
    format!("windharp-{key}-export")
}

pub fn bundled_folder() -> PathBuf {
    target_folder().join("bundled")
}

/// Builds the command and bundles `wanted`, or every plugin if that is empty.
pub fn bundle(wanted: &[String], universal: bool) -> Result<()> {
    let keys = plugin_keys()?;
    if let Some(unknown) = wanted.iter().find(|key| !keys.contains(key)) {
        bail!("no plugin is called {unknown:?}; choose from {}", keys.join(", "));
    }
    packages::provide(packages::TO_BUILD)?;
    let (chosen, others): (Vec<_>, Vec<_>) =
        keys.iter().partition(|key| wanted.is_empty() || wanted.contains(key));

    let mut build = cargo("build");
    build.args(["--lib", "--bin", "windharp"]);
    build.args(others.iter().map(|key| format!("--exclude={}", package(key))));
    if universal {
        build.args(APPLE_TARGETS.map(|target| format!("--target={target}")));
    }
    run(&mut build)?;
    if universal {
        let halves =
            APPLE_TARGETS.map(|target| target_folder().join(target).join("release/windharp"));
        run(Command::new("lipo")
            .arg("-create")
            .args(halves)
            .arg("-output")
            .arg(built_program("windharp")))?;
    }
    let profile = ["--release".to_owned()];
    chosen.iter().try_for_each(|key| {
        nice_plug_xtask::bundle(&target_folder(), &package(key), &profile, universal)?;
        if cfg!(target_os = "macos") { name_and_sign(key) } else { Ok(()) }
    })
}

/// The framework's bundler gives every bundle its own id and version, and overlooks a failure to sign.
fn name_and_sign(key: &str) -> Result<()> {
    for ending in ["clap", "vst3"] {
        let bundle = bundled_folder().join(bundle_name(key, ending));
        let (id, version) = (format!("org.windharp.{key}.{ending}"), env!("CARGO_PKG_VERSION"));
        let fields = [
            ("CFBundleIdentifier", &*id),
            ("CFBundleVersion", version),
            ("CFBundleShortVersionString", version),
        ];
        for (field, value) in fields {
            let list = bundle.join("Contents/Info.plist");
            run(Command::new("plutil").args(["-replace", field, "-string", value]).arg(list))?;
        }
        run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle))?;
    }
    Ok(())
}
