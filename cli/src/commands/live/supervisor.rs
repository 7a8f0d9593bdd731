//! The thread that keeps the standalone playing: it opens devices, notices their loss, and opens them again.

use super::audio::{self, Playing, Shared, StreamOptions};
use super::autosave::Autosave;
use super::keyboards::{Keyboards, is_named};
use super::recorder::Recorder;
use crate::console::say;
use anyhow::{Result, bail};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};
use windharp_kit::preset::Library;
use windharp_kit::standalone::{Backend, Choices, Console, Devices, Stage};

const POLL: Duration = Duration::from_millis(20);
/// How often devices are looked for, and changes are kept.
const ROUND: Duration = Duration::from_secs(1);
/// A device that plays no block in so many rounds is lost.
const STALL_ROUNDS: u32 = 3;

pub(super) struct Supervisor {
    stage: Stage,
    console: Arc<Console>,
    options: StreamOptions,
    shared: Arc<Shared>,
    autosave: Option<Autosave>,
    /// Whether its last try failed, which the player has been told.
    cannot_keep: bool,
    keyboards: Keyboards,
    recorder: Recorder,
    /// What the device was opened for, and the device or why there is none.
    choices: Choices,
    playing: Result<Playing>,
    /// Whether JACK was picked automatically. Taking its card while it restarts would keep it from starting.
    waits_for_jack: bool,
    /// The blocks that had been played at the last round, and the rounds since there were fewer.
    progress: (u64, u32),
    /// The inputs that are chosen and not heard.
    missing: Vec<String>,
}

impl Supervisor {
    /// Opens the devices that `console` asks for.
    pub fn new(
        stage: Stage,
        console: Arc<Console>,
        options: StreamOptions,
        autosave: Option<Autosave>,
    ) -> Self {
        let choices = console.choices().clone();
        let mut supervisor = Self {
            stage,
            console,
            options,
            shared: Arc::new(Shared::new()),
            autosave,
            cannot_keep: false,
            keyboards: Keyboards::new(),
            recorder: Recorder::default(),
            choices,
            playing: Err(anyhow::anyhow!("it is starting")),
            waits_for_jack: false,
            progress: (0, 0),
            missing: Vec::new(),
        };
        supervisor.open();
        supervisor.connect();
        supervisor
    }

    /// Fails unless all that was chosen is there. A JACK port may come later, with its program.
    pub fn ensure_all_open(&self) -> Result<()> {
        match (&self.playing, self.missing.first()) {
            (Err(error), _) => bail!("{error:#}"),
            (_, Some(missing)) if !self.waits_for_jack => bail!("{missing}"),
            _ => Ok(()),
        }
    }

    /// Watches the devices until `is_over`, and then keeps the sound and ends any recording.
    pub fn run(mut self, is_over: impl Fn() -> bool) {
        let mut next_round = Instant::now();
        while !is_over() {
            let choices = self.console.choices().clone();
            if choices != self.choices {
                self.change_to(choices);
                next_round = Instant::now();
            }
            if Instant::now() >= next_round {
                self.check_devices();
                next_round = Instant::now() + ROUND;
            }
            if self.console.take_asking() {
                self.list_devices();
            }
            if let Some(program) = self.shared.take_program() {
                self.change_program(program);
            }
            self.record();
            std::thread::sleep(POLL);
        }
        self.close();
        self.keep(true);
    }

    fn change_to(&mut self, choices: Choices) {
        let device =
            |it: &Choices| (it.backend, it.output.clone(), it.input.clone(), it.buffer_frames);
        let before = std::mem::replace(&mut self.choices, choices);
        self.shared.set_tempo(self.choices.tempo_bpm);
        if device(&before) != device(&self.choices) {
            self.waits_for_jack = false;
            self.open();
            self.console.ask_for_devices();
        }
    }

    fn check_devices(&mut self) {
        let is_well = self.playing.as_ref().is_ok_and(|playing| {
            let (heartbeat, (before, idle)) = (&playing.line.heartbeat, self.progress);
            let blocks = heartbeat.blocks.load(Relaxed);
            self.progress = (blocks, if blocks == before { idle + 1 } else { 0 });
            !heartbeat.is_lost.load(Relaxed) && self.progress.1 <= STALL_ROUNDS
        });
        let regains_input = |playing: &Playing| {
            playing.input_fault.is_some()
                && audio::system::can_listen(&self.choices, playing.line.rate_hz, self.options)
        };
        if !is_well || self.playing.as_ref().is_ok_and(regains_input) {
            self.open();
        }
        self.connect();
        self.report();
        self.keep(false);
        self.stage.tidy();
    }

    fn close(&mut self) {
        self.record();
        self.recorder.close(&self.shared, &self.stage);
        self.playing = Err(anyhow::anyhow!("it is closed"));
    }

    fn open(&mut self) {
        self.close();
        let mut choices = self.choices.clone();
        if self.waits_for_jack {
            choices.backend = Backend::Jack;
        }
        self.shared.set_tempo(choices.tempo_bpm);
        self.playing = audio::open(&self.stage, &choices, self.options, &self.shared);
        self.progress = (0, 0);
        if let Ok(playing) = &mut self.playing {
            self.waits_for_jack = playing.jack().is_some();
            self.keyboards.send_to(playing.line.midi.take());
        }
    }

