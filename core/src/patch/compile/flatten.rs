//! Writing out every sub-patch, copy and voice.

use super::netlist::Pool;
use super::{Environment, Setup, key_of};
use crate::patch::fault::{Fault, Place, Result, fail};
use crate::patch::limits::{MOST_CELLS, MOST_CONNECTIONS, MOST_MEMORY_BYTES, MOST_NESTING};
use crate::patch::table::{Build, Kind, Output, Port, Role};
use crate::patch::units::{JOIN, VOICE_OUTLET, WIRE};
use crate::patch::{Graph, Node, Samples, Scope, Type, Value};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A link, seen from its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Feed {
    pub part: usize,
    pub output: usize,
    pub from_lane: Option<usize>,
    pub to_lane: Option<usize>,
}

/// One port of a [`Part`], with all that is given to it.
#[derive(Clone, Debug)]
pub(super) struct Slot {
    pub name: String,
    pub port: Port,
    pub value: Option<Value>,
    pub lane_values: Vec<(usize, f32)>,
    pub samples: Option<Arc<Samples>>,
    pub feeds: Vec<(Feed, Place)>,
    pub width: usize,
}

/// A unit of a built-in type at its full path. Its ports still carry vectors.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub path: String,
    pub kind: &'static Kind,
    pub slots: Vec<Slot>,
    /// Each output with its name and its width.
    pub outputs: Vec<(String, Output, usize)>,
    /// How many times it runs.
    pub lanes: usize,
    pub voice: Option<usize>,
    pub place: Place,
}

/// Where the links of one written unit land: a part, and a slot or an output of it.
#[derive(Default)]
struct Pins {
    inputs: HashMap<String, (usize, usize)>,
    outputs: HashMap<String, (usize, usize)>,
}

/// Where one copy of a scope stands.
#[derive(Clone, Copy)]
struct Site<'a> {
    prefix: &'a str,
    depth: usize,
    voice: Option<usize>,
}

pub(super) struct Flat<'a> {
    graph: &'a Graph,
    environment: &'a Environment,
    tables: HashMap<Place, Arc<Samples>>,
    connections: usize,
    pub parts: Vec<Part>,
    pub pools: Vec<Pool>,
    /// Each written output, for a scope to find.
    pub taps: Vec<(String, usize, usize)>,
    pub bytes: usize,
}

impl<'a> Flat<'a> {
    pub fn new(graph: &'a Graph, environment: &'a Environment) -> Result<Self> {
        let (parts, pools, taps, tables) = Default::default();
        let mut flat =
            Self { graph, environment, tables, connections: 0, parts, pools, taps, bytes: 0 };
        flat.expand(&graph.scopes[0], Site { prefix: "", depth: 0, voice: None })?;
        Ok(flat)
    }

    fn expand(&mut self, scope: &Scope, site: Site) -> Result<Vec<Pins>> {
        let mut pins = Vec::new();
        for node in &scope.nodes {
            // Tables and empty sub-patches add no part, and copies of them must still run out.
            self.count_connections(1, node.place)?;
            let path = format!("{}/{}", site.prefix, node.name);
            let own = match node.of {
                Type::Kind(kind) => self.add_unit(scope, node, kind, &path, site.voice)?,
                Type::SubPatch(inner) => {
                    self.add_copies(scope, node, inner, Site { prefix: &path, ..site })?
                }
            };
            let taps =
                own.outputs.iter().map(|(name, pin)| (format!("{path}.{name}"), pin.0, pin.1));
            self.taps.extend(taps);
            pins.push(own);
        }
        let named: HashMap<&String, &Pins> =
            scope.nodes.iter().map(|n| &n.name).zip(&pins).collect();
        let mut seen = HashSet::new();
        for link in &scope.links {
            let (part, output) = named[&link.from.unit].outputs[&link.from.port];
            let feed = Feed { part, output, from_lane: link.from.lane, to_lane: link.to.lane };
            let input = named[&link.to.unit].inputs[&link.to.port];
            if seen.insert((feed, input)) {
                self.feed(input, feed, link.place)?;
            }
        }
        for (node, own) in scope.nodes.iter().zip(&pins).filter(|(node, _)| node.is("toparam")) {
            let input = self.controlled_by(scope, node, &pins)?;
            self.feed(input, Feed::whole(own.outputs["main"].0), node.place)?;
        }
        Ok(pins)
    }

    /// The parameter that a `toparam` names.
    fn controlled_by(&self, scope: &Scope, node: &Node, pins: &[Pins]) -> Result<(usize, usize)> {
        let to = node.text("to").unwrap_or_default();
        let Some((unit, port)) =
            to.split_once(['.', ' ']).or(node.text("param").map(|port| (to, port)))
        else {
            fail!(node.place, "{} needs a parameter to control, as in to=tone.freq", node.name);
        };
        let place = node.setting("to").map_or(node.place, |setting| setting.place);
        let names = scope.nodes.iter().map(|node| &node.name);
        let target = scope.find(unit).ok_or_else(|| Fault::unknown(place, "unit", unit, names))?;
        let mut ports = self.graph.ports(scope, &scope.nodes[target]);
        ports.retain(|port| port.1.is_live());
        let is_meant = |(name, about): &&(String, Port)| {
            name.eq_ignore_ascii_case(port) || about.spelling(port).is_some_and(|own| own == *name)
        };
        ports.iter().find(is_meant).map(|found| pins[target].inputs[&found.0]).ok_or_else(|| {
            Fault::unknown(place, &format!("parameter of {unit}"), port, ports.iter().map(|p| &p.0))
        })
    }

