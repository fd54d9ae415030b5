//! The processor: blocks of audio, with their automation, mode and transport.

use super::buses::Arrangements;
use super::lane::AutomationLane;
use super::{Vst3Facade, forward};
use crate::host::block::{Buffers, Port};
use crate::host::insert::Insert;
use crate::orbit::Playhead;
use tragus_dsp::Mode;
use vst3::ComRef;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_ as Flags;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

impl<I: Insert> Vst3Facade<I> {
    /// Fills `lanes` with a block's `changes`, without making it grow.
    ///
    /// # Safety
    ///
    /// `changes` is null or an object.
    unsafe fn open_lanes(&self, changes: *mut IParameterChanges, lanes: &mut Vec<AutomationLane>) {
        lanes.clear();
        // SAFETY: The caller has promised this, and the object's queues are null or objects.
        unsafe {
            let Some(changes) = ComRef::from_raw(changes) else { return };
            for queue in (0..changes.getParameterCount()).map(|at| changes.getParameterData(at)) {
                let id = ComRef::from_raw(queue).map(|queue| queue.getParameterId());
                let Some(parameter) = id.and_then(|id| self.instance.values.find(id)) else {
                    continue;
                };
                let mut lane =
                    AutomationLane { index: parameter.index, queue, points_read: 0, next: None };
                lane.advance();
                if lane.next.is_some() && lanes.len() < lanes.capacity() {
                    self.instance.values.expect_automation(parameter);
                    lanes.push(lane);
                }
            }
        }
    }
}

/// The first of `count` buses.
///
/// # Safety
///
/// `buses` is null or points at that many, with samples of 32 bits.
unsafe fn main_port<'a>(buses: *const AudioBusBuffers, count: i32) -> Port<'a> {
    if count <= 0 || buses.is_null() {
        return Port::default();
    }
    // SAFETY: The caller has promised this.
    unsafe { Port::new((*buses).__field0.channelBuffers32, (*buses).numChannels.max(0) as usize) }
}

// The flags' type differs between systems.
#[allow(clippy::unnecessary_cast)]
fn playhead(context: &ProcessContext) -> Playhead {
    let has = |flag| context.state & flag as u32 != 0;
    let is_playing = has(Flags::kPlaying);
    Playhead {
        sample: is_playing.then_some(context.projectTimeSamples),
        beat: (is_playing && has(Flags::kProjectTimeMusicValid))
            .then_some(context.projectTimeMusic),
        tempo: has(Flags::kTempoValid).then_some(context.tempo),
    }
}

impl<I: Insert> IAudioProcessorTrait for Vst3Facade<I> {
    forward! { IAudioProcessorTrait:
        fn canProcessSampleSize(size: i32) -> tresult;
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: i32,
        outputs: *mut SpeakerArrangement,
        output_count: i32,
    ) -> tresult {
        if (input_count, output_count) != (1, 1) {
            return kResultFalse;
        }
        // SAFETY: Each is null or points at one arrangement.
        let (Some(&input), Some(&output)) = (unsafe { (inputs.as_ref(), outputs.as_ref()) }) else {
            return kInvalidArgument;
        };
        let asked = Arrangements { input, output };
        let Some(bus) = asked.bus(&I::IDENTITY) else { return kResultFalse };
        self.instance.set_bus(bus);
        self.arrangements.set(asked.normalised());
        kResultOk
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        bus: i32,
        speakers: *mut SpeakerArrangement,
    ) -> tresult {
        // SAFETY: `speakers` is null or writable.
        let Some(speakers) = unsafe { speakers.as_mut() }.filter(|_| bus == 0) else {
            return kInvalidArgument;
        };
        *speakers = self.arrangements.get().of(direction);
        kResultOk
    }

    unsafe fn getLatencySamples(&self) -> u32 {
        self.notices.report_latency()
    }

    unsafe fn getTailSamples(&self) -> u32 {
        self.notices.report_tail()
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: `setup` is null or readable.
        unsafe {
            let Some(&ProcessSetup { sampleRate, symbolicSampleSize, .. }) = setup.as_ref() else {
                return kInvalidArgument;
            };
            if self.canProcessSampleSize(symbolicSampleSize) != kResultOk {
                return kResultFalse;
            }
            self.notices.set_sample_rate(sampleRate as f32);
            self.wrapper.setupProcessing(setup)
        }
    }

    unsafe fn setProcessing(&self, is_on: TBool) -> tresult {
        self.instance.values.stop();
        if is_on != 0 {
            self.instance.reset();
        }
        kResultOk
    }

    // The constants' type differs between systems.
    #[allow(clippy::unnecessary_cast)]
    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: `data` is null or readable.
        let (Some(data), Some(mut lanes)) = (unsafe { data.as_ref() }, self.lanes.try_lock())
        else {
            return kInvalidArgument;
        };
        let len = data.numSamples.max(0) as usize;
        if len > 0 && data.symbolicSampleSize != SymbolicSampleSizes_::kSample32 as i32 {
            return kInvalidArgument;
        }
        let is_bounce = data.processMode == ProcessModes_::kOffline as i32;
        let mode = if is_bounce { Mode::Offline } else { Mode::Live };
        // SAFETY: All that `data` points at is valid during this call, and has `len` samples.
        let (buffers, playhead) = unsafe {
            self.open_lanes(data.inputParameterChanges, &mut lanes);
            if data.numOutputs > 0 && !data.outputs.is_null() {
                (*data.outputs).silenceFlags = 0;
            }
            let input = main_port(data.inputs, data.numInputs);
            let output = main_port(data.outputs, data.numOutputs);
            let playhead = data.processContext.as_ref().map(playhead).unwrap_or_default();
            (Buffers::new(input, output, len), playhead)
        };
        self.instance.process(mode, buffers, playhead, |block| {
            while let Some(due) = lanes.iter().filter_map(|lane| Some(lane.next?.sample)).min() {
                block.render_until(due);
                for lane in lanes.iter_mut() {
                    if let Some(point) = lane.next.filter(|point| point.sample == due) {
                        self.instance.automate(lane.index, point.value);
                        // SAFETY: This is the lane's block.
                        unsafe { lane.advance() };
                    }
                }
            }
        });
        kResultOk
    }
}
