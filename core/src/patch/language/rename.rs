//! Giving a unit another name, wherever the text has the old one.

use super::edit::{applied, opening_of, word_of};
use super::interpreter::{checked_name, is_in_name};
use super::{Graph, Interpreter, Node, Request, Token, TokenKind, Type, statements};
use crate::patch::fault::{Place, Result, fail};
use crate::patch::table::{Kind, Role, same_name};

impl Graph {
    /// `text`, which this graph was parsed from, with a unit renamed.
    ///
    /// A sub-patch that has the name of its unit is renamed with it, if no type has the new name.
    pub fn with_unit_renamed(
        &self,
        text: &str,
        scope: usize,
        old: &str,
        new: &str,
    ) -> Result<String> {
        let Some(node) = self.scopes[scope].node(old) else { return Ok(text.to_owned()) };
        let declared = word_of(text, node.place, 2);
        checked_name(&Token { kind: TokenKind::Word, text: new, place: declared })?;
        let mut places = vec![declared];
        places.extend(self.settings_that_name(text, scope, node));
        places.extend(self.own_type_places(text, node, new));
        let begun = applied(text, places.into_iter().map(|at| (at, new.to_owned())).collect());
        let renamed = followed_through(&begun, old, new)?;
        // A unit called `rate` takes `set rate` for itself, and a port called `main` takes links.
        if Self::parse(&renamed)?.words_but([old, new]) != self.words_but([old, new]) {
            fail!(declared, "the name \"{new}\" would change what another command means");
        }
        Ok(renamed)
    }

    /// Where a `table` or a `toparam` names the unit, which only the compiler looks up.
    fn settings_that_name(&self, text: &str, home: usize, named: &Node) -> Vec<Place> {
        let mut places = Vec::new();
        for (index, scope) in self.scopes.iter().enumerate() {
            let is_hidden = scope.node(&named.name).is_some_and(Node::is_table);
            let sees_table = named.is_table() && (index == home || home == 0 && !is_hidden);
            for node in &scope.nodes {
                let Type::Kind(kind) = node.of else { continue };
                let naming = kind.ports.iter().filter(|port| match port.role {
                    Role::Table => sees_table,
                    _ => index == home && node.is("toparam") && port.name == "to",
                });
                let settings = naming.filter_map(|port| node.setting(port.name));
                places.extend(settings.filter_map(|it| name_at(text, it.place, &named.name)));
            }
        }
        places
    }

    /// Where the unit's sub-patch is named, if that is to follow it.
    fn own_type_places(&self, text: &str, node: &Node, new: &str) -> Vec<Place> {
        let is_taken =
            Kind::find(new).is_some() || self.scopes.iter().any(|it| same_name(&it.name, new));
        match node.of {
            Type::SubPatch(own) if self.scopes[own].name == node.name && !is_taken => {
                let nodes = self.scopes.iter().flat_map(|scope| &scope.nodes);
                let uses = nodes.filter(|node| matches!(node.of, Type::SubPatch(it) if it == own));
                let commands = uses.map(|node| node.place).chain(opening_of(text, own));
                commands.map(|command| word_of(text, command, 1)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// What the patch comes to, apart from two names.
    fn words_but(&self, names: [&str; 2]) -> Vec<String> {
        // A port called `main` is not printed.
        let (printed, names) = (self.to_string().to_lowercase(), names.map(str::to_lowercase));
        let words = printed.split(|c| !is_in_name(c)).filter(|word| !["", "main"].contains(word));
        words.map(str::to_owned).filter(|word| !names.contains(word)).collect()
    }
}

/// Respells the old name wherever a command now fails to find it.
///
/// Only the interpreter can tell a unit from a port in `link a freq b`, so it is left to say.
fn followed_through(text: &str, old: &str, new: &str) -> Result<String> {
    let (mut interpreter, mut renamed, mut done) = (Interpreter::default(), String::new(), 0);
    let is_respelt = old.to_lowercase() != new.to_lowercase();
    for place in statements(text, 0)?.iter().map(|statement| statement.place()) {
        let start = renamed.len() + place.start - done;
        renamed += &text[done..place.end];
        done = place.end;
        let request = loop {
            let fault = match interpreter.execute(&statements(&renamed, start)?[0]) {
                Ok(request) => break request,
                Err(fault) => fault,
            };
            let lost = name_at(&renamed, fault.place, old).filter(|_| is_respelt);
            renamed.replace_range(lost.ok_or(fault)?.range(), new);
        };
        if request == Some(Request::Quit) {
            break;
        }
    }
    Ok(renamed + &text[done..])
}

/// Where `name` stands, if it is the first name in `within`.
fn name_at(text: &str, within: Place, name: &str) -> Option<Place> {
    let start = within.start + text.get(within.range())?.find(is_in_name)?;
    let found = text[start..].split(|c| !is_in_name(c)).next()?;
    (found.to_lowercase() == name.to_lowercase())
        .then_some(Place { start, end: start + found.len() })
}
