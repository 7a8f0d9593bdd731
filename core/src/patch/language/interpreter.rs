//! Carrying out commands.

use super::cue::unit_of;
use super::{CUES, CueKind, Graph, Node, Scope, Statement, Token, TokenKind, Type};
use crate::patch::fault::{Fault, Place, Result, fail};
use crate::patch::limits::{MOST_SUB_PATCHES, MOST_UNITS};
use crate::patch::table::{Kind, same_name};
use std::collections::HashMap;

/// Each command, with how it is written and what it does.
pub const COMMANDS: [[&str; 3]; 15] = [
    ["new", "new TYPE NAME [PARAMETER=VALUE]...", "makes a unit"],
    ["set", "set NAME.PARAMETER VALUE", "changes a parameter, or the rate, runtime or revision"],
    ["get", "get NAME.PARAMETER", "prints a parameter"],
    ["link", "link NAME.OUTPUT NAME.INPUT", "links two units; so does a -> b -> c.freq"],
    ["unlink", "unlink NAME.OUTPUT NAME.INPUT", "takes a link away"],
    ["delete", "delete NAME", "takes a unit away, with its links"],
    ["define", "define NAME", "starts a sub-patch"],
    ["end", "end", "ends a sub-patch"],
    ["copy", "copy SUB-PATCH NAME COUNT [PARAMETER=VALUE]...", "makes copies of a sub-patch"],
    ["list", "list [. | * | NAME]", "prints the types, the units, or one unit"],
    ["help", "help [TYPE]", "prints the commands, or explains a type"],
    ["run", "run", "processes sound"],
    ["reset", "reset", "returns every unit to its start"],
    ["save", "save FILE", "writes the patch as text"],
    ["quit", "quit", "stops"],
];
const LONGEST_NAME: usize = 64;

/// What a command asks of whoever runs the script.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    /// Show this text.
    Print(String),
    /// Process sound.
    Run,
    /// Return every unit to its start.
    Reset,
    /// Write the patch to the file with this name.
    Save(String),
    /// Read no further.
    Quit,
}

/// Builds a graph a command at a time. A command that fails changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Interpreter {
    pub(super) graph: Graph,
    /// The scope that commands act on.
    pub(super) open: usize,
    opened_at: Place,
    /// Where each unit stands, by its scope and its name in small letters.
    names: HashMap<(usize, String), usize>,
}

impl Interpreter {
    /// The patch so far.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The patch or sub-patch that the next command acts on.
    pub fn scope(&self) -> &Scope {
        &self.graph.scopes[self.open]
    }

    /// The patch, unless a sub-patch is still open.
    pub fn finish(self) -> Result<Graph> {
        self.expect_main().map(|()| self.graph)
    }

    /// Carries out one command.
    pub fn execute(&mut self, statement: &Statement) -> Result<Option<Request>> {
        let (place, first, rest) = (statement.place(), statement.0[0], &statement.0[1..]);
        let is_chain = rest.first().is_some_and(|second| second.kind == TokenKind::Arrow);
        let command = if is_chain { "link".to_owned() } else { first.text.to_ascii_lowercase() };
        let Some([_, usage, _]) = COMMANDS.iter().chain(&CUES).find(|known| known[0] == command)
        else {
            let names = COMMANDS.iter().chain(&CUES[..1]).map(|known| known[0]);
            return Err(Fault::unknown(first.place, "command", first.text, names));
        };
        let usage = Fault::new(place, format!("write this as: {usage}"));
        let request = match (command.as_str(), if is_chain { &statement.0[..] } else { rest }) {
            ("new", [of, name, settings @ ..]) => self.create(place, of, name, None, settings),
            ("copy", [of, name, count, settings @ ..]) => {
                self.create(place, of, name, Some(count), settings)
            }
            ("set", [target, rest @ ..]) if !rest.is_empty() => self.set(place, target, rest),
            ("link", ends @ [_, _, ..]) => self.link(place, ends, usage),
            ("unlink", ends @ [_, _, ..]) => self.unlink(place, ends, usage),
            ("at", words) => self.cue(place, words),
            ("delete", [name]) => self.delete(name),
            ("define", [name]) => self.define(place, name),
            ("end", []) => self.end(place),
            ("get", [target, rest @ ..]) if rest.len() < 2 => self.get(place, target, rest.first()),
            ("list", what @ ([] | [_])) => self.list(place, what.first()),
            ("help", what @ ([] | [_])) => self.help(what.first()),
            ("run", []) => self.expect_main().map(|()| Some(Request::Run)),
            ("save", [file]) => self.expect_main().map(|()| Some(Request::Save(file.text.into()))),
            ("reset", []) => Ok(Some(Request::Reset)),
            ("quit", []) => Ok(Some(Request::Quit)),
            _ => Err(usage),
        }?;
        let closing = &mut self.graph.scopes[0].closing;
        *closing = match request {
            Some(Request::Run | Request::Quit) => closing.or(Some(place)),
            Some(_) => *closing,
            None => None,
        };
        Ok(request)
    }

    pub(super) fn scope_mut(&mut self) -> &mut Scope {
        &mut self.graph.scopes[self.open]
    }

    /// As [`Scope::find`], in a time that does not grow with the patch.
    pub(super) fn index_of(&self, name: &str) -> Option<usize> {
        self.names.get(&self.key_of(name)).copied()
    }

