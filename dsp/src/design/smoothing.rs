//! Spectral smoothing by the geometric mean (Freeland, Biscainho and Diniz, Eq. 46, 47 and 50).

/// The paper's window is a sixth of an octave wide at half its sample rate, and narrower below.
const WIDEST_OCTAVES: f64 = 1.0 / 6.0;
const WIDEST_AT_HZ: f64 = 22_050.0;

/// Smooths a log magnitude whose bins are `step_hz` apart.
///
/// The window is set in hertz, so that every sample rate gets the smoothing of the paper's.
pub fn smooth(log_magnitude: &[f32], step_hz: f64) -> Vec<f64> {
    let mut sums = vec![0.0];
    for (bin, &level) in log_magnitude.iter().enumerate() {
        sums.push(sums[bin] + f64::from(level));
    }
    let widest = WIDEST_OCTAVES.exp2();
    (0..log_magnitude.len())
        .map(|bin| {
            let n = bin as f64;
            let root_k = (1.0 + (widest - 1.0) * (n * step_hz / WIDEST_AT_HZ).min(1.0)).sqrt(); // Eq. 47
            let first = bin - (n - n / root_k) as usize; // Eq. 46
            let last = ((n * root_k) as usize).min(log_magnitude.len() - 1);
            (sums[last + 1] - sums[first]) / (last + 1 - first) as f64 // Eq. 50
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_notch_spreads_over_the_papers_window_and_the_bass_is_untouched() {
        let mut log_magnitude = [0.0; 513];
        (log_magnitude[10], log_magnitude[256]) = (-1.0, -1.0);
        let smoothed = smooth(&log_magnitude, 44_100.0 / 1024.0);
        assert_eq!(smoothed[9..12], [0.0, -1.0, 0.0]);
        // Half-way up K is 1.0612, so the window runs from bin 249 to bin 263.
        assert!((smoothed[256] + 1.0 / 15.0).abs() < 1e-12);
    }
}
