//! A plain model of which notes should sound, and random playing to hold against it.

use crate::*;
use windharp_core::random::Random;

#[derive(Clone, Copy, Debug)]
pub struct Played {
    /// Counts the note-ons, from 0.
    pub number: usize,
    pub channel: u8,
    pub key: u8,
    velocity: f32,
    is_down: bool,
    /// The channels whose sostenuto pedals hold it.
    caught: [bool; 16],
    pub has_voice: bool,
}

#[derive(Default)]
pub struct Model {
    /// Channel 0 then acts on all.
    pub mpe: bool,
    pub voices: usize,
    /// The notes that a key or a pedal holds, oldest first.
    pub held: Vec<Played>,
    pub note_ons: usize,
    sustain: [bool; 16],
    sostenuto: [bool; 16],
}

impl Model {
    pub fn new(mpe: bool, voices: usize) -> Self {
        Self { mpe, voices, ..Self::default() }
    }

    pub fn play(&mut self, event: Event) {
        match event {
            Event::On { channel, key, velocity, .. } => self.press(channel, key, velocity),
            Event::Off(Address { channel: Some(channel), key: Some(key), .. }) => {
                let is_own =
                    |it: &&mut Played| it.is_down && (it.channel, it.key) == (channel, key);
                self.held.iter_mut().find(is_own).into_iter().for_each(|it| it.is_down = false);
            }
            Event::Control(sender, number, value) => {
                self.control(sender.into(), number, value >= 64)
            }
            _ => {}
        }
        self.held.retain(|note| {
            let sustained = self.sustain[usize::from(note.channel)] || self.mpe && self.sustain[0];
            note.is_down || sustained || note.caught.contains(&true)
        });
        if self.voices == 1 {
            let lead = (self.held.iter().rposition(|note| note.is_down))
                .or(self.held.iter().position(|note| note.has_voice))
                .or(self.held.len().checked_sub(1));
            self.held
                .iter_mut()
                .enumerate()
                .for_each(|(at, note)| note.has_voice = Some(at) == lead);
        }
    }

    /// The keys of the held notes that have a voice, lowest first.
    pub fn sounding(&self) -> Vec<u8> {
        sorted(self.held.iter().filter(|note| note.has_voice).map(|note| note.key))
    }

    fn press(&mut self, channel: u8, key: u8, velocity: f32) {
        let is_same = |note: &Played| (note.channel, note.key) == (channel, key);
        let caught =
            std::array::from_fn(|by| self.held.iter().any(|it| is_same(it) && it.caught[by]));
        self.held.retain(|it| !is_same(it) || it.is_down || velocity < 0.8 * it.velocity);
        let voiced = Vec::from_iter(self.held.iter_mut().filter(|note| note.has_voice));
        if voiced.len() == self.voices {
            voiced.into_iter().min_by_key(|note| note.is_down).unwrap().has_voice = false;
        }
        let (number, is_down, has_voice) = (self.note_ons, true, true);
        self.held.push(Played { number, channel, key, velocity, is_down, caught, has_voice });
        self.note_ons += 1;
    }

    fn control(&mut self, sender: usize, number: u8, down: bool) {
        let mpe = self.mpe;
        let reaches = |channel: usize| channel == sender || mpe && sender == 0;
        let reached = self.held.iter_mut().filter(|note| reaches(note.channel.into()));
        match number {
            64 => self.sustain[sender] = down,
            66 if down != self.sostenuto[sender] => {
                self.sostenuto[sender] = down;
                reached.for_each(|note| note.caught[sender] = down && note.is_down);
            }
            120 => self.held.retain(|note| !reaches(note.channel.into())),
            121 | 123 => {
                reached.for_each(|note| note.is_down &= number == 121);
                for channel in (0..16).filter(|channel| reaches(*channel)) {
                    self.control(channel, 64, false);
                    self.control(channel, 66, false);
                }
            }
            _ => {}
        }
    }
}

pub fn sorted(keys: impl Iterator<Item = u8>) -> Vec<u8> {
    let mut keys = Vec::from_iter(keys);
    keys.sort_unstable();
    keys
}

/// The keys that random playing uses: few, so that they meet.
pub const LOWEST: u8 = 57;
const COUNT: u32 = 5;

/// Any event of keys and pedals. Controller 120 comes only if `chokes`.
pub fn any_event(random: &mut Random, model: &Model, chokes: bool) -> Event {
    let mut below = |count: u32| ((random.bits() >> 8) % count) as u8;
    let (channel, key) = ([0, 0, 1, 9, 15][usize::from(below(5))], LOWEST + below(COUNT));
    let down = Vec::from_iter(model.held.iter().filter(|note| note.is_down));
    match below(40) {
        0..14 => struck(channel, key, [0.2, 0.9, 1.0][usize::from(below(3))]),
        14..28 if !down.is_empty() => {
            let note = down[usize::from(below(down.len() as u32))];
            off(note.channel, note.key)
        }
        14..30 => off(channel, key),
        30..35 => cc(channel, 64, 127 * below(2)),
        35..38 => cc(channel, 66, 127 * below(2)),
        38 if chokes => cc(channel, 120, 0),
        _ => cc(channel, [1, 121, 123][usize::from(below(3))], 0),
    }
}
