//! What all networks share: line lengths, losses, loudness, and handing over to another tank.

use super::bands::{Band, Bands, Shape};
use super::decay::Losses;
use super::loss::LossBank;
use super::rotation::Motion;
use super::settings::scale_of;
use crate::control::{Glide, Ramp, Span, TICK, seconds_to_ticks};
use crate::filter::warp;
use crate::simd::{InstructionSet, Lanes, exp2};
use crate::units::{HALVINGS_IN_60_DB, seconds_to_frames};
use fearless_simd::{Simd, SimdBase, dispatch, f32x8};

/// The crossfade of one line to a new length. Lines take turns, so little of the tail is lost.
pub(super) const RETUNE_S: f32 = 0.008;
const HANDOVER_S: f32 = 0.04;
/// A tank that is no longer chosen rings out within this decay time, unless it is frozen.
const RING_OUT_DECAY_S: f32 = 1.5;
/// After this many halvings (150 dB) it stops running.
const INAUDIBLE_HALVINGS: f32 = 25.0;
/// Up to this decay time the tail has the input's energy. Beyond it the energy grows with the
/// root of the time, since a long tail at equal energy starts too faintly to be heard.
const UNITY_DECAY_S: f32 = 4.0;
/// Long lines with a short decay pass almost nothing. Making all of that up would store a burst.
const LOUDEST_SEND: f32 = 4.0;

/// The longest that a line gets, at the largest size.
pub(super) fn longest_s(length_s: f32) -> f32 {
    length_s * scale_of(1.0)
}

/// The energy of the tail, as a multiple of the input's.
#[inline]
pub(super) fn tail_energy(decay_s: f32) -> f32 {
    (decay_s / UNITY_DECAY_S).max(1.0).sqrt()
}

/// The engine's coefficients, which all tanks read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scene {
    /// As the knobs set them.
    pub losses: Losses,
    /// The two rooms' shares of those losses. A room that is not in use has no band and no floor.
    pub rooms: [Bands; 2],
    /// See [`super::Voicing::stretch`].
    pub stretch: f32,
    /// From 0 to 1: how much of the silence before the first echo is filled in.
    pub fill: f32,
    /// The size, as a multiple of the middle one.
    pub scale: f32,
    /// 1 lets the tail decay, and 0 freezes it.
    pub thaw: f32,
    /// Whether any of the above changed on this tick.
    pub changed: bool,
    pub motion: Motion,
    pub allpass_gain: Ramp,
}

/// How `N` delay lines are wired together.
pub(super) trait Network<const N: usize> {
    /// The corners of up to three allpasses in each line.
    const DISPERSION_HZ: &[f32] = &[];

    /// Each line's length at the middle size, with the shortest first.
    fn lengths_s() -> [f32; N];
    fn new(rate_hz: f32, instructions: InstructionSet) -> Self;
    fn set_delay(&mut self, line: usize, frames: usize);
    fn reset(&mut self);
    /// The energy of the impulse response, from the share that each line keeps in one pass.
    fn energy(kept: &[f32; N]) -> f32;
    /// What happens to the input before it reaches the lines.
    #[inline(always)]
    fn receive(&mut self, input: [Span; 2]) -> [Span; 2] {
        input
    }
    fn process<S: Simd>(
        &mut self,
        simd: S,
        loss: &mut LossBank<N>,
        input: [Span; 2],
        scene: &Scene,
    ) -> [Span; 2];
}

/// A tank of any wiring and line count.
pub(super) trait AnyTank: Send {
    fn set(&mut self, chosen: bool, scale: f32);
    fn reset(&mut self, scene: &Scene);
    /// Adds one tick of the tail to `output`, and tells whether there is more to come.
    fn process(&mut self, input: &[Span; 2], output: &mut [Span; 2], scene: &Scene) -> bool;
    fn refreshes(&self) -> u64;
}

pub(super) struct Tank<const N: usize, T> {
    network: T,
    loss: LossBank<N>,
    lengths_s: [f32; N],
    rate_hz: f32,
    instructions: InstructionSet,
    chosen: Glide,
    send: Ramp,
    /// The gain from the input straight to the output.
    fill: Ramp,
    target_scale: f32,
    lines_to_retune: usize,
    next_line: usize,
    ticks_to_next_retune: u32,
    /// Above zero for as long as the tank may hold sound.
    halvings_left: f32,
    refreshes: u64,
}

