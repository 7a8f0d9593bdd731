//! The whole vocoder, from voice and carrier to wet output.

use super::balance::Controls;
use super::bank::Bank;
use super::carrier::CarrierMixer;
use super::consonants::Consonants;
use super::layout::{Layout, Structure};
use super::{Carrier, Follow, GLIDE_S, MOST_BANDS, Settings};
use crate::control::{Glide, Span, TICK, copy_frames};
use crate::denormal::FlushDenormals;
use crate::dynamics::{Crossfade, Jumps, lag_share};
use crate::notes::{Action, Instrument, Note, NoteId};
use crate::pitch::Scale;
use crate::simd::InstructionSet;
use crate::units::{NEPERS_IN_60_DB, db_to_gain};
use fearless_simd::{Simd, dispatch};
use std::ops::Range;

/// Short, so that a freeze catches the sound that the musician has just heard.
const FREEZE_S: f32 = 0.005;

/// For each field of a [`Layout`], the longest step that glides. A longer one crossfades.
const LONGEST_GLIDES: [f32; 5] = [0.5, 0.25, 0.15, 0.2, 0.25];
/// How long the gains stay wary after a jump, and the ratio of pitches that is one for the drone.
const WARY_S: f32 = 0.15;
const DRONE_JUMP: f32 = 1.03;

/// What a vocoder is hearing, for a display.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Activity {
    /// About the RMS level of the voice.
    pub voice: f32,
    /// The RMS level of the carrier.
    pub carrier: f32,
    /// From 0, shut, to 1.
    pub gate: f32,
    /// The share of the carrier that a consonant has turned into noise.
    pub unvoiced: f32,
    /// Whether the synth is holding its drone.
    pub droning: bool,
}

/// A channel vocoder. It has no latency, and its output is wet only and as loud as the voice.
#[derive(Clone, Debug)]
pub struct Vocoder {
    rate_hz: f32,
    instructions: InstructionSet,
    settings: Settings,
    /// Whether `settings` has changed since the last tick.
    marked: bool,
    /// Frames that have been done of this tick.
    frame: usize,
    refreshes: u64,

    /// The fields of a [`Layout`], in its order.
    layout: [Glide; 5],
    jumps: Jumps<5>,
    spread: Glide,
    whitening_db: Glide,
    thaw: Glide,
    /// What the attack and release, and the band levels, were last worked out from.
    times_s: [f32; 2],
    levels_db: [f32; MOST_BANDS],
    controls: Controls,

    carrier: CarrierMixer,
    consonants: Box<Consonants>,
    banks: Box<[Bank; 2]>,
    crossfade: Crossfade,
}

impl Vocoder {
    /// A silent vocoder with the default settings.
    pub fn new(rate_hz: f32) -> Self {
        Self::with_instruction_set(rate_hz, InstructionSet::best())
    }

    /// The same on a given instruction set, for tests and benchmarks.
    pub fn with_instruction_set(rate_hz: f32, instructions: InstructionSet) -> Self {
        let (settings, glide) = (Settings::default(), Glide::new(0.0, GLIDE_S, rate_hz));
        let mut vocoder = Self {
            rate_hz,
            instructions,
            settings,
            marked: false,
            frame: 0,
            refreshes: 0,
            layout: [glide; 5],
            jumps: Jumps::at([0.0; 5]),
            spread: glide,
            whitening_db: glide,
            thaw: Glide::new(1.0, FREEZE_S, rate_hz),
            times_s: [f32::NAN; 2],
            levels_db: settings.levels_db,
            controls: Controls::default(),
            carrier: CarrierMixer::new(rate_hz, instructions),
            consonants: Box::new(Consonants::new(rate_hz, instructions)),
            banks: Box::new([(); 2].map(|()| Bank::new(&settings, rate_hz))),
            crossfade: Crossfade::new(Crossfade::USUAL_S, rate_hz),
        };
        vocoder.reset();
        vocoder
    }

    /// Glides to new settings, from the next tick on.
    pub fn set(&mut self, settings: &Settings) {
        if jumps_carrier(&self.settings, settings) {
            self.controls.wariness = 1.0;
        }
        self.marked |= *settings != self.settings;
        self.settings = *settings;
    }

    /// Makes the synth's notes follow the pitch of the voice. The audio is not delayed for it.
    pub fn set_follow(&mut self, follow: &Follow) {
        self.carrier.synth.set_follow(follow);
    }

    /// Sets the scale of [`Snap::Scale`](super::Snap::Scale).
    pub fn set_scale(&mut self, scale: &Scale) {
        self.carrier.synth.set_scale(scale);
    }

    /// While the synth follows: the pitch of the voice, and that of the note which it leads.
    pub fn pitches_hz(&self) -> [Option<f32>; 2] {
        if self.carrier.has_synth() { self.carrier.synth.pitches_hz() } else { [None; 2] }
    }

    /// Gives the synth a note, which starts on the next frame.
    pub fn note(&mut self, note: Note) {
        self.act(note.into());
    }

