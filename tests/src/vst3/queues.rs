//! The lists in which a block's events and parameter changes reach a VST3 plugin, and come back.

use std::cell::Cell;
use std::ptr::null_mut;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{kInvalidArgument, kNotImplemented, kResultOk, tresult};
use vst3::{Class, ComWrapper};

pub(super) struct Events(pub Vec<Event>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getEvent(&self, index: i32, place: *mut Event) -> tresult {
        let Some(event) = self.0.get(index as usize) else { return kInvalidArgument };
        // SAFETY: the plugin gives room for an event.
        unsafe { place.write(*event) };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

/// One parameter's points, each with its frame.
pub(super) struct Lane {
    pub id: ParamID,
    pub points: Vec<(i32, ParamValue)>,
}

impl Class for Lane {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Lane {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.points.len() as i32
    }

    unsafe fn getPoint(&self, index: i32, frame: *mut i32, value: *mut ParamValue) -> tresult {
        let Some(&point) = self.points.get(index as usize) else { return kInvalidArgument };
        // SAFETY: the plugin gives room for both.
        unsafe { (*frame, *value) = point };
        kResultOk
    }

    unsafe fn addPoint(&self, _: i32, _: ParamValue, _: *mut i32) -> tresult {
        kNotImplemented
    }
}

pub(super) struct Lanes(pub Vec<ComWrapper<Lane>>);

impl Class for Lanes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Lanes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        self.0.get(index as usize).map_or(null_mut(), super::pointer)
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut i32) -> *mut IParamValueQueue {
        null_mut()
    }
}

/// Where a plugin says what it has moved. It keeps the last point, and never allocates.
pub(super) struct Replies(ComWrapper<Reply>);

#[derive(Default)]
struct Reply {
    id: Cell<ParamID>,
    value: Cell<Option<ParamValue>>,
}

impl Replies {
    pub fn new() -> ComWrapper<Self> {
        ComWrapper::new(Self(ComWrapper::new(Reply::default())))
    }

    pub fn last(&self) -> Option<(ParamID, ParamValue)> {
        Some((self.0.id.get(), self.0.value.get()?))
    }
}

impl Class for Replies {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Replies {
    unsafe fn getParameterCount(&self) -> i32 {
        0
    }

    unsafe fn getParameterData(&self, _: i32) -> *mut IParamValueQueue {
        null_mut()
    }

    unsafe fn addParameterData(&self, id: *const ParamID, _: *mut i32) -> *mut IParamValueQueue {
        // SAFETY: the plugin gives an id.
        self.0.id.set(unsafe { *id });
        super::pointer(&self.0)
    }
}

impl Class for Reply {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Reply {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id.get()
    }

    unsafe fn getPointCount(&self) -> i32 {
        0
    }

    unsafe fn getPoint(&self, _: i32, _: *mut i32, _: *mut ParamValue) -> tresult {
        kNotImplemented
    }

    unsafe fn addPoint(&self, _: i32, value: ParamValue, _: *mut i32) -> tresult {
        self.value.set(Some(value));
        kResultOk
    }
}
