//! Routes as text, which `docs/modulation.md` describes.

use super::{Route, Routes, Source};
use crate::param::{Param, Unit};
use crate::{Result, names, refuse};
use std::fmt;

const FORM: &str = "a route such as \"lfo1 -> level 10% by wheel\"";

const fn percentage(id: &'static str) -> Param {
    Param::linear(id, "", -100.0, 100.0, 0.0).unit(Unit::Percent)
}
const DEPTH: Param = percentage("a depth");
const STEP: Param = percentage("a step");

impl Route {
    /// Reads a route from its parts, as people type them. The depth is a percentage.
    pub fn parse(
        params: &[Param],
        source: &str,
        target: &str,
        depth: &str,
        by: Option<&str>,
    ) -> Result<Self> {
        // A parameter that no route can move is found, to be refused with the reason, but never offered.
        let is_listed = |param: &Param| Routes::can_move(param) || names::same(param.id, target);
        let listed = Vec::from_iter((0..params.len()).filter(|index| is_listed(&params[*index])));
        let ids = listed.iter().map(|index| params[*index].id);
        Ok(Self {
            source: Source::parse(params, source.trim())?,
            target: listed[names::find("target", target.trim(), ids)?],
            depth: DEPTH.parse(depth)? / 100.0,
            by: by.map(|by| Source::parse(params, by.trim())).transpose()?,
        })
    }
}

impl Routes {
    /// Reads the document of a table. An error names its line.
    pub fn parse(params: &'static [Param], text: &str) -> Result<Self> {
        let mut routes = Self::new(params);
        let mut described = Vec::new();
        for (number, line) in (1..).zip(text.lines().map(str::trim)) {
            let read = match line.split_once('=').filter(|(start, _)| !start.contains(['#', '>'])) {
                Some((start, rest)) => routes.read_description(start, rest, &mut described),
                None => routes.read_route(uncommented(line)),
            };
            read.map_err(|error| error.at_line(number))?;
        }
        Ok(routes)
    }

    fn read_route(&mut self, line: &str) -> Result<()> {
        if line.is_empty() {
            return Ok(());
        }
        let (source, rest) = line.split_once("->").unwrap_or_default();
        let words: Vec<&str> = rest.split_whitespace().collect();
        let (words, by) = match &words[..] {
            [words @ .., word, by] if names::same(word, "by") => (words, Some(*by)),
            words => (words, None),
        };
        let ([target, depth] | [target, depth, "%"]) = words else {
            refuse!("expected {FORM}, not \"{}\"", names::excerpt(line));
        };
        let route = Route::parse(self.params, source, target, depth, by)?;
        if self.list().iter().any(|old| old.has_ends_of(&route)) {
            refuse!("this route is given twice");
        }
        self.add(route).map(drop)
    }

    fn read_description(&mut self, start: &str, rest: &str, seen: &mut Vec<Source>) -> Result<()> {
        let (word, source) = start.trim().split_once(char::is_whitespace).unwrap_or_default();
        let is_name = names::same(word, "name");
        if !is_name && !names::same(word, "steps") {
            refuse!("expected \"name macro1 = ...\", \"steps lfo1 = ...\" or {FORM}");
        }
        let source = Source::parse(self.params, source.trim())?;
        if is_name {
            self.set_name(source, rest)?;
        } else {
            let steps = uncommented(rest).split_whitespace().filter(|word| *word != "%");
            let steps = steps.map(|step| Ok(STEP.parse(step)? / 100.0));
            self.set_steps(source, &steps.collect::<Result<Vec<_>>>()?)?;
        }
        if seen.contains(&source) {
            refuse!("{} is described twice", source.id());
        }
        seen.push(source);
        Ok(())
    }
}

fn uncommented(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim()
}

impl fmt::Display for Routes {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (n, name) in (0..).zip(&self.names).filter(|(_, name)| !name.is_empty()) {
            writeln!(f, "name {} = {name}", Source::Macro(n).id())?;
        }
        for (n, steps) in (0..).zip(&self.steps).filter(|(_, steps)| !steps.is_empty()) {
            let steps = Vec::from_iter(steps.iter().map(|step| STEP.exact_text(100.0 * step)));
            writeln!(f, "steps {} = {}", Source::Lfo(n).id(), steps.join(" "))?;
        }
        self.list().iter().try_for_each(|route| {
            let (source, target) = (route.source.id(), self.params[route.target].id);
            let by = route.by.map(|by| format!(" by {}", by.id())).unwrap_or_default();
            writeln!(f, "{source} -> {target} {}{by}", DEPTH.exact_text(100.0 * route.depth))
        })
    }
}