    /// Falls silent, forgets its notes and any frozen sound, and jumps to the settings.
    pub fn reset(&mut self) {
        self.set_targets();
        self.whitening_db.settle();
        self.thaw.settle();
        self.controls.wariness = 0.0;
        self.refresh_whitening();
        self.carrier.reset();
        self.consonants.reset();
        self.crossfade.reset();
        self.start_bank();
        self.frame = 0;
    }

    /// Replaces the voice with the output. All channels have one length, and a missing sidechain
    /// is silent.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32], sidechain: Option<[&[f32]; 2]>) {
        let _flush = FlushDenormals::enable();
        dispatch!(self.instructions.level, simd => self.run(simd, [left, right], sidechain.unwrap_or_default()));
    }

    /// The RMS level of the voice and of the output in each band, from the lowest up.
    pub fn band_levels(&self) -> impl Iterator<Item = [f32; 2]> {
        self.banks[self.crossfade.current()].balance.band_levels()
    }

    /// What it is hearing.
    pub fn activity(&self) -> Activity {
        Activity {
            voice: self.consonants.voice_level(),
            carrier: self.carrier.level(),
            gate: self.consonants.gate(),
            unvoiced: self.consonants.noise_share(),
            droning: self.carrier.synth.is_droning(),
        }
    }

    /// About how long the output takes to fall 60 dB once the voice stops. A freeze never does.
    pub fn tail_s(&self) -> f32 {
        if self.settings.freeze { f32::INFINITY } else { self.fall_s() }
    }

    /// The longest that the output can be silent while an envelope or a note is still dying away.
    pub fn longest_gap_s(&self) -> f32 {
        2.0 * self.fall_s().max(self.settings.synth.release_s)
    }

    /// How often coefficients have been computed. It stands still while the settings do.
    pub fn refreshes(&self) -> u64 {
        self.refreshes
    }

    /// The lowest band is the narrowest, and rings longest.
    fn fall_s(&self) -> f32 {
        let (layout, count) = (Layout::of(&self.settings), self.settings.bands_in_use());
        let scale = layout.scale(self.rate_hz);
        let width_hz = layout.bandwidth * (scale.hz(1.0 / count as f32) - scale.hz(0.0));
        NEPERS_IN_60_DB * (self.settings.release_s + 0.5 / width_hz + 0.6 / scale.hz(0.0))
    }

    fn set_targets(&mut self) {
        let (settings, ticks_per_s) = (&self.settings, self.rate_hz / TICK as f32);
        let Layout { low_log2_hz, high_log2_hz, spacing, bandwidth, formant_octaves } =
            Layout::of(settings);
        for (glide, target) in self.layout.iter_mut().zip([
            low_log2_hz,
            high_log2_hz,
            spacing,
            bandwidth,
            formant_octaves,
        ]) {
            glide.set(target);
        }
        self.spread.set(settings.spread.clamp(0.0, 1.0));
        self.whitening_db.set(settings.whitening_db.clamp(0.0, 40.0));
        self.thaw.set(f32::from(!settings.freeze));
        let times_s = [settings.attack_s, settings.release_s];
        if std::mem::replace(&mut self.times_s, times_s) != times_s {
            [self.controls.attack_share, self.controls.release_share] =
                times_s.map(|time_s| lag_share(time_s, ticks_per_s));
        }
        // With no early exit, this runs in vectors.
        let levels_db = self.levels_db.iter().zip(&settings.levels_db);
        if levels_db.fold(false, |differ, (old, new)| differ | (old != new)) {
            let balance = &mut self.banks[self.crossfade.current()].balance;
            balance.set_levels(&settings.levels_db, Some(&self.levels_db));
            self.levels_db = settings.levels_db;
        }
        self.carrier.set(settings);
        self.consonants.set(settings);
        self.marked = false;
        self.refreshes += 1;
    }

    fn layout(&self) -> Layout {
        let [low_log2_hz, high_log2_hz, spacing, bandwidth, formant_octaves] =
            self.layout.map(|glide| glide.value());
        Layout { low_log2_hz, high_log2_hz, spacing, bandwidth, formant_octaves }
    }

    fn refresh_whitening(&mut self) {
        self.controls.whitening_floor = db_to_gain(-2.0 * self.whitening_db.value());
    }

    /// Retunes the bank in use. One that is fading out stays as it is.
    fn refresh_bank(&mut self) {
        let (layout, bank) = (self.layout(), &mut self.banks[self.crossfade.current()]);
        dispatch!(self.instructions.level, simd => bank.tune(simd, &layout));
        bank.spread(self.spread.value());
        self.refreshes += 1;
    }

    /// Where the layout is heading, in units of the longest glides.
    #[inline(always)]
    fn places(&self) -> [f32; 5] {
        std::array::from_fn(|field| self.layout[field].target() * LONGEST_GLIDES[field].recip())
    }

    fn start_bank(&mut self) {
        self.layout.iter_mut().chain([&mut self.spread]).for_each(Glide::settle);
        self.jumps = Jumps::at(self.places());
        self.banks[self.crossfade.current()] = Bank::new(&self.settings, self.rate_hz);
        self.refresh_bank();
    }

    fn change_bank(&mut self) {
        self.crossfade.start();
        self.start_bank();
        let [first, second] = &mut *self.banks;
        let (new, old) =
            if self.crossfade.current() == 0 { (first, second) } else { (second, first) };
        new.inherit(old, self.settings.freeze);
        self.controls.wariness = 1.0;
    }

    #[inline(always)]
    fn tick<S: Simd>(&mut self, simd: S) {
        if self.marked {
            self.set_targets();
        }
        let (mut fading, jumped) = (self.crossfade.tick(), self.jumps.tick(self.places()));
        let outdated =
            self.banks[self.crossfade.current()].structure != Structure::of(&self.settings);
        if (outdated || jumped) && !fading {
            self.change_bank();
            fading = true;
        } else if Glide::tick_all(self.layout.each_mut()) | self.spread.tick() {
            self.refresh_bank();
        }
        if self.whitening_db.tick() {
            self.refresh_whitening();
        }
        self.thaw.tick();
        if self.controls.wariness > 0.0 {
            let step = TICK as f32 / (WARY_S * self.rate_hz);
            self.controls.wariness = (self.controls.wariness - step).max(0.0);
        }
        self.consonants.tick(self.thaw.value(), self.carrier.presence());
        self.carrier.tick(self.consonants.noise_share());
        if self.carrier.has_synth() {
            // What the gate shuts out is no singer.
            self.carrier.synth.listen(self.consonants.voice(), self.consonants.gate() > 0.5);
            if self.carrier.synth.has_plunged() {
                self.banks.iter_mut().for_each(|bank| bank.balance.close());
                self.controls.wariness = 1.0;
            }
        }
        self.controls.thaw = self.thaw.value();
        self.controls.gate = self.consonants.gate();
        for (index, bank) in self.banks.iter_mut().enumerate() {
            if fading || index == self.crossfade.current() {
                bank.tick(simd, &self.controls);
            }
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, mut channels: [&mut [f32]; 2], sidechain: [&[f32]; 2]) {
        let (mut done, length) = (0, channels[0].len().min(channels[1].len()));
        while done < length {
            if self.frame == 0 {
                self.tick(simd);
            }
            let part = done..length.min(done + TICK - self.frame);
            let frames = self.frame..self.frame + part.len();
            let (mut input, mut side_input) = ([Span::ZERO; 2], [Span::ZERO; 2]);
            for side in 0..2 {
                copy_frames(&mut input[side][frames.clone()], &channels[side][part.clone()]);
                if let Some(given) = sidechain[side].get(part.clone()) {
                    copy_frames(&mut side_input[side][frames.clone()], given);
                }
            }
            let output = self.run_part(simd, &input, &side_input, frames.clone());
            for (channel, output) in channels.iter_mut().zip(&output) {
                copy_frames(&mut channel[part.clone()], &output[frames.clone()]);
            }
            done = part.end;
            self.frame = frames.end % TICK;
        }
    }

    /// Runs some frames of this tick. The output's other frames mean nothing.
    #[inline(always)]
    fn run_part<S: Simd>(
        &mut self,
        simd: S,
        [left, right]: &[Span; 2],
        sidechain: &[Span; 2],
        frames: Range<usize>,
    ) -> [Span; 2] {
        let carrier = self.carrier.process(right, sidechain, frames.clone());
        let borrowed = self.carrier.share(Carrier::RightChannel).span();
        let voice = [*left, *right * (Span::splat(1.0) - borrowed) + *left * borrowed];
        let mono = (voice[0] + voice[1]) * 0.5;
        let (mut output, shares) = ([Span::ZERO; 2], self.crossfade.shares());
        for (index, bank) in self.banks.iter_mut().enumerate() {
            let share = match (shares, index == self.crossfade.current()) {
                (None, false) => continue,
                (None, true) => Span::splat(1.0),
                (Some(shares), false) => Span::splat(1.0) - shares,
                (Some(shares), true) => shares,
            };
            // A voice that a new bank heard start at once would splash into all of its bands.
            let heard = if index == self.crossfade.current() { mono * share } else { mono };
            let [left, right] = bank.process(simd, &heard, &carrier, frames.clone());
            output = [output[0] + left * share, output[1] + right * share];
        }
        self.consonants.process(&voice, &mono, &mut output, frames);
        output
    }
}

/// Whether the carrier's power is about to land in other bands.
fn jumps_carrier(old: &Settings, new: &Settings) -> bool {
    let is_far = |pitches: (&Option<f32>, &Option<f32>)| match pitches {
        (Some(old), Some(new)) => old.max(*new) > DRONE_JUMP * old.min(*new),
        (old, new) => old != new,
    };
    (old.carrier, old.synth.drone) != (new.carrier, new.synth.drone)
        || old.synth.drone_hz.iter().zip(&new.synth.drone_hz).any(is_far)
}

impl Instrument for Vocoder {
    fn act(&mut self, action: Action) {
        self.carrier.synth.act(action);
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        (held || self.carrier.has_synth()) && self.carrier.synth.sounds(id)
    }
}
