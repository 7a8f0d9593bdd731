//! The framework's plugin traits, for any listed plugin.

use super::lanes::Errand;
use super::layouts::layouts;
use super::params::{HostParams, with_param};
use super::state;
use super::window::HostWindow;
use crate::instance::Running;
use crate::param::Taper;
use crate::{Instance, Listed, Notes, Sound};
use nice_plug::prelude::*;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use windharp_files::midi::USUAL_BPM;

/// Frames of the right channel that a mono track borrows at a time.
const SPARE_FRAMES: usize = 1024;
/// Working out a patch's tail costs as much as playing a few frames, so short blocks share it.
const TAIL_POLL_FRAMES: usize = 256;
const KNOBS_ON_A_CONTROLLER: usize = 8;

static STANDALONE: OnceLock<Standalone> = OnceLock::new();

/// The framework builds a plugin with no arguments, so the standalone's are left here.
struct Standalone {
    params: Arc<HostParams>,
    has_window: bool,
}

/// Sets up the one standalone of this process, and returns its instance for other threads to play.
pub fn start_with(
    plugin: &'static crate::Plugin,
    sound: &Sound,
    has_window: bool,
) -> Arc<Instance> {
    let standalone = || Standalone { params: Arc::new(HostParams::new(plugin, sound)), has_window };
    STANDALONE.get_or_init(standalone).params.instance.clone()
}

/// A plugin as the framework sees it.
pub struct Wrapper<T> {
    params: Arc<HostParams>,
    running: Option<Running>,
    /// The positions that the processor has, so that only those that move are converted.
    positions: Box<[f32]>,
    tapers: Box<[Taper]>,
    mono_input: bool,
    /// Under VST3 a tail of zero tells the host to cut the sound off, and CLAP takes it as sleep.
    host_sleeps: bool,
    /// The engine's tail as it last told it, and the frames until it is asked again.
    tail: (f32, usize),
    spare: Box<[f32]>,
    listed: PhantomData<T>,
}

impl<T: Listed> Default for Wrapper<T> {
    fn default() -> Self {
        let hosted = || Arc::new(HostParams::new(T::PLUGIN, &Sound::new(T::PLUGIN)));
        Self {
            params: STANDALONE.get().map_or_else(hosted, |standalone| standalone.params.clone()),
            running: None,
            positions: vec![f32::NAN; T::PLUGIN.params.len()].into(),
            tapers: T::PLUGIN.params.iter().map(Taper::new).collect(),
            mono_input: false,
            host_sleeps: false,
            tail: (0.0, 0),
            spare: vec![0.0; SPARE_FRAMES].into(),
            listed: PhantomData,
        }
    }
}

impl<T: Listed> Wrapper<T> {
    fn follow_params(&mut self) {
        let Some(running) = self.running.as_mut().filter(|_| self.params.take_changed()) else {
            return;
        };
        for (index, (host, known)) in self.params.list.iter().zip(&mut self.positions).enumerate() {
            let position = host.modulated();
            if std::mem::replace(known, position) != position && !position.is_nan() {
                running.processor.set(index, self.tapers[index].value_at(position));
            }
        }
    }

    fn run(&mut self, main: &mut [&mut [f32]], sidechain: &[&mut [f32]], frames: Range<usize>) {
        let Some(Running { processor, .. }) = &mut self.running else { return };
        let monitor = self.params.instance.watched_monitor();
        for start in frames.clone().step_by(SPARE_FRAMES) {
            let span = start..frames.end.min(start + SPARE_FRAMES);
            let side = [sidechain.first(), sidechain.last()].map(|channel| {
                channel.and_then(|samples| samples.get(span.clone())).unwrap_or_default()
            });
            let (left, right, folded) = match main {
                [left, right, ..] => (&mut left[span.clone()], &mut right[span], false),
                [only] => (&mut only[span.clone()], &mut self.spare[..span.len()], true),
                [] => return,
            };
            if self.mono_input || folded {
                right.copy_from_slice(left);
            }
            processor.process([left, right], side, monitor);
            if folded {
                left.iter_mut().zip(right).for_each(|(left, right)| *left = 0.5 * (*left + *right));
            }
        }
    }
}

