//! Builds, installs and tests Windharp. `cargo xtask --help` lists the tasks.

mod bundle;
mod cross;
mod dist;
mod install;
mod packages;
mod shell;

use anyhow::Result;
use clap::Parser;
use shell::{cargo, run};

#[derive(Parser)]
#[command(name = "cargo xtask", about = "Builds, installs and tests Windharp")]
enum Task {
    /// Build the command, and the plugins into target/bundled
    Bundle {
        /// Bundle only these, such as reverb
        plugins: Vec<String>,
        /// On macOS, for Intel and Apple silicon at once
        #[arg(long)]
        universal: bool,
    },
    /// Build, copy the plugins and the command to your folders, and render a demo of each plugin
    Install,
    /// Remove what install copied. Your presets stay
    Uninstall,
    /// Run rustfmt, clippy and all tests
    Test,
    /// Write the tables in docs/ from the code, and record fixtures for new plugins and parameters
    Record,
    /// Make an archive in target/dist with the plugins, the command, licences and an install script
    Dist {
        /// On macOS, for Intel and Apple silicon at once
        #[arg(long)]
        universal: bool,
    },
    /// Try the builds for Windows, macOS and ARM, as far as Linux can
    Cross {
        #[arg(default_values = ["windows", "macos", "arm"])]
        systems: Vec<cross::System>,
        /// For the test programs, such as a name to filter by
        #[arg(last = true)]
        test_arguments: Vec<String>,
    },
    /// Measure what each plugin costs
    Bench(ToolArguments),
    /// Time Windharp beside Csound on the same jobs
    Peers,
    /// Play each plugin for an hour with random automation, notes, states, rates and blocks
    Soak(ToolArguments),
    /// Feed the parsers damaged files
    Fuzz(ToolArguments),
    /// Build a project in Ardour, move it, and compare its exports
    Daw(ToolArguments),
}

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
struct ToolArguments {
    #[arg(allow_hyphen_values = true)]
    arguments: Vec<String>,
}

fn main() -> Result<()> {
    let task = Task::parse();
    std::env::set_current_dir(shell::root())?;
    match task {
        Task::Bundle { plugins, universal } => bundle::bundle(&plugins, universal),
        Task::Install => install::install(),
        Task::Uninstall => install::uninstall(),
        Task::Test => test(),
        Task::Dist { universal } => dist::dist(universal),
        Task::Cross { systems, test_arguments } => cross::cross(&systems, &test_arguments),
        Task::Bench(tool) => in_tools("bench", &tool.arguments, &[]),
        Task::Peers => in_tools("peers", &[], &["csound"]),
        Task::Soak(tool) => in_tools("soak", &tool.arguments, &[]),
        Task::Fuzz(tool) => in_tools("fuzz", &tool.arguments, &[]),
        Task::Daw(tool) => in_tools("daw", &tool.arguments, &["ardour", "alsa-utils"]),
        Task::Record => {
            bundle::bundle(&[], false)?;
            let tests = "--test plugins --test patch -- recorded the_reference_page".split(' ');
            run(cargo("test").args(tests).env("WINDHARP_RECORD", "1"))
        }
    }
}

fn in_tools(task: &str, arguments: &[String], packages: &[&str]) -> Result<()> {
    packages::provide(packages)?;
    bundle::bundle(&[], false)?;
    run(shell::tools()?.arg(task).args(arguments))
}

fn test() -> Result<()> {
    packages::provide(&[packages::TO_BUILD, packages::TO_TEST].concat())?;
    packages::provide_linters()?;
    run(std::process::Command::new(shell::cargo_program()).args(["fmt", "--all", "--check"]))?;
    run(cargo("clippy").args(["--all-targets", "--", "-D", "warnings"]))?;
    bundle::bundle(&[], false)?;
    run(cargo("test").arg("--no-fail-fast"))
}
