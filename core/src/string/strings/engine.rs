//! The whole box, from input to wet output.
//!
//! A wet sound that came a tick late would cancel the dry one at some pitches. So a tick whose
//! input has only partly arrived is rendered at once, and again when there is more.

use super::bow::Bows;
use super::gain_control::GainControl;
use super::modes::Modes;
use super::rack::{RETUNE_S, Rack};
use super::wind::Wind;
use super::{HandString, Keys, MOST_STRINGS, Playing, Ring, Settings};
use crate::control::{Span, TICK, copy_frames, seconds_to_ticks};
use crate::denormal::FlushDenormals;
use crate::filter::{Cuts, Side};
use crate::notes::{Action, Instrument, Note, NoteId, Press, Presses, Tuning};
use crate::simd::InstructionSet;
use crate::string::offset::OffsetCut;
use crate::string::{
    Bank, CHOKE_S, LONGEST_GAP_S, LOWEST_HZ, OFFSET_CUT_HZ, StringView, Stroke, UPDATE_INTERVAL_S,
    within,
};
use fearless_simd::{Simd, dispatch};
use std::ops::Range;

/// The input's rumble is cut this far below the lowest string.
const RUMBLE_RATIO: f32 = 0.25;
const HIGHEST_RUMBLE_HZ: f32 = 200.0;
/// The RMS level at which the hardest key starts its strings.
const STRIKE_LEVEL: f32 = 0.12;
const OPEN_HZ: [f32; 2] = [20.0, 20_000.0];

/// Sympathetic strings. The output is wet only, and does not depend on how the input is divided.
pub struct Strings {
    rate_hz: f32,
    instructions: InstructionSet,
    settings: Settings,
    /// Whether anything has changed since the strings were last aimed.
    marked: bool,
    /// The same for the cuts and the wind, which leave the strings as they are.
    input_marked: bool,
    ticks_to_update: u32,
    /// Ticks until choked strings have faded, and can be started again.
    choking_ticks: u32,
    refreshes: u64,

    rack: Rack,
    bank: Bank,
    modes: Modes,
    /// What the modes have made of this tick so far.
    rung: [Span; 2],
    bows: Bows,
    /// The keys that strike on the next tick, when their strings are in place.
    striking: Presses,
    rumble: OffsetCut,
    /// The gain control ripples with the input, and the product of the two has an offset.
    offset_cut: OffsetCut,
    cuts: Cuts<2>,
    wind: Wind,
    gain_control: GainControl,
    /// This tick's input, as far as `frame`, and its wind.
    input: [Span; 2],
    blown: [Span; 2],
    frame: usize,
}

impl Strings {
    /// Silent strings with the default settings.
    pub fn new(rate_hz: f32) -> Self {
        Self::with_instruction_set(rate_hz, InstructionSet::best())
    }

    /// The same on a given instruction set, for tests and benchmarks.
    pub fn with_instruction_set(rate_hz: f32, instructions: InstructionSet) -> Self {
        let settings = Settings::default();
        let mut strings = Self {
            rate_hz,
            instructions,
            settings,
            marked: false,
            input_marked: false,
            ticks_to_update: 0,
            choking_ticks: 0,
            refreshes: 0,
            rack: Rack::new(),
            bank: Bank::with_instruction_set(MOST_STRINGS, rate_hz, instructions),
            modes: Modes::new(rate_hz),
            rung: [Span::ZERO; 2],
            bows: Bows::new(rate_hz),
            striking: Presses::EMPTY,
            rumble: OffsetCut::new(LOWEST_HZ, rate_hz),
            offset_cut: OffsetCut::new(OFFSET_CUT_HZ, rate_hz),
            cuts: Cuts::new([Side::Low, Side::High], rate_hz, instructions),
            wind: Wind::new(&settings, rate_hz),
            gain_control: GainControl::new(rate_hz),
            input: [Span::ZERO; 2],
            blown: [Span::ZERO; 2],
            frame: 0,
        };
        strings.reset();
        strings
    }

