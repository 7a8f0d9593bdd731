//! Attacks, where one piece of the sound ends and the next begins.

use super::Sound;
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

/// Where the sound changes suddenly.
pub(super) struct Onsets {
    /// The stretches between attacks. They cover the sound, and begin and end on whole vectors.
    pub pieces: Vec<Range<usize>>,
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
        let edges: Vec<usize> =
            cuts.into_iter().map(|cut| cut * cell).chain([sound.len()]).collect();
        Self { pieces: edges.windows(2).map(|ends| ends[0]..ends[1]).collect(), cell, brisk }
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
