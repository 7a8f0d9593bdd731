//! Finding out whether a patch sounds by itself.

use super::netlist::{Cell, Job, Source};
use super::{Plan, Setup};
use crate::patch::table::Role;

/// The cells that are known to sound for ever, and the knobs that are not 0.
struct Endless {
    cells: Vec<bool>,
    knobs: Vec<bool>,
}

impl Endless {
    fn reaches(&self, sources: &[Source]) -> bool {
        sources.iter().any(|source| match *source {
            Source::Output(cell, _) => self.cells[cell],
            Source::Knob(knob) => self.knobs[knob],
        })
    }
}

impl Plan {
    /// Whether an oscillator or a constant reaches an output with no input or note to stop it.
    pub fn is_endless(&self) -> bool {
        // A score may or may not be played.
        let knobs = self.netlist.knobs.iter();
        let knobs = knobs.map(|it| it.value != 0.0 || self.score.last_value(it) != 0.0);
        self.reaches_output(knobs.collect(), Self::goes_on)
    }

    /// The time by which its envelopes have ended, unless it sounds on after them.
    ///
    /// That holds while no constant changes but by the score, as in a script.
    pub fn ends_after_s(&self) -> Option<f32> {
        let courses = self.parts.iter().flat_map(|part| {
            (0..part.lanes).filter_map(|lane| course_s(&Setup::new(part, &self.environment, lane)))
        });
        let knobs = self.netlist.knobs.iter().map(|knob| self.score.last_value(knob) != 0.0);
        (!self.reaches_output(knobs.collect(), Self::outlasts_envelopes))
            .then(|| courses.fold(0.0, f32::max))
    }

    /// `goes_on` tells whether a cell is endless, given those that are known to be.
    fn reaches_output(
        &self,
        knobs: Vec<bool>,
        goes_on: fn(&Self, &Cell, &Endless) -> bool,
    ) -> bool {
        let (cells, readers) = (&self.netlist.cells, self.netlist.readers(Source::cell));
        let mut endless = Endless { cells: vec![false; cells.len()], knobs };
        let mut waiting: Vec<usize> = (0..cells.len()).collect();
        while let Some(index) = waiting.pop() {
            if !endless.cells[index] && goes_on(self, &cells[index], &endless) {
                endless.cells[index] = true;
                waiting.extend(&readers[index]);
            }
        }
        self.netlist.outputs.iter().any(|channel| endless.reaches(channel))
    }

    fn outlasts_envelopes(&self, cell: &Cell, endless: &Endless) -> bool {
        let (Job::Unit(lane), None) = (cell.job, cell.voice) else {
            return self.goes_on(cell, endless);
        };
        let setup = Setup::new(&self.parts[cell.part], &self.environment, lane);
        let sounds = |port| cell.inputs[setup.inputs(port)].iter().any(|it| endless.reaches(it));
        let repeats = |port| setup.is_linked(port) && sounds(port);
        match setup.part.kind.name {
            "unit" if setup.word("mode") == "impulse" => false,
            "adsr" => {
                let is_timed = course_s(&setup).is_some() && !setup.is_linked("gate");
                sounds("main") && (sounds("end") || (sounds("gate") && !is_timed))
            }
            "envelope" => sounds("main") && (course_s(&setup).is_none() || repeats("trigger")),
            "line" => sounds("to") || repeats("trigger"),
            "amp" => (sounds("main") && sounds("gain")) || sounds("offset"),
            // A pluck dies away, though its trigger stays up.
            "string" => sounds("main") || repeats("trigger"),
            _ if !setup.inputs("amplitude").is_empty() => sounds("amplitude"),
            _ => self.goes_on(cell, endless),
        }
    }

    fn goes_on(&self, cell: &Cell, endless: &Endless) -> bool {
        if cell.voice.is_some() {
            return false;
        } else if !matches!(cell.job, Job::Unit(_)) {
            return endless.reaches(&cell.inputs[0]);
        }
        let part = &self.parts[cell.part];
        let inputs = cell.inputs.iter().zip(Setup::new(part, &self.environment, 0).roles());
        // A parameter shapes a sound, and makes none.
        let mut sounding = inputs
            .filter(|(_, role)| *role != Role::Number)
            .map(|(sources, _)| endless.reaches(sources));
        match part.kind.name {
            "reverse" => sounding.next() == Some(true),
            "mul" => sounding.all(|sounds| sounds),
            _ => part.kind.generates || sounding.any(|sounds| sounds),
        }
    }
}

/// How long an envelope lasts, if it is one that comes to 0 by itself.
fn course_s(setup: &Setup) -> Option<f32> {
    let duration_s = Some(setup.number("duration")).filter(|time_s| *time_s > 0.0);
    match (setup.part.kind.name, setup.list("points")) {
        ("adsr", _) => duration_s,
        ("envelope", []) => duration_s.or(Some(1.0)),
        ("envelope", [.., last_s, 0.0]) => duration_s.or(Some(*last_s)),
        ("line", _) if setup.number("to") == 0.0 => Some(setup.number("time")),
        _ => None,
    }
}
