//! One block of a host's audio, rendered in stretches between its events.
#![allow(unsafe_code)]

use super::insert::{Insert, InsertProcessor, SubBlock};
use crate::bus::Bus;
use crate::orbit::Playhead;
use std::ptr::NonNull;
use tragus_dsp::Mode;

/// The most samples in a chunk. A multiple of the renderer's tile, which costs least.
const CHUNK: usize = 512;

/// All that the audio thread owns.
pub struct AudioThreadState<I: Insert> {
    pub audio: I::Audio,
    pub sample_rate: f64,
    mode: Mode,
    /// The channels of the bus's input and output.
    inputs: usize,
    outputs: usize,
    /// Audio is processed here, since a host's inputs and outputs may be the same memory, and it
    /// may have more of the former.
    scratch: Vec<Vec<f32>>,
}

impl<I: Insert> AudioThreadState<I> {
    pub fn new(audio: I::Audio, Bus { inputs, outputs, .. }: Bus, sample_rate: f64) -> Self {
        let scratch = vec![vec![0.0; CHUNK]; inputs.max(outputs)];
        Self { audio, sample_rate, mode: Mode::Live, inputs, outputs, scratch }
    }

    /// Returns whether a bounce begins or ends here.
    pub fn switch_to(&mut self, mode: Mode) -> bool {
        self.audio.set_mode(mode);
        std::mem::replace(&mut self.mode, mode) != mode
    }
}

/// The channels of one of a host's ports.
#[derive(Clone, Copy, Default)]
pub struct Port<'a>(&'a [*mut f32]);

impl Port<'_> {
    /// # Safety
    ///
    /// `channels` is null or points at `count` pointers, for as long as the port lives.
    pub unsafe fn new(channels: *const *mut f32, count: usize) -> Self {
        if channels.is_null() {
            return Self::default();
        }
        // SAFETY: The caller has promised this.
        Self(unsafe { std::slice::from_raw_parts(channels, count) })
    }

    fn channel(self, index: usize) -> Option<NonNull<f32>> {
        NonNull::new(*self.0.get(index)?)
    }
}

/// A host's audio for one block. The default has no samples.
#[derive(Default)]
pub struct Buffers<'a> {
    input: Port<'a>,
    output: Port<'a>,
    len: usize,
}

impl<'a> Buffers<'a> {
    /// # Safety
    ///
    /// Each channel is null or points at `len` samples, which no other thread uses while this
    /// lives.
    pub unsafe fn new(input: Port<'a>, output: Port<'a>, len: usize) -> Self {
        Self { input, output, len: if output.0.is_empty() { 0 } else { len } }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Fills `samples` from an input `channel`, or with silence if there is none.
    fn read(&self, channel: Option<usize>, start: usize, samples: &mut [f32]) {
        assert!(start + samples.len() <= self.len);
        match channel.and_then(|channel| self.input.channel(channel)) {
            // SAFETY: The range lies within the channel, and `samples` is not the host's memory.
            Some(from) => unsafe {
                from.add(start)
                    .as_ptr()
                    .copy_to_nonoverlapping(samples.as_mut_ptr(), samples.len());
            },
            None => samples.fill(0.0),
        }
    }

    fn write(&self, channel: usize, start: usize, samples: &[f32]) {
        assert!(start + samples.len() <= self.len);
        if let Some(to) = self.output.channel(channel) {
            // SAFETY: As for `read`.
            unsafe {
                to.add(start).as_ptr().copy_from_nonoverlapping(samples.as_ptr(), samples.len())
            };
        }
    }
}

pub struct HostBlock<'a, I: Insert> {
    /// Without one, the output is silent.
    engine: Option<&'a mut AudioThreadState<I>>,
    buffers: Buffers<'a>,
    /// The samples that have been rendered.
    done: usize,
    /// Where the transport is after those.
    pub playhead: Playhead,
}

impl<'a, I: Insert> HostBlock<'a, I> {
    pub fn new(
        engine: Option<&'a mut AudioThreadState<I>>,
        buffers: Buffers<'a>,
        playhead: Playhead,
    ) -> Self {
        Self { engine, buffers, done: 0, playhead }
    }

    /// Renders up to the sample `end`, with the parameters as they stand.
    pub fn render_until(&mut self, end: usize) {
        let end = end.min(self.buffers.len);
        while self.done < end {
            let len = CHUNK.min(end - self.done);
            let mut rendered: &[Vec<f32>] = &[];
            if let Some(engine) = &mut self.engine {
                let inputs = engine.inputs.min(self.buffers.input.0.len());
                for (channel, samples) in engine.scratch.iter_mut().enumerate() {
                    let channel = (channel < inputs).then_some(channel);
                    self.buffers.read(channel, self.done, &mut samples[..len]);
                }
                let (channels, playhead) = (&mut engine.scratch[..], self.playhead);
                engine.audio.process(SubBlock { channels, inputs, len, playhead });
                self.playhead = playhead.after(len, engine.sample_rate);
                rendered = &engine.scratch[..engine.outputs];
            }
            for channel in 0..self.buffers.output.0.len() {
                let samples = rendered.get(channel).map_or(&[0.0; CHUNK][..], Vec::as_slice);
                self.buffers.write(channel, self.done, &samples[..len]);
            }
            self.done += len;
        }
    }
}
