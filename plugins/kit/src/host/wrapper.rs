//! The framework's plugin traits, for any listed plugin.
//!
//! Only a program that runs the framework's own standalone plays through these. In a host,
//! [`super::layer`] has a player of its own, and so has [`super::stage`].

use super::gestures::Task;
use super::layouts::layouts;
use super::params::{HostParams, with_param};
use super::player::{Bus, Buses, Player, Transport};
use super::window::HostWindow;
use crate::{Instance, Listed, Sound};
use nice_plug::prelude::*;
use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

const KNOBS_ON_A_CONTROLLER: usize = 8;

// The framework builds a plugin with no arguments, so they are left in one of these.
static STANDALONE: OnceLock<Standalone> = OnceLock::new();
thread_local!(static HOSTED: Cell<Option<Arc<HostParams>>> = const { Cell::new(None) });

struct Standalone {
    params: Arc<HostParams>,
    has_window: bool,
}

/// Sets up the framework's one standalone in this process, and returns its instance for other threads to play.
pub fn start_with(
    plugin: &'static crate::Plugin,
    sound: &Sound,
    has_window: bool,
) -> Arc<Instance> {
    let standalone = || Standalone { params: Arc::new(HostParams::new(plugin, sound)), has_window };
    STANDALONE.get_or_init(standalone).params.instance.clone()
}

/// Has `build` make one of the framework's wrappers, and returns it with its plugin's parameters.
pub(super) fn hosted<T: Listed, W>(build: impl FnOnce() -> W) -> (W, Arc<HostParams>) {
    let params = Arc::new(HostParams::of::<T>());
    HOSTED.set(Some(params.clone()));
    (build(), params)
}

/// A plugin as the framework sees it.
pub struct Wrapper<T> {
    params: Arc<HostParams>,
    player: Player,
    mono_input: bool,
    listed: PhantomData<T>,
}

impl<T: Listed> Default for Wrapper<T> {
    fn default() -> Self {
        let params = HOSTED.take().or_else(|| Some(STANDALONE.get()?.params.clone()));
        let params = params.unwrap_or_else(|| Arc::new(HostParams::of::<T>()));
        Self { player: Player::new(params.clone()), params, mono_input: false, listed: PhantomData }
    }
}

impl<T: Listed> Plugin for Wrapper<T> {
    const NAME: &'static str = T::PLUGIN.name;
    const VENDOR: &'static str = "Windharp";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = layouts(T::PLUGIN);
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// The framework allocates past this. Sixteen fingers on an MPE surface fit in 8192 frames.
    const INPUT_EVENT_CAPACITY: usize = 16_384;

    type Editor = HostWindow;
    type SysExMessage = ();
    type BackgroundTask = Task;

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|task| task())
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<HostWindow> {
        let scheduler = Arc::new(move |task| executor.execute_gui(task));
        let has_window = STANDALONE.get().is_none_or(|standalone| standalone.has_window);
        has_window.then(|| HostWindow::new(self.params.clone(), scheduler))
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.mono_input = layout.main_input_channels.is_some_and(|channels| channels.get() == 1);
        let is_active = self.player.activate(config.sample_rate);
        // There may be no window to say it in.
        self.params.instance.obstacles().iter().for_each(|obstacle| eprintln!("{obstacle}"));
        is_active
    }

    fn reset(&mut self) {
        self.player.reset();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let song = context.transport();
        let beats = song.pos_beats().filter(|_| song.playing);
        let transport = Transport { tempo_bpm: song.tempo, beats };
        let (frames, output) = (buffer.samples(), Bus::of(buffer.as_slice()));
        let input = Bus { is_mono: self.mono_input, ..output };
        let sidechain =
            aux.inputs.first_mut().map(|side| Bus::of(side.as_slice())).unwrap_or_default();
        let buses = Buses { frames, input, sidechain, output };
        self.player.play(buses, transport, std::iter::from_fn(|| context.next_event()));
        ProcessStatus::KeepAlive
    }

    fn deactivate(&mut self) {
        self.player.deactivate();
    }
}

impl<T: Listed> ClapPlugin for Wrapper<T> {
    const CLAP_ID: &'static str = T::PLUGIN.clap_id;
    const CLAP_DESCRIPTION: Option<&'static str> = Some(T::PLUGIN.about);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = T::PLUGIN.category.clap_features();

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        for (name, mut group) in crate::param::groups(T::PLUGIN.params) {
            group.retain(|index| T::PLUGIN.params[*index].in_presets);
            if group.is_empty() {
                continue;
            }
            context.add_section(name, |section| {
                for (index, knobs) in group.chunks(KNOBS_ON_A_CONTROLLER).enumerate() {
                    let title =
                        if index == 0 { name.to_owned() } else { format!("{name} {}", index + 1) };
                    section.add_page(title, |page| {
                        for index in knobs {
                            with_param!(&self.params.list[*index], param => page.add_param(param));
                        }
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
