//! Learning a room from an impulse response.
//!
//! The response is measured in octaves. A few sizes and build-ups are then tried, each as a copy
//! that is played, measured in the same way and corrected. The nearest is refined further.

mod imitation;
mod response;
mod survey;

use super::params::Id;
use super::settings::SIZE_OCTAVES;
use super::{Reverb, Room};
use crate::param::Values;
use crate::{Error, Result, refuse};
use imitation::{Imitation, Trial};
use response::Response;
use survey::{OCTAVES_HZ, Survey};

/// The rate of the recordings that [`learn`] takes.
pub const LEARNING_RATE_HZ: u32 = 48_000;
const RATE_HZ: f32 = LEARNING_RATE_HZ as f32;

/// A room of the middle size rings about this long.
const MIDDLE_DECAY_S: f32 = 2.5;
/// Tried around the size that the decay suggests, in percent.
const SIZE_OFFSETS: [f32; 4] = [0.0, -5.0, -10.0, -15.0];
const BUILD_UPS: [f32; 3] = [0.0, 40.0, 80.0];
const FIRST_ROUNDS: usize = 3;
const LAST_ROUNDS: usize = 8;
/// Fewer octaves with a clear decay are too few to describe a room.
const FEWEST_OCTAVES: usize = 3;
const SHORTEST_DECAY_S: f32 = 0.07;

/// What every learned room starts from. The curves do the work of the shelves and the air.
const NEUTRAL: [(Id, f32); 16] = [
    (Id::Character, 0.0),
    (Id::Algorithm, 0.0),
    (Id::Lines, 1.0),
    (Id::PreDelaySync, 0.0),
    (Id::Diffusion, 85.0),
    (Id::ModulationDepth, 30.0),
    (Id::ModulationRate, 0.7),
    (Id::ModulationSync, 0.0),
    (Id::SteadyBass, 1.0),
    (Id::LowRatio, 1.0),
    (Id::HighRatio, 1.0),
    (Id::Air, 0.0),
    (Id::Freeze, 0.0),
    (Id::LowCut, 30.0),
    (Id::HighCut, f32::MAX),
    (Id::Ducking, 0.0),
];

/// Finds the room that sounds like an impulse response, and moves the knobs that go with it.
///
/// `channels` are mono, stereo, true stereo or ambisonic, at [`LEARNING_RATE_HZ`]. `report` hears
/// the share that is done, and stops the work by returning false. `warn` hears what the user should
/// know. After a failure, `values` are as they were.
pub fn learn(
    channels: &[Vec<f32>],
    values: &mut Values,
    mut report: impl FnMut(f32) -> bool,
    mut warn: impl FnMut(Error),
) -> Result<Room> {
    let response = Response::new(channels)?;
    response.remark.iter().for_each(|remark| warn(Error::new(remark)));
    let survey = Survey::new(&response);
    let start = first_values(values.clone(), &response, &survey)?;

    let mut reverb = Reverb::new(RATE_HZ);
    let rounds = SIZE_OFFSETS.len() * BUILD_UPS.len() * FIRST_ROUNDS + LAST_ROUNDS;
    let (mut done, mut best): (usize, Option<Trial>) = (0, None);
    let mut improve = |mut imitation: Imitation, count: usize, best: &mut Option<Trial>| {
        for _ in 0..count {
            done += 1;
            if !report(done as f32 / rounds as f32) {
                refuse!("it was cancelled");
            }
            let trial = imitation.try_out(&survey, &mut reverb);
            imitation = trial.corrected(&survey);
            if best.as_ref().is_none_or(|best| trial.distance_db < best.distance_db) {
                *best = Some(trial);
            }
        }
        Ok(())
    };
    for (offset, build_up) in SIZE_OFFSETS.into_iter().flat_map(|it| BUILD_UPS.map(|up| (it, up))) {
        let mut values = start.clone();
        values.set(Id::Size, start.get(Id::Size) + offset);
        values.set(Id::BuildUp, build_up);
        improve(Imitation::new(&survey, values), FIRST_ROUNDS, &mut best)?;
    }
    if let Some(nearest) = best.as_ref().map(|trial| trial.corrected(&survey)) {
        improve(nearest, LAST_ROUNDS, &mut best)?;
    }
    let Some(best) = best else { refuse!("no room fits it") };
    let (learned, room) = best.finish(&survey);
    let hidden = OCTAVES_HZ.iter().zip(survey.decays).filter(|(_, decay)| decay.is_none());
    let hidden = Vec::from_iter(hidden.map(|(hz, _)| format!("{hz} Hz")));
    if !hidden.is_empty() {
        let hidden = hidden.join(", ");
        warn(Error::new(format!(
            "it shows no clear decay at {hidden}; the nearest octave's stands in"
        )));
    }
    let ducking = values.get(Id::Ducking);
    *values = learned;
    values.set(Id::Ducking, ducking);
    Ok(room)
}

/// Sets the knobs that the measurement gives at once.
fn first_values(mut values: Values, response: &Response, survey: &Survey) -> Result<Values> {
    let decays = OCTAVES_HZ.into_iter().zip(survey.decays);
    let mut decays = Vec::from_iter(decays.filter_map(|(hz, decay)| Some((hz, decay?.1))));
    if decays.len() < FEWEST_OCTAVES {
        refuse!("its decay is lost in noise; a room has to stand 27 dB above that");
    }
    decays.sort_by_key(|(hz, _)| (hz / 1000.0).log2().abs().round() as u32);
    let decay_s = decays[0].1;
    if decay_s < SHORTEST_DECAY_S {
        refuse!("{}", response::TOO_SHORT);
    }
    NEUTRAL.into_iter().for_each(|(id, value)| _ = values.set(id, value));
    values.set(Id::Decay, (100.0 * decay_s).round() / 100.0);
    values.set(Id::PreDelay, (1e4 * response.pre_delay_s).round() / 1e4);
    // By Sabine's law, the decay grows as the room's length does. Walls differ too, so take less.
    let size = 50.0 + 70.0 * (decay_s / MIDDLE_DECAY_S).log2() / SIZE_OCTAVES;
    values.set(Id::Size, size.round().max(-SIZE_OFFSETS[SIZE_OFFSETS.len() - 1]));
    let (width, mono_below_hz) = match response.is_mono {
        true => (1.0, values.params()[Id::MonoBelow as usize].default),
        false => survey::image(&response.ears, decay_s),
    };
    values.set(Id::Width, (100.0 * width).round());
    values.set(Id::MonoBelow, mono_below_hz);
    Ok(values)
}
