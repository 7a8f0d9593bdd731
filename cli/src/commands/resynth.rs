//! `windharp resynth`.

/// Not written yet
#[derive(clap::Args, Debug)]
pub(crate) struct Arguments {}

impl Arguments {
    pub fn run(self) -> anyhow::Result<()> {
        anyhow::bail!("resynth is not written yet")
    }
}
