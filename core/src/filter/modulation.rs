//! Glides, the LFO, the envelope follower and key tracking, summed once a tick.

use super::settings::{Depth, Point, Settings, legal_cutoff};
use crate::control::{Glide, Lfo, TICK, Wave, seconds_to_ticks};
use crate::dynamics::{Follower, Jumps, LevelModulator, peak};
use crate::notes::Solo;
use crate::units::{C4_NOTE, note_to_hz};

pub(super) const GLIDE_S: f32 = 0.03;
/// A longer step is a jump: of a frequency, and of a control that runs from 0 to 1.
const LONGEST_GLIDE_OCTAVES: f32 = 0.5;
const LONGEST_GLIDE_SHARE: f32 = 0.2;
/// Over a stretch of a sweep this short, the coefficients move in straight lines.
const STRAIGHT_OCTAVES: f32 = 0.1;
const KEY_GLIDE_S: f32 = 0.008;
/// Two lags of this time constant round off a modulator's steps.
const LAG_S: f32 = 0.0015;
const FASTEST_LFO_HZ: f32 = 50.0;

#[derive(Clone, Copy, Debug)]
struct Lag([Follower; 2]);

impl Lag {
    fn follow(&mut self, value: f32) {
        self.0.iter_mut().fold(value, |value, stage| stage.follow(value));
    }

    fn level(&self) -> f32 {
        self.0[1].level()
    }
}

/// One modulator's depths, on their way to the settings.
#[derive(Clone, Copy, Debug)]
struct Route {
    octaves: Glide,
    morph: Glide,
}

impl Route {
    fn set(&mut self, depth: Depth) {
        self.octaves.set(depth.octaves.clamp(-12.0, 12.0));
        self.morph.set(depth.morph.clamp(-1.0, 1.0));
    }

