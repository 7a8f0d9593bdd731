//! The CLAP extensions that the layer answers, in whole or in part.

use super::super::hosted::{read_bytes, write_bytes};
use super::plugin::Plugin;
use super::text;
use crate::Notes;
use crate::host::params::HostParams;
use crate::host::player::Buses;
use crate::host::state;
use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_plugin_gui};
use clap_sys::ext::params::*;
use clap_sys::ext::render::*;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::voice_info::*;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};
use std::ffi::{c_char, c_void};
use std::ptr::{from_ref, null};
use std::sync::atomic::Ordering::Relaxed;
use windharp_core::notes::MOST_NOTES;

/// The parameter that limits an instrument's notes, where it has one.
const VOICES_ID: &str = "voices";

static RENDER: clap_plugin_render = clap_plugin_render {
    has_hard_realtime_requirement: Some(needs_real_time),
    set: Some(set_render_mode),
};
static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
static VOICE_INFO: clap_plugin_voice_info = clap_plugin_voice_info { get: Some(voice_info) };

pub(super) unsafe extern "C" fn find(
    table: *const clap_plugin,
    id: *const c_char,
) -> *const c_void {
    // SAFETY: here and below, the host passes a living instance of ours. The id is a string.
    let (plugin, name) = unsafe { (Plugin::of(table), text(id)) };
    let has_voices = plugin.hosted.params.instance.plugin.notes != Notes::Ignored;
    let own: [(_, *const c_void); 6] = [
        (CLAP_EXT_PARAMS, from_ref(&plugin.params).cast()),
        (CLAP_EXT_GUI, from_ref(&plugin.gui).cast()),
        (CLAP_EXT_RENDER, from_ref(&RENDER).cast()),
        (CLAP_EXT_STATE, from_ref(&STATE).cast()),
        (CLAP_EXT_TAIL, from_ref(&TAIL).cast()),
        (CLAP_EXT_VOICE_INFO, if has_voices { from_ref(&VOICE_INFO).cast() } else { null() }),
    ];
    match (own.into_iter().find(|own| own.0 == name), plugin.framework.get_extension) {
        (Some((_, extension)), _) => extension,
        // SAFETY: the framework's instance lives as long as ours.
        (None, Some(get)) => unsafe { get(&plugin.framework, id) },
        (None, None) => null(),
    }
}

pub(super) fn params(framework: clap_plugin_params) -> clap_plugin_params {
    clap_plugin_params { get_info: Some(param_info), flush: Some(flush), ..framework }
}

unsafe extern "C" fn param_info(
    table: *const clap_plugin,
    index: u32,
    info: *mut clap_param_info,
) -> bool {
    // SAFETY: see `find`. The framework fills `info` in, unless that is null.
    unsafe {
        let plugin = Plugin::of(table);
        let exists = (index as usize) < plugin.hosted.params.list.len()
            && call!(plugin.framework_params.get_info, table, index, info);
        if exists && plugin.hosted.is_choice(index as usize) {
            (*info).flags |= CLAP_PARAM_IS_ENUM;
        }
        if exists && plugin.hosted.is_per_note(index as usize) {
            (*info).flags |= CLAP_PARAM_IS_MODULATABLE_PER_NOTE_ID
                | CLAP_PARAM_IS_MODULATABLE_PER_KEY
                | CLAP_PARAM_IS_MODULATABLE_PER_CHANNEL;
        }
        exists
    }
}

unsafe extern "C" fn flush(
    table: *const clap_plugin,
    incoming: *const clap_input_events,
    outgoing: *const clap_output_events,
) {
    // SAFETY: see `find`. The lists are the host's.
    unsafe { Plugin::of(table).play(Buses::default(), None, incoming, outgoing) };
}

pub(super) fn gui(framework: clap_plugin_gui) -> clap_plugin_gui {
    clap_plugin_gui { create: Some(create_gui), ..framework }
}

