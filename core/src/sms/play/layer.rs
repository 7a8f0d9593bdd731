//! One model as one voice reads it, and the phases that keep its partials continuous.
//!
//! A partial's phase is the model's own plus an offset. The offset grows by the difference between
//! the frequency that is played and the one that the model runs through. So it stays at zero for a
//! note at the root and at the recording's pace, whose waveform is then the recording's. Harmonics
//! get offsets in proportion, which keeps the shape of the wave at any other pitch or pace.

use super::super::bands::{BANDS, CENTRES_HZ, Noise, Places, VECTORS, blend};
use super::super::block::{Block, Column, LANES, NO_TRACK, Vector, nearest, wrap, wrap_all};
use super::super::model::Between;
use super::super::synthesis::{Bank, TOP_OF_BAND};
use super::super::{MOST_PARTIALS, Model};
use super::hold::Hold;
use crate::control::smoothstep;
use crate::simd::{Lanes, Row};
use fearless_simd::{f32x16, prelude::*};

pub(super) const MOST_BLOCKS: usize = MOST_PARTIALS / LANES;
/// A move of more hops than this in one hop is a jump, which is crossfaded.
const LONGEST_STRIDE: f32 = 4.5;
/// Hops in that crossfade.
const FADE_HOPS: u32 = 6;
/// A pitch or a formant that moves by this share in one hop has leapt.
const LEAP: f32 = 0.01;

/// What a block of partials needs besides its sound.
#[derive(Clone, Copy, Debug)]
pub(super) struct Memory {
    /// The model's frequency, now and a hop ago.
    source_hz: [Column; 2],
    /// The frequency that was played a hop ago, without the waver.
    played_hz: Column,
    /// How much faster than its frequency the model's phase turns just here.
    waver_hz: Column,
    pub offset: Column,
    /// The gains that last gave it its envelope, but for [`Layer::makeup`].
    pub colour_gains: Column,
    pub tilt_gains: Column,
}

pub(super) struct Layer {
    pub bank: Bank,
    /// What was sounding before a jump, as it fades.
    pub ghost: Bank,
    pub memory: Vec<Memory>,
    pub noise: Noise,
    /// The model's pitch here, or 0.
    pub fundamental_hz: f32,
    pub at: Between,
    /// Where it last read, unless it has only just begun.
    time_s: Option<f64>,
    /// How far it has just moved, unless it has jumped.
    stride_s: Option<f32>,
    must_jump: bool,
    fade_hops_left: u32,
    fundamental_offset: f32,
    /// Where each band of the noise comes from, and the ratio that this is for.
    noise_places: ([Places; VECTORS.len()], f32),
    /// The gain that kept its loudness when it was last given an envelope.
    pub makeup: f32,
    pub colour_hold: Hold,
    /// The tilt that its gains were last found for, in decibels an octave.
    pub tilted_db: f32,
    pub tilt_hold: Hold,
    /// What its pitch and its formants were scaled by a hop ago.
    moves: [f32; 2],
    /// Whether it has come to another frame, in which lanes may hold other tracks.
    pub has_new_frame: bool,
}

impl Layer {
    pub fn new() -> Self {
        let memory = Memory {
            source_hz: [Row::ZERO; 2],
            played_hz: Row::ZERO,
            waver_hz: Row::ZERO,
            offset: Row::ZERO,
            colour_gains: Row::ZERO,
            tilt_gains: Row::ZERO,
        };
        Self {
            bank: Bank::new(MOST_BLOCKS),
            ghost: Bank::new(MOST_BLOCKS),
            memory: vec![memory; MOST_BLOCKS],
            noise: Noise::SILENT,
            fundamental_hz: 0.0,
            at: Between { frame: 0, share: 0.0, gap_s: 1.0 },
            time_s: None,
            stride_s: None,
            must_jump: false,
            fade_hops_left: 0,
            fundamental_offset: 0.0,
            noise_places: ([Places::LOWEST; VECTORS.len()], 0.0),
            makeup: 1.0,
            colour_hold: Hold::default(),
            tilted_db: 0.0,
            tilt_hold: Hold::default(),
            moves: [1.0; 2],
            has_new_frame: true,
        }
    }

    pub fn restart(&mut self) {
        self.bank.clear();
        self.ghost.clear();
        self.time_s = None;
        self.must_jump = false;
        self.fade_hops_left = 0;
        self.fundamental_offset = 0.0;
    }

    /// Has the next frame crossfade, since it comes from another model.
    pub fn interrupt(&mut self) {
        self.must_jump = true;
    }

    /// Takes a hop with no model, in which what was sounding fades.
    #[inline(always)]
    pub fn rest(&mut self, hop_s: f32) {
        if self.must_jump && self.fade_hops_left == 0 {
            self.leave_ghost();
        }
        self.step_ghost(hop_s);
        self.bank.step(0);
        self.time_s = None;
    }

