//! What the audio thread tells the editor.

use crate::bus::{Bus, MOST_CHANNELS};
use crate::link::lock;
use atomic_float::AtomicF32;
use nice_plug_egui::RepaintNotifier;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use tragus_dsp::Ears;

/// A peak under this moves no meter.
const VISIBLE: f32 = 1e-3;

#[derive(Default)]
pub struct Monitor {
    /// The bits of each ear's peak, which sort as it does.
    peaks: Ears<AtomicU32>,
    /// Likewise for each channel of a mix.
    input_peaks: [AtomicU32; MOST_CHANNELS],
    /// The bus that was last prepared for. The audio thread never comes here.
    bus: Mutex<Bus>,
    pub has_clipped: AtomicBool,
    /// Whether the editor is open.
    pub is_watched: AtomicBool,
    /// Whether the input has lately been wide stereo. It is found only while the editor is open.
    pub is_wide: AtomicBool,
    /// The degrees that the orbit adds to the azimuth.
    orbit: AtomicF32,
    /// Zero until the plugin has been activated.
    pub sample_rate: AtomicF32,
    pub repaint: RepaintNotifier,
}

/// The bits of the largest magnitude. NaN counts as infinity.
fn peak_bits(samples: &[f32]) -> u32 {
    let largest = samples.iter().map(|sample| sample.abs().to_bits() as i32).max().unwrap_or(0);
    (largest as u32).min(f32::INFINITY.to_bits())
}

impl Monitor {
    pub fn bus(&self) -> Bus {
        *lock(&self.bus)
    }

    pub fn set_bus(&self, bus: Bus) {
        *lock(&self.bus) = bus;
        self.repaint.request_repaint();
    }

    /// Meters the channels of a mix, which move their meters even while they are muted.
    pub fn hear_inputs<'a>(&self, channels: impl Iterator<Item = &'a [f32]>) {
        for (peak, bits) in self.input_peaks.iter().zip(channels.map(peak_bits)) {
            peak.fetch_max(bits, Relaxed);
            self.repaint.request_repaint_with(f32::from_bits(bits) > VISIBLE);
        }
    }

    /// Each channel's peak since the last call.
    pub fn take_input_peaks(&self) -> [f32; MOST_CHANNELS] {
        self.input_peaks.each_ref().map(|peak| f32::from_bits(peak.swap(0, Relaxed)))
    }

    pub fn hear(&self, output: Ears<&[f32]>, orbit: f32) {
        let loudest = output.map(peak_bits);
        self.peaks.as_ref().zip(loudest).map(|(peak, bits)| peak.fetch_max(bits, Relaxed));
        let peak = f32::from_bits(loudest.left.max(loudest.right));
        if peak > 1.0 {
            self.has_clipped.store(true, Relaxed);
        }
        let has_moved = self.orbit.load(Relaxed) != orbit;
        self.orbit.store(orbit, Relaxed);
        self.repaint.request_repaint_with(peak > VISIBLE || has_moved);
    }

    /// Each ear's peak since the last call.
    pub fn take_peaks(&self) -> Ears<f32> {
        self.peaks.as_ref().map(|peak| f32::from_bits(peak.swap(0, Relaxed)))
    }

    pub fn orbit(&self) -> f64 {
        self.orbit.load(Relaxed).into()
    }
}
