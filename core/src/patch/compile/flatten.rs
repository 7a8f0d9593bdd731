//! Writing out every sub-patch, copy and voice.

use super::budget::{Connections, check_cells, reserve};
use super::netlist::Pool;
use super::part::{Feed, Outlet, Part, Slot};
use super::{Environment, Setup, key_of};
use crate::patch::fault::{Fault, Place, Result, fail};
use crate::patch::limits::MOST_NESTING;
use crate::patch::table::{Build, Kind, Port, Role};
use crate::patch::units::{JOIN, VOICE_OUTLET, WIRE};
use crate::patch::{FindPreset, Graph, Node, Preset, Presets, Samples, Scope, Type};
use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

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
    connections: Connections,
    find_preset: FindPreset<'a>,
    pub presets: Presets,
    pub parts: Vec<Part>,
    pub pools: Vec<Pool>,
    /// Each written output, for a scope to find.
    pub taps: Vec<(String, usize, usize)>,
    pub bytes: usize,
}

impl<'a> Flat<'a> {
    pub fn new(
        graph: &'a Graph,
        environment: &'a Environment,
        find_preset: FindPreset<'a>,
    ) -> Result<Self> {
        let (parts, pools, taps, tables, connections, presets) = Default::default();
        let mut flat = Self {
            graph,
            environment,
            tables,
            connections,
            find_preset,
            presets,
            parts,
            pools,
            taps,
            bytes: 0,
        };
        flat.expand(&graph.scopes[0], Site { prefix: "", depth: 0, voice: None })?;
        Ok(flat)
    }