/// The framework would panic in a host that asks for a window and offers no calls for one.
unsafe extern "C" fn create_gui(
    table: *const clap_plugin,
    api: *const c_char,
    is_floating: bool,
) -> bool {
    // SAFETY: see `find`.
    unsafe {
        let plugin = Plugin::of(table);
        plugin.offered.get().is_some_and(|offered| offered.gui.is_some())
            && call!(plugin.framework_gui.create, table, api, is_floating)
    }
}

/// The state follows its length, as 8 little-endian bytes.
unsafe extern "C" fn save(table: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: see `find`. The stream is the host's.
    let (plugin, Some(stream)) = (unsafe { (Plugin::of(table), stream.as_ref()) }) else {
        return false;
    };
    let state = state::save(&plugin.hosted.params);
    write_bytes(&[&(state.len() as u64).to_le_bytes(), &state[..]].concat(), |part| {
        // SAFETY: the host reads no more than `part`.
        let count = unsafe { call!(stream.write, stream, part.as_ptr().cast(), part.len() as u64) };
        count.try_into().unwrap_or(0)
    })
}

unsafe extern "C" fn load(table: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: see `find`. The stream is the host's.
    let (plugin, Some(stream)) = (unsafe { (Plugin::of(table), stream.as_ref()) }) else {
        return false;
    };
    let read = |room: &mut [u8]| {
        let (at, size) = (room.as_mut_ptr().cast(), room.len() as u64);
        // SAFETY: the host writes no more than `room`.
        unsafe { call!(stream.read, stream, at, size) }.try_into().unwrap_or(0)
    };
    let length = read_bytes(8, read).try_into().map_or(0, u64::from_le_bytes);
    let length = usize::try_from(length).ok().filter(|length| *length <= state::MOST_BYTES);
    let bytes = length.map(|length| read_bytes(length, read)).filter(|it| Some(it.len()) == length);
    let loaded = state::load(&plugin.hosted.params, &bytes.unwrap_or_default());
    if let Some(params) = plugin.offered.get().and_then(|offered| offered.params) {
        // SAFETY: this is the main thread, where CLAP wants this call.
        unsafe { call!(params.rescan, plugin.host, CLAP_PARAM_RESCAN_VALUES) };
    }
    loaded
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

unsafe extern "C" fn set_render_mode(
    table: *const clap_plugin,
    mode: clap_plugin_render_mode,
) -> bool {
    // SAFETY: see `find`.
    let hosted = &unsafe { Plugin::of(table) }.hosted;
    hosted.params.instance.is_offline.store(mode == CLAP_RENDER_OFFLINE, Relaxed);
    true
}

unsafe extern "C" fn tail(table: *const clap_plugin) -> u32 {
    // SAFETY: see `find`.
    let hosted = &unsafe { Plugin::of(table) }.hosted;
    hosted.tail_frames(|| hosted.params.instance.rate_hz.load(Relaxed))
}

/// How many notes sound at once, and how many could.
pub(super) fn voices(params: &HostParams) -> (u32, u32) {
    let plugin = params.instance.plugin;
    plugin.param_index(VOICES_ID).map_or((MOST_NOTES as u32, MOST_NOTES as u32), |index| {
        let param = &plugin.params[index];
        (param.value_at(params.list[index].modulated()) as u32, param.scale.range().1 as u32)
    })
}

unsafe extern "C" fn voice_info(table: *const clap_plugin, info: *mut clap_voice_info) -> bool {
    // SAFETY: see `find`.
    let plugin = unsafe { Plugin::of(table) };
    let (voice_count, voice_capacity) = voices(&plugin.hosted.params);
    plugin.told_voices.store(voice_count, Relaxed);
    let flags = CLAP_VOICE_INFO_SUPPORTS_OVERLAPPING_NOTES;
    if !info.is_null() {
        // SAFETY: the host has made room for the answer.
        unsafe { info.write(clap_voice_info { voice_count, voice_capacity, flags }) };
    }
    !info.is_null()
}
