//! Taking a unit out of a patch, while it stays in the text.

use super::{Graph, Node, Scope, Type};
use crate::patch::table::{Port, Role, same_name};

/// What a unit takes unless it has a port of this name, as the engines do.
pub(super) const BYPASS: Port = Port::new(Role::Choice(&["no", "yes"]), "bypass", "");

impl Node {
    /// Whether it passes its input on and does nothing else.
    pub fn is_bypassed(&self) -> bool {
        let is_on = self.number(BYPASS.name).is_some_and(|number| number > 0.5);
        self.is_left_out() || (is_on && matches!(self.of, Type::Kind(_)))
    }

    /// Whether it is bypassed by not being built. An engine fades by itself.
    pub(crate) fn is_left_out(&self) -> bool {
        self.text(BYPASS.name) == Some("yes")
    }
}

impl Graph {
    /// Whether `bypass=yes` bypasses a unit. Tables and the ports of a sub-patch have to stay.
    pub fn can_bypass(&self, node: &Node) -> bool {
        match node.of {
            Type::Kind(kind) => !kind.is_table() && node.exposed().is_none() && !node.is("outlet"),
            Type::SubPatch(inner) => !self.scopes[inner]
                .nodes
                .iter()
                .any(|own| own.exposed().is_some() && same_name(&own.name, BYPASS.name)),
        }
    }

    /// The input and the output that a bypass joins: `main`, or else the first of each.
    pub(crate) fn way_through(&self, scope: &Scope, node: &Node) -> Option<[String; 2]> {
        let chosen = |names: Vec<String>| names.into_iter().min_by_key(|name| name != "main");
        let signals = self.ports(scope, node).into_iter().filter(|it| it.1.role == Role::Signal);
        let input = chosen(signals.map(|port| port.0).collect())?;
        let output = chosen(self.outputs(scope, node).into_iter().map(|it| it.0).collect())?;
        let is_fed = scope.links.iter().any(|it| it.to.unit == node.name && it.to.port == input);
        is_fed.then_some([input, output])
    }
}
