//! Our own layer around the framework's CLAP and VST3 wrappers. `docs/hosts.md` lists what it mends.
//!
//! The framework describes the plugin to a host, and runs the editor's window. The layer stands in
//! front of it. It forwards those calls, corrects a few answers, and keeps for itself the three things
//! that must never fail: activation, each block's audio and events, and the state. So the framework's
//! copy of the plugin is never activated, and never hears from the audio thread of a VST3 host.
//!
//! Every pointer that a host passes is taken to be null or valid, as the two standards require.

#![allow(unsafe_code)]

mod clap;
mod hosted;
mod notes;
mod vst3;

pub use clap::Entry as ClapEntry;

use super::Wrapper;
use crate::Listed;
use std::ffi::c_void;

/// One plugin of a library, in both formats.
pub struct Class {
    clap: clap::Class,
    vst3: vst3::Class,
}

impl Class {
    /// The class of a listed plugin.
    pub fn of<T: Listed>() -> Self {
        nice_plug::wrapper::setup_logger::<Wrapper<T>>();
        Self { clap: clap::Class::of::<T>(), vst3: vst3::Class::of::<T>() }
    }
}

/// The plugins of one library. [`crate::export!`] makes it.
pub trait Library: 'static {
    /// Its plugins. There is at least one.
    fn classes() -> &'static [Class];
}

/// What `GetPluginFactory` returns.
pub fn vst3_factory<L: Library>() -> *mut c_void {
    vst3::factory(L::classes())
}

/// Defines the CLAP and VST3 entry points for one or more [`crate::Listed`] types.
///
/// They are global symbols, so this goes in a library crate of its own that nothing else links.
#[macro_export]
macro_rules! export {
    ($($listed:ty),+) => {
        #[allow(unsafe_code, non_snake_case, non_upper_case_globals)]
        const _: () = {
            use ::std::{ffi::c_void, sync::LazyLock, vec::Vec};
            use $crate::host::layer;

            struct Exported;

            impl layer::Library for Exported {
                fn classes() -> &'static [layer::Class] {
                    static CLASSES: LazyLock<Vec<layer::Class>> =
                        LazyLock::new(|| vec![$(layer::Class::of::<$listed>()),+]);
                    &CLASSES
                }
            }

            #[unsafe(no_mangle)]
            static clap_entry: layer::ClapEntry = layer::ClapEntry::of::<Exported>();

            #[unsafe(no_mangle)]
            extern "system" fn GetPluginFactory() -> *mut c_void {
                layer::vst3_factory::<Exported>()
            }

            // Each system has its own pair of names for loading and unloading a VST3.
            #[cfg(not(target_os = "windows"))]
            #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
            #[cfg_attr(not(target_os = "macos"), unsafe(export_name = "ModuleEntry"))]
            extern "C" fn enter(_library: *mut c_void) -> bool {
                true
            }

            #[cfg(target_os = "windows")]
            #[unsafe(export_name = "InitDll")]
            extern "system" fn enter() -> bool {
                true
            }

            #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
            #[cfg_attr(target_os = "windows", unsafe(export_name = "ExitDll"))]
            #[cfg_attr(all(unix, not(target_os = "macos")), unsafe(export_name = "ModuleExit"))]
            extern "system" fn exit() -> bool {
                true
            }
        };
    };
}
