//! What could come next in a command.

use super::interpreter::is_in_name;
use super::{COMMANDS, CUES, Interpreter};
use crate::patch::Kind;

impl Interpreter {
    /// Where the last word of `line` starts, and each word that it could be the start of.
    pub fn completions(&self, line: &str) -> (usize, Vec<String>) {
        let before = line.trim_end_matches(is_in_name);
        let (graph, scope) = (&self.graph, self.scope());
        let units = || scope.nodes.iter().map(|node| node.name.clone());
        let own_types = || graph.scopes[1..].iter().map(|scope| scope.name.clone());
        let types = || Kind::all().map(|kind| kind.name.to_owned()).chain(own_types());
        let ports_of = |unit: &str| {
            let node = scope.node(unit);
            let ports = node.iter().flat_map(|node| graph.ports(scope, node)).map(|port| port.0);
            let outputs =
                node.iter().flat_map(|node| graph.outputs(scope, node)).map(|output| output.0);
            ports.chain(outputs).collect()
        };
        let lower = before.to_lowercase();
        let mut words: Vec<String> = match lower.split_whitespace().collect::<Vec<_>>()[..] {
            _ if before.ends_with('.') => {
                ports_of(lower.rsplit(|c| !is_in_name(c)).nth(1).unwrap_or_default())
            }
            [] => COMMANDS
                .iter()
                .chain(&CUES)
                .map(|command| command[0].to_owned())
                .chain(units())
                .collect(),
            ["new" | "help"] => types().collect(),
            ["copy"] => own_types().collect(),
            ["new", _] => Vec::new(),
            ["new", of, ..] => {
                let ports = Kind::find(of).into_iter().flat_map(|kind| kind.ports);
                ports.map(|port| port.name.replace('#', "1") + "=").collect()
            }
            ["set" | "get", unit] => ports_of(unit),
            _ => units().collect(),
        };
        let typed = line[before.len()..].to_lowercase();
        words.retain(|word| word.to_lowercase().starts_with(&typed));
        words.sort();
        words.dedup();
        (before.len(), words)
    }
}
