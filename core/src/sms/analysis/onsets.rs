//! Attacks, where one piece of the sound ends and the next begins.

use super::super::transient::{TRANSIENT_S, Transient};
use super::Sound;
use crate::dynamics::peak;
use std::ops::Range;

const CELL_S: f32 = 0.0007;
/// An attack is judged over so many cells.
const ATTACK_CELLS: usize = 4;
/// It must stand out from all of this time before it, which holds a whole period of any pitch.
const MEMORY_S: f32 = 0.035;
/// A rise that takes up to this long gets closer frames, for this time before and after it.
const SLOPE_S: f32 = 0.007;
const BRISK_S: [f32; 2] = [0.009, 0.012];
/// No piece is shorter.
const SHORTEST_PIECE_S: f32 = 0.025;
/// The rise in power that makes an attack.
const RISE: f32 = 7.0;
/// The same in a recording's first moments, which are often the slope of its first attack.
const FIRST_RISE: f32 = 300.0;
/// The power, against the peak's, below which a rise does not count.
const QUIETEST: f32 = 3e-6;
/// A sound has begun at this share of its peak. Its lead-in ends at the last stretch of this length
/// before that which stays under the second share, or under twice the quietest such stretch.
const BEGUN: f32 = 0.05;
const LULL_S: f32 = 0.004;
const SILENT: f32 = 0.004;

/// How many samples of silence or hiss come before the sound.
pub(super) fn lead_in(sound: &Sound) -> usize {
    let lull = sound.span(LULL_S);
    let peak_from = |first: usize| {
        let parts = sound.channels.iter().filter_map(|channel| channel.get(first..));
        parts.map(|part| peak(&part[..lull.min(part.len())])).fold(0.0, f32::max)
    };
    let peaks: Vec<f32> = (0..sound.len()).step_by(lull).map(peak_from).collect();
    let loudest = peak(&peaks);
    let before = &peaks[..peaks.iter().position(|&peak| peak > BEGUN * loudest).unwrap_or(0)];
    let hiss = before.iter().copied().fold(BEGUN * loudest, f32::min);
    let floor = (SILENT * loudest).max(2.0 * hiss);
    before.iter().rposition(|&peak| peak <= floor).map_or(0, |last| last * lull)
}

/// Where the sound changes suddenly.
pub(super) struct Onsets {
    /// The stretches between attacks. They cover the sound, and begin and end on whole vectors.
    pub pieces: Vec<Range<usize>>,
    /// The cuts at which the level itself leaps, and not just the treble.
    leaps: Vec<usize>,
    cell: usize,
    brisk: Vec<bool>,
}

impl Onsets {
    pub fn find(sound: &Sound, loudest: f32) -> Self {
        let cell = sound.span(CELL_S);
        let cells_in = |seconds: f32| sound.span(seconds).div_ceil(cell);
        let floor = QUIETEST * loudest * loudest * (cell * ATTACK_CELLS) as f32;
        let curves =
            energies(sound, cell).map(|cells| Energy::new(cells, cells_in(MEMORY_S), floor));
        let (shortest, slope) = (cells_in(SHORTEST_PIECE_S), cells_in(SLOPE_S));
        let (count, around) = (sound.len() / cell, BRISK_S.map(cells_in));
        let (mut cuts, mut brisk) = (vec![0], vec![false; count + 1]);
        for first in 0..count.saturating_sub(ATTACK_CELLS) {
            if curves.iter().any(|curve| curve.rises(first, slope + ATTACK_CELLS, RISE)) {
                brisk[first.saturating_sub(around[0])..(first + around[1]).min(count)].fill(true);
            }
            let rise = if first < shortest { FIRST_RISE } else { RISE };
            let attack = curves.iter().find(|curve| curve.rises(first, ATTACK_CELLS, rise));
            let last = cuts[cuts.len() - 1];
            // A recording often starts with a few milliseconds of silence, which must stay silent.
            let earliest = last + if last == 0 { ATTACK_CELLS } else { shortest };
            let onset = attack.map(|curve| curve.first_loud(first));
            cuts.extend(
                onset.filter(|&at| {
                    first >= ATTACK_CELLS && at >= earliest && at + shortest <= count
                }),
            );
        }
        let leaps = |&cut: &usize| {
            let mut firsts =
                cut.saturating_sub(ATTACK_CELLS)..(cut + slope).min(curves[0].attacks.len());
            firsts.any(|first| curves[0].rises(first, slope + ATTACK_CELLS, RISE))
        };
        // The start of the recording counts, unless it is only the silence before a cut.
        let skipped = usize::from(cuts.get(1).is_some_and(|&cut| cut < shortest));
        let leaps = cuts[skipped..].iter().copied().filter(leaps).map(|cut| cut * cell).collect();
        let edges: Vec<usize> =
            cuts.into_iter().map(|cut| cut * cell).chain([sound.len()]).collect();
        Self { pieces: edges.windows(2).map(|ends| ends[0]..ends[1]).collect(), leaps, cell, brisk }
    }

    /// The waveform around each leap within the first `length` samples.
    pub fn transients(&self, sound: &Sound, length: u32) -> Vec<Transient> {
        let [before, after] = TRANSIENT_S.map(|seconds| (seconds * sound.rate()).ceil() as usize);
        let transient = |&at: &usize| {
            let span = at.saturating_sub(before)..(at + after).min(sound.len());
            let channels = sound.channels.iter().map(|all| all[span.clone()].to_vec()).collect();
            Transient { at: at as u32, lead: (at - span.start) as u32, channels }
        };
        self.leaps.iter().filter(|&&at| at < length as usize).map(transient).collect()
    }

    /// Whether a sample is near a quick rise, which may be too gradual for a cut.
    pub fn is_brisk(&self, at: usize) -> bool {
        self.brisk[at / self.cell]
    }
}

/// The energy of a sound, cell by cell.
struct Energy {
    cells: Vec<f32>,
    /// The sum of the cells of an attack, from each cell on.
    attacks: Vec<f32>,
    memory: usize,
    floor: f32,
}

impl Energy {
    fn new(cells: Vec<f32>, memory: usize, floor: f32) -> Self {
        let attacks = cells.windows(ATTACK_CELLS).map(|attack| attack.iter().sum()).collect();
        Self { cells, attacks, memory, floor }
    }

    /// Whether an attack from `first` on is `rise` times all that began at least `gap` cells before.
    fn rises(&self, first: usize, gap: usize, rise: f32) -> bool {
        let past = first.saturating_sub(gap + self.memory)..(first + 1).saturating_sub(gap);
        let stands_out = |before: &f32| self.attacks[first] > rise * before;
        stands_out(&self.floor) && self.attacks[past].iter().rev().all(stands_out)
    }

    /// The cell where the attack from `first` on really begins.
    fn first_loud(&self, first: usize) -> usize {
        let loud = |&cell: &usize| self.cells[cell] > 0.1 * self.attacks[first];
        (first..first + ATTACK_CELLS).find(loud).unwrap_or(first)
    }
}

/// The energy in each cell of the sound, and of its slope, where a new note shows over an old one.
fn energies(sound: &Sound, cell: usize) -> [Vec<f32>; 2] {
    let count = sound.len() / cell;
    let [mut levels, mut slopes] = [vec![0.0; count], vec![0.0; count]];
    for channel in &sound.channels {
        for ((samples, level), slope) in channel.chunks(cell).zip(&mut levels).zip(&mut slopes) {
            for pair in samples.windows(2) {
                *level += pair[1] * pair[1];
                *slope += (pair[1] - pair[0]).powi(2);
            }
        }
    }
    [levels, slopes]
}
