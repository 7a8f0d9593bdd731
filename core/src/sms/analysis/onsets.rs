//! Attacks, where one piece of the sound ends and the next begins.

use super::Sound;
use std::ops::Range;

const CELL_S: f32 = 0.0007;
/// An attack is judged over so many cells.
const ATTACK_CELLS: usize = 4;
/// It must stand out from all of this time before it, which holds a whole period of any pitch.
const MEMORY_S: f32 = 0.035;
/// No piece is shorter.
const SHORTEST_PIECE_S: f32 = 0.025;
/// The rise in power that makes an attack.
const RISE: f32 = 7.0;
/// The same in a recording's first moments, which are often the slope of its first attack.
const FIRST_RISE: f32 = 300.0;
/// The power, against the peak's, below which a rise does not count.
const QUIETEST: f32 = 3e-6;

/// The stretches between attacks. They cover the sound, and begin and end on whole vectors.
pub(super) fn pieces(sound: &Sound, loudest: f32) -> Vec<Range<usize>> {
    let cell = sound.span(CELL_S);
    let (memory, shortest) = (sound.span(MEMORY_S) / cell, sound.span(SHORTEST_PIECE_S));
    let floor = QUIETEST * loudest * loudest * (cell * ATTACK_CELLS) as f32;
    let cells = energies(sound, cell);
    let attacks = cells.each_ref().map(|cells| -> Vec<f32> {
        cells.windows(ATTACK_CELLS).map(|attack| attack.iter().sum()).collect()
    });
    let mut cuts = vec![0];
    for first in ATTACK_CELLS..attacks[0].len() {
        let onset = cells.iter().zip(&attacks).find_map(|(cells, attacks)| {
            let past = &attacks[first.saturating_sub(memory)..=first - ATTACK_CELLS];
            let rise = if first * cell < shortest { FIRST_RISE } else { RISE };
            let stands_out = |before: &f32| attacks[first] > rise * before.max(floor);
            past.iter().rev().all(stands_out).then(|| {
                let loud = |&cell: &usize| cells[cell] > 0.1 * attacks[first];
                cell * (first..first + ATTACK_CELLS).find(loud).unwrap_or(first)
            })
        });
        let last = cuts[cuts.len() - 1];
        // A recording often starts with a few milliseconds of silence, which must stay silent.
        let least = if last == 0 { ATTACK_CELLS * cell } else { shortest };
        cuts.extend(onset.filter(|&at| at >= last + least && at + shortest <= sound.len()));
    }
    cuts.push(sound.len());
    cuts.windows(2).map(|ends| ends[0]..ends[1]).collect()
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
