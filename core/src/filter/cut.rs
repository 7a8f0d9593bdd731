//! Tone controls that remove the ends of the spectrum.

use super::cascade::Cascade;
use super::section::Section;
use super::warp;
use crate::control::{Glide, Span};
use crate::simd::InstructionSet;
use std::f32::consts::SQRT_2;

const GLIDE_S: f32 = 0.03;
/// A gliding corner is designed this often, and the coefficients ramp between.
const SLIDE_TICKS: usize = 3;

/// The end of the spectrum that a [`Cut`] removes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The bass.
    Low,
    /// The treble.
    High,
}

/// One cut's settings, on their way to their targets.
#[derive(Clone, Copy, Debug)]
struct Edge {
    side: Side,
    corner_log2_hz: Glide,
    engaged: Glide,
}

impl Edge {
    fn new(side: Side, rate_hz: f32) -> Self {
        let open_hz: f32 = if side == Side::Low { 20.0 } else { 20_000.0 };
        let corner_log2_hz = Glide::new(open_hz.log2(), GLIDE_S, rate_hz);
        Self { side, corner_log2_hz, engaged: Glide::new(0.0, GLIDE_S, rate_hz) }
    }

    fn glides(&mut self) -> [&mut Glide; 2] {
        [&mut self.corner_log2_hz, &mut self.engaged]
    }

    fn section(&self, rate_hz: f32) -> Section {
        let corner = warp(self.corner_log2_hz.value().exp2(), rate_hz);
        let dry = 1.0 - self.engaged.value();
        let (high, low) = if self.side == Side::Low { (1.0, dry) } else { (dry, 1.0) };
        Section { corner, damping: SQRT_2, mix: [high, SQRT_2 * dry, low] }
    }
}

/// Up to four cuts in series. They run side by side, so together they cost what one does.
#[derive(Clone, Debug)]
pub(crate) struct Cuts<const N: usize> {
    rate_hz: f32,
    edges: [Edge; N],
    cascade: Box<Cascade<1>>,
    /// Whether a corner has moved since the last design.
    is_stale: bool,
    ramp_ticks_left: usize,
    refreshes: u64,
}

impl<const N: usize> Cuts<N> {
    pub fn new(sides: [Side; N], rate_hz: f32, instructions: InstructionSet) -> Self {
        let edges = sides.map(|side| Edge::new(side, rate_hz));
        let cascade = Box::new(Cascade::new(instructions));
        let mut cuts =
            Self { rate_hz, edges, cascade, is_stale: false, ramp_ticks_left: 0, refreshes: 0 };
        cuts.reset();
        cuts
    }

    pub fn set(&mut self, corners_hz: [Option<f32>; N]) {
        for (edge, corner_hz) in self.edges.iter_mut().zip(corners_hz) {
            edge.engaged.set(f32::from(corner_hz.is_some()));
            if let Some(hz) = corner_hz {
                edge.corner_log2_hz.set(hz.max(1.0).log2());
            }
        }
    }

    pub fn reset(&mut self) {
        self.edges.iter_mut().flat_map(Edge::glides).for_each(Glide::settle);
        self.refresh(1);
        self.cascade.reset();
    }

    pub fn refreshes(&self) -> u64 {
        self.refreshes
    }

    /// Filters in place the part of a tick that starts at its frame `first`.
    #[inline]
    pub fn process(&mut self, first: usize, [left, right]: [&mut [f32]; 2]) {
        if first == 0 {
            self.tick();
        }
        if self.is_on() {
            self.cascade.process(left, right);
        }
    }

    #[inline]
    fn is_on(&self) -> bool {
        self.edges.iter().any(|edge| !edge.engaged.rests_at(0.0))
    }

    #[inline]
    fn tick(&mut self) {
        let (was_on, mut switches) = (self.is_on(), false);
        for edge in &mut self.edges {
            self.is_stale |= edge.corner_log2_hz.tick();
            switches |= edge.engaged.tick();
        }
        self.ramp_ticks_left = self.ramp_ticks_left.saturating_sub(1);
        if switches {
            // It stops running when it is off, so that ramp cannot lag.
            self.refresh(1);
        } else if self.is_stale && self.ramp_ticks_left == 0 {
            self.refresh(SLIDE_TICKS);
        }
        if was_on && !self.is_on() {
            self.cascade.reset();
        }
    }

    fn refresh(&mut self, ticks: usize) {
        let sections = self.edges.each_ref().map(|edge| edge.section(self.rate_hz));
        self.cascade.slide_to(&sections, ticks);
        (self.is_stale, self.ramp_ticks_left) = (false, ticks);
        self.refreshes += 1;
    }
}

/// A stereo Butterworth filter of 12 dB an octave, which costs nothing while it is off.
#[derive(Clone, Debug)]
pub struct Cut(Cuts<1>);

impl Cut {
    /// A cut that is off.
    pub fn new(side: Side, rate_hz: f32) -> Self {
        Self(Cuts::new([side], rate_hz, InstructionSet::best()))
    }

    /// Sets the -3 dB frequency, or turns the cut off.
    pub fn set(&mut self, corner_hz: Option<f32>) {
        self.0.set([corner_hz]);
    }

    /// Falls silent and jumps to the settings.
    pub fn reset(&mut self) {
        self.0.reset();
    }

    /// How often coefficients have been computed.
    pub fn refreshes(&self) -> u64 {
        self.0.refreshes()
    }

    /// Filters one tick in place.
    #[inline]
    pub fn process(&mut self, [left, right]: &mut [Span; 2]) {
        self.process_part(0, [&mut left.0, &mut right.0]);
    }

    /// Filters in place the part of a tick that starts at its frame `first`.
    #[inline]
    pub fn process_part(&mut self, first: usize, channels: [&mut [f32]; 2]) {
        self.0.process(first, channels);
    }
}
