//! The VST3 side: the factory.

// The interfaces' names are Steinberg's. Their constants' types differ from system to system.
#![allow(non_snake_case, clippy::unnecessary_cast)]

/// Writes methods that only pass the call on to the framework's interface in a field.
macro_rules! forward {
    ($to:ident: $(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $name(&self, $($argument: $type),*) -> $result {
            // SAFETY: the framework's method has the same contract as this one.
            unsafe { self.framework.$to.$name($($argument),*) }
        }
    )+};
}

mod component;
mod controller;
mod events;
mod midi;
mod processor;

use crate::Listed;
use crate::host::Wrapper;
use crate::host::wrapper::hosted;
use component::Component;
use nice_plug::wrapper::vst3::{self as framework, PluginInfo};
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::Once;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper};

pub(super) struct Class {
    info: PluginInfo,
    build: fn() -> Option<Component>,
    first_use: Once,
}

impl Class {
    pub fn of<T: Listed>() -> Self {
        Self {
            info: PluginInfo::for_plugin::<Wrapper<T>>(),
            build: || {
                let (framework, params) = hosted::<T, _>(framework::Wrapper::<Wrapper<T>>::new);
                Component::around(&ComWrapper::new(framework).to_com_ptr()?, params)
            },
            first_use: Once::new(),
        }
    }

    fn instance(&self) -> Option<ComPtr<FUnknown>> {
        // Under X11 the framework's instances share a worker thread, which quits on a task of one that
        // is gone. The last instance then aborts the host as it goes. So there is never a last one.
        if cfg!(all(unix, not(target_os = "macos"))) {
            self.first_use.call_once(|| std::mem::forget((self.build)()));
        }
        ComWrapper::new((self.build)()?).to_com_ptr()
    }
}

pub(super) fn factory(classes: &'static [super::Class]) -> *mut c_void {
    let factory = ComWrapper::new(Factory(classes)).to_com_ptr::<IPluginFactory>();
    factory.map_or(null_mut(), |factory| factory.into_raw().cast())
}

struct Factory(&'static [super::Class]);

impl vst3::Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl Factory {
    fn info(&self, index: int32) -> Option<&PluginInfo> {
        Some(&self.0.get(usize::try_from(index).ok()?)?.vst3.info)
    }
}

/// Gives the host a value, if there is one and a place for it.
///
/// # Safety
/// `place` is null, or has room for the value.
unsafe fn answer<T>(place: *mut T, value: Option<T>) -> tresult {
    let Some(value) = value.filter(|_| !place.is_null()) else { return kInvalidArgument };
    // SAFETY: as the caller vouches.
    unsafe { place.write(value) };
    kResultOk
}

fn result(succeeded: bool) -> tresult {
    if succeeded { kResultOk } else { kResultFalse }
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: here and below, the host has made room for the answer.
        unsafe { answer(info, self.info(0).map(PluginInfo::create_factory_info)) }
    }

    unsafe fn countClasses(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: as above.
        unsafe { answer(info, self.info(index).map(PluginInfo::create_class_info)) }
    }

    unsafe fn createInstance(
        &self,
        class_id: FIDString,
        interface_id: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: both ids are 16 bytes, and the query gives the host a reference of its own.
        unsafe {
            if interface_id.is_null() || answer(object, Some(null_mut())) != kResultOk {
                return kInvalidArgument;
            }
            let wanted = class_id.cast::<[u8; 16]>().as_ref();
            let class = self.0.iter().find(|class| Some(class.vst3.info.cid) == wanted);
            let Some(instance) = class.and_then(|class| class.vst3.instance()) else {
                return kInvalidArgument;
            };
            let unknown = instance.as_ptr();
            ((*(*unknown).vtbl).queryInterface)(unknown, interface_id.cast(), object)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: as above.
        unsafe { answer(info, self.info(index).map(PluginInfo::create_class_info_2)) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: as above.
        unsafe { answer(info, self.info(index).map(PluginInfo::create_class_info_unicode)) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
