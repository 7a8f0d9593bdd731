//! A CLAP instance's life, and its blocks.

use super::super::hosted::{Hosted, bus, entry};
use super::{events, extensions};
use crate::host::params::HostParams;
use crate::host::player::{Buses, Transport};
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui, clap_plugin_gui};
use clap_sys::ext::params::*;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::ext::voice_info::{CLAP_EXT_VOICE_INFO, clap_host_voice_info};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process};
use std::ffi::CStr;
use std::ptr::null;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, OnceLock};

/// The host's extensions that the layer uses.
#[derive(Default)]
pub(super) struct Offered {
    pub gui: Option<clap_host_gui>,
    pub params: Option<clap_host_params>,
    tail: Option<clap_host_tail>,
    voice_info: Option<clap_host_voice_info>,
}

/// One instance. A host's pointer to `table` is also a pointer to the whole.
#[repr(C)]
pub(super) struct Plugin {
    /// It keeps the framework's `plugin_data`, so the framework's extensions work on it unchanged.
    table: clap_plugin,
    pub framework: clap_plugin,
    pub framework_params: clap_plugin_params,
    pub framework_gui: clap_plugin_gui,
    /// Those two as the host gets them.
    pub params: clap_plugin_params,
    pub gui: clap_plugin_gui,
    pub host: &'static clap_host,
    pub offered: OnceLock<Offered>,
    pub hosted: Hosted,
    /// What the host knows, so that it can be told of a change.
    pub told_voices: AtomicU32,
    voices_changed: AtomicBool,
}

impl Plugin {
    /// # Safety
    /// `framework` is a new instance of the framework's, and `host` outlives it.
    pub unsafe fn around(
        framework: clap_plugin,
        params: Arc<HostParams>,
        host: &'static clap_host,
    ) -> *const clap_plugin {
        let find = |id: &CStr| {
            // SAFETY: the instance is alive.
            framework.get_extension.map_or(null(), |get| unsafe { get(&framework, id.as_ptr()) })
        };
        // SAFETY: these ids name these types.
        let (Some(&framework_params), Some(&framework_gui)) = (unsafe {
            let params = find(CLAP_EXT_PARAMS).cast::<clap_plugin_params>();
            (params.as_ref(), find(CLAP_EXT_GUI).cast::<clap_plugin_gui>().as_ref())
        }) else {
            return null();
        };
        // SAFETY: the description is plain data, and the index is a parameter's.
        let hosted = Hosted::new(params, |index| unsafe {
            let mut info: clap_param_info = std::mem::zeroed();
            call!(framework_params.get_info, &framework, index as u32, &mut info);
            info.id
        });
        let table = clap_plugin {
            init: Some(init),
            destroy: Some(destroy),
            activate: Some(activate),
            deactivate: Some(deactivate),
            start_processing: Some(start_processing),
            stop_processing: Some(stop_processing),
            reset: Some(reset),
            process: Some(process),
            get_extension: Some(extensions::find),
            on_main_thread: Some(on_main_thread),
            ..framework
        };
        let plugin = Self {
            table,
            framework,
            framework_params,
            framework_gui,
            params: extensions::params(framework_params),
            gui: extensions::gui(framework_gui),
            host,
            offered: OnceLock::new(),
            hosted,
            told_voices: AtomicU32::new(0),
            voices_changed: AtomicBool::new(false),
        };
        Box::into_raw(Box::new(plugin)).cast()
    }

    /// # Safety
    /// `table` came from [`Self::around`], and is not destroyed during `'a`.
    pub unsafe fn of<'a>(table: *const clap_plugin) -> &'a Self {
        // SAFETY: as the caller vouches, and the table comes first.
        unsafe { &*table.cast() }
    }

    fn host_extension<T: Copy>(&self, id: &CStr) -> Option<T> {
        let get = self.host.get_extension?;
        // SAFETY: each caller pairs an id with its type.
        unsafe { get(self.host, id.as_ptr()).cast::<T>().as_ref().copied() }
    }

    /// Plays a block, which has no frames in a flush. Tells whether the instance is active.
    ///
    /// # Safety
    /// The lists are null, or the host's for this call.
    pub unsafe fn play(
        &self,
        buses: Buses,
        transport: Option<Transport>,
        incoming: *const clap_input_events,
        outgoing: *const clap_output_events,
    ) -> bool {
        let tail_frames = self.hosted.last_tail_frames();
        // SAFETY: as the caller vouches. The framework sends the editor's gestures, at frame 0.
        let (incoming, outgoing) = unsafe {
            call!(self.framework_params.flush, &self.framework, null(), outgoing);
            (incoming.as_ref(), outgoing.as_ref())
        };
        let is_active = self.hosted.process(buses, transport, |mut block| {
            events::receive(&self.hosted, incoming, Some(&mut block));
            let last_frame = buses.frames.saturating_sub(1) as u32;
            block.take_moved(|index| {
                events::report_value(outgoing, last_frame, &self.hosted, index)
            });
            block.finish(|id, channel, key| {
                events::end_note(outgoing, last_frame, id, channel, key)
            });
        });
        if is_active {
            self.announce_changes(tail_frames);
        } else {
            events::receive(&self.hosted, incoming, None);
        }
        is_active
    }

