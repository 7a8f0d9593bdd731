//! Follows keys, pedals and expression, so that every note that starts is also released.

use super::channels::{CHANNELS, Channels, Controllers, MIDDLE, cc, damper_lift};
use super::finger::{Finger, Name};
use super::shading::bounded;
use super::{Action, Address, Controller, Event, Instrument, MOST_NOTES, Note, NoteId, Tuning};
use std::collections::VecDeque;

/// More than a host sends in one block. If nobody takes them, the oldest are forgotten.
const MOST_ENDED: usize = 16_384 + MOST_NOTES;
/// A repeat with less than this share of the velocity (4 dB softer) lets the earlier note ring on.
const SOFT_REPEAT: f32 = 0.8;

/// Turns what a player does on sixteen channels into the [`Action`]s of one [`Instrument`].
///
/// An event only edits the state of keys and controllers. Each note then tells the instrument what
/// that has changed for it.
#[derive(Debug)]
pub struct Keyboard {
    /// Oldest first. Released ones stay while they ring, since they still follow wheel and pedal.
    notes: Vec<Finger>,
    channels: Channels,
    /// The deepest sustain pedal, as the instrument knows it.
    sustain: u8,
    ended: VecDeque<Name>,
    last_id: u32,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self::new()
    }
}

impl Keyboard {
    /// A keyboard at rest, with a bend range of 2 semitones and no MPE zone.
    pub fn new() -> Self {
        Self {
            notes: Vec::with_capacity(MOST_NOTES),
            channels: Channels::new(),
            sustain: 0,
            ended: VecDeque::with_capacity(MOST_ENDED),
            last_id: 0,
        }
    }

    /// One whose notes have other ids than those of [`Self::new`], so that both can play together.
    pub(crate) fn second() -> Self {
        Self { last_id: 1 << 31, ..Self::new() }
    }

    /// Forgets notes and controllers, as an instrument does on its own reset.
    ///
    /// Zones, bend ranges, channel tunings and volumes stay, since nobody would send them again.
    pub fn reset(&mut self) {
        self.forget(|_| true);
        (self.channels.each, self.sustain) = ([Controllers::AT_REST; CHANNELS], 0);
    }

    /// Takes from an earlier keyboard all that outlasts a [`Self::reset`].
    pub fn inherit_channels(&mut self, earlier: &Self) {
        self.channels.inherit(&earlier.channels);
    }

    /// Sets the bend range, and one MPE zone or none. MIDI overrides both until they next change.
    pub fn set_up(&mut self, bend_range_st: f32, mpe: bool, instrument: &mut dyn Instrument) {
        if self.channels.set_up(bounded(bend_range_st, 0.0, 127.0), mpe) {
            self.update(instrument);
        }
    }

    /// Moves the sounding notes to a new tuning. One whose key it leaves out keeps its pitch.
    pub fn retune(&mut self, tuning: &Tuning, instrument: &mut dyn Instrument) {
        for note in &mut self.notes {
            note.key_hz = tuning.hz(note.key().into()).unwrap_or(note.key_hz);
        }
        self.update(instrument);
    }

    /// Plays one event.
    pub fn play(&mut self, event: Event, tuning: &Tuning, instrument: &mut dyn Instrument) {
        announce_controller(event, instrument);
        match event {
            Event::On { host_id, channel, key, velocity } => {
                let (name, velocity) = ((host_id, channel, key), bounded(velocity, 0.0, 1.0));
                return match tuning.hz(key.into()).filter(|_| usize::from(channel) < CHANNELS) {
                    Some(key_hz) => self.start(name, velocity, key_hz, instrument),
                    None => remember(&mut self.ended, name),
                };
            }
            Event::Off(address) => {
                self.lift(address);
                let notes = self.notes.iter_mut().filter(|note| note.answers_to(address));
                return notes.for_each(|note| note.update(&self.channels, instrument));
            }
            Event::Choke(address) => self.choke(|note| note.answers_to(address), instrument),
            Event::Shade(address, shade) => {
                for note in self.notes.iter_mut().filter(|note| note.answers_to(address)) {
                    note.shade(shade, instrument);
                    note.update(&self.channels, instrument);
                }
                return;
            }
            Event::Wheel(channel @ 0..16, position) => {
                self.channels.each[usize::from(channel)].wheel = bounded(position, -1.0, 1.0);
                return self.update_reached(channel, instrument);
            }
            Event::Pressure(channel @ 0..16, pressure) => {
                self.channels.each[usize::from(channel)].pressure = bounded(pressure, 0.0, 1.0);
                return self.update_reached(channel, instrument);
            }
            Event::Control(channel @ 0..16, cc::TIMBRE, data @ 0..128) => {
                self.channels.control(channel.into(), cc::TIMBRE, data);
                return self.update_reached(channel, instrument);
            }
            Event::Control(channel @ 0..16, controller @ 0..128, data) => {
                self.control(channel.into(), controller, data.min(127), instrument);
            }
            Event::Wheel(..) | Event::Pressure(..) | Event::Control(..) => {}
        }
        self.update(instrument);
    }

