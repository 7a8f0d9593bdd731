//! Bodies: a few strong modes of air and wood, a thicket of weak ones, and a broad colour.
//!
//! This is modal synthesis, with a two-pole resonator for each mode.

use crate::filter::Resonator;
use crate::random::Random;
use crate::string::within;

pub(super) const MODES: usize = 32;
/// The thicket reaches up to here.
const HIGHEST_MODE_HZ: f32 = 5500.0;

/// What the strings are mounted on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Body {
    /// Nothing, as on a solid electric instrument.
    #[default]
    None,
    /// A sound hole near 100 Hz, a top near 200 Hz, and presence.
    Guitar,
    /// A tapered soundboard: round, with a full middle.
    Harp,
    /// A long, light shell: lean and nasal.
    Koto,
    /// A shallow case with a thin board, as on a dulcimer or a harpsichord.
    Box,
}

struct Plan {
    /// Frequency, Q and gain of the modes that stand alone, lowest first.
    modes: &'static [[f32; 3]],
    /// The same for two broad bands. A negative gain is sound that the body fails to radiate.
    colour: [[f32; 3]; 2],
    thicket_q: f32,
    thicket_gain: f32,
    /// Brings the loudness back to that of the bare string.
    trim: f32,
}

const GUITAR: Plan = Plan {
    modes: &[
        [101.0, 14.0, 1.0],
        [203.0, 18.0, 1.5],
        [254.0, 26.0, 0.6],
        [381.0, 30.0, -0.5],
        [428.0, 28.0, 1.1],
        [541.0, 32.0, 0.7],
    ],
    colour: [[50.0, 1.0, -0.7], [7000.0, 0.5, 2.0]],
    thicket_q: 32.0,
    thicket_gain: 0.9,
    trim: 0.8,
};
const HARP: Plan = Plan {
    modes: &[[135.0, 14.0, 0.9], [169.0, 16.0, 1.1], [227.0, 18.0, 1.0], [303.0, 20.0, 0.9]],
    colour: [[400.0, 0.7, 0.6], [4000.0, 0.6, 0.2]],
    thicket_q: 24.0,
    thicket_gain: 0.7,
    trim: 0.72,
};
const KOTO: Plan = Plan {
    modes: &[[85.0, 12.0, 0.5], [100.0, 16.0, 0.7], [190.0, 24.0, 0.6], [321.0, 28.0, 1.0]],
    colour: [[120.0, 0.6, -0.5], [2200.0, 0.7, 1.1]],
    thicket_q: 40.0,
    thicket_gain: 1.1,
    trim: 0.85,
};
const BOX: Plan = Plan {
    modes: &[[72.0, 10.0, 0.6], [151.0, 14.0, 0.9], [240.0, 18.0, 0.8], [339.0, 20.0, 0.9]],
    colour: [[45.0, 0.8, -0.6], [8000.0, 0.5, 1.8]],
    thicket_q: 26.0,
    thicket_gain: 1.0,
    trim: 0.85,
};

impl Body {
    /// The gain of the strings' own sound, and the resonances that are added to it.
    pub(super) fn voicing(self, amount: f32, size: f32) -> Option<(f32, [Resonator; MODES])> {
        let plan = match self {
            Self::None => return None,
            Self::Guitar => &GUITAR,
            Self::Harp => &HARP,
            Self::Koto => &KOTO,
            Self::Box => &BOX,
        };
        let (amount, size) = (within(amount, 0.0, 1.0), within(size, 0.5, 2.0));
        let direct = 1.0 + (plan.trim - 1.0) * amount;
        let mut named = plan.colour.iter().chain(plan.modes);
        let thicket = MODES - plan.colour.len() - plan.modes.len();
        let mut centre_hz = plan.modes.last().map_or(HIGHEST_MODE_HZ, |mode| mode[0]);
        let step = (HIGHEST_MODE_HZ / centre_hz).powf(1.0 / thicket as f32);
        let mut random = Random::new(self as u32);
        let resonators = std::array::from_fn(|_| {
            let (hz, q, gains) = if let Some(&[hz, q, gain]) = named.next() {
                (hz, q, [gain; 2])
            } else {
                // Each ear lies in a different lobe of a high mode.
                centre_hz *= step;
                let hz = centre_hz * (1.0 + 0.4 * (step - 1.0) * random.bipolar());
                let gains = [(); 2].map(|()| plan.thicket_gain * (0.35 + random.bipolar()));
                (hz, plan.thicket_q, gains)
            };
            let (hz, gains) = (hz / size, gains.map(|gain| gain * amount * direct));
            Resonator { hz, bandwidth_hz: hz / q, gains }
        });
        Some((direct, resonators))
    }
}
