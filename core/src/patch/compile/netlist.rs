//! A patch with no vectors left: cells whose every input is a sum of single signals.

use super::budget::{Connections, check_cells, reserve};
use super::part::{Part, Slot};
use super::{Address, Environment, Setup, Sink, hash, key_of};
use crate::patch::fault::{Result, fail};
use crate::patch::table::{Build, Role, Timing};
use std::ops::Range;

/// Where a signal comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    /// A cell, and one of its outputs.
    Output(usize, usize),
    Knob(usize),
}

impl Source {
    pub(super) fn cell(&self) -> Option<usize> {
        match *self {
            Self::Output(cell, _) => Some(cell),
            Self::Knob(_) => None,
        }
    }
}

/// What a cell does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Job {
    /// Passes its one input on.
    Wire,
    /// Runs one lane of its part.
    Unit(usize),
    /// Closes a loop that has no feedback unit.
    Feedback,
    /// Fades from its first input to its second.
    Blend,
    /// Goes on running a unit of the patch that is being replaced.
    Retired,
}

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    /// Equal in two patches if the cell's state can pass from one to the other.
    pub key: u64,
    pub job: Job,
    pub timing: Timing,
    pub part: usize,
    pub inputs: Vec<Vec<Source>>,
    pub outputs: usize,
    pub voice: Option<usize>,
}

/// A constant that can change while the program runs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constant {
    pub key: u64,
    pub value: f32,
    pub is_trigger: bool,
}

/// The voices of one sub-patch.
#[derive(Clone, Debug)]
pub(crate) struct Pool {
    pub key: u64,
    pub voices: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Netlist {
    pub cells: Vec<Cell>,
    /// The first is silence.
    pub knobs: Vec<Constant>,
    /// The host's channels, then those of each sink.
    pub outputs: Vec<Vec<Source>>,
}

impl Netlist {
    /// The cells that run in one voice, or outside every voice.
    pub(crate) fn cells_of(&self, voice: Option<usize>) -> Vec<usize> {
        let cells = self.cells.iter().zip(0..);
        let own = cells.filter(|(cell, _)| cell.voice == voice && cell.job != Job::Wire);
        own.map(|(_, index)| index).collect()
    }
}

/// Makes the netlist of parts whose widths are settled.
pub(super) struct Wiring<'a> {
    parts: &'a [Part],
    first_cells: Vec<usize>,
    connections: Connections,
    pub netlist: Netlist,
    pub addresses: Vec<Address>,
    pub sinks: Vec<Sink>,
}

impl<'a> Wiring<'a> {
    pub fn new(parts: &'a [Part], environment: &Environment, mut bytes: usize) -> Result<Self> {
        let (mut first_cells, mut cells) = (Vec::new(), 0);
        for part in parts {
            first_cells.push(cells);
            cells += part.cells();
            check_cells(cells, part.place)?;
            (0..part.lanes)
                .try_for_each(|lane| reserve(&mut bytes, &Setup::new(part, environment, lane)))?;
        }
        let netlist = Netlist {
            knobs: vec![Constant { key: 0, value: 0.0, is_trigger: false }],
            outputs: vec![Vec::new(); environment.outputs],
            cells: Vec::new(),
        };
        let (connections, addresses, sinks) = Default::default();
        let mut wiring = Self { parts, first_cells, connections, netlist, addresses, sinks };
        (0..parts.len()).try_for_each(|part| wiring.add(part, environment))?;
        Ok(wiring)
    }

    /// One lane of an output.
    pub fn source(&self, part: usize, output: usize, lane: usize) -> Source {
        let (first, part) = (self.first_cells[part], &self.parts[part]);
        let before: usize = part.outputs[..output].iter().map(|output| output.width).sum();
        let lane = lane % part.outputs[output].width;
        match part.kind.build {
            Build::Wire(_) => Source::Output(first + before + lane, 0),
            _ if part.kind.is_bank() => Source::Output(first + lane, output),
            _ => Source::Output(first, before + lane),
        }
    }