    /// Starts a hop, and reads the partials at its end.
    #[inline(always)]
    pub fn read<S: Simd>(&mut self, simd: S, model: &Model, mut time_s: f64, hop_s: f32) {
        let last_s = self.time_s.unwrap_or(time_s);
        self.stride_s = self.time_s.map(|last_s| (time_s - last_s) as f32);
        if self.must_jump || (time_s - last_s).abs() as f32 > LONGEST_STRIDE * hop_s {
            if self.fade_hops_left == 0 || self.must_jump {
                self.leave_ghost();
            } else {
                time_s = last_s;
                self.stride_s = Some(0.0);
            }
        }
        self.step_ghost(hop_s);
        self.time_s = Some(time_s);
        let last_frame = self.at.frame;
        self.at = model.locate_from(last_frame, time_s);
        self.has_new_frame = self.at.frame != last_frame;
        if self.stride_s.is_none() {
            self.colour_hold.forget();
            self.tilt_hold.forget();
        }
        self.fundamental_hz = model.fundamental_hz(self.at);

        let Between { frame, share, gap_s } = self.at;
        let stereo = model.about().stereo;
        let (from, to) = (model.blocks(frame), model.blocks(frame + 1));
        self.bank.step(from.len().min(to.len()));
        let (ease, ease_slope) = (smoothstep(share), 6.0 * share * (1.0 - share) / gap_s);
        let blocks = self.bank.now_mut().iter_mut().zip(&mut self.memory);
        for ((block, memory), (from, to)) in blocks.zip(from.iter().zip(to)) {
            let (track, first_hz) = (from.track.get(simd), from.hz.get(simd));
            let rise_hz = to.hz.get(simd) - first_hz;
            block.track.put(
                track.simd_eq(to.track.get(simd)).select(track, f32x16::splat(simd, NO_TRACK)),
            );
            block.hz.put(rise_hz.mul_add(share, first_hz));
            memory.source_hz = [block.hz, memory.source_hz[0]];
            let whole_turns = rise_hz.mul_add(0.5, first_hz) * gap_s;
            let turns = rise_hz.mul_add(0.5 * share, first_hz) * (share * gap_s);
            let (mut waver, mut total) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 1e-20));
            for channel in 0..2 {
                if channel == 1 && !stereo {
                    (block.level[1], block.phase[1]) = (block.level[0], block.phase[0]);
                    break;
                }
                let (level, phase) = (from.level[channel].get(simd), from.phase[channel].get(simd));
                let level = (to.level[channel].get(simd) - level).mul_add(share, level);
                let missed = wrap_all(to.phase[channel].get(simd) - phase - whole_turns);
                block.level[channel].put(level);
                block.phase[channel].put(missed.mul_add(ease, phase + wrap_all(turns)));
                waver = missed.mul_add(level, waver);
                total += level;
            }
            memory.waver_hz.put(waver / total * ease_slope);
        }
    }

    /// Notes what its pitch and formants are scaled by. Gains held across a leap would give a burst.
    #[inline(always)]
    pub fn follow_moves(&mut self, moves: [f32; 2]) {
        let last = std::mem::replace(&mut self.moves, moves);
        if (0..2).any(|index| (moves[index] - last[index]).abs() > LEAP * last[index]) {
            self.colour_hold.forget();
            self.tilt_hold.forget();
        }
    }

    /// Reads the noise where the partials were read.
    #[inline(always)]
    pub fn read_noise(&mut self, model: &Model) {
        let Between { frame, share, .. } = self.at;
        let [from, to] = [&model.frames()[frame].noise, &model.frames()[frame + 1].noise];
        let left = blend(&from.power[0], &to.power[0], share);
        self.noise = if model.about().stereo {
            let right = blend(&from.power[1], &to.power[1], share);
            Noise { power: [left, right], shared: blend(&from.shared, &to.shared, share) }
        } else {
            Noise::mono(left)
        };
    }

    /// Whether it takes several hops to pass a frame, as it does in a held note.
    #[inline(always)]
    pub fn is_calm(&self) -> bool {
        self.stride_s.is_some_and(|stride_s| 2.0 * stride_s.abs() < self.at.gap_s)
    }

    /// Scales frequencies and levels, and returns the power of the partials below `top_hz`.
    #[inline(always)]
    pub fn transpose<S: Simd>(&mut self, simd: S, ratio: f32, gain: f32, top_hz: f32) -> f32 {
        let mut squares = f32x16::splat(simd, 0.0);
        for block in self.bank.now_mut() {
            let hz = block.hz.get(simd) * ratio;
            block.hz.put(hz);
            for level in &mut block.level {
                let scaled = level.get(simd) * gain;
                level.put(scaled);
                squares = hz.simd_lt(top_hz).select(scaled.mul_add(scaled, squares), squares);
            }
        }
        0.25 * squares.reduce_sum()
    }

    /// Where it has just read, if it got there by moving forwards or has only just begun.
    pub fn arrived_s(&self) -> Option<f64> {
        self.time_s.filter(|_| self.stride_s.is_none_or(|stride_s| stride_s > 0.0))
    }

    /// Ends the hop: sets the phases, and silences what would alias.
    ///
    /// `onset_s` has them start afresh from an onset that long ago, in the output and in the model.
    #[inline(always)]
    pub fn settle<S: Simd>(
        &mut self,
        simd: S,
        ratio: f32,
        onset_s: Option<[f32; 2]>,
        hop_s: f32,
        rate_hz: f32,
    ) {
        self.fundamental_offset = match (onset_s, self.stride_s) {
            (Some([played_s, read_s]), _) => {
                wrap(self.fundamental_hz * (ratio * played_s - read_s))
            }
            (None, Some(stride_s)) => {
                wrap(self.fundamental_offset + self.fundamental_hz * (ratio * hop_s - stride_s))
            }
            (None, None) => 0.0,
        };
        let per_fundamental =
            if self.fundamental_hz > 0.0 { self.fundamental_hz.recip() } else { 0.0 };
        let [full_hz, silent_hz] = [TOP_OF_BAND[0] * rate_hz, TOP_OF_BAND[1] * rate_hz];
        let fade_in = 1.0 - self.fade_hops_left as f32 / FADE_HOPS as f32;
        let (stride_s, fundamental_offset) = (self.stride_s, self.fundamental_offset);
        let pace = stride_s.unwrap_or(0.0) / hop_s;
        let (before, now) = self.bank.both_mut();
        for (index, (block, memory)) in now.iter_mut().zip(&mut self.memory).enumerate() {
            let last = before.get(index).unwrap_or(&Block::SILENT);
            let (hz, source_hz) = (block.hz.get(simd).min(rate_hz), memory.source_hz[0].get(simd));
            let turns = (hz + memory.played_hz.get(simd)) * (0.5 * hop_s);
            let continued = match stride_s {
                Some(stride_s) => {
                    memory.offset.get(simd)
                        + (turns - (source_hz + memory.source_hz[1].get(simd)) * (0.5 * stride_s))
                }
                None => last.phase[0].get(simd) + turns - block.phase[0].get(simd),
            };
            let newborn = nearest(source_hz * per_fundamental) * fundamental_offset;
            let offset = wrap_all(match onset_s {
                Some([played_s, read_s]) => hz * played_s - source_hz * read_s,
                None => {
                    block.track.get(simd).simd_eq(last.track.get(simd)).select(continued, newborn)
                }
            });
            memory.offset.put(offset);
            memory.played_hz.put(hz);
            let hz = memory.waver_hz.get(simd).mul_add(pace, hz).max(0.0);
            let gain =
                ((-hz + silent_hz) * (silent_hz - full_hz).recip()).max(0.0).min(1.0) * fade_in;
            block.hz.put(hz);
            for channel in 0..2 {
                block.level[channel].put(block.level[channel].get(simd) * gain);
                block.phase[channel].put(block.phase[channel].get(simd) + offset);
            }
        }
    }

    /// Adds the noise to `sum`, moved up by `ratio` and with its power scaled by `weight`.
    #[inline(always)]
    pub fn add_noise<S: Simd>(
        &mut self,
        simd: S,
        stereo: bool,
        ratio: f32,
        weight: f32,
        sum: &mut Noise,
    ) {
        let (all_places, placed_for) = &mut self.noise_places;
        let is_new = std::mem::replace(placed_for, ratio) != ratio;
        let (zero, centres_hz) = (f32x16::splat(simd, 0.0), &*CENTRES_HZ);
        for (places, first) in all_places.iter_mut().zip(VECTORS) {
            let hz = f32x16::load(simd, centres_hz, first) * ratio.recip();
            if is_new {
                *places = Places::of(hz);
            }
            // Nothing is known above the last band, so moving the noise down leaves silence there.
            let (known, mut moved) = (hz.simd_le(1.01 * centres_hz[BANDS - 1]), zero);
            for (row, (sum, curve)) in
                sum.curves_mut().into_iter().zip(self.noise.curves()).enumerate()
            {
                if stereo || row == 0 {
                    moved = known.select(places.on(simd, curve), zero);
                }
                moved.mul_add(weight / ratio, f32x16::load(simd, sum, first)).save(sum, first);
            }
        }
    }

    /// Hands what is sounding to the ghost.
    fn leave_ghost(&mut self) {
        self.ghost.step(self.bank.now().len());
        self.ghost.now_mut().copy_from_slice(self.bank.now());
        self.bank.now_mut().iter_mut().for_each(|block| block.level = [Row::ZERO; 2]);
        self.fade_hops_left = FADE_HOPS;
        self.must_jump = false;
        self.stride_s = None;
    }

    #[inline(always)]
    fn step_ghost(&mut self, hop_s: f32) {
        let hops = self.fade_hops_left;
        self.fade_hops_left = hops.saturating_sub(1);
        self.ghost.step(if hops > 1 { self.ghost.now().len() } else { 0 });
        let (before, now) = self.ghost.both_mut();
        for (block, last) in now.iter_mut().zip(before) {
            *block = *last;
            for lane in 0..LANES {
                block.amplify(lane, (hops - 1) as f32 / hops as f32);
                block.phase.iter_mut().for_each(|phase| {
                    phase.0[lane] = wrap(phase.0[lane] + last.hz.0[lane] * hop_s)
                });
            }
        }
    }
}
