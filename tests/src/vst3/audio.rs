//! Blocks for an active VST3 plugin.

use super::queues::Replies;
use super::translator::Translator;
use super::{pointer, succeeds};
use crate::block::{Block, Bus};
use crate::format::Audio;
use crate::{Cue, Played};
use std::ptr::null_mut;
use vst3::ComPtr;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::*;
use vst3::Steinberg::Vst::*;

pub(super) struct Vst3Audio {
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
    setup: ProcessSetup,
    translator: Translator,
}

impl Vst3Audio {
    pub fn start(
        processor: ComPtr<IAudioProcessor>,
        controller: ComPtr<IEditController>,
        setup: ProcessSetup,
        translator: Translator,
    ) -> Self {
        let audio = Self { processor, controller, setup, translator };
        audio.set_processing(true);
        audio
    }

    fn set_processing(&self, on: bool) {
        // SAFETY: the plugin is active for as long as this exists.
        succeeds(unsafe { self.processor.setProcessing(on.into()) });
    }

    /// A call with no frames, buses or events.
    fn bare_data(&self) -> ProcessData {
        // SAFETY: it holds only numbers and pointers, which may be null.
        let nothing: ProcessData = unsafe { std::mem::zeroed() };
        let ProcessSetup { processMode, symbolicSampleSize, .. } = self.setup;
        ProcessData { processMode, symbolicSampleSize, ..nothing }
    }

    /// # Safety
    /// What `data` points to is there, with the counts and the frames that it states.
    unsafe fn call(&mut self, mut data: ProcessData, cues: &[(u32, Cue)], played: &mut Played) {
        // SAFETY: it takes only a number.
        let position = |id| unsafe { self.controller.getParamNormalized(id) };
        let (events, lanes) = self.translator.translate(cues, position);
        let replies = Replies::new();
        data.outputParameterChanges = pointer(&replies);
        // A host with nothing to say may pass no lists.
        if !cues.is_empty() {
            (data.inputEvents, data.inputParameterChanges) = (pointer(&events), pointer(&lanes));
        }
        // SAFETY: the caller's promise, and the lists outlive the call.
        succeeds(played.watch(|| unsafe { self.processor.process(&mut data) }));
        played.moved_params.extend(replies.last());
    }
}

impl Audio for Vst3Audio {
    fn process(&mut self, block: &mut Block, played: &mut Played) {
        let [input_count, output_count] = block.bus_counts();
        let mut inputs: Vec<_> = block.inputs.iter_mut().map(raw_bus).collect();
        // Hosts leave the flags of the plugin before this one in place.
        let silenceFlags = (1 << block.output.channels.len()) - 1;
        let mut output = AudioBusBuffers { silenceFlags, ..raw_bus(&mut block.output) };
        let mut context = ProcessContext {
            state: (kPlaying | kTempoValid | kProjectTimeMusicValid) as _,
            sampleRate: self.setup.sampleRate,
            projectTimeMusic: block.beats,
            tempo: block.tempo_bpm,
            // SAFETY: it holds only numbers.
            ..unsafe { std::mem::zeroed() }
        };
        let data = ProcessData {
            numSamples: block.frames as i32,
            numInputs: input_count as i32,
            numOutputs: output_count as i32,
            inputs: if input_count > 0 { inputs.as_mut_ptr() } else { null_mut() },
            outputs: if output_count > 0 { &raw mut output } else { null_mut() },
            processContext: &raw mut context,
            ..self.bare_data()
        };
        // SAFETY: the buses and the context outlive the call, and the block gave their sizes.
        unsafe { self.call(data, &block.cues, played) };
        played.hid_sound |= block.belies(output.silenceFlags);
    }

    fn flush(&mut self, cues: &[(u32, Cue)], played: &mut Played) {
        // SAFETY: it points to nothing.
        unsafe { self.call(self.bare_data(), cues, played) };
    }

    fn reset(&mut self) {
        self.set_processing(false);
        self.set_processing(true);
    }

    fn tail_frames(&mut self) -> u32 {
        // SAFETY: it takes no arguments, and the plugin is set up.
        unsafe { self.processor.getTailSamples() }
    }

    fn stop(self: Box<Self>) {
        self.set_processing(false);
    }
}

fn raw_bus(bus: &mut Bus) -> AudioBusBuffers {
    let (channelBuffers32, count) = bus.raw();
    let __field0 = AudioBusBuffers__type0 { channelBuffers32 };
    AudioBusBuffers { numChannels: count as i32, silenceFlags: 0, __field0 }
}
