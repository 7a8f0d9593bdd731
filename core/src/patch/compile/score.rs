//! A patch's cues, worked out for a plan.

use super::netlist::Constant;
use super::{Address, Plan};
use crate::notes::{self, Event};
use crate::patch::Graph;
use crate::patch::fault::{Fault, Place, Result, fail};
use crate::patch::language::{Cue, CueKind, unit_of};
use crate::patch::limits::MOST_EVENTS;
use crate::patch::table::{Kind, PRESET_PORT, same_name};
use std::collections::HashMap;
use std::sync::Arc;

/// Reads the MIDI file of a name into what happens in it, each at its time in seconds.
pub type FindSong<'a> = &'a dyn Fn(&str) -> crate::Result<Vec<(f64, Happening)>>;

/// Something in a MIDI file.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Happening {
    /// A key, a pedal or a controller moves.
    Play(Event),
    /// The tempo changes, in quarter notes a minute.
    Tempo(f32),
}

/// A knob's way along a straight line. A setting is one of no frames.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ramp {
    pub key: u64,
    pub from: f32,
    pub to: f32,
    pub frames: u32,
}

impl Ramp {
    pub fn value_after(&self, frames: i64) -> f32 {
        let share = frames as f32 / self.frames as f32;
        if frames < self.frames.into() {
            self.from + (self.to - self.from) * share
        } else {
            self.to
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Entry {
    Song(Happening),
    Ramp(Ramp),
}

/// All that a patch's `at` commands do.
#[derive(Clone, Debug, Default)]
pub struct Score {
    /// Each with its frame, in order.
    pub(crate) entries: Vec<(i64, Entry)>,
    frames: u64,
    /// Where it leaves each knob that it turns.
    last_values: HashMap<u64, f32>,
}

impl Score {
    /// When its last note or ramp ends.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// Whether it does nothing.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Whether it plays any note.
    pub fn has_notes(&self) -> bool {
        self.entries.iter().any(|it| matches!(it.1, Entry::Song(Happening::Play(Event::On { .. }))))
    }

    pub(super) fn last_value(&self, knob: &Constant) -> f32 {
        self.last_values.get(&knob.key).copied().unwrap_or(knob.value)
    }

    /// Puts the entries in order, and starts each ramp where the one before has led.
    fn new(mut entries: Vec<(i64, Entry)>) -> Self {
        entries.sort_by_key(|(frame, _)| *frame);
        let (mut latest, mut end) = (HashMap::<u64, (i64, Ramp)>::new(), 0);
        for (frame, entry) in &mut entries {
            end = end.max(*frame);
            if let Entry::Ramp(ramp) = entry {
                if let Some((since, before)) = latest.get(&ramp.key) {
                    ramp.from = before.value_after(*frame - since);
                }
                latest.insert(ramp.key, (*frame, *ramp));
                end = end.max(*frame + i64::from(ramp.frames));
            }
        }
        let last_values = latest.into_iter().map(|(key, (_, ramp))| (key, ramp.to)).collect();
        Self { entries, frames: end as u64, last_values }
    }
}

impl Plan {
    /// The score that its program plays. It is empty until [`Self::add_score`].
    pub fn score(&self) -> &Score {
        &self.score
    }

    /// Works out the `at` commands of the graph that this is the plan of, or refuses them.
    pub fn add_score(&mut self, graph: &Graph, find_song: FindSong) -> Result<()> {
        let (main, rate_hz) = (&graph.scopes[0], f64::from(self.environment.rate_hz));
        let frames = |time_s: f64| (time_s * rate_hz).round() as i64;
        let mut by_unit: HashMap<String, Vec<&Address>> = HashMap::new();
        for address in self.addresses.iter().filter(|_| !main.cues.is_empty()) {
            by_unit.entry(unit_of(&address.path).to_lowercase()).or_default().push(address);
        }
        let (mut entries, mut found) = (Vec::new(), HashMap::new());
        for (Cue { time_s, kind, place }, number) in main.cues.iter().zip(0..) {
            let start_s = as_written(*time_s);
            let mut add = |after_s: f64, entry| entries.push((frames(start_s + after_s), entry));
            match kind {
                &CueKind::Notes { ref keys, length_s, velocity, channel } => {
                    let (host_id, play) = (Some(number), |it| Entry::Song(Happening::Play(it)));
                    for &key in keys {
                        let address = notes::Address { host_id, channel: None, key: Some(key) };
                        add(0.0, play(Event::On { host_id, channel, key, velocity }));
                        add(as_written(length_s), play(Event::Off(address)));
                    }
                }
                CueKind::Ramp { path, value, time_s } => {
                    if !found.contains_key(path) {
                        let own = by_unit.get(&unit_of(path).to_lowercase());
                        let own = own.into_iter().flatten().copied();
                        let is_left_out =
                            main.node(unit_of(path)).is_some_and(|it| it.is_left_out());
                        let named =
                            if is_left_out { Ok(Vec::new()) } else { named(own, path, *place) };
                        found.insert(path, named?);
                    }
                    let frames = frames(as_written(*time_s)).min(i32::MAX.into()) as u32;
                    for address in &found[path] {
                        let to = address.parse(value).map_err(|cause| Fault::new(*place, cause))?;
                        let (key, from) = (address.key(), address.value);
                        add(0.0, Entry::Ramp(Ramp { key, from, to, frames }));
                    }
                }
                CueKind::Midi(name) => {
                    let song =
                        find_song(name).map_err(|error| Fault::new(*place, error.to_string()))?;
                    song.into_iter().for_each(|(after_s, it)| add(after_s, Entry::Song(it)));
                }
            }
            if entries.len() > MOST_EVENTS {
                fail!(*place, "this is past the limit of {MOST_EVENTS} events in a score");
            }
        }
        self.score = Arc::new(Score::new(entries));
        let is_engine = |kind: &Kind| kind.ports.iter().any(|port| port.name == PRESET_PORT);
        let is_heard = self.parts.iter().any(|it| it.kind.name == "note" || is_engine(it.kind));
        let first = main.cues.iter().find(|cue| matches!(cue.kind, CueKind::Notes { .. }));
        if let Some(cue) = first.filter(|_| !is_heard) {
            let cause = "no unit hears notes; link a `note`, or add an engine such as `pluck`";
            self.notices.push(Fault::new(cue.place, cause));
        }
        Ok(())
    }

    /// The addresses that a path names. One that leaves out a lane, a copy or a voice means them all.
    pub fn addresses_at(&self, path: &str) -> Result<Vec<&Address>> {
        named(self.addresses.iter(), path, Place::default())
    }
}

/// The decimal that was typed. After a few minutes, its nearest `f32` is several samples away.
fn as_written(time_s: f32) -> f64 {
    time_s.to_string().parse().unwrap_or(time_s.into())
}

fn named<'a>(
    addresses: impl Iterator<Item = &'a Address> + Clone,
    path: &str,
    place: Place,
) -> Result<Vec<&'a Address>> {
    let typed: Vec<&str> = path.trim_start_matches('/').split(['.', '/']).collect();
    let is_meant = |address: &&Address| {
        let mut typed = typed.iter().peekable();
        let mut parts = address.path[1..].split('/').peekable();
        while let Some(part) = parts.next() {
            let is_last = parts.peek().is_none();
            let is_port =
                |word: &str| is_last && address.port.spelling(word).is_some_and(|it| it == part);
            let is_named = typed.next_if(|word| same_name(word, part) || is_port(word)).is_some();
            if !is_named && part.parse::<usize>().is_err() && part != "value" {
                return false;
            }
        }
        // The port of a `param` is left out of its address.
        typed.all(|word| same_name(word, "value") && address.port.name == "value")
    };
    let found: Vec<&Address> = addresses.clone().filter(is_meant).collect();
    if found.is_empty() {
        let names = addresses.map(|address| &address.path[1..]);
        return Err(Fault::unknown(place, "parameter without a link", &typed.join("/"), names));
    }
    Ok(found)
}
