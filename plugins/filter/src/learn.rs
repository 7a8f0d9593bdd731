//! Learning a response from a file.

use crate::Filter;
use crate::designs::{self, Contents};
use std::path::PathBuf;
use windharp_core::filter::Design;
use windharp_core::filter::learn::{Measurement, fit};
use windharp_core::filter::params::{Id, Z_PLANE};
use windharp_files::audio::Reader;
use windharp_files::{Error, Result};
use windharp_kit::job::Progress;
use windharp_kit::learn::{Learner, Recording};
use windharp_kit::{Listed, Sound};

pub(crate) static LEARNER: Learner =
    Learner { takes: "an impulse response", most_recordings: 1, learn };

const FITTED_RATE_HZ: f32 = 48_000.0;
const LONGEST_S: u32 = 30;
const HIGHEST_RATE_HZ: u32 = 384_000;
/// A fit that is further off than this gets a warning.
const CLOSE_DB: f32 = 0.5;
/// The picture needs only every second point.
const DRAWN_EVERY: usize = 2;
/// What would keep the response from being heard as it was measured. Drive comes before it, and stays.
const NEUTRAL: [Id; 9] = [
    Id::Cutoff,
    Id::Morph,
    Id::LfoCutoff,
    Id::LfoMorph,
    Id::EnvelopeCutoff,
    Id::EnvelopeMorph,
    Id::KeyTracking,
    Id::Level,
    Id::Mix,
];

fn learn(files: &[PathBuf], sound: &mut Sound, progress: &Progress) -> Result<()> {
    let path = &files[0];
    // At another rate, a response that starts on the first frame would lose its resampler's lead-in.
    let rate_hz = Reader::open(path)?.format().rate_hz.min(HIGHEST_RATE_HZ);
    let recording = Recording::read(path, rate_hz, LONGEST_S, progress)?;
    let measurement = Measurement::of(&recording.channels, rate_hz as f32)
        .map_err(|error| error.in_file(path))?;
    let fitted = fit(&measurement, FITTED_RATE_HZ, |share| progress.report(share))
        .ok_or_else(|| Error::new("it was cancelled"))?;
    if fitted.error_db > CLOSE_DB {
        let cause = format!(
            "it has finer detail than the filter holds, so the copy is {:.1} dB RMS from it",
            fitted.error_db
        );
        progress.warn(Error::new(cause).in_file(path));
    }
    let contents = Contents {
        // With a flat End, Morph takes the response away by degrees.
        designs: [fitted.design, Design::default()],
        rate_hz: Some(FITTED_RATE_HZ),
        measured: measurement.points().step_by(DRAWN_EVERY).collect(),
    };
    sound.set_document(Filter::PLUGIN, designs::INDEX, &designs::write(&contents))?;
    sound.values.set(Id::Shape, Z_PLANE);
    for id in NEUTRAL {
        sound.values.set(id, Filter::PLUGIN.params[id as usize].default);
    }
    Ok(())
}
