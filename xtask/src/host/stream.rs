//! Audio through the plugin.

use super::watch::{Offences, on_audio_thread, watch};
use super::{Change, Host, Plugin};
use anyhow::{Context, Result, anyhow};
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use tragus_dsp::Ears;

/// The song's beats a minute.
pub const TEMPO: f64 = 100.0;

/// More events than an editor sends in a test, so that taking one allocates nothing.
const MOST_EDITS: usize = 4096;

/// What the plugin gave for a stretch of input.
pub struct Rendered {
    /// Its output.
    pub ears: Ears<Vec<f32>>,
    /// What it did that a live block must not.
    pub offences: Offences,
}

/// A transport that plays.
#[derive(Clone, Copy)]
pub struct Transport {
    /// The song's sample at which the input begins.
    start: i64,
    sample_rate: f64,
}

impl Transport {
    fn event(self, offset: usize) -> TransportEvent {
        let seconds = (self.start + offset as i64) as f64 / self.sample_rate;
        let (no_beats, no_seconds) = (BeatTime::from_int(0), SecondsTime::from_int(0));
        TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags: TransportFlags::IS_PLAYING
                | TransportFlags::HAS_TEMPO
                | TransportFlags::HAS_BEATS_TIMELINE
                | TransportFlags::HAS_SECONDS_TIMELINE,
            song_pos_beats: BeatTime::from_float(seconds * TEMPO / 60.0),
            song_pos_seconds: SecondsTime::from_float(seconds),
            tempo: TEMPO,
            tempo_inc: 0.0,
            loop_start_beats: no_beats,
            loop_end_beats: no_beats,
            loop_start_seconds: no_seconds,
            loop_end_seconds: no_seconds,
            bar_start: no_beats,
            bar_number: 0,
            time_signature_numerator: 4,
            time_signature_denominator: 4,
        }
    }
}

/// What the plugin gave while it ran on a thread of its own.
#[derive(Default)]
pub struct Stream {
    /// The energy of each block.
    pub energies: Vec<Ears<f32>>,
    /// The editor's gestures, such as "begin Azimuth".
    pub gestures: Vec<String>,
}

impl Plugin {
    /// Does as [`Self::play`] on a thread of its own. The transport plays from the song's sample
    /// `start`, or stands.
    pub fn perform(
        &mut self,
        input: &[&[f32]],
        block: usize,
        changes: &[Change],
        start: Option<i64>,
    ) -> Result<Rendered> {
        let transport = start.map(|start| Transport { start, sample_rate: self.sample_rate });
        let processor = self.processor.as_mut().context("the plugin is not active")?;
        let mut said = EventBuffer::with_capacity(MOST_EDITS);
        let rendered = on_audio_thread(|| {
            play(processor, input, block, changes, transport, &mut said.as_output())
        });
        self.note_edits(&said);
        rendered
    }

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
                let heard =
                    play(&mut processor, &[input, input], input.len(), &[], None, events)?.ears;
                stream.energies.push(heard.map(|ear| ear.iter().map(|x| x * x).sum()));
                std::thread::sleep(Duration::from_millis(10));
            }
            stream.gestures = super::requests::gestures(&said, &names);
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
    transport: Option<Transport>,
    said: &mut OutputEvents,
) -> Result<Rendered> {
    let (len, mut offences) = (input[0].len(), Offences::default());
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
        let inputs = input_ports.with_input_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(inputs),
        }]);
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(outputs),
        }]);
        let (events, now) =
            (InputEvents::from_buffer(&events), transport.map(|it| it.event(start)));
        watch(&mut offences, || {
            processor.process(&inputs, &mut outputs, &events, said, None, now.as_ref())
        })?;
    }
    Ok(Rendered { ears: output, offences })
}
