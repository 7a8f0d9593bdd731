//! OSC messages on their way from a packet to the audio thread, in bounded memory.

use super::addresses::{Action, Control, Space};
use crate::warn;
use nice_plug::midi::{Channel, Key, VoiceID};
use rosc::{OscMessage, OscPacket, OscTime};
use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};
use windharp_core::notes::KEYS;
use windharp_files::{Error, names};
use windharp_kit::{ALL_NOTES_OFF, Command, Event};

/// Actions that wait for their time, and those that wait for the audio thread.
const MOST_WAITING: usize = 4096;
/// Messages that are heeded in one packet.
const MOST_MESSAGES: usize = 1024;
const WARNING_INTERVAL: Duration = Duration::from_secs(1);
/// OSC counts its seconds from 1900.
const SECONDS_BEFORE_1970: u32 = 2_208_988_800;

/// What waits for its time.
#[derive(Clone, Copy)]
enum Planned {
    Action(Action),
    /// The end of the timed note with this id.
    End(i32),
}

/// What waits for the audio thread.
#[derive(Clone, Copy)]
enum Queued {
    /// The latest value for a control, whatever it was when it joined the queue.
    Value(Control),
    Command(Command),
}

/// What has been received and not yet handed to the audio thread.
#[derive(Default)]
pub(super) struct Scheduler {
    pub space: Space,
    /// By time, and then in the order of arrival.
    later: BTreeMap<(Instant, u64), Planned>,
    arrivals: u64,
    /// A flood of values for one control is a single entry here.
    values: BTreeMap<Control, f32>,
    /// Controls and events, in the order in which they are to be sent.
    queue: VecDeque<Queued>,
    /// A bit for each key that a note with no length holds. Such a note has its key for an id.
    held_keys: u128,
    /// Timed notes count their ids on from those.
    timed_notes: u32,
    warned_at: Option<Instant>,
}

impl Scheduler {
    pub fn read(&mut self, packet: &[u8]) {
        let Ok((_, packet)) = rosc::decoder::decode_udp(packet) else {
            return self.complain("a packet that is not OSC was ignored");
        };
        let (mut unread, mut messages) = (vec![(packet, None)], 0);
        while let Some((packet, time)) = unread.pop() {
            match packet {
                OscPacket::Bundle(bundle) => {
                    let time = time.max(instant_of(bundle.timetag));
                    unread.extend(bundle.content.into_iter().rev().map(|inner| (inner, time)));
                }
                OscPacket::Message(_) if messages == MOST_MESSAGES => {
                    return self
                        .complain(&format!("a bundle was cut short at {MOST_MESSAGES} messages"));
                }
                OscPacket::Message(message) => {
                    self.take(&message, time);
                    messages += 1;
                }
            }
        }
    }

    fn take(&mut self, message: &OscMessage, time: Option<Instant>) {
        match self.space.actions(message) {
            Ok(actions) => actions.into_iter().for_each(|action| self.plan(action, time)),
            Err(cause) => self.complain(&format!("{}: {cause}", names::excerpt(&message.addr))),
        }
    }

    fn plan(&mut self, action: Action, time: Option<Instant>) {
        self.arrivals += 1;
        match time {
            Some(time) => _ = self.postpone(Planned::Action(action), time),
            None => self.enqueue(Planned::Action(action), (Instant::now(), self.arrivals)),
        }
    }

    /// Tells whether there was room.
    fn postpone(&mut self, planned: Planned, time: Instant) -> bool {
        if self.later.len() >= planned.room() {
            self.complain("too many messages are waiting for their time");
            return false;
        }
        self.arrivals += 1;
        self.later.insert((time, self.arrivals), planned);
        true
    }

