//! Copying several units, and folding them into a sub-patch, as changes to the text.

use super::edit::{appended, applied, opening_of, removals, word_of};
use super::{Edit, End, Graph, Link, Node, Scope, Setting, TokenKind, tokens};
use crate::patch::fault::{Place, Result, fail};

/// This leaves room for a number in the longest name.
const LONGEST_STEM: usize = 56;
/// Every sub-patch has these ports already.
const RESERVED: [&str; 4] = ["at", "copies", "voices", "bypass"];
/// How far a new inlet or outlet is drawn from the units, and from the next of its kind.
const PORT_STEP: [f32; 2] = [150.0, 56.0];

/// `wanted` itself, or else with the lowest number that makes it free.
fn free_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let wanted: String = wanted.chars().take(LONGEST_STEM).collect();
    let stem = wanted.trim_end_matches(|c: char| c.is_ascii_digit());
    let numbered = (2..).map(|number| format!("{stem}{number}"));
    [wanted.clone()].into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

/// The names that are in use, which hands out others.
struct Names(Vec<String>);

impl Names {
    fn of<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        Self(names.map(str::to_lowercase).collect())
    }

    fn take(&mut self, wanted: &str) -> String {
        let name = free_name(wanted, |name| self.0.contains(&name.to_lowercase()));
        self.0.push(name.to_lowercase());
        name
    }
}

impl Scope {
    /// `wanted` if no unit has that name, or else the same with another number at its end.
    pub fn free_name(&self, wanted: &str) -> String {
        free_name(wanted, |name| self.find(name).is_some())
    }

    fn chosen(&self, names: &[String]) -> Vec<&Node> {
        self.nodes.iter().filter(|node| names.contains(&node.name)).collect()
    }
}

impl Graph {
    /// `text` with copies of some units and of the links between them, and the copies' names.
    ///
    /// They are drawn `shift` away. A macro's copy takes a free number while there is one.
    pub fn with_units_duplicated(
        &self,
        text: &str,
        scope: usize,
        names: &[String],
        shift: [f32; 2],
    ) -> Result<(String, Vec<String>)> {
        let own = &self.scopes[scope];
        let (nodes, mut taken) =
            (own.chosen(names), Names::of(own.nodes.iter().map(|it| &*it.name)));
        if nodes.is_empty() {
            return Ok((text.to_owned(), Vec::new()));
        }
        let copies: Vec<String> = nodes.iter().map(|node| taken.take(&node.name)).collect();
        let mut commands = Vec::new();
        for (node, name) in nodes.iter().zip(&copies) {
            let position = node.position.map(|[x, y]| [x + shift[0], y + shift[1]]);
            commands.extend(making(text, node, name, position));
        }
        let copied = |end: &End| {
            let index = nodes.iter().position(|node| node.name == end.unit)?;
            Some(End { unit: copies[index].clone(), ..end.clone() })
        };
        let between = own.links.iter().filter_map(|link| copied(&link.from).zip(copied(&link.to)));
        commands.extend(between.map(|(from, to)| format!("{from} -> {to}")));
        let mut text = applied(text, vec![all_appended(text, own, scope, &commands)]);
        for (_, unit) in nodes.iter().zip(&copies).filter(|(node, _)| node.is("macro")) {
            let graph = Self::parse(&text)?;
            let Some(number) = graph.free_macro() else { break };
            let (unit, port, value) = (unit.clone(), "number".to_owned(), number.to_string());
            text = graph.edited(&text, scope, &Edit::Set { unit, port, value });
        }
        Ok((text, copies))
    }

    /// Whether a unit can move into a sub-patch. Ports stay, and so do tables that all can see.
    pub fn can_fold(&self, scope: usize, node: &Node) -> bool {
        let ports = ["input", "sidechain", "output", "inlet", "outlet", "param"];
        !(ports.iter().any(|port| node.is(port)) || scope == 0 && node.is_table())
    }

    /// `text` with some units in a new sub-patch, and the name of that and of its one use.
    ///
    /// Each signal that crosses its edge gets an inlet or an outlet. The sub-patch is defined
    /// last, or else just before `scope`, whose index then grows by one.
    pub fn with_units_folded(
        &self,
        text: &str,
        scope: usize,
        names: &[String],
    ) -> Result<(String, String)> {
        let outer = &self.scopes[scope];
        let mut nodes = outer.chosen(names);
        nodes.retain(|node| self.can_fold(scope, node));
        if nodes.is_empty() {
            fail!(Place::default(), "inputs, outputs and tables stay outside a sub-patch");
        }
        let is_cue = |at: &&Place| {
            text[word_of(text, **at, 0).range()].eq_ignore_ascii_case("at")
                && &text[word_of(text, **at, 1).range()] != "->"
        };
        if let Some(cue) = nodes.iter().flat_map(|node| &node.mentions).find(is_cue) {
            fail!(*cue, "the score names one of these units, and would lose it in a sub-patch");
        }
        let units = outer.nodes.iter().map(|node| &*node.name);
        let types = self.scopes.iter().map(|scope| &*scope.name);
        let name = Names::of(units.chain(types)).take("group1");
        let Fold { inside, mut outside } = Fold::new(text, &nodes, &outer.links, &name);

        // The comments beside the units go with them.
        let moved = nodes.iter().map(|node| (comments_after(text, node.place), String::new()));
        let text = &applied(text, moved.collect());
        let graph = Self::parse(text)?;
        let outer = &graph.scopes[scope];
        let names: Vec<String> = nodes.iter().map(|node| node.name.clone()).collect();
        let mut changes = removals(text, outer, &outer.chosen(&names));
        let definition = format!("define {name}\n  {}\nend", inside.join("\n  "));
        match opening_of(text, scope) {
            Some(at) => changes.push((Place { end: at.start, ..at }, definition + "\n")),
            None => outside.insert(0, definition),
        }
        changes.push(all_appended(text, outer, scope, &outside));
        Ok((applied(text, changes), name))
    }
}

