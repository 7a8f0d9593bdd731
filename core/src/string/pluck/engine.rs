//! The whole instrument, from notes to sound.
//!
//! The strings have no input, so each tick of them is rendered before it is due. A note that
//! lands inside a tick has that tick rendered again.

use super::hands::Hands;
use super::knock::KNOCK_DECAYS_S;
use super::player::{NoteSettings, Player};
use super::{Body, Guitar, Nuance, Profile, Settings};
use crate::control::{Glide, Span, TICK, copy_frames, seconds_to_ticks};
use crate::denormal::FlushDenormals;
use crate::filter::ResonatorBank;
use crate::notes::{Action, Fadeout, Instrument, Note, NoteId, Tuning};
use crate::simd::InstructionSet;
use crate::string::offset::OffsetCut;
use crate::string::strings::{self, Strings};
use crate::string::{
    LONGEST_GAP_S, LOWEST_HZ, OFFSET_CUT_HZ, StringView, UPDATE_INTERVAL_S, tilted_s, within,
};
use fearless_simd::{Simd, dispatch};
use std::ops::Range;

const GLIDE_S: f32 = 0.04;
const KNOCK_WIDTH: f32 = 0.7;
const BODY_DECAY_S: f32 = 0.7;
const SYMPATHETIC_STRINGS: usize = 24;
const SYMPATHETIC_TILT: f32 = 0.4;
const SYMPATHETIC_GAIN: f32 = 0.5;

/// A plucked instrument. Its output does not depend on how the frames are divided among calls.
pub struct Pluck {
    instructions: InstructionSet,
    /// Whether the settings have changed since they were last passed on.
    marked: bool,
    ticks_to_update: u32,
    update_ticks: u32,
    ticks_to_gather: u32,
    refreshes: u64,

    hands: Hands,
    player: Player,
    rendered: [Span; 2],
    /// A slide can leave a small offset in a loop.
    offset_cut: OffsetCut,
    sympathetic: Strings,
    sympathy: Glide,
    body: ResonatorBank,
    /// The kind, amount and size that `body` is tuned for.
    voiced: (Body, f32, f32),
    /// Ticks until a body that was taken away has faded.
    body_ticks: u32,
    glide_ticks: u32,
    direct: Glide,
    fadeout: Fadeout,
    /// Whether no frame has passed since the strings were last cleared.
    is_fresh: bool,
}

impl Pluck {
    /// A silent instrument with the default settings.
    pub fn new(rate_hz: f32) -> Self {
        Self::with_instruction_set(rate_hz, InstructionSet::best())
    }

    /// The same on a given instruction set, for tests and benchmarks.
    pub fn with_instruction_set(rate_hz: f32, instructions: InstructionSet) -> Self {
        let mut pluck = Self {
            instructions,
            marked: false,
            ticks_to_update: 0,
            update_ticks: seconds_to_ticks(UPDATE_INTERVAL_S, rate_hz),
            ticks_to_gather: 0,
            refreshes: 0,
            hands: Hands::new(rate_hz),
            player: Player::new(rate_hz, instructions),
            rendered: [Span::ZERO; 2],
            offset_cut: OffsetCut::new(OFFSET_CUT_HZ, rate_hz),
            sympathetic: Strings::with_instruction_set(rate_hz, instructions),
            sympathy: Glide::new(0.0, GLIDE_S, rate_hz),
            body: ResonatorBank::with_instruction_set(GLIDE_S, rate_hz, instructions),
            voiced: (Body::None, 0.0, 0.0),
            body_ticks: 0,
            glide_ticks: seconds_to_ticks(GLIDE_S, rate_hz),
            direct: Glide::new(1.0, GLIDE_S, rate_hz),
            fadeout: Fadeout::new(2, rate_hz),
            is_fresh: true,
        };
        pluck.reset();
        pluck
    }

    /// Takes new settings. Notes that sound glide to them.
    pub fn set(&mut self, settings: &Settings) {
        self.marked |= settings.with_stroke_of(&self.player.settings) != self.player.settings;
        self.player.settings = *settings;
    }

    /// Moves the pitch of every note, in semitones. The sympathetic strings stay.
    pub fn set_pitch(&mut self, pitch_st: f32) {
        self.marked |= std::mem::replace(&mut self.player.pitch_st, pitch_st) != pitch_st;
    }

    /// Takes a new nuance, which applies from the next stroke or release on.
    pub fn set_nuance(&mut self, nuance: &Nuance) {
        self.player.nuance = *nuance;
    }

