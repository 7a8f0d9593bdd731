//! Follows keys, pedals and expression, so that every note that starts is also released.

use super::Event;
use super::channels::{CHANNELS, Channel, Channels};
use nice_plug::midi::{self, VoiceID};
use windharp_core::notes::{Expression, MOST_NOTES, Note, NoteId, Tuning};

/// Released notes still follow the wheel. No instrument has more voices than this to ring on.
const MOST_RELEASED: usize = 64;
const FARTHEST_BEND_ST: f32 = 128.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Hold {
    Key,
    Pedal,
    Released,
}

#[derive(Clone, Copy, Debug)]
struct Tracked {
    id: NoteId,
    host_id: VoiceID,
    channel: usize,
    key: u8,
    hold: Hold,
    /// Whether the key was down when the sostenuto pedal went down.
    caught: bool,
    channel_bend_st: f32,
    own_bend_st: f32,
    /// With the pitch of the key alone.
    unbent: Expression,
}

impl Tracked {
    fn answers_to(&self, (host_id, channel, key): Address) -> bool {
        (host_id.is_wildcard() || self.host_id.is_wildcard() || host_id == self.host_id)
            && channel.number().is_none_or(|channel| usize::from(channel) == self.channel)
            && key.number().is_none_or(|key| key == self.key)
    }

    fn expression(&self, channels: &Channels) -> Expression {
        let zone_bend_st =
            channels.master(self.channel).map_or(0.0, |master| channels.bend_st(master));
        let bend_st = bounded(
            self.own_bend_st + self.channel_bend_st + zone_bend_st,
            -FARTHEST_BEND_ST,
            FARTHEST_BEND_ST,
        );
        Expression { pitch_hz: self.unbent.pitch_hz * (bend_st / 12.0).exp2(), ..self.unbent }
    }
}

/// Names some notes. Any part may be a wildcard.
type Address = (VoiceID, midi::Channel, midi::Key);
type Sink<'a> = &'a mut dyn FnMut(Note);

/// The notes that are sounding, oldest first.
#[derive(Debug)]
pub(crate) struct Keyboard {
    notes: Vec<Tracked>,
    channels: Channels,
    next_id: u32,
    pedal_down: bool,
}

impl Keyboard {
    pub fn new() -> Self {
        let notes = Vec::with_capacity(MOST_NOTES);
        Self { notes, channels: Channels::new(), next_id: 0, pedal_down: false }
    }

    /// Forgets notes and controllers, as the engine does on its own reset.
    pub fn reset(&mut self) {
        self.notes.clear();
        (self.channels.each, self.pedal_down) = ([Channel::AT_REST; CHANNELS], false);
    }

    /// A bit for each key that is held.
    pub fn held_keys(&self) -> u128 {
        let held = self.notes.iter().filter(|note| note.hold != Hold::Released);
        held.fold(0, |keys, note| keys | 1 << note.key)
    }

    pub fn set_up(&mut self, bend_range_st: f32, mpe: bool, sink: Sink) {
        if self.channels.set_up(bend_range_st, mpe) {
            (0..CHANNELS).for_each(|channel| self.follow_wheel(channel, sink));
            self.let_go(sink);
        }
    }

    /// Moves the sounding notes to a new tuning. One whose key it leaves out keeps its pitch.
    pub fn retune(&mut self, tuning: &Tuning, sink: Sink) {
        self.change(sink, |note, _| {
            tuning.hz(note.key.into()).map(|hz| note.unbent.pitch_hz = hz).is_some()
        });
    }

