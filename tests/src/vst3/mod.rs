//! The VST3 side of the host, on the bare interfaces.
// Every call across the interfaces is unsafe, and their names are not in Rust's style.
#![allow(unsafe_code, non_snake_case, non_upper_case_globals)]

mod audio;
mod callbacks;
mod editor;
mod memory;
mod module;
mod queues;
mod translator;

use crate::format::{Audio, Inbox, Instance};
use crate::{Layout, ParamInfo, Setup, Wire, state};
use anyhow::{Context, Result};
use audio::Vst3Audio;
use callbacks::Callbacks;
use editor::Editor;
use memory::Memory;
use module::Module;
use std::mem::zeroed;
use std::path::Path;
use std::sync::Arc;
use translator::Translator;
use vst3::Steinberg::Vst::BusDirections_::{kInput, kOutput};
use vst3::Steinberg::Vst::ControllerNumbers_::kCountCtrlNumber;
use vst3::Steinberg::Vst::MediaTypes_::{kAudio, kEvent};
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kCanAutomate, kIsList};
use vst3::Steinberg::Vst::ProcessModes_::{kOffline, kRealtime};
use vst3::Steinberg::Vst::SymbolicSampleSizes_::kSample32;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{IPluginBaseTrait, kResultOk, tresult};
use vst3::{Class, ComPtr, ComWrapper, Interface};
use windharp_kit::Plugin;

/// The direction and the index of the input, the sidechain and the output.
const BUSES: [(BusDirection, i32); 3] = [(kInput as _, 0), (kInput as _, 1), (kOutput as _, 0)];

/// The fields go in this order, with the library last.
pub(crate) struct Vst3 {
    editor: Option<Editor>,
    controller: ComPtr<IEditController>,
    processor: ComPtr<IAudioProcessor>,
    component: ComPtr<IComponent>,
    callbacks: ComWrapper<Callbacks>,
    _module: Module,
}

impl Vst3 {
    pub fn load(bundle: &Path, plugin: &Plugin, inbox: Arc<Inbox>) -> Result<Self> {
        let (module, callbacks) = (Module::load(bundle)?, ComWrapper::new(Callbacks(inbox)));
        let component = module.create(&plugin.vst3_id)?;
        let controller = component.cast::<IEditController>().context("it has no controller")?;
        let processor = component.cast().context("it has no processor")?;
        // SAFETY: the callbacks outlive the plugin.
        unsafe {
            succeeds(component.initialize(pointer::<_, IHostApplication>(&callbacks).cast()));
            succeeds(controller.setComponentHandler(pointer(&callbacks)));
        }
        Ok(Self { editor: None, controller, processor, component, callbacks, _module: module })
    }

    fn has_bus(&self, media: MediaType, (direction, index): (BusDirection, i32)) -> bool {
        // SAFETY: it takes only numbers.
        index < unsafe { self.component.getBusCount(media, direction) }
    }

    fn switch_bus(&self, media: MediaType, bus: (BusDirection, i32), on: bool) {
        if self.has_bus(media, bus) {
            // SAFETY: it takes only numbers.
            succeeds(unsafe { self.component.activateBus(media, bus.0, bus.1, on.into()) });
        }
    }

    fn channels(&self, bus @ (direction, index): (BusDirection, i32)) -> usize {
        if !self.has_bus(kAudio as _, bus) {
            return 0;
        }
        // SAFETY: the answers hold only numbers, and each call gets room for its own.
        unsafe {
            let (mut speakers, mut info) = (0, zeroed::<BusInfo>());
            succeeds(self.processor.getBusArrangement(direction, index, &mut speakers));
            succeeds(self.component.getBusInfo(kAudio as _, direction, index, &mut info));
            assert_eq!(speakers.count_ones(), info.channelCount as u32, "a bus has two widths");
            info.channelCount as usize
        }
    }
}

impl Instance for Vst3 {
    fn param_count(&mut self) -> u32 {
        // SAFETY: it takes no arguments.
        unsafe { self.controller.getParameterCount() as u32 }
    }

    fn param_info(&mut self, index: u32) -> Option<ParamInfo> {
        // SAFETY: the answer holds only numbers, and the call gets room for it.
        let (result, info) = unsafe {
            let mut info = zeroed();
            (self.controller.getParameterInfo(index as i32, &mut info), info)
        };
        (result == kResultOk).then(|| ParamInfo {
            id: info.id,
            name: from_string128(&info.title),
            top: 1.0,
            default_position: info.defaultNormalizedValue,
            is_automatable: info.flags & kCanAutomate != 0,
            is_per_note: false,
            is_list: info.flags & kIsList != 0,
        })
    }

    fn position_now(&mut self, param: &ParamInfo) -> f64 {
        // SAFETY: it takes only a number.
        unsafe { self.controller.getParamNormalized(param.id) }
    }

    fn text(&mut self, param: &ParamInfo, position: f64) -> String {
        let mut text = to_string128("");
        // SAFETY: the call gets room for its answer.
        succeeds(unsafe { self.controller.getParamStringByValue(param.id, position, &mut text) });
        from_string128(&text)
    }

