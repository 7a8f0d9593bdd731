//! Tasks that need a host. `cargo xtask` runs them.

mod bench;
mod daw;
mod demo;
mod fuzz;
mod peers;
mod soak;

use anyhow::Result;
use clap::Parser;
use std::path::{Path, PathBuf};
use windharp_files::audio::{Container, Encoding, Format, Writer};
use windharp_host::{Subject, below};
use windharp_kit::Plugin;

/// The rate of the files that these tasks write.
const RATE_HZ: u32 = 48_000;

#[derive(Parser)]
enum Task {
    /// Play a short tune through each plugin in these bundles, into a folder
    Demo { folder: PathBuf, bundles: Vec<PathBuf> },
    /// Measure what each plugin costs
    Bench {
        plugins: Vec<String>,
        /// Play only these jobs, as for a profiler
        #[arg(long, value_delimiter = ',')]
        jobs: Vec<bench::Job>,
        /// The factory preset for those jobs, in place of the first
        #[arg(long, requires = "jobs")]
        preset: Option<String>,
        /// Print only the cost and the footprint of the default sound
        #[arg(long, hide = true)]
        brief: bool,
    },
    /// Time Windharp beside Csound on the same jobs
    Peers,
    /// Play each plugin with random automation, notes, states, rates and blocks
    Soak {
        plugins: Vec<String>,
        /// Of audio, for each plugin, of which each format plays half
        #[arg(long, default_value_t = 60.0)]
        minutes: f32,
        #[arg(long, default_value_t = 1)]
        seed: u32,
    },
    /// Build a project in Ardour for each plugin, move it, and compare its exports
    Daw { plugins: Vec<String> },
    /// Feed the parsers damaged files
    Fuzz {
        formats: Vec<String>,
        /// For each format
        #[arg(long, default_value_t = 120.0)]
        seconds: f32,
        #[arg(long, default_value_t = 1)]
        seed: u32,
    },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Demo { folder, bundles } => demo::demo(&folder, &bundles),
        Task::Bench { plugins, jobs, preset, .. } if !jobs.is_empty() => {
            bench::jobs(&chosen(&plugins)?, &jobs, preset.as_deref())
        }
        Task::Bench { plugins, brief, .. } => bench::bench(&chosen(&plugins)?, brief),
        Task::Daw { plugins } => daw::try_in_ardour(&chosen(&plugins)?),
        Task::Peers => peers::compare(),
        Task::Soak { plugins, minutes, seed } => {
            let formats = windharp_host::Format::ALL;
            let both = |plugin| formats.map(|format| Subject { plugin, format });
            let soak = |subject| soak::soak(subject, minutes / formats.len() as f32, seed);
            chosen(&plugins)?.into_iter().flat_map(both).try_for_each(soak)
        }
        Task::Fuzz { formats, seconds, seed } => fuzz::fuzz(&formats, seconds, seed),
    }
}

fn chosen(names: &[String]) -> Result<Vec<&'static Plugin>> {
    if names.is_empty() {
        return Ok(windharp::plugins().collect());
    }
    Ok(names.iter().map(|name| windharp::find_plugin(name)).collect::<Result<_, _>>()?)
}

/// The memory that this process holds, where the system says.
fn resident_mb() -> Option<f32> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:"))?;
    Some(line.trim().trim_end_matches(" kB").parse::<f32>().ok()? / 1000.0)
}

fn beside_this_program(name: &str) -> PathBuf {
    std::env::current_exe().unwrap_or_default().with_file_name(name)
}

/// Runs the built command, and returns what it prints.
fn windharp(arguments: &[&str]) -> Result<String> {
    let output =
        std::process::Command::new(beside_this_program("windharp")).args(arguments).output()?;
    anyhow::ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

fn write_wav(path: &Path, channels: usize, encoding: Encoding, samples: &[f32]) -> Result<()> {
    let format = Format { rate_hz: RATE_HZ, channels, encoding: Some(encoding) };
    let mut writer = Writer::create(path, Container::Wav, format)?;
    writer.write(samples)?;
    writer.finish()?;
    Ok(())
}
