//! The graph that plays while one patch gives way to the next.
//!
//! It holds the cells of both. A cell that they share runs once and keeps its state, and only the
//! inputs whose links differ are crossfaded.

use super::hash;
use super::netlist::{Cell, Job, Netlist, Source};
use crate::patch::table::Timing;
use std::collections::{HashMap, HashSet};

impl Netlist {
    /// This netlist's cells and knobs come first, in their own order.
    pub(crate) fn bridge_from(&self, old: &Self) -> Self {
        let mut bridge = self.clone();
        let namesakes = self.namesakes_in(old);
        let cells = merge(&mut bridge.cells, &old.cells, |cell| cell.key, &namesakes);
        let knobs = merge(&mut bridge.knobs, &old.knobs, |knob| knob.key, &namesakes);
        let renumbered = |sources: &Vec<Source>| -> Vec<Source> {
            let renumber = |source: &Source| match *source {
                Source::Output(cell, output) => Source::Output(cells[cell], output),
                Source::Knob(knob) => Source::Knob(knobs[knob]),
            };
            sources.iter().map(renumber).collect()
        };
        for (before, &index) in old.cells.iter().zip(&cells) {
            let inputs: Vec<Vec<Source>> = before.inputs.iter().map(renumbered).collect();
            bridge.cells[index].inputs = match self.cells.get(index) {
                Some(now) => {
                    let pairs = inputs.into_iter().zip(&now.inputs);
                    pairs.map(|(from, to)| bridge.blend(from, to, now.voice)).collect()
                }
                None => {
                    let retired = &mut bridge.cells[index];
                    retired.voice = None;
                    if retired.job != Job::Wire {
                        retired.job = Job::Retired;
                    }
                    inputs
                }
            };
        }
        for (channel, (from, to)) in old.outputs.iter().zip(&self.outputs).enumerate() {
            bridge.outputs[channel] = bridge.blend(renumbered(from), to, None);
        }
        bridge.close_bridge_loops();
        bridge
    }

    /// The keys of the cells of `old` that share only a name with one of these, and of their knobs.
    ///
    /// Such a cell has other constants and no neighbour in common, as in an unrelated patch. Gliding
    /// from the one's constants to the other's would drive both patches out of their ranges.
    fn namesakes_in(&self, old: &Self) -> HashSet<u64> {
        let values: HashMap<u64, f32> =
            self.knobs.iter().map(|knob| (knob.key, knob.value)).collect();
        let (links, old_links) = (self.links(), old.links());
        let anchored: HashSet<u64> = links.intersection(&old_links).flatten().copied().collect();
        let mut keys = HashSet::new();
        for cell in old.cells.iter().filter(|cell| !anchored.contains(&cell.key)) {
            let knobs = cell.inputs.iter().flatten().filter_map(|source| match *source {
                Source::Knob(knob) => Some(old.knobs[knob]),
                Source::Output(..) => None,
            });
            if knobs.clone().any(|knob| values.get(&knob.key).is_some_and(|new| *new != knob.value))
            {
                keys.extend(knobs.map(|knob| knob.key).chain([cell.key]));
            }
        }
        keys
    }

    /// The keys at the ends of each link. An output channel has its number for a key.
    fn links(&self) -> HashSet<[u64; 2]> {
        let inputs = self.cells.iter().flat_map(|cell| cell.inputs.iter().map(|it| (it, cell.key)));
        let links = inputs.chain(self.outputs.iter().zip(0..)).flat_map(|(sources, to)| {
            sources.iter().filter_map(Source::cell).map(move |from| [self.cells[from].key, to])
        });
        links.collect()
    }

    fn blend(&mut self, from: Vec<Source>, to: &[Source], voice: Option<usize>) -> Vec<Source> {
        if from == to {
            return from;
        }
        let (index, inputs) = (self.cells.len(), vec![from, to.to_vec()]);
        let (key, timing) = (hash((index, "blend")), Timing::Plain);
        self.cells.push(Cell { key, job: Job::Blend, timing, part: 0, inputs, outputs: 1, voice });
        vec![Source::Output(index, 0)]
    }
}

/// Appends those of `old` that `all` lacks or that are kept `apart`, and returns where each of `old` now stands.
fn merge<T: Clone>(
    all: &mut Vec<T>,
    old: &[T],
    key: impl Fn(&T) -> u64,
    apart: &HashSet<u64>,
) -> Vec<usize> {
    let known: HashMap<u64, usize> =
        all.iter().map(&key).zip(0..).filter(|own| !apart.contains(&own.0)).collect();
    let place = |item: &T| {
        known.get(&key(item)).copied().unwrap_or_else(|| {
            all.push(item.clone());
            all.len() - 1
        })
    };
    old.iter().map(place).collect()
}
