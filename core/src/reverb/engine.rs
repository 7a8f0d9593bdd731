//! The whole reverb, from input to wet output.

use super::bands::Bands;
use super::decay::Decay;
use super::diffuser::{Diffuser, allpass_gain};
use super::early::Early;
use super::fdn::Fdn;
use super::handover::Handover;
use super::output::Output;
use super::plate::{self, Plate};
use super::rotation::Motion;
use super::schroeder::{COMBS, Schroeder};
use super::settings::scale_of;
use super::shimmer::Shimmer;
use super::tank::{AnyTank, Scene, Tank, tail_energy};
use super::{Algorithm, Character, Extras, LONGEST_PRE_DELAY_S, Lines, Settings, Voicing};
use crate::control::{CoarseGlide, Exchange, Glide, Ramp, Span, TICK};
use crate::denormal::FlushDenormals;
use crate::dynamics::peak_of_all;
use crate::simd::InstructionSet;
use crate::units::HALVINGS_IN_60_DB;

const GLIDE_S: f32 = 0.04;
/// About as long as the lines take to retune in turn.
const SIZE_GLIDE_S: f32 = 0.12;
/// The losses follow the lines' lengths to within about 1%.
const SIZE_SLACK: f32 = 0.005;
/// The longest line and the diffuser together, at the largest size.
const LONGEST_PATH_S: f32 = 0.6;
/// The longer of the allpasses in Schroeder's network.
const SCHROEDER_ALLPASS_S: f32 = 0.005;
/// Each octave of a shimmer starts the decay again, a little lower.
const SHIMMER_STRETCH: f32 = 2.5;
const FASTEST_MODULATION_HZ: f32 = 20.0;

/// The places of the tanks.
enum Wiring {
    Eight,
    Sixteen,
    ThirtyTwo,
    Schroeder,
    Plate,
}
const TANKS: usize = Wiring::Plate as usize + 1;

/// A stereo reverb. Its output is wet only, and does not depend on how the input is divided.
pub struct Reverb {
    rate_hz: f32,
    instructions: InstructionSet,
    settings: Settings,
    extras: Extras,
    /// Whether either has changed since the last tick.
    marked: bool,

    decay: Decay,
    size: CoarseGlide,
    /// The scale of the size's target.
    target_scale: f32,
    thaw: Glide,
    diffusion: Glide,
    modulation_depth: Glide,
    early_gain: Glide,
    tail_gain: Glide,
    fill: Glide,
    steadiness: Glide,
    voicings: [Voicing; 2],
    handover: Handover,
    scene: Scene,
    refreshes: u64,

    early: Early,
    diffuser: Diffuser,
    tanks: [Box<dyn AnyTank>; TANKS],
    /// Which of them are chosen, or may still ring.
    running: [bool; TANKS],
    shimmer: Shimmer,
    output: Output,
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
            extras: Extras::default(),
            marked: false,
            decay: Decay::new(rate_hz),
            size: CoarseGlide::new(Glide::new(0.0, SIZE_GLIDE_S, rate_hz), SIZE_SLACK),
            target_scale: scale_of(0.0),
            thaw: glide,
            diffusion: glide,
            modulation_depth: glide,
            early_gain: glide,
            tail_gain: glide,
            fill: glide,
            steadiness: glide,
            voicings: [Voicing::default(); 2],
            handover: Handover::new(rate_hz),
            scene: Scene {
                losses: Default::default(),
                rooms: Default::default(),
                stretch: 1.0,
                fill: 0.0,
                scale: 1.0,
                thaw: 1.0,
                changed: false,
                motion: Motion { depth: 0.0, cycles_per_tick: 0.0, steadiness: Ramp::at(0.0) },
                allpass_gain: Ramp::at(0.0),
            },
            refreshes: 0,
            early: Early::new(rate_hz, instructions),
            diffuser: Diffuser::new(rate_hz),
            tanks: [
                Box::new(Tank::<8, Fdn<8>>::new(rate_hz, instructions)),
                Box::new(Tank::<16, Fdn<16>>::new(rate_hz, instructions)),
                Box::new(Tank::<32, Fdn<32>>::new(rate_hz, instructions)),
                Box::new(Tank::<COMBS, Schroeder>::new(rate_hz, instructions)),
                Box::new(Tank::<{ plate::LINES }, Plate>::new(rate_hz, instructions)),
            ],
            running: [false; TANKS],
            shimmer: Shimmer::new(rate_hz, instructions),
            output: Output::new(rate_hz, instructions),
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

    /// The same for the further settings.
    pub fn set_extras(&mut self, extras: &Extras) {
        self.marked |= *extras != self.extras;
        self.extras = *extras;
    }