    fn add_unit(
        &mut self,
        scope: &Scope,
        node: &Node,
        kind: &'static Kind,
        path: &str,
        voice: Option<usize>,
    ) -> Result<Pins> {
        if kind.is_table() {
            return self.table(scope, node).map(|_| Pins::default());
        } else if voice.is_some() && matches!(kind.build, Build::Output | Build::Sink) {
            fail!(node.place, "sound leaves a voice through an outlet");
        }
        let (part, index) = (self.part(scope, node, kind, path, voice)?, self.parts.len());
        let pins = Pins {
            inputs: part
                .slots
                .iter()
                .zip(0..)
                .map(|(s, at)| (s.name.clone(), (index, at)))
                .collect(),
            outputs: part
                .outputs
                .iter()
                .zip(0..)
                .map(|(o, at)| (o.0.clone(), (index, at)))
                .collect(),
        };
        self.push(part).map(|_| pins)
    }

    fn part(
        &mut self,
        scope: &Scope,
        node: &Node,
        kind: &'static Kind,
        path: &str,
        voice: Option<usize>,
    ) -> Result<Part> {
        let mut slots = Vec::new();
        for (name, port) in self.graph.ports(scope, node) {
            let samples = match (port.role, node.text(&name).zip(node.setting(&name))) {
                (Role::Table, Some((name, at))) => Some(self.find_table(scope, name, at.place)?),
                (Role::Sound, Some((name, at))) => match self.environment.sounds.get(name) {
                    Some(sound) => Some(sound.clone()),
                    None => fail!(at.place, "the patch holds no sound called \"{name}\""),
                },
                _ => None,
            };
            slots.push(Slot { samples, ..Slot::new(name, port, Some(node)) });
        }
        let outputs = self.graph.outputs(scope, node).into_iter();
        let outputs = outputs.map(|(name, output)| (name, output, 1)).collect();
        Ok(Part { path: path.to_owned(), kind, slots, outputs, lanes: 1, voice, place: node.place })
    }

    /// A sub-patch sees its own tables, and then those of the main patch.
    fn find_table(&mut self, scope: &Scope, name: &str, place: Place) -> Result<Arc<Samples>> {
        let visible = [scope, &self.graph.scopes[0]].into_iter();
        let tables = visible.flat_map(|scope| scope.nodes.iter().map(move |node| (scope, node)));
        let tables =
            tables.filter(|(_, node)| matches!(node.of, Type::Kind(kind) if kind.is_table()));
        match tables.clone().find(|(_, node)| node.name.to_lowercase() == name.to_lowercase()) {
            Some((scope, node)) => self.table(scope, node),
            None => Err(Fault::unknown(place, "table", name, tables.map(|(_, node)| &node.name))),
        }
    }

    fn table(&mut self, scope: &Scope, node: &Node) -> Result<Arc<Samples>> {
        let Type::Kind(kind @ Kind { build: Build::Table(fill), .. }) = node.of else {
            fail!(node.place, "{} is not a table", node.name);
        };
        if !self.tables.contains_key(&node.place) {
            let part = self.part(scope, node, kind, &node.name, None)?;
            let setup = Setup::new(&part, self.environment, 0);
            reserve(&mut self.bytes, &setup)?;
            self.tables.insert(node.place, Arc::new(fill(&setup)));
        }
        Ok(self.tables[&node.place].clone())
    }

