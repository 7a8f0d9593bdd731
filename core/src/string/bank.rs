//! Any number of strings, each started, changed, struck and stopped on its own.

use super::declick::Declicker;
use super::group::{Group, members};
use super::lines::Lines;
use super::stroke::{Force, Stroke};
use super::wire::{GROUP, Quality, Wire};
use super::{kernel, within};
use crate::control::{Span, TICK, seconds_to_ticks};
use crate::denormal::FlushDenormals;
use crate::simd::InstructionSet;
use fearless_simd::dispatch;

/// Strokes that can be under way at once, for each string of the bank.
const STROKES_PER_STRING: usize = 2;

/// Strings on one bridge, with a stereo input and output. Those that are stopped cost nothing,
/// sixteen at a time, so use the lowest numbers first.
///
/// A method that takes a string panics if there is no such string.
#[derive(Debug)]
pub struct Bank {
    rate_hz: f32,
    instructions: InstructionSet,
    groups: Box<[Group]>,
    lines: Lines,
    forces: Vec<Force>,
    strokes: u32,
    declicker: Declicker,
    restraint: f32,
    /// Whether this tick has been rendered, and so its glides have moved.
    begun: bool,
    /// Whether any tick has passed since the reset.
    running: bool,
    refreshes: u64,
}

impl Bank {
    /// At least `strings` strings, all stopped.
    pub fn new(strings: usize, rate_hz: f32) -> Self {
        Self::with_instruction_set(strings, rate_hz, InstructionSet::best())
    }

    /// The same on a given instruction set, for tests and benchmarks.
    pub fn with_instruction_set(strings: usize, rate_hz: f32, set: InstructionSet) -> Self {
        let strings = strings.next_multiple_of(GROUP);
        let mut bank = Self {
            rate_hz,
            instructions: set,
            groups: vec![Group::new(); strings / GROUP].into(),
            lines: Lines::new(strings, rate_hz),
            forces: Vec::with_capacity(STROKES_PER_STRING * strings),
            strokes: 0,
            declicker: Declicker::new(rate_hz),
            restraint: 0.0,
            begun: false,
            running: false,
            refreshes: 0,
        };
        bank.reset();
        bank
    }

    /// Stops every string at once.
    pub fn reset(&mut self) {
        self.groups.fill(Group::new());
        (0..self.groups.len() * GROUP).for_each(|string| self.park(string));
        self.forces.clear();
        self.declicker = Declicker::new(self.rate_hz);
        self.strokes = 0;
        self.restraint = 0.0;
        self.begun = false;
        self.running = false;
    }

    /// Glides a string to `wire`. One that was stopped starts there, at rest.
    pub fn set(&mut self, string: usize, wire: &Wire) {
        let (group, lane) = (&mut self.groups[string / GROUP], string % GROUP);
        let changed = group.smoothed.set_targets(lane, wire, self.rate_hz);
        self.lines.make_room(wire.period_frames(self.rate_hz));
        group.stopping &= !(1 << lane);
        if group.sounding & 1 << lane != 0 {
            group.gliding |= changed;
            return;
        }
        group.smoothed.settle(lane);
        if self.running {
            // Joining a sound that is under way would leave a step to circle in the loop.
            group.gliding |= group.smoothed.ease_in(lane, self.rate_hz);
        }
        group.sounding |= 1 << lane;
        group.fresh |= 1 << lane;
        self.scale(string, 0.0);
    }

    /// Fades a string out, and then stops it.
    pub fn stop(&mut self, string: usize, fade_s: f32) {
        let (group, lane) = (&mut self.groups[string / GROUP], string % GROUP);
        if group.sounding & !group.stopping & 1 << lane != 0 {
            group.smoothed.fade(lane, seconds_to_ticks(fade_s, self.rate_hz));
            group.stopping |= 1 << lane;
            group.gliding = true;
        }
    }

    /// Adds a stroke to what a string is doing, from `frame` of the next tick on.
    pub fn strike(&mut self, string: usize, stroke: &Stroke, frame: usize) {
        if !self.is_sounding(string) || self.forces.len() == self.forces.capacity() {
            return;
        }
        let (smoothed, lane) = (&self.groups[string / GROUP].smoothed, string % GROUP);
        let (period, pickup) = (smoothed.period_frames(lane), smoothed.row(Quality::Pickup)[lane]);
        self.strokes = self.strokes.wrapping_add(1);
        let mut force = Force::new(stroke, period, pickup, self.strokes, self.rate_hz);
        force.string = string;
        force.frame = frame.min(TICK);
        self.forces.push(force);
    }

    /// Makes each string take less input as its RMS level nears `level`, and half when it is there.
    /// That bounds a held tone's resonance and leaves the decay alone. It starts out infinite.
    pub fn set_saturation(&mut self, level: f32) {
        self.restraint = within((level * level).recip(), 0.0, 1e24);
    }

    /// Replaces one tick of input with the sound of the strings.
    pub fn process(&mut self, stereo: &mut [Span; 2]) {
        let _flush = FlushDenormals::enable();
        self.render(Some(&Self::mid_side(stereo)), stereo);
        self.advance();
    }

    /// Whether a string has been started, and has not yet stopped.
    pub fn is_sounding(&self, string: usize) -> bool {
        self.groups[string / GROUP].sounding & 1 << (string % GROUP) != 0
    }

