//! Which loudspeaker each channel is for, and the mix down to two.

use super::chunks::Fields;
use super::{Opened, Source};
use crate::Result;
use std::f32::consts::FRAC_1_SQRT_2 as HALF_POWER;

// The bits of WAV's channel mask.
const L: u32 = 1;
const R: u32 = 1 << 1;
const C: u32 = 1 << 2;
const LFE: u32 = 1 << 3;
const BACK_L: u32 = 1 << 4;
const BACK_R: u32 = 1 << 5;
const INNER_L: u32 = 1 << 6;
const INNER_R: u32 = 1 << 7;
const BACK_C: u32 = 1 << 8;
const SIDE_L: u32 = 1 << 9;
const SIDE_R: u32 = 1 << 10;
const TOP_L: u32 = 1 << 12 | 1 << 15;
const TOP_R: u32 = 1 << 14 | 1 << 17;
const POSITIONS: u32 = 18;

/// Core Audio's layouts, by the upper half of their tags.
const LISTED: u64 = 0;
const BITMAP: u64 = 1;
const NAMED_LAYOUTS: [(u64, &[u32]); 16] = [
    (108, &[L, R, BACK_L, BACK_R]),
    (113, &[L, R, C]),
    (114, &[C, L, R]),
    (115, &[L, R, C, BACK_C]),
    (116, &[C, L, R, BACK_C]),
    (117, &[L, R, C, BACK_L, BACK_R]),
    (118, &[L, R, BACK_L, BACK_R, C]),
    (119, &[L, C, R, BACK_L, BACK_R]),
    (120, &[C, L, R, BACK_L, BACK_R]),
    (121, &[L, R, C, LFE, BACK_L, BACK_R]),
    (122, &[L, R, BACK_L, BACK_R, C, LFE]),
    (123, &[L, C, R, BACK_L, BACK_R, LFE]),
    (124, &[C, L, R, BACK_L, BACK_R, LFE]),
    (125, &[L, R, C, LFE, SIDE_L, SIDE_R, BACK_C]),
    (126, &[L, R, C, LFE, BACK_L, BACK_R, INNER_L, INNER_R]),
    (128, &[L, R, C, LFE, SIDE_L, SIDE_R, BACK_L, BACK_R]),
];

/// The loudspeakers of a surround file. Its channels come in WAV's order, whatever the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Speakers(u32);

impl Speakers {
    /// From WAV's channel mask, if that places each of three or more channels.
    pub fn from_mask(mask: u32, channels: usize) -> Option<Self> {
        let fits = channels > 2 && mask.count_ones() as usize == channels && mask >> POSITIONS == 0;
        fits.then_some(Self(mask))
    }

    /// WAV's channel mask.
    pub fn mask(self) -> u32 {
        self.0
    }

    fn positions(self) -> impl Iterator<Item = u32> {
        (0..POSITIONS).map(|bit| 1 << bit).filter(move |position| self.0 & position != 0)
    }

    /// The content of AIFF's `CHAN` chunk.
    pub(super) fn core_audio_layout(self, fields: Fields) -> Fields {
        fields.put_u32((BITMAP as u32) << 16).put_u32(self.0).put_u32(0)
    }
}

/// A mix of any channels to two, which cannot pass full scale if they do not.
#[derive(Clone, Debug, PartialEq)]
pub struct Downmix {
    /// What each channel gives to the left and to the right.
    pub gains: Vec<[f32; 2]>,
    /// How it mixes, to stand in a warning. One channel and two need none.
    pub method: Option<&'static str>,
}