    fn position(&mut self, param: &ParamInfo, text: &str) -> Option<f64> {
        let (mut text, mut position) = (to_string128(text), 0.0);
        // SAFETY: the text ends in a zero, and the call gets room for its answer.
        let result = unsafe {
            self.controller.getParamValueByString(param.id, text.as_mut_ptr(), &mut position)
        };
        (result == kResultOk).then_some(position)
    }

    fn set_while_inactive(&mut self, param: &ParamInfo, position: f32) {
        // SAFETY: it takes only numbers.
        succeeds(unsafe { self.controller.setParamNormalized(param.id, position.into()) });
    }

    fn layout(&mut self) -> Layout {
        let [input, sidechain, output] = BUSES.map(|bus| self.channels(bus));
        Layout { input, sidechain, output }
    }

    fn select_layout(&mut self, layout: Layout) -> bool {
        let speakers =
            |channels| [SpeakerArr::kEmpty, SpeakerArr::kMono, SpeakerArr::kStereo][channels];
        let (widths, mut output) = ([layout.input, layout.sidechain], speakers(layout.output));
        let count = widths.iter().filter(|&&channels| channels > 0).count() as i32;
        let mut inputs = widths.map(speakers);
        // SAFETY: each list is at least as long as its count.
        unsafe {
            self.processor.setBusArrangements(inputs.as_mut_ptr(), count, &mut output, 1)
                == kResultOk
        }
    }

    fn activate(&mut self, setup: &Setup, params: &[ParamInfo]) -> Box<dyn Audio> {
        for (bus, wire) in BUSES.into_iter().zip([setup.input, setup.sidechain, setup.output]) {
            self.switch_bus(kAudio as _, bus, wire == Wire::Connected);
        }
        self.switch_bus(kEvent as _, BUSES[0], true);
        let mut setup = ProcessSetup {
            processMode: if setup.is_offline { kOffline } else { kRealtime } as _,
            symbolicSampleSize: kSample32 as _,
            maxSamplesPerBlock: setup.largest_block as i32,
            sampleRate: setup.rate_hz.into(),
        };
        // SAFETY: the plugin is not active, and the setup outlives the call.
        unsafe {
            succeeds(self.processor.setupProcessing(&mut setup));
            succeeds(self.component.setActive(1));
        }
        let numbers = |channel| (0..kCountCtrlNumber as u8).map(move |number| (channel, number));
        let mapped =
            |(channel, number)| Some(((channel, number), self.controller(channel, number)?));
        let controllers = (0..16).flat_map(numbers).filter_map(mapped).collect();
        let translator =
            Translator::new(params.iter().map(|param| param.id).collect(), controllers);
        Box::new(Vst3Audio::start(
            self.processor.clone(),
            self.controller.clone(),
            setup,
            translator,
        ))
    }

    fn deactivate(&mut self) {
        // SAFETY: processing has stopped.
        succeeds(unsafe { self.component.setActive(0) });
    }

    fn latency_frames(&mut self) -> u32 {
        // SAFETY: it takes no arguments.
        unsafe { self.processor.getLatencySamples() }
    }

    fn save(&mut self) -> Vec<u8> {
        let memory = ComWrapper::new(Memory::new(&[]));
        // SAFETY: the stream outlives the call.
        succeeds(unsafe { self.component.getState(pointer(&memory)) });
        state::with_length(memory.0.take().get_ref())
    }

    fn restore(&mut self, bytes: &[u8]) -> bool {
        let [first, second] =
            [(); 2].map(|()| ComWrapper::new(Memory::new(state::without_length(bytes))));
        // SAFETY: the streams outlive the calls.
        unsafe {
            let is_taken = self.component.setState(pointer(&first)) == kResultOk;
            self.controller.setComponentState(pointer(&second));
            is_taken
        }
    }

    fn open_editor(&mut self, parent: u32) -> [u32; 2] {
        self.editor.insert(Editor::open(&self.controller, parent, self.callbacks.0.clone())).size
    }

    fn close_editor(&mut self) {
        self.editor = None;
    }

    fn idle(&mut self) {
        self.editor.iter().for_each(Editor::idle);
    }

    fn controller(&mut self, channel: u8, number: u8) -> Option<u32> {
        let (mapping, mut id) = (self.controller.cast::<IMidiMapping>()?, 0);
        // SAFETY: the call gets room for its answer.
        let result = unsafe {
            mapping.getMidiControllerAssignment(0, channel.into(), number.into(), &mut id)
        };
        (result == kResultOk).then_some(id)
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        // SAFETY: the plugin is not active, and may be given no handler.
        unsafe {
            self.controller.setComponentHandler(std::ptr::null_mut());
            self.component.terminate();
        }
    }
}

#[track_caller]
fn succeeds(result: tresult) {
    assert_eq!(result, kResultOk, "the plugin refuses a legal call");
}

/// One of a host object's interfaces, for as long as the object lasts.
fn pointer<C: Class, I: Interface>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref().expect("the object has the interface").as_ptr()
}

fn to_string128(text: &str) -> String128 {
    let mut units: String128 = [0; 128];
    units[..127].iter_mut().zip(text.encode_utf16()).for_each(|(place, unit)| *place = unit);
    units
}

fn from_string128(units: &String128) -> String {
    String::from_utf16_lossy(units.split(|&unit| unit == 0).next().unwrap_or_default())
}