    fn expand(&mut self, scope: &Scope, site: Site) -> Result<Vec<Pins>> {
        let mut pins = Vec::new();
        for node in &scope.nodes {
            // Tables and empty sub-patches add no part, and copies of them must still run out.
            self.connections.add(1, node.place)?;
            let path = format!("{}/{}", site.prefix, node.name);
            let own = match node.of {
                _ if node.is_left_out() => self.add_bypass(scope, node, &path, site.voice)?,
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
            // A bypassed unit lacks most of its pins.
            let from = named[&link.from.unit].outputs.get(&link.from.port);
            let to = named[&link.to.unit].inputs.get(&link.to.port);
            let Some((&(part, output), &input)) = from.zip(to) else { continue };
            let feed = Feed { part, output, from_lane: link.from.lane, to_lane: link.to.lane };
            if seen.insert((feed, input)) {
                self.feed(input, feed, link.place)?;
            }
        }
        for (node, own) in scope.nodes.iter().zip(&pins).filter(|(node, _)| node.is("toparam")) {
            if let Some(input) =
                self.controlled_by(scope, node, &pins)?.filter(|_| !node.is_left_out())
            {
                self.feed(input, Feed::whole(own.outputs["main"].0), node.place)?;
            }
        }
        Ok(pins)
    }

    /// The parameter that a `toparam` names, unless its unit is bypassed.
    fn controlled_by(
        &self,
        scope: &Scope,
        node: &Node,
        pins: &[Pins],
    ) -> Result<Option<(usize, usize)>> {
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
        ports
            .iter()
            .find(is_meant)
            .map(|found| pins[target].inputs.get(&found.0).copied())
            .ok_or_else(|| {
                Fault::unknown(
                    place,
                    &format!("parameter of {unit}"),
                    port,
                    ports.iter().map(|p| &p.0),
                )
            })
    }

    /// A wire in place of a unit. With nothing to pass on, there is not even that, so the ports
    /// that it drove go back to their constants.
    fn add_bypass(
        &mut self,
        scope: &Scope,
        node: &Node,
        path: &str,
        voice: Option<usize>,
    ) -> Result<Pins> {
        let Some([input, output]) = self.graph.way_through(scope, node) else {
            return Ok(Pins::default());
        };
        let slots = vec![Slot::new("main".to_owned(), WIRE.ports[0], None)];
        let pin = (self.push(unwritten(&WIRE, slots, path, voice, node.place))?, 0);
        Ok(Pins { inputs: [(input, pin)].into(), outputs: [(output, pin)].into() })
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
        let part = self.part(scope, node, kind, path, voice)?;
        let index = self.push(part)?;
        let Part { slots, outputs, .. } = &self.parts[index];
        let pins = || (0..).map(|at| (index, at));
        Ok(Pins {
            inputs: slots.iter().map(|slot| slot.name.clone()).zip(pins()).collect(),
            outputs: outputs.iter().map(|output| output.name.clone()).zip(pins()).collect(),
        })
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
        let preset = self.preset(node)?;
        for (name, port) in self.graph.ports(scope, node) {
            let port = preset.as_ref().map_or(port, |preset| port.with_preset(preset));
            let samples = match (port.role, node.text(&name).zip(node.setting(&name))) {
                (Role::Table, Some((name, at))) => Some(self.find_table(scope, name, at.place)?),
                (Role::Sound, Some((name, at))) => match self.environment.sounds.get(name) {
                    Some(sound) if sound.is_model() && !node.is("resynth") => {
                        fail!(at.place, "\"{name}\" is a model, which only resynth plays")
                    }
                    Some(sound) => Some(sound.clone()),
                    None => fail!(at.place, "the patch holds no sound called \"{name}\""),
                },
                _ => None,
            };
            slots.push(Slot { samples, ..Slot::new(name, port, Some(node)) });
        }
        let outputs = self.graph.outputs(scope, node).into_iter();
        let outputs = outputs.map(|(name, output)| Outlet::new(name, output)).collect();
        Ok(Part {
            path: path.to_owned(),
            kind,
            slots,
            preset,
            outputs,
            lanes: 1,
            voice,
            place: node.place,
        })
    }

    fn preset(&mut self, node: &Node) -> Result<Option<Arc<Preset>>> {
        let Some((kind, name, place)) = node.preset() else { return Ok(None) };
        Ok(Some(match self.presets.entry((kind, name.to_owned())) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => {
                let found = (self.find_preset)(kind, name);
                new.insert(found.map_err(|error| Fault::new(place, error.to_string()))?.into())
                    .clone()
            }
        }))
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

    fn add_copies(&mut self, scope: &Scope, node: &Node, inner: usize, site: Site) -> Result<Pins> {
        let count = |name| node.number(name).unwrap_or(0.0) as usize;
        let (copies, voices) = (count("copies").max(1), count("voices"));
        let (inner, place) = (&self.graph.scopes[inner], node.place);
        if site.depth == MOST_NESTING {
            fail!(place, "this is past the limit of {MOST_NESTING} sub-patches inside each other");
        } else if voices > 0 && (copies > 1 || site.voice.is_some()) {
            fail!(place, "a sub-patch with voices has no copies, and is not inside a voice");
        } else if inner.nodes.is_empty() {
            return Ok(Pins::default());
        }
        let pins = self.add_ports(scope, node, inner, copies, site)?;
        let first_voice = self.pools.iter().map(|pool| pool.voices.len()).sum();
        if voices > 0 {
            let voices = first_voice..first_voice + voices;
            self.pools.push(Pool { key: key_of(site.prefix), voices });
        }
        for copy in 0..copies.max(voices) {
            let is_alone = copies == 1 && voices == 0;
            let number = if is_alone { String::new() } else { format!("/{}", copy + 1) };
            let prefix = format!("{}{number}", site.prefix);
            let voice = if voices > 0 { Some(first_voice + copy) } else { site.voice };
            let inside =
                self.expand(inner, Site { prefix: &prefix, depth: site.depth + 1, voice })?;
            for (written, own) in inner.nodes.iter().zip(&inside) {
                if written.exposed().is_some() {
                    let from_lane = (copies > 1).then_some(copy);
                    let feed = Feed { from_lane, ..Feed::whole(pins.inputs[&written.name].0) };
                    let part = own.outputs["main"].0;
                    self.parts[part].slots[0].value = None;
                    self.feed((part, 0), feed, place)?;
                } else if written.is("outlet") {
                    let mut from = own.outputs["main"].0;
                    if voices > 0 {
                        let path = format!("{prefix}.{}", written.name);
                        let slots = vec![Slot::new("main".to_owned(), VOICE_OUTLET.ports[0], None)];
                        let outlet =
                            self.push(unwritten(&VOICE_OUTLET, slots, &path, voice, place))?;
                        self.feed((outlet, 0), Feed::whole(from), place)?;
                        from = outlet;
                    }
                    let join = pins.outputs[&written.name].0;
                    self.feed((join, copy % copies), Feed::whole(from), place)?;
                }
            }
        }
        Ok(pins)
    }

    /// Each port of a sub-patch is a wire, with a lane for each copy.
    fn add_ports(
        &mut self,
        scope: &Scope,
        node: &Node,
        inner: &Scope,
        copies: usize,
        site: Site,
    ) -> Result<Pins> {
        let mut pins = Pins::default();
        let ports = self.graph.ports(scope, node).into_iter();
        for (name, port) in ports.filter(|(_, port)| port.is_live()) {
            let mut slot = Slot { width: copies, ..Slot::new(name.clone(), port, Some(node)) };
            let default = inner.node(&name).and_then(|exposed| exposed.setting("value"));
            slot.value = slot.value.or(default.map(|setting| setting.value.clone()));
            let wire = unwritten(&WIRE, vec![slot], site.prefix, site.voice, node.place);
            pins.inputs.insert(name, (self.push(wire)?, 0));
        }
        for (name, _) in self.graph.outputs(scope, node) {
            let slots = vec![Slot::new("in".to_owned(), JOIN.ports[0], None); copies];
            let path = format!("{}.{name}", site.prefix);
            let join = unwritten(&JOIN, slots, &path, site.voice, node.place);
            pins.outputs.insert(name, (self.push(join)?, 0));
        }
        Ok(pins)
    }

    fn push(&mut self, part: Part) -> Result<usize> {
        check_cells(self.parts.len() + 1, part.place)?;
        self.connections.add(part.slots.len() + part.outputs.len(), part.place)?;
        self.parts.push(part);
        Ok(self.parts.len() - 1)
    }

    fn feed(&mut self, (part, slot): (usize, usize), feed: Feed, place: Place) -> Result<()> {
        self.parts[part].slots[slot].feeds.push((feed, place));
        self.connections.add(1, place)
    }
}

/// A part that no command made, which leads into or out of the sub-patch used at `place`.
fn unwritten(
    kind: &'static Kind,
    slots: Vec<Slot>,
    path: &str,
    voice: Option<usize>,
    place: Place,
) -> Part {
    let outputs = vec![Outlet::new("main".to_owned(), kind.outputs[0])];
    Part { path: path.to_owned(), kind, slots, preset: None, outputs, lanes: 1, voice, place }
}
