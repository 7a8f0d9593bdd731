//! An engine with its parameters, their modulation, its place in the song, and its mix.

use super::mixer::Mixer;
use super::song::Song;
use super::thinning::Thinning;
use super::{Context, Engine, Readings, Role, Spec, Touch};
use crate::denormal::FlushDenormals;
use crate::modulation::{Modulator, Routes, View};
use crate::notes::{Action, Instrument, Note, NoteId, Tuning};
use crate::param::{self, Values};
use crate::units::db_to_gain;
use std::any::Any;

/// The most frames that an engine is given at once.
pub const CHUNK: usize = 256;

/// Plays an engine by its table of parameters, with modulation, mix, level and bypass. Only its making allocates.
///
/// A change takes effect on the next frame. Until the first frame or note, it does so with no ramp.
/// For an engine that [glides](Engine::glides), the steps of a slow lane may wait 4 ms.
pub struct Device {
    engine: Box<dyn Engine>,
    values: Values,
    modulator: Modulator,
    thinning: Option<Thinning>,
    /// Where mix, level and bypass stand in the table.
    outer: [Option<usize>; 3],
    /// Their values, as the mixer has them.
    mixed: [f32; 3],
    mixer: Mixer,
    tuning: Tuning,
    song: Song,
    /// Whether anything has changed since the engine was last set.
    marked: bool,
    /// Whether that includes the tuning or an asset.
    is_refitted: bool,
    /// Whether nothing has sounded since the reset.
    fresh: bool,
    /// One for each channel.
    dry: Vec<[f32; CHUNK]>,
}

impl Device {
    /// A stereo device with the plugin's default settings.
    pub fn new(spec: &Spec, rate_hz: f32) -> Self {
        Self::with((spec.new)(rate_hz), spec.role, Values::defaults(spec.params), rate_hz)
    }

    /// The same around any engine, with values from that engine's table.
    pub fn with(engine: Box<dyn Engine>, role: Role, values: Values, rate_hz: f32) -> Self {
        let index_of = |id| values.params().iter().position(|param| param.id == id);
        Self {
            modulator: Modulator::new(&values, &*engine, rate_hz),
            thinning: engine.glides().then(|| Thinning::new(values.params().len(), rate_hz)),
            engine,
            outer: [param::MIX_ID, param::LEVEL.id, param::BYPASS.id].map(index_of),
            values,
            mixed: [f32::NAN; 3],
            mixer: Mixer::new(role, rate_hz),
            tuning: Tuning::default(),
            song: Song::new(rate_hz),
            marked: true,
            is_refitted: true,
            fresh: true,
            dry: vec![[0.0; CHUNK]; 2],
        }
    }

    /// Makes room for more channels than two in [`Self::process_chunk`]. It allocates.
    pub fn widen(&mut self, channels: usize) {
        self.dry.resize(channels.max(2), [0.0; CHUNK]);
    }

    /// The channels that it has room for.
    pub fn channels(&self) -> usize {
        self.dry.len()
    }

    /// The engine, to ask for its tail and the like.
    pub fn engine(&self) -> &dyn Engine {
        &*self.engine
    }

    /// Its parameters, before modulation.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// Sets a parameter to the nearest legal value, in its own unit.
    pub fn set(&mut self, id: impl Into<usize>, value: f32) {
        self.change(id.into(), |values, index| values.set(index, value));
    }

    /// See [`Values::set_unbounded`].
    pub fn set_unbounded(&mut self, id: impl Into<usize>, value: f32) {
        self.change(id.into(), |values, index| values.set_unbounded(index, value));
    }

    #[inline]
    fn change(&mut self, index: usize, set: impl FnOnce(&mut Values, usize) -> bool) {
        let from = self.values.get(index);
        if set(&mut self.values, index) {
            let (scale, step) = (self.values.params()[index].scale, [from, self.values.get(index)]);
            self.marked |= !self.thinning.as_mut().is_some_and(|it| it.holds(index, scale, step));
        }
    }

    /// Marks the steps of lanes that are waiting, so that a note gets the values of its own frame.
    #[inline]
    pub fn catch_up(&mut self) {
        self.marked |= self.thinning.as_mut().is_some_and(Thinning::release);
    }

