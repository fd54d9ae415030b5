//! How the filter design sorts and reads a set's measurements.

use crate::design::itd::ItdReader;
use crate::design::range::Method;
use crate::design::shell::Shell;
use crate::{HrtfSet, Measurement, NearField};

/// An ITD that was read more than this many seconds from the highest peak lies on another peak.
const OTHER_PEAK: f64 = 100e-6;

/// What the filter design makes of a set before it designs anything.
pub struct SetLayout<'a> {
    /// The furthest first.
    pub shells: Vec<ShellSize>,
    /// The measurements that directions are rendered from.
    pub rendered: Vec<&'a Measurement>,
    /// At how many of those the ITD is not the highest peak of the cross-correlation.
    pub mended_itds: usize,
    /// The near-field method that `auto` takes.
    pub method: Method,
    /// The most samples that any response has.
    pub longest_response: usize,
}

/// The measurements at about one distance.
pub struct ShellSize {
    /// In metres.
    pub distance: f64,
    /// How many distinct directions they have.
    pub directions: usize,
}

impl<'a> SetLayout<'a> {
    /// Sorts `set` as the renderer does.
    pub fn of(set: &'a HrtfSet) -> Self {
        let (shell, rate) = (Shell::reference(set), set.sample_rate());
        let itds = ItdReader::new(&shell, rate);
        let is_mended = |m: &&&Measurement| (itds.read(m) - m.itd(rate)).abs() > OTHER_PEAK;
        let size = |shell: &Shell| ShellSize {
            distance: shell.distance,
            directions: shell.measurements.len(),
        };
        Self {
            shells: Shell::all(set).iter().map(size).collect(),
            mended_itds: shell.measurements.iter().filter(is_mended).count(),
            method: Method::choose(NearField::Auto, set, &shell).unwrap_or(Method::Sphere),
            longest_response: set.longest_response(),
            rendered: shell.measurements,
        }
    }
}