    fn enqueue(&mut self, planned: Planned, (time, arrival): (Instant, u64)) {
        if let Planned::Action(Action::AllNotesOff) = planned {
            // Notes that were sent after a time-tagged panic are meant to follow it.
            self.later.retain(|(_, other), waiting| match waiting {
                Planned::Action(Action::Note(..)) => *other > arrival,
                Planned::Action(_) => true,
                Planned::End(_) => false,
            });
        }
        // Values are bounded by the patch's addresses, and leave the room to notes and triggers.
        let events = self.queue.len() - self.values.len();
        match planned {
            Planned::Action(Action::Set(control, value)) => {
                if self.values.insert(control, value).is_none() {
                    self.queue.push_back(Queued::Value(control));
                }
            }
            _ if events >= planned.room() => {
                if planned.is_ending() {
                    self.queue
                        .retain(|waiting| !matches!(waiting, Queued::Command(Command::Play(_))));
                    self.end_every_note();
                }
                self.complain("notes and triggers are arriving faster than they can be played");
            }
            Planned::Action(Action::Trigger(key, value)) => {
                self.queue.push_back(Queued::Command(Command::Message(key, value)));
            }
            Planned::Action(Action::AllNotesOff) => self.end_every_note(),
            Planned::Action(Action::Note(key, 0.0, _)) => {
                self.held_keys &= !(1 << key);
                self.end(VoiceID::Wildcard, Key::Number(key));
            }
            Planned::Action(Action::Note(key, velocity, length)) => {
                self.start(key, velocity, length.map(|length| time + length));
            }
            Planned::End(id) => self.end(VoiceID::ID(id), Key::Wildcard),
        }
    }

    fn start(&mut self, key: u8, velocity: f32, ends_at: Option<Instant>) {
        let id = if let Some(time) = ends_at {
            self.timed_notes = (self.timed_notes + 1) % (1 << 30);
            let id = KEYS as i32 + self.timed_notes as i32;
            // A note whose ending has no room would never stop.
            if !self.postpone(Planned::End(id), time) {
                return;
            }
            id
        } else {
            // Its ending may have been lost on the way, or may never be sent.
            if self.held_keys >> key & 1 == 1 {
                self.end(VoiceID::ID(key.into()), Key::Wildcard);
            }
            self.held_keys |= 1 << key;
            key.into()
        };
        let (voice_id, channel, key) = (VoiceID::ID(id), Channel::Number(0), Key::Number(key));
        self.play(Event::NoteOn { timing: 0, voice_id, channel, key, velocity });
    }

    fn end(&mut self, voice_id: VoiceID, key: Key) {
        let channel = Channel::Wildcard;
        self.play(Event::NoteOff { timing: 0, voice_id, channel, key, velocity: 0.5 });
    }

    /// Those that a pedal holds, too.
    fn end_every_note(&mut self) {
        self.held_keys = 0;
        for event in ALL_NOTES_OFF.iter().flat_map(|message| Event::from_midi(0, message)) {
            self.play(event);
        }
    }

    fn play(&mut self, event: Event) {
        self.queue.push_back(Queued::Command(Command::Play(event)));
    }

    pub fn deliver(&mut self, now: Instant, send: impl Fn(Command) -> bool) {
        while let Some(due) = self.later.first_entry().filter(|first| first.key().0 <= now) {
            let (when, planned) = due.remove_entry();
            self.enqueue(planned, when);
        }
        while self.queue.front().is_some_and(|next| send(self.command(*next))) {
            if let Some(Queued::Value(control)) = self.queue.pop_front() {
                self.values.remove(&control);
            }
        }
    }

    fn command(&self, queued: Queued) -> Command {
        match queued {
            Queued::Value(control @ Control::Port(key)) => {
                Command::Message(key, self.values[&control])
            }
            Queued::Value(control @ Control::Param(index)) => {
                Command::Set(index, self.values[&control])
            }
            Queued::Command(command) => command,
        }
    }

    fn complain(&mut self, cause: &str) {
        if self.warned_at.is_none_or(|then| then.elapsed() > WARNING_INTERVAL) {
            self.warned_at = Some(Instant::now());
            warn(Error::new(format!("OSC: {cause}")));
        }
    }
}

impl Planned {
    fn is_ending(self) -> bool {
        matches!(self, Self::End(_) | Self::Action(Action::Note(_, 0.0, _) | Action::AllNotesOff))
    }

    /// Endings are let in for longer than anything else, so that a flood leaves no note stuck.
    fn room(self) -> usize {
        if self.is_ending() { 2 * MOST_WAITING } else { MOST_WAITING }
    }
}

/// None for a time that has come, as "immediately" always has.
fn instant_of(time: OscTime) -> Option<Instant> {
    let nanoseconds = ((u64::from(time.fractional) * 1_000_000_000) >> 32) as u32;
    let since_1970 =
        Duration::new(time.seconds.checked_sub(SECONDS_BEFORE_1970)?.into(), nanoseconds);
    Instant::now().checked_add((UNIX_EPOCH + since_1970).duration_since(SystemTime::now()).ok()?)
}

#[cfg(test)]
mod tests;