    /// Fades to another room, and keeps the tail. It declines, with false, during the last such fade.
    pub fn set_voicing(&mut self, voicing: &Voicing) -> bool {
        if *voicing == *self.voicing() {
            return true;
        }
        if self.handover.is_under_way() {
            return false;
        }
        self.handover.fade.swap();
        let room = self.handover.fade.current();
        self.voicings[room] = *voicing;
        self.early.start_room(room, voicing);
        self.output.start_room(room, &voicing.tone);
        self.marked = true;
        true
    }

    fn voicing(&self) -> &Voicing {
        &self.voicings[self.handover.fade.current()]
    }

    /// Falls silent and jumps to the settings.
    pub fn reset(&mut self) {
        // `set_targets` holds the size during a freeze, and a reset leaves no tail to protect.
        self.set_size(self.settings.size);
        self.set_targets();
        self.decay.settle();
        self.handover.fade.reset();
        self.size.settle();
        self.glides().into_iter().for_each(Glide::settle);
        self.scene.scale = self.target_scale;
        self.refresh();
        self.refresh_diffusion();
        self.scene.changed = false;
        self.scene.motion.steadiness = Ramp::at(self.steadiness.value());
        self.early.reset();
        self.diffuser.reset();
        self.tanks.iter_mut().for_each(|tank| tank.reset(&self.scene));
        self.shimmer.reset();
        self.output.reset();
        self.exchange = Exchange::SILENT;
    }

