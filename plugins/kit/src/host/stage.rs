//! What stands in for a host in the standalone.

use super::layouts::layouts;
use super::params::HostParams;
use super::player::{Bus, Buses, Player, Transport};
use super::state;
use super::window::HostWindow;
use crate::sound::is_loaded;
use crate::standalone::Console;
use crate::{Event, Instance, Listed, Plugin, Sound};
use nice_plug::context::gui::{GuiContext, GuiContextInner};
use nice_plug::editor::{Editor, EditorHandle};
use nice_plug::plugin::PluginState;
use nice_plug::prelude::{NonZeroU32, ParamPtr, PluginApi};
use nice_plug_egui::EguiEditorHandle;
use std::sync::Arc;
use windharp_files::{Error, Result, refuse};

/// The channels of a plugin's buses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Layout {
    pub name: &'static str,
    pub inputs: usize,
    pub outputs: usize,
    pub sidechain: usize,
}

impl Layout {
    /// Those that a plugin offers, the usual one first.
    pub fn all(plugin: &Plugin) -> impl Iterator<Item = Self> + use<> {
        let count = |channels: Option<NonZeroU32>| channels.map_or(0, |it| it.get() as usize);
        layouts(plugin).iter().map(move |layout| Self {
            name: layout.names.layout.unwrap_or_default(),
            inputs: count(layout.main_input_channels),
            outputs: count(layout.main_output_channels),
            sidechain: count(layout.aux_input_ports.first().copied()),
        })
    }
}

/// One plugin with its parameters and documents, which outlive any device.
#[derive(Clone)]
pub struct Stage(Arc<HostParams>);

impl Stage {
    /// With a sound to start from.
    pub fn new<T: Listed>(sound: &Sound) -> Self {
        Self(Arc::new(HostParams::playing::<T>(sound)))
    }

    /// For other threads to play.
    pub fn instance(&self) -> &Arc<Instance> {
        &self.0.instance
    }

    /// The plugin that it plays.
    pub fn plugin(&self) -> &'static Plugin {
        self.0.instance.plugin
    }

    /// What is playing.
    pub fn sound(&self) -> Sound {
        self.instance().sound_with(self.0.values())
    }

    /// Changes to a preset's sound. A locked mix stays.
    pub fn load(&self, sound: &Sound) {
        for (slot, document) in sound.documents.iter().enumerate() {
            self.instance().hold_document(slot, document);
        }
        let mut saved = self.instance().saved();
        saved.name.clone_from(&sound.name);
        for (index, (param, knob)) in self.plugin().params.iter().zip(&self.0.list).enumerate() {
            if is_loaded(param, saved.mix_locked) {
                knob.set(param.scale.position(sound.values.get(index)));
            }
        }
    }

    /// All that a host would save.
    pub fn state(&self) -> Vec<u8> {
        state::save(&self.0)
    }

    /// Applies a state and returns true, or leaves the reason for the editor and returns false.
    pub fn restore(&self, state: &[u8]) -> bool {
        state::load(&self.0, state)
    }

    /// Shows a message in the editor until it is dismissed.
    pub fn tell(&self, message: String) {
        *self.instance().notice() = Some(message);
    }

    /// A sentence for each document that cannot be played at the present rate.
    pub fn obstacles(&self) -> Vec<String> {
        self.instance().obstacles()
    }

    /// Frees what the audio thread has finished with, as an open editor does.
    pub fn tidy(&self) {
        self.instance().free_used_assets();
    }

    /// Builds the audio side for a rate. Any earlier one is to be dropped first.
    pub fn performer(&self, rate_hz: u32) -> Result<Performer> {
        let mut player = Player::new(self.0.clone());
        if !crate::RATES_HZ.contains(&rate_hz) || !player.activate(rate_hz as f32) {
            refuse!("{} cannot play at {rate_hz} Hz", self.plugin().name);
        }
        Ok(Performer(player))
    }

    /// Shows the editor until it is closed. Only the main thread may call it.
    pub fn run_window(&self, console: Arc<Console>, scale: Option<f64>) -> Result<()> {
        let window = HostWindow::new(self.0.clone(), Arc::new(|task| task())).with_console(console);
        let context = GuiContext::new(Arc::new(NoHost));
        let failed = |cause: String| Error::new(format!("the editor's window failed: {cause}"));
        let opened = window.spawn(None, false, scale, context, None);
        let opened = opened.map_err(|error| failed(error.to_string()))?;
        EguiEditorHandle::run_until_closed(opened.window).map_err(|error| failed(error.to_string()))
    }
}

/// The audio thread's side of a [`Stage`]. It never allocates.
pub struct Performer(Player);

impl Performer {
    /// Replaces the input in `main` with the output. `beats` is the song's position, while it plays.
    pub fn play(
        &mut self,
        main: &mut [&mut [f32]; 2],
        sidechain: &mut [&mut [f32]; 2],
        (tempo_bpm, beats): (f64, Option<f64>),
        events: impl Iterator<Item = Event>,
    ) {
        let (frames, output) = (main[0].len(), Bus::of(main));
        let buses = Buses { frames, input: output, sidechain: Bus::of(sidechain), output };
        self.0.play(buses, Transport { tempo_bpm: Some(tempo_bpm), beats }, events);
    }
}

/// The window asks for a host. With none to tell, the editor moves the knobs itself.
struct NoHost;

#[allow(unsafe_code)]
impl GuiContextInner for NoHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {}

    unsafe fn raw_set_parameter_normalized(&self, _: ParamPtr, _: f32) {}

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {}

    fn get_state(&self) -> PluginState {
        let (version, params, fields) = Default::default();
        PluginState { version, params, fields }
    }

    fn set_state(&self, _: PluginState) {}

    fn request_restart(&self) {}
}
