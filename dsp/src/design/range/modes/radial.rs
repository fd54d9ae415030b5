//! How each mode changes with distance, and which modes may be carried there.

use crate::design::sphere_model::SphereModel;
use num_complex::Complex64;
use std::f64::consts::TAU;
use tragus_math::SPEED_OF_SOUND;
use tragus_math::special::{cylindrical_hankel, cylindrical_hankel_ratios, hankel_ratios};

/// The radial functions of a basis.
#[derive(Clone, Copy, PartialEq)]
pub enum RadialFunctions {
    Spherical(OrderLimit),
    Cylindrical,
}

/// Where the orders end.
#[derive(Clone, Copy, PartialEq)]
pub enum OrderLimit {
    /// Where a mode would grow more than the area of the wave front shrinks: Eq. 4 of the paper on
    /// scaled band-limited filters.
    Magnitude,
    /// There too, and the sphere stands in for the orders above.
    MagnitudeThenSphere,
    /// At `N = k r_min`, as Nguyen, Carpentier, Noisternig and Warusfel have it.
    Published,
}

impl RadialFunctions {
    /// The filter of each degree that is kept, up to `order`, from the sphere's distance to
    /// `distance`. The level and the travel time of a free field are taken out, which is the scaling
    /// by `s`. A delay has a negative phase.
    pub fn filters(
        self,
        hz: f64,
        sphere: SphereModel,
        distance: f64,
        order: usize,
    ) -> Vec<Complex64> {
        let wavenumber = TAU * hz / SPEED_OF_SOUND;
        let (to, from) = (wavenumber * distance, wavenumber * sphere.distance);
        let (s, steps): (f64, Vec<Complex64>) = match self {
            Self::Spherical(_) => (
                to / from,
                hankel_ratios(to)
                    .zip(hankel_ratios(from))
                    .map(|(a, b)| a / b)
                    .take(order + 1)
                    .collect(),
            ),
            Self::Cylindrical => {
                let s = (to / from).sqrt();
                let first = s * cylindrical_hankel(to) / cylindrical_hankel(from)
                    * Complex64::cis(from - to);
                let steps = cylindrical_hankel_ratios(to)
                    .zip(cylindrical_hankel_ratios(from))
                    .map(|(a, b)| a / b);
                (s, [first].into_iter().chain(steps).take(order + 1).collect())
            }
        };
        let filters = steps.into_iter().scan(Complex64::ONE, |product, step| {
            *product *= step;
            Some(product.conj())
        });
        match self {
            Self::Spherical(OrderLimit::Published) => {
                filters.take((wavenumber * sphere.radius) as usize + 1).collect()
            }
            // Outwards every mode shrinks, and the rule as written would drop them all.
            _ => filters.take_while(|filter| s >= 1.0 || filter.norm() * s <= 1.0 + 1e-9).collect(),
        }
    }
}