    /// Each port of a sub-patch is a wire, with a lane for each copy.
    fn add_copies(&mut self, scope: &Scope, node: &Node, inner: usize, site: Site) -> Result<Pins> {
        let count = |name| node.number(name).unwrap_or(0.0) as usize;
        let (copies, voices, inner) =
            (count("copies").max(1), count("voices"), &self.graph.scopes[inner]);
        if site.depth == MOST_NESTING {
            fail!(
                node.place,
                "this is past the limit of {MOST_NESTING} sub-patches inside each other"
            );
        } else if voices > 0 && (copies > 1 || site.voice.is_some()) {
            fail!(node.place, "a sub-patch with voices has no copies, and is not inside a voice");
        } else if inner.nodes.is_empty() {
            return Ok(Pins::default());
        }
        let wire = |kind: &'static Kind, slots, path: &str, voice| {
            let outputs = vec![("main".to_owned(), kind.outputs[0], 1)];
            Part { path: path.to_owned(), kind, slots, outputs, lanes: 1, voice, place: node.place }
        };
        let plain = |name: &str| Slot::new(name.to_owned(), WIRE.ports[0], None);
        let mut pins = Pins::default();
        for (name, port) in
            self.graph.ports(scope, node).into_iter().filter(|port| port.1.is_live())
        {
            let mut slot = Slot { width: copies, ..Slot::new(name.clone(), port, Some(node)) };
            let default = inner.find(&name).and_then(|index| inner.nodes[index].setting("value"));
            slot.value = slot.value.or(default.map(|setting| setting.value.clone()));
            pins.inputs
                .insert(name, (self.push(wire(&WIRE, vec![slot], site.prefix, site.voice))?, 0));
        }
        for (name, _) in self.graph.outputs(scope, node) {
            let slots = (0..copies).map(|_| Slot { port: JOIN.ports[0], ..plain("in") }).collect();
            let path = format!("{}.{name}", site.prefix);
            pins.outputs.insert(name, (self.push(wire(&JOIN, slots, &path, site.voice))?, 0));
        }
        let first_voice = self.pools.iter().map(|pool| pool.voices.len()).sum();
        if voices > 0 {
            self.pools
                .push(Pool { key: key_of(site.prefix), voices: first_voice..first_voice + voices });
        }
        for copy in 0..copies.max(voices) {
            let is_alone = copies == 1 && voices == 0;
            let prefix = if is_alone {
                site.prefix.to_owned()
            } else {
                format!("{}/{}", site.prefix, copy + 1)
            };
            let voice = if voices > 0 { Some(first_voice + copy) } else { site.voice };
            let inside =
                self.expand(inner, Site { prefix: &prefix, depth: site.depth + 1, voice })?;
            for (written, own) in inner.nodes.iter().zip(&inside) {
                if written.exposed().is_some() {
                    let from_lane = (copies > 1).then_some(copy);
                    let feed = Feed { from_lane, ..Feed::whole(pins.inputs[&written.name].0) };
                    let part = own.outputs["main"].0;
                    self.parts[part].slots[0].value = None;
                    self.feed((part, 0), feed, node.place)?;
                } else if written.is("outlet") {
                    let mut from = own.outputs["main"].0;
                    if voices > 0 {
                        let path = format!("{prefix}.{}", written.name);
                        let outlet =
                            self.push(wire(&VOICE_OUTLET, vec![plain("main")], &path, voice))?;
                        self.feed(
                            (outlet, 0),
                            Feed::whole(std::mem::replace(&mut from, outlet)),
                            node.place,
                        )?;
                    }
                    self.feed(
                        (pins.outputs[&written.name].0, copy % copies),
                        Feed::whole(from),
                        node.place,
                    )?;
                }
            }
        }
        Ok(pins)
    }

    fn push(&mut self, part: Part) -> Result<usize> {
        within_limits(self.parts.len() + 1, 0, part.place)?;
        self.count_connections(part.slots.len() + part.outputs.len(), part.place)?;
        self.parts.push(part);
        Ok(self.parts.len() - 1)
    }

    fn feed(&mut self, (part, slot): (usize, usize), feed: Feed, place: Place) -> Result<()> {
        self.parts[part].slots[slot].feeds.push((feed, place));
        self.count_connections(1, place)
    }

    fn count_connections(&mut self, more: usize, place: Place) -> Result<()> {
        self.connections += more;
        within_limits(0, self.connections, place)
    }
}

impl Feed {
    fn whole(part: usize) -> Self {
        Self { part, output: 0, from_lane: None, to_lane: None }
    }
}

impl Slot {
    fn new(name: String, port: Port, node: Option<&Node>) -> Self {
        let settings = node.iter().flat_map(|node| &node.settings).filter(|own| own.port == name);
        let lane_values = settings.filter_map(|setting| match (setting.lane, &setting.value) {
            (Some(lane), Value::Numbers(numbers)) => Some((lane, numbers[0])),
            _ => None,
        });
        let value = node.and_then(|node| node.setting(&name)).map(|setting| setting.value.clone());
        let lane_values = lane_values.collect();
        Self { name, port, value, lane_values, samples: None, feeds: Vec::new(), width: 1 }
    }
}

pub(super) fn within_limits(cells: usize, connections: usize, place: Place) -> Result<()> {
    let counted = "counting every lane, copy and voice";
    if cells > MOST_CELLS {
        fail!(place, "this is past the limit of {MOST_CELLS} running units, {counted}");
    } else if connections > MOST_CONNECTIONS {
        fail!(place, "this is past the limit of {MOST_CONNECTIONS} ports and links, {counted}");
    }
    Ok(())
}

/// Checks one lane of a unit, and counts its memory.
pub(super) fn reserve(total_bytes: &mut usize, setup: &Setup) -> Result<()> {
    let part = setup.part;
    if let Some(complaint) = (part.kind.check)(setup) {
        fail!(part.place, "{} {complaint}", part.path.trim_start_matches('/'));
    }
    *total_bytes += (part.kind.bytes)(setup);
    if *total_bytes > MOST_MEMORY_BYTES {
        fail!(
            part.place,
            "this is past the limit of {} MB of memory",
            MOST_MEMORY_BYTES / 1_000_000
        );
    }
    Ok(())
}
