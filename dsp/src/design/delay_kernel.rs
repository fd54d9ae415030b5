//! The interpolation kernels of the fractional delay line.
//!
//! Each of many fractions has a least-squares kernel and that kernel's derivative with respect to
//! the delay. The pair gives any delay nearby, so a delay can glide without new kernels.

use num_complex::Complex64;
use std::f64::consts::PI;
use std::sync::OnceLock;
use tragus_math::least_squares;

pub const TAPS: usize = 16;
/// The shortest delay in samples: the taps that lie ahead of the point interpolated.
pub const LATENCY: usize = TAPS / 2 - 1;
pub const FRACTIONS: usize = 128;

/// The band that is fitted, as a share of half the sample rate: to 17.2 kHz at 44.1 kHz.
const BAND: f64 = 0.78;

/// Taps from the oldest sample to the newest.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Kernel {
    pub value: [f32; TAPS],
    pub slope: [f32; TAPS],
    /// The same by tap: each value and then its slope, and two zeros at the end.
    pub by_tap: [f32; 2 * TAPS + 2],
}

/// The kernel for each delay of `LATENCY + index / FRACTIONS` samples.
pub fn kernels() -> &'static [Kernel; FRACTIONS] {
    static KERNELS: OnceLock<[Kernel; FRACTIONS]> = OnceLock::new();
    KERNELS.get_or_init(|| {
        std::array::from_fn(|index| design(LATENCY as f64 + index as f64 / FRACTIONS as f64))
    })
}

fn design(delay: f64) -> Kernel {
    const POINTS: u32 = 48;
    // An error that varies with the fraction modulates a moving sound, so it must be far smaller
    // where sounds are loud, in the lower half of the band, than flatness alone would ask.
    let weighted = |response: &dyn Fn(f64) -> Complex64| -> Vec<f64> {
        let shares = (0..POINTS).map(|point| (f64::from(point) + 0.5) / f64::from(POINTS));
        let values = shares.map(|share| response(BAND * PI * share) * (-5.0 * share * share).exp());
        values.flat_map(|value| [value.re, value.im]).collect()
    };
    let columns: Vec<f64> = (0..TAPS)
        .rev()
        .flat_map(|age| weighted(&|omega| Complex64::cis(-omega * age as f64)))
        .collect();
    let fit = |response: &dyn Fn(f64) -> Complex64| -> [f32; TAPS] {
        let taps = least_squares::solve(&columns, &weighted(response), 0.0)
            .expect("delays are independent");
        // Rounding dust would make denormal products of quiet signals.
        std::array::from_fn(|tap| if taps[tap].abs() < 1e-8 { 0.0 } else { taps[tap] as f32 })
    };
    let value = fit(&|omega| Complex64::cis(-omega * delay));
    let slope = fit(&|omega| Complex64::new(0.0, -omega) * Complex64::cis(-omega * delay));
    let by_tap = std::array::from_fn(|n| [value, slope][n % 2].get(n / 2).copied().unwrap_or(0.0));
    Kernel { value, slope, by_tap }
}
