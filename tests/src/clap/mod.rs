//! The CLAP side of the host, through clack.

mod audio;
mod callbacks;

use crate::format::{Audio, Inbox, Instance};
use crate::{Layout, ParamInfo, Setup};
use anyhow::Result;
use audio::{ClapAudio, param_event};
use callbacks::Callbacks;
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::voice_info::PluginVoiceInfo;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use std::ffi::CString;
use std::path::Path;
use std::sync::Arc;
use windharp_kit::Plugin;

pub(crate) struct Clap(PluginInstance<Callbacks>);

impl Clap {
    pub fn load(bundle: &Path, plugin: &Plugin, inbox: Arc<Inbox>) -> Result<Self> {
        crate::pin_under_mingw(bundle)?;
        // SAFETY: loading runs the library's own code, and this library is Windharp's.
        #[allow(unsafe_code)]
        let entry = unsafe { PluginEntry::load(bundle) }?;
        let host = HostInfo::new(crate::NAME, "Windharp", "", env!("CARGO_PKG_VERSION"))?;
        let id = CString::new(plugin.clap_id)?;
        Ok(Self(PluginInstance::<Callbacks>::new(
            |_| Callbacks(inbox),
            |shared| shared.clone(),
            &entry,
            &id,
            &host,
        )?))
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(
        &mut self,
    ) -> (E, PluginMainThreadHandle<'_>) {
        let handle = self.0.plugin_handle();
        (handle.get_extension().expect("it has the extension"), handle)
    }

    /// Switches to a layout by its place in the plugin's list, if there is one there.
    fn select_listed(&mut self, index: u32) -> Option<Layout> {
        let (layouts, handle) = self.extension::<PluginAudioPortsConfig>();
        (index < layouts.count(&handle)).then_some(())?;
        let id = layouts.get(&handle, index, &mut AudioPortsConfigBuffer::new())?.id;
        layouts.select(&handle, id).expect("it takes its own layout");
        Some(self.layout())
    }
}

impl Instance for Clap {
    fn param_count(&mut self) -> u32 {
        let (params, handle) = self.extension::<PluginParams>();
        params.count(&handle)
    }

    fn param_info(&mut self, index: u32) -> Option<ParamInfo> {
        let (params, handle) = self.extension::<PluginParams>();
        params.get_info(&handle, index, &mut ParamInfoBuffer::new()).map(|info| ParamInfo {
            id: info.id.get(),
            name: String::from_utf8_lossy(info.name).into_owned(),
            top: info.max_value,
            default_position: info.default_value / info.max_value,
            is_automatable: info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE),
            is_per_note: info.flags.contains(ParamInfoFlags::IS_MODULATABLE_PER_NOTE_ID),
            is_list: info.flags.contains(ParamInfoFlags::IS_ENUM | ParamInfoFlags::IS_STEPPED),
        })
    }

    fn position_now(&mut self, param: &ParamInfo) -> f64 {
        let (params, handle) = self.extension::<PluginParams>();
        params.get_value(&handle, ClapId::new(param.id)).expect("it has a value") / param.top
    }

    fn text(&mut self, param: &ParamInfo, position: f64) -> String {
        let ((params, handle), mut buffer) = (self.extension::<PluginParams>(), [0; 256]);
        let (id, value) = (ClapId::new(param.id), position * param.top);
        let text = params.value_to_text(&handle, id, value, &mut buffer);
        String::from_utf8_lossy(text.expect("it has a text")).into_owned()
    }

    fn position(&mut self, param: &ParamInfo, text: &str) -> Option<f64> {
        let ((params, handle), text) = (self.extension::<PluginParams>(), CString::new(text).ok()?);
        Some(params.text_to_value(&handle, ClapId::new(param.id), &text)? / param.top)
    }

    fn set_while_inactive(&mut self, param: &ParamInfo, position: f32) {
        let (params, events) =
            (self.extension::<PluginParams>().0, [param_event(0, param, position)]);
        let mut handle = self.0.inactive_plugin_handle().expect("it is not active");
        params.flush(&mut handle, &InputEvents::from_buffer(&events), &mut OutputEvents::void());
    }

    fn layout(&mut self) -> Layout {
        let (ports, handle) = self.extension::<PluginAudioPorts>();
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

    /// The list does not give a sidechain's width, so each entry is tried.
    fn select_layout(&mut self, layout: Layout) -> bool {
        let before = self.layout();
        let mut select =
            |wanted| (0..).map_while(|index| self.select_listed(index)).any(|got| got == wanted);
        let is_found = select(layout);
        assert!(is_found || select(before), "{before:?} is not in its list");
        is_found
    }

    fn activate(&mut self, setup: &Setup, params: &[ParamInfo]) -> Box<dyn Audio> {
        let (render, handle) = self.extension::<PluginRender>();
        let mode = if setup.is_offline { RenderMode::Offline } else { RenderMode::Realtime };
        render.set(&handle, mode).expect("it takes the mode");
        let configuration = PluginAudioConfiguration {
            sample_rate: setup.rate_hz.into(),
            min_frames_count: 1,
            max_frames_count: setup.largest_block as u32,
        };
        let stopped = self.0.activate(|shared, _| shared.clone(), configuration);
        Box::new(ClapAudio::start(stopped.expect("it activates"), params))
    }

    fn deactivate(&mut self) {
        self.0.try_deactivate().expect("the audio side has stopped");
    }

    fn latency_frames(&mut self) -> u32 {
        let (latency, handle) = self.extension::<PluginLatency>();
        latency.get(&handle)
    }

    fn save(&mut self) -> Vec<u8> {
        let ((state, handle), mut bytes) = (self.extension::<PluginState>(), Vec::new());
        state.save(&handle, &mut bytes).expect("it saves");
        bytes
    }

    fn restore(&mut self, mut bytes: &[u8]) -> bool {
        let (state, handle) = self.extension::<PluginState>();
        state.load(&handle, &mut bytes).is_ok()
    }

    fn open_editor(&mut self, parent: u32) -> [u32; 2] {
        let (gui, handle) = self.extension::<PluginGui>();
        let embedded = GuiConfiguration { api_type: GuiApiType::X11, is_floating: false };
        gui.create(&handle, embedded).expect("it has an editor");
        let size = gui.get_size(&handle).expect("the editor has a size");
        // SAFETY: an X11 window is a number, and the server refuses one that is stale.
        #[allow(unsafe_code)]
        let adopted = unsafe { gui.set_parent(&handle, Window::from_x11_handle(parent as _)) };
        adopted.and_then(|()| gui.show(&handle)).expect("the editor opens");
        [size.width, size.height]
    }

    fn close_editor(&mut self) {
        let (gui, handle) = self.extension::<PluginGui>();
        gui.destroy(&handle);
    }

    fn idle(&mut self) {
        self.0.call_on_main_thread_callback();
    }

    fn remote_controls(&mut self) -> Option<Vec<u32>> {
        let (pages, handle) = self.extension::<PluginRemoteControls>();
        let page = |index| {
            pages
                .get(&handle, index, &mut RemoteControlsPageBuffer::new())
                .map(|page| page.param_ids)
        };
        let ids = (0..pages.count(&handle)).filter_map(page).flatten().flatten();
        Some(ids.map(|id| id.get()).collect())
    }

    fn voices(&mut self) -> Option<[u32; 2]> {
        let handle = self.0.plugin_handle();
        let info = handle.get_extension::<PluginVoiceInfo>()?.get(&handle)?;
        Some([info.voice_count, info.voice_capacity])
    }
}