    fn key_of(&self, name: &str) -> (usize, String) {
        (self.open, name.chars().flat_map(char::to_lowercase).collect())
    }

    pub(super) fn find_unit(&self, name: &str, place: Place) -> Result<usize> {
        let names = self.scope().nodes.iter().map(|node| &node.name);
        self.index_of(name).ok_or_else(|| Fault::unknown(place, "unit", name, names))
    }

    /// A sub-patch hides a type of the same name, so that a new type breaks no old patch.
    pub(super) fn find_type(&self, word: &Token) -> Result<Type> {
        let defined = self.graph.scopes.iter().enumerate().skip(1).filter(|own| own.0 != self.open);
        let own = defined.clone().find(|(_, scope)| same_name(&scope.name, word.text));
        let found = own.map(|(index, _)| Type::SubPatch(index));
        found.or_else(|| Kind::find(word.text).map(Type::Kind)).ok_or_else(|| {
            if self.open > 0 && same_name(&self.scope().name, word.text) {
                return Fault::new(word.place, "a sub-patch cannot hold itself");
            }
            let built_in = Kind::all().flat_map(Kind::names).map(str::to_owned);
            let names = built_in.chain(defined.map(|(_, scope)| scope.name.clone()));
            Fault::unknown(word.place, "type", word.text, names)
        })
    }

    fn create(
        &mut self,
        place: Place,
        of: &Token,
        name: &Token,
        copies: Option<&Token>,
        settings: &[Token],
    ) -> Result<Option<Request>> {
        let found = self.find_type(of)?;
        let alias = match found {
            Type::Kind(kind) => kind.names().find(|name| same_name(name, of.text)),
            Type::SubPatch(_) => None,
        };
        let mut node = Node {
            of: found,
            alias: alias.unwrap_or_default(),
            name: checked_name(name)?,
            settings: Vec::new(),
            position: None,
            place,
            position_place: None,
            revision: self.graph.revision(),
            mentions: Vec::new(),
        };
        if self.index_of(name.text).is_some() {
            fail!(name.place, "there is already a unit called \"{}\"", name.text);
        } else if self.scope().nodes.len() == MOST_UNITS {
            fail!(place, "this is past the limit of {MOST_UNITS} units");
        } else if copies.is_some() && matches!(node.of, Type::Kind(_)) {
            fail!(of.place, "only a sub-patch is copied; a list of values makes a bank of a unit");
        }
        let reserved = ["at", "copies", "voices"].iter().any(|word| same_name(word, name.text));
        if reserved && node.exposed().is_some() {
            fail!(name.place, "every sub-patch has \"{}\" already", name.text);
        }
        if let Some(count) = copies {
            self.assign(&mut node, ("copies", count.place), None, std::slice::from_ref(count))?;
        }
        self.assign_all(&mut node, None, settings)?;
        self.names.insert(self.key_of(name.text), self.scope().nodes.len());
        self.scope_mut().nodes.push(node);
        Ok(None)
    }

    fn delete(&mut self, name: &Token) -> Result<Option<Request>> {
        let index = self.find_unit(name.text, name.place)?;
        let gone = self.scope_mut().nodes.remove(index).name;
        self.names.remove(&self.key_of(&gone));
        let later = self.names.iter_mut().filter(|(key, at)| key.0 == self.open && **at > index);
        later.for_each(|(_, at)| *at -= 1);
        let is_gone = |path: &str| unit_of(path).to_lowercase() == gone.to_lowercase();
        self.scope_mut()
            .cues
            .retain(|cue| !matches!(&cue.kind, CueKind::Ramp { path, .. } if is_gone(path)));
        self.scope_mut().links.retain(|link| link.from.unit != gone && link.to.unit != gone);
        Ok(None)
    }

    fn define(&mut self, place: Place, name: &Token) -> Result<Option<Request>> {
        self.expect_main()?;
        if self.graph.scopes.iter().skip(1).any(|scope| same_name(&scope.name, name.text)) {
            fail!(name.place, "there is already a sub-patch called \"{}\"", name.text);
        } else if self.graph.scopes.len() > MOST_SUB_PATCHES {
            fail!(place, "this is past the limit of {MOST_SUB_PATCHES} sub-patches");
        }
        self.graph.scopes.push(Scope { name: checked_name(name)?, ..Scope::default() });
        self.open = self.graph.scopes.len() - 1;
        self.opened_at = place;
        Ok(None)
    }

    fn end(&mut self, place: Place) -> Result<Option<Request>> {
        if self.open == 0 {
            fail!(place, "there is no \"define\" to end");
        }
        self.scope_mut().closing = Some(place);
        self.open = 0;
        Ok(None)
    }

    fn expect_main(&self) -> Result<()> {
        if self.open > 0 {
            fail!(self.opened_at, "this sub-patch has no \"end\"");
        }
        Ok(())
    }
}

pub(super) fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub(super) fn checked_name(word: &Token) -> Result<String> {
    let starts_well = word.text.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let goes_on_well = word.text.chars().all(is_in_name);
    if word.kind != TokenKind::Word || !starts_well || !goes_on_well {
        fail!(word.place, "a name starts with a letter, and has only letters, digits and \"_\"");
    } else if word.text.chars().count() > LONGEST_NAME {
        fail!(word.place, "a name has at most {LONGEST_NAME} letters");
    }
    Ok(word.text.to_owned())
}
