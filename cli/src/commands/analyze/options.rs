//! The options that override the analysis.

use crate::progress::Bar;
use anyhow::Result;
use std::ops::RangeInclusive;
use std::path::Path;
use windharp_core::sms::{self, MOST_PARTIALS, Options};
use windharp_files::model::{self, Loaded};
use windharp_kit::param::{Param, Unit};

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Mode {
    /// Harmonics where there is a pitch, and any other steady partials too
    Auto,
    /// Harmonics alone
    Harmonic,
    /// Steady partials, with no regard to pitch
    Inharmonic,
    /// No partials
    Noise,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Analysis")]
pub(crate) struct AnalysisOptions {
    /// Which partials to look for. The rest becomes noise
    #[arg(long, ignore_case = true, default_value = "auto")]
    mode: Mode,
    /// One window for the whole sound, from 11ms to 186ms [default: chosen as it goes]
    #[arg(long, value_name = "TIME", value_parser = in_unit(Unit::Seconds, 0.011..=0.186))]
    window: Option<f32>,
    /// The pitch that plays it untransposed, such as A3 or 220 [default: detected]
    #[arg(long, value_name = "NOTE|HZ", value_parser = in_unit(Unit::Hertz, 8.0..=13_000.0))]
    root: Option<f32>,
    /// The most partials to find at once
    #[arg(long, value_name = "COUNT", default_value_t = Options::default().most_partials as u16)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MOST_PARTIALS as i64))]
    most_partials: u16,
    /// Partials further than this below the peak are left as noise
    #[arg(long, value_name = "DB", default_value_t = Options::default().range_db, value_parser = in_unit(Unit::Decibels, 10.0..=120.0))]
    range: f32,
}

impl AnalysisOptions {
    /// Reads a model, or analyses a recording, with progress and warnings.
    pub fn load(&self, path: &Path) -> Result<Loaded> {
        let mode = match self.mode {
            Mode::Auto => sms::Mode::Auto,
            Mode::Harmonic => sms::Mode::Harmonic,
            Mode::Inharmonic => sms::Mode::Inharmonic,
            Mode::Noise => sms::Mode::Noise,
        };
        let most_partials = self.most_partials.into();
        let options = Options {
            mode,
            window_s: self.window,
            root_hz: self.root,
            most_partials,
            range_db: self.range,
        };
        let loaded = load(path, &options)?;
        if !loaded.analysed && options != (Options { root_hz: self.root, ..Options::default() }) {
            crate::warn(format!(
                "{}: this is a model already, so only --root applies to it",
                path.display()
            ));
        }
        Ok(loaded)
    }

    /// The same with nothing overridden.
    pub fn load_as_it_is(path: &Path) -> Result<Loaded> {
        load(path, &Options::default())
    }
}

fn load(path: &Path, options: &Options) -> Result<Loaded> {
    let bar = Bar::of_share("Analysing");
    let loaded = model::load(path, options, |share| {
        bar.set_share(share);
        true
    })?;
    drop(bar);
    loaded.warnings.iter().for_each(crate::warn);
    Ok(loaded)
}

/// Reads a value as the editor takes it, within a range.
pub(crate) fn in_unit(
    unit: Unit,
    range: RangeInclusive<f32>,
) -> impl Fn(&str) -> Result<f32, String> + Clone {
    let param = Param::linear("it", "", *range.start(), *range.end(), *range.start()).unit(unit);
    move |text| param.parse(text).map_err(|error| error.to_string())
}
