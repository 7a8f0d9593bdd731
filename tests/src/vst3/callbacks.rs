//! What a VST3 plugin can ask of this host.

use crate::format::Inbox;
use std::ffi::c_void;
use std::sync::Arc;
use vst3::Class;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{FIDString, TBool, TUID, kNotImplemented, kResultOk, tresult};

pub(super) struct Callbacks(pub Arc<Inbox>);

impl Callbacks {
    fn on_main_thread(&self) -> tresult {
        drop(self.0.on_main_thread());
        kResultOk
    }
}

impl Class for Callbacks {
    type Interfaces = (IHostApplication, IComponentHandler, IComponentHandler2);
}

impl IHostApplicationTrait for Callbacks {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        // SAFETY: the plugin gives room for the name.
        unsafe { name.write(super::to_string128(crate::NAME)) };
        kResultOk
    }

    unsafe fn createInstance(&self, _: *mut TUID, _: *mut TUID, _: *mut *mut c_void) -> tresult {
        kNotImplemented
    }
}

impl IComponentHandlerTrait for Callbacks {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.on_main_thread()
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        self.on_main_thread()
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.on_main_thread()
    }

    unsafe fn restartComponent(&self, _: i32) -> tresult {
        self.on_main_thread()
    }
}

impl IComponentHandler2Trait for Callbacks {
    unsafe fn setDirty(&self, is_dirty: TBool) -> tresult {
        self.0.on_main_thread().dirty_marks += u32::from(is_dirty != 0);
        kResultOk
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        self.on_main_thread()
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        self.on_main_thread()
    }
}
