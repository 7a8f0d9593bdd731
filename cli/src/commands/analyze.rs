//! `windharp analyze`.

mod options;
mod plot;

pub(super) use options::{AnalysisOptions, in_unit};

use crate::console::say;
use anyhow::Result;
use std::path::PathBuf;
use windharp_core::sms::Model;
use windharp_core::units::hz_to_note;
use windharp_files::model::{self, sdif};
use windharp_files::write_whole;
use windharp_kit::disk;
use windharp_kit::param::note_name;

/// Model a sound as sinusoids plus noise, or convert a model to or from SDIF
#[derive(clap::Args, Debug)]
#[command(
    after_help = "Examples:\n  windharp analyze flute.wav -o flute.whmodel --plot flute.png\n  windharp analyze flute.whmodel -o flute.sdif --format rbep"
)]
pub(crate) struct Arguments {
    /// A recording of up to 5 minutes, a model or an SDIF file, known by its content
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The model to write
    #[arg(short, long, value_name = "MODEL", required_unless_present = "plot")]
    output: Option<PathBuf>,
    /// The format of the model [default: 1trc if its name ends in .sdif, otherwise windharp]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Draw the tracks
    #[arg(long, value_name = "PNG")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    analysis: AnalysisOptions,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    /// The whole model
    Windharp,
    /// SDIF with plain tracks, as SPEAR uses: mono, and without the noise
    #[value(name = "1trc")]
    Tracks,
    /// SDIF as Loris uses: mono, with the noise as bandwidth
    Rbep,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let loaded = self.analysis.load(&self.input)?;
        if let Some(path) = &self.output {
            let usual =
                if disk::has_ending(path, &["sdif"]) { Format::Tracks } else { Format::Windharp };
            let bytes = match self.format.unwrap_or(usual) {
                Format::Windharp => model::encode(&loaded.model),
                Format::Tracks => sdif::encode(&loaded.model, sdif::Kind::Tracks),
                Format::Rbep => sdif::encode(&loaded.model, sdif::Kind::BandwidthEnhanced),
            };
            write_whole(path, &bytes)?;
        }
        if let Some(path) = &self.plot {
            write_whole(path, &plot::png(&loaded.model)?)?;
        }
        say(summary(&loaded.model));
        Ok(())
    }
}

fn summary(model: &Model) -> String {
    let about = model.about();
    format!(
        "{:.2} s, {}, {} tracks, root {:.2} Hz ({})",
        model.duration_s(),
        if about.stereo { "stereo" } else { "mono" },
        model.track_count(),
        about.root_hz,
        note_name(hz_to_note(about.root_hz).round() as _),
    )
}
