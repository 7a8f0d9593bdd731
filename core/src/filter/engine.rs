//! The whole filter, from input to wet output.

use super::drive::Drive;
use super::modulation::{GLIDE_S, Modulation};
use super::path::{Path, Structure};
use super::settings::Point;
use super::zplane::Plan;
use super::{CUTOFF_RANGE_HZ, Depth, Design, Response, Settings, Shape};
use crate::control::{Span, TICK, seconds_to_ticks};
use crate::denormal::FlushDenormals;
use crate::dynamics::Crossfade;
use crate::notes::{Action, Instrument, Note};
use crate::simd::InstructionSet;

/// Where modulation has taken one channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// The cutoff.
    pub cutoff_hz: f32,
    /// The morph.
    pub morph: f32,
}

/// A stereo filter with modulation and drive. It has no latency, and its output is wet only.
#[derive(Clone, Debug)]
pub struct Filter {
    rate_hz: f32,
    settings: Settings,
    designs: [Design; 2],
    plan: Plan,
    /// Whether `settings` has changed since the last tick.
    marked: bool,
    /// Whether ticks have nothing to do until something is set.
    resting: bool,
    /// Frames that have been done of this tick.
    frame: usize,
    plan_ticks_left: u32,
    /// Ticks for which the ramp of a sweep is already aimed.
    aimed_ticks: usize,
    refreshes: u64,
    /// Worked out when it is first asked for after a change.
    tail_s: std::cell::Cell<Option<f32>>,

    modulation: Modulation,
    points: [Point; 2],
    drive: Drive,
    paths: Box<[Path; 2]>,
    crossfade: Crossfade,
}

impl Filter {
    /// A silent filter with the default settings and empty designs.
    pub fn new(rate_hz: f32) -> Self {
        Self::with_instruction_set(rate_hz, InstructionSet::best())
    }

    /// The same on a given instruction set, for tests and benchmarks.
    pub fn with_instruction_set(rate_hz: f32, instructions: InstructionSet) -> Self {
        let mut filter = Self {
            rate_hz,
            settings: Settings::default(),
            designs: Default::default(),
            plan: Plan::default(),
            marked: false,
            resting: false,
            frame: 0,
            plan_ticks_left: 0,
            aimed_ticks: 0,
            refreshes: 0,
            tail_s: None.into(),
            modulation: Modulation::new(rate_hz),
            points: Default::default(),
            drive: Drive::new(rate_hz, instructions),
            paths: Box::new([(); 2].map(|()| Path::new(rate_hz, instructions))),
            crossfade: Crossfade::new(Crossfade::USUAL_S, rate_hz),
        };
        filter.reset();
        filter
    }

    /// Glides to new settings from the next tick on, or crossfades if they are a jump.
    pub fn set(&mut self, settings: &Settings) {
        if *settings != self.settings {
            self.settings = *settings;
            self.marked = true;
            self.resting = false;
            self.tail_s.set(None);
        }
    }

    /// The same for the cutoff alone, at less cost.
    pub fn set_cutoff(&mut self, hz: f32) {
        if std::mem::replace(&mut self.settings.cutoff_hz, hz) != hz {
            self.modulation.set_cutoff(hz);
            self.aimed_ticks = 0;
            self.resting = false;
            self.tail_s.set(None);
        }
    }

    /// Glides to the z-plane's two new designs, from the next tick on.
    pub fn set_designs(&mut self, designs: &[Design; 2]) {
        if *designs != self.designs {
            self.designs = *designs;
            self.plan = Plan::new(designs);
            self.resting = false;
            self.plan_ticks_left = seconds_to_ticks(GLIDE_S, self.rate_hz);
            self.tail_s.set(None);
        }
    }

    /// Takes a note for key tracking, which follows the latest key that is down and holds its pitch.
    pub fn note(&mut self, note: Note) {
        self.act(note.into());
    }

    /// Puts the LFO at a position, counted in cycles, on the next frame.
    pub fn locate_lfo(&mut self, cycles: f64) {
        if self.marked {
            self.modulation.set_lfo_rate(self.settings.lfo_rate_hz);
        }
        self.modulation.locate(cycles, (TICK - self.frame) % TICK);
    }

    /// Falls silent and jumps to the settings.
    pub fn reset(&mut self) {
        self.set_targets();
        self.points = self.modulation.reset();
        self.drive.reset();
        self.crossfade.reset();
        self.start_path();
        self.frame = 0;
        self.resting = false;
    }