    /// Sets the pitch of each key, for what the engine tunes by itself. Notes bring their own.
    pub fn set_tuning(&mut self, tuning: &Tuning) {
        self.tuning = *tuning;
        self.is_refitted = true;
        self.marked = true;
    }

    /// Sets the tempo, and the song position in quarter notes while the song plays.
    pub fn set_transport(&mut self, tempo_bpm: f64, beats: Option<f64>) {
        let was_playing = self.song.beats().is_some();
        self.marked |= self.song.set(tempo_bpm, beats);
        if was_playing && self.song.beats().is_none() {
            self.engine.stop();
        }
    }

    /// Sets what a host adds to a parameter for one note, in shares of the knob's travel.
    ///
    /// Without an id it is for the next note to start.
    pub fn offset_note(&mut self, id: Option<NoteId>, index: usize, offset: f32) {
        self.modulator.offset_note(id, index, offset);
        self.marked |= id.is_some();
    }

    /// Offers an asset, as [`Engine::adopt`] describes. It takes [`Routes`] itself, in any slot.
    pub fn adopt(&mut self, slot: usize, asset: &mut dyn Any) -> bool {
        self.marked = true;
        self.is_refitted = true;
        match asset.downcast_mut::<Routes>() {
            Some(routes) => self.modulator.adopt(routes),
            None => return self.engine.adopt(slot, asset),
        }
        true
    }

    /// Plays a gesture from a picture.
    pub fn touch(&mut self, touch: Touch) {
        self.begin_playing();
        self.engine.touch(touch);
    }

    /// Passes on a message, as [`Engine::receive`] describes.
    pub fn receive(&mut self, address: u64, value: f32) {
        self.begin_playing();
        self.engine.receive(address, value);
    }

    /// See [`Engine::set_live`].
    pub fn set_live(&mut self, is_live: bool) {
        self.engine.set_live(is_live);
    }

    /// See [`Engine::show`].
    pub fn show(&self, readings: &Readings) {
        self.engine.show(readings);
    }

    /// Shows the sources of modulation, and how far they move each parameter.
    pub fn show_modulation(&self, view: &View) {
        self.modulator.show(&self.values, view);
    }

    /// Falls silent and forgets every note.
    pub fn reset(&mut self) {
        self.modulator.reset();
        self.thinning.iter_mut().for_each(Thinning::reset);
        self.marked = true;
        self.fresh = true;
        self.refresh();
    }

    /// Whether a change waits for [`Self::refresh`].
    #[inline(always)]
    pub fn is_marked(&self) -> bool {
        self.marked
    }

    /// Gives the engine what has changed. Playing does so by itself.
    #[inline]
    pub fn refresh(&mut self) {
        if std::mem::take(&mut self.marked) {
            self.apply_changes();
        }
    }

    /// Tells the engine the song position again, as after frames that it has skipped.
    pub fn locate(&mut self) {
        if let Some(beats) = self.song.beats() {
            self.engine.locate(beats);
        }
    }

    /// Whether the engine gets no input.
    #[inline(always)]
    pub fn is_bypassed(&self) -> bool {
        self.mixer.is_bypassed()
    }

    /// The frames until a value next moves by itself, if one does. A chunk should end there.
    #[inline(always)]
    pub fn frames_to_tick(&self) -> Option<usize> {
        // The lines of the lanes' grid lie on ticks.
        match self.modulator.is_restless() {
            true => Some(self.modulator.frames_to_tick()),
            false => self.thinning.as_ref()?.frames_left(),
        }
    }

