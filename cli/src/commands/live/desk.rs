//! OSC messages on their way from a packet to the audio thread, in bounded memory.

use super::addresses::{Action, Control, Space};
use crate::warn;
use nice_plug::midi::{Channel, Key, VoiceID};
use rosc::{OscMessage, OscPacket, OscTime};
use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};
use windharp_core::notes::KEYS;
use windharp_files::{Error, names};
use windharp_kit::{Command, Event};

/// Actions that wait for their time, and those that wait for the audio thread.
const MOST_WAITING: usize = 4096;
/// Messages that are heeded in one packet.
const MOST_MESSAGES: usize = 1024;
const WARNING_INTERVAL: Duration = Duration::from_secs(1);
/// OSC counts its seconds from 1900.
const SECONDS_BEFORE_1970: u32 = 2_208_988_800;

/// What has been received and not yet handed to the audio thread.
#[derive(Default)]
pub(super) struct Desk {
    pub space: Space,
    /// By time, and then in the order of arrival.
    later: BTreeMap<(Instant, u64), Action>,
    arrivals: u64,
    /// A flood of values for one control is a single entry here.
    values: BTreeMap<Control, f32>,
    /// Controls and events, in the order in which they are to be sent.
    queue: VecDeque<Action>,
    warned_at: Option<Instant>,
}

impl Desk {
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
        match time {
            Some(time) => _ = self.postpone(action, time),
            None => self.enqueue(action),
        }
    }

    /// Tells whether there was room.
    fn postpone(&mut self, action: Action, time: Instant) -> bool {
        if self.later.len() >= room_for(action) {
            self.complain("too many messages are waiting for their time");
            return false;
        }
        self.arrivals += 1;
        self.later.insert((time, self.arrivals), action);
        true
    }

    fn enqueue(&mut self, action: Action) {
        // Values are bounded by the patch's addresses, and leave the room to notes and triggers.
        let events = self.queue.len() - self.values.len();
        match action {
            Action::Set(control, value) => {
                if self.values.insert(control, value).is_none() {
                    self.queue.push_back(action);
                }
            }
            _ if events >= room_for(action) => {
                if is_ending(action) {
                    self.queue.retain(|waiting| !matches!(waiting, Action::Note(..)));
                    self.end_every_note();
                }
                self.complain("notes and triggers are arriving faster than they can be played");
            }
            Action::AllNotesOff => self.end_every_note(),
            Action::Note(key, velocity, Some(length)) if velocity > 0.0 => {
                // A note whose ending has no room would never stop.
                if self.postpone(Action::Note(key, 0.0, None), Instant::now() + length) {
                    self.queue.push_back(action);
                }
            }
            Action::Note(..) | Action::Trigger(..) => self.queue.push_back(action),
        }
    }

    fn end_every_note(&mut self) {
        self.queue.extend((0..KEYS as u8).map(|key| Action::Note(key, 0.0, None)));
    }

    pub fn deliver(&mut self, now: Instant, send: impl Fn(Command) -> bool) {
        while let Some(due) = self.later.first_entry().filter(|first| first.key().0 <= now) {
            let action = due.remove();
            self.enqueue(action);
        }
        while let Some(&action) = self.queue.front() {
            if !self.command(action).is_none_or(&send) {
                return;
            }
            if let Some(Action::Set(control, _)) = self.queue.pop_front() {
                self.values.remove(&control);
            }
        }
    }

    /// A value is the latest for its control, whatever it was when it joined the queue.
    fn command(&self, action: Action) -> Option<Command> {
        let (timing, voice_id, channel) = (0, VoiceID::Wildcard, Channel::Number(0));
        Some(match action {
            Action::Set(control @ Control::Port(key), _) => {
                Command::Message(key, self.values[&control])
            }
            Action::Set(control @ Control::Param(index), _) => {
                Command::Set(index, self.values[&control])
            }
            Action::Trigger(key, value) => Command::Message(key, value),
            Action::Note(key, velocity, _) => {
                let key = Key::Number(key);
                Command::Play(match velocity {
                    0.0 => Event::NoteOff { timing, voice_id, channel, key, velocity: 0.5 },
                    _ => Event::NoteOn { timing, voice_id, channel, key, velocity },
                })
            }
            Action::AllNotesOff => return None,
        })
    }

    fn complain(&mut self, cause: &str) {
        if self.warned_at.is_none_or(|then| then.elapsed() > WARNING_INTERVAL) {
            self.warned_at = Some(Instant::now());
            warn(Error::new(format!("OSC: {cause}")));
        }
    }
}