    /// A string's pitch at this moment.
    pub fn pitch_hz(&self, string: usize) -> f32 {
        self.rate_hz / self.groups[string / GROUP].smoothed.period_frames(string % GROUP)
    }

    /// A string's RMS level, before its gain. It lags by a period or two.
    pub fn level(&self, string: usize) -> f32 {
        let power = self.groups[string / GROUP].power[string % GROUP];
        if self.is_sounding(string) { power.sqrt() } else { 0.0 }
    }

    /// How often coefficients have been computed. It stands still while the strings do.
    pub fn refreshes(&self) -> u64 {
        self.refreshes
    }

    /// Whether a string is below `level`, with no stroke on its way.
    pub(super) fn is_below(&self, string: usize, level: f32) -> bool {
        self.level(string) < level && self.forces.iter().all(|force| force.string != string)
    }

    #[inline(always)]
    pub(super) fn mid_side(&[left, right]: &[Span; 2]) -> [Span; 2] {
        [(left + right) * 0.5, (right - left) * 0.5]
    }

    /// Adds a force to a string in this tick.
    #[inline(always)]
    pub(super) fn push(&mut self, string: usize, force: &Span) {
        if self.is_sounding(string) {
            let group = &mut self.groups[string / GROUP];
            group.forces[string % GROUP] += *force;
            group.struck = true;
        }
    }

    /// Leaves a string `gain` of its motion from `frame` on, as a finger that lands on it does.
    pub(super) fn catch(&mut self, string: usize, gain: f32, frame: usize) {
        if !self.is_sounding(string) {
            return;
        }
        let (design, lane) = (&self.groups[string / GROUP].to, string % GROUP);
        // A string that has not been rendered yet has no coefficients, and nothing to lose.
        if self.groups[string / GROUP].fresh & 1 << lane == 0 {
            let past = |delay: i32| self.lines.sample(string, frame, delay as usize + 1);
            let tap = design.pickup_tap[lane];
            let comb = past(tap) * design.pickup[0][lane] + past(tap + 1) * design.pickup[1][lane];
            let lost = (past(0) - comb) * (1.0 - gain);
            self.declicker.add(
                frame,
                [lost * design.output_gains[0][lane], lost * design.output_gains[1][lane]],
            );
        }
        self.scale(string, gain);
    }

    /// Stops a string at `frame`, so that it can start afresh there.
    pub(super) fn cut(&mut self, string: usize, frame: usize) {
        if self.is_sounding(string) {
            self.catch(string, 0.0, frame);
            self.park(string);
        }
    }

    /// Renders this tick. After a late stroke it can be rendered again, until [`Self::advance`].
    pub(super) fn render(&mut self, mid_side: Option<&[Span; 2]>, output: &mut [Span; 2]) {
        for force in &mut self.forces {
            let group = &mut self.groups[force.string / GROUP];
            force.add_to(&mut group.forces[force.string % GROUP]);
            group.struck = true;
        }
        let begins = !std::mem::replace(&mut self.begun, true);
        dispatch!(self.instructions.level, simd => {
            for group in self.groups.iter_mut().filter(|group| group.sounding != 0) {
                let refreshed = group.prepare(simd, begins, self.restraint, self.rate_hz);
                self.refreshes += u64::from(refreshed);
            }
        });
        dispatch!(self.instructions.level, simd => {
            kernel::render(simd, &mut self.groups, &mut self.lines, mid_side, output);
            output[0] += self.declicker.spans[0];
            output[1] += self.declicker.spans[1];
        });
    }

    /// Moves on to the next tick.
    pub(super) fn advance(&mut self) {
        dispatch!(self.instructions.level, simd => {
            for group in self.groups.iter_mut().filter(|group| group.sounding != 0) {
                group.commit(simd, self.rate_hz);
            }
            self.declicker.advance();
        });
        for index in 0..self.groups.len() {
            for lane in members(self.groups[index].stopping) {
                if self.groups[index].smoothed.has_faded(lane) {
                    self.park(index * GROUP + lane);
                }
            }
        }
        self.forces.retain_mut(|force| {
            force.frame = 0;
            !force.is_over()
        });
        self.lines.advance();
        self.begun = false;
        self.running = true;
    }

    fn scale(&mut self, string: usize, gain: f32) {
        let (group, lane) = (&mut self.groups[string / GROUP], string % GROUP);
        group.scale(lane, gain);
        self.lines.scale(string, group.smoothed.period_frames(lane), gain);
        for force in self.forces.iter_mut().filter(|force| force.string == string) {
            force.gain *= gain;
        }
    }

    /// A stopped string still runs beside its neighbours, so it is made deaf, mute and cheap.
    fn park(&mut self, string: usize) {
        let (group, lane) = (&mut self.groups[string / GROUP], string % GROUP);
        let pitch_hz = self.rate_hz / (2 * TICK) as f32;
        let parked = Wire { pitch_hz, decay_s: 0.0, drive: 0.0, gain: 0.0, ..Wire::default() };
        group.smoothed.set_targets(lane, &parked, self.rate_hz);
        group.smoothed.settle(lane);
        group.sounding &= !(1 << lane);
        group.stopping &= !(1 << lane);
        group.fresh |= 1 << lane;
        self.forces.retain(|force| force.string != string);
        self.scale(string, 0.0);
    }
}

#[cfg(test)]
mod tests;
