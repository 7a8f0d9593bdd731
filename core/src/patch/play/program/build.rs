//! Building a program from a plan, which is all the allocation that it does.

use super::{Bridge, Program, SCOPE_FRAMES};
use crate::control::LinearRamp;
use crate::engine::USUAL_BPM;
use crate::notes::{Fadeout, Tuning};
use crate::patch::Plan;
use crate::patch::compile::{Job, Schedule, Step};
use crate::patch::play::machine::Machine;
use crate::patch::play::note_router::NoteRouter;
use crate::patch::play::sequencer::Sequencer;
use crate::patch::play::unit::{Block, Host, RECENT_NOTES};
use crate::patch::play::{CHANGE_S, Controllers, Io, Knob, MACROS, Unit};
use crate::patch::units::{Blend, Feedback};
use crate::simd::InstructionSet;

impl Program {
    /// Builds every unit. With the plan of the patch that it `replaces`, it can crossfade from it.
    pub fn new(plan: &Plan, replaces: Option<&Plan>) -> Self {
        Self::with_instruction_set(plan, replaces, InstructionSet::best())
    }

    /// The same on a given instruction set, for tests and benchmarks.
    pub fn with_instruction_set(plan: &Plan, replaces: Option<&Plan>, set: InstructionSet) -> Self {
        let (own, rate_hz) = (&plan.netlist, plan.environment.rate_hz);
        let fingerprint = own.fingerprint();
        let old = replaces.map(|old| &old.netlist).filter(|old| old.fingerprint() != fingerprint);
        let both = old.map(|old| own.bridge_from(old));
        let all = both.as_ref().unwrap_or(own);
        let schedule = Schedule::new(own, all.knobs.len(), &plan.taps);
        let bridge = old.map(|old| {
            let schedule = Schedule::new(all, all.knobs.len(), &plan.taps);
            Bridge { schedule, from: old.fingerprint(), frames_left: 0 }
        });
        let buffers = bridge.iter().fold(schedule.buffers, |most, b| most.max(b.schedule.buffers));

        let units = all.cells.iter().map(|cell| -> Box<dyn Unit> {
            match cell.job {
                Job::Unit(lane) => plan.build(cell.part, lane).unwrap_or_else(|| Box::new(Absent)),
                Job::Feedback => Box::new(Feedback::default()),
                Job::Blend => Box::new(Blend::new(rate_hz)),
                Job::Wire | Job::Retired => Box::new(Absent),
            }
        });
        let host = Host {
            inputs: vec![Block::ZERO; plan.environment.inputs.max(1)],
            sidechain: [Block::ZERO; 2],
            macros: [0.0; MACROS],
            tempo_bpm: USUAL_BPM as f32,
            beats: None,
            controllers: Controllers::at_rest(),
            channels: [0; RECENT_NOTES],
            tuning: Tuning::default(),
            retunings: 0,
            knob_moves: 0,
            level: set.level,
            clock: 0,
        };
        let stateful = all
            .cells
            .iter()
            .zip(0..)
            .filter(|(cell, _)| !matches!(cell.job, Job::Wire | Job::Blend));
        let (is_endless, has_loop) = (
            plan.is_endless(),
            schedule.steps.iter().any(|step| matches!(step, Step::Loop { .. })),
        );
        let machine = Machine {
            units: units.collect(),
            blocks: vec![Block::ZERO; buffers],
            resting: vec![false; all.knobs.len()],
            awake: vec![false; plan.pools.iter().map(|pool| pool.voices.len()).sum()],
            host,
            refreshes: 0,
        };
        let mut program = Self {
            notes: NoteRouter::new(plan, &machine),
            machine,
            schedule,
            bridge,
            fingerprint,
            rate_hz,
            is_endless,
            has_loop,
            tail_s: plan.stated_tail_s().or((is_endless || has_loop).then_some(f32::INFINITY)),
            own_cells: own.cells.len(),
            cell_keys: sorted(stateful.map(|(cell, index)| (cell.key, index))),
            knob_keys: sorted(all.knobs.iter().map(|knob| knob.key).zip(0..).skip(1)),
            knobs: all
                .knobs
                .iter()
                .map(|knob| Knob::new(knob.value, knob.is_trigger, rate_hz))
                .collect(),
            any_knob_moves: true,
            sequencer: Sequencer::of(&plan.score),
            score_frame: None,
            fadeout: Fadeout::new(plan.environment.outputs, rate_hz),
            shared_cells: own.cells_of(None),
            level: LinearRamp::new(1.0, 0.5 * CHANGE_S, rate_hz),
            watched: None,
            scope: vec![0.0; SCOPE_FRAMES].into(),
        };
        // This also touches every page, so that the audio thread is not the first to.
        program.reset();
        program
    }
}

/// Holds the place of a unit that never runs, or that another program will hand over.
struct Absent;

impl Unit for Absent {
    fn process(&mut self, io: &mut Io) {
        (0..io.output_count()).for_each(|output| io.output(output).fill(0.0));
    }

    fn reset(&mut self) {}
}

fn sorted(keys: impl Iterator<Item = (u64, usize)>) -> Vec<(u64, usize)> {
    let mut keys: Vec<_> = keys.collect();
    keys.sort_unstable();
    keys
}
