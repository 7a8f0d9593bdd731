//! The system's MIDI ports, as they come and go.

use midir::{MidiInput, MidiInputConnection};
use rtrb::Producer;
use std::sync::{Arc, Mutex, PoisonError};
use windharp_kit::{ALL_NOTES_OFF, Event};

const CLIENT: &str = "Windharp";

/// The ports' threads take turns at one queue. The audio thread has its other end, and no lock.
#[derive(Clone, Default)]
pub(super) struct Queue(Arc<Mutex<Option<Producer<Event>>>>);

impl Queue {
    pub fn send(&self, bytes: &[u8]) {
        let mut queue = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let (Some(queue), Ok(event)) = (&mut *queue, Event::from_midi(0, bytes)) {
            _ = queue.push(event);
        }
    }

    /// A keyboard that is unplugged never lets go of its keys.
    pub fn end_notes(&self) {
        ALL_NOTES_OFF.iter().for_each(|message| self.send(message));
    }
}

pub(super) struct Keyboards {
    /// None on a system that has no MIDI.
    lister: Option<MidiInput>,
    /// Each with its port's id.
    connections: Vec<(String, MidiInputConnection<()>)>,
    pub queue: Queue,
}

pub(super) fn names() -> Vec<String> {
    Keyboards::new().names()
}

impl Keyboards {
    pub fn new() -> Self {
        // ALSA would print an error of its own.
        let can_open = !cfg!(target_os = "linux") || std::path::Path::new("/dev/snd/seq").exists();
        let lister = can_open.then(|| MidiInput::new(CLIENT).ok()).flatten();
        Self { lister, connections: Vec::new(), queue: Queue::default() }
    }

    pub fn send_to(&self, queue: Option<Producer<Event>>) {
        *self.queue.0.lock().unwrap_or_else(PoisonError::into_inner) = queue;
    }

    pub fn names(&self) -> Vec<String> {
        let Some(lister) = &self.lister else { return Vec::new() };
        lister.ports().iter().filter_map(|port| lister.port_name(port).ok()).collect()
    }

    /// Listens to the ports whose names are `wanted`, and to no others.
    pub fn follow(&mut self, wanted: impl Fn(&str) -> bool) {
        let Some(lister) = &self.lister else { return };
        let mut ports = lister.ports();
        ports.retain(|port| lister.port_name(port).is_ok_and(|name| wanted(&name)));
        let before = self.connections.len();
        self.connections.retain(|(id, _)| ports.iter().any(|port| port.id() == *id));
        if self.connections.len() < before {
            self.queue.end_notes();
        }
        ports.retain(|port| self.connections.iter().all(|(id, _)| port.id() != *id));
        for port in ports {
            let queue = self.queue.clone();
            let hear = move |_, bytes: &[u8], _: &mut ()| queue.send(bytes);
            let connection = MidiInput::new(CLIENT)
                .ok()
                .and_then(|it| it.connect(&port, "input", hear, ()).ok());
            self.connections.extend(connection.map(|connection| (port.id(), connection)));
        }
    }
}

/// Whether a port is the one that was named. ALSA ends a name with numbers that change at each plugging.
pub(super) fn is_named(port: &str, name: &str) -> bool {
    let is_address =
        |word: &str| word.contains(':') && word.split(':').all(|it| it.parse::<u8>().is_ok());
    let [port, name] = [port, name].map(|it| {
        it.rsplit_once(' ').filter(|(_, last)| is_address(last)).map_or(it, |(rest, _)| rest)
    });
    port == name
}

#[test]
fn a_keyboard_is_known_again_at_another_address() {
    assert!(is_named("Keystation:Keystation MIDI 1 24:0", "Keystation:Keystation MIDI 1 20:0"));
    assert!(!is_named("Keystation:Keystation MIDI 2 20:1", "Keystation:Keystation MIDI 1 20:0"));
    assert!(
        is_named("Keystation 49", "Keystation 49") && !is_named("Keystation 49", "Keystation 61")
    );
}
