//! Derives the poles that come with the built-in head.

use crate::design::known_poles::KnownPoles;
use crate::design::prepared::{PreparedHead, Recipe};
use crate::design::progress::Progress;
use crate::design::range::Method;
use crate::{Equalisation, Error, Head};

fn prepare(sample_rate: f64, poles: KnownPoles) -> Result<PreparedHead, Error> {
    let recipe =
        Recipe { method: Method::Sphere, equalisation: Equalisation::Diffuse, sample_rate };
    PreparedHead::new(&Head::Kemar.set(), recipe, poles, &Progress::default())
}

/// The contents of `data/kemar-poles-RATE.bin`.
pub fn kemar_poles(sample_rate: f64) -> Result<Vec<u8>, Error> {
    let head = prepare(sample_rate, KnownPoles::NONE)?;
    Ok(KnownPoles::encode(&head.poles))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_poles_that_come_with_kemar_are_those_that_would_be_found() {
        for rate in [44_100.0, 48_000.0] {
            let (head, known) = (
                prepare(rate, KnownPoles::NONE).unwrap(),
                Head::Kemar.known_poles(Equalisation::Diffuse, rate),
            );
            for (vertex, found) in head.poles.iter().enumerate() {
                let stored = known.get(vertex).expect("run `cargo xtask kemar`");
                for (stored, found) in stored.sections().zip(found.sections()) {
                    let is_found = |[a1, a2]: &[f32; 2]| {
                        found.iter().any(|[b1, b2]| (a1 - b1).hypot(a2 - b2) < 0.02)
                    };
                    assert!(stored.iter().all(is_found), "run `cargo xtask kemar`");
                }
            }
        }
    }
}
