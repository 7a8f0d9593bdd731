//! The CLAP side: the entry point and its factory.

/// Calls an entry of a C table of functions. An empty one gives the result's default.
macro_rules! call {
    ($entry:expr $(, $argument:expr)*) => {
        $entry.map(|function| function($($argument),*)).unwrap_or_default()
    };
}

mod events;
mod extensions;
mod plugin;

use super::Library;
use crate::Listed;
use crate::host::Wrapper;
use crate::host::params::HostParams;
use crate::host::wrapper::hosted;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{self as framework, PluginDescriptor};
use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::Arc;

pub(super) struct Class {
    descriptor: PluginDescriptor,
    /// Makes the framework's instance, which lives until its `destroy` is called.
    build: unsafe fn(*const clap_host) -> (clap_plugin, Arc<HostParams>),
}

impl Class {
    pub fn of<T: Listed>() -> Self {
        Self {
            descriptor: PluginDescriptor::for_plugin::<Wrapper<T>>(),
            build: |host| {
                // SAFETY: the caller passes a host that outlives the instance.
                let new = || unsafe { framework::Wrapper::<Wrapper<T>>::new(host) };
                let (wrapper, params) = hosted::<T, _>(new);
                let table = *wrapper.clap_plugin.borrow();
                _ = Arc::into_raw(wrapper);
                (table, params)
            },
        }
    }
}

/// The type of the symbol `clap_entry`.
#[repr(transparent)]
pub struct Entry(clap_plugin_entry);

impl Entry {
    /// The entry of a library.
    pub const fn of<L: Library>() -> Self {
        extern "C" fn init(_path: *const c_char) -> bool {
            true
        }
        extern "C" fn deinit() {}
        Self(clap_plugin_entry {
            clap_version: CLAP_VERSION,
            init: Some(init),
            deinit: Some(deinit),
            get_factory: Some(factory::<L>),
        })
    }
}

unsafe extern "C" fn factory<L: Library>(id: *const c_char) -> *const c_void {
    let factory: &'static clap_plugin_factory = &const {
        clap_plugin_factory {
            get_plugin_count: Some(count::<L>),
            get_plugin_descriptor: Some(descriptor::<L>),
            create_plugin: Some(create::<L>),
        }
    };
    // SAFETY: the host passes a string.
    let is_wanted = unsafe { text(id) } == CLAP_PLUGIN_FACTORY_ID;
    if is_wanted { std::ptr::from_ref(factory).cast() } else { null() }
}

extern "C" fn count<L: Library>(_: *const clap_plugin_factory) -> u32 {
    L::classes().len() as u32
}

extern "C" fn descriptor<L: Library>(
    _: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    let class = L::classes().get(index as usize);
    class.map_or(null(), |class| class.clap.descriptor.clap_plugin_descriptor())
}

unsafe extern "C" fn create<L: Library>(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host passes a string, and itself, which outlives the instance.
    unsafe {
        let class = L::classes().iter().find(|class| class.clap.descriptor.clap_id() == text(id));
        let (Some(class), Some(host)) = (class, host.as_ref()) else { return null() };
        let (framework, params) = (class.clap.build)(host);
        plugin::Plugin::around(framework, params, host)
    }
}

/// # Safety
/// `pointer` is null, or leads to a string for `'a`.
unsafe fn text<'a>(pointer: *const c_char) -> &'a CStr {
    // SAFETY: as the caller vouches.
    if pointer.is_null() { c"" } else { unsafe { CStr::from_ptr(pointer) } }
}
