//! The whole reverb, from input to wet output.

use super::decay::Decay;
use super::diffuser::{Diffuser, allpass_gain};
use super::early::Early;
use super::fdn::Fdn;
use super::rotation::Motion;
use super::schroeder::{COMBS, Schroeder};
use super::settings::scale_of;
use super::tank::{AnyTank, Scene, Tank};
use super::{Algorithm, LONGEST_PRE_DELAY_S, Lines, Settings};
use crate::control::{Exchange, Glide, Ramp, Span, TICK};
use crate::denormal::FlushDenormals;
use crate::dynamics::Follower;
use crate::filter::{Cuts, Side};
use crate::simd::InstructionSet;
use crate::units::HALVINGS_IN_60_DB;
use fearless_simd::dispatch;

const GLIDE_S: f32 = 0.04;
/// About as long as the lines take to retune in turn.
const SIZE_GLIDE_S: f32 = 0.12;
/// The longest line and the diffuser together, at the largest size.
const LONGEST_PATH_S: f32 = 0.6;
/// The longer of the allpasses in Schroeder's network.
const SCHROEDER_ALLPASS_S: f32 = 0.005;
const DUCK_ATTACK_S: f32 = 0.008;
const DUCK_RELEASE_S: f32 = 0.2;
/// At full ducking, input that peaks at -12 dBFS pushes the reverb down 24 dB.
const DUCK_STRENGTH: f32 = 60.0;
const FASTEST_MODULATION_HZ: f32 = 20.0;

/// A stereo reverb. Its output is wet only, and does not depend on how the input is divided.
pub struct Reverb {
    rate_hz: f32,
    instructions: InstructionSet,
    settings: Settings,
    /// Whether `settings` has changed since the last tick.
    marked: bool,

    decay: Decay,
    size: Glide,
    thaw: Glide,
    diffusion: Glide,
    modulation_depth: Glide,
    early_gain: Glide,
    tail_gain: Glide,
    mid_gain: Glide,
    side_gain: Glide,
    ducking: Glide,
    scene: Scene,
    refreshes: u64,

    early: Early,
    diffuser: Diffuser,
    tanks: [Box<dyn AnyTank>; 4],
    cuts: Cuts<2>,
    input_level: Follower,
    duck_gain: Ramp,
    exchange: Exchange,
}

impl Reverb {
    /// A silent reverb with the default settings.
    pub fn new(rate_hz: f32) -> Self {
        Self::with_instruction_set(rate_hz, InstructionSet::best())
    }

    /// The same on a given instruction set, for tests and benchmarks.
    pub fn with_instruction_set(rate_hz: f32, instructions: InstructionSet) -> Self {
        let glide = Glide::new(0.0, GLIDE_S, rate_hz);
        let mut reverb = Self {
            rate_hz,
            instructions,
            settings: Settings::default(),
            marked: false,
            decay: Decay::new(rate_hz),
            size: Glide::new(0.0, SIZE_GLIDE_S, rate_hz),
            thaw: glide,
            diffusion: glide,
            modulation_depth: glide,
            early_gain: glide,
            tail_gain: glide,
            mid_gain: glide,
            side_gain: glide,
            ducking: glide,
            scene: Scene {
                losses: Default::default(),
                scale: 1.0,
                thaw: 1.0,
                changed: false,
                motion: Motion::default(),
                allpass_gain: Ramp::at(0.0),
            },
            refreshes: 0,
            early: Early::new(rate_hz),
            diffuser: Diffuser::new(rate_hz),
            tanks: [
                Box::new(Tank::<8, Fdn<8>>::new(rate_hz, instructions)),
                Box::new(Tank::<16, Fdn<16>>::new(rate_hz, instructions)),
                Box::new(Tank::<32, Fdn<32>>::new(rate_hz, instructions)),
                Box::new(Tank::<COMBS, Schroeder>::new(rate_hz, instructions)),
            ],
            cuts: Cuts::new([Side::Low, Side::High], rate_hz, instructions),
            input_level: Follower::new(DUCK_ATTACK_S, DUCK_RELEASE_S, rate_hz / TICK as f32),
            duck_gain: Ramp::at(1.0),
            exchange: Exchange::SILENT,
        };
        reverb.reset();
        reverb
    }

    /// Glides to new settings, from the next tick on.
    pub fn set(&mut self, settings: &Settings) {
        self.marked |= *settings != self.settings;
        self.settings = *settings;
    }

    /// Falls silent and jumps to the settings.
    pub fn reset(&mut self) {
        // Aiming holds the size during a freeze, and a reset leaves no tail to protect.
        self.size.set(self.settings.size);
        self.set_targets();
        self.decay.settle();
        self.glides().into_iter().for_each(Glide::settle);
        self.refresh();
        self.scene.changed = false;
        self.early.reset();
        self.diffuser.reset();
        self.tanks.iter_mut().for_each(|tank| tank.reset(&self.scene));
        self.cuts.reset();
        self.input_level.reset();
        self.duck_gain = Ramp::at(1.0);
        self.exchange = Exchange::SILENT;
    }