    fn add(&mut self, index: usize, environment: &Environment) -> Result<()> {
        let part = &self.parts[index];
        self.connections.add(part.output_lanes(), part.place)?;
        let live = part.slots.iter().filter(|slot| slot.port.is_live());
        let slots = live.map(|slot| self.lanes_of(part, slot)).collect::<Result<Vec<_>>>()?;
        let cell = |key, job, inputs, outputs| Cell {
            key,
            job,
            timing: part.kind.timing,
            part: index,
            inputs,
            outputs,
            voice: part.voice,
        };
        let setup = |lane| Setup::new(part, environment, lane);
        match part.kind.build {
            Build::Wire(route) => {
                let inputs = slots.concat();
                // The wires into a sub-patch share its path, and differ in their port.
                let port = part.slots.first().map(|slot| &slot.name);
                for lane in 0..part.output_lanes() {
                    let sources = inputs[route(&setup(0), lane) % inputs.len()].clone();
                    self.connections.add(sources.len(), part.place)?;
                    let key = hash((key_of(&part.path), part.kind.name, port, lane));
                    self.netlist.cells.push(cell(key, Job::Wire, vec![sources], 1));
                }
            }
            Build::Unit(_) if part.kind.is_bank() => {
                for lane in 0..part.lanes {
                    let inputs = slots.iter().map(|lanes| lanes[lane].clone()).collect();
                    let unit = cell(setup(lane).key(), Job::Unit(lane), inputs, part.outputs.len());
                    self.netlist.cells.push(unit);
                }
            }
            Build::Unit(_) => {
                let unit = cell(setup(0).key(), Job::Unit(0), slots.concat(), part.output_lanes());
                self.netlist.cells.push(unit);
            }
            Build::Output => {
                let channels = self.netlist.outputs.iter_mut().take(environment.outputs);
                channels.zip(&slots[0]).for_each(|(channel, sources)| channel.extend(sources));
            }
            Build::Sink => {
                let first = self.netlist.outputs.len();
                self.netlist.outputs.extend_from_slice(&slots[0]);
                let mut feeds =
                    part.slots[0].feeds.iter().map(|feed| self.parts[feed.0.part].kind.name);
                let follows_vox = feeds.len() > 0 && feeds.all(|name| name == "vox");
                self.sinks.push(Sink::new(
                    &setup(0),
                    first..self.netlist.outputs.len(),
                    follows_vox,
                ));
            }
            Build::Table(_) => {}
        }
        Ok(())
    }

    /// A vector that is narrower than its port repeats, and one that is wider folds over and adds.
    fn lanes_of(&mut self, part: &Part, slot: &Slot) -> Result<Vec<Vec<Source>>> {
        let mut lanes = vec![Vec::new(); slot.width];
        for (feed, place) in &slot.feeds {
            let width = self.parts[feed.part].outputs[feed.output].width;
            let from = feed.from_lane.map_or(0..width, |lane| lane..lane + 1);
            let to = feed.to_lane.map_or(0..slot.width, |lane| lane..lane + 1);
            if to.end > slot.width.max(2) {
                fail!(*place, "there is no lane {}, as this input has {}", to.end, slot.width);
            }
            self.connections.add(from.len().max(to.len()), part.place)?;
            for step in 0..from.len().max(to.len()) {
                let source = self.source(feed.part, feed.output, from.start + step % from.len());
                lanes[(to.start + step % to.len()) % slot.width].push(source);
            }
        }
        self.connections.add(slot.width, part.place)?;
        let is_silent =
            slot.port.role == Role::Signal && !slot.is_given() && slot.port.default == 0.0;
        for (lane, sources) in lanes.iter_mut().enumerate() {
            if sources.is_empty() && !is_silent {
                sources.push(self.add_knob(Address::new(part, slot, lane)));
            }
        }
        Ok(lanes)
    }

    fn add_knob(&mut self, address: Address) -> Source {
        let is_trigger = address.port.role == Role::Trigger;
        self.netlist.knobs.push(Constant { key: address.key(), value: address.value, is_trigger });
        self.addresses.push(address);
        Source::Knob(self.netlist.knobs.len() - 1)
    }
}

impl Netlist {
    /// For each cell, the cells that read it, through any source that `cell_of` knows.
    pub(super) fn readers(&self, cell_of: impl Fn(&Source) -> Option<usize>) -> Vec<Vec<usize>> {
        let mut readers = vec![Vec::new(); self.cells.len()];
        for (reader, cell) in self.cells.iter().enumerate() {
            let needed = cell.inputs.iter().flatten().filter_map(&cell_of);
            needed.for_each(|from| readers[from].push(reader));
        }
        readers
    }

    /// The same for a source in any patch.
    pub fn identity(&self, source: Source) -> (u64, usize) {
        match source {
            Source::Output(cell, output) => (self.cells[cell].key, output),
            Source::Knob(knob) => (self.knobs[knob].key, usize::MAX),
        }
    }

    /// Equal for two netlists that differ at most in the values of their knobs.
    pub fn fingerprint(&self) -> u64 {
        let cells: Vec<_> =
            self.cells.iter().map(|cell| (cell.key, &cell.inputs, cell.voice)).collect();
        let knobs: Vec<u64> = self.knobs.iter().map(|knob| knob.key).collect();
        hash((cells, knobs, &self.outputs))
    }
}
