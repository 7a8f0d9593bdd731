//! Finding loops, and closing those that have no feedback unit.

use super::hash;
use super::netlist::{Cell, Job, Netlist, Source};
use crate::patch::table::Timing;
use std::collections::HashMap;

/// Every vertex that `roots` lead to and `seen` lacks, each after all that it leads to, but for
/// the edges that close a loop. It keeps its own stack, so a long chain cannot overflow ours.
pub(super) fn postorder(
    edges: &[Vec<usize>],
    roots: impl IntoIterator<Item = usize>,
    seen: &mut [bool],
) -> Vec<usize> {
    let (mut order, mut stack) = (Vec::new(), Vec::new());
    for root in roots {
        if !std::mem::replace(&mut seen[root], true) {
            stack.push((root, edges[root].iter()));
        }
        while let Some((vertex, onward)) = stack.last_mut() {
            match onward.find(|next| !seen[**next]) {
                Some(&next) => {
                    seen[next] = true;
                    stack.push((next, edges[next].iter()));
                }
                None => {
                    order.push(*vertex);
                    stack.pop();
                }
            }
        }
    }
    order
}

/// Where each vertex stands in an order of all of them.
pub(super) fn ranks(order: &[usize]) -> Vec<usize> {
    let mut ranks = vec![0; order.len()];
    order.iter().enumerate().for_each(|(rank, vertex)| ranks[*vertex] = rank);
    ranks
}

/// The groups of vertices that all need each other, each after the groups that it needs.
pub(super) fn components(needs: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut readers = vec![Vec::new(); needs.len()];
    for (reader, needed) in needs.iter().enumerate() {
        needed.iter().for_each(|vertex| readers[*vertex].push(reader));
    }
    // Kosaraju's two passes.
    let order = postorder(&readers, 0..needs.len(), &mut vec![false; needs.len()]);
    let mut seen = vec![false; needs.len()];
    let groups = order.iter().rev().map(|root| postorder(needs, [*root], &mut seen));
    groups.filter(|group| !group.is_empty()).collect()
}

impl Netlist {
    /// Delays each link that closes a loop with no feedback unit. Returns the cells at its ends.
    ///
    /// That is the link which returns to where the earliest unit's signal entered the loop.
    pub(super) fn close_loops(&mut self) -> Vec<[usize; 2]> {
        let count = self.cells.len();
        let ranks = ranks(&postorder(&self.prompt_readers(), 0..count, &mut vec![false; count]));
        self.delay_links(|[from, to], _| ranks[from] <= ranks[to])
    }

    /// Closes the loops that two patches make only together, as when units change places.
    ///
    /// The delay goes on the link that fades in, where its first, empty frame is not heard.
    pub(super) fn close_bridge_loops(&mut self) {
        let mut groups = vec![0; self.cells.len()];
        for (group, cells) in components(&self.prompt_readers()).iter().enumerate() {
            cells.iter().for_each(|cell| groups[*cell] = group);
        }
        let is_blend: Vec<bool> = self.cells.iter().map(|cell| cell.job == Job::Blend).collect();
        self.delay_links(|[from, to], input| {
            is_blend[to] && input == 1 && groups[from] == groups[to]
        });
    }

    /// The cell of a source, unless that is a frame behind its own input.
    fn prompt(&self, source: &Source) -> Option<usize> {
        source.cell().filter(|cell| self.cells[*cell].timing != Timing::Feedback)
    }

    fn prompt_readers(&self) -> Vec<Vec<usize>> {
        self.readers(|source| self.prompt(source))
    }

    /// `picks` is given the cells at the ends of a link, and the input that it reaches.
    fn delay_links(&mut self, picks: impl Fn([usize; 2], usize) -> bool) -> Vec<[usize; 2]> {
        let (mut delayed, mut delays) = (Vec::new(), HashMap::new());
        for to in 0..self.cells.len() {
            let mut inputs = std::mem::take(&mut self.cells[to].inputs);
            let links = inputs
                .iter_mut()
                .zip(0..)
                .flat_map(|(sources, input)| sources.iter_mut().zip(std::iter::repeat(input)));
            for (source, input) in links {
                let Some(from) = self.prompt(source).filter(|from| picks([*from, to], input))
                else {
                    continue;
                };
                delayed.push([from, to]);
                let delay = *delays.entry(*source).or_insert_with(|| {
                    self.cells.push(Cell {
                        key: hash((self.identity(*source), self.cells[to].key)),
                        job: Job::Feedback,
                        timing: Timing::Feedback,
                        inputs: vec![vec![*source]],
                        outputs: 1,
                        ..self.cells[from]
                    });
                    self.cells.len() - 1
                });
                *source = Source::Output(delay, 0);
            }
            self.cells[to].inputs = inputs;
        }
        delayed
    }
}
