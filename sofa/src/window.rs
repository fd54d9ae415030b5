//! Cuts the part that matters out of long responses.

use tragus_dsp::Measurement;
use tragus_math::smoothstep;

/// How much is kept ahead of the onset, in seconds.
const LEAD_SECONDS: f64 = 0.001;

/// The samples that [`direct_part`] keeps ahead of the onset.
pub fn lead(sample_rate: f64) -> usize {
    (LEAD_SECONDS * sample_rate) as usize
}

/// The responses from just before their onset until `len` samples after it, faded out where more
/// would have followed. What is cut from the front becomes delay.
pub fn direct_part(measurement: &Measurement, sample_rate: f64, len: usize) -> Measurement {
    let onset = measurement.onset();
    let (start, end) = (onset.saturating_sub(lead(sample_rate)), onset + len);
    let responses = measurement.responses.as_ref().map(|response| {
        let fade = |n: usize| match response.len() > end {
            true => smoothstep(end as f64, (end - len / 4) as f64, n as f64) as f32,
            false => 1.0,
        };
        (start..end.min(response.len())).map(|n| response[n] * fade(n)).collect()
    });
    let delays = measurement.delays.map(|delay| delay + start as f64 / sample_rate);
    Measurement { position: measurement.position, responses, delays }
}
