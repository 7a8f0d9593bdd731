//! Constants, and the commands that set them.

use super::linking::Path;
use super::{Interpreter, Node, Request, Setting, Token, TokenKind, Type, Value};
use crate::names;
use crate::patch::fault::{Fault, Place, Result, fail};
use crate::patch::limits::{MOST_LANES, MOST_LIST};
use crate::patch::table::{Measure, Port, Role, same_name};

const RATE: Port =
    Port::new(Role::Count, "rate", "").spanning(Measure::Hz, [1000.0, 768_000.0], 0.0);
const RUNTIME: Port =
    Port::new(Role::Fixed, "runtime", "").spanning(Measure::Seconds, [0.0, 86_400.0], 0.0);
const REVISION: Port =
    Port::new(Role::Count, "revision", "").spanning(Measure::Plain, [1.0, 1e6], 1.0);
const POSITION: Port = Port::new(Role::List, "at", "").spanning(Measure::Plain, [-1e6, 1e6], 0.0);

impl Interpreter {
    pub(super) fn set(
        &mut self,
        at: Place,
        target: &Token,
        rest: &[Token],
    ) -> Result<Option<Request>> {
        if let Some((name, value)) = self.global(target, rest)? {
            return self.set_global(name, value, at).map(|()| None);
        }
        let path = Path::of(target)?;
        let index = self.find_unit(path.unit.0, path.unit.1)?;
        // Copying the mentions too would make each `set` slower than the last.
        let own = &mut self.scope_mut().nodes[index];
        let mentions = std::mem::take(&mut own.mentions);
        let mut node = own.clone();
        own.mentions = mentions;
        match (path.port, rest) {
            // SLab gives each source a rate of its own. Here they all share one.
            (Some(port), _) if self.is_source_rate(&node, port) => {
                return self.set_global("rate", rest, at).map(|()| None);
            }
            (Some(port), _) => self.assign(&mut node, port, path.lane, after_equals(rest))?,
            (None, [_, equals, ..]) if equals.kind == TokenKind::Equals => {
                self.assign_all(&mut node, path.lane, rest)?;
            }
            (None, [port, value @ ..]) if self.is_source_rate(&node, (port.text, port.place)) => {
                return self.set_global("rate", value, at).map(|()| None);
            }
            (None, [port, value @ ..]) if self.names_port(&node, port, value) => {
                self.assign(&mut node, (port.text, port.place), path.lane, value)?;
            }
            (None, _) => self.assign(&mut node, ("value", target.place), path.lane, rest)?,
        }
        self.drop_uncounted(index, &mut node, at);
        let own = &mut self.scope_mut().nodes[index];
        own.mentions.push(at);
        *own = Node { mentions: std::mem::take(&mut own.mentions), ..node };
        Ok(None)
    }

    fn is_source_rate(&self, node: &Node, port: (&str, Place)) -> bool {
        (node.is("constant") || matches!(node.of, Type::Kind(kind) if kind.generates))
            && same_name(port.0, "rate")
            && self.find_port(node, port).is_err()
    }

    /// Takes away the constants and links of numbered ports whose count has just been lowered.
    fn drop_uncounted(&mut self, index: usize, node: &mut Node, at: Place) {
        let Type::Kind(kind) = node.of else { return };
        for counter in kind.ports.iter().filter(|port| port.role == Role::Count) {
            let is_new = node.setting(counter.name).is_some_and(|it| it.place.start >= at.start);
            // Where there are some by default, using more adds them, whatever a first count says.
            let before = self.scope().nodes[index].number(counter.name);
            let before = before.unwrap_or(if counter.default == 0.0 { f32::MAX } else { 0.0 });
            let Some(count) = node.number(counter.name).filter(|now| is_new && *now < before)
            else {
                continue;
            };
            let is_gone = |name: &str| {
                kind.number_under(counter.name, name).is_some_and(|it| it > count as usize)
            };
            node.settings.retain(|setting| !is_gone(&setting.port));
            self.scope_mut().links.retain(|link| {
                ![&link.from, &link.to]
                    .iter()
                    .any(|end| end.unit == node.name && is_gone(&end.port))
            });
        }
    }