    /// Glides to new settings.
    pub fn set(&mut self, settings: &Settings) {
        let Settings { low_cut_hz, high_cut_hz, wind, wind_pitch_hz, gusts, gust_rate_hz, .. } =
            *settings;
        let with_new_input = Settings {
            low_cut_hz,
            high_cut_hz,
            wind,
            wind_pitch_hz,
            gusts,
            gust_rate_hz,
            ..self.settings
        };
        // A glide's time waits for the next retuning, and no damper falls while the keys are ignored.
        let glide_s = settings.glide_s;
        let has_dampers = settings.keys != Keys::Ignored;
        let release_s = if has_dampers { self.settings.release_s } else { settings.release_s };
        self.marked |= *settings != Settings { glide_s, release_s, ..with_new_input };
        self.input_marked |= with_new_input != self.settings;
        self.settings = *settings;
    }

    /// Gives the keys of every layout new pitches.
    pub fn set_tuning(&mut self, tuning: &Tuning) {
        self.marked |= *tuning != self.rack.tuning;
        self.rack.tuning = *tuning;
    }

    /// Sets the strings of [`super::Layout::ByHand`]. Those past [`MOST_STRINGS`] are left out.
    pub fn set_by_hand(&mut self, strings: &[HandString]) {
        let strings = &strings[..strings.len().min(MOST_STRINGS)];
        self.marked |= strings != self.rack.by_hand;
        self.rack.by_hand.clear();
        self.rack.by_hand.extend_from_slice(strings);
    }

    /// Gives each string of [`super::Layout::ByHand`], in order, its own way of ringing.
    pub fn set_rings(&mut self, rings: impl Iterator<Item = Ring> + Clone) {
        let rings = rings.take(MOST_STRINGS);
        self.marked |= !rings.clone().eq(self.rack.rings.iter().copied());
        self.rack.rings.clear();
        self.rack.rings.extend(rings);
    }

    /// Lets keys strike, bow or transpose the strings.
    pub fn set_playing(&mut self, playing: &Playing) {
        self.marked |= std::mem::replace(&mut self.rack.playing, *playing) != *playing;
    }

    /// Falls silent, lets go of every key, and jumps to the settings.
    pub fn reset(&mut self) {
        self.rack.keybed.clear();
        self.bank.reset();
        self.modes.reset();
        self.bows = Bows::new(self.rate_hz);
        self.striking.clear();
        // A cut that is off remembers its last corner, and would sweep from there.
        self.cuts.set(OPEN_HZ.map(Some));
        self.marked = true;
        self.set_targets();
        self.cuts.reset();
        self.wind = Wind::new(&self.settings, self.rate_hz);
        self.rumble.reset();
        self.offset_cut.reset();
        self.gain_control.reset();
        self.ticks_to_update = 0;
        self.choking_ticks = 0;
        self.frame = 0;
        self.input = [Span::ZERO; 2];
    }

    /// Moves dampers or tunes a string, as [`Settings::keys`] says.
    pub fn note(&mut self, note: Note) {
        self.act(note.into());
    }

    /// Plucks the string with this [`StringView::number`], if there is one, at a velocity up to 1.
    pub fn pluck(&mut self, string: usize, velocity: f32) {
        if self.rack.is_open(string).is_some() {
            let velocity = within(velocity, 0.0, 1.0);
            let level = Stroke::default().level * velocity;
            strike(&mut self.bank, &mut self.modes, string, (level, velocity), self.frame);
        }
    }