impl<const N: usize, T: Network<N>> Tank<N, T> {
    pub fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        Self {
            network: T::new(rate_hz, instructions),
            loss: LossBank::new(),
            lengths_s: T::lengths_s(),
            rate_hz,
            instructions,
            chosen: Glide::new(0.0, HANDOVER_S, rate_hz),
            send: Ramp::at(0.0),
            fill: Ramp::at(0.0),
            target_scale: 1.0,
            lines_to_retune: 0,
            next_line: 0,
            ticks_to_next_retune: 0,
            halvings_left: 0.0,
            refreshes: 0,
        }
    }

    fn retune(&mut self, line: usize) {
        let frames = seconds_to_frames(self.lengths_s[line] * self.target_scale, self.rate_hz);
        self.network.set_delay(line, frames);
    }

    /// Gives the next line its new length, when its turn has come.
    #[inline]
    fn retune_in_turn(&mut self) {
        self.ticks_to_next_retune = self.ticks_to_next_retune.saturating_sub(1);
        if self.lines_to_retune > 0 && self.ticks_to_next_retune == 0 {
            self.retune(self.next_line);
            self.next_line = (self.next_line + 1) % N;
            self.lines_to_retune -= 1;
            self.ticks_to_next_retune = seconds_to_ticks(RETUNE_S, self.rate_hz);
        }
    }

    /// Starts empty, at the present settings.
    fn start(&mut self, scene: &Scene) {
        (0..N).for_each(|line| self.retune(line));
        self.lines_to_retune = 0;
        self.next_line = 0;
        self.ticks_to_next_retune = 0;
        self.network.reset();
        dispatch!(self.instructions.level, simd => self.refresh(simd, scene));
        self.loss.reset();
        self.halvings_left = INAUDIBLE_HALVINGS;
    }

    #[inline]
    fn ring_out_per_s(&self) -> f32 {
        (1.0 - self.chosen.value()) * HALVINGS_IN_60_DB / RING_OUT_DECAY_S
    }

    #[inline(always)]
    fn refresh<S: Simd>(&mut self, simd: S, scene: &Scene) {
        let (mut lengths_s, mut kept) = ([0.0; N], [0.0; N]);
        let typical_per_s = scene.losses.mid_per_s / scene.stretch;
        for first in (0..N).step_by(f32x8::<S>::LEN) {
            let length_s = f32x8::load(simd, &self.lengths_s, first) * scene.scale;
            let length_s = length_s.max(TICK as f32 / self.rate_hz);
            length_s.save(&mut lengths_s, first);
            let doublings = length_s * (-2.0 * typical_per_s);
            exp2(simd, doublings.max(-2.0 * INAUDIBLE_HALVINGS)).save(&mut kept, first);
        }
        let energy = tail_energy(HALVINGS_IN_60_DB / typical_per_s);
        // The share that an even decay would have spent before the shortest line speaks.
        let filled = scene.fill * (1.0 - kept[0]);
        let send = (energy * (1.0 - filled) / T::energy(&kept)).sqrt().min(LOUDEST_SEND);
        self.send.advance(send * self.chosen.value());
        self.fill.advance((energy * filled).sqrt() * self.chosen.value());

        let [first, second] = &scene.rooms;
        let floor = first.floor + second.floor;
        let mut losses =
            scene.losses.map(|per_s| (per_s * floor + self.ring_out_per_s()) * scene.thaw);
        losses.air_per_s *= scene.thaw;
        let mut allpasses = [Band::SPARE; 3];
        for (band, &hz) in allpasses.iter_mut().zip(T::DISPERSION_HZ) {
            // The time that the bass spends in it has to cost what time in a line does.
            let corner = warp(hz, self.rate_hz);
            let cut = losses.low_per_s.min(losses.mid_per_s) * 2.0 / (corner * self.rate_hz);
            *band = Band { shape: Shape::Allpass, corner, damping: 2.0, cut };
        }
        let lists = [first.list(), second.list(), &allpasses[..T::DISPERSION_HZ.len()]];
        self.loss.refresh(simd, &losses, lists, &lengths_s);
        self.refreshes += 1;
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, input: &[Span; 2], output: &mut [Span; 2], scene: &Scene) {
        if self.chosen.tick() | scene.changed {
            self.refresh(simd, scene);
        } else {
            self.send.advance(self.send.value());
            self.fill.advance(self.fill.value());
        }
        let (input, send, fill) =
            (self.network.receive(*input), self.send.span(), self.fill.span());
        let sent = [input[0] * send, input[1] * send];
        let [left, right] = self.network.process(simd, &mut self.loss, sent, scene);
        output[0] += left + input[0] * fill;
        output[1] += right + input[1] * fill;
    }
}

impl<const N: usize, T: Network<N> + Send> AnyTank for Tank<N, T> {
    fn set(&mut self, chosen: bool, scale: f32) {
        self.chosen.set(f32::from(chosen));
        if scale != self.target_scale {
            self.target_scale = scale;
            self.lines_to_retune = N;
        }
    }

    fn reset(&mut self, scene: &Scene) {
        self.chosen.settle();
        self.halvings_left = 0.0;
        if self.chosen.value() > 0.0 {
            self.start(scene);
        }
    }

    fn process(&mut self, input: &[Span; 2], output: &mut [Span; 2], scene: &Scene) -> bool {
        match (self.chosen.target() > 0.0, self.halvings_left > 0.0) {
            (false, false) => return false,
            (false, true) => {
                let tick_s = TICK as f32 / self.rate_hz;
                self.halvings_left -= self.ring_out_per_s() * scene.thaw * tick_s;
            }
            (true, false) => self.start(scene),
            (true, true) => self.halvings_left = INAUDIBLE_HALVINGS,
        }
        self.retune_in_turn();
        dispatch!(self.instructions.level, simd => self.run(simd, input, output, scene));
        true
    }

    fn refreshes(&self) -> u64 {
        self.refreshes
    }
}
