//! What is measured of a model when it is built, and is not stored with it.

use super::super::bands::{BANDS, Curve};
use super::super::block::{Block, LANES};
use super::super::envelope::{self, EnvelopeFitter};
use super::super::peak_envelope::PeakFitter;
use super::super::{melody, sustain};
use super::layout::Layout;
use super::{About, Frame};

/// Loudness is that of the loudest stretch of about this length.
const LOUDNESS_S: f32 = 0.05;

#[derive(Clone)]
pub(super) struct Survey {
    pub envelopes: Vec<Curve>,
    /// The share of the whole sound's power that lies in each band, as partials and as noise.
    pub balance: [Curve; 2],
    pub loudest_partial: f32,
    pub loudness: f32,
    /// A pitch for each frame, unless none has one, and the middle of them.
    pub melody_hz: Vec<f32>,
    pub middle_hz: f32,
    /// The ends of the best loop, in samples.
    pub found_loop: [u32; 2],
}

impl Survey {
    pub fn of(about: About, frames: &[Frame], layout: &Layout, has_peak_envelope: bool) -> Self {
        let time_s = |frame: &Frame| (f64::from(frame.at) / f64::from(about.rate_hz)) as f32;
        let times_s: Vec<f32> = frames.iter().map(time_s).collect();
        let Levels { powers, balance, loudest_partial } = Levels::of(frames, layout);
        let melody_hz = melody::unbroken(frames, &times_s);
        let wandering = melody::wandering(&melody_hz, &times_s, envelope::REACH_S[1]);
        let mut spokenness: Vec<f32> = wandering.into_iter().map(envelope::spokenness).collect();
        spokenness.resize(frames.len(), 0.0);

        let (mut fitter, mut peak_fitter) = (EnvelopeFitter::default(), PeakFitter::default());
        let mut envelopes = without_gaps(frames.iter().enumerate().map(|(index, frame)| {
            if has_peak_envelope {
                peak_fitter.fit(frame, layout.blocks(index))
            } else {
                let pitch_hz = melody_hz.get(index).copied();
                fitter.fit(frame, layout.blocks(index), pitch_hz, spokenness[index])
            }
        }));
        let ends = sustain::find(&times_s, &powers, &envelopes, &melody_hz);
        if !has_peak_envelope {
            envelopes = envelope::steadied(&envelopes, &times_s, &spokenness);
        }
        Self {
            envelopes,
            balance,
            loudest_partial,
            loudness: loudness(&powers, &times_s),
            middle_hz: melody::middle_hz(&melody_hz, &powers).unwrap_or(about.root_hz),
            melody_hz,
            found_loop: ends.map(|frame| frames[frame].at),
        }
    }
}

struct Levels {
    /// Each frame's mean square.
    powers: Vec<f32>,
    balance: [Curve; 2],
    loudest_partial: f32,
}

impl Levels {
    fn of(frames: &[Frame], layout: &Layout) -> Self {
        let (mut powers, mut bands, mut loudest) = (Vec::new(), [[0.0_f64; BANDS]; 2], 0.0_f32);
        let strongest =
            |block: &Block| (0..LANES).map(|lane| block.power(lane)).fold(0.0, f32::max);
        for (index, frame) in frames.iter().enumerate() {
            let own = envelope::band_powers(frame, layout.blocks(index));
            for (sum, &power) in bands.as_flattened_mut().iter_mut().zip(own.as_flattened()) {
                *sum += f64::from(power);
            }
            let partials = layout.blocks(index).iter().map(strongest);
            loudest = partials.chain(own[1].map(|noise| 2.0 * noise)).fold(loudest, f32::max);
            powers.push(own.as_flattened().iter().sum());
        }
        let total = bands.as_flattened().iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let balance = bands.map(|powers| powers.map(|power| (power / total) as f32));
        Self { powers, balance, loudest_partial: loudest.sqrt() }
    }
}

fn loudness(powers: &[f32], times_s: &[f32]) -> f32 {
    let (mut smoothed, mut loudest) = (0.0, 1e-14_f32);
    for (power, pair_s) in powers[1..].iter().zip(times_s.windows(2)) {
        let gap_s = pair_s[1] - pair_s[0];
        smoothed += (power - smoothed) * gap_s / (gap_s + LOUDNESS_S);
        loudest = loudest.max(smoothed);
    }
    loudest.sqrt()
}

/// Silence borrows its neighbour's envelope, so that a hybrid keeps a colour through it.
fn without_gaps(fitted: impl ExactSizeIterator<Item = Option<Curve>>) -> Vec<Curve> {
    let count = fitted.len();
    let mut envelopes = Vec::with_capacity(count);
    for (index, envelope) in fitted.enumerate() {
        if let Some(envelope) = envelope.or(envelopes.last().copied()) {
            envelopes.resize(index + 1, envelope);
        }
    }
    envelopes.resize(count, [0.0; BANDS]);
    envelopes
}
