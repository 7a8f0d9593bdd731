//! Paths to ports, and the commands that link them.

use super::bypass::BYPASS;
use super::{End, Interpreter, Link, Node, Request, Scope, Token, TokenKind, Type};
use crate::patch::fault::{Fault, Place, Result, fail};
use crate::patch::limits::{MOST_LANES, MOST_LINKS};
use crate::patch::table::{Port, same_name};

/// These ports are the first two lanes of `main`.
pub(super) const SIDES: [&str; 2] = ["left", "right"];

/// `unit`, `unit.port`, `unit/3` or `unit/3/port`, taken apart.
#[derive(Clone, Copy)]
pub(super) struct Path<'a> {
    pub unit: (&'a str, Place),
    pub lane: Option<usize>,
    pub port: Option<(&'a str, Place)>,
}

impl<'a> Path<'a> {
    pub fn of(word: &Token<'a>) -> Result<Self> {
        let mut start = word.place.start + usize::from(word.text.starts_with('/'));
        let text = word.text.strip_prefix('/').unwrap_or(word.text);
        let mut parts = text.split(['.', '/']).map(|part| {
            let place = Place { start, end: start + part.len() };
            start = place.end + 1;
            (part, place)
        });
        let mut path = Self { unit: parts.next().unwrap_or_default(), lane: None, port: None };
        for (part, place) in parts {
            match (part.parse::<usize>(), path.lane, path.port) {
                (Ok(lane @ 1..=MOST_LANES), None, _) => path.lane = Some(lane - 1),
                (Ok(_), None, _) => fail!(place, "lanes are numbered from 1 to {MOST_LANES}"),
                (Err(_), _, None) if !part.is_empty() => path.port = Some((part, place)),
                _ => fail!(word.place, "write a port as unit.port, and one lane as unit/3/port"),
            }
        }
        if word.kind != TokenKind::Word {
            fail!(word.place, "expected the name of a unit");
        }
        Ok(path)
    }

    /// The same path, with a port that was written as a word of its own.
    pub fn with(self, port: &Token<'a>) -> Self {
        Self { port: Some((port.text, port.place)), ..self }
    }
}

impl Interpreter {
    /// The input or parameter that `typed` names, with its own spelling.
    pub(super) fn find_port(&self, node: &Node, typed: (&str, Place)) -> Result<(String, Port)> {
        let ports = self.graph.ports(&unlinked(), node);
        let spelt = named_as(&ports, typed.0).cloned();
        let found = spelt.or_else(|| match node.of {
            Type::Kind(kind) => kind.ports.iter().find_map(|p| Some((p.spelling(typed.0)?, *p))),
            Type::SubPatch(_) => {
                let is_frequency = |name| same_name(name, "freq") || same_name(name, "frequency");
                ports.iter().find(|port| is_frequency(&port.0) && is_frequency(typed.0)).cloned()
            }
        });
        let is_bypass = || same_name(typed.0, BYPASS.name) && self.graph.can_bypass(node);
        let found = found.or_else(|| is_bypass().then(|| (BYPASS.name.to_owned(), BYPASS)));
        found.ok_or_else(|| {
            let what = format!("input or parameter of {}", node.name);
            let sides = SIDES.iter().filter(|_| ports.iter().any(|port| port.0 == "main"));
            let names = ports.iter().map(|port| port.0.as_str()).chain(sides.copied());
            Fault::unknown(typed.1, &what, typed.0, names)
        })
    }

    fn input_end(&self, path: Path) -> Result<End> {
        let node = &self.scope().nodes[self.find_unit(path.unit.0, path.unit.1)?];
        let end = |port, lane| End { unit: node.name.clone(), port, lane };
        let lane = match path.port.map(|typed| (typed, self.find_port(node, typed))) {
            Some((_, Ok((name, port)))) if port.is_live() => return Ok(end(name, path.lane)),
            Some((typed, Ok((name, _)))) => {
                fail!(typed.1, "{name} decides how {} is built, so it takes no link", node.name)
            }
            Some((typed, Err(unknown))) => lane_of_main(typed.0, path.lane).ok_or(unknown)?,
            None => path.lane,
        };
        let ports = self.graph.ports(&unlinked(), node);
        let main = named_as(&ports, "main");
        match main.or_else(|| ports.iter().find(|port| port.1.is_live())) {
            Some((name, _)) => Ok(end(name.clone(), lane)),
            None => fail!(path.unit.1, "{} has no input", node.name),
        }
    }

    fn output_end(&self, path: Path) -> Result<End> {
        let node = &self.scope().nodes[self.find_unit(path.unit.0, path.unit.1)?];
        let end = |port, lane| End { unit: node.name.clone(), port, lane };
        let outputs = self.graph.outputs(&unlinked(), node);
        let named = |typed: &str| match node.of {
            Type::Kind(kind) => kind.outputs.iter().find_map(|output| output.spelling(typed)),
            Type::SubPatch(_) => named_as(&outputs, typed).map(|(name, _)| name.clone()),
        };
        let lane = match path.port.map(|typed| (typed, named(typed.0))) {
            Some((_, Some(name))) => return Ok(end(name, path.lane)),
            Some(((typed, place), None)) => lane_of_main(typed, path.lane).ok_or_else(|| {
                let sides = SIDES.iter().filter(|_| named("main").is_some());
                let names = outputs.iter().map(|output| output.0.as_str()).chain(sides.copied());
                Fault::unknown(place, &format!("output of {}", node.name), typed, names)
            })?,
            None => path.lane,
        };
        match named("main").or_else(|| outputs.first().map(|output| output.0.clone())) {
            Some(name) => Ok(end(name, lane)),
            None => fail!(path.unit.1, "{} has no output", node.name),
        }
    }

    /// The links that a command spells, as a chain or in either of SLab's two ways.
    fn hops(&self, place: Place, words: &[Token], usage: Fault) -> Result<Vec<Link>> {
        let link =
            |from, to| Ok(Link { from: self.output_end(from)?, to: self.input_end(to)?, place });
        if words.iter().any(|word| word.kind == TokenKind::Arrow) {
            let stops = words.split(|word| word.kind == TokenKind::Arrow).map(|stop| match stop {
                [word] => Path::of(word),
                _ => Err(Fault::new(place, "write a chain as: a -> b -> c.freq")),
            });
            let stops = stops.collect::<Result<Vec<Path>>>()?;
            // In the middle of a chain, a port names the way in. The way out is the main one.
            let leaving = |index: usize| match stops[index] {
                stop if index == 0 => stop,
                stop => {
                    let side = stop.port.and_then(|port| lane_of_main(port.0, stop.lane));
                    Path { port: None, lane: side.unwrap_or(stop.lane), ..stop }
                }
            };
            return (1..stops.len()).map(|to| link(leaving(to - 1), stops[to])).collect();
        }
        let first = Path::of(&words[0])?;
        let (from, to) = match &words[1..] {
            [to] => (first, Path::of(to)?),
            [output, to, input] if first.port.is_none() => {
                (first.with(output), Path::of(to)?.with(input))
            }
            [middle, last] => {
                let names_unit = self.index_of(Path::of(middle)?.unit.0).is_some();
                let names_output =
                    first.port.is_none() && self.output_end(first.with(middle)).is_ok();
                if first.port.is_some() || (names_unit && !names_output) {
                    (first, Path::of(middle)?.with(last))
                } else {
                    (first.with(middle), Path::of(last)?)
                }
            }
            _ => return Err(usage),
        };
        Ok(vec![link(from, to)?])
    }

    pub(super) fn link(
        &mut self,
        at: Place,
        ends: &[Token],
        usage: Fault,
    ) -> Result<Option<Request>> {
        let links = self.hops(at, ends, usage)?;
        if self.scope().links.len() + links.len() > MOST_LINKS {
            fail!(at, "this is past the limit of {MOST_LINKS} links");
        }
        self.mention_ends(&links);
        self.scope_mut().links.extend(links);
        Ok(None)
    }

    pub(super) fn unlink(
        &mut self,
        at: Place,
        ends: &[Token],
        usage: Fault,
    ) -> Result<Option<Request>> {
        let gone = self.hops(at, ends, usage)?;
        self.mention_ends(&gone);
        let is_gone = |link: &Link| gone.iter().any(|g| g.from == link.from && g.to == link.to);
        self.scope_mut().links.retain(|link| !is_gone(link));
        Ok(None)
    }

    fn mention_ends(&mut self, links: &[Link]) {
        for link in links {
            for end in [&link.from, &link.to] {
                if let Some(index) = self.index_of(&end.unit) {
                    self.scope_mut().nodes[index].mentions.push(link.place);
                }
            }
        }
    }
}

/// A numbered port is found by its spelling, so no link need be searched for those in use.
fn unlinked() -> Scope {
    Scope::default()
}

/// The port that `typed` names. Those of a sub-patch are units, whose names may differ only in
/// underscores, so the one that is spelt so comes first.
fn named_as<'a, T>(ports: &'a [(String, T)], typed: &str) -> Option<&'a (String, T)> {
    let lower = typed.to_lowercase();
    let exact = ports.iter().find(|(name, _)| name.to_lowercase() == lower);
    exact.or_else(|| ports.iter().find(|(name, _)| same_name(name, typed)))
}

/// The lane meant by `main`, `left` or `right`, on a unit with no port of that name.
fn lane_of_main(typed: &str, lane: Option<usize>) -> Option<Option<usize>> {
    let side = SIDES.iter().position(|side| same_name(side, typed)).filter(|_| lane.is_none());
    if same_name(typed, "main") { Some(lane) } else { side.map(Some) }
}
