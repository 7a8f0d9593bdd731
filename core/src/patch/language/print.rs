//! From a graph to text, and the commands that print.

use super::linking::{Path, SIDES};
use super::{
    COMMANDS, CUES, End, Graph, Interpreter, Link, Node, Request, Scope, Token, Type, Value,
};
use crate::patch::fault::{Place, Result, fail};
use crate::patch::table::{FAMILIES, Port, same_name};
use std::fmt::{self, Display, Formatter, Write};

impl Display for Value {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Numbers(numbers) if numbers.len() == 1 => write!(f, "{}", numbers[0]),
            Self::Numbers(numbers) => {
                write!(f, "[{}]", numbers.iter().map(f32::to_string).collect::<Vec<_>>().join(" "))
            }
            Self::Text(word) if !word.is_empty() && word.chars().all(char::is_alphanumeric) => {
                f.write_str(word)
            }
            Self::Text(text) => write!(f, "\"{text}\""),
        }
    }
}

impl End {
    /// The port as an editor labels it: `left` and `right` for the first lanes of `main`.
    pub fn label(&self) -> String {
        match self.lane {
            None => self.port.clone(),
            Some(lane @ (0 | 1)) if self.port == "main" => SIDES[lane].to_owned(),
            Some(lane) => format!("{} {}", self.port, lane + 1),
        }
    }
}

impl Display for End {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Self { unit, port, lane } = self;
        match (port.as_str(), lane) {
            ("main", None) => write!(f, "{unit}"),
            ("main", Some(lane)) => write!(f, "{unit}/{}", lane + 1),
            (_, None) => write!(f, "{unit}.{port}"),
            (_, Some(lane)) => write!(f, "{unit}/{}/{port}", lane + 1),
        }
    }
}

impl Display for Link {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} -> {}", self.from, self.to)
    }
}

/// The shortest commands that build the same patch. Comments are the text's, and are not here.
impl Display for Graph {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if self.revision() > 1 {
            writeln!(f, "set . revision {}", self.revision())?;
        }
        for (name, global) in [("rate", self.rate_hz), ("runtime", self.runtime_s)] {
            global.map_or(Ok(()), |value| writeln!(f, "set . {name} {value}"))?;
        }
        for scope in &self.scopes[1..] {
            write!(f, "define {}\n{}end\n", scope.name, self.scope_text(scope, "  "))?;
        }
        f.write_str(&self.scope_text(&self.scopes[0], ""))
    }
}

impl Graph {
    fn scope_text(&self, scope: &Scope, indent: &str) -> String {
        let mut text = String::new();
        for node in &scope.nodes {
            // A sub-patch that is defined later must not take the place of a built-in type.
            let hidden = |name: &&str| self.scopes.iter().any(|other| same_name(&other.name, name));
            let of = match node.of {
                Type::Kind(kind)
                    if kind.ports.iter().any(|it| it.default_for(node.alias).is_some()) =>
                {
                    node.alias
                }
                Type::Kind(kind) => kind.names().find(|name| !hidden(name)).unwrap_or(kind.name),
                Type::SubPatch(_) => self.type_name(node),
            };
            _ = write!(text, "{indent}new {of} {}", node.name);
            for setting in node.settings.iter().filter(|setting| setting.lane.is_none()) {
                _ = write!(text, " {}={}", setting.port, setting.value);
            }
            if let Some([x, y]) = node.position {
                _ = write!(text, " at=[{x} {y}]");
            }
            text.push('\n');
            for setting in &node.settings {
                if let Some(lane) = setting.lane {
                    let (name, port, value) = (&node.name, &setting.port, &setting.value);
                    _ = writeln!(text, "{indent}set {name}/{}/{port} {value}", lane + 1);
                }
            }
        }
        scope.links.iter().for_each(|link| _ = writeln!(text, "{indent}{link}"));
        scope.cues.iter().for_each(|cue| _ = writeln!(text, "{cue}"));
        text
    }
}

