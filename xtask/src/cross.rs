//! Trying the builds for other systems, from Linux on x86-64.
//!
//! Rust comes from conda-forge, into `target/cross`, so that the user's own toolchain stays as it is.

use crate::bundle::{package, plugin_keys};
use crate::packages;
use crate::shell::{cargo_from, output, run, target_folder};
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

/// The oldest that conda-forge has for Apple silicon, among those that compile Windharp.
const RUST: &str = "1.96";
const MINGW: &str = "x86_64-pc-windows-gnu";
const MSVC: &str = "x86_64-pc-windows-msvc";
const APPLE: &str = "aarch64-apple-darwin";
const ARM: &str = "aarch64-unknown-linux-gnu";

/// Those that need no program of Linux, such as sox or jackd.
const WINDOWS_TESTS: &[&str] =
    &["plugins", "playing", "preset_changes", "released", "nothing_lost", "learn", "songs"];

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum System {
    /// Build the bundles and the command, and run the host tests on them under Wine
    Windows,
    /// Type-check and lint everything for Apple silicon
    Macos,
    /// Run the core's tests under qemu, with its NEON kernels. That takes about an hour
    Arm,
}

/// `test_arguments` go to each test program.
pub fn cross(systems: &[System], test_arguments: &[String]) -> Result<()> {
    ensure!(
        cfg!(all(target_os = "linux", target_arch = "x86_64")),
        "this needs Linux on x86-64. On the system itself, run cargo xtask bundle"
    );
    provide_rust()?;
    systems.iter().try_for_each(|system| match system {
        System::Windows => windows(test_arguments),
        System::Macos => lint(APPLE),
        System::Arm => arm(test_arguments),
    })
}

fn windows(test_arguments: &[String]) -> Result<()> {
    packages::provide(&["gcc-mingw-w64-x86-64", "wine", "wine64", "xvfb", "xauth", "alsa-utils"])?;
    // Releases are built with Microsoft's linker, which cannot run here.
    lint(MSVC)?;
    // The same targets for both steps, or the second would compile every dependency again.
    let with_tests = |verb| {
        let mut command = with_own_std(verb, MINGW);
        command.args(["--workspace", "--lib"]);
        command.args(WINDOWS_TESTS.iter().map(|name| format!("--test={name}")));
        command
    };
    run(with_tests("build").args(["--bin", "windharp"]))?;
    let flags = ["--release".to_owned(), format!("--target={MINGW}")];
    for key in plugin_keys()? {
        nice_plug_xtask::bundle(&folder(), &package(&key), &flags, false)?;
    }
    provide_wine()?;
    let mut test = with_tests("test");
    test.arg("--no-fail-fast").env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine");
    // On Windows each VST3 instance makes a hidden window, and Wine makes none without a display.
    run(&mut on_virtual_display(in_wine(&mut test).arg("--").args(test_arguments)))
}

fn arm(test_arguments: &[String]) -> Result<()> {
    let tools = ["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross", "qemu-user", "alsa-utils"];
    packages::provide(&tools)?;
    let mut test = with_own_std("test", ARM);
    test.args(["--package", "windharp-core", "--no-fail-fast", "--tests"]);
    test.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc");
    test.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", "qemu-aarch64");
    run(test.env("QEMU_LD_PREFIX", "/usr/aarch64-linux-gnu").arg("--").args(test_arguments))
}

fn lint(target: &str) -> Result<()> {
    run(cargo("clippy", target).args(["--workspace", "--all-targets", "--", "-D", "warnings"]))
}

fn folder() -> PathBuf {
    target_folder().join("cross")
}

fn rust_folder() -> PathBuf {
    folder().join(format!("rust-{RUST}"))
}

fn provide_rust() -> Result<()> {
    let has = |part: &str| rust_folder().join("lib/rustlib").join(part).exists();
    if ["src", MSVC, APPLE].into_iter().all(has) {
        return Ok(());
    }
    output(Command::new("micromamba").arg("--version"))
        .context("install micromamba, which gets Rust for the other systems, and run this again")?;
    let parts = ["rust", "rust-src", &format!("rust-std-{MSVC}"), &format!("rust-std-{APPLE}")];
    run(Command::new("micromamba")
        .args(["create", "--yes", "--channel", "conda-forge", "--prefix"])
        .arg(rust_folder())
        .args(parts.map(|part| format!("{part}={RUST}"))))
}

fn cargo(verb: &str, target: &str) -> Command {
    let programs = rust_folder().join("bin");
    let mut path = programs.clone().into_os_string();
    path.extend([":".into(), std::env::var_os("PATH").unwrap_or_default()]);
    let mut command = cargo_from(programs.join("cargo"), verb);
    command.args(["--target", target]).env("CARGO_TARGET_DIR", folder()).env("PATH", path);
    // Or a subcommand such as clippy would go back to the cargo that started this.
    command.env_remove("CARGO");
    command
}

/// For a target whose standard library conda-forge has only as source.
fn with_own_std(verb: &str, target: &str) -> Command {
    let mut command = cargo(verb, target);
    command.arg("-Zbuild-std").env("RUSTC_BOOTSTRAP", "1");
    command
}

fn in_wine(command: &mut Command) -> &mut Command {
    command.env("WINEPREFIX", folder().join("wine")).env("WINEDEBUG", "-all");
    // Without .NET and a browser engine, which it would offer to download, and without menu entries.
    command.env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=")
}

fn on_virtual_display(command: &Command) -> Command {
    let mut outer = Command::new("xvfb-run");
    outer.arg("-a").arg(command.get_program()).args(command.get_args());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => outer.env(name, value),
            None => outer.env_remove(name),
        };
    }
    outer
}

/// Wine 8 lacks the library that gives Rust its random numbers, and has the same under another name.
fn provide_wine() -> Result<()> {
    let library = folder().join("wine/drive_c/windows/system32/bcryptprimitives.dll");
    if !library.exists() {
        run(in_wine(&mut Command::new("wine")).args(["wineboot", "--init"]))?;
    }
    if !library.exists() {
        let exports = folder().join("bcryptprimitives.def");
        fs::write(&exports, "EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")?;
        let mut link = Command::new("x86_64-w64-mingw32-gcc");
        run(link.arg("-shared").arg(exports).arg("-o").arg(library))?;
    }
    Ok(())
}
