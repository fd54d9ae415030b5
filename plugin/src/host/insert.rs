//! What a plugin must provide for the facades to offer it to hosts.

use crate::bus::Bus;
use crate::link::HostLink;
use crate::orbit::Playhead;
use crate::parameters::Automation;
use egui::{Rect, Ui};
use nice_plug::prelude::{ClapFeature, Params, PluginState};
use std::sync::Arc;
use tragus_dsp::Mode;

/// What hosts list a plugin by.
pub struct Identity {
    pub name: &'static str,
    pub description: &'static str,
    pub clap_id: &'static str,
    pub clap_features: &'static [ClapFeature],
    pub vst3_class_id: [u8; 16],
    /// The buses that it offers. Several hosts only ever use the first.
    pub buses: &'static [NamedBus],
    /// A VST3 host may widen the output to so many channels, as those do that want as many out as in.
    pub most_outputs: usize,
}

pub struct NamedBus {
    pub name: &'static str,
    pub bus: Bus,
}

impl NamedBus {
    pub const fn new(name: &'static str, bus: Bus) -> Self {
        Self { name, bus }
    }
}

/// A plugin's parameters, with all else that one instance keeps. The audio thread calls none of
/// these methods but `link`.
pub trait Insert: Params + Default {
    const IDENTITY: Identity;

    type Audio: InsertProcessor;
    type View: EditorView;

    fn link(&self) -> &Arc<HostLink>;

    /// The latency in samples, which depends on nothing but the rate.
    fn latency(sample_rate: f64) -> u32;

    /// Makes the audio thread's part in [`Mode::Live`], ready to play the present state from its
    /// first sample.
    fn prepare(&self, bus: Bus, sample_rate: f64) -> Option<Self::Audio>;

    /// The tail in samples with the present state, once something has been prepared.
    fn tail(&self) -> Option<u32>;

    /// Mends a state before it is loaded.
    fn filter_state(state: &mut PluginState);

    /// Takes the name of the host's track or bus that it is on.
    fn set_track_name(&self, name: &str);

    /// Waits until the audio thread can play the present state from its next block on.
    fn wait_until_ready(&self);

    /// Whether a file is being loaded that will change the project.
    fn is_loading(&self) -> bool;

    fn view(self: Arc<Self>) -> Self::View;
}

/// The audio thread's part of a plugin.
pub trait InsertProcessor: Send {
    /// Forgets all sound and movement.
    fn reset(&mut self);

    fn set_mode(&mut self, mode: Mode);

    /// Comes before the first block after a state has been loaded.
    fn follow_loaded_state(&mut self);

    /// Takes up parameters that have changed outside a block.
    fn follow_parameters(&mut self);

    fn process(&mut self, chunk: SubBlock);

    /// The tail in samples with what it has last taken up.
    fn tail(&self) -> u32;

    fn is_silent(&self) -> bool;
}

/// A stretch of audio in which no parameter changes, to be processed in place.
pub struct SubBlock<'a> {
    /// As many as the input or the output has, whichever has more.
    pub channels: &'a mut [Vec<f32>],
    /// The channels that hold input. The others are silent.
    pub inputs: usize,
    /// The samples that count, from the start of each channel.
    pub len: usize,
    pub playhead: Playhead,
}

/// A plugin's editor.
pub trait EditorView: Send + 'static {
    /// Begins to send gestures to `automation`.
    fn open(&mut self, automation: impl Automation + 'static);

    /// Draws one frame in `rect`.
    fn show(&mut self, ui: &mut Ui, rect: Rect);

    /// Ends the gestures that are under way.
    fn close(&mut self);
}