impl Interpreter {
    pub(super) fn get(
        &mut self,
        at: Place,
        target: &Token,
        port: Option<&Token>,
    ) -> Result<Option<Request>> {
        let text = match self.global(target, port.map_or(&[], std::slice::from_ref))? {
            Some(("revision", _)) => self.graph.revision().to_string(),
            Some((name, _)) => {
                let value = if name == "rate" { self.graph.rate_hz } else { self.graph.runtime_s };
                value.map_or("automatic".to_owned(), |value| value.to_string())
            }
            None => {
                let path = port.iter().fold(Path::of(target)?, |path, port| path.with(port));
                let index = self.find_unit(path.unit.0, path.unit.1)?;
                let node = &self.scope().nodes[index];
                let (name, port) = self.find_port(node, path.port.unwrap_or(("value", at)))?;
                let text = self.value_text(node, &name, &port, path.lane);
                self.scope_mut().nodes[index].mentions.push(at);
                text
            }
        };
        Ok(Some(Request::Print(text + "\n")))
    }

    fn value_text(&self, node: &Node, name: &str, port: &Port, lane: Option<usize>) -> String {
        let reaches = |to: &End| {
            to.unit == node.name
                && to.port == name
                && (to.lane.is_none() || lane.is_none() || to.lane == lane)
        };
        let links = self.scope().links.iter().filter(|link| reaches(&link.to));
        let sources: Vec<String> = links.map(|link| link.from.to_string()).collect();
        let own = node.settings.iter().find(|setting| setting.port == name && setting.lane == lane);
        match (own.or(node.setting(name)).map(|setting| &setting.value), lane) {
            _ if !sources.is_empty() => format!("from {}", sources.join(" + ")),
            (Some(Value::Numbers(numbers)), Some(lane)) => {
                numbers[lane % numbers.len()].to_string()
            }
            (Some(value), _) => value.to_string(),
            (None, _) if port.is_live() => port.default.to_string(),
            (None, _) => port.default_text(),
        }
    }

    pub(super) fn list(&mut self, at: Place, what: Option<&Token>) -> Result<Option<Request>> {
        let mut text = String::new();
        match what {
            Some(word) if word.text == "." => {
                for family in FAMILIES {
                    let names: Vec<&str> = family.kinds.iter().map(|kind| kind.name).collect();
                    _ = writeln!(text, "{}: {}", family.name, names.join(" "));
                }
            }
            Some(word) if word.text != "*" => {
                let index = self.find_unit(word.text, word.place)?;
                let node = &self.scope().nodes[index];
                _ = writeln!(text, "{}: {}", node.name, self.graph.type_name(node));
                for (name, port) in self.graph.ports(self.scope(), node) {
                    _ = writeln!(text, "  {name} = {}", self.value_text(node, &name, &port, None));
                }
                let links = self.scope().links.iter().filter(|link| link.from.unit == node.name);
                links.for_each(|link| _ = writeln!(text, "  {link}"));
                self.scope_mut().nodes[index].mentions.push(at);
            }
            _ => text = self.graph.scope_text(self.scope(), ""),
        }
        Ok(Some(Request::Print(text)))
    }

    pub(super) fn help(&self, what: Option<&Token>) -> Result<Option<Request>> {
        let of_unit = |word: &Token| self.scope().node(word.text).map(|node| node.of);
        let command = |[_, usage, help]: &[&str; 3]| format!("{usage:48}{help}\n");
        let Some(word) = what else {
            return Ok(Some(Request::Print(COMMANDS.iter().chain(&CUES).map(command).collect())));
        };
        let known = COMMANDS.iter().chain(&CUES).filter(|known| same_name(known[0], word.text));
        let known = known.map(command).reduce(|all, line| all + &line);
        let text = match (self.find_type(word).or_else(|fault| of_unit(word).ok_or(fault)), known) {
            (Ok(Type::Kind(kind)), known) => known.unwrap_or_default() + &kind.describe(),
            (Ok(Type::SubPatch(index)), _) => self.graph.scope_text(&self.graph.scopes[index], ""),
            (Err(_), Some(known)) => known,
            (Err(fault), None) if fault.unknown.is_some() => return Err(fault),
            (Err(_), None) => fail!(word.place, "this sub-patch is not finished yet"),
        };
        Ok(Some(Request::Print(text)))
    }
}
