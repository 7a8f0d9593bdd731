//! Places for units that have none: in columns, so that sound runs from left to right.

use super::card::{Card, WIDTH};
use egui::{pos2, vec2};
use windharp_core::patch::Scope;

const COLUMN_STEP: f32 = WIDTH + 38.0;
const GAP: f32 = 14.0;

/// Gives each card its written place, or if it has none or `ignores_written`, a computed one.
pub(super) fn place(cards: &mut [Card], scope: &Scope, ignores_written: bool) {
    let ends = scope
        .links
        .iter()
        .filter_map(|link| Some([scope.find(&link.from.unit)?, scope.find(&link.to.unit)?]));
    let links = forward_links(cards.len(), &ends.collect::<Vec<_>>());
    let columns = columns(cards.len(), &links);
    let mut stacks = vec![Vec::new(); columns.iter().max().map_or(0, |last| last + 1)];
    columns.iter().enumerate().for_each(|(unit, column)| stacks[*column].push(unit));
    // Each sweep sorts a column by where its neighbours stand, which untangles most links.
    for column in (0..stacks.len()).chain((0..stacks.len()).rev()).chain(0..stacks.len()) {
        let pull = |unit: usize| {
            let others = links
                .iter()
                .filter(|link| link.contains(&unit))
                .map(|link| link[0] + link[1] - unit);
            let heights: Vec<f32> = others.map(|other| cards[other].rect().center().y).collect();
            heights.iter().sum::<f32>() / heights.len().max(1) as f32
        };
        let mut pulled: Vec<(f32, usize)> =
            stacks[column].iter().map(|unit| (pull(*unit), *unit)).collect();
        pulled.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut bottom, mut shift) = (f32::MIN, 0.0);
        for (wanted, unit) in &pulled {
            let top = (wanted - 0.5 * cards[*unit].rect().height()).max(bottom + GAP);
            cards[*unit].corner = pos2(column as f32 * COLUMN_STEP, top);
            bottom = cards[*unit].rect().bottom();
            shift += (wanted - cards[*unit].rect().center().y) / pulled.len() as f32;
        }
        pulled.iter().for_each(|(_, unit)| {
            cards[*unit].corner = (cards[*unit].corner + vec2(0.0, shift)).round()
        });
    }
    let written = || scope.nodes.iter().map(|node| node.position.filter(|_| !ignores_written));
    let lowest = cards
        .iter()
        .zip(written())
        .filter_map(|(card, at)| Some(at?[1] + card.rect().height()))
        .reduce(f32::max);
    let highest = cards
        .iter()
        .zip(written())
        .filter(|(_, at)| at.is_none())
        .map(|(card, _)| card.corner.y)
        .fold(f32::MAX, f32::min);
    for (card, at) in cards.iter_mut().zip(written()) {
        // Units that were typed into a drawn patch wait below it.
        card.corner = at
            .map_or(card.corner + vec2(0.0, lowest.map_or(0.0, |y| y + GAP) - highest), Into::into);
    }
    pull_apart(cards);
}

/// A card grows with its links, and then pushes down those that it would cover.
fn pull_apart(cards: &mut [Card]) {
    let mut order: Vec<usize> = (0..cards.len()).collect();
    order.sort_by(|a, b| cards[*a].corner.y.total_cmp(&cards[*b].corner.y));
    for (rank, &lower) in order.iter().enumerate() {
        while let Some(bottom) = order[..rank].iter().find_map(|upper| {
            let upper = cards[*upper].rect();
            upper.shrink(1.0).intersects(cards[lower].rect()).then_some(upper.bottom())
        }) {
            cards[lower].corner.y = bottom + GAP;
        }
    }
}

/// The links that close no loop, in an order in which each follows those that lead to it.
fn forward_links(units: usize, links: &[[usize; 2]]) -> Vec<[usize; 2]> {
    let (mut ranks, mut seen, mut left) = (vec![0; units], vec![false; units], units);
    for root in 0..units {
        let mut path = Vec::from_iter((!std::mem::replace(&mut seen[root], true)).then_some(root));
        while let Some(&unit) = path.last() {
            if let Some(&[_, next]) = links.iter().find(|[from, to]| *from == unit && !seen[*to]) {
                seen[next] = true;
                path.push(next);
            } else {
                left -= 1;
                ranks[unit] = left;
                path.pop();
            }
        }
    }
    let mut forward: Vec<[usize; 2]> =
        links.iter().copied().filter(|[from, to]| ranks[*from] < ranks[*to]).collect();
    forward.sort_by_key(|link| ranks[link[0]]);
    forward
}

/// Each unit stands after all that feed it, and then as near as it can to those that it feeds.
fn columns(units: usize, links: &[[usize; 2]]) -> Vec<usize> {
    let mut columns = vec![0; units];
    links.iter().for_each(|&[from, to]| columns[to] = columns[to].max(columns[from] + 1));
    for from_one in links.chunk_by(|a, b| a[0] == b[0]).rev() {
        columns[from_one[0][0]] =
            from_one.iter().map(|link| columns[link[1]] - 1).min().unwrap_or(0);
    }
    columns
}