    /// Replaces the input with the reverb. The channels have equal lengths.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let _flush = FlushDenormals::enable();
        dispatch!(self.instructions.level, _simd => self.exchange_and_run(left, right));
    }

    /// How long the output takes to fall 60 dB once the input stops, in its slowest band.
    pub fn tail_s(&self) -> f32 {
        let Settings { decay_s, low_ratio, high_ratio, freeze, .. } = self.settings;
        let ringing_s = decay_s * low_ratio.max(high_ratio).max(1.0);
        if freeze { f32::INFINITY } else { self.longest_gap_s() + ringing_s }
    }

    /// The longest that the output can be silent while sound is still on its way through.
    pub fn longest_gap_s(&self) -> f32 {
        self.settings.pre_delay_s.min(LONGEST_PRE_DELAY_S) + LONGEST_PATH_S
    }

    /// How often coefficients have been computed. It stands still while the settings do.
    pub fn refreshes(&self) -> u64 {
        self.refreshes
            + self.tanks.iter().map(|tank| tank.refreshes()).sum::<u64>()
            + self.cuts.refreshes()
    }

    fn glides(&mut self) -> [&mut Glide; 9] {
        [
            &mut self.size,
            &mut self.thaw,
            &mut self.diffusion,
            &mut self.modulation_depth,
            &mut self.early_gain,
            &mut self.tail_gain,
            &mut self.mid_gain,
            &mut self.side_gain,
            &mut self.ducking,
        ]
    }

    /// Points every glide at the settings.
    fn set_targets(&mut self) {
        let settings = self.settings;
        self.marked = false;
        self.refreshes += 1;
        self.decay.set(&settings);
        // Retuning a line loses a little of its sound, which a frozen tail would never regain.
        if !settings.freeze {
            self.size.set(settings.size);
        }
        let scale = scale_of(self.size.target());
        let open = f32::from(!settings.freeze);
        self.thaw.set(open);
        self.diffusion.set(settings.diffusion.clamp(0.0, 1.0));
        self.modulation_depth.set(settings.modulation_depth.clamp(0.0, 1.0));
        let modulation_hz = settings.modulation_rate_hz.clamp(0.0, FASTEST_MODULATION_HZ);
        self.scene.motion.cycles_per_tick = modulation_hz * TICK as f32 / self.rate_hz;
        self.ducking.set(DUCK_STRENGTH * settings.ducking * settings.ducking);

        // Both balances keep the total energy.
        let tail_share = (1.0 + settings.early * settings.early).sqrt().recip();
        self.tail_gain.set(open * tail_share);
        self.early_gain.set(open * tail_share * settings.early);
        let mid_share = (2.0 + 2.0 * settings.width * settings.width).sqrt().recip();
        self.mid_gain.set(mid_share);
        self.side_gain.set(mid_share * settings.width);

        self.early.set(settings.pre_delay_s, scale);
        self.cuts.set([settings.low_cut_hz, settings.high_cut_hz]);
        let chosen = match (settings.algorithm, settings.lines) {
            (Algorithm::Fdn, Lines::Eight) => 0,
            (Algorithm::Fdn, Lines::Sixteen) => 1,
            (Algorithm::Fdn, Lines::ThirtyTwo) => 2,
            (Algorithm::Schroeder, _) => 3,
        };
        for (index, tank) in self.tanks.iter_mut().enumerate() {
            tank.set(index == chosen, scale);
        }
    }

    fn refresh(&mut self) {
        self.scene.losses = self.decay.losses();
        self.scene.scale = scale_of(self.size.value());
        self.scene.thaw = self.thaw.value();
        let (diffusion, decay_s) =
            (self.diffusion.value(), HALVINGS_IN_60_DB / self.scene.losses.mid_per_s);
        self.diffuser.refresh(diffusion, decay_s);
        self.scene.allpass_gain.advance(allpass_gain(diffusion, SCHROEDER_ALLPASS_S, decay_s));
        self.refreshes += 1;
    }

    #[inline(always)]
    fn exchange_and_run(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (mut channels, mut exchange) = ([left, right], self.exchange.clone());
        while let Some(tick) = exchange.trade(&mut channels) {
            self.control();
            *tick = self.run_tick(*tick);
        }
        self.exchange = exchange;
    }

    #[inline(always)]
    fn control(&mut self) {
        if self.marked {
            self.set_targets();
        }
        let [size, thaw, diffusion, others @ ..] = self.glides();
        Glide::tick_all(others);
        self.scene.changed = Glide::tick_all([size, thaw, diffusion]) | self.decay.tick();
        if self.scene.changed {
            self.refresh();
        } else {
            self.scene.allpass_gain.advance(self.scene.allpass_gain.value());
        }
        self.scene.motion.depth = self.modulation_depth.value();
    }

    #[inline(always)]
    fn run_tick(&mut self, input: [Span; 2]) -> [Span; 2] {
        let [left, right] = self.early.delay(&input);
        let [left, right] = self.diffuser.process([left, right]);
        let sent = [left * self.tail_gain.span(), right * self.tail_gain.span()];
        let mut wet = [Span::ZERO; 2];
        if !self.early_gain.rests_at(0.0) {
            for (ear, span) in wet.iter_mut().enumerate() {
                *span = self.early.reflections(ear) * self.early_gain.span();
            }
        }
        for tank in &mut self.tanks {
            tank.process(&sent, &mut wet, &self.scene);
        }
        self.cuts.process(0, wet.each_mut().map(|span| &mut span[..]));

        let level = self.input_level.follow(input[0].peak().max(input[1].peak()));
        self.duck_gain.advance(1.0 / (1.0 + self.ducking.value() * level));
        let mid = (wet[0] + wet[1]) * self.mid_gain.span();
        let side = (wet[0] - wet[1]) * self.side_gain.span();
        [(mid + side) * self.duck_gain.span(), (mid - side) * self.duck_gain.span()]
    }
}