impl Downmix {
    /// The centre and the surrounds are 3 dB under the fronts, as is usual.
    pub fn new(channels: usize, speakers: Option<Speakers>) -> Self {
        let placed = |speakers: Speakers, lfe_gain: f32| -> Vec<[f32; 2]> {
            let gains = |position: u32| match position {
                L | INNER_L => [1.0, 0.0],
                R | INNER_R => [0.0, 1.0],
                C => [HALF_POWER; 2],
                LFE => [lfe_gain; 2],
                _ if position & (BACK_L | SIDE_L | TOP_L) != 0 => [HALF_POWER, 0.0],
                _ if position & (BACK_R | SIDE_R | TOP_R) != 0 => [0.0, HALF_POWER],
                _ => [0.5; 2],
            };
            speakers.positions().map(gains).collect()
        };
        let five = L | R | C | BACK_L | BACK_R;
        let (mut gains, method) = match (speakers, channels) {
            (_, 1) => (vec![[1.0; 2]], ""),
            (_, 2) => (vec![[1.0, 0.0], [0.0, 1.0]], ""),
            (Some(stated), _) if stated.0 & LFE == 0 => (placed(stated, 0.0), "by their speakers"),
            (Some(stated), _) => (placed(stated, 0.0), "by their speakers, without the LFE"),
            // A guess may be wrong, so it leaves no channel out.
            (None, 5) => (placed(Speakers(five), 0.5), "as if they were 5.0"),
            (None, 6) => (placed(Speakers(five | LFE), 0.5), "as if they were 5.1"),
            (None, 8) => {
                (placed(Speakers(five | LFE | SIDE_L | SIDE_R), 0.5), "as if they were 7.1")
            }
            (None, _) => {
                let share = |side: usize| ((channels - side).div_ceil(2) as f32).recip();
                let sides = [[share(0), 0.0], [0.0, share(1)]];
                (
                    sides.into_iter().cycle().take(channels).collect(),
                    "odd ones left and even ones right",
                )
            }
        };
        let sum = |side: usize| gains.iter().map(|gains| gains[side]).sum::<f32>();
        let loudest = sum(0).max(sum(1)).max(1.0);
        gains.as_flattened_mut().iter_mut().for_each(|gain| *gain /= loudest);
        Self { gains, method: (channels > 2).then_some(method) }
    }

    /// The left and the right of one frame.
    pub fn mix(&self, frame: &[f32]) -> [f32; 2] {
        [0, 1].map(|side| frame.iter().zip(&self.gains).map(|(x, gains)| x * gains[side]).sum())
    }
}

/// Applies the channel layout of a CAF or an AIFF file.
pub(super) fn arrange(opened: Opened, layout: &Fields) -> Opened {
    let channels = opened.format.channels;
    let positions: Vec<u32> = match layout.number(0, 2) {
        BITMAP => Speakers(layout.number(4, 4) as u32).positions().collect(),
        LISTED => {
            // Each description takes 20 bytes, and its label counts the mask's bits from 1.
            let labels = (0..channels).map(|channel| layout.number(12 + 20 * channel, 4) as u32);
            labels.filter_map(|label| 1_u32.checked_shl(label.checked_sub(1)?)).collect()
        }
        tag => {
            let found = NAMED_LAYOUTS.iter().find(|(known, _)| *known == tag);
            found.map_or(Vec::new(), |(_, positions)| positions.to_vec())
        }
    };
    in_wavs_order(opened, &positions)
}

/// Applies the layout that Vorbis fixes for each count of channels.
pub(super) fn arrange_vorbis(opened: Opened) -> Opened {
    let positions: &[u32] = match opened.format.channels {
        3 => &[L, C, R],
        4 => &[L, R, BACK_L, BACK_R],
        5 => &[L, C, R, BACK_L, BACK_R],
        6 => &[L, C, R, BACK_L, BACK_R, LFE],
        7 => &[L, C, R, SIDE_L, SIDE_R, BACK_C, LFE],
        8 => &[L, C, R, SIDE_L, SIDE_R, BACK_L, BACK_R, LFE],
        _ => &[],
    };
    in_wavs_order(opened, positions)
}

/// `positions` gives the speaker of each stored channel.
fn in_wavs_order(mut opened: Opened, positions: &[u32]) -> Opened {
    let channels = opened.format.channels;
    opened.speakers = Speakers::from_mask(positions.iter().fold(0, |mask, p| mask | p), channels)
        .filter(|_| positions.len() == channels);
    if opened.speakers.is_some() && !positions.is_sorted() {
        let mut order: Vec<usize> = (0..channels).collect();
        order.sort_by_key(|channel| positions[*channel]);
        opened.source = Box::new(Reordered { source: opened.source, order });
    }
    opened
}

struct Reordered {
    source: Box<dyn Source>,
    /// The stored channel that each one comes from.
    order: Vec<usize>,
}

impl Source for Reordered {
    fn pull(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool> {
        let mut stored = Vec::new();
        let more = self.source.pull(&mut stored, warnings)?;
        for frame in stored.chunks_exact(self.order.len()) {
            samples.extend(self.order.iter().map(|channel| frame[*channel]));
        }
        Ok(more)
    }
}