/// The commands of a new sub-patch, and those that put it in the place of its units.
struct Fold {
    inside: Vec<String>,
    outside: Vec<String>,
}

impl Fold {
    fn new(text: &str, nodes: &[&Node], links: &[Link], name: &str) -> Self {
        let positions = || nodes.iter().filter_map(|node| node.position);
        let corner = positions().reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1])]);
        let right = positions().map(|[x, _]| x).fold(f32::MIN, f32::max);
        let mut inside = Vec::new();
        for node in nodes {
            let mut commands = making(text, node, &node.name, node.position);
            commands[0] += &text[comments_after(text, node.place).range()];
            inside.extend(commands);
        }
        let mut outside = vec![format!("new {name} {name}{}", placing(corner))];
        let mut taken = Names::of(nodes.iter().map(|node| &*node.name).chain(RESERVED));
        let is_inside = |end: &End| nodes.iter().any(|node| node.name == end.unit);
        // Each source that crosses the edge, with the name of its port.
        let mut ports: Vec<(&End, String)> = Vec::new();
        for link in links.iter().filter(|link| is_inside(&link.from) || is_inside(&link.to)) {
            let (Link { from, to, .. }, leaves) = (link, is_inside(&link.from));
            if leaves && is_inside(to) {
                inside.push(link.to_string());
                continue;
            }
            let index = ports.iter().position(|(source, _)| *source == from).unwrap_or_else(|| {
                let row = ports.iter().filter(|(source, _)| is_inside(source) == leaves).count();
                let position = corner.map(|[left, top]| {
                    let x = if leaves { right + PORT_STEP[0] } else { left - PORT_STEP[0] };
                    [x, top + row as f32 * PORT_STEP[1]]
                });
                let wanted = if leaves { "out".to_owned() } else { inlet_name(from) };
                let (port, at) = (taken.take(&wanted), placing(position));
                if leaves {
                    inside.extend([format!("new outlet {port}{at}"), format!("{from} -> {port}")]);
                } else {
                    inside.push(format!("new inlet {port}{at}"));
                    outside.push(format!("{from} -> {name}.{port}"));
                }
                ports.push((from, port));
                ports.len() - 1
            });
            let port = &ports[index].1;
            match leaves {
                true => outside.push(format!("{name}.{port} -> {to}")),
                false => inside.push(format!("{port} -> {to}")),
            }
        }
        Self { inside, outside }
    }
}

/// `beat.time` comes in as `beat_time`, and `in.left` as `in_left`.
fn inlet_name(source: &End) -> String {
    match source.label().as_str() {
        "main" => source.unit.clone(),
        label => format!("{}_{}", source.unit, label.replace(' ', "")),
    }
}

fn all_appended(text: &str, to: &Scope, index: usize, commands: &[String]) -> (Place, String) {
    appended(text, to, index == 0, &commands.join(if index == 0 { "\n" } else { "\n  " }))
}

fn placing(position: Option<[f32; 2]>) -> String {
    position.map_or(String::new(), |[x, y]| format!(" at=[{x} {y}]"))
}

/// The commands that make a unit like `node`, with its constants as they were written.
fn making(text: &str, node: &Node, name: &str, position: Option<[f32; 2]>) -> Vec<String> {
    let written = |Setting { place, value, .. }: &Setting| {
        let mut inside = tokens(&text[..place.end], place.start);
        match inside.any(|token| token.kind == TokenKind::Comment) {
            true => value.to_string(),
            false => text[place.range()].to_owned(),
        }
    };
    let mut commands = vec![format!("new {} {name}", &text[word_of(text, node.place, 1).range()])];
    for setting in &node.settings {
        let (port, value) = (&setting.port, written(setting));
        match setting.lane {
            None => commands[0] += &format!(" {port}={value}"),
            Some(lane) => commands.push(format!("set {name}/{}/{port} {value}", lane + 1)),
        }
    }
    commands[0] += &placing(position);
    commands
}

/// From the end of a command to the end of the comments on its line.
fn comments_after(text: &str, command: Place) -> Place {
    let comments = tokens(text, command.end).take_while(|token| token.kind == TokenKind::Comment);
    Place { start: command.end, end: comments.last().map_or(command.end, |last| last.place.end) }
}
