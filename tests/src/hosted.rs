//! One loaded plugin, as its host's main thread sees it.

use crate::callbacks::{Callbacks, as_audio_thread};
use crate::stream::Stream;
use crate::{Played, State, Take};
use anyhow::{Context, Result};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use std::ffi::CString;
use std::path::Path;
use windharp_kit::{Plugin, Sound};

/// The channels on each of a plugin's buses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Layout {
    pub input: usize,
    pub sidechain: usize,
    pub output: usize,
}

/// A parameter's CLAP id, and the CLAP value at the top of its range.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Handle {
    pub id: ClapId,
    pub top: f64,
}

/// A plugin instance from a bundle. Its methods panic on what no working plugin does.
pub struct Hosted {
    plugin: &'static Plugin,
    stream: Option<Stream>,
    instance: PluginInstance<Callbacks>,
    params: Vec<Handle>,
}

impl Hosted {
    /// The largest block that a plugin is prepared for.
    pub const LARGEST_BLOCK: usize = 16_384;

    /// Creates an instance, which is not active yet.
    pub fn load(bundle: &Path, plugin: &'static Plugin) -> Result<Self> {
        // SAFETY: loading runs the library's own code, and this library is Windharp's.
        #[allow(unsafe_code)]
        let entry = unsafe { PluginEntry::load(bundle) };
        let entry = entry.with_context(|| {
            format!("{} does not load; run `cargo xtask bundle`", bundle.display())
        })?;
        let host = HostInfo::new("Windharp test host", "Windharp", "", env!("CARGO_PKG_VERSION"))?;
        let instance = PluginInstance::<Callbacks>::new(
            |_| Callbacks::default(),
            |_| (),
            &entry,
            &CString::new(plugin.clap_id)?,
            &host,
        )?;
        let mut hosted = Self { plugin, stream: None, instance, params: Vec::new() };
        let params = hosted.extension::<PluginParams>();
        for (index, param) in (0..).zip(plugin.params) {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&hosted.instance.plugin_handle(), index, &mut buffer);
            let info = info.filter(|info| {
                info.name == param.name.as_bytes()
                    && info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE)
            });
            let info = info.with_context(|| {
                format!("the bundle cannot automate {}; run `cargo xtask bundle`", param.id)
            })?;
            hosted.params.push(Handle { id: info.id, top: info.max_value });
        }
        Ok(hosted)
    }

    /// An inactive instance from the built bundle.
    pub fn new(plugin: &'static Plugin) -> Self {
        Self::load(&crate::bundle_of(plugin), plugin).unwrap_or_else(|error| panic!("{error:#}"))
    }

    /// An active instance that has `sound`.
    pub fn playing(plugin: &'static Plugin, sound: &Sound, rate_hz: f32) -> Self {
        let mut hosted = Self::new(plugin);
        hosted.load_sound(sound);
        hosted.activate(rate_hz);
        hosted
    }

    /// Starts processing at a rate, and stops first if it has to.
    pub fn activate(&mut self, rate_hz: f32) {
        self.deactivate();
        let max_frames_count = Self::LARGEST_BLOCK as u32;
        let configuration = PluginAudioConfiguration {
            sample_rate: rate_hz.into(),
            min_frames_count: 1,
            max_frames_count,
        };
        let layout = self.layout();
        let stopped = self.instance.activate(|_, _| (), configuration).expect("it activates");
        let started = stopped.start_processing().expect("it starts processing");
        self.stream = Some(Stream::new(started, layout, self.params.clone(), rate_hz));
    }

    /// Stops processing.
    pub fn deactivate(&mut self) {
        if let Some(stream) = self.stream.take() {
            self.instance.deactivate(stream.processor.stop_processing());
        }
    }

    /// Plays a take from where the last one ended.
    pub fn play(&mut self, take: &Take) -> Played {
        let played = self.stream.as_mut().expect("it is active").play(take);
        self.instance.call_on_main_thread_callback();
        played
    }

    /// Plays a take on another thread while `main_thread` runs on this one.
    pub fn play_during(&mut self, take: &Take, main_thread: impl FnOnce(&mut Self)) -> Played {
        let mut stream = self.stream.take().expect("it is active");
        let played = std::thread::scope(|scope| {
            let audio = scope.spawn(|| stream.play(take));
            main_thread(self);
            audio.join().expect("the audio thread ends well")
        });
        self.stream = Some(stream);
        self.instance.call_on_main_thread_callback();
        played
    }

    /// Resets the plugin, and returns how often it called the allocator.
    pub fn reset(&mut self) -> u64 {
        let stream = self.stream.as_mut().expect("it is active");
        as_audio_thread(|| crate::count_allocator_calls(|| stream.processor.reset()).1)
    }

    /// The state, as a host would store it.
    pub fn save(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.extension::<PluginState>()
            .save(&self.instance.plugin_handle(), &mut bytes)
            .expect("it saves");
        bytes
    }

    /// Offers a state. The plugin may refuse it.
    pub fn restore(&mut self, mut bytes: &[u8]) {
        _ = self.extension::<PluginState>().load(&self.instance.plugin_handle(), &mut bytes);
    }

    /// Loads a state that holds `sound`.
    pub fn load_sound(&mut self, sound: &Sound) {
        let state = State::from_bytes(&self.save()).with_sound(self.plugin, sound);
        self.restore(&state.to_bytes());
    }

    /// Switches to a layout by its place in the plugin's list, if there is one there.
    pub fn select_layout(&mut self, index: u32) -> Option<Layout> {
        self.deactivate();
        let (layouts, mut buffer) =
            (self.extension::<PluginAudioPortsConfig>(), AudioPortsConfigBuffer::new());
        let id = layouts.get(&self.instance.plugin_handle(), index, &mut buffer)?.id;
        layouts.select(&self.instance.plugin_handle(), id).expect("it takes its own layout");
        Some(self.layout())
    }

    /// The latency that it reports.
    pub fn latency_frames(&mut self) -> u32 {
        self.extension::<PluginLatency>().get(&self.instance.plugin_handle())
    }

    /// The index of each parameter that is on a remote-control page.
    pub fn remote_controls(&mut self) -> Vec<usize> {
        let (pages, handle) =
            (self.extension::<PluginRemoteControls>(), self.instance.plugin_handle());
        let page = |index| {
            pages
                .get(&handle, index, &mut RemoteControlsPageBuffer::new())
                .map(|page| page.param_ids)
        };
        let ids = (0..pages.count(&handle)).filter_map(page).flatten().flatten();
        ids.filter_map(|id| self.params.iter().position(|param| param.id == id)).collect()
    }

    /// What a host shows for a parameter now.
    pub fn shown(&mut self, index: usize) -> String {
        let Handle { id, top } = self.params[index];
        let value = self.extension::<PluginParams>().get_value(&self.instance.plugin_handle(), id);
        self.text(index, value.expect("it has a value") / top)
    }

    /// What a host shows for a position.
    pub fn text(&mut self, index: usize, position: f64) -> String {
        let (Handle { id, top }, mut buffer) = (self.params[index], [0; 256]);
        let params = self.extension::<PluginParams>();
        let text =
            params.value_to_text(&self.instance.plugin_handle(), id, position * top, &mut buffer);
        String::from_utf8_lossy(text.expect("it has a text")).into_owned()
    }

    /// The position for a text typed in a host.
    pub fn position(&mut self, index: usize, text: &str) -> Option<f64> {
        let (Handle { id, top }, text) = (self.params[index], CString::new(text).ok()?);
        Some(
            self.extension::<PluginParams>().text_to_value(
                &self.instance.plugin_handle(),
                id,
                &text,
            )? / top,
        )
    }

    /// Shows the editor inside an X11 window, and returns its size.
    pub fn open_editor(&mut self, parent: u32) -> [u32; 2] {
        let (gui, handle) = (self.extension::<PluginGui>(), self.instance.plugin_handle());
        let embedded = GuiConfiguration { api_type: GuiApiType::X11, is_floating: false };
        gui.create(&handle, embedded).expect("it has an editor");
        let size = gui.get_size(&handle).expect("the editor has a size");
        // SAFETY: an X11 window is a number, and the server refuses one that is stale.
        #[allow(unsafe_code)]
        let adopted = unsafe { gui.set_parent(&handle, Window::from_x11_handle(parent as _)) };
        adopted.and_then(|()| gui.show(&handle)).expect("the editor opens");
        [size.width, size.height]
    }

    /// Lets the editor reach the host, and returns the latest size that it has asked for.
    pub fn wanted_editor_size(&mut self) -> Option<[u32; 2]> {
        self.instance.call_on_main_thread_callback();
        self.instance.access_shared_handler(|host| *host.wanted_size.lock().expect("none panics"))
    }

    /// Takes the editor away.
    pub fn close_editor(&mut self) {
        self.extension::<PluginGui>().destroy(&self.instance.plugin_handle());
    }

    fn layout(&mut self) -> Layout {
        let (ports, handle) = (self.extension::<PluginAudioPorts>(), self.instance.plugin_handle());
        let channels = |index, is_input| {
            let mut buffer = AudioPortInfoBuffer::new();
            let port = (index < ports.count(&handle, is_input))
                .then(|| ports.get(&handle, index, is_input, &mut buffer));
            port.flatten().map_or(0, |port| port.channel_count as usize)
        };
        Layout {
            input: channels(0, true),
            sidechain: channels(1, true),
            output: channels(0, false),
        }
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> E {
        self.instance.plugin_handle().get_extension().expect("it has the extension")
    }
}

impl Drop for Hosted {
    fn drop(&mut self) {
        self.deactivate();
    }
}