    /// Has keys play a guitar, from the next one on.
    pub fn set_guitar(&mut self, guitar: Guitar) {
        self.hands.guitar = guitar;
    }

    /// Plays a learned instrument from the next note on, or with none an ideal string.
    ///
    /// The one before is left in `profile`, to be freed off the audio thread.
    pub fn swap_profile(&mut self, profile: &mut Option<Profile>) {
        std::mem::swap(&mut self.player.profile, profile);
    }

    /// Gives one note settings of its own, or takes them away.
    pub(super) fn set_note(&mut self, id: NoteId, own: Option<NoteSettings>) {
        self.player.set_note(id, own);
    }

    /// Tunes the sympathetic strings. Notes bring their own pitch.
    pub fn set_tuning(&mut self, tuning: &Tuning) {
        self.sympathetic.set_tuning(tuning);
    }

    /// Falls silent, lets go of every key, and jumps to the settings.
    pub fn reset(&mut self) {
        self.clear();
        self.fadeout.reset();
    }

    /// Takes one event, on the next frame.
    pub fn note(&mut self, note: Note) {
        self.act(note.into());
    }

    /// Overwrites both channels, which have equal lengths.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let _flush = FlushDenormals::enable();
        dispatch!(self.instructions.level, simd => self.run(simd, left, right));
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, left: &mut [f32], right: &mut [f32]) {
        let (mut done, frames) = (0, left.len().min(right.len()));
        while done < frames {
            let frame = self.player.frame;
            self.player.settle();
            if frame == 0 {
                self.control();
            }
            let count = self.hands.strum((frames - done).min(TICK - frame), &mut self.player);
            if std::mem::take(&mut self.player.disturbed) || frame == 0 {
                self.player.render(&mut self.rendered);
            }
            self.finish(simd, frame, [&mut left[done..][..count], &mut right[done..][..count]]);
            done += count;
            self.player.frame = (frame + count) % TICK;
            if self.player.frame == 0 {
                self.player.advance();
            }
        }
        self.fadeout.add_to(&mut [&mut left[..frames], &mut right[..frames]]);
        self.is_fresh &= frames == 0;
    }

    /// How long the sound takes to fall 60 dB once the keys are up, at most.
    pub fn tail_s(&self) -> f32 {
        let settings = &self.player.settings;
        let ratio = self.player.profile.as_ref().map_or(1.0, |profile| profile.longest_ratio);
        let released = self.player.all_settings().map(|settings| released_s(settings, ratio));
        let knock_s = if self.player.knocks() { KNOCK_DECAYS_S[3] } else { 0.0 };
        let strings_s = released.fold(knock_s, f32::max);
        let sympathy_s = if settings.sympathy > 0.0 { self.sympathetic.tail_s() } else { 0.0 };
        let body_s = if settings.body == Body::None { 0.0 } else { BODY_DECAY_S };
        LONGEST_GAP_S + strings_s + sympathy_s + body_s
    }

    /// The longest that the output can be silent while sound is still to come.
    pub fn longest_gap_s(&self) -> f32 {
        // A note whose gain is 0 for now still rings.
        let ringing = self.player.view().next().is_some();
        if ringing || self.hands.is_strumming() { f32::INFINITY } else { LONGEST_GAP_S }
    }

    /// How often coefficients have been computed. It stands still while settings and notes do.
    pub fn refreshes(&self) -> u64 {
        self.refreshes + self.player.bank.refreshes() + self.sympathetic.refreshes()
    }

    /// Each note that sounds. Its `number` is its key.
    pub fn view(&self) -> impl Iterator<Item = StringView> {
        self.player.view()
    }

    fn clear(&mut self) {
        self.hands.reset();
        self.player.reset();
        self.set_targets();
        self.sympathy.settle();
        self.direct.settle();
        self.sympathetic.reset();
        self.body.reset();
        self.offset_cut.reset();
        self.ticks_to_update = 0;
        self.ticks_to_gather = 0;
        self.is_fresh = true;
    }

    /// Silences the body and the sympathetic strings along with the notes.
    fn choke_all(&mut self) {
        self.hands.reset();
        if !self.is_fresh {
            let mut ahead = self.fadeout.lend();
            if let [left, right] = &mut ahead[..] {
                self.process(left, right);
            }
            self.fadeout.start(ahead);
        }
        // A host sends this on all sixteen channels at once.
        if !self.is_fresh || self.view().next().is_some() {
            self.clear();
        }
        self.player.act(Note::ChokeAll.into());
    }

    fn control(&mut self) {
        self.ticks_to_update = self.ticks_to_update.saturating_sub(1);
        if self.marked && self.ticks_to_update == 0 {
            self.set_targets();
        }
        if self.ticks_to_gather == 0 {
            self.ticks_to_gather = self.update_ticks;
            self.player.gather();
        }
        self.ticks_to_gather -= 1;
        if self.voiced.0 == Body::None {
            self.body_ticks = self.body_ticks.saturating_sub(1);
        }
        Glide::tick_all([&mut self.sympathy, &mut self.direct]);
    }

    fn set_targets(&mut self) {
        let settings = self.player.settings;
        self.marked = false;
        self.ticks_to_update = self.update_ticks;
        self.refreshes += 1;
        self.player.set_targets();

        self.sympathetic.set(&strings::Settings {
            layout: settings.sympathy_layout,
            count: SYMPATHETIC_STRINGS,
            root: settings.sympathy_root,
            decay_s: settings.sympathy_decay_s,
            decay_tilt: SYMPATHETIC_TILT,
            brightness: settings.brightness,
            stiffness: settings.stiffness,
            spread: settings.spread,
            ..strings::Settings::default()
        });
        if settings.sympathy > 0.0 && self.sympathy.rests_at(0.0) {
            self.sympathetic.reset();
        }
        self.sympathy.set(SYMPATHETIC_GAIN * within(settings.sympathy, 0.0, 1.0));

        let wanted = (settings.body, settings.body_amount, settings.body_size);
        if std::mem::replace(&mut self.voiced, wanted) != wanted {
            let voicing = settings.body.voicing(settings.body_amount, settings.body_size);
            self.body.set(voicing.as_ref().map_or(&[], |(_, resonators)| resonators));
            self.direct.set(voicing.map_or(1.0, |(direct, _)| direct));
            self.body_ticks = self.glide_ticks + 2;
        }
    }

    /// Takes the strings' sound from `frame` of this tick on through the rest of the instrument.
    #[inline(always)]
    fn finish<S: Simd>(&mut self, simd: S, frame: usize, [left, right]: [&mut [f32]; 2]) {
        // Only the result goes to the host's buffers. Reading back a write that straddles two cache
        // lines would wait for every string's write before it.
        let (frames, mut sound) = (frame..frame + left.len(), self.rendered);
        self.offset_cut.process(simd, frame, part(&mut sound, &frames));
        let width = KNOCK_WIDTH * within(self.player.settings.spread, 0.0, 1.0);
        self.player.knock.add_to(simd, frames.clone(), width, &mut sound);

        if !self.sympathy.rests_at(0.0) {
            let (mut rung, gain) = (sound, self.sympathy.span());
            let [left, right] = part(&mut rung, &frames);
            self.sympathetic.process(left, right);
            sound = [sound[0] + rung[0] * gain, sound[1] + rung[1] * gain];
        }
        if self.body_ticks > 0 {
            let (bridge, direct) = ((sound[0] + sound[1]) * 0.5, self.direct.span());
            let mut rung = [Span::ZERO; 2];
            let [left, right] = part(&mut rung, &frames);
            self.body.process(&bridge[frames.clone()], left, right);
            sound = [rung[0] + sound[0] * direct, rung[1] + sound[1] * direct];
        }
        copy_frames(left, &sound[0][frames.clone()]);
        copy_frames(right, &sound[1][frames]);
    }
}

impl Instrument for Pluck {
    fn act(&mut self, action: Action) {
        let _flush = FlushDenormals::enable();
        match action {
            Action::Note(Note::ChokeAll) => self.choke_all(),
            _ => self.hands.act(action, &mut self.player),
        }
    }

    fn sounds(&self, id: NoteId, _held: bool) -> bool {
        self.player.sounds(id) || self.hands.is_waiting(id)
    }
}

/// How long the slowest string rings once its key is up, if it is `learned` times as slow as set.
fn released_s(settings: &Settings, learned: f32) -> f32 {
    let ratio = if settings.second_string > 0.0 { settings.second_decay_ratio } else { 1.0 };
    let at = |hz| tilted_s(settings.decay_s, settings.decay_tilt, hz);
    (at(LOWEST_HZ).max(at(20_000.0)) * ratio.max(1.0) * learned).min(settings.release_s)
}

#[inline(always)]
fn part<'a>([left, right]: &'a mut [Span; 2], frames: &Range<usize>) -> [&'a mut [f32]; 2] {
    [&mut left[frames.clone()], &mut right[frames.clone()]]
}