fn is_ending(action: Action) -> bool {
    matches!(action, Action::Note(_, 0.0, _) | Action::AllNotesOff)
}

/// Endings are let in for longer than anything else, so that a flood leaves no note stuck.
fn room_for(action: Action) -> usize {
    if is_ending(action) { 2 * MOST_WAITING } else { MOST_WAITING }
}

/// None for a time that has come, as "immediately" always has.
fn instant_of(time: OscTime) -> Option<Instant> {
    let nanoseconds = ((u64::from(time.fractional) * 1_000_000_000) >> 32) as u32;
    let since_1970 =
        Duration::new(time.seconds.checked_sub(SECONDS_BEFORE_1970)?.into(), nanoseconds);
    Instant::now().checked_add((UNIX_EPOCH + since_1970).duration_since(SystemTime::now()).ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rosc::{OscBundle, OscType};
    use std::cell::RefCell;
    use windharp_core::patch::key_of;
    use windharp_core::random::Random;
    use windharp_kit::Listed;

    fn desk() -> Desk {
        let (_, plan) = windharp_patch::plan(
            "new sine Bank freq=[1 2 3]\nnew line l\nnew param p max=9",
            48_000.0,
        )
        .unwrap();
        Desk { space: Space::new(windharp_patch::PatchSynth::PLUGIN, &plan), ..Desk::default() }
    }

    fn message(address: &str, values: &[f32]) -> OscPacket {
        OscPacket::Message(OscMessage {
            addr: address.into(),
            args: values.iter().map(|value| OscType::Float(*value)).collect(),
        })
    }

    fn receive(desk: &mut Desk, packet: OscPacket) {
        desk.read(&rosc::encoder::encode(&packet).unwrap());
    }

    fn sent(desk: &mut Desk, after_s: u64) -> Vec<Command> {
        let commands = RefCell::new(Vec::new());
        desk.deliver(Instant::now() + Duration::from_secs(after_s), |command| {
            (commands.borrow_mut().push(command), true).1
        });
        commands.take()
    }

    #[track_caller]
    fn assert_sent(desk: &mut Desk, after_s: u64, wanted: &[(&str, f32)]) {
        let wanted: Vec<_> =
            wanted.iter().map(|(path, value)| Command::Message(key_of(path), *value)).collect();
        assert_eq!(format!("{:?}", sent(desk, after_s)), format!("{wanted:?}"));
    }

    #[test]
    fn addresses_reach_lanes_by_pattern_and_by_group_within_their_ranges() {
        let mut desk = desk();
        receive(&mut desk, message("/BANK/[13]/freq", &[5.0]));
        assert_sent(&mut desk, 0, &[("/bank/1/freq", 5.0), ("/bank/3/freq", 5.0)]);
        receive(&mut desk, message("/bank/freq", &[7.0, 8.0]));
        assert_sent(
            &mut desk,
            0,
            &[("/bank/1/freq", 7.0), ("/bank/2/freq", 8.0), ("/bank/3/freq", 7.0)],
        );
        for packet in [
            message("/p", &[50.0]),
            message("/p", &[f32::NAN]),
            message("/l/trigger", &[]),
            message("/l/trigger", &[]),
        ] {
            receive(&mut desk, packet);
        }
        assert_sent(&mut desk, 0, &[("/p", 9.0), ("/l/trigger", 1.0), ("/l/trigger", 1.0)]);
    }

    #[test]
    fn a_bundle_waits_for_its_time_and_a_note_ends_by_itself() {
        let mut desk = desk();
        let timetag = (SystemTime::now() + Duration::from_secs(60)).try_into().unwrap();
        let later = OscPacket::Bundle(OscBundle { timetag, content: vec![message("/p", &[2.0])] });
        receive(
            &mut desk,
            OscPacket::Bundle(OscBundle {
                timetag: (0, 1).into(),
                content: vec![later, message("/p", &[1.0])],
            }),
        );
        assert_sent(&mut desk, 0, &[("/p", 1.0)]);
        assert_sent(&mut desk, 61, &[("/p", 2.0)]);
        receive(&mut desk, message("/note", &[60.0, 0.5, 30.0]));
        assert!(matches!(
            sent(&mut desk, 0)[..],
            [Command::Play(Event::NoteOn { velocity: 0.5, .. })]
        ));
        assert!(matches!(sent(&mut desk, 31)[..], [Command::Play(Event::NoteOff { .. })]));
    }

    #[test]
    fn a_flood_takes_bounded_memory_keeps_the_last_value_and_leaves_no_note_stuck() {
        let mut desk = desk();
        for step in 0..30_000 {
            receive(&mut desk, message("/p", &[step as f32 / 1e4]));
            receive(&mut desk, message("/note", &[(step % 128) as f32, 1.0]));
            receive(&mut desk, message("/note", &[(step % 128) as f32, 0.0]));
            desk.deliver(Instant::now(), |_| false);
            assert!(desk.queue.len() <= 2 * MOST_WAITING + KEYS);
        }
        let commands = sent(&mut desk, 0);
        assert!(matches!(commands[0], Command::Message(_, 2.9999)));
        assert!(matches!(commands[commands.len() - 1], Command::Play(Event::NoteOff { .. })));
    }

    #[test]
    fn notes_pass_however_many_values_are_waiting() {
        let voices = "define v\nnew sine o freq=[1 2 3 4 5 6 7 8 9 10 11 12]\nend\ncopy v many 256";
        let (_, plan) = windharp_patch::plan(voices, 48_000.0).unwrap();
        let space = Space::new(windharp_patch::PatchSynth::PLUGIN, &plan);
        let mut desk = Desk { space, ..Desk::default() };
        receive(&mut desk, message("/many/o/*", &[0.5]));
        assert!(desk.queue.len() > 2 * MOST_WAITING);
        receive(&mut desk, message("/note", &[60.0, 1.0]));
        receive(&mut desk, message("/note", &[60.0, 0.0]));
        assert!(matches!(
            sent(&mut desk, 0)[..],
            [.., Command::Play(Event::NoteOn { .. }), Command::Play(Event::NoteOff { .. })]
        ));
    }

    #[test]
    fn a_timed_note_starts_only_if_it_can_end() {
        let (mut desk, mut started) = (desk(), 0);
        for _ in 0..3 * MOST_WAITING {
            receive(&mut desk, message("/note", &[60.0, 1.0, 1000.0]));
            started += sent(&mut desk, 0).len();
        }
        assert_eq!((started, sent(&mut desk, 1001).len()), (2 * MOST_WAITING, 2 * MOST_WAITING));
    }

    #[test]
    fn damaged_packets_never_give_a_value_out_of_range() {
        let (mut desk, mut random) = (desk(), Random::new(1));
        let bundle = OscBundle {
            timetag: (0, 1).into(),
            content: vec![message("/p", &[1.0]), message("/{note,p}", &[6.0, 1.0, 1.0])],
        };
        let clean = rosc::encoder::encode(&OscPacket::Bundle(bundle)).unwrap();
        for _ in 0..20_000 {
            let mut packet = clean
                [..clean.len() - random.bits() as usize % 2 * (random.bits() as usize % 60)]
                .to_vec();
            let at = random.bits() as usize % packet.len();
            packet[at] = random.bits() as u8;
            desk.read(&packet);
            for command in sent(&mut desk, 0) {
                assert!(
                    !matches!(command, Command::Message(key, value) if key == key_of("/p") && !(-1e9..=9.0).contains(&value))
                );
            }
        }
    }
}