    /// Listens to the inputs that are chosen and there.
    fn connect(&mut self) {
        self.missing.clear();
        let Ok(playing) = &mut self.playing else { return };
        self.missing.extend(playing.input_fault.iter().map(|fault| format!("{fault:#}")));
        let (mut jack_has_midi, midi) = (false, self.choices.midi.as_deref());
        if let Some(jack) = playing.jack() {
            let absent = jack.patch(&self.choices).into_iter();
            self.missing.extend(absent.map(|port| format!("JACK has no port \"{port}\"")));
            if jack.has_lost_keys {
                self.keyboards.queue.end_notes();
            }
            jack_has_midi = midi.map_or(!jack.keyboards().is_empty(), |port| jack.has_port(port));
        }
        // A keyboard that JACK passes on would be heard twice.
        self.keyboards
            .follow(|port| !jack_has_midi && midi.is_none_or(|name| is_named(port, name)));
        let is_there = |name: &&str| {
            jack_has_midi || self.keyboards.names().iter().any(|it| is_named(it, name))
        };
        let absent = midi.filter(|name| !is_there(name));
        self.missing.extend(absent.map(|name| format!("there is no MIDI input \"{name}\"")));
    }

    /// Tells the editor how things stand, and the terminal what has changed.
    fn report(&mut self) {
        let silence =
            self.playing.as_ref().err().map(|error| format!("There is no sound: {error:#}"));
        let missing = self.missing.iter().map(|cause| format!("An input is not heard: {cause}"));
        let troubles = Vec::from_iter(silence.into_iter().chain(missing));
        let playing = self.playing.as_ref().ok().map(|playing| playing.about.clone());
        let mut status = self.console.status();
        if let Some(about) = playing.as_ref().filter(|_| playing != status.playing) {
            say(format!("Playing on {about}"));
            self.stage.obstacles().into_iter().for_each(crate::warn);
        }
        troubles.iter().filter(|it| !status.troubles.contains(it)).for_each(crate::warn);
        (status.playing, status.troubles) = (playing, troubles);
        status.is_jack = self.waits_for_jack || self.choices.backend == Backend::Jack;
    }

    fn list_devices(&mut self) {
        let (outputs, mut keyboards) = (audio::system::outputs(), self.keyboards.names());
        let inputs = match self.playing.as_mut().ok().and_then(Playing::jack) {
            Some(jack) => {
                keyboards.extend(jack.keyboards());
                jack.inputs()
            }
            None => audio::system::inputs(),
        };
        self.console.status().devices = Devices { outputs, inputs, keyboards };
    }

    /// Programs count through the list of presets, from 0.
    fn change_program(&self, program: u8) {
        let plugin = self.stage.plugin();
        let Some(entry) = Library::new(plugin).entries().into_iter().nth(program.into()) else {
            return;
        };
        let playing = self.stage.sound();
        match entry.apply(plugin, &playing) {
            Ok(sound) => {
                self.stage.load(&sound);
                self.console.leave_for_undo(playing);
            }
            Err(error) => self.stage.tell(error.to_string()),
        }
    }

    fn record(&mut self) {
        if let Ok(playing) = &mut self.playing {
            self.recorder.tend(&mut playing.line, &self.shared, &self.console, &self.stage);
        }
    }

    fn keep(&mut self, end: bool) {
        let kept =
            self.autosave.as_mut().map(|autosave| autosave.keep(&self.stage, &self.choices, end));
        let error = kept.and_then(Result::err);
        let is_known = std::mem::replace(&mut self.cannot_keep, error.is_some());
        if let Some(error) = error.filter(|_| !is_known) {
            self.stage.tell(format!("The sound could not be kept for next time: {error:#}"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use windharp_kit::standalone::Layout;
    use windharp_kit::{Listed, Sound};
    use windharp_reverb::Reverb;

    #[test]
    fn a_program_change_chooses_a_preset_and_leaves_the_sound_before_for_undo() {
        let (plugin, console) = (Reverb::PLUGIN, Arc::<Console>::default());
        let stage = Stage::new::<Reverb>(&Sound { name: "Mine".into(), ..Sound::new(plugin) });
        let mine = stage.sound();
        console.choices().backend = Backend::Dummy;
        let layout = Layout::all(plugin).next().unwrap();
        let options = StreamOptions { layout, rate_hz: None, least_input_s: 0.0 };
        let supervisor = Supervisor::new(stage.clone(), console.clone(), options, None);
        supervisor.keyboards.queue.send(&[0xC5, 3]);
        let started = Instant::now();
        supervisor.run(|| stage.sound() != mine || started.elapsed() > Duration::from_secs(60));

        let wanted = Library::new(plugin).factory()[3].apply(plugin, &mine).unwrap();
        let (heard, decay) = (stage.sound(), plugin.param_index("decay").unwrap());
        assert_eq!(heard.name, wanted.name);
        assert_ne!(wanted.values.get(decay), mine.values.get(decay));
        assert!((heard.values.get(decay) / wanted.values.get(decay) - 1.0).abs() < 1e-4);
        assert_eq!(console.take_replaced(), Some(mine));
    }
}
