//! Everything in a program that notes are played on.

use super::machine::Machine;
use super::voices::Polyphony;
use super::{BLOCK, CHANGE_S};
use crate::control::LinearRamp;
use crate::notes::{Action, NoteId, Press, Solo};
use crate::patch::Plan;
use crate::patch::compile::Pool;

pub(super) struct NoteRouter {
    rate_hz: f32,
    pools: Vec<Polyphony>,
    /// The cells outside every voice that take notes. Each hears them all.
    listeners: Vec<usize>,
    /// Whether the output follows the volume of the note in `solo`.
    sets_volume: bool,
    solo: Solo,
    /// The gain of the whole output.
    pub volume: LinearRamp,
}

impl NoteRouter {
    pub fn new(plan: &Plan, machine: &Machine) -> Self {
        let (netlist, rate_hz) = (&plan.netlist, plan.environment.rate_hz);
        let voices = |pool: &Pool| {
            let members = pool.voices.clone().map(|voice| netlist.cells_of(Some(voice))).collect();
            let sets_volume = plan.leaves_volume_to_outlets(pool.voices.start);
            Polyphony::new(pool.clone(), members, sets_volume, rate_hz)
        };
        let mut listeners = netlist.cells_of(None);
        listeners.retain(|cell| machine.units[*cell].takes_notes());
        Self {
            rate_hz,
            pools: plan.pools.iter().map(voices).collect(),
            listeners,
            sets_volume: plan.leaves_volume_to_output(),
            solo: Solo::SILENT,
            volume: LinearRamp::new(1.0, CHANGE_S, rate_hz),
        }
    }

    pub fn reset(&mut self) {
        self.pools.iter_mut().for_each(Polyphony::reset);
        self.solo = Solo::SILENT;
        self.volume.jump(1.0);
    }

    /// Takes over the notes of an earlier program.
    pub fn succeed(&mut self, old: &Self, machine: &mut Machine) {
        for voices in &mut self.pools {
            if let Some(kept) = old.pools.iter().find(|kept| kept.pool.key == voices.pool.key) {
                voices.succeed(kept, machine);
            }
        }
        self.solo = old.solo.clone();
        self.volume = old.volume;
        self.volume.set(self.solo.note().map_or(1.0, |note| self.volume_of(note)));
    }

    /// Whether any note has started since the reset.
    pub fn has_played(&self) -> bool {
        self.solo.note().is_some()
    }

    pub fn act(&mut self, action: Action, machine: &mut Machine) {
        if let Some(first) = Press::started_by(action).filter(|_| !self.has_played()) {
            self.volume.jump(self.volume_of(&first));
        }
        self.solo.act(action);
        let channel = Press::started_by(action).map(|press| machine.host.channel_of(press.id));
        for cell in &self.listeners {
            let unit = &mut machine.units[*cell];
            if channel.is_none_or(|channel| unit.takes_channel(channel)) {
                unit.act(action);
            }
        }
        self.pools.iter_mut().for_each(|voices| voices.act(action, machine));
    }

    pub fn sounds(&self, id: NoteId, held: bool, machine: &Machine) -> bool {
        self.pools.iter().any(|voices| voices.sounds(id))
            || self.listeners.iter().any(|cell| machine.units[*cell].sounds(id, held))
    }

    /// Settles the notes, and tells how many of `frames` can pass before a voice starts.
    pub fn prepare(&mut self, frames: usize, machine: &mut Machine) -> usize {
        if let Some(note) = self.solo.settle() {
            self.volume.set(self.volume_of(&note));
        }
        self.pools.iter_mut().fold(frames, |frames, voices| voices.prepare(frames, machine))
    }

    /// Follows the frames that the machine has just played.
    pub fn advance(&mut self, frames: usize, machine: &mut Machine) {
        for voices in &mut self.pools {
            voices.advance(frames, machine);
            if machine.host.clock.is_multiple_of(BLOCK as u64) {
                voices.listen(machine, self.rate_hz);
            }
        }
    }

    fn volume_of(&self, note: &Press) -> f32 {
        if self.sets_volume { note.expression.gain } else { 1.0 }
    }
}
