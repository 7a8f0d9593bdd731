//! Running other programs.

use anyhow::{Context, Result, ensure};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is a folder of the workspace")
}

pub fn target_folder() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

pub fn built_program(name: &str) -> PathBuf {
    target_folder().join("release").join(name).with_extension(std::env::consts::EXE_EXTENSION)
}

pub fn cargo_program() -> OsString {
    std::env::var_os("CARGO").unwrap_or("cargo".into())
}

/// One profile and one set of features for every task, so that each dependency is compiled once.
pub fn cargo(verb: &str) -> Command {
    let mut command = cargo_from(cargo_program(), verb);
    command.arg("--workspace");
    command
}

pub fn cargo_from(program: impl AsRef<OsStr>, verb: &str) -> Command {
    let mut command = Command::new(program);
    command.args([verb, "--release", "--locked"]);
    // Build scripts that watch these would run again whenever cargo is started another way.
    let own = std::env::vars_os().map(|(name, _)| name);
    for name in own.filter(|name| name.to_str().is_some_and(|name| name.starts_with("CARGO_PKG_")))
    {
        command.env_remove(name);
    }
    command
}

/// The tools, newly built.
pub fn tools() -> Result<Command> {
    run(cargo("build").args(["--bin", "windharp-tools"]))?;
    Ok(Command::new(built_program("windharp-tools")))
}

pub fn run(command: &mut Command) -> Result<()> {
    let program = command.get_program().to_string_lossy().into_owned();
    let status = command.status().with_context(|| format!("{program} could not be started"))?;
    ensure!(status.success(), "{program} failed; its own message is above");
    Ok(())
}

/// What a command prints, if it runs and succeeds.
pub fn output(command: &mut Command) -> Option<String> {
    let output =
        command.stderr(Stdio::null()).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).into_owned())
}
