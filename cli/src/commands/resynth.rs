//! `windharp resynth`.

mod knobs;

use super::analyze::{AnalysisOptions, in_unit};
use crate::output::{Bits, Output, Target};
use anyhow::Result;
use knobs::Knobs;
use std::path::PathBuf;
use std::sync::Arc;
use windharp_core::engine::Device;
use windharp_core::notes::{Expression, Instrument, Note, NoteId};
use windharp_core::sms::params::Id;
use windharp_core::sms::{self, EDITS_SLOT, FIRST_SLOT, Model, SECOND_SLOT, SPEC};
use windharp_files::audio::Format;
use windharp_kit::param::{Unit, Values};

const BLOCK_FRAMES: usize = 8192;

/// Play a sound or a model once through Resynth's engine, transformed or as it is
#[derive(clap::Args, Debug)]
#[command(allow_negative_numbers = true)]
#[command(
    after_help = "Examples:\n  windharp resynth voice.wav -o low.wav --transpose -5 --keep-formants --stretch 2\n  windharp resynth cello.wav -o talk.wav --second voice.wav --hybrid 100"
)]
pub(crate) struct Arguments {
    /// A recording, a model or an SDIF file, known by its content
    #[arg(value_name = "IN|MODEL")]
    input: PathBuf,
    #[arg(short, long, value_name = "OUT", help = crate::output::OUT_HELP)]
    output: PathBuf,
    /// The depth [default: 24]
    #[arg(long)]
    bits: Option<Bits>,
    /// The sample rate [default: the recording's]
    #[arg(long, value_name = "HZ", value_parser = crate::values::plugin_rate_hz)]
    rate: Option<u32>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    knobs: Knobs,
    #[command(flatten)]
    analysis: AnalysisOptions,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Transformations")]
struct Changes {
    /// Multiply the length, and keep the pitch
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = in_unit(Unit::Times, 0.01..=1000.0))]
    stretch: f32,
    /// Play it backwards
    #[arg(long)]
    reverse: bool,
    /// Hold the instant at this time, for as long as the sound would have lasted
    #[arg(long, value_name = "TIME", conflicts_with_all = ["reverse", "start"], value_parser = in_unit(Unit::Seconds, 0.0..=sms::LONGEST_S as f32))]
    freeze: Option<f32>,
    /// The sound for --hybrid and --morph
    #[arg(long, value_name = "IN|MODEL", requires = "blend")]
    second: Option<PathBuf>,
    /// Edits to regions, one a line, such as "transpose 7 on odd from 0.5 to 1 s between 200 and 900 Hz"
    #[arg(long, value_name = "FILE")]
    edits: Option<PathBuf>,
}

impl Changes {
    /// Sets where and how fast the one note runs through the sound.
    fn set_motion(&self, values: &mut Values, model: &Model) {
        let speed = if self.reverse { -1.0 } else { 1.0 } / self.stretch;
        values.set_unbounded(Id::Speed, if self.freeze.is_some() { 0.0 } else { speed });
        if let Some(time_s) = self.freeze {
            values.set(Id::Start, 100.0 * time_s / model.duration_s() as f32);
        }
    }
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let edits = self.changes.edits.as_deref().map(windharp_resynth::edits::read).transpose()?;
        let first = self.analysis.load(&self.input)?.model;
        let second = self
            .changes
            .second
            .as_deref()
            .map(AnalysisOptions::load_as_it_is)
            .transpose()?
            .map(|loaded| loaded.model);
        if let Some(time_s) =
            self.changes.freeze.filter(|&time_s| f64::from(time_s) > first.duration_s())
        {
            anyhow::bail!(
                "--freeze {time_s} is past the end of the sound, at {:.2} s",
                first.duration_s()
            );
        }
        let mut values = self.knobs.0;
        self.changes.set_motion(&mut values, &first);
        let (about, morph) = (first.about(), f64::from(values.share(Id::Morph)));
        let target = second.as_ref().filter(|_| morph > 0.0).unwrap_or(&first);
        let duration_s = first.duration_s() + (target.duration_s() - first.duration_s()) * morph;
        let channels = if values.count(Id::Unison) > 1 || about.stereo || target.about().stereo {
            2
        } else {
            1
        };
        let rate_hz = self.rate.unwrap_or(about.source_rate_hz);
        let frames =
            (duration_s * f64::from(self.changes.stretch) * f64::from(rate_hz)).round() as u64;

        let mut engine =
            Device::with((SPEC.new)(rate_hz as f32), SPEC.role, values, rate_hz as f32);
        engine.adopt(EDITS_SLOT, &mut edits.unwrap_or_default());
        engine.adopt(FIRST_SLOT, &mut Some(Arc::new(first)));
        engine.adopt(SECOND_SLOT, &mut second.map(Arc::new));
        let expression = Expression::at(about.root_hz);
        engine.act(Note::Start { id: NoteId(0), key: 60, velocity: 1.0, expression }.into());

        let format = Format { rate_hz, channels, encoding: None };
        let mut output =
            Output::start(Target::new(&self.output), format, self.bits, false, Some(frames))?;
        let (mut left, mut right) = (vec![0.0; BLOCK_FRAMES], vec![0.0; BLOCK_FRAMES]);
        for done in (0..frames).step_by(BLOCK_FRAMES) {
            let count = (frames - done).min(BLOCK_FRAMES as u64) as usize;
            engine.process(&mut left[..count], &mut right[..count]);
            let pairs = left.iter().zip(&right).take(count);
            output.write(
                &pairs
                    .flat_map(|(&left, &right)| [left, right].into_iter().take(channels))
                    .collect::<Vec<_>>(),
            )?;
        }
        output.finish()?;
        Ok(())
    }
}
