//! Blocks of audio, with their events, mode and transport.

use super::ClapFacade;
use super::host::call;
use crate::host::block::{Buffers, HostBlock, Port};
use crate::host::insert::Insert;
use crate::orbit::Playhead;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::ext::render::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::*;
use std::sync::atomic::Ordering::SeqCst;
use tragus_dsp::Mode;

impl<I: Insert> ClapFacade<I> {
    pub(super) const RENDER: clap_plugin_render = clap_plugin_render {
        has_hard_realtime_requirement: Some(needs_real_time),
        set: Some(Self::set_render_mode),
    };

    unsafe extern "C" fn set_render_mode(
        plugin: *const clap_plugin,
        mode: clap_plugin_render_mode,
    ) -> bool {
        let (this, is_offline) = (Self::of(plugin), mode == CLAP_RENDER_OFFLINE);
        // Two bounces may have no live block between them.
        if !this.is_offline.swap(is_offline, SeqCst) && is_offline {
            this.instance.reset();
        }
        is_offline || mode == CLAP_RENDER_REALTIME
    }

    pub(super) unsafe extern "C" fn start_processing(plugin: *const clap_plugin) -> bool {
        Self::of(plugin).instance.reset();
        true
    }

    pub(super) unsafe extern "C" fn stop_processing(plugin: *const clap_plugin) {
        Self::of(plugin).instance.values.stop();
    }

    pub(super) unsafe extern "C" fn reset(plugin: *const clap_plugin) {
        Self::of(plugin).instance.reset();
    }

    pub(super) unsafe extern "C" fn process(
        plugin: *const clap_plugin,
        process: *const clap_process,
    ) -> clap_process_status {
        let this = Self::of(plugin);
        // SAFETY: `process` is null or readable. All that it points at is valid during this call,
        // and has `frames_count` samples.
        unsafe {
            let Some(process) = process.as_ref() else { return CLAP_PROCESS_ERROR };
            let input = main_port(process.audio_inputs, process.audio_inputs_count);
            let output = main_port(process.audio_outputs, process.audio_outputs_count);
            if process.audio_outputs_count > 0 && !process.audio_outputs.is_null() {
                (*process.audio_outputs).constant_mask = 0;
            }
            let buffers = Buffers::new(input, output, process.frames_count as usize);
            let playhead = process.transport.as_ref().map(|transport| this.playhead(transport));
            this.run(buffers, playhead.unwrap_or_default(), process.in_events, process.out_events);
        }
        CLAP_PROCESS_CONTINUE
    }

    pub(super) unsafe extern "C" fn flush(
        plugin: *const clap_plugin,
        events: *const clap_input_events,
        out: *const clap_output_events,
    ) {
        // SAFETY: Both lists are null or valid.
        unsafe { Self::of(plugin).run(Buffers::default(), Playhead::default(), events, out) };
    }

    /// # Safety
    ///
    /// Both lists of events are null or valid.
    unsafe fn run(
        &self,
        buffers: Buffers,
        playhead: Playhead,
        events: *const clap_input_events,
        out: *const clap_output_events,
    ) {
        let mode = if self.is_offline.load(SeqCst) { Mode::Offline } else { Mode::Live };
        // SAFETY: The caller has promised this, and a list holds whole events.
        unsafe {
            self.instance.process(mode, buffers, playhead, |block| {
                let Some(events) = events.as_ref() else { return };
                for index in 0..call!(events.size, events).unwrap_or(0) {
                    let event = call!(events.get, events, index).filter(|event| !event.is_null());
                    event.into_iter().for_each(|event| self.take_event(block, event));
                }
            });
            out.as_ref().into_iter().for_each(|out| self.send_edits(out));
        }
        // While the plugin is not active, `flush` comes on the main thread.
        if self.instance.is_active() {
            self.announce_tail();
        }
    }

    /// # Safety
    ///
    /// `event` points at a whole event of the type that its header names.
    unsafe fn take_event(&self, block: &mut HostBlock<I>, event: *const clap_event_header) {
        // SAFETY: The caller has promised this.
        let clap_event_header { time, space_id, type_, .. } = unsafe { *event };
        if space_id != CLAP_CORE_EVENT_SPACE_ID {
            return;
        }
        // CLAP counts a stepped parameter in steps, and any other from 0 to 1.
        let find = |id, value: f64| {
            let parameter = self.instance.values.find(id)?;
            Some((parameter, value as f32 / parameter.steps().unwrap_or(1) as f32))
        };
        block.render_until(time as usize);
        match type_ {
            CLAP_EVENT_PARAM_VALUE => {
                // SAFETY: This is the event's type.
                let event = unsafe { &*event.cast::<clap_event_param_value>() };
                if let Some((parameter, share)) = find(event.param_id, event.value) {
                    self.instance.automate(parameter.index, share);
                }
            }
            CLAP_EVENT_PARAM_MOD => {
                // SAFETY: This is the event's type.
                let event = unsafe { &*event.cast::<clap_event_param_mod>() };
                if let Some((parameter, share)) = find(event.param_id, event.amount) {
                    parameter.modulate(share);
                    self.instance.insert.link().repaint.request_repaint();
                }
            }
            // SAFETY: This is the event's type.
            CLAP_EVENT_TRANSPORT => block.playhead = self.playhead(unsafe { &*event.cast() }),
            _ => {}
        }
    }

    fn playhead(&self, transport: &clap_event_transport) -> Playhead {
        let has = |flag| transport.flags & flag != 0;
        let has_position = |flag| has(CLAP_TRANSPORT_IS_PLAYING) && has(flag);
        let tempo = has(CLAP_TRANSPORT_HAS_TEMPO).then_some(transport.tempo);
        let beat = has_position(CLAP_TRANSPORT_HAS_BEATS_TIMELINE)
            .then(|| transport.song_pos_beats as f64 / CLAP_BEATTIME_FACTOR as f64);
        let seconds = has_position(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE)
            .then(|| transport.song_pos_seconds as f64 / CLAP_SECTIME_FACTOR as f64)
            .or_else(|| Some(beat? * 60.0 / tempo?));
        let sample =
            seconds.map(|seconds| (seconds * self.sample_rate.load(SeqCst)).round() as i64);
        Playhead { sample, beat, tempo }
    }
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

/// The first of `count` ports.
///
/// # Safety
///
/// `ports` is null or points at that many.
unsafe fn main_port<'a>(ports: *const clap_audio_buffer, count: u32) -> Port<'a> {
    if count == 0 || ports.is_null() {
        return Port::default();
    }
    // SAFETY: The caller has promised this.
    unsafe { Port::new((*ports).data32, (*ports).channel_count as usize) }
}
