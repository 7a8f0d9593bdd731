//! `windharp resynth`.

use super::analyze::{AnalysisOptions, in_unit};
use crate::output::{Bits, Output};
use anyhow::Result;
use std::path::PathBuf;
use std::sync::Arc;
use windharp_core::notes::{Expression, Note, NoteId};
use windharp_core::sms::{self, MOST_PARTIALS, Model, Motion, Resynth, Settings, Source, Timbre};
use windharp_core::units::db_to_gain;
use windharp_files::audio::Format;
use windharp_kit::RATES_HZ;
use windharp_kit::param::Unit;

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
    /// Its ending picks the format: .wav, .aiff, .8svx, .slab or .raw
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The depth [default: 24]
    #[arg(long)]
    bits: Option<Bits>,
    /// The sample rate [default: the recording's]
    #[arg(long, value_name = "HZ")]
    #[arg(value_parser = clap::value_parser!(u32).range(i64::from(*RATES_HZ.start())..=i64::from(*RATES_HZ.end())))]
    rate: Option<u32>,
    /// How partials become samples
    #[arg(long, ignore_case = true, default_value = "fft")]
    method: Method,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    analysis: AnalysisOptions,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Method {
    Fft,
    Oscillators,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Transformations")]
struct Changes {
    /// Move the pitch, and keep the length
    #[arg(long, value_name = "SEMITONES", default_value = "0", value_parser = in_unit(Unit::Semitones, -96.0..=96.0))]
    transpose: f32,
    /// Multiply the length, and keep the pitch
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = in_unit(Unit::Times, 0.01..=1000.0))]
    stretch: f32,
    /// Play it backwards
    #[arg(long)]
    reverse: bool,
    /// Hold the instant at this time, for as long as the sound would have lasted
    #[arg(long, value_name = "TIME", conflicts_with = "reverse", value_parser = in_unit(Unit::Seconds, 0.0..=sms::LONGEST_S as f32))]
    freeze: Option<f32>,
    /// How much a slowed or frozen sound stirs
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = in_unit(Unit::Percent, 0.0..=100.0))]
    life: f32,
    /// Leave the resonances where they are when the pitch moves
    #[arg(long)]
    keep_formants: bool,
    /// Move the resonances alone
    #[arg(long, value_name = "SEMITONES", default_value = "0", value_parser = in_unit(Unit::Semitones, -24.0..=24.0))]
    formant: f32,
    /// The level of the partials, or off
    #[arg(long, value_name = "DB", default_value = "0", value_parser = gain)]
    sines: f32,
    /// The level of the noise, or off
    #[arg(long, value_name = "DB", default_value = "0", value_parser = gain)]
    noise: f32,
    /// Darken or brighten, in dB an octave
    #[arg(long, value_name = "DB", default_value = "0", value_parser = in_unit(Unit::DecibelsPerOctave, -12.0..=12.0))]
    tilt: f32,
    /// From -100, odd harmonics alone, to 100, even ones alone
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = in_unit(Unit::Percent, -100.0..=100.0))]
    odd_even: f32,
    /// Spread or squeeze the harmonics
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = in_unit(Unit::Percent, -50.0..=50.0))]
    harmonic_stretch: f32,
    /// Play only so many of the strongest partials
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u16).range(1..=MOST_PARTIALS as i64))]
    partials: Option<u16>,
    /// The sound for --hybrid and --morph
    #[arg(long, value_name = "IN|MODEL", requires = "blend")]
    second: Option<PathBuf>,
    #[command(flatten)]
    blend: Blend,
    /// Edits to regions, one a line, such as "transpose 7 on odd from 0.5 to 1 s between 200 and 900 Hz"
    #[arg(long, value_name = "FILE")]
    edits: Option<PathBuf>,
}

#[derive(clap::Args, Debug)]
#[group(id = "blend", requires = "second")]
struct Blend {
    /// Impose the second sound's resonances
    #[arg(long, value_name = "PERCENT", value_parser = in_unit(Unit::Percent, 0.0..=100.0))]
    hybrid: Option<f32>,
    /// Move towards the second sound, in timbre and length, at the first one's pitch
    #[arg(long, value_name = "PERCENT", value_parser = in_unit(Unit::Percent, 0.0..=100.0))]
    morph: Option<f32>,
}

fn gain(text: &str) -> Result<f32, String> {
    if text.eq_ignore_ascii_case("off") {
        Ok(0.0)
    } else {
        in_unit(Unit::Decibels, -120.0..=24.0)(text).map(db_to_gain)
    }
}

impl Changes {
    fn settings(&self, model: &Model) -> Settings {
        let plain = Settings::default();
        let speed = if self.reverse { -1.0 } else { 1.0 } / self.stretch;
        let (start, speed) =
            self.freeze.map_or((0.0, speed), |time_s| (time_s / model.duration_s() as f32, 0.0));
        Settings {
            partials: self.partials.map_or(plain.partials, usize::from),
            motion: Motion { start, speed, life: self.life / 100.0, ..plain.motion },
            timbre: Timbre {
                transpose_semitones: self.transpose,
                keep_formants: self.keep_formants.into(),
                formant_semitones: self.formant,
                sines: self.sines,
                noise: self.noise,
                tilt_db_per_octave: self.tilt,
                odd_even: self.odd_even / 100.0,
                stretch: self.harmonic_stretch / 100.0,
                hybrid: self.blend.hybrid.unwrap_or(0.0) / 100.0,
                morph: self.blend.morph.unwrap_or(0.0) / 100.0,
                converge: 0.0,
            },
            ..plain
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
        let method = match self.method {
            Method::Fft => sms::Method::InverseFft,
            Method::Oscillators => sms::Method::Oscillators,
        };
        let settings = Settings { method, ..self.changes.settings(&first) };
        let (about, morph) = (first.about(), f64::from(settings.timbre.morph));
        let target = second.as_ref().filter(|_| morph > 0.0).unwrap_or(&first);
        let duration_s = first.duration_s() + (target.duration_s() - first.duration_s()) * morph;
        let channels = if about.stereo || target.about().stereo { 2 } else { 1 };
        let rate_hz = self.rate.unwrap_or(about.source_rate_hz);
        let frames =
            (duration_s * f64::from(self.changes.stretch) * f64::from(rate_hz)).round() as u64;

        let mut engine = Resynth::new(rate_hz as f32);
        engine.set(&settings);
        engine.set_edits(&edits.unwrap_or_default());
        engine.swap_model(Source::First, &mut Some(Arc::new(first)));
        engine.swap_model(Source::Second, &mut second.map(Arc::new));
        engine.note(Note::Start {
            id: NoteId(0),
            key: 60,
            velocity: 1.0,
            expression: Expression::at(about.root_hz),
        });

        let format = Format { rate_hz, channels, encoding: None };
        let mut output = Output::create(&self.output, format, self.bits, false, Some(frames))?;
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
