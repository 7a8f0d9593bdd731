//! Sixteen strings: their state, and what changes in it from tick to tick.

use super::design::{Design, STIFF_SECTIONS};
use super::lines::scaled;
use super::wire::{GROUP, Row, SmoothedWires};
use crate::control::{Span, TICK};
use crate::simd::{Lanes, MOST_LANES};
use fearless_simd::prelude::*;

/// A string's level is averaged over this time and its period.
const LEVEL_S: f32 = 0.008;

/// What the loop's filters remember.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Memory {
    /// The last input of each allpass, and then the last output of the last one.
    pub allpasses: [Row; STIFF_SECTIONS + 2],
    pub low_pass: Row,
    /// The sum of the squares in this tick, which is 0 at its start.
    pub energy: Row,
}

/// A value for each string that moves in a straight line through the tick.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Sweep {
    pub from: Row,
    pub change: Row,
}

impl Sweep {
    #[inline(always)]
    fn new(from: &Row, to: &Row) -> Self {
        let mut change = *to;
        for lane in 0..GROUP {
            change[lane] -= from[lane];
        }
        Self { from: *from, change }
    }
}

/// Each `u16` is a set of strings, one bit for each.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub smoothed: SmoothedWires,
    /// The coefficients at the start and at the end of this tick.
    pub from: Design,
    pub to: Design,
    /// The state at the start of this tick, and as far as it has been rendered.
    pub committed: Memory,
    pub memory: Memory,
    /// The mean square.
    pub power: Row,
    /// The design's drive, eased off where a string is loud.
    pub drive: Sweep,
    /// How firmly each string holds the bridge.
    pub bridge_coupling: Sweep,
    pub pan: Sweep,
    pub output_gains: [Sweep; 2],
    /// Where the drive ends this tick.
    eased_drive: Row,
    /// What plucks and hammers add in this tick.
    pub forces: [Span; GROUP],
    pub sounding: u16,
    pub stopping: u16,
    /// Strings that jump to their coefficients.
    pub fresh: u16,
    /// Bit `n` says that some string's tap is `n`, and so short that it reads what it just wrote.
    pub short_taps: u16,
    pub gliding: bool,
    pub ramping: bool,
    /// Whether the coefficients are a little behind the glides.
    lagging: bool,
    /// Whether the sweeps are still those of a ramp that is over.
    swept: bool,
    pub struck: bool,
    pub stiff: bool,
    pub coupled: bool,
    pub combed: bool,
}

impl Group {
    pub fn new() -> Self {
        Self {
            smoothed: SmoothedWires::default(),
            from: Design::default(),
            to: Design::default(),
            committed: Memory::default(),
            memory: Memory::default(),
            power: Row::default(),
            drive: Sweep::default(),
            bridge_coupling: Sweep::default(),
            pan: Sweep::default(),
            output_gains: Default::default(),
            eased_drive: Row::default(),
            forces: [Span::ZERO; GROUP],
            sounding: 0,
            stopping: 0,
            fresh: 0,
            short_taps: 0,
            gliding: false,
            ramping: false,
            lagging: false,
            swept: false,
            struck: false,
            stiff: false,
            coupled: false,
            combed: false,
        }
    }

    /// Scales everything that one string holds outside its delay line.
    pub fn scale(&mut self, lane: usize, gain: f32) {
        // Both, since a string that is not rendered has its old `memory` committed.
        for Memory { allpasses, low_pass, .. } in [&mut self.committed, &mut self.memory] {
            for row in allpasses.iter_mut().chain([low_pass]) {
                row[lane] = scaled(row[lane], gain);
            }
        }
        self.power[lane] = scaled(self.power[lane], gain * gain);
        self.forces[lane] = self.forces[lane] * gain;
    }

