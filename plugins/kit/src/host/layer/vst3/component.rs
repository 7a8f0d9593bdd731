//! A VST3 instance: its life, its buses and its state.

use super::super::hosted::{Hosted, read_bytes, write_bytes};
use super::events::Schedule;
use super::midi::Controllers;
use super::result;
use crate::host::params::HostParams;
use crate::host::state;
use crate::instance::lock;
use atomic_float::AtomicF64;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComRef};

pub(super) const INPUT: BusDirection = BusDirections_::kInput as BusDirection;
const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
pub(super) const SIDECHAIN_BUS: int32 = 1;

/// The interfaces of the framework's instance.
pub(super) struct Framework {
    pub component: ComPtr<IComponent>,
    pub controller: ComPtr<IEditController>,
    pub processor: ComPtr<IAudioProcessor>,
    pub mapping: ComPtr<IMidiMapping>,
    pub expressions: ComPtr<INoteExpressionController>,
    pub units: ComPtr<IUnitInfo>,
}

pub(super) struct Component {
    pub framework: Framework,
    pub hosted: Hosted,
    pub controllers: Controllers,
    /// For each parameter, a position that the host has set and is yet to send with a block, or NaN.
    pub promised: Box<[AtomicF64]>,
    /// Only the audio thread takes it.
    pub schedule: Mutex<Schedule>,
    pub rate_hz: AtomicF64,
    pub is_processing: AtomicBool,
    /// The framework takes the sidechain to be as wide as the main input.
    pub sidechain: AtomicU64,
    /// Whether the main input and the sidechain are switched on.
    pub inputs_on: [AtomicBool; 2],
    pub handler: Arc<Mutex<Option<ComPtr<IComponentHandler2>>>>,
    /// The one view. The framework would lose track of an open one if it made another.
    pub view: Mutex<Option<ComPtr<IPlugView>>>,
}

impl vst3::Class for Component {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

impl Component {
    pub fn around(component: &ComPtr<IComponent>, params: Arc<HostParams>) -> Option<Self> {
        let framework = Framework {
            component: component.clone(),
            controller: component.cast()?,
            processor: component.cast()?,
            mapping: component.cast()?,
            expressions: component.cast()?,
            units: component.cast()?,
        };
        let handler = Arc::new(Mutex::new(None::<ComPtr<IComponentHandler2>>));
        let told = handler.clone();
        _ = params.mark_dirty.set(Box::new(move || {
            let handler = lock(&told).clone();
            // SAFETY: it is run on the main thread, and the reference keeps the handler alive.
            handler.inspect(|handler| _ = unsafe { handler.setDirty(1) });
        }));
        Some(Self {
            promised: params.list.iter().map(|_| AtomicF64::new(f64::NAN)).collect(),
            rate_hz: AtomicF64::new(params.instance.rate_hz.load(Relaxed).into()),
            // SAFETY: the description is plain data, and the index is a parameter's.
            hosted: Hosted::new(params, |index| unsafe {
                let mut info: ParameterInfo = std::mem::zeroed();
                framework.controller.getParameterInfo(index as int32, &mut info);
                info.id
            }),
            controllers: Controllers::new(&framework.mapping)?,
            framework,
            schedule: Mutex::new(Schedule::new()),
            is_processing: AtomicBool::new(false),
            sidechain: AtomicU64::new(SpeakerArr::kStereo),
            inputs_on: [true; 2].map(AtomicBool::new),
            handler,
            view: Mutex::default(),
        })
    }

    /// Moves a parameter, as a block says.
    pub fn set(&self, index: usize, position: f32) {
        self.hosted.params.list[index].set(position);
        self.promised[index].store(f64::NAN, Relaxed);
    }

    /// Closes an editor that the host left open, while the framework is still there for it.
    fn close_editor(&self) {
        let view = lock(&self.view).clone();
        // SAFETY: a view that is not attached ignores this.
        view.inspect(|view| _ = unsafe { view.removed() });
    }
}

impl Drop for Component {
    fn drop(&mut self) {
        self.close_editor();
    }
}

impl IPluginBaseTrait for Component {
    forward!(component: fn initialize(context: *mut FUnknown) -> tresult;);

    unsafe fn terminate(&self) -> tresult {
        self.close_editor();
        // SAFETY: null takes the handler away, which the host may destroy from now on.
        unsafe { self.setComponentHandler(null_mut()) }
    }
}

impl IComponentTrait for Component {
    forward! { component:
        fn getControllerClassId(id: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(media: MediaType, direction: BusDirection) -> int32;
        fn getRoutingInfo(from: *mut RoutingInfo, to: *mut RoutingInfo) -> tresult;
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        // SAFETY: the framework has filled `info` in if it succeeds.
        unsafe {
            let outcome = self.framework.component.getBusInfo(media, direction, index, info);
            if outcome == kResultOk && (media, direction, index) == (AUDIO, INPUT, SIDECHAIN_BUS) {
                (*info).channelCount = self.sidechain.load(Relaxed).count_ones() as int32;
            }
            outcome
        }
    }

    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        on: TBool,
    ) -> tresult {
        let input = usize::try_from(index).ok().filter(|_| (media, direction) == (AUDIO, INPUT));
        if let Some(is_on) = input.and_then(|index| self.inputs_on.get(index)) {
            is_on.store(on != 0, Relaxed);
        }
        // SAFETY: no pointer is passed.
        unsafe { self.framework.component.activateBus(media, direction, index, on) }
    }

    unsafe fn setActive(&self, on: TBool) -> tresult {
        if on == 0 {
            self.hosted.deactivate();
            return kResultOk;
        }
        result(self.hosted.activate(self.rate_hz.load(Relaxed)))
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the stream is the host's.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let bytes = read_bytes(state::MOST_BYTES, |room| {
            let mut count = 0;
            // SAFETY: the host writes no more than `room`. Some call a short read a failure.
            unsafe { stream.read(room.as_mut_ptr().cast(), room.len() as int32, &mut count) };
            count.try_into().unwrap_or(0)
        });
        self.promised.iter().for_each(|position| position.store(f64::NAN, Relaxed));
        result(state::load(&self.hosted.params, &bytes))
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the stream is the host's.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        result(write_bytes(&state::save(&self.hosted.params), |part| {
            let (size, mut count) = (part.len().try_into().unwrap_or(int32::MAX), 0);
            // SAFETY: the host reads no more than `part`, and changes none of it.
            let outcome =
                unsafe { stream.write(part.as_ptr().cast_mut().cast(), size, &mut count) };
            if outcome == kResultOk { count.try_into().unwrap_or(0) } else { 0 }
        }))
    }
}
