//! A graph, checked against the limits and worked out for one rate.

use super::flatten::Flat;
use super::netlist::{Netlist, Pool, Source, Wiring};
use super::part::{Part, Slot};
use super::{Score, Setup, key_of, widths};
use crate::patch::fault::{Fault, Place, Result};
use crate::patch::play::Unit;
use crate::patch::table::{Build, Port, Role};
use crate::patch::{FindPreset, Graph, Presets, Samples};
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::Arc;

/// What a patch runs in.
#[derive(Clone, Debug)]
pub struct Environment {
    /// Frames a second.
    pub rate_hz: f32,
    /// The lanes of `input`.
    pub inputs: usize,
    /// The lanes of `output`.
    pub outputs: usize,
    /// Each sound that the patch reads, at this rate, under the name that the patch gives.
    pub sounds: HashMap<String, Arc<Samples>>,
}

impl Environment {
    /// Two channels each way, and no sounds.
    pub fn stereo(rate_hz: f32) -> Self {
        Self { rate_hz, inputs: 2, outputs: 2, sounds: HashMap::new() }
    }
}

/// One lane of a port that has no link, and so can be changed while the patch plays.
#[derive(Clone, Debug)]
pub struct Address {
    /// Such as `/tone/freq` or `/guitar/3/freq`.
    pub path: String,
    /// What it takes.
    pub port: Port,
    /// Its value in the text.
    pub value: f32,
}

impl Address {
    pub(super) fn new(part: &Part, slot: &Slot, lane: usize) -> Self {
        let lane_name = if slot.width > 1 { format!("/{}", lane + 1) } else { String::new() };
        let port_name =
            if part.kind.name == "param" { String::new() } else { format!("/{}", slot.name) };
        let [lowest, highest] = slot.port.range;
        let value = slot.constant(lane).clamp(lowest, highest);
        Self { path: format!("{}{lane_name}{port_name}", part.path), port: slot.port, value }
    }

    /// What [`crate::patch::Program::receive`] knows it by.
    pub fn key(&self) -> u64 {
        key_of(&self.path)
    }

    /// A value for it as written, or what is wrong with that.
    pub fn parse(&self, text: &str) -> std::result::Result<f32, String> {
        self.port.parse_in_range(&self.path[1..], text)
    }
}

/// A `write` or `print` unit. The program only hands its signal over, as further output channels.
#[derive(Clone, Debug)]
pub struct Sink {
    /// The unit's path.
    pub name: String,
    /// The name of its type.
    pub of: &'static str,
    /// Its channels among the program's outputs.
    pub channels: Range<usize>,
    /// Whether a `vox` feeds it, so that it starts with the first sound.
    pub follows_vox: bool,
    /// Whether anything is linked to it or set on it.
    pub is_fed: bool,
    /// The command that made it.
    pub place: Place,
    texts: HashMap<String, String>,
}

impl Sink {
    pub(super) fn new(setup: &Setup, channels: Range<usize>, follows_vox: bool) -> Self {
        let Part { path, kind, slots, place, .. } = setup.part;
        let text = |slot: &Slot| match slot.port.role {
            Role::Count => setup.count(&slot.name).to_string(),
            _ => setup.word(&slot.name).to_owned(),
        };
        let texts = slots.iter().map(|slot| (slot.name.clone(), text(slot))).collect();
        Self {
            name: path[1..].to_owned(),
            of: kind.name,
            channels,
            follows_vox,
            is_fed: setup.is_given("main"),
            place: *place,
            texts,
        }
    }

    /// The constant of a port, or nothing.
    pub fn text(&self, port: &str) -> &str {
        self.texts.get(port).map_or("", String::as_str)
    }
}

/// All that is needed to build a [`crate::patch::Program`], which then cannot fail.
#[derive(Debug)]
pub struct Plan {
    pub(super) parts: Vec<Part>,
    pub(crate) environment: Environment,
    pub(crate) netlist: Netlist,
    pub(crate) pools: Vec<Pool>,
    pub(crate) taps: Vec<(u64, Source)>,
    pub(crate) score: Arc<Score>,
    /// What a user may not have meant.
    pub notices: Vec<Fault>,
    /// Everything that can be changed while the patch plays.
    pub addresses: Vec<Address>,
    /// The units that write or print.
    pub sinks: Vec<Sink>,
    /// The presets that its engines play.
    pub presets: Presets,
}

impl Plan {
    /// Works a graph out, or refuses it. No unit may name a preset.
    pub fn new(graph: &Graph, environment: &Environment) -> Result<Self> {
        Self::with_presets(graph, environment, &|_, _| crate::refuse!("there are no presets here"))
    }

    /// The same with a way to find the presets that its engines name.
    pub fn with_presets(
        graph: &Graph,
        environment: &Environment,
        find: FindPreset,
    ) -> Result<Self> {
        let Flat { mut parts, pools, taps, bytes, presets, .. } =
            Flat::new(graph, environment, find)?;
        widths::settle(&mut parts, environment)?;
        let wiring = Wiring::new(&parts, environment, bytes)?;
        let lanes = taps.iter().flat_map(|(path, part, output)| {
            let (wiring, width) = (&wiring, parts[*part].outputs[*output].width.max(2));
            (0..width).map(move |lane| {
                (key_of(&format!("{path}/{}", lane + 1)), wiring.source(*part, *output, lane))
            })
        });
        let taps = lanes.collect();
        let Wiring { mut netlist, addresses, sinks, .. } = wiring;

        let mut notices = BTreeMap::new();
        for ends in netlist.close_loops() {
            let [from, to] = ends.map(|cell| netlist.cells[cell].part);
            let mut feeds = parts[to].slots.iter().flat_map(|slot| &slot.feeds);
            let place =
                feeds.find(|feed| feed.0.part == from).map_or(parts[to].place, |feed| feed.1);
            let [from, to] = [from, to].map(|part| &parts[part].path[1..]);
            let cause = format!(
                "this loop has no feedback unit, so the link from {from} to {to} is one sample late"
            );
            notices.entry((place, own_name(to))).or_insert_with(|| Fault::new(place, cause));
        }
        let (notices, environment) = (notices.into_values().collect(), environment.clone());
        let score = Arc::default();
        Ok(Self {
            parts,
            environment,
            netlist,
            pools,
            taps,
            score,
            notices,
            addresses,
            sinks,
            presets,
        })
    }

    /// How many channels the program gives: the host's, then each sink's.
    pub fn channels(&self) -> usize {
        self.netlist.outputs.len()
    }

    /// Whether it has a unit that is silent until a note is played.
    pub fn awaits_notes(&self) -> bool {
        let plays = |part: &Part| ["note", "pluck", "resynth"].contains(&part.kind.name);
        !self.pools.is_empty() || self.parts.iter().any(plays)
    }

    /// The tail that an `output` states, if one does.
    pub(crate) fn stated_tail_s(&self) -> Option<f32> {
        let outputs = self.parts.iter().filter(|part| matches!(part.kind.build, Build::Output));
        let tails = outputs.map(|part| Setup::new(part, &self.environment, 0).number("tail"));
        tails.filter(|tail_s| *tail_s > 0.0).reduce(f32::max)
    }

    pub(crate) fn build(&self, part: usize, lane: usize) -> Option<Box<dyn Unit>> {
        let Build::Unit(build) = self.parts[part].kind.build else { return None };
        Some(build(&Setup::new(&self.parts[part], &self.environment, lane)))
    }
}

/// The same for every copy of a unit, so that they share one notice.
fn own_name(path: &str) -> String {
    path.rsplit('/').next().unwrap_or(path).to_owned()
}
