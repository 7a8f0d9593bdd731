//! Finding out whether a patch sounds by itself.

use super::netlist::{Cell, Job, Source};
use super::{Plan, Setup};
use crate::patch::table::Role;

impl Plan {
    /// Whether an oscillator or a constant reaches an output with no input or note to stop it.
    pub fn is_endless(&self) -> bool {
        let (cells, readers) = (&self.netlist.cells, self.netlist.readers(Source::cell));
        let mut endless = vec![false; cells.len()];
        let mut waiting: Vec<usize> = (0..cells.len()).collect();
        while let Some(index) = waiting.pop() {
            if !endless[index] && self.goes_on(&cells[index], &endless) {
                endless[index] = true;
                waiting.extend(&readers[index]);
            }
        }
        self.netlist.outputs.iter().any(|channel| self.any_sounds(channel, &endless))
    }

    /// Whether a cell is endless, given those that are known to be.
    fn goes_on(&self, cell: &Cell, endless: &[bool]) -> bool {
        if cell.voice.is_some() {
            return false;
        } else if !matches!(cell.job, Job::Unit(_)) {
            return self.any_sounds(&cell.inputs[0], endless);
        }
        let part = &self.parts[cell.part];
        let inputs = cell.inputs.iter().zip(Setup::new(part, &self.environment, 0).roles());
        // A parameter shapes a sound, and makes none.
        let mut sounding = inputs
            .filter(|(_, role)| *role != Role::Number)
            .map(|(sources, _)| self.any_sounds(sources, endless));
        match part.kind.name {
            "mul" => sounding.all(|sounds| sounds),
            _ => part.kind.generates || sounding.any(|sounds| sounds),
        }
    }

    fn any_sounds(&self, sources: &[Source], endless: &[bool]) -> bool {
        sources.iter().any(|source| match *source {
            Source::Output(cell, _) => endless[cell],
            Source::Knob(knob) => self.netlist.knobs[knob].value != 0.0,
        })
    }
}
