//! What each OSC address means.

use super::pattern;
use anyhow::Result;
use rosc::{OscMessage, OscType};
use std::collections::BTreeMap;
use std::io::Write;
use std::time::Duration;
use windharp_core::patch::{Plan, Role};
use windharp_kit::{Notes, Plugin};

/// Longer than any address, and short enough that matching is always quick.
const LONGEST_PATTERN: usize = 256;
const LONGEST_NOTE_S: f32 = 3600.0;

/// What a value is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Control {
    /// The key of a port of the patch.
    Port(u64),
    /// The index of a parameter of the plugin.
    Param(usize),
}

/// What a message asks for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Action {
    /// Only the latest value matters.
    Set(Control, f32),
    /// Each one matters.
    Trigger(u64, f32),
    /// A key, a velocity, and how long it is held if it ends by itself. A velocity of 0 ends it.
    Note(u8, f32, Option<Duration>),
    AllNotesOff,
}

#[derive(Clone, Copy)]
enum Target {
    Value(Control, [f32; 2]),
    Trigger(u64),
    Note,
    AllNotesOff,
}

struct Entry {
    /// A port's lanes, copies and voices share the address that leaves their numbers out.
    targets: Vec<Target>,
    help: String,
}

/// Every address, in lower case.
#[derive(Default)]
pub(crate) struct Space(BTreeMap<String, Entry>);

impl Space {
    pub fn new(plugin: &Plugin, plan: &Plan) -> Self {
        let mut entries: BTreeMap<String, Entry> = BTreeMap::new();
        for address in &plan.addresses {
            let (path, port) = (address.path.to_lowercase(), address.port);
            let target = match port.role {
                Role::Trigger => Target::Trigger(address.key()),
                _ => Target::Value(Control::Port(address.key()), port.range),
            };
            let shared = without_numbers(&path);
            for path in (shared != path).then_some(shared).into_iter().chain([path]) {
                let entry = entries.entry(path).or_insert_with(|| {
                    let (takes, now) = (port.takes(), port.number_text(address.value));
                    let help = format!("{takes}, now {now}. {}", port.help);
                    Entry { targets: Vec::new(), help }
                });
                entry.targets.push(target);
            }
        }
        let params = plugin.params.iter().enumerate().map(|(index, param)| {
            (
                param.id,
                Target::Value(Control::Param(index), param.scale.range().into()),
                param.range_text(),
            )
        });
        let notes = [
            (
                "note",
                Target::Note,
                "KEY VELOCITY [SECONDS]. A velocity of 0 ends the note".to_owned(),
            ),
            ("panic", Target::AllNotesOff, "Ends every note".to_owned()),
        ];
        for (name, target, help) in
            params.chain(notes.into_iter().filter(|_| plugin.notes != Notes::Ignored))
        {
            entries.entry(format!("/{name}")).or_insert(Entry { targets: vec![target], help });
        }
        Self(entries)
    }

    pub fn print(&self) -> Result<()> {
        let width = self.0.keys().map(String::len).max().unwrap_or(0);
        let mut out = crate::console::Out::default();
        Ok(self
            .0
            .iter()
            .try_for_each(|(path, entry)| writeln!(out, "{path:width$}  {}", entry.help))?)
    }

    /// What a message asks for, or why it asks for nothing.
    pub(super) fn actions(&self, message: &OscMessage) -> Result<Vec<Action>, &'static str> {
        let (path, mut actions) = (message.addr.to_lowercase(), Vec::new());
        let is_pattern = (path.contains(['*', '?', '[', '{']) || path.contains("//"))
            && path.len() <= LONGEST_PATTERN;
        let entries: Vec<&Entry> = match is_pattern {
            true => self
                .0
                .iter()
                .filter(|entry| pattern::matches(&path, entry.0))
                .map(|entry| entry.1)
                .collect(),
            false => self.0.get(&path).into_iter().collect(),
        };
        let numbers: Option<Vec<f32>> = message.args.iter().map(number).collect();
        let numbers = numbers.ok_or("its values must be finite numbers")?;
        for (lane, target) in entries.iter().flat_map(|entry| entry.targets.iter().enumerate()) {
            let value = numbers.get(lane % numbers.len().max(1)).copied();
            actions.push(match (*target, &numbers[..]) {
                (Target::Value(control, [low, high]), _) => {
                    Action::Set(control, value.ok_or("it needs a value")?.clamp(low, high))
                }
                (Target::Trigger(key), _) => Action::Trigger(key, value.unwrap_or(1.0)),
                // A pattern such as /* is meant for values.
                (Target::Note | Target::AllNotesOff, _) if is_pattern => continue,
                (Target::Note, &[key @ 0.0..=127.0, velocity, ref rest @ ..]) => {
                    let is_midi = velocity > 1.0
                        || matches!(message.args[1], OscType::Int(_) | OscType::Long(_));
                    let length = rest
                        .first()
                        .map(|time_s| Duration::from_secs_f32(time_s.clamp(0.0, LONGEST_NOTE_S)));
                    Action::Note(
                        key.round() as u8,
                        (velocity / if is_midi { 127.0 } else { 1.0 }).clamp(0.0, 1.0),
                        length,
                    )
                }
                (Target::Note, _) => return Err("it needs a key from 0 to 127, and a velocity"),
                (Target::AllNotesOff, _) => Action::AllNotesOff,
            });
        }
        if actions.is_empty() {
            Err("there is no such address; --list-osc prints them")
        } else {
            Ok(actions)
        }
    }
}

fn without_numbers(path: &str) -> String {
    path.split('/').filter(|part| part.parse::<usize>().is_err()).collect::<Vec<_>>().join("/")
}

fn number(argument: &OscType) -> Option<f32> {
    let number = match *argument {
        OscType::Float(number) => number,
        OscType::Double(number) => number as f32,
        OscType::Int(number) => number as f32,
        OscType::Long(number) => number as f32,
        OscType::Bool(is_on) => is_on.into(),
        // OSC 1.1 calls this an impulse.
        OscType::Inf => 1.0,
        _ => return None,
    };
    number.is_finite().then_some(number)
}
