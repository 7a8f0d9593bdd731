//! A patch on any number of JACK channels, which the plugin formats' stereo buses cannot give.

use super::audio::Heartbeat;
use super::audio::jack::{Notifications, connect, ports};
use super::osc::{Server, Space};
use crate::console::say;
use anyhow::{Context, Result, bail};
use jack::{AudioIn, AudioOut, Client, Control, MidiIn, Port, ProcessScope};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;
use windharp_core::patch::{Plan, Program, limits::MOST_LANES};
use windharp_kit::{Event, Instance, Plugin, Running, Sound};
use windharp_patch::SLOT;

/// Plays until it is interrupted or the server stops.
pub(super) fn play(
    plugin: &'static Plugin,
    mut sound: Sound,
    plan: impl FnOnce(f32) -> windharp_files::Result<Plan>,
    channels: usize,
    server: Option<Server>,
) -> Result<()> {
    let client = connect(plugin).context("--channels needs JACK")?;
    let rate_hz = client.sample_rate() as f32;
    let plan = plan(rate_hz)?;
    // The plugin would build its patch in stereo, so it starts with none and is handed this one.
    sound.documents[SLOT] = Some("".into());
    let instance = Instance::new(plugin, &sound);
    let mut running = instance.start(sound.values, rate_hz)?;
    running.processor.widen(channels);
    running.processor.adopt(SLOT, &mut Program::new(&plan, None));
    if let Some(server) = server {
        let (mut space, instance) = (Some(Space::new(plugin, &plan)), instance.clone());
        server.start(move || space.take(), move |command| instance.send(command))?;
    }
    let player = Player {
        inputs: ports(&client, "input", channels)?,
        outputs: ports(&client, "output", channels)?,
        midi: client.register_port("midi_input", MidiIn::default())?,
        instance,
        running,
    };
    let heartbeat = Arc::<Heartbeat>::default();
    let active = client.activate_async(Notifications::new(&heartbeat, rate_hz as u32), player)?;
    say(format!("Playing on {channels} channels as JACK client {}", active.as_client().name()));
    while !heartbeat.is_lost.load(Relaxed) {
        std::thread::sleep(Duration::from_millis(100));
    }
    bail!("the JACK server stopped")
}

struct Player {
    inputs: Vec<Port<AudioIn>>,
    outputs: Vec<Port<AudioOut>>,
    midi: Port<MidiIn>,
    instance: Arc<Instance>,
    running: Running,
}

impl jack::ProcessHandler for Player {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        self.running.receive(&self.instance);
        for (output, input) in self.outputs.iter_mut().zip(&self.inputs) {
            output.as_mut_slice(scope).copy_from_slice(input.as_slice(scope));
        }
        let (total, mut done) = (scope.n_frames() as usize, 0);
        let events =
            self.midi.iter(scope).filter_map(|midi| Event::from_midi(midi.time, midi.bytes).ok());
        for event in events.map(Some).chain([None]) {
            let due = event.map_or(total, |event| (event.timing() as usize).clamp(done, total));
            let width = self.outputs.len();
            let mut parts =
                self.outputs.iter_mut().map(|port| &mut port.as_mut_slice(scope)[done..due]);
            let mut parts: [_; MOST_LANES] =
                std::array::from_fn(|_| parts.next().unwrap_or_default());
            self.running.processor.process_channels(&mut parts[..width]);
            event.into_iter().for_each(|event| self.running.processor.play(event));
            done = due;
        }
        Control::Continue
    }
}