    fn is_open(&self) -> bool {
        !(self.octaves.rests_at(0.0) && self.morph.rests_at(0.0))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Modulation {
    rate_hz: f32,
    cutoff_log2_hz: Glide,
    resonance: Glide,
    width_octaves: Glide,
    gain_db: Glide,
    morph: Glide,
    cutoff_jumps: Jumps<1>,
    jumps: Jumps<7>,
    /// Ticks until the controls other than the cutoff can be left alone, so that a sweep is cheap.
    awake_ticks: u32,

    lfo: Lfo,
    lfo_hz: f32,
    wave: Wave,
    stereo_cycles: Glide,
    lfo_route: Route,
    lfo_lags: [Lag; 2],

    follower: LevelModulator,
    envelope_route: Route,
    envelope_lag: Lag,

    key_tracking: Glide,
    key_octaves: Glide,
    pub keys: Solo,
}

impl Modulation {
    pub fn new(rate_hz: f32) -> Self {
        let glide = Glide::new(0.0, GLIDE_S, rate_hz);
        let route = Route { octaves: glide, morph: glide };
        let lag = Lag([Follower::new(LAG_S, LAG_S, rate_hz / TICK as f32); 2]);
        Self {
            rate_hz,
            cutoff_log2_hz: glide,
            resonance: glide,
            width_octaves: glide,
            gain_db: glide,
            morph: glide,
            cutoff_jumps: Jumps::at([0.0]),
            jumps: Jumps::at([0.0; 7]),
            awake_ticks: 0,
            lfo: Lfo::default(),
            lfo_hz: 0.0,
            wave: Wave::Sine,
            stereo_cycles: glide,
            lfo_route: route,
            lfo_lags: [lag; 2],
            follower: LevelModulator::default(),
            envelope_route: route,
            envelope_lag: lag,
            key_tracking: glide,
            key_octaves: Glide::new(0.0, KEY_GLIDE_S, rate_hz),
            keys: Solo::SILENT,
        }
    }

    pub fn set(&mut self, settings: &Settings) {
        let point = settings.point();
        self.wake();
        self.set_cutoff(point.cutoff_hz);
        self.resonance.set(point.resonance);
        self.width_octaves.set(point.width_octaves);
        self.gain_db.set(point.gain_db);
        self.morph.set(point.morph);
        self.wave = settings.lfo_wave;
        self.set_lfo_rate(settings.lfo_rate_hz);
        self.stereo_cycles.set(settings.lfo_stereo_cycles);
        self.lfo_route.set(settings.lfo_depth);
        self.follower.set(
            settings.envelope_gain_db,
            settings.envelope_attack_s,
            settings.envelope_release_s,
            self.rate_hz,
        );
        self.envelope_route.set(settings.envelope_depth);
        self.key_tracking.set(settings.key_tracking);
    }

    pub fn set_cutoff(&mut self, hz: f32) {
        self.cutoff_log2_hz.set(legal_cutoff(hz).log2());
    }

    pub fn set_lfo_rate(&mut self, hz: f32) {
        self.lfo_hz = hz.clamp(0.0, FASTEST_LFO_HZ);
        self.lfo.set(self.lfo_hz, self.rate_hz);
    }

    /// Jumps to the settings and to the start of the LFO, and returns where that is.
    pub fn reset(&mut self) -> [Point; 2] {
        self.key_octaves.set(0.0);
        self.settle();
        self.lfo.locate(0.0);
        let swings = self.swings();
        for (lag, swing) in self.lfo_lags.iter_mut().zip(swings) {
            lag.0.iter_mut().for_each(|stage| stage.jump_to(swing));
        }
        self.envelope_lag.0.iter_mut().for_each(Follower::reset);
        self.follower.reset();
        self.keys = Solo::SILENT;
        self.points(self.cutoff_log2_hz.value())
    }

    /// Ends every glide, and returns where the modulators then have each channel.
    pub fn settle(&mut self) -> [Point; 2] {
        self.glides().into_iter().for_each(Glide::settle);
        self.cutoff_log2_hz.settle();
        (self.cutoff_jumps, self.jumps) =
            (Jumps::at(self.cutoff_place()), Jumps::at(self.places()));
        self.points(self.cutoff_log2_hz.value())
    }

    /// Tells, once a tick, whether a control has jumped.
    pub fn has_jumped(&mut self) -> bool {
        self.cutoff_jumps.tick(self.cutoff_place())
            | (self.awake_ticks > 0 && self.jumps.tick(self.places()))
    }

    /// Puts the LFO at `cycles` when `frames_left` of this tick are still to come.
    pub fn locate(&mut self, cycles: f64, frames_left: usize) {
        self.lfo.locate(cycles + frames_left as f64 * f64::from(self.lfo_hz / self.rate_hz));
    }

    /// Gives the follower some of this tick.
    pub fn listen(&mut self, [left, right]: [&[f32]; 2]) {
        if self.envelope_route.is_open() {
            self.follower.hear(peak(left).max(peak(right)));
        }
    }

    /// Starts a tick in which nothing moves.
    pub fn skip_tick(&mut self) {
        self.lfo.tick();
    }

    /// Starts a tick, and tells whether anything moves in it.
    pub fn tick(&mut self) -> bool {
        self.lfo.tick();
        if let Some(note) = self.keys.settle() {
            self.key_octaves.set((note.expression.pitch_hz / note_to_hz(C4_NOTE)).log2());
            self.wake();
        }
        let mut glided = self.cutoff_log2_hz.tick();
        if self.awake_ticks > 0 {
            self.awake_ticks -= 1;
            glided |= Glide::tick_all(self.glides());
        }
        if self.lfo_route.is_open() {
            let [left, right] = self.swings();
            self.lfo_lags[0].follow(left);
            self.lfo_lags[1].follow(right);
        }
        if self.envelope_route.is_open() {
            self.follower.tick();
            self.envelope_lag.follow(self.follower.value());
        }
        glided || self.lfo_route.is_open() || self.envelope_route.is_open()
    }

    /// Whether nothing but the cutoff's own glide can be moving.
    pub fn only_sweeps(&self) -> bool {
        self.awake_ticks == 0 && !self.lfo_route.is_open() && !self.envelope_route.is_open()
    }

    /// Where each channel ends this tick, or in a slow sweep up to `most_ticks`, and their number.
    pub fn points_ahead(&self, most_ticks: usize) -> ([Point; 2], usize) {
        let now = self.cutoff_log2_hz.value();
        let (ticks, ahead) = self.cutoff_log2_hz.ahead(most_ticks as u32 - 1);
        match ticks > 0 && self.only_sweeps() && (ahead - now).abs() < STRAIGHT_OCTAVES {
            true => (self.points(ahead), 1 + ticks as usize),
            false => (self.points(now), 1),
        }
    }

    fn wake(&mut self) {
        self.awake_ticks = seconds_to_ticks(2.0 * GLIDE_S, self.rate_hz) + 2;
    }

    /// Where the cutoff is heading, in units of the longest glide.
    fn cutoff_place(&self) -> [f32; 1] {
        [self.cutoff_log2_hz.target() / LONGEST_GLIDE_OCTAVES]
    }

    /// The same for the other controls.
    fn places(&self) -> [f32; 7] {
        [
            self.width_octaves.target() / LONGEST_GLIDE_OCTAVES,
            self.resonance.target() / LONGEST_GLIDE_SHARE,
            self.morph.target() / LONGEST_GLIDE_SHARE,
            self.lfo_route.octaves.target() / LONGEST_GLIDE_OCTAVES,
            self.lfo_route.morph.target() / LONGEST_GLIDE_SHARE,
            self.envelope_route.octaves.target() / LONGEST_GLIDE_OCTAVES,
            self.envelope_route.morph.target() / LONGEST_GLIDE_SHARE,
        ]
    }

    fn swings(&self) -> [f32; 2] {
        let (left, ahead) = (self.lfo.value(self.wave, 0.0), self.stereo_cycles.value());
        [left, if ahead == 0.0 { left } else { self.lfo.value(self.wave, ahead) }]
    }

    fn points(&self, cutoff_log2_hz: f32) -> [Point; 2] {
        let (swings, envelope) = (self.lfo_lags.map(|lag| lag.level()), self.envelope_lag.level());
        let log2_hz = cutoff_log2_hz
            + self.key_tracking.value() * self.key_octaves.value()
            + self.envelope_route.octaves.value() * envelope;
        let morph = self.morph.value() + self.envelope_route.morph.value() * envelope;
        let point = |swing: f32| Point {
            cutoff_hz: legal_cutoff((log2_hz + self.lfo_route.octaves.value() * swing).exp2()),
            resonance: self.resonance.value(),
            width_octaves: self.width_octaves.value(),
            gain_db: self.gain_db.value(),
            morph: (morph + self.lfo_route.morph.value() * swing).clamp(0.0, 1.0),
        };
        let left = point(swings[0]);
        [left, if swings[1] == swings[0] { left } else { point(swings[1]) }]
    }

    /// All but the cutoff's.
    fn glides(&mut self) -> [&mut Glide; 11] {
        [
            &mut self.resonance,
            &mut self.width_octaves,
            &mut self.gain_db,
            &mut self.morph,
            &mut self.stereo_cycles,
            &mut self.lfo_route.octaves,
            &mut self.lfo_route.morph,
            &mut self.envelope_route.octaves,
            &mut self.envelope_route.morph,
            &mut self.key_tracking,
            &mut self.key_octaves,
        ]
    }
}
