//! System packages, by their names on Debian and Ubuntu.

use crate::shell::{cargo_program, output, run};
use anyhow::{Context, Result};
use std::process::Command;

pub const TO_BUILD: &[&str] = &[
    "build-essential",
    "pkg-config",
    "libasound2-dev",
    JACK,
    "libgl-dev",
    "libx11-dev",
    "libx11-xcb-dev",
    "libxcursor-dev",
    "libxcb-dri2-0-dev",
    "libxcb-icccm4-dev",
];

/// Independent readers and writers, real recordings, and a virtual sound card and display.
pub const TO_TEST: &[&str] = &[
    "sox",
    "libsox-fmt-all",
    "alsa-utils",
    "sonic-pi-samples",
    "jackd2",
    "libasound2-plugins",
    "liblo-tools",
    "procps",
    "iproute2",
    "xvfb",
    "xauth",
    "xdotool",
    "libgl1-mesa-dri",
    "libglx-mesa0",
];

const JACK: &str = "libjack-jackd2-dev";

/// Installs those that are missing, or names them where there is no apt.
pub fn provide(packages: &[&str]) -> Result<()> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    if output(Command::new("apt-get").arg("--version")).is_none() {
        eprintln!(
            "There is no apt here. If the next step fails, install your system's versions of:"
        );
        eprintln!("  {}", packages.join(" "));
        return Ok(());
    }
    let missing: Vec<&str> =
        packages.iter().copied().filter(|package| !is_present(package)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    eprintln!("Installing {}", missing.join(" "));
    // One unreachable source fails the update, although the rest may be all that is needed.
    _ = run(apt().arg("update"));
    let mut install = apt();
    install.args(["install", "--yes", "--no-remove", "--no-install-recommends"]).args(&missing);
    run(&mut install)
        .with_context(|| format!("install these, and run this again: {}", missing.join(" ")))
}

/// A minimal Rust installation has neither.
pub fn provide_linters() -> Result<()> {
    for (verb, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if output(Command::new(cargo_program()).args([verb, "--version"])).is_none() {
            run(Command::new("rustup").args(["component", "add", component]))?;
        }
    }
    Ok(())
}

fn is_present(package: &str) -> bool {
    let status = output(Command::new("dpkg-query").args([
        "--show",
        "--showformat=${db:Status-Status} ",
        package,
    ]));
    // JACK 1's and PipeWire's headers do as well, and apt would remove JACK 1 to make room.
    status.is_some_and(|status| status.split(' ').any(|word| word == "installed"))
        || package == JACK
            && output(Command::new("pkg-config").args(["--exists", "jack"])).is_some()
}

fn apt() -> Command {
    let is_root = output(Command::new("id").arg("-u")).is_some_and(|id| id.trim() == "0");
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]);
    command
}
