//! What follows the tank: tone, cuts, width, ducking and the gate.

use super::bands::Bands;
use super::equaliser::Equaliser;
use super::gate::Gate;
use super::handover::Handover;
use super::{Character, Extras, Settings};
use crate::control::{Glide, Ramp, Span, TICK};
use crate::dynamics::Follower;
use crate::filter::{Cuts, Side};
use crate::simd::InstructionSet;

const GLIDE_S: f32 = 0.04;
const DUCK_ATTACK_S: f32 = 0.008;
const DUCK_RELEASE_S: f32 = 0.2;
/// At full ducking, input that peaks at -12 dBFS pushes the reverb down 24 dB.
const DUCK_STRENGTH: f32 = 60.0;

pub(super) struct Output {
    tones: [Equaliser; 2],
    /// What the cuts were last set to.
    corners_hz: [Option<f32>; 3],
    cuts: Cuts<2>,
    /// Runs on the middle and the side.
    bass_cut: Cuts<1>,
    /// What the middle's bass gains for what the side loses.
    bass_lift: Glide,
    mid_gain: Glide,
    side_gain: Glide,
    ducking: Glide,
    input_level: Follower,
    duck_gain: Ramp,
    gate: Gate,
}

impl Output {
    pub fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        let glide = Glide::new(0.0, GLIDE_S, rate_hz);
        Self {
            tones: [(); 2].map(|()| Equaliser::new(instructions)),
            corners_hz: [None; 3],
            cuts: Cuts::new([Side::Low, Side::High], rate_hz, instructions),
            bass_cut: Cuts::new([Side::Low], rate_hz, instructions),
            bass_lift: glide,
            mid_gain: glide,
            side_gain: glide,
            ducking: glide,
            input_level: Follower::new(DUCK_ATTACK_S, DUCK_RELEASE_S, rate_hz / TICK as f32),
            duck_gain: Ramp::at(1.0),
            gate: Gate::new(rate_hz),
        }
    }

    pub fn set(&mut self, settings: &Settings, extras: &Extras) {
        let corners_hz = [settings.low_cut_hz, settings.high_cut_hz, extras.mono_below_hz];
        if std::mem::replace(&mut self.corners_hz, corners_hz) != corners_hz {
            self.cuts.set([settings.low_cut_hz, settings.high_cut_hz]);
            self.bass_cut.set([extras.mono_below_hz]);
        }
        self.ducking.set(DUCK_STRENGTH * settings.ducking * settings.ducking);
        // The balance keeps the total energy.
        let mid_share = (2.0 + 2.0 * settings.width * settings.width).sqrt().recip();
        let side_share = mid_share * settings.width;
        self.mid_gain.set(mid_share);
        self.side_gain.set(side_share);
        // Making up the whole loss would raise a bump at the corner.
        self.bass_lift.set(side_share * side_share);
        let is_gated = extras.character == Character::Gate;
        self.gate.set(is_gated.then_some(settings.pre_delay_s + extras.gate_s));
    }

    pub fn start_room(&mut self, room: usize, tone: &Bands) {
        self.tones[room].start(tone);
    }

    pub fn reset(&mut self) {
        self.glides().into_iter().for_each(Glide::settle);
        self.tones.iter_mut().for_each(Equaliser::reset);
        self.cuts.reset();
        self.bass_cut.reset();
        self.input_level.reset();
        self.duck_gain = Ramp::at(1.0);
        self.gate.reset();
    }

    pub fn refreshes(&self) -> u64 {
        self.cuts.refreshes() + self.bass_cut.refreshes()
    }

    #[inline(always)]
    fn glides(&mut self) -> [&mut Glide; 4] {
        [&mut self.bass_lift, &mut self.mid_gain, &mut self.side_gain, &mut self.ducking]
    }

    #[inline(always)]
    pub fn process(&mut self, wet: [Span; 2], input_peak: f32, handover: &Handover) -> [Span; 2] {
        Glide::tick_all(self.glides());
        let [mut left, mut right] = handover.blend(
            #[inline(always)]
            |room| self.tones[room].process(wet),
        );
        self.cuts.process(0, [&mut left.0, &mut right.0]);

        let (mid, mut side) = (left + right, left - right);
        let mut mid_treble = mid;
        self.bass_cut.process(0, [&mut mid_treble.0, &mut side.0]);
        let mid = (mid + (mid - mid_treble) * self.bass_lift.span()) * self.mid_gain.span();
        let side = side * self.side_gain.span();

        let level = self.input_level.follow(input_peak);
        self.duck_gain.advance(1.0 / (1.0 + self.ducking.value() * level));
        let gain = self.duck_gain.span() * self.gate.next(input_peak);
        [(mid + side) * gain, (mid - side) * gain]
    }
}