    /// Filters in place. All channels have one length, and a missing sidechain is silent.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32], sidechain: Option<[&[f32]; 2]>) {
        let _flush = FlushDenormals::enable();
        let (mut done, frames) = (0, left.len().min(right.len()));
        self.drive.start_block();
        while done < frames && !self.resting {
            if self.frame == 0 {
                self.tick();
            }
            let part = done..frames.min(done + TICK - self.frame);
            done = part.end;
            let (left, right) = (&mut left[part.clone()], &mut right[part.clone()]);
            match (self.settings.envelope_on_sidechain, sidechain) {
                (false, _) => self.modulation.listen([left, right]),
                (true, Some(both)) => {
                    self.modulation.listen(both.map(|side| side.get(part.clone()).unwrap_or(&[])));
                }
                (true, None) => {}
            }
            self.run_part(left, right, part.start);
        }
        if done < frames {
            let end = self.frame + frames - done;
            (self.frame.div_ceil(TICK)..end.div_ceil(TICK))
                .for_each(|_| self.modulation.skip_tick());
            self.frame = end % TICK;
            self.paths[self.crossfade.current()]
                .process(&mut left[done..frames], &mut right[done..frames]);
        }
    }

    /// Says whether the output is going to be mixed with the input, by way of [`Self::align_dry`].
    pub fn set_mixed(&mut self, mixed: bool) {
        self.drive.set_aligning(mixed);
    }

    /// Puts a copy of one channel of the last block's input in phase with the output.
    ///
    /// The drive delays the treble, and a mix would otherwise cancel some of it. This changes no
    /// level, and nothing at all without drive. It takes blocks of up to [`CHUNK`](crate::engine::CHUNK) frames.
    pub fn align_dry(&self, channel: usize, dry: &mut [f32]) {
        self.drive.align(channel, dry);
    }

    /// Where the left and right channels are now.
    pub fn positions(&self) -> [Position; 2] {
        self.points.map(|Point { cutoff_hz, morph, .. }| Position { cutoff_hz, morph })
    }

    /// About how long the output takes to fall 60 dB once the input stops.
    pub fn tail_s(&self) -> f32 {
        let tail_s = self.tail_s.get().unwrap_or_else(|| {
            let Settings { lfo_depth, envelope_depth, key_tracking, .. } = self.settings;
            // Ringing lasts longest at the bottom of a sweep. Notes reach about 3 octaves down.
            let octaves = envelope_depth.octaves.min(0.0)
                - lfo_depth.octaves.abs()
                - 3.0 * key_tracking.abs();
            let lowest =
                Settings { cutoff_hz: self.settings.cutoff_hz * octaves.exp2(), ..self.settings };
            Response::of_plan(&lowest, &self.plan, self.rate_hz).ringing_s()
        });
        self.tail_s.set(Some(tail_s));
        tail_s
    }

    /// The longest that the output can be silent while a sound or the envelope is still under way.
    pub fn longest_gap_s(&self) -> f32 {
        /// Time constants in which the follower falls through its travel, from well over the top.
        const RELEASES: f32 = 10.0;
        let follows = self.settings.envelope_depth != Depth::default();
        let falling_s = if follows { RELEASES * self.settings.envelope_release_s } else { 0.0 };
        // The longest delay of a comb, and the period of the lowest resonance.
        CUTOFF_RANGE_HZ.start().recip().max(falling_s)
    }

    /// How often coefficients have been computed. It stands still while the filter does.
    pub fn refreshes(&self) -> u64 {
        self.refreshes
    }

    fn set_targets(&mut self) {
        self.marked = false;
        self.modulation.set(&self.settings);
        self.drive.set(self.settings.drive_db);
    }

    fn start_path(&mut self) {
        let structure = Structure::new(&self.settings, &self.plan);
        self.paths[self.crossfade.current()].start(structure, &self.plan, &self.points);
        (self.plan_ticks_left, self.aimed_ticks) = (0, 0);
        self.refreshes += 1;
    }

    fn tick(&mut self) {
        if self.marked {
            self.set_targets();
        }
        self.refreshes += u64::from(self.drive.is_moving());
        let (moving, driven) = (self.modulation.tick(), self.drive.tick());
        let (fading, jumped) = (self.crossfade.tick(), self.modulation.has_jumped());
        let path = &mut self.paths[self.crossfade.current()];
        let outdated = path.structure != Structure::new(&self.settings, &self.plan)
            || (self.plan_ticks_left > 0
                && self.settings.shape == Shape::ZPlane
                && path.plan.is_far_from(&self.plan));
        if (outdated || jumped) && !fading {
            // The path that fades out stays as it is, so neither passes through anything between.
            self.crossfade.start();
            self.points = self.modulation.settle();
            return self.start_path();
        }
        let mut moved = path.damped;
        self.aimed_ticks = self.aimed_ticks.saturating_sub(1);
        if moving && (self.aimed_ticks == 0 || !self.modulation.only_sweeps()) {
            let points;
            (points, self.aimed_ticks) = self.modulation.points_ahead(path.longest_ramp());
            moved |= points != std::mem::replace(&mut self.points, points);
        }
        if self.plan_ticks_left > 0 && !outdated {
            path.plan.approach(&self.plan, 1.0 / self.plan_ticks_left as f32);
            self.plan_ticks_left -= 1;
            moved = true;
        }
        if moved {
            path.set_targets(&self.points, self.aimed_ticks.max(1));
            self.refreshes += 1;
        }
        self.resting = !(moving || moved || driven || fading || outdated);
    }

    /// Runs frames that all lie in this tick, and start at `first` in the block.
    fn run_part(&mut self, left: &mut [f32], right: &mut [f32], first: usize) {
        let frames = self.frame..self.frame + left.len();
        self.frame = frames.end % TICK;
        self.drive.process([left, right], frames.clone(), first);
        let Some(shares) = self.crossfade.shares() else {
            return self.paths[self.crossfade.current()].process(left, right);
        };
        // The new path's input fades in, so that it is not struck; the old path's output fades out.
        let (shares, mut old) = (&shares[frames], [Span::ZERO; 2]);
        let [old_left, old_right] = old.each_mut().map(|span| &mut span[..shares.len()]);
        for (new, old) in [(&mut *left, &mut *old_left), (&mut *right, &mut *old_right)] {
            old.copy_from_slice(new);
            new.iter_mut().zip(shares).for_each(|(sample, share)| *sample *= share);
        }
        self.paths[self.crossfade.current()].process(left, right);
        self.paths[self.crossfade.previous()].process(old_left, old_right);
        for (new, old) in [(left, old_left), (right, old_right)] {
            for ((new, old), share) in new.iter_mut().zip(old).zip(shares) {
                *new += *old * (1.0 - share);
            }
        }
    }
}

impl Instrument for Filter {
    fn act(&mut self, action: Action) {
        self.modulation.keys.act(action);
        self.resting = false;
    }
}