    pub fn play(&mut self, event: Event, tuning: &Tuning, sink: Sink) {
        let share = |value: f32| bounded(value, 0.0, 1.0);
        match event {
            Event::NoteOn { voice_id, channel, key, velocity, .. } => {
                self.start((voice_id, channel, key), share(velocity), tuning, sink);
            }
            Event::NoteOff { voice_id, channel, key, .. } => {
                self.lift(sink, |note, _| note.answers_to((voice_id, channel, key)));
            }
            Event::Choke { voice_id, channel, key, .. } => {
                self.choke(sink, |note, _| note.answers_to((voice_id, channel, key)));
            }
            Event::PolyPressure { voice_id, channel, key, pressure, .. } => {
                self.shade((voice_id, channel, key), sink, |note| {
                    note.unbent.pressure = share(pressure)
                });
            }
            Event::PolyBrightness { voice_id, channel, key, brightness, .. } => {
                self.shade((voice_id, channel, key), sink, |note| {
                    note.unbent.timbre = share(brightness)
                });
            }
            Event::PolyVolume { voice_id, channel, key, gain, .. } => {
                self.shade((voice_id, channel, key), sink, |note| {
                    note.unbent.gain = bounded(gain, 0.0, 4.0)
                });
            }
            Event::PolyPan { voice_id, channel, key, pan, .. } => {
                self.shade((voice_id, channel, key), sink, |note| {
                    note.unbent.pan = bounded(pan, -1.0, 1.0)
                });
            }
            Event::PolyTuning { voice_id, channel, key, tuning, .. } => {
                self.shade((voice_id, channel, key), sink, |note| note.own_bend_st = tuning);
            }
            Event::MidiPitchBend { channel: channel @ 0..16, value, .. } => {
                self.channels.each[usize::from(channel)].turn_wheel(share(value));
                self.follow_wheel(channel.into(), sink);
            }
            Event::MidiChannelPressure { channel: channel @ 0..16, pressure, .. } => {
                self.channels.each[usize::from(channel)].pressure = share(pressure);
                self.follow(channel.into(), sink, |note| note.unbent.pressure = share(pressure));
            }
            Event::MidiCC { channel: channel @ 0..16, cc, value, .. } => {
                self.control(channel.into(), cc, (share(value) * 127.0).round() as u8, sink);
            }
            _ => {}
        }
    }

    fn start(&mut self, address: Address, velocity: f32, tuning: &Tuning, sink: Sink) {
        let (host_id, channel) = (address.0, usize::from(address.1.number().unwrap_or(0)));
        let Some(key) = address.2.number().filter(|_| channel < CHANNELS) else { return };
        let Some(pitch_hz) = tuning.hz(key.into()) else { return };
        // One key cannot be down twice, unless the host tells the two notes apart.
        for note in self.notes.iter_mut().filter(|note| (note.channel, note.key) == (channel, key))
        {
            if note.hold == Hold::Pedal || note.hold == Hold::Key && note.answers_to(address) {
                note.hold = Hold::Released;
                sink(Note::Release(note.id));
            }
        }
        let caught =
            self.notes.iter().any(|note| note.caught && (note.channel, note.key) == (channel, key));
        self.make_room(sink);

        self.next_id = self.next_id.wrapping_add(1);
        let Channel { pressure, timbre, .. } = self.channels.each[channel];
        let note = Tracked {
            id: NoteId(self.next_id),
            host_id,
            channel,
            key,
            hold: Hold::Key,
            caught,
            channel_bend_st: self.channels.bend_st(channel),
            own_bend_st: 0.0,
            unbent: Expression { pressure, timbre, ..Expression::at(pitch_hz) },
        };
        self.notes.push(note);
        sink(Note::Start {
            id: note.id,
            key,
            velocity,
            expression: note.expression(&self.channels),
        });
    }

    fn make_room(&mut self, sink: Sink) {
        let is_released = |note: &Tracked| note.hold == Hold::Released;
        let released = self.notes.iter().filter(|note| is_released(note)).count();
        if self.notes.len() == MOST_NOTES || released > MOST_RELEASED {
            let oldest = self.notes.remove(self.notes.iter().position(is_released).unwrap_or(0));
            if !is_released(&oldest) {
                sink(Note::Release(oldest.id));
            }
        }
    }

