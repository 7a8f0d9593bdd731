//! Playing as a client of a JACK server.

use super::callback::{Callback, Heartbeat, PIECE, Stereo};
use super::{Playing, Start, Streams, describe};
use anyhow::{Context, Result};
use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, Control, MidiIn, Port, PortFlags,
    PortSpec, ProcessScope, TransportState,
};
use std::collections::HashSet;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use windharp_kit::standalone::{Choices, Layout};
use windharp_kit::{Event, Plugin};

/// Joins the server under the plugin's name, to which it adds a number if that is taken.
pub fn connect(plugin: &Plugin) -> Result<Client> {
    jack::jack_sys::library().ok().context("JACK is not installed")?;
    // The library would print five lines on each try.
    jack::set_logger(jack::LoggerType::None);
    let name = plugin.name.to_lowercase().replace(' ', "_");
    let joined = Client::new(&name, ClientOptions::NO_START_SERVER).ok();
    Ok(joined.context("no JACK server is running")?.0)
}

/// Registers `<name>_1` and on.
pub fn ports<T: PortSpec + Default>(
    client: &Client,
    name: &str,
    count: usize,
) -> Result<Vec<Port<T>>> {
    let register = |number| client.register_port(&format!("{name}_{number}"), T::default());
    Ok((1..=count).map(register).collect::<Result<_, _>>()?)
}

pub(super) fn open(client: Client, layout: Layout, start: impl Start) -> Result<Playing> {
    let rate_hz = client.sample_rate();
    let (callback, line) = start(rate_hz)?;
    let player = Player {
        callback,
        inputs: ports(&client, "input", layout.inputs)?,
        outputs: ports(&client, "output", layout.outputs)?,
        sidechain: ports(&client, "sidechain", layout.sidechain)?,
        midi: client.register_port("midi_input", MidiIn::default())?,
    };
    let about =
        describe(&format!("JACK client {}", client.name()), rate_hz, Some(client.buffer_size()));
    let notifications = Notifications::new(&line.heartbeat, rate_hz);
    let arrivals = notifications.arrivals.clone();
    let active = client.activate_async(notifications, player)?;
    let session = Session { active, layout, joined: Vec::new(), arrivals, has_lost_keys: false };
    let speakers = session.physical::<AudioIn>(PortFlags::IS_INPUT);
    for (number, speaker) in (1..=layout.outputs).zip(speakers) {
        _ = session
            .client()
            .connect_ports_by_name(&session.own(&format!("output_{number}")), &speaker);
    }
    Ok(Playing { line, about, input_fault: None, streams: Streams::Jack(session) })
}

pub struct Session {
    active: AsyncClient<Notifications, Player>,
    layout: Layout,
    /// The connections that we have made. One that the user takes away is not made again.
    joined: Vec<[String; 2]>,
    arrivals: Arc<Mutex<HashSet<String>>>,
    /// Whether the last call of `patch` found a keyboard gone, or let one go.
    pub has_lost_keys: bool,
}

impl Session {
    fn client(&self) -> &Client {
        self.active.as_client()
    }

    fn own(&self, port: &str) -> String {
        format!("{}:{port}", self.client().name())
    }

    fn physical<T: PortSpec + Default>(&self, direction: PortFlags) -> Vec<String> {
        let kind = T::default();
        self.client().ports(None, Some(kind.jack_port_type()), direction | PortFlags::IS_PHYSICAL)
    }

    pub fn keyboards(&self) -> Vec<String> {
        self.physical::<MidiIn>(PortFlags::IS_OUTPUT)
    }

    /// Each port that captures, and then each pair of them.
    pub fn inputs(&self) -> Vec<String> {
        let ports = self.physical::<AudioIn>(PortFlags::IS_OUTPUT);
        let pairs = Vec::from_iter(ports.as_chunks::<2>().0.iter().map(|pair| pair.join(",")));
        [ports, pairs].concat()
    }

    pub fn has_port(&self, name: &str) -> bool {
        // The library would panic on a zero in a name.
        !name.contains('\0') && self.client().port_by_name(name).is_some()
    }

