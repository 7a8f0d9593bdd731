//! What a patch makes of the host's macros.

use super::{Graph, Node, Scope, Type};
use crate::param::nearest_note_length;
use crate::patch::MACROS;
use crate::patch::table::{Measure, Port};
use crate::patch::units::{between, share_between};

/// A `macro` unit, as a knob shows it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Macro {
    /// The unit's name.
    pub name: String,
    /// From 1 to [`MACROS`].
    pub number: usize,
    /// What its values count, going by the first port that it drives.
    pub measure: Measure,
    /// Its values at 0% and at 100%.
    pub ends: [f32; 2],
    is_exponential: bool,
    snaps: bool,
    is_beats: bool,
}

impl Macro {
    /// Its value at a share of the knob's travel.
    pub fn value_at(&self, share: f32) -> f32 {
        let value = between(self.ends, share, self.is_exponential);
        if self.snaps { nearest_note_length(value).1 } else { value }
    }

    /// The share of the travel that gives a value. It lies outside 0 to 1 if none does.
    pub fn share_of(&self, value: f32) -> f32 {
        share_between(self.ends, value, self.is_exponential)
    }

    /// Whether its values are note lengths, in quarter notes.
    pub fn is_beats(&self) -> bool {
        self.is_beats
    }
}

impl Graph {
    /// Every `macro` unit, from the main patch's on. Several may share a number.
    pub fn macros(&self) -> Vec<Macro> {
        let each = self.scopes.iter().flat_map(|scope| {
            let nodes = scope.nodes.iter().filter(|node| node.is("macro"));
            nodes.map(move |node| {
                let driven = self.driven_by(scope, node);
                let snaps = node.text("curve") == Some("notes");
                Macro {
                    name: node.name.clone(),
                    number: node.number("number").map_or(1, |number| number as usize),
                    measure: driven.map_or(Measure::Plain, |port| port.measure),
                    ends: [node.number("min").unwrap_or(0.0), node.number("max").unwrap_or(1.0)],
                    is_exponential: snaps || node.text("curve") == Some("exp"),
                    snaps,
                    is_beats: snaps || driven.is_some_and(|port| port.name == "beats"),
                }
            })
        });
        each.collect()
    }

    /// The lowest number that no `macro` unit has.
    pub fn free_macro(&self) -> Option<usize> {
        let taken = self.macros();
        (1..=MACROS).find(|number| taken.iter().all(|it| it.number != *number))
    }

    fn driven_by(&self, scope: &Scope, node: &Node) -> Option<Port> {
        let to = &scope.links.iter().find(|link| link.from.unit == node.name)?.to;
        let target = scope.node(&to.unit)?;
        if let Type::SubPatch(inner) = target.of {
            return self.driven_by(&self.scopes[inner], self.scopes[inner].node(&to.port)?);
        }
        let ports = self.ports(scope, target);
        ports.into_iter().find(|port| port.0 == to.port).map(|port| port.1)
    }
}