    /// The notes that an address names, released ones too.
    pub fn notes_at(&self, address: Address) -> impl Iterator<Item = NoteId> {
        self.notes.iter().filter(move |note| note.answers_to(address)).map(|note| note.id)
    }

    /// A bit for each key whose note is held, by the key or by a pedal.
    pub fn held_keys(&self) -> u128 {
        let held = self.notes.iter().filter(|note| note.is_held());
        held.fold(0, |keys, note| keys | 1 << note.key())
    }

    /// Reports the host's id, the channel and the key of each note that has ended for good, once.
    ///
    /// `sounds` is [`Instrument::sounds`]. Whether this is ever called makes no difference to a note.
    pub fn take_ended(
        &mut self,
        sounds: impl Fn(NoteId, bool) -> bool,
        mut report: impl FnMut(Option<i32>, u8, u8),
    ) {
        let silent = self.notes.iter_mut().filter(|note| !note.is_reported);
        let silent = silent.filter(|note| !sounds(note.id, note.is_held())).map(|note| {
            note.is_reported = true;
            note.name
        });
        self.ended.drain(..).chain(silent).for_each(|(id, channel, key)| report(id, channel, key));
    }

    fn start(&mut self, name: Name, velocity: f32, key_hz: f32, instrument: &mut dyn Instrument) {
        self.last_id = self.last_id.wrapping_add(1);
        let mut new = Finger::new(NoteId(self.last_id), name, velocity, key_hz);
        let place = (new.channel(), new.key());
        for old in self.notes.iter_mut().filter(|old| (old.channel(), old.key()) == place) {
            new.caught |= old.caught;
            // Otherwise the repeats of one key would pile up under the pedal.
            if !old.is_down && velocity >= SOFT_REPEAT * old.velocity {
                old.is_replaced = true;
                old.caught = 0;
                old.update(&self.channels, instrument);
            }
        }
        self.make_room(instrument);
        instrument.learn_channel(new.id, name.1);
        new.start(&self.channels, instrument);
        self.notes.push(new);
    }

    fn make_room(&mut self, instrument: &mut dyn Instrument) {
        self.forget(|note| !note.is_held() && !note.sounds(instrument));
        if self.notes.len() == MOST_NOTES {
            let need = |note: &&Finger| (note.is_down, note.sounds(instrument), note.hold);
            let least = self.notes.iter().min_by_key(need).map(|note| note.id);
            self.choke(|note| Some(note.id) == least, instrument);
        }
    }

    /// Notes that one name fits end in the order in which they began. A wider address ends all.
    fn lift(&mut self, address: Address) {
        let fits = |note: &Finger| note.is_down && note.answers_to(address);
        let first = |host_id: Option<i32>| {
            self.notes.iter().position(|note| fits(note) && note.name.0 == host_id)
        };
        let names_one = address.host_id.is_some() || address.channel.and(address.key).is_some();
        match first(address.host_id).or_else(|| first(None)).filter(|_| names_one) {
            Some(own) => self.notes[own].is_down = false,
            None => self.notes.iter_mut().for_each(|note| note.is_down &= !fits(note)),
        }
    }