    /// Replaces the input with the sound of the strings. The channels have equal lengths.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let _flush = FlushDenormals::enable();
        dispatch!(self.instructions.level, simd => self.run(simd, [left, right]));
    }

    /// How long the slowest string takes to fall 60 dB once the input stops.
    pub fn tail_s(&self) -> f32 {
        self.longest_gap_s() + self.rack.longest_decay_s.max(self.settings.decay_s)
    }

    /// The longest that the output can be silent while sound is still to come.
    pub fn longest_gap_s(&self) -> f32 {
        if self.settings.wind > 0.0 { f32::INFINITY } else { LONGEST_GAP_S }
    }

    /// How often coefficients have been computed. It stands still while the settings and keys do.
    pub fn refreshes(&self) -> u64 {
        self.refreshes + self.bank.refreshes() + self.modes.refreshes + self.cuts.refreshes()
    }

    /// Each string, in the order of its layout.
    pub fn view(&self) -> impl Iterator<Item = StringView> {
        (0..MOST_STRINGS).filter_map(|number| {
            let open = self.rack.is_open(number)?;
            let (pitch_hz, level) = if self.bank.is_sounding(number) {
                (self.bank.pitch_hz(number), self.bank.level(number))
            } else {
                (self.modes.pitch_hz(number)?, self.modes.level(number))
            };
            Some(StringView { number, pitch_hz, level, open })
        })
    }

    /// Puts the strings in place, and strikes those whose keys have gone down.
    fn follow_keys(&mut self) {
        if self.rack.transposes(&self.settings) && !self.striking.is_empty() {
            // A struck set starts at its new pitch, and does not slide there.
            (0..MOST_STRINGS).for_each(|string| self.bank.cut(string, 0));
            self.striking
                .retain(|press| self.rack.keybed.latest.is_some_and(|it| it.id == press.id));
        }
        self.set_targets();
        if !self.striking.is_empty() {
            self.strike_keys();
        }
    }

    fn strike_keys(&mut self) {
        // A string that several keys reach at once is struck once, by the hardest.
        let mut strokes = [(0.0, 0.0); MOST_STRINGS];
        for press in self.striking.iter() {
            let velocity = within(press.velocity, 0.0, 1.0);
            let level =
                STRIKE_LEVEL * within(self.rack.playing.strike, 0.0, 1.0) * velocity.powf(1.5);
            self.rack.played_by(press, &self.settings, |string, share| {
                if level * share > strokes[string].0 {
                    strokes[string] = (level * share, velocity);
                }
            });
        }
        for (string, &(level, velocity)) in strokes.iter().enumerate().filter(|(_, it)| it.0 > 0.0)
        {
            // If all were pushed one way, their attacks would add up to one tall peak.
            let level = if string % 2 == 0 { level } else { -level };
            strike(&mut self.bank, &mut self.modes, string, (level, velocity), 0);
        }
        self.striking.clear();
    }

    fn set_targets(&mut self) {
        let settings = self.settings;
        self.input_marked = false;
        self.ticks_to_update = seconds_to_ticks(UPDATE_INTERVAL_S, self.rate_hz);
        self.refreshes += 1;
        self.cuts.set([settings.low_cut_hz, settings.high_cut_hz]);
        self.offset_cut.set(OFFSET_CUT_HZ);
        self.wind.set(&settings);
        if !std::mem::take(&mut self.marked) {
            return;
        }
        self.rack.string_up(&settings, &mut self.bank, &mut self.modes, &mut self.bows);
        // The next note may be lower than any so far.
        let lowest_hz = if settings.keys == Keys::Tune { LOWEST_HZ * 4.0 } else { f32::MAX };
        let rumble_hz = RUMBLE_RATIO * lowest_hz.min(self.rack.lowest_hz);
        self.rumble.set(rumble_hz.min(HIGHEST_RUMBLE_HZ));
        self.gain_control.set(self.rack.longest_decay_s, self.rack.sharing);
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, mut channels: [&mut [f32]; 2]) {
        let (mut done, frames) = (0, channels[0].len().min(channels[1].len()));
        while done < frames {
            if self.frame == 0 {
                self.begin_tick(simd);
            }
            let (first, count) = (self.frame, (frames - done).min(TICK - self.frame));
            for (span, channel) in self.input.iter_mut().zip(&channels) {
                copy_frames(&mut span[first..][..count], &channel[done..][..count]);
            }
            let [left, right] = self.input.each_mut().map(|span| &mut span[first..][..count]);
            self.rumble.process(simd, first, [left, right]);
            self.cuts.process(first, [left, right]);
            self.frame = (first + count) % TICK;
            let mut output = self.render(simd, first..first + count);
            let [left, right] = &mut output;
            self.offset_cut.process(
                simd,
                first,
                [&mut left[first..][..count], &mut right[first..][..count]],
            );
            for (span, channel) in output.iter().zip(&mut channels) {
                copy_frames(&mut channel[done..][..count], &span[first..][..count]);
            }
            done += count;
        }
    }

    #[inline(always)]
    fn begin_tick<S: Simd>(&mut self, simd: S) {
        self.ticks_to_update = self.ticks_to_update.saturating_sub(1);
        self.choking_ticks = self.choking_ticks.saturating_sub(1);
        let is_marked = self.marked || self.input_marked;
        if is_marked && self.ticks_to_update == 0 && self.choking_ticks == 0 {
            self.follow_keys();
        }
        self.modes.tick();
        self.bows.draw(&mut self.bank, &mut self.modes);
        self.rung = [Span::ZERO; 2];
        self.blown = self.wind.blow(simd);
        self.bank.set_saturation(self.gain_control.saturation());
    }

    /// Takes in some more `frames`. Only a whole tick leaves a trace in the bank.
    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S, frames: Range<usize>) -> [Span; 2] {
        let input = [self.input[0] + self.blown[0], self.input[1] + self.blown[1]];
        let (gain, mut output) = (self.gain_control.input_gain(), [Span::ZERO; 2]);
        let (mid_side, is_whole) =
            (Bank::mid_side(&[input[0] * gain, input[1] * gain]), frames.end == TICK);
        self.bank.render(Some(&mid_side), &mut output);
        self.modes.add_to(simd, &mid_side[0], frames, &mut self.rung);
        output = [output[0] + self.rung[0], output[1] + self.rung[1]];
        if is_whole {
            self.bank.advance();
            self.gain_control.listen(&input, &output);
        }
        output
    }
}

