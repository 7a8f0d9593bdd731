//! The sources that all notes share, and the value of any source for one note.

use super::params::{LfoRows, Rows};
use super::phasor::Phasor;
use super::voice::Voice;
use super::{LFOS, Routes, Source};
use crate::control::{Lfo, smoothstep};
use crate::dynamics::{LevelModulator, peak};
use crate::notes::{Controller, KEYS};
use crate::param::{Param, Values};
use crate::random::Random;
use crate::units::C4_NOTE;

const USUAL_VELOCITY: f32 = 100.0 / 127.0;
/// Each LFO and each note reads the random waves this many cycles from the next.
const SEEDS_APART: f64 = 65_537.0;

pub(super) struct Signals {
    rows: Rows,
    rate_hz: f32,
    pub tempo_bpm: f64,
    /// Frames since the reset.
    pub now: u64,
    controllers: [f32; KEYS],
    bend: f32,
    lfos: [Phasor; LFOS],
    follower: LevelModulator,
}

impl Signals {
    pub fn new(params: &[Param], rate_hz: f32) -> Self {
        Self::at_rest(Rows::of(params), rate_hz)
    }

    fn at_rest(rows: Rows, rate_hz: f32) -> Self {
        Self {
            rows,
            rate_hz,
            tempo_bpm: crate::engine::USUAL_BPM,
            now: 0,
            controllers: std::array::from_fn(|number| Controller::Number(number as u8).rest()),
            bend: 0.0,
            lfos: Default::default(),
            follower: LevelModulator::default(),
        }
    }

    pub fn reset(&mut self) {
        *self = Self::at_rest(self.rows, self.rate_hz);
    }

    pub fn control(&mut self, controller: Controller, value: f32) {
        match controller {
            Controller::Number(number) => self.controllers[usize::from(number) % KEYS] = value,
            Controller::Bend => self.bend = value,
            Controller::Pressure => {}
        }
    }

    /// Takes the tempo, and puts the synced LFOs where the song is.
    pub fn locate(&mut self, values: &Values, tempo_bpm: f64, beats: Option<f64>) {
        self.tempo_bpm = tempo_bpm;
        for (lfo, rows) in self.lfos.iter_mut().zip(self.rows.lfos) {
            if let Some((beats, length)) = beats.zip(rows.and_then(|rows| rows.beats(values))) {
                lfo.locate(self.now, beats / length);
            }
        }
    }

    /// Takes the settings of the shared sources.
    pub fn set(&mut self, values: &Values) {
        self.lfos = self.at_their_speeds(self.lfos, values);
        let Some(first) = self.rows.follower else { return };
        let [gain_db, attack_s, release_s] = values.run(first);
        self.follower.set(gain_db, attack_s, release_s, self.rate_hz);
    }

    /// Gives a note's own sources their settings.
    pub fn set_voice(&self, voice: &mut Voice, values: &Values) {
        voice.lfos = self.at_their_speeds(voice.lfos, values);
        for (contour, first) in voice.envelopes.iter_mut().zip(self.rows.envelopes) {
            if let Some(first) = first {
                contour.set(values.run(first), self.rate_hz);
            }
        }
    }

    /// Gives the follower some of this tick.
    pub fn listen(&mut self, values: &Values, main: &[&mut [f32]], sidechain: [&[f32]; 2]) {
        let loudest = match self.rows.follower_source.is_some_and(|row| values.is_on(row)) {
            true => sidechain.into_iter().map(peak).fold(0.0, f32::max),
            false => main.iter().map(|channel| peak(channel)).fold(0.0, f32::max),
        };
        self.follower.hear(loudest.min(1e3));
    }

    pub fn tick(&mut self) {
        self.follower.tick();
    }

    /// Whether two notes can get different values from a source.
    pub fn is_per_note(&self, source: Source, values: &Values) -> bool {
        match source {
            Source::Macro(_) | Source::Follower | Source::Controller(_) | Source::Bend => false,
            Source::Lfo(n) => self.rows.lfos[usize::from(n)]
                .is_some_and(|rows| rows.retriggers(values) || rows.delay_s(values) > 0.0),
            _ => true,
        }
    }

    pub fn value(&self, source: Source, voice: &Voice, values: &Values, routes: &Routes) -> f32 {
        let touch = &voice.touch;
        match source {
            Source::Macro(n) => self.rows.macros[usize::from(n)].map_or(0.0, |at| values.share(at)),
            Source::Lfo(n) => self.rows.lfos[usize::from(n)]
                .map_or(0.0, |rows| self.lfo(n.into(), rows, voice, values, routes.steps(source))),
            Source::Envelope(n) => voice.envelopes[usize::from(n)].level,
            Source::Follower => self.follower.value(),
            Source::Controller(number) => self.controllers[usize::from(number)],
            Source::Bend => self.bend,
            Source::Key => ((f32::from(touch.key) - C4_NOTE) / C4_NOTE).min(1.0),
            Source::Velocity => touch.velocity,
            // Until a note is played, these two leave the knobs as they are.
            Source::Accent | Source::Random if touch.seed == 0 => 0.0,
            Source::Accent => touch.velocity / USUAL_VELOCITY - 1.0,
            Source::Random => Random::new(touch.seed).bipolar(),
            Source::Pressure => touch.pressure,
            Source::Timbre => 2.0 * touch.timbre - 1.0,
            Source::Vibrato => touch.vibrato,
            Source::Expression => touch.expression,
        }
    }

    fn lfo(&self, n: usize, rows: LfoRows, voice: &Voice, values: &Values, steps: &[f32]) -> f32 {
        let (phasor, note) = match rows.retriggers(values) {
            true => (&voice.lfos[n], voice.touch.seed % 4096),
            false => (&self.lfos[n], 0),
        };
        let cycles = phasor.at(self.now) + rows.phase_cycles(values);
        let swing = match rows.wave(values) {
            Some(wave) => {
                let mut lfo = Lfo::default();
                lfo.locate(cycles + SEEDS_APART * (note as usize * LFOS + n) as f64);
                lfo.value(wave, 0.0)
            }
            None => steps[((cycles - cycles.floor()) * steps.len() as f64) as usize % steps.len()],
        };
        let delay_frames = rows.delay_s(values) * self.rate_hz;
        let waited = (self.now - voice.since) as f32;
        if delay_frames > 0.0 { swing * smoothstep(waited / delay_frames - 1.0) } else { swing }
    }

    fn at_their_speeds(&self, mut lfos: [Phasor; LFOS], values: &Values) -> [Phasor; LFOS] {
        let frame_s = f64::from(self.rate_hz).recip();
        for (lfo, rows) in lfos.iter_mut().zip(self.rows.lfos) {
            let hz = rows.map_or(0.0, |rows| rows.rate_hz(values, self.tempo_bpm));
            lfo.set_speed(self.now, hz * frame_s);
        }
        lfos
    }
}
