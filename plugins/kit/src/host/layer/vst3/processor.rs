//! A VST3 instance's layouts and blocks.

use super::super::hosted::{bus, entry};
use super::component::{Component, INPUT, SIDECHAIN_BUS};
use super::{answer, result};
use crate::host::player::{Buses, Transport};
use std::sync::atomic::Ordering::Relaxed;
use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

impl IAudioProcessorTrait for Component {
    forward! { processor:
        fn canProcessSampleSize(size: int32) -> tresult;
        fn getLatencySamples() -> uint32;
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: the host passes as many arrangements as it counts.
        let wanted = |index| unsafe { entry(inputs, count(input_count), index) }.copied();
        // The framework refuses null, which is how a host gives an instrument no inputs.
        let mut given = [0, 1].map(|index| wanted(index).unwrap_or(SpeakerArr::kEmpty));
        let framework = &self.framework.processor;
        // SAFETY: it reads inputs only if their count is that of a layout, which has at most two.
        let outcome = unsafe {
            framework.setBusArrangements(given.as_mut_ptr(), input_count, outputs, output_count)
        };
        if outcome != kResultOk || wanted(SIDECHAIN_BUS as usize).is_none() {
            return outcome;
        }
        let width = given[SIDECHAIN_BUS as usize].count_ones();
        self.sidechain
            .store(if width == 1 { SpeakerArr::kMono } else { SpeakerArr::kStereo }, Relaxed);
        result(matches!(width, 1 | 2))
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        arrangement: *mut SpeakerArrangement,
    ) -> tresult {
        let has_sidechain = self.hosted.params.instance.plugin.sidechain;
        // SAFETY: the host has made room for the answer.
        unsafe {
            if has_sidechain && (direction, index) == (INPUT, SIDECHAIN_BUS) {
                return answer(arrangement, Some(self.sidechain.load(Relaxed)));
            }
            self.framework.processor.getBusArrangement(direction, index, arrangement)
        }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the setup is the host's, and a size is no pointer.
        let Some(setup) = (unsafe {
            setup
                .as_ref()
                .filter(|it| self.canProcessSampleSize(it.symbolicSampleSize) == kResultOk)
        }) else {
            return kResultFalse;
        };
        self.rate_hz.store(setup.sampleRate, Relaxed);
        kResultOk
    }

    unsafe fn setProcessing(&self, on: TBool) -> tresult {
        if on != 0 {
            self.hosted.reset();
            self.hosted.catch_up();
        }
        self.is_processing.store(on != 0, Relaxed);
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the data, and all that it points to, is the host's for this call.
        let Some(data) = (unsafe { data.as_ref() }) else { return kInvalidArgument };
        if data.symbolicSampleSize != SymbolicSampleSizes_::kSample32 as int32
            && data.numSamples > 0
        {
            return kInvalidArgument;
        }
        // SAFETY: as above.
        let (buses, transport, changes, events) = unsafe {
            (
                self.buses(data),
                data.processContext.as_ref().map(transport),
                ComRef::from_raw(data.inputParameterChanges),
                ComRef::from_raw(data.inputEvents),
            )
        };
        let is_offline = data.processMode == ProcessModes_::kOffline as int32;
        self.hosted.params.instance.is_offline.store(is_offline, Relaxed);
        // A flush says nothing of the song, but a block with no context has none.
        let transport = if buses.frames > 0 { Some(transport.unwrap_or_default()) } else { None };
        let Ok(mut schedule) = self.schedule.try_lock() else { return kResultFalse };
        let is_active = self.hosted.process(buses, transport, |mut block| {
            schedule.play(self, changes, events, Some(&mut block));
            // SAFETY: as above.
            let outgoing = unsafe { ComRef::from_raw(data.outputParameterChanges) };
            block.take_moved(|index| self.report_value(outgoing, buses.frames, index));
            block.finish(|_, _, _| ());
        });
        if !is_active {
            schedule.play(self, changes, None, None);
        }
        kResultOk
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.hosted.tail_frames(|| self.rate_hz.load(Relaxed) as f32)
    }
}

impl IProcessContextRequirementsTrait for Component {
    unsafe fn getProcessContextRequirements(&self) -> uint32 {
        use IProcessContextRequirements_::Flags_::*;
        (kNeedTempo | kNeedProjectTimeMusic | kNeedTransportState) as uint32
    }
}

impl Component {
    /// Tells the host where a learned controller has put a knob.
    fn report_value(&self, list: Option<ComRef<IParameterChanges>>, frames: usize, index: usize) {
        let (id, position) = (self.hosted.id_of(index), self.hosted.params.list[index].position());
        self.promised[index].store(f64::NAN, Relaxed);
        // SAFETY: the list and its queue are the host's, and there is room for each answer.
        unsafe {
            let queue = list.and_then(|list| ComRef::from_raw(list.addParameterData(&id, &mut 0)));
            let frame = frames.saturating_sub(1) as int32;
            queue.inspect(|queue| _ = queue.addPoint(frame, position.into(), &mut 0));
        }
    }

    /// Also clears the output's silence flags, which a host may have left set from its last use.
    ///
    /// # Safety
    /// `data` is a host's, with samples of 32 bits, during its call to `process`.
    unsafe fn buses<'a>(&self, data: &'a ProcessData) -> Buses<'a> {
        let frames = count(data.numSamples);
        // SAFETY: as the caller vouches.
        unsafe {
            if data.numOutputs > 0 && !data.outputs.is_null() {
                (*data.outputs).silenceFlags = 0;
            }
            let given = |buses: *const AudioBusBuffers, bus_count: int32, index: usize| {
                let given = entry(buses, count(bus_count), index)?;
                Some(bus(given.__field0.channelBuffers32, count(given.numChannels), frames))
            };
            let [input, sidechain] = [0, 1].map(|index| {
                let is_on = self.inputs_on[index].load(Relaxed);
                is_on
                    .then(|| given(data.inputs, data.numInputs, index))
                    .flatten()
                    .unwrap_or_default()
            });
            let output = given(data.outputs, data.numOutputs, 0).unwrap_or_default();
            Buses { frames, input, sidechain, output }
        }
    }
}

fn transport(context: &ProcessContext) -> Transport {
    use ProcessContext_::StatesAndFlags_::*;
    let has = |flags| context.state & flags as u32 == flags as u32;
    Transport {
        tempo_bpm: has(kTempoValid).then_some(context.tempo),
        beats: has(kProjectTimeMusicValid | kPlaying).then_some(context.projectTimeMusic),
    }
}

/// A count from the host, where a negative one is none.
fn count(given: int32) -> usize {
    given.try_into().unwrap_or(0)
}
