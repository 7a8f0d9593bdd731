//! One stereo filter of a fixed structure.

use super::cascade::{Cascade, DEPTH};
use super::comb::{SweptComb, Teeth};
use super::ringing::Ringing;
use super::section::{Chain, MOST_SECTIONS};
use super::settings::{Point, Settings, Shape};
use super::zplane::Plan;
use super::{ResonatorBank, classic, vowel};
use crate::control::TICK;
use crate::simd::InstructionSet;

const LONGEST_RAMP_TICKS: usize = 8;

/// What cannot glide, and so changes by a crossfade to another path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Structure {
    pub shape: Shape,
    order: usize,
    sections_used: u16,
}

impl Structure {
    pub fn new(settings: &Settings, plan: &Plan) -> Self {
        let sections_used = if settings.shape == Shape::ZPlane { plan.used } else { 0 };
        Self { shape: settings.shape, order: settings.order_in_use(), sections_used }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Path {
    rate_hz: f32,
    pub structure: Structure,
    pub plan: Plan,
    ringings: [Ringing; 2],
    /// Whether the sections have extra damping, which new targets take away.
    pub damped: bool,
    chains: [Chain; 2],
    cascade: Cascade<{ MOST_SECTIONS / DEPTH }>,
    combs: [SweptComb; 2],
    formants: [ResonatorBank; 2],
}

impl Path {
    pub fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        let (plan, tick_s) = (Plan::default(), TICK as f32 / rate_hz);
        Self {
            rate_hz,
            structure: Structure::new(&Settings::default(), &plan),
            plan,
            ringings: Default::default(),
            damped: false,
            chains: [Chain::EMPTY; 2],
            cascade: Cascade::new(instructions),
            combs: [(); 2].map(|()| SweptComb::new(rate_hz)),
            formants: [(); 2]
                .map(|()| ResonatorBank::with_instruction_set(tick_s, rate_hz, instructions)),
        }
    }

    /// Starts from silence with a new structure.
    pub fn start(&mut self, structure: Structure, plan: &Plan, points: &[Point; 2]) {
        self.structure = structure;
        self.plan = *plan;
        (self.ringings, self.damped) = Default::default();
        self.set_targets(points, 1);
        match structure.shape {
            Shape::Comb | Shape::NegativeComb => self.combs.iter_mut().for_each(SweptComb::reset),
            Shape::Vowel => self.formants.iter_mut().for_each(ResonatorBank::reset),
            _ => self.cascade.reset(),
        }
    }

    /// The most ticks that a ramp can take.
    pub fn longest_ramp(&self) -> usize {
        match self.structure.shape {
            Shape::Comb | Shape::NegativeComb | Shape::Vowel | Shape::ZPlane => 1,
            _ => LONGEST_RAMP_TICKS,
        }
    }

    /// Ramps to `points` over the next `ticks`.
    pub fn set_targets(&mut self, points: &[Point; 2], ticks: usize) {
        let (shape, rate_hz) = (self.structure.shape, self.rate_hz);
        match shape {
            Shape::Comb | Shape::NegativeComb => {
                for (comb, point) in self.combs.iter_mut().zip(points) {
                    comb.set_targets(Teeth::new(shape, point, rate_hz));
                }
            }
            Shape::Vowel => {
                for (bank, point) in self.formants.iter_mut().zip(points) {
                    bank.set(&vowel::formants(point));
                }
            }
            _ => {
                self.damped = false;
                let is_stereo = points[0] != points[1];
                self.refill(&points[0], 0);
                if is_stereo {
                    self.refill(&points[1], 1);
                } else {
                    self.ringings[1] = self.ringings[0];
                }
                let [left, right] = &self.chains;
                self.cascade.set_chains(left, is_stereo.then_some(right), ticks);
            }
        }
    }

    #[inline(always)]
    fn refill(&mut self, point: &Point, channel: usize) {
        let (Structure { shape, order, .. }, chain) = (self.structure, &mut self.chains[channel]);
        if shape != Shape::ZPlane {
            return classic::refill(chain, shape, order, point, self.rate_hz);
        }
        let exposures;
        (*chain, exposures) = self.plan.exposed_sections(point, self.rate_hz);
        self.damped |= self.ringings[channel].damp(chain.sections_mut(), &exposures);
    }

    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        match self.structure.shape {
            Shape::Comb | Shape::NegativeComb => {
                self.combs[0].process(left);
                self.combs[1].process(right);
            }
            Shape::Vowel => {
                let (mut input, mut unused) = ([0.0; TICK], [0.0; TICK]);
                for (bank, channel) in self.formants.iter_mut().zip([left, right]) {
                    for part in channel.chunks_mut(TICK) {
                        input[..part.len()].copy_from_slice(part);
                        bank.process(&input, part, &mut unused);
                    }
                }
            }
            _ => self.cascade.process(left, right),
        }
    }
}
