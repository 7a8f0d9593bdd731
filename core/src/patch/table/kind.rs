//! A type of unit.

use super::{FAMILIES, Output, Port, Width, number_in, same_name};
use crate::patch::Samples;
use crate::patch::compile::Setup;
use crate::patch::play::Unit;

/// Types that belong together in a menu.
#[derive(Debug)]
pub struct Family {
    /// The heading.
    pub name: &'static str,
    /// Its types.
    pub kinds: &'static [Kind],
}

/// What a unit becomes in a program.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Build {
    Unit(fn(&Setup) -> Box<dyn Unit>),
    /// Nothing: each output lane is the input lane that this picks, counted across all ports.
    Wire(fn(&Setup, usize) -> usize),
    Table(fn(&Setup) -> Samples),
    /// The host's channels.
    Output,
    /// Channels after the host's, for a file or the terminal.
    Sink,
}

/// What the scheduler may assume.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    Plain,
    /// Its output is a frame behind its input, so it closes a loop.
    Feedback,
    /// Its output may be many frames behind its first input, so a loop can run that many at once.
    Delay,
    /// A second-order section, which can share vector lanes with others.
    Section,
}

/// A type of unit: its names, ports and help, and how to build it.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    /// The name after `new`.
    pub name: &'static str,
    /// Other names for it.
    pub aliases: &'static [&'static str],
    /// What it does.
    pub help: &'static str,
    /// Its inputs and parameters.
    pub ports: &'static [Port],
    /// Its outputs.
    pub outputs: &'static [Output],
    pub(crate) build: Build,
    pub(crate) timing: Timing,
    /// Whether it can sound for ever with no input.
    pub(crate) generates: bool,
    /// The memory that one lane reserves, where that is more than a few numbers.
    pub(crate) bytes: fn(&Setup) -> usize,
    /// What is wrong with its settings, beyond their ranges.
    pub(crate) check: fn(&Setup) -> Option<&'static str>,
    /// The type that does its work once its widths are known, if that is another with the same ports.
    pub(crate) refit: fn(&Setup) -> Option<&'static Self>,
}

impl Kind {
    /// A wire from its first input to `main`, until told otherwise.
    pub(crate) const fn new(name: &'static str, help: &'static str) -> Self {
        Self {
            name,
            aliases: &[],
            help,
            ports: &[],
            outputs: &[Output::MAIN],
            build: Build::Wire(|_, lane| lane),
            timing: Timing::Plain,
            generates: false,
            bytes: |_| 0,
            check: |_| None,
            refit: |_| None,
        }
    }

    pub(crate) const fn also(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    pub(crate) const fn ports(self, ports: &'static [Port]) -> Self {
        Self { ports, ..self }
    }

    pub(crate) const fn outputs(self, outputs: &'static [Output]) -> Self {
        Self { outputs, ..self }
    }

    pub(crate) const fn timing(self, timing: Timing) -> Self {
        Self { timing, ..self }
    }

    pub(crate) const fn bytes(self, bytes: fn(&Setup) -> usize) -> Self {
        Self { bytes, ..self }
    }

    pub(crate) const fn check(self, check: fn(&Setup) -> Option<&'static str>) -> Self {
        Self { check, ..self }
    }

    pub(crate) const fn refit(self, refit: fn(&Setup) -> Option<&'static Self>) -> Self {
        Self { refit, ..self }
    }

    pub(crate) const fn unit(self, build: fn(&Setup) -> Box<dyn Unit>) -> Self {
        Self { build: Build::Unit(build), ..self }
    }

    pub(crate) const fn generator(self, build: fn(&Setup) -> Box<dyn Unit>) -> Self {
        Self { generates: true, ..self.unit(build) }
    }

    pub(crate) const fn wire(self, route: fn(&Setup, usize) -> usize) -> Self {
        Self { build: Build::Wire(route), ..self }
    }

    pub(crate) const fn table(self, fill: fn(&Setup) -> Samples) -> Self {
        Self { build: Build::Table(fill), outputs: &[], ..self }
    }

    pub(crate) const fn ending(self, build: Build) -> Self {
        Self { build, outputs: &[], ..self }
    }

    /// Every type, in the order of the menu.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        FAMILIES.iter().flat_map(|family| family.kinds)
    }

    /// The type with this name or alias, whatever its letter case and underscores.
    pub fn find(typed: &str) -> Option<&'static Self> {
        Self::all().find(|kind| kind.names().any(|name| same_name(name, typed)))
    }

    /// Its name, then its aliases.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        std::iter::once(self.name).chain(self.aliases.iter().copied())
    }

    /// Whether it is a function table, which other units use by name.
    pub fn is_table(&self) -> bool {
        matches!(self.build, Build::Table(_))
    }

    /// The number in `name`, if it is one of the ports or outputs that `counter` counts.
    pub(crate) fn number_under(&self, counter: &str, name: &str) -> Option<usize> {
        let ports = self.ports.iter().map(|port| (port.name, port.counted_by));
        let outputs = self.outputs.iter().map(|output| (output.name, output.counted_by));
        let mut counted = ports.chain(outputs).filter(|(_, counted_by)| *counted_by == counter);
        counted.find_map(|(pattern, _)| number_in(pattern, name))
    }

    /// Whether it runs once for each lane. Otherwise one unit sees whole vectors.
    pub(crate) fn is_bank(&self) -> bool {
        let whole_input = self.ports.iter().any(|port| port.width != Width::Bank);
        !whole_input
            && self.outputs.iter().all(|output| matches!(output.lanes, super::LaneCount::Bank))
    }
}