    fn announce_changes(&self, earlier_tail_frames: u32) {
        let Some(Offered { tail, voice_info, .. }) = self.offered.get() else { return };
        if let Some(tail) = tail.filter(|_| self.hosted.last_tail_frames() != earlier_tail_frames) {
            // SAFETY: this is the audio thread, where CLAP wants this call.
            unsafe { call!(tail.changed, self.host) };
        }
        let told = self.told_voices.load(Relaxed);
        if voice_info.is_some() && told > 0 {
            let count = extensions::voices(&self.hosted.params).0;
            if count != told {
                self.told_voices.store(count, Relaxed);
                self.voices_changed.store(true, Relaxed);
                // SAFETY: any thread may ask for this.
                unsafe { call!(self.host.request_callback, self.host) };
            }
        }
    }
}

unsafe extern "C" fn init(table: *const clap_plugin) -> bool {
    // SAFETY: here and below, the host passes a living instance of ours.
    let plugin = unsafe { Plugin::of(table) };
    plugin.offered.get_or_init(|| Offered {
        gui: plugin.host_extension(CLAP_EXT_GUI),
        params: plugin.host_extension(CLAP_EXT_PARAMS),
        tail: plugin.host_extension(CLAP_EXT_TAIL),
        voice_info: plugin.host_extension(CLAP_EXT_VOICE_INFO),
    });
    if let Some(state) = plugin.host_extension::<clap_host_state>(CLAP_EXT_STATE) {
        let host = plugin.host;
        // SAFETY: it is run on the main thread, and at the latest as the editor closes.
        let mark = move || unsafe { call!(state.mark_dirty, host) };
        _ = plugin.hosted.params.mark_dirty.set(Box::new(mark));
    }
    // SAFETY: the framework's instance lives as long as ours.
    unsafe { call!(plugin.framework.init, &plugin.framework) }
}

unsafe extern "C" fn destroy(table: *const clap_plugin) {
    // SAFETY: the host is done with the instance. An editor that it left open needs the framework
    // while it closes, so that comes first.
    unsafe {
        let plugin = Plugin::of(table);
        call!(plugin.framework_gui.destroy, &plugin.framework);
        call!(plugin.framework.destroy, &plugin.framework);
        drop(Box::from_raw(table.cast::<Plugin>().cast_mut()));
    }
}

unsafe extern "C" fn activate(table: *const clap_plugin, rate_hz: f64, _: u32, _: u32) -> bool {
    // SAFETY: see `init`.
    unsafe { Plugin::of(table) }.hosted.activate(rate_hz)
}

unsafe extern "C" fn deactivate(table: *const clap_plugin) {
    // SAFETY: see `init`.
    unsafe { Plugin::of(table) }.hosted.deactivate();
}

/// This is no reset: pedals and held keys outlast a pause.
unsafe extern "C" fn start_processing(table: *const clap_plugin) -> bool {
    // SAFETY: see `init`.
    let plugin = unsafe { Plugin::of(table) };
    let tail_frames = plugin.hosted.last_tail_frames();
    plugin.hosted.catch_up();
    plugin.announce_changes(tail_frames);
    true
}

extern "C" fn stop_processing(_: *const clap_plugin) {}

unsafe extern "C" fn reset(table: *const clap_plugin) {
    // SAFETY: see `init`.
    unsafe { Plugin::of(table) }.hosted.reset();
}

/// It never invites sleep. An idle processor costs next to nothing, and still hears the editor's keys.
unsafe extern "C" fn process(table: *const clap_plugin, data: *const clap_process) -> i32 {
    // SAFETY: see `init`. The buffers, lists and transport are the host's for this call.
    unsafe {
        let (plugin, Some(data)) = (Plugin::of(table), data.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        let frames = data.frames_count as usize;
        let port = |ports: *const clap_audio_buffer, count: u32, index: usize| {
            let port = entry(ports, count as usize, index);
            port.map(|port| bus(port.data32, port.channel_count as usize, frames))
                .unwrap_or_default()
        };
        let buses = Buses {
            frames,
            input: port(data.audio_inputs, data.audio_inputs_count, 0),
            sidechain: port(data.audio_inputs, data.audio_inputs_count, 1),
            output: port(data.audio_outputs, data.audio_outputs_count, 0),
        };
        if data.audio_outputs_count > 0 && !data.audio_outputs.is_null() {
            (*data.audio_outputs).constant_mask = 0;
        }
        let transport = data.transport.as_ref().map(events::transport).unwrap_or_default();
        let is_active = plugin.play(buses, Some(transport), data.in_events, data.out_events);
        if is_active { CLAP_PROCESS_CONTINUE } else { CLAP_PROCESS_ERROR }
    }
}

unsafe extern "C" fn on_main_thread(table: *const clap_plugin) {
    // SAFETY: see `init`. This is the main thread, where CLAP wants these calls.
    unsafe {
        let plugin = Plugin::of(table);
        call!(plugin.framework.on_main_thread, &plugin.framework);
        let voice_info = plugin.offered.get().and_then(|offered| offered.voice_info);
        if let Some(info) = voice_info.filter(|_| plugin.voices_changed.swap(false, Relaxed)) {
            call!(info.changed, plugin.host);
        }
    }
}