    fn control(&mut self, sender: usize, number: u8, data: u8, instrument: &mut dyn Instrument) {
        let (reach, before) = (self.channels.reach(sender), self.channels.each[sender]);
        self.channels.control(sender, number, data);
        let reached = self.notes.iter_mut().filter(|note| note.is_within(reach));
        match number {
            cc::SOSTENUTO if data >= MIDDLE && !before.sostenuto => {
                reached.filter(|note| note.is_down).for_each(|note| note.caught |= 1 << sender);
            }
            cc::RESET_CONTROLLERS => reached.for_each(|note| note.own.pressure = 0.0),
            cc::ALL_NOTES_OFF.. => reached.for_each(|note| note.is_down = false),
            cc::ALL_SOUND_OFF => {
                self.choke(|note| note.is_within(reach), instrument);
                // What the notes have set ringing is shared by all channels.
                if !self.notes.iter().any(|note| note.is_held() || note.sounds(instrument)) {
                    instrument.act(Note::ChokeAll.into());
                    self.announce_sustain(0, instrument);
                }
            }
            _ => {}
        }
    }

    fn choke(&mut self, chosen: impl Fn(&Finger) -> bool, instrument: &mut dyn Instrument) {
        for note in self.notes.iter().filter(|note| chosen(note)) {
            instrument.act(Note::Choke(note.id).into());
        }
        self.forget(chosen);
    }

    fn forget(&mut self, chosen: impl Fn(&Finger) -> bool) {
        let gone = self.notes.extract_if(.., |note| chosen(note)).filter(|note| !note.is_reported);
        gone.for_each(|note| remember(&mut self.ended, note.name));
    }

    fn update(&mut self, instrument: &mut dyn Instrument) {
        let each = &self.channels.each;
        let sostenuto = each.iter().rfold(0, |down, it| down << 1 | u16::from(it.sostenuto));
        let deepest = each.iter().fold(0, |deepest, it| it.sustain.max(deepest));
        self.announce_sustain(deepest, instrument);
        for note in &mut self.notes {
            note.caught &= sostenuto;
            note.update(&self.channels, instrument);
        }
    }

    /// An MPE controller streams its three dimensions for every finger, so these spare other notes.
    fn update_reached(&mut self, sender: u8, instrument: &mut dyn Instrument) {
        let reach = self.channels.reach(sender.into());
        for note in self.notes.iter_mut().filter(|note| note.is_within(reach)) {
            note.update(&self.channels, instrument);
        }
    }

    fn announce_sustain(&mut self, sustain: u8, instrument: &mut dyn Instrument) {
        let before = std::mem::replace(&mut self.sustain, sustain);
        if (before >= MIDDLE) != (sustain >= MIDDLE) {
            instrument.act(Note::Pedal(sustain >= MIDDLE).into());
        }
        if before != sustain {
            instrument.act(Action::Sustain(damper_lift(sustain)));
        }
    }
}

/// Passes a controller on as it is, for modulation.
fn announce_controller(event: Event, instrument: &mut dyn Instrument) {
    let mut announce = |controller, value| instrument.act(Action::Control(controller, value));
    match event {
        Event::Wheel(0..16, position) => announce(Controller::Bend, bounded(position, -1.0, 1.0)),
        Event::Pressure(0..16, force) => announce(Controller::Pressure, bounded(force, 0.0, 1.0)),
        Event::Control(0..16, number, data) if number < cc::ALL_SOUND_OFF => {
            announce(Controller::Number(number), f32::from(data.min(127)) / 127.0);
        }
        Event::Control(0..16, cc::RESET_CONTROLLERS, _) => {
            let numbered = [cc::MOD_WHEEL, cc::EXPRESSION, cc::SUSTAIN, cc::SOSTENUTO, cc::TIMBRE];
            let numbered = numbered.map(Controller::Number).into_iter();
            numbered
                .chain([Controller::Bend, Controller::Pressure])
                .for_each(|it| announce(it, it.rest()));
        }
        _ => {}
    }
}

fn remember(ended: &mut VecDeque<Name>, name: Name) {
    if ended.len() == MOST_ENDED {
        ended.pop_front();
    }
    ended.push_back(name);
}