    /// Connects the ports that are chosen as they come, and returns the audio ports that are missing.
    pub fn patch(&mut self, choices: &Choices) -> Vec<String> {
        // A port that has gone and come back since the last call has lost its connections.
        let arrivals =
            std::mem::take(&mut *self.arrivals.lock().unwrap_or_else(PoisonError::into_inner));
        let (before, midi_input) = (self.joined.clone(), self.own("midi_input"));
        self.joined.retain(|[source, _]| !arrivals.contains(source));
        let sources = Vec::from_iter(choices.jack_inputs.iter().flat_map(|list| list.split(',')));
        let inputs = (1..=self.layout.inputs).map(|number| self.own(&format!("input_{number}")));
        // A lone port feeds every input.
        let sources =
            sources.iter().cycle().take(if sources.len() == 1 { 2 } else { sources.len() });
        let audio =
            sources.map(|source| source.trim().to_owned()).zip(inputs).map(<[String; 2]>::from);
        let (mut wanted, missing): (Vec<_>, Vec<_>) =
            audio.partition(|[source, _]| self.has_port(source));
        let keyboards = choices.midi.clone().map_or_else(|| self.keyboards(), |port| vec![port]);
        let keyboards = keyboards.into_iter().filter(|port| self.has_port(port));
        wanted.extend(keyboards.map(|port| [port, midi_input.clone()]));
        let is_kept = |pair| self.joined.contains(pair) && wanted.contains(pair);
        self.has_lost_keys = before.iter().any(|pair| pair[1] == midi_input && !is_kept(pair));
        for [from, to] in self.joined.iter().filter(|pair| !wanted.contains(pair)) {
            _ = self.client().disconnect_ports_by_name(from, to);
        }
        // A port can be listed before its client is ready to be connected.
        wanted.retain(|pair @ [from, to]| {
            self.joined.contains(pair)
                || matches!(
                    self.client().connect_ports_by_name(from, to),
                    Ok(()) | Err(jack::Error::PortAlreadyConnected(..))
                )
        });
        self.joined = wanted;
        let mut missing = Vec::from_iter(missing.into_iter().map(|[source, _]| source));
        missing.dedup();
        missing
    }
}

/// Notes that the server has stopped, or has changed its rate.
pub struct Notifications {
    heartbeat: Arc<Heartbeat>,
    rate_hz: u32,
    /// The ports that have come since anyone last looked.
    arrivals: Arc<Mutex<HashSet<String>>>,
}

impl Notifications {
    pub fn new(heartbeat: &Arc<Heartbeat>, rate_hz: u32) -> Self {
        Self { heartbeat: heartbeat.clone(), rate_hz, arrivals: Arc::default() }
    }
}

impl jack::NotificationHandler for Notifications {
    // The trait marks this unsafe because it runs like a signal handler. It only sets a flag.
    #[allow(unsafe_code)]
    unsafe fn shutdown(&mut self, _: jack::ClientStatus, _: &str) {
        self.heartbeat.is_lost.store(true, Relaxed);
    }

    fn port_registration(&mut self, client: &Client, port: jack::PortId, has_come: bool) {
        let name = has_come.then(|| client.port_by_id(port)?.name().ok()).flatten();
        self.arrivals.lock().unwrap_or_else(PoisonError::into_inner).extend(name);
    }

    fn sample_rate(&mut self, _: &Client, rate_hz: jack::Frames) -> Control {
        self.heartbeat.is_lost.fetch_or(rate_hz != self.rate_hz, Relaxed);
        Control::Continue
    }
}

struct Player {
    callback: Callback,
    inputs: Vec<Port<AudioIn>>,
    outputs: Vec<Port<AudioOut>>,
    sidechain: Vec<Port<AudioIn>>,
    midi: Port<MidiIn>,
}

impl jack::ProcessHandler for Player {
    fn process(&mut self, client: &Client, scope: &ProcessScope) -> Control {
        let (all, song) = (scope.n_frames() as usize, song(client));
        for start in (0..all).step_by(PIECE) {
            let part = start..all.min(start + PIECE);
            let read = |ports: &[Port<AudioIn>], sides: &mut Stereo| {
                for (side, port) in sides.iter_mut().zip([ports.first(), ports.last()]) {
                    match port {
                        Some(port) => {
                            side[..part.len()].copy_from_slice(&port.as_slice(scope)[part.clone()])
                        }
                        None => side.fill(0.0),
                    }
                }
            };
            read(&self.inputs, &mut self.callback.main);
            read(&self.sidechain, &mut self.callback.sidechain);
            let messages =
                self.midi.iter(scope).filter(|midi| part.contains(&(midi.time as usize)));
            let events = messages
                .filter_map(|midi| Event::from_midi(midi.time - start as u32, midi.bytes).ok());
            let minutes = start as f64 / f64::from(client.sample_rate()) / 60.0;
            let song = song.map(|(bpm, beats)| (bpm, beats.map(|beats| beats + minutes * bpm)));
            self.callback.play(part.len(), song, events);
            let width = self.outputs.len();
            for (channel, port) in self.outputs.iter_mut().enumerate() {
                for (frame, sample) in port.as_mut_slice(scope)[part.clone()].iter_mut().enumerate()
                {
                    *sample = self.callback.output(frame, channel, width);
                }
            }
        }
        Control::Continue
    }
}

/// The tempo and, while it rolls, the position in quarter notes, if another client keeps the time.
fn song(client: &Client) -> Option<(f64, Option<f64>)> {
    let transport = client.transport().query().ok()?;
    let place = transport.pos.bbt()?;
    let bars = place.bar.saturating_sub(1) as f64 * f64::from(place.sig_num);
    let beats =
        bars + place.beat.saturating_sub(1) as f64 + place.tick as f64 / place.ticks_per_beat;
    let quarters = beats * 4.0 / f64::from(place.sig_denom);
    Some((place.bpm, (transport.state == TransportState::Rolling).then_some(quarters)))
}
