//! Spectral smoothing by the geometric mean (Freeland, Biscainho and Diniz, Eq. 46, 47 and 50).

/// The paper's window is a sixth of an octave wide at half its sample rate, and narrower below.
const WIDEST_OCTAVES: f64 = 1.0 / 6.0;
const WIDEST_AT_HZ: f64 = 22_050.0;

/// Smooths log magnitudes of one length.
pub struct Smoother {
    /// One for each bin.
    windows: Vec<SmoothingWindow>,
}

/// The bins that one bin is the mean of.
struct SmoothingWindow {
    bins: std::ops::Range<usize>,
    /// One over their number.
    share: f64,
}

impl Smoother {
    /// For `bins` that are `step_hz` apart. The window is set in hertz, so that every sample rate
    /// gets the smoothing of the paper's.
    pub fn new(bins: usize, step_hz: f64) -> Self {
        let widest = WIDEST_OCTAVES.exp2();
        let window = |bin: usize| {
            let n = bin as f64;
            let root_k = (1.0 + (widest - 1.0) * (n * step_hz / WIDEST_AT_HZ).min(1.0)).sqrt(); // Eq. 47
            bin - (n - n / root_k) as usize..((n * root_k) as usize + 1).min(bins) // Eq. 46
        };
        Self {
            windows: (0..bins)
                .map(window)
                .map(|bins| SmoothingWindow { share: 1.0 / bins.len() as f64, bins })
                .collect(),
        }
    }

    /// Eq. 50.
    pub fn smooth(&self, log_magnitude: &[f32]) -> Vec<f64> {
        let (mut sums, mut sum) = (vec![0.0; log_magnitude.len() + 1], 0.0);
        for (running, &level) in sums[1..].iter_mut().zip(log_magnitude) {
            sum += f64::from(level);
            *running = sum;
        }
        self.windows
            .iter()
            .map(|SmoothingWindow { bins, share }| (sums[bins.end] - sums[bins.start]) * share)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_notch_spreads_over_the_papers_window_and_the_bass_is_untouched() {
        let mut log_magnitude = [0.0; 513];
        (log_magnitude[10], log_magnitude[256]) = (-1.0, -1.0);
        let smoothed = Smoother::new(513, 44_100.0 / 1024.0).smooth(&log_magnitude);
        assert_eq!(smoothed[9..12], [0.0, -1.0, 0.0]);
        // Half-way up K is 1.0612, so the window runs from bin 249 to bin 263.
        assert!((smoothed[256] + 1.0 / 15.0).abs() < 1e-12);
    }
}