    /// `set NAME VALUE` is short for `set NAME.value VALUE`, on the units that have one.
    fn names_port(&self, node: &Node, word: &Token, rest: &[Token]) -> bool {
        let is_number = word.kind == TokenKind::Open || Measure::Plain.parse(word.text).is_ok();
        let has_port = |name| self.find_port(node, (name, word.place)).is_ok();
        !(is_number && has_port("value")) || (has_port(word.text) && !rest.is_empty())
    }

    /// The global that `. rate`, `.rate` or a bare `rate` names, and the words after it.
    pub(super) fn global<'a, 'b>(
        &self,
        target: &Token<'a>,
        rest: &'b [Token<'a>],
    ) -> Result<Option<(&'static str, &'b [Token<'a>])>> {
        let (name, rest) = match rest {
            [name, rest @ ..] if target.text == "." => (name, rest),
            _ => (target, rest),
        };
        let (typed, names) =
            (name.text.trim_start_matches('.'), [RATE.name, RUNTIME.name, REVISION.name]);
        let is_dotted = target.text.starts_with('.');
        match names.into_iter().find(|name| same_name(name, typed)) {
            Some(name) if is_dotted || self.index_of(typed).is_none() => Ok(Some((name, rest))),
            None if is_dotted => Err(Fault::unknown(name.place, "global", typed, names)),
            _ => Ok(None),
        }
    }

    fn set_global(&mut self, name: &str, words: &[Token], at: Place) -> Result<()> {
        if name == REVISION.name {
            return self.set_revision(words, at);
        }
        let graph = &mut self.graph;
        let (port, global) = if name == RATE.name {
            (RATE, &mut graph.rate_hz)
        } else {
            (RUNTIME, &mut graph.runtime_s)
        };
        if let (Value::Numbers(numbers), _) = value(name, &port, after_equals(words), at)? {
            *global = numbers.first().copied().filter(|number| *number > 0.0);
        }
        Ok(())
    }

    /// It counts for the whole patch, wherever it stands.
    fn set_revision(&mut self, words: &[Token], at: Place) -> Result<()> {
        let (Value::Numbers(numbers), place) =
            value(REVISION.name, &REVISION, after_equals(words), at)?
        else {
            return Ok(());
        };
        let revision = numbers[0] as u32;
        if revision > crate::REVISION {
            fail!(place, "the patch has revision {revision}, and needs a newer Windharp");
        }
        self.graph.scopes[0].revision = Some(revision);
        let nodes = self.graph.scopes.iter_mut().flat_map(|scope| &mut scope.nodes);
        nodes.for_each(|node| node.revision = revision);
        Ok(())
    }

    /// Applies each `PARAMETER=VALUE`.
    pub(super) fn assign_all(
        &self,
        node: &mut Node,
        lane: Option<usize>,
        mut words: &[Token],
    ) -> Result<()> {
        while let [name, rest @ ..] = words {
            if rest.first().is_none_or(|equals| equals.kind != TokenKind::Equals) {
                fail!(name.place, "write a parameter as {}=VALUE", name.text);
            }
            let next_equals = rest.iter().skip(2).position(|word| word.kind == TokenKind::Equals);
            let (value, later) = rest[1..].split_at(next_equals.unwrap_or(rest.len() - 1));
            self.assign(node, (name.text, name.place), lane, value)?;
            words = later;
        }
        Ok(())
    }

    pub(super) fn assign(
        &self,
        node: &mut Node,
        typed: (&str, Place),
        lane: Option<usize>,
        words: &[Token],
    ) -> Result<()> {
        if same_name(typed.0, POSITION.name) {
            let (Value::Numbers(numbers), place) = value("at", &POSITION, words, typed.1)? else {
                return Ok(());
            };
            let [x, y] = numbers[..] else { fail!(place, "write a position as at=[X Y]") };
            node.position = Some([x, y]);
            node.position_place = Some(place);
            return Ok(());
        }
        let (name, port) = self.find_port(node, typed)?;
        let (value, place) = match words {
            // SLab names the unit and its parameter as two words.
            [unit, port] if node.is("toparam") && name == "to" => (
                Value::Text(format!("{}.{}", unit.text, port.text)),
                unit.place.through(port.place),
            ),
            _ => value(&name, &port, words, typed.1)?,
        };
        if lane.is_some()
            && !(port.is_live() && matches!(&value, Value::Numbers(n) if n.len() == 1))
        {
            fail!(place, "a lane takes one number, for a port that could also take a link");
        }
        node.settings.retain(|old| old.port != name || (lane.is_some() && old.lane != lane));
        node.settings.push(Setting { port: name, lane, value, place });
        Ok(())
    }
}