    /// Brings the coefficients up to date, and tells whether any were computed.
    ///
    /// Glides move only when a tick `begins`. A string takes half its drive at a power of
    /// `1 / restraint`.
    #[inline(always)]
    pub fn prepare<S: Simd>(
        &mut self,
        simd: S,
        begins: bool,
        restraint: f32,
        rate_hz: f32,
    ) -> bool {
        let mut refreshes = self.fresh != 0;
        if begins && self.gliding {
            self.gliding = self.smoothed.tick(simd, &self.to.period);
            self.lagging = true;
            refreshes |= !self.gliding || self.smoothed.has_strayed(simd);
        }
        if refreshes {
            self.ramping |= std::mem::take(&mut self.lagging);
            self.smoothed.mark_designed();
            self.to.refresh(simd, &self.smoothed, rate_hz);
            for lane in members(std::mem::take(&mut self.fresh)) {
                self.from.adopt(&self.to, lane);
                self.drive.from[lane] = self.to.drive[lane];
            }
        }
        if std::mem::take(&mut self.swept) || refreshes {
            self.survey();
        }
        self.eased_drive = self.to.drive;
        for first in (0..GROUP).step_by(S::f32s::LEN).filter(|_| restraint > 0.0) {
            let excess = (S::f32s::load(simd, &self.power, first) * restraint).min(1e6);
            let drive = S::f32s::load(simd, &self.to.drive, first) / excess.mul_add(excess, 1.0);
            drive.save(&mut self.eased_drive, first);
        }
        self.drive = Sweep::new(&self.drive.from, &self.eased_drive);
        refreshes
    }

    /// Notes what the kernel reads string by string, and which of its parts this group needs.
    #[inline(always)]
    fn survey(&mut self) {
        let (from, to) = (&self.from, &self.to);
        self.pan = Sweep::new(&from.pan, &to.pan);
        self.output_gains = [
            Sweep::new(&from.output_gains[0], &to.output_gains[0]),
            Sweep::new(&from.output_gains[1], &to.output_gains[1]),
        ];
        self.bridge_coupling = Sweep::new(&from.bridge, &to.bridge);
        for lane in 0..GROUP {
            // A string whose wave is not yet written when the bridge moves cannot hold it.
            let holds = f32::from(from.tap[lane].min(to.tap[lane]) >= MOST_LANES as i32);
            self.bridge_coupling.from[lane] *= holds;
            self.bridge_coupling.change[lane] *= holds;
        }

        let (mut short_taps, mut stiff, mut coupled, mut combed) = (0_u32, 0, 0, 0);
        for design in [&self.from, &self.to] {
            for lane in 0..GROUP {
                short_taps |= 1 << design.tap[lane].clamp(0, MOST_LANES as i32);
                stiff |= design.stiffness[lane].to_bits();
                coupled |= design.bridge[lane].to_bits();
                combed |= (design.pickup[0][lane] + design.pickup[1][lane]).to_bits();
            }
        }
        self.short_taps = short_taps as u16;
        self.stiff = stiff != 0;
        self.coupled = coupled != 0;
        self.combed = combed != 0;
    }

    /// Makes the rendered tick the past.
    #[inline(always)]
    pub fn commit<S: Simd>(&mut self, simd: S, rate_hz: f32) {
        for first in (0..GROUP).step_by(S::f32s::LEN) {
            let load = |row: &Row| S::f32s::load(simd, row, first);
            let frames = load(&self.to.period) + LEVEL_S * rate_hz;
            let change = load(&self.memory.energy) - load(&self.power) * TICK as f32;
            (load(&self.power) + change / frames).save(&mut self.power, first);
        }
        self.committed.allpasses = self.memory.allpasses;
        self.committed.low_pass = self.memory.low_pass;
        self.drive.from = self.eased_drive;
        if std::mem::take(&mut self.ramping) {
            self.from = self.to;
            self.swept = true;
        }
        if std::mem::take(&mut self.struck) {
            self.forces.fill(Span::ZERO);
        }
    }
}

/// The set of the numbers below `count`.
#[inline(always)]
pub(super) fn below(count: usize) -> u16 {
    ((1_u32 << count) - 1) as u16
}

/// The positions of the bits that are set, lowest first.
#[inline(always)]
pub(super) fn members(mut set: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then_some(set.trailing_zeros() as usize % GROUP);
        set &= set.wrapping_sub(1);
        lowest
    })
}
