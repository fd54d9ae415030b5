//! What the audio thread tells the editor.

use atomic_float::AtomicF32;
use nice_plug_egui::RepaintNotifier;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use tragus_dsp::Ears;

/// A peak under this moves no meter.
const VISIBLE: f32 = 1e-3;

#[derive(Default)]
pub struct Monitor {
    /// The bits of each ear's peak, which sort as it does.
    peaks: Ears<AtomicU32>,
    pub has_clipped: AtomicBool,
    /// The degrees that the orbit adds to the azimuth.
    orbit: AtomicF32,
    /// Zero until the plugin has been activated.
    pub sample_rate: AtomicF32,
    pub repaint: RepaintNotifier,
}

impl Monitor {
    pub fn hear(&self, output: Ears<&[f32]>, orbit: f32) {
        let loudest = output.map(|ear| {
            ear.iter().map(|sample| sample.abs().to_bits() as i32).max().unwrap_or(0) as u32
        });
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