fn after_equals<'a, 'b>(words: &'b [Token<'a>]) -> &'b [Token<'a>] {
    match words {
        [equals, rest @ ..] if equals.kind == TokenKind::Equals => rest,
        _ => words,
    }
}

/// The constant that `words` spell for a port, and where it stands.
fn value(name: &str, port: &Port, words: &[Token], named_at: Place) -> Result<(Value, Place)> {
    let (Some(first), Some(last)) = (words.first(), words.last()) else {
        fail!(named_at, "{name} needs a value");
    };
    let place = first.place.through(last.place);
    let is_text = words.len() == 1 && matches!(first.kind, TokenKind::Word | TokenKind::Quoted);
    let value = match port.role {
        Role::Choice(_) | Role::Table | Role::Sound | Role::Text if !is_text => {
            fail!(place, "{name} takes one word, or text in quotation marks")
        }
        Role::Choice(choices) => Value::Text(choice(name, port, choices, first)?.to_owned()),
        Role::Table | Role::Sound | Role::Text => Value::Text(first.text.to_owned()),
        _ => {
            if let Some(extra) =
                words.iter().skip_while(|word| word.kind != TokenKind::Close).nth(1)
            {
                fail!(extra.place, "{name} takes nothing after its list");
            }
            let is_list = first.kind == TokenKind::Open && last.kind == TokenKind::Close;
            let numbers =
                numbers(name, port, if is_list { &words[1..words.len() - 1] } else { words })?;
            let most = match port.role {
                Role::List => MOST_LIST,
                Role::Fixed | Role::Count => 1,
                _ => MOST_LANES,
            };
            if numbers.is_empty() || (numbers.len() > 1 && most == 1) {
                fail!(place, "{name} takes one number");
            } else if numbers.len() > 1 && !is_list {
                fail!(place, "write one number as 0.5, with a point, and several as [1 2 3]");
            } else if numbers.len() > most {
                fail!(place, "this is past the limit of {most} numbers");
            }
            Value::Numbers(numbers)
        }
    };
    Ok((value, place))
}

/// The one number that `words` spell for a port.
pub(super) fn number(port: &Port, words: &[Token], named_at: Place) -> Result<f32> {
    match value(port.name, port, words, named_at)? {
        (Value::Numbers(numbers), _) => Ok(numbers[0]),
        (Value::Text(_), place) => fail!(place, "{} takes a number", port.name),
    }
}

fn choice(
    name: &str,
    port: &Port,
    choices: &'static [&'static str],
    word: &Token,
) -> Result<&'static str> {
    let meant = match word.text.to_ascii_lowercase().as_str() {
        "on" | "true" if choices.contains(&"yes") => "yes",
        "off" | "false" if choices.contains(&"no") => "no",
        _ => word.text,
    };
    let in_plugin = port.param.and_then(|(_, param)| param.choices()).unwrap_or_default();
    let index_in = |list: &[&str]| list.iter().position(|choice| names::same(choice, meant));
    let found = index_in(choices).or_else(|| index_in(in_plugin)).map(|index| choices[index]);
    found.ok_or_else(|| Fault::unknown(word.place, name, word.text, choices))
}

fn numbers(name: &str, port: &Port, words: &[Token]) -> Result<Vec<f32>> {
    let mut words = words.iter().filter(|word| word.kind != TokenKind::Comma).peekable();
    let mut numbers = Vec::new();
    while let Some(word) = words.next() {
        let unit = words.next_if(|unit| Measure::is_unit(unit.text));
        let place = word.place.through(unit.unwrap_or(word).place);
        let text = [word.text, unit.map_or("", |unit| unit.text)].concat().replace('−', "-");
        let number = port.parse_in_range(name, &text).map_err(|cause| Fault::new(place, cause))?;
        if port.role == Role::Count && number.fract() != 0.0 {
            fail!(place, "{name} takes a whole number");
        }
        numbers.push(number);
    }
    Ok(numbers)
}