    fn control(&mut self, sender: usize, controller: u8, data: u8, sink: Sink) {
        let (channel, down) = (&mut self.channels.each[sender], data >= 64);
        let reached = |note: &Tracked, channels: &Channels| channels.reaches(sender, note.channel);
        match controller {
            6 => self.channels.enter(sender, data),
            64 => channel.sustain = down,
            66 => self.sostenuto(sender, down),
            74 => {
                // 64 is the middle of MIDI's range.
                channel.timbre = f32::from(data) / 128.0;
                self.follow(sender, sink, |note| note.unbent.timbre = f32::from(data) / 128.0);
            }
            98 | 99 => channel.deselect_parameter(),
            100 => channel.parameter[1] = data,
            101 => channel.parameter[0] = data,
            120 => {
                self.choke(sink, reached);
                // Notes that have dropped off the list may still ring.
                if self.notes.is_empty() {
                    sink(Note::ChokeAll);
                }
            }
            121 => {
                self.sostenuto(sender, false);
                self.channels.each[sender] = Channel::AT_REST;
                let Channel { pressure, timbre, .. } = Channel::AT_REST;
                self.follow(sender, sink, |note| {
                    (note.unbent.pressure, note.unbent.timbre) = (pressure, timbre)
                });
                self.follow_wheel(sender, sink);
            }
            // Hosts send "all notes off" when they stop, and no pedal event may ever follow.
            123..=127 => {
                channel.sustain = false;
                self.sostenuto(sender, false);
                self.lift(sink, reached);
            }
            _ => {}
        }
        self.let_go(sink);
    }

    fn sostenuto(&mut self, sender: usize, down: bool) {
        if std::mem::replace(&mut self.channels.each[sender].sostenuto, down) != down {
            for note in
                self.notes.iter_mut().filter(|note| self.channels.reaches(sender, note.channel))
            {
                note.caught = down && note.hold == Hold::Key;
            }
        }
    }

    /// Lifts some keys, and leaves their notes to the pedals.
    fn lift(&mut self, sink: Sink, chosen: impl Fn(&Tracked, &Channels) -> bool) {
        for note in &mut self.notes {
            if note.hold == Hold::Key && chosen(note, &self.channels) {
                note.hold = Hold::Pedal;
            }
        }
        self.let_go(sink);
    }

    /// Releases the notes that nothing holds any more.
    fn let_go(&mut self, sink: Sink) {
        let pedal_down = self.channels.each.iter().any(|channel| channel.sustain);
        if std::mem::replace(&mut self.pedal_down, pedal_down) != pedal_down {
            sink(Note::Pedal(pedal_down));
        }
        // A change of zones can put a caught note out of its pedal's reach.
        let sostenuto = self.channels.each.iter().any(|channel| channel.sostenuto);
        for note in &mut self.notes {
            note.caught &= sostenuto;
            if note.hold == Hold::Pedal && !note.caught && !self.channels.is_sustained(note.channel)
            {
                note.hold = Hold::Released;
                sink(Note::Release(note.id));
            }
        }
    }

    fn choke(&mut self, sink: Sink, chosen: impl Fn(&Tracked, &Channels) -> bool) {
        let choked = self.notes.extract_if(.., |note| chosen(note, &self.channels));
        choked.for_each(|note| sink(Note::Choke(note.id)));
    }

    /// Edits each note, and reports those for which `edit` returns true.
    fn change(&mut self, sink: Sink, edit: impl Fn(&mut Tracked, &Channels) -> bool) {
        for note in &mut self.notes {
            if edit(note, &self.channels) {
                sink(Note::Change(note.id, note.expression(&self.channels)));
            }
        }
    }

    fn shade(&mut self, address: Address, sink: Sink, edit: impl Fn(&mut Tracked)) {
        self.change(sink, |note, _| note.answers_to(address).then(|| edit(note)).is_some());
    }

    /// Edits the notes that a channel's controllers reach.
    fn follow(&mut self, sender: usize, sink: Sink, edit: impl Fn(&mut Tracked)) {
        self.change(sink, |note, channels| {
            // Under MPE a lifted key gives up its channel to the next note.
            let gave_up = note.hold != Hold::Key
                && note.channel == sender
                && channels.master(sender).is_some();
            (channels.reaches(sender, note.channel) && !gave_up).then(|| edit(note)).is_some()
        });
    }

    fn follow_wheel(&mut self, sender: usize, sink: Sink) {
        let bend_st = self.channels.bend_st(sender);
        self.follow(sender, sink, |note| {
            if note.channel == sender {
                note.channel_bend_st = bend_st;
            }
        });
    }
}

/// As `clamp`, but NaN counts as zero.
fn bounded(value: f32, min: f32, max: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(min, max) }
}
