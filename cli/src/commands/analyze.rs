//! `windharp analyze`.

/// Not written yet
#[derive(clap::Args, Debug)]
pub(crate) struct Arguments {}

impl Arguments {
    pub fn run(self) -> anyhow::Result<()> {
        anyhow::bail!("analyze is not written yet")
    }
}
