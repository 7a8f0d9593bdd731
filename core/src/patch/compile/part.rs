//! A unit once its sub-patches are written out, and before its vectors are.

use crate::patch::fault::Place;
use crate::patch::table::{Build, Kind, LaneCount, Output, Port};
use crate::patch::{Node, Preset, Samples, Value};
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

/// One output of a [`Part`].
#[derive(Clone, Debug)]
pub(super) struct Outlet {
    pub name: String,
    pub lanes: LaneCount,
    pub width: usize,
}

/// A unit of a built-in type at its full path. Its ports still carry vectors.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub path: String,
    pub kind: &'static Kind,
    pub slots: Vec<Slot>,
    pub preset: Option<Arc<Preset>>,
    pub outputs: Vec<Outlet>,
    /// How many times it runs.
    pub lanes: usize,
    pub voice: Option<usize>,
    pub place: Place,
}

impl Feed {
    pub fn whole(part: usize) -> Self {
        Self { part, output: 0, from_lane: None, to_lane: None }
    }
}

impl Slot {
    pub fn new(name: String, port: Port, node: Option<&Node>) -> Self {
        let settings = node.iter().flat_map(|node| &node.settings).filter(|own| own.port == name);
        let lane_values = settings.filter_map(|setting| match (setting.lane, &setting.value) {
            (Some(lane), Value::Numbers(numbers)) => Some((lane, numbers[0])),
            _ => None,
        });
        let value = node.and_then(|node| node.setting(&name)).map(|setting| setting.value.clone());
        let lane_values = lane_values.collect();
        Self { name, port, value, lane_values, samples: None, feeds: Vec::new(), width: 1 }
    }

    /// A list that is shorter than the port starts again.
    pub fn constant(&self, lane: usize) -> f32 {
        match (self.lane_values.iter().find(|own| own.0 == lane), &self.value) {
            (Some(own), _) => own.1,
            (None, Some(Value::Numbers(numbers))) => numbers[lane % numbers.len()],
            _ => self.port.default,
        }
    }

    pub fn is_given(&self) -> bool {
        self.value.is_some() || !self.lane_values.is_empty() || !self.feeds.is_empty()
    }
}

impl Outlet {
    pub fn new(name: String, output: Output) -> Self {
        Self { name, lanes: output.lanes, width: 1 }
    }
}

impl Part {
    /// The lanes of all its outputs together.
    pub fn output_lanes(&self) -> usize {
        self.outputs.iter().map(|output| output.width).sum()
    }

    /// How many cells of the netlist it becomes.
    pub fn cells(&self) -> usize {
        match self.kind.build {
            Build::Wire(_) => self.output_lanes(),
            Build::Unit(_) => self.lanes,
            Build::Table(_) | Build::Output | Build::Sink => 0,
        }
    }
}
