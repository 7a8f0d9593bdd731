//! A patch on any number of JACK channels, which the plugin formats' stereo buses cannot give.

use super::addresses::Space;
use super::osc::Server;
use anyhow::{Context, Result, bail};
use jack::{AudioIn, AudioOut, Client, ClientOptions, Control, MidiIn, Port, ProcessScope};
use nice_plug::midi::Key;
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use windharp_core::dynamics::{discard_faults, peak, restrain};
use windharp_core::notes::{Expression, Note, NoteId};
use windharp_core::patch::{Plan, Program, limits::MOST_LANES};
use windharp_core::units::{db_to_gain, note_to_hz};
use windharp_files::midi::USUAL_BPM;
use windharp_kit::param::{LEVEL, Values};
use windharp_kit::{Command, Event, Plugin};

const MOST_COMMANDS: usize = 256;
const CHUNK: usize = 128;
/// The time constant of the level, in frames.
const LEVEL_LAG_FRAMES: f32 = 1024.0;
/// A patch this loud has run away, and starts again.
const RUNAWAY: f32 = 1e20;

/// Plays until it is interrupted or the server stops.
pub(super) fn play(
    plugin: &'static Plugin,
    values: Values,
    plan: impl FnOnce(f32) -> windharp_files::Result<Plan>,
    channels: usize,
    server: Option<Server>,
) -> Result<()> {
    let (client, _) =
        Client::new(&plugin.name.to_lowercase().replace(' ', "_"), ClientOptions::NO_START_SERVER)
            .context("--channels needs a running JACK server")?;
    let plan = plan(client.sample_rate() as f32)?;
    let (sender, commands) = sync_channel(MOST_COMMANDS);
    if let Some(server) = server {
        let mut space = Some(Space::new(plugin, &plan));
        server.start(move || space.take(), move |command| sender.try_send(command).is_ok())?;
    }
    let level = plugin.param_index(LEVEL.id).context("the plugin has no level")?;
    let inputs = (1..=channels)
        .map(|number| client.register_port(&format!("input_{number}"), AudioIn::default()));
    let outputs = (1..=channels)
        .map(|number| client.register_port(&format!("output_{number}"), AudioOut::default()));
    let player = Player {
        inputs: inputs.collect::<Result<_, _>>()?,
        outputs: outputs.collect::<Result<_, _>>()?,
        midi: client.register_port("midi_input", MidiIn::default())?,
        buffers: vec![[0.0; CHUNK]; channels],
        program: Program::new(&plan, None),
        gain: db_to_gain(values.get(level)),
        level,
        values,
        commands,
    };
    let (stopped, stop) = channel();
    let active = client.activate_async(Watchman(stopped), player)?;
    eprintln!("Playing on {channels} channels as JACK client {}", active.as_client().name());
    _ = stop.recv();
    bail!("the JACK server stopped")
}

struct Watchman(Sender<()>);

impl jack::NotificationHandler for Watchman {
    // The trait marks this unsafe because it runs like a signal handler. It only wakes a thread.
    #[allow(unsafe_code)]
    unsafe fn shutdown(&mut self, _: jack::ClientStatus, _: &str) {
        _ = self.0.send(());
    }
}

struct Player {
    inputs: Vec<Port<AudioIn>>,
    outputs: Vec<Port<AudioOut>>,
    midi: Port<MidiIn>,
    buffers: Vec<[f32; CHUNK]>,
    program: Program,
    values: Values,
    level: usize,
    gain: f32,
    commands: Receiver<Command>,
}

impl Player {
    fn obey(&mut self, command: Command) {
        match command {
            Command::Message(key, value) => self.program.receive(key, value),
            Command::Set(index, value) => _ = self.values.set(index, value),
            Command::Play(Event::NoteOn { key: Key::Number(key), velocity, .. }) => {
                self.key(key, velocity)
            }
            Command::Play(Event::NoteOff { key: Key::Number(key), .. }) => self.key(key, 0.0),
            _ => {}
        }
    }

    fn key(&mut self, key: u8, velocity: f32) {
        let (id, expression) = (NoteId(key.into()), Expression::at(note_to_hz(key.into())));
        self.program.note(Note::Release(id));
        if velocity > 0.0 {
            self.program.note(Note::Start { id, key, velocity, expression });
        }
    }

    fn render(&mut self, scope: &ProcessScope, frames: std::ops::Range<usize>) {
        for start in frames.clone().step_by(CHUNK) {
            let part = start..frames.end.min(start + CHUNK);
            let mut spare = self.buffers.iter_mut();
            let mut channels: [&mut [f32]; MOST_LANES] = std::array::from_fn(|_| {
                spare.next().map_or(&mut [][..], |buffer| &mut buffer[..part.len()])
            });
            let channels = &mut channels[..self.outputs.len()];
            for (channel, port) in channels.iter_mut().zip(&self.inputs) {
                channel.copy_from_slice(&port.as_slice(scope)[part.clone()]);
                discard_faults(channel);
            }
            self.program.process_in_place(channels, &[]);
            if !channels.iter().all(|channel| peak(channel) < RUNAWAY) {
                self.program.reset();
                channels.iter_mut().for_each(|channel| channel.fill(0.0));
            }
            let step = (db_to_gain(self.values.get(self.level)) - self.gain) / LEVEL_LAG_FRAMES;
            for (channel, port) in channels.iter_mut().zip(&mut self.outputs) {
                channel
                    .iter_mut()
                    .zip(1_u16..)
                    .for_each(|(sample, frame)| *sample *= self.gain + step * f32::from(frame));
                restrain(channel);
                port.as_mut_slice(scope)[part.clone()].copy_from_slice(channel);
            }
            self.gain += step * part.len() as f32;
        }
    }
}

impl jack::ProcessHandler for Player {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        for _ in 0..MOST_COMMANDS {
            let Ok(command) = self.commands.try_recv() else { break };
            self.obey(command);
        }
        self.program.set(windharp_patch::macros(&self.values), USUAL_BPM as f32);
        let (total, mut done) = (scope.n_frames() as usize, 0);
        for index in 0.. {
            let Some(event) = self.midi.iter(scope).nth(index) else { break };
            let (frame, bytes) =
                ((event.time as usize).clamp(done, total), event.bytes.first_chunk().copied());
            self.render(scope, done..frame);
            done = frame;
            match bytes {
                Some([0x90..=0x9F, key, velocity]) => {
                    self.key(key & 127, f32::from(velocity & 127) / 127.0)
                }
                Some([0x80..=0x8F, key, _]) => self.key(key & 127, 0.0),
                Some([0xB0..=0xBF, 120 | 123, _]) => self.program.note(Note::ChokeAll),
                _ => {}
            }
        }
        self.render(scope, done..total);
        Control::Continue
    }
}