    /// Replaces the input with the reverb. The channels have equal lengths.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let _flush = FlushDenormals::enable();
        self.instructions.run(
            #[inline(always)]
            || self.exchange_and_run(left, right),
        );
    }

    /// How long the output takes to fall 60 dB once the input stops, in its slowest band.
    pub fn tail_s(&self) -> f32 {
        if self.settings.freeze { f32::INFINITY } else { self.path_s() + self.ringing_s() }
    }

    /// The longest that the output can be silent while sound is still on its way through.
    pub fn longest_gap_s(&self) -> f32 {
        // The tail goes on behind a closed gate, and the next hit uncovers it.
        let is_gated = self.extras.character == Character::Gate;
        self.path_s() + if is_gated { self.ringing_s() } else { 0.0 }
    }

    fn path_s(&self) -> f32 {
        self.settings.pre_delay_s.min(LONGEST_PRE_DELAY_S) + LONGEST_PATH_S
    }

    fn ringing_s(&self) -> f32 {
        let Settings { decay_s, low_ratio, high_ratio, .. } = self.settings;
        let slowest_s = decay_s * low_ratio.max(high_ratio).max(1.0) / self.voicing().loss.floor;
        slowest_s + SHIMMER_STRETCH * self.shimmer_share() * (slowest_s + LONGEST_PATH_S)
    }

    fn shimmer_share(&self) -> f32 {
        let shimmers = self.extras.character == Character::Shimmer;
        if shimmers { self.extras.shimmer.clamp(0.0, 1.0) } else { 0.0 }
    }

    /// How often coefficients have been computed. It stands still while the settings do.
    pub fn refreshes(&self) -> u64 {
        self.refreshes
            + self.tanks.iter().map(|tank| tank.refreshes()).sum::<u64>()
            + self.output.refreshes()
    }

    #[inline(always)]
    fn glides(&mut self) -> [&mut Glide; 7] {
        [
            &mut self.thaw,
            &mut self.diffusion,
            &mut self.fill,
            &mut self.modulation_depth,
            &mut self.early_gain,
            &mut self.tail_gain,
            &mut self.steadiness,
        ]
    }

    fn set_size(&mut self, size: f32) {
        if size != self.size.target() {
            self.size.set(size);
            self.target_scale = scale_of(size);
        }
    }

    /// Points every glide at the settings.
    fn set_targets(&mut self) {
        let (settings, extras) = (self.settings, self.extras);
        self.marked = false;
        self.refreshes += 1;
        self.decay.set(&settings, &extras);
        // Retuning a line loses a little of its sound, which a frozen tail would never regain.
        if !settings.freeze {
            self.set_size(settings.size);
        }
        let scale = self.target_scale;
        let open = f32::from(!settings.freeze);
        self.thaw.set(open);
        self.diffusion.set(settings.diffusion.clamp(0.0, 1.0));
        self.modulation_depth.set(settings.modulation_depth.clamp(0.0, 1.0));
        let modulation_hz = settings.modulation_rate_hz.clamp(0.0, FASTEST_MODULATION_HZ);
        self.scene.motion.cycles_per_tick = modulation_hz * TICK as f32 / self.rate_hz;
        self.steadiness.set(f32::from(extras.steady_bass));
        let is_plate = extras.character == Character::Plate;
        let build_up = if is_plate { 0.0 } else { extras.build_up.clamp(0.0, 1.0) };
        self.diffuser.set_build_up(build_up);
        self.fill.set(1.0 - build_up);
        self.shimmer.set(
            self.shimmer_share() / tail_energy(settings.decay_s * self.voicing().stretch).sqrt(),
        );

        // The balance keeps the total energy.
        let tail_share = (1.0 + settings.early * settings.early).sqrt().recip();
        self.tail_gain.set(open * tail_share);
        self.early_gain.set(open * tail_share * settings.early);

        self.early.set(self.handover.fade.current(), settings.pre_delay_s, scale);
        self.output.set(&settings, &extras);
        let chosen = match (settings.algorithm, settings.lines) {
            _ if is_plate => Wiring::Plate,
            (Algorithm::Fdn, Lines::Eight) => Wiring::Eight,
            (Algorithm::Fdn, Lines::Sixteen) => Wiring::Sixteen,
            (Algorithm::Fdn, Lines::ThirtyTwo) => Wiring::ThirtyTwo,
            (Algorithm::Schroeder, _) => Wiring::Schroeder,
        } as usize;
        for (index, tank) in self.tanks.iter_mut().enumerate() {
            tank.set(index == chosen, scale);
        }
        self.running[chosen] = true;
    }

    fn refresh(&mut self) {
        self.scene.losses = self.decay.losses();
        self.scene.thaw = self.thaw.value();
        self.scene.fill = self.fill.value();
        let losses = self.scene.losses.map(|per_s| per_s * self.scene.thaw);
        self.scene.stretch = 0.0;
        for (room, bands) in self.scene.rooms.iter_mut().enumerate() {
            match self.handover.share(room) {
                Some(share) => {
                    losses.scale(&self.voicings[room].loss, share, bands);
                    self.scene.stretch += share * self.voicings[room].stretch;
                }
                None => bands.copy_from(const { &Bands::level(0.0) }),
            }
        }
        self.refreshes += 1;
    }

    fn refresh_diffusion(&mut self) {
        let (diffusion, decay_s) =
            (self.diffusion.value(), HALVINGS_IN_60_DB / self.scene.losses.mid_per_s);
        self.diffuser.refresh(diffusion, decay_s);
        self.scene.allpass_gain.advance(allpass_gain(diffusion, SCHROEDER_ALLPASS_S, decay_s));
        self.refreshes += 1;
    }

    #[inline(always)]
    fn exchange_and_run(&mut self, left: &mut [f32], right: &mut [f32]) {
        let mut channels = [left, right];
        while let Some(&mut input) = self.exchange.trade(&mut channels) {
            self.control();
            let output = self.run_tick(input);
            self.exchange.hold(output);
        }
    }

    #[inline(always)]
    fn control(&mut self) {
        if self.marked {
            self.set_targets();
        }
        let [thaw, diffusion, fill, others @ ..] = self.glides();
        Glide::tick_all(others);
        let (refilled, rediffused) = (Glide::tick_all([thaw, fill]), diffusion.tick());
        let resized = self.size.tick();
        self.scene.changed = resized | refilled | self.decay.tick() | self.handover.fade.tick();
        if resized {
            self.scene.scale = scale_of(self.size.value());
        }
        if self.scene.changed {
            self.refresh();
        }
        if self.scene.changed || rediffused {
            self.refresh_diffusion();
        } else {
            self.scene.allpass_gain.advance(self.scene.allpass_gain.value());
        }
        self.scene.motion.depth = self.modulation_depth.value();
        self.scene.motion.steadiness.advance(self.steadiness.value());
    }

    #[inline(always)]
    fn run_tick(&mut self, input: [Span; 2]) -> [Span; 2] {
        let ([left, right], lifted) = (self.early.delay(&input), self.shimmer.lifted());
        let [left, right] = self.diffuser.process([left + lifted[0], right + lifted[1]]);
        let sent = [left * self.tail_gain.span(), right * self.tail_gain.span()];
        let mut wet = [Span::ZERO; 2];
        for (tank, runs) in self.tanks.iter_mut().zip(&mut self.running) {
            *runs = *runs && tank.process(&sent, &mut wet, &self.scene);
        }
        self.shimmer.hear(&wet);
        if !self.early_gain.rests_at(0.0) {
            let [left, right] = self.early.reflections(&self.handover);
            wet[0] += left * self.early_gain.span();
            wet[1] += right * self.early_gain.span();
        }
        let [mut left, mut right] = input;
        self.output.process(wet, peak_of_all(&[&mut left.0, &mut right.0]), &self.handover)
    }
}
