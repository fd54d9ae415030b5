//! Audio through the plugin.

use super::{Change, Host, Plugin};
use anyhow::{Context, Result, anyhow};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use tragus_dsp::Ears;

/// What the plugin gave while it ran on a thread of its own.
#[derive(Default)]
pub struct Stream {
    /// The energy of each block.
    pub energies: Vec<Ears<f32>>,
    /// The editor's gestures, such as "begin Azimuth".
    pub gestures: Vec<String>,
}

impl Plugin {
    /// Plays the block `input` over and over on another thread, while this one does `work`.
    pub fn play_during(&mut self, input: &[f32], work: impl FnOnce(&mut Self)) -> Result<Stream> {
        /// Stops the other thread even if the work panics.
        struct Stop<'a>(&'a AtomicBool);
        impl Drop for Stop<'_> {
            fn drop(&mut self) {
                self.0.store(true, Relaxed);
            }
        }

        let mut processor = self.processor.take().context("the plugin is not active")?;
        let (is_over, names) = (AtomicBool::new(false), self.parameters.clone());
        let run = || {
            let (mut stream, mut said) = (Stream::default(), EventBuffer::new());
            while !is_over.load(Relaxed) {
                let events = &mut said.as_output();
                let heard = play(&mut processor, &[input, input], input.len(), &[], events)?;
                stream.energies.push(heard.map(|ear| ear.iter().map(|x| x * x).sum()));
                std::thread::sleep(Duration::from_millis(10));
            }
            for event in said.iter().filter_map(UnknownEvent::as_core_event) {
                let (word, id) = match event {
                    CoreEventSpace::ParamGestureBegin(event) => ("begin", event.param_id()),
                    CoreEventSpace::ParamValue(event) => ("set", event.param_id()),
                    CoreEventSpace::ParamGestureEnd(event) => ("end", event.param_id()),
                    _ => continue,
                };
                let named = names.iter().filter(|(_, known)| Some(*known) == id);
                stream.gestures.extend(named.map(|(name, _)| format!("{word} {name}")));
            }
            Ok(stream)
        };
        let stream = std::thread::scope(|scope| {
            let (thread, stop) = (scope.spawn(run), Stop(&is_over));
            work(self);
            drop(stop);
            thread.join().unwrap_or_else(|_| Err(anyhow!("the audio thread panicked")))
        });
        self.processor = Some(processor);
        stream
    }
}

pub fn play(
    processor: &mut StartedPluginAudioProcessor<Host>,
    input: &[&[f32]],
    block: usize,
    mut changes: &[Change],
    said: &mut OutputEvents,
) -> Result<Ears<Vec<f32>>> {
    let len = input[0].len();
    let mut input: Vec<Vec<f32>> = input.iter().map(|channel| channel.to_vec()).collect();
    let mut output = Ears::new(vec![0.0; len], vec![0.0; len]);
    let (mut input_ports, mut output_ports) =
        (AudioPorts::with_capacity(2, 1), AudioPorts::with_capacity(2, 1));
    for start in (0..len).step_by(block) {
        let end = len.min(start + block);
        let due;
        (due, changes) = changes.split_at(changes.partition_point(|change| change.sample < end));
        let events: Vec<ParamValueEvent> = due.iter().map(|change| change.event(start)).collect();
        let inputs =
            input.iter_mut().map(|channel| InputChannel::variable(&mut channel[start..end]));
        let outputs = output.as_mut().into_iter().map(|channel| &mut channel[start..end]);
        processor.process(
            &input_ports.with_input_buffers([AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_input_only(inputs),
            }]),
            &mut output_ports.with_output_buffers([AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_output_only(outputs),
            }]),
            &InputEvents::from_buffer(&events),
            said,
            None,
            None,
        )?;
    }
    Ok(output)
}
