//! How many lanes each port has.

use super::part::{Part, Slot};
use super::{Environment, Setup};
use crate::patch::Value;
use crate::patch::fault::{Result, fail};
use crate::patch::limits::MOST_LANES;
use crate::patch::table::{Build, LaneCount, Width};
use std::collections::VecDeque;

/// Widens every part to fit what it is given. Widths only grow, so this ends even in a loop.
pub(super) fn settle(parts: &mut [Part], environment: &Environment) -> Result<()> {
    let mut readers = vec![Vec::new(); parts.len()];
    for (index, part) in parts.iter().enumerate() {
        let feeds = part.slots.iter().flat_map(|slot| &slot.feeds);
        feeds.for_each(|(feed, _)| readers[feed.part].push(index));
    }
    let mut queue: VecDeque<usize> = (0..parts.len()).collect();
    let mut queued = vec![true; parts.len()];
    while let Some(index) = queue.pop_front() {
        queued[index] = false;
        if widen(parts, index, environment)? {
            let waking =
                readers[index].iter().filter(|at| !std::mem::replace(&mut queued[**at], true));
            queue.extend(waking);
        }
    }
    for part in parts {
        if let Some(kind) = (part.kind.refit)(&Setup::new(part, environment, 0)) {
            (part.kind, part.lanes) = (kind, if kind.is_bank() { part.lanes } else { 1 });
        }
    }
    Ok(())
}

/// Tells whether an output grew.
fn widen(parts: &mut [Part], index: usize, environment: &Environment) -> Result<bool> {
    let asked: Vec<usize> = parts[index].slots.iter().map(|slot| asked_of(slot, parts)).collect();
    let part = &mut parts[index];
    part.lanes = if part.kind.is_bank() { asked.iter().copied().max().unwrap_or(1) } else { 1 };
    for (slot, asked) in part.slots.iter_mut().zip(asked) {
        slot.width = match slot.port.width {
            _ if matches!(part.kind.build, Build::Output) => environment.outputs.max(1),
            Width::Bank => part.lanes,
            Width::Exactly(lanes) => lanes,
            Width::Own => asked,
        };
    }
    let mut grew = false;
    for output in 0..part.outputs.len() {
        let width = match part.outputs[output].lanes {
            LaneCount::Bank => part.lanes,
            LaneCount::Exactly(lanes) => lanes,
            LaneCount::Rule(rule) => rule(&Setup::new(part, environment, 0)),
        };
        if width > MOST_LANES {
            fail!(part.place, "this is past the limit of {MOST_LANES} lanes in a vector");
        } else if width > part.outputs[output].width {
            part.outputs[output].width = width;
            grew = true;
        }
    }
    Ok(grew)
}

fn asked_of(slot: &Slot, parts: &[Part]) -> usize {
    let listed = match &slot.value {
        Some(Value::Numbers(numbers)) if slot.port.is_live() => numbers.len(),
        _ => 1,
    };
    let linked = slot.feeds.iter().map(|(feed, _)| match (feed.from_lane, feed.to_lane) {
        (_, Some(lane)) => lane + 1,
        (Some(_), None) => 1,
        (None, None) => parts[feed.part].outputs[feed.output].width,
    });
    // One side of a stereo pair makes a pair, or the left alone would be heard on both sides.
    let is_side = slot.name == "main" && slot.feeds.iter().any(|(feed, _)| feed.to_lane.is_some());
    let least = slot.width.max(listed).max(1 + usize::from(is_side));
    linked.chain(slot.lane_values.iter().map(|(lane, _)| lane + 1)).fold(least, usize::max)
}