/// Strikes a string of either kind at an RMS level. A harder stroke stops more of its old motion.
fn strike(
    bank: &mut Bank,
    modes: &mut Modes,
    string: usize,
    (level, velocity): (f32, f32),
    frame: usize,
) {
    let kept = 1.0 - 0.75 * velocity;
    bank.catch(string, kept, frame);
    bank.strike(string, &Stroke { level, hardness: 0.5 * velocity, ..Stroke::default() }, frame);
    modes.strike(string, level.abs(), kept);
}

impl Instrument for Strings {
    fn act(&mut self, action: Action) {
        self.rack.keybed.act(action, self.settings.count);
        let Playing { strike, bow, transposes } = self.rack.playing;
        if let Some(press) = Press::started_by(action).filter(|_| strike > 0.0) {
            self.striking.add(press);
        }
        let matters = self.settings.keys != Keys::Ignored || strike + bow > 0.0 || transposes;
        if action == Note::ChokeAll.into() {
            (0..MOST_STRINGS).for_each(|string| self.modes.choke(string));
            self.striking.clear();
            self.bows = Bows::new(self.rate_hz);
            (0..MOST_STRINGS).for_each(|string| self.bank.stop(string, CHOKE_S));
            // The cut would go on ringing with the offset that it had learned.
            self.offset_cut.set(HIGHEST_RUMBLE_HZ);
            self.choking_ticks = seconds_to_ticks(RETUNE_S, self.rate_hz) + 1;
            self.marked = true;
        } else if matters && !action.only_modulates() {
            self.marked = true;
            if !matches!(action, Action::Note(Note::Change(..))) {
                self.ticks_to_update = 0;
            }
        }
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        if self.settings.keys == Keys::Tune { self.rack.is_tuned_by(id, &self.bank) } else { held }
    }
}