    /// Replaces any number of frames of input with the output.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let _flush = FlushDenormals::enable();
        let (mut done, all) = (0, left.len().min(right.len()));
        while done < all {
            self.refresh();
            let frames = self.frames_to_tick().unwrap_or(CHUNK).min(CHUNK).min(all - done);
            let main = &mut [&mut left[done..][..frames], &mut right[done..][..frames]];
            self.process_chunk(main, [&[0.0; CHUNK][..frames]; 2], |_, _| ());
            done += frames;
        }
    }

    /// The same for up to [`CHUNK`] frames, with a sidechain. Tells whether any gain was applied.
    ///
    /// `inspect` gets the engine and its sound before the mix.
    #[inline(always)]
    pub fn process_chunk(
        &mut self,
        main: &mut [&mut [f32]],
        sidechain: [&[f32]; 2],
        inspect: impl FnOnce(&mut dyn Engine, &mut [&mut [f32]]),
    ) -> bool {
        self.refresh();
        let frames = main[0].len();
        self.modulator.listen(main, sidechain);
        let is_blended = !self.mixer.is_transparent();
        if is_blended {
            for (channel, dry) in main.iter_mut().zip(&mut self.dry) {
                dry[..frames].copy_from_slice(channel);
                self.mixer.feed(channel);
            }
        }
        self.engine.process_channels(main, sidechain);
        inspect(&mut *self.engine, main);
        if is_blended {
            for (channel, (wet, dry)) in main.iter_mut().zip(&mut self.dry).enumerate() {
                self.engine.align_dry(channel, &mut dry[..frames]);
                self.mixer.blend(wet, dry);
            }
        }
        self.mixer.advance(frames);
        self.advance(frames);
        is_blended
    }

    /// Passes frames in which the engine would be silent, without running it.
    #[inline(always)]
    pub fn skip_chunk(&mut self, main: &mut [&mut [f32]]) {
        main.iter_mut().for_each(|channel| self.mixer.pass_dry(channel));
        self.advance(main[0].len());
    }

    #[inline(always)]
    fn advance(&mut self, frames: usize) {
        self.song.advance(frames);
        self.fresh = false;
        self.marked |= self.thinning.as_mut().is_some_and(|it| it.advance(frames));
        if self.modulator.advance(frames) {
            self.modulate();
        }
    }

    fn begin_playing(&mut self) {
        self.catch_up();
        self.refresh();
        self.fresh = false;
    }

    fn apply_changes(&mut self) {
        let is_modulated = !self.modulator.is_idle();
        if is_modulated {
            self.modulator.set(&self.values, self.song.tempo_bpm, self.song.beats());
        }
        self.set_engine();
        self.locate();
        if is_modulated {
            self.set_notes();
        }
    }

    /// Follows sources that have moved while the knobs have not.
    fn modulate(&mut self) {
        if self.modulator.update(&self.values) {
            self.set_engine();
            if self.fresh {
                self.locate();
            }
        }
        self.set_notes();
    }

    fn set_engine(&mut self) {
        let values = if self.modulator.is_idle() { &self.values } else { self.modulator.values() };
        let outer = |place: usize, usual| self.outer[place].map_or(usual, |at| values.get(at));
        let mixed @ [mix, level_db, bypass] = [outer(0, 100.0), outer(1, 0.0), outer(2, 0.0)];
        if std::mem::replace(&mut self.mixed, mixed) != mixed {
            self.mixer.set(mix / 100.0, db_to_gain(level_db), bypass != 0.0);
        }
        let context = Context { tempo_bpm: self.song.tempo_bpm as f32, tuning: &self.tuning };
        match std::mem::take(&mut self.is_refitted) {
            true => self.engine.set(values, context),
            false => self.engine.adjust(values, context),
        }
        if self.fresh {
            self.engine.reset();
            self.mixer.advance(usize::MAX);
        }
    }

    fn set_notes(&mut self) {
        let context = Context { tempo_bpm: self.song.tempo_bpm as f32, tuning: &self.tuning };
        self.modulator.update_notes(&self.values, &mut *self.engine, context);
    }
}

impl Instrument for Device {
    fn act(&mut self, action: Action) {
        self.catch_up();
        self.refresh();
        let was_idle = self.modulator.is_idle();
        if matches!(action, Action::Note(Note::Start { .. })) {
            let context = Context { tempo_bpm: self.song.tempo_bpm as f32, tuning: &self.tuning };
            self.modulator.make_room(&mut *self.engine, context);
        }
        self.modulator.act(action);
        match self.modulator.is_idle() {
            true => {}
            false if was_idle => self.apply_changes(),
            false => self.modulate(),
        }
        // What an early controller moves is there from the start.
        self.fresh &= action.only_modulates();
        self.engine.act(action);
    }

    fn learn_channel(&mut self, id: NoteId, channel: u8) {
        self.engine.learn_channel(id, channel);
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        self.engine.sounds(id, held)
    }
}
