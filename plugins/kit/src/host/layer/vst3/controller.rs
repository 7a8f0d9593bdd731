//! A VST3 instance's parameters, note expressions and view.

use super::component::Component;
use super::events::expression_at_rest;
use super::{answer, midi};
use crate::instance::lock;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComRef};

impl IEditControllerTrait for Component {
    forward! { controller:
        fn setComponentState(state: *mut IBStream) -> tresult;
        fn setState(state: *mut IBStream) -> tresult;
        fn getState(state: *mut IBStream) -> tresult;
        fn getParameterCount() -> int32;
        fn getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        fn normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        let framework = &self.framework.controller;
        // SAFETY: the index is checked, and the framework has filled `info` in if it succeeds.
        let info = unsafe {
            let exists = (0..framework.getParameterCount()).contains(&index);
            if !exists || framework.getParameterInfo(index, info) != kResultOk {
                return kInvalidArgument;
            }
            &mut *info
        };
        if let Some(controller) = self.controllers.find(info.id) {
            info.title = midi::wide(&controller.name());
            info.shortTitle = info.title;
            info.defaultNormalizedValue = controller.rest();
        } else if self.hosted.is_choice(index as usize) {
            info.flags |= ParameterInfo_::ParameterFlags_::kIsList;
        }
        kResultOk
    }

    unsafe fn getParamStringByValue(
        &self,
        id: ParamID,
        value: ParamValue,
        text: *mut String128,
    ) -> tresult {
        // SAFETY: the host has made room for the answer.
        unsafe {
            match self.controllers.find(id) {
                Some(controller) => answer(text, Some(midi::wide(&controller.text(value)))),
                None => self.framework.controller.getParamStringByValue(id, value, text),
            }
        }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        // SAFETY: no pointer is passed.
        let knob = || unsafe { self.framework.controller.getParamNormalized(id) };
        let promised = self.hosted.index_of(id).map(|index| self.promised[index].load(Relaxed));
        promised.filter(|it| !it.is_nan()).or(self.controllers.shown(id)).unwrap_or_else(knob)
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        if self.controllers.show(id, value) {
            return kResultOk;
        }
        let Some(index) = self.hosted.index_of(id) else { return kInvalidArgument };
        // While blocks come, each brings its own values, at their frames.
        match self.is_processing.load(Relaxed) {
            true => self.promised[index].store(value.clamp(0.0, 1.0), Relaxed),
            false => self.set(index, value as f32),
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the handler is null or the host's, and each holder takes a reference.
        unsafe {
            *lock(&self.handler) = ComRef::from_raw(handler).and_then(|handler| handler.cast());
            self.framework.controller.setComponentHandler(handler)
        }
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        let mut view = lock(&self.view);
        if view.is_none() {
            // SAFETY: the framework returns null, or a reference that is ours to release.
            *view = unsafe { ComPtr::from_raw(self.framework.controller.createView(name)) };
        }
        view.clone().map_or(null_mut(), ComPtr::into_raw)
    }
}

impl IMidiMappingTrait for Component {
    forward! { mapping:
        fn getMidiControllerAssignment(
            bus: int32, channel: int16, controller: CtrlNumber, id: *mut ParamID
        ) -> tresult;
    }
}

impl INoteExpressionControllerTrait for Component {
    forward! { expressions:
        fn getNoteExpressionCount(bus: int32, channel: int16) -> int32;
        fn getNoteExpressionStringByValue(
            bus: int32, channel: int16, id: NoteExpressionTypeID, value: f64, text: *mut String128
        ) -> tresult;
        fn getNoteExpressionValueByString(
            bus: int32, channel: int16, id: NoteExpressionTypeID, text: *const TChar, value: *mut f64
        ) -> tresult;
    }

    unsafe fn getNoteExpressionInfo(
        &self,
        bus: int32,
        channel: int16,
        index: int32,
        info: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        // SAFETY: the framework has filled `info` in if it succeeds.
        unsafe {
            let outcome =
                self.framework.expressions.getNoteExpressionInfo(bus, channel, index, info);
            if outcome == kResultOk {
                (*info).valueDesc.defaultValue = expression_at_rest((*info).typeId);
            }
            outcome
        }
    }
}

impl IUnitInfoTrait for Component {
    forward! { units:
        fn getUnitCount() -> int32;
        fn getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        fn getProgramListCount() -> int32;
        fn getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        fn getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        fn getProgramInfo(
            list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128
        ) -> tresult;
        fn hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        fn getProgramPitchName(
            list: ProgramListID, index: int32, pitch: int16, name: *mut String128
        ) -> tresult;
        fn getSelectedUnit() -> UnitID;
        fn selectUnit(unit: UnitID) -> tresult;
        fn getUnitByBus(
            media: MediaType, direction: BusDirection, bus: int32, channel: int32, unit: *mut UnitID
        ) -> tresult;
        fn setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}