impl<T: Listed> Plugin for Wrapper<T> {
    const NAME: &'static str = T::PLUGIN.name;
    const VENDOR: &'static str = "Windharp";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = layouts(T::PLUGIN);
    const MIDI_INPUT: MidiConfig = match T::PLUGIN.notes {
        Notes::Ignored => MidiConfig::None,
        Notes::Followed => MidiConfig::Basic,
        Notes::Played => MidiConfig::MidiCCs,
    };
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// The framework allocates past this. Sixteen fingers on an MPE surface fit in 8192 frames.
    const INPUT_EVENT_CAPACITY: usize = 16_384;

    type Editor = HostWindow;
    type SysExMessage = ();
    type BackgroundTask = Errand;

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|errand| errand())
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<HostWindow> {
        let courier = Arc::new(move |errand| executor.execute_gui(errand));
        let has_window = STANDALONE.get().is_none_or(|standalone| standalone.has_window);
        has_window.then(|| HostWindow::new(self.params.clone(), courier))
    }

    fn filter_state(state: &mut PluginState) {
        state::vet(T::PLUGIN, state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.mono_input = layout.main_input_channels.is_some_and(|channels| channels.get() == 1);
        self.host_sleeps = context.plugin_api() == PluginApi::Clap;
        self.positions.fill(f32::NAN);
        (self.running, self.tail) = (None, (0.0, 0));
        let started = self.params.instance.start(self.params.values(), config.sample_rate);
        self.running =
            started.map_err(|error| *self.params.instance.notice() = Some(error.to_string())).ok();
        self.running.is_some()
    }

    fn reset(&mut self) {
        if let Some(running) = &mut self.running {
            running.processor.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        self.follow_params();
        let Some(running) = &mut self.running else { return ProcessStatus::Normal };
        let transport = context.transport();
        let rate_hz = transport.sample_rate;
        let beats = transport.pos_beats().filter(|_| transport.playing);
        running.processor.set_transport(transport.tempo.unwrap_or(USUAL_BPM), beats);
        running.receive(&self.params.instance);

        let (frames, mut done) = (buffer.samples(), 0);
        let sidechain = aux.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);
        while let Some(event) = context.next_event() {
            let due = (event.timing() as usize).clamp(done, frames);
            self.run(buffer.as_slice(), sidechain, done..due);
            done = due;
            if let Some(running) = &mut self.running {
                running.processor.play(event);
            }
        }
        self.run(buffer.as_slice(), sidechain, done..frames);

        let Some(Running { processor, .. }) = &self.running else { return ProcessStatus::Normal };
        self.tail = match self.tail.1.saturating_sub(frames) {
            0 => (processor.tail_s(), TAIL_POLL_FRAMES),
            frames_left => (self.tail.0, frames_left),
        };
        // A sleeping host would miss what is played in the editor.
        let may_sleep = self.host_sleeps && !self.params.instance.monitor.is_watched();
        match self.tail.0 * rate_hz {
            _ if may_sleep && processor.is_asleep() => ProcessStatus::Normal,
            frames if frames < i32::MAX as f32 => ProcessStatus::Tail(frames as u32),
            _ => ProcessStatus::KeepAlive,
        }
    }

    fn deactivate(&mut self) {
        self.running = None;
    }
}

impl<T: Listed> ClapPlugin for Wrapper<T> {
    const CLAP_ID: &'static str = T::PLUGIN.clap_id;
    const CLAP_DESCRIPTION: Option<&'static str> = Some(T::PLUGIN.about);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = T::PLUGIN.category.clap_features();

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let pairs = T::PLUGIN.params.iter().zip(&self.params.list);
        let played: Vec<_> = pairs.filter(|(param, _)| param.in_presets).collect();
        for group in played.chunk_by(|a, b| a.0.group == b.0.group) {
            let name = group[0].0.group;
            context.add_section(name, |section| {
                for (index, knobs) in group.chunks(KNOBS_ON_A_CONTROLLER).enumerate() {
                    let title =
                        if index == 0 { name.to_owned() } else { format!("{name} {}", index + 1) };
                    section.add_page(title, |page| {
                        knobs.iter().for_each(
                            |(_, host)| with_param!(host, param => page.add_param(param)),
                        );
                    });
                }
            });
        }
    }
}

impl<T: Listed> Vst3Plugin for Wrapper<T> {
    const VST3_CLASS_ID: [u8; 16] = T::PLUGIN.vst3_id;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = T::PLUGIN.category.vst3_subcategories();
}
