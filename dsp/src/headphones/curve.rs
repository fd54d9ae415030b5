//! A graphic equaliser's curve.

/// Levels at some frequencies. As in Equalizer APO, they are joined by lines that are straight
/// over the logarithm of frequency, and the curve is flat beyond its ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// At least one, in order of frequency.
    points: Vec<CurvePoint>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct CurvePoint {
    hz: f64,
    level_db: f64,
}

/// A point at 0 Hz has no place on a logarithmic axis, and is moved up to here.
const LOWEST_HZ: f64 = 1.0;

impl Curve {
    /// The curve through pairs of hertz and decibels in any order, if there are any.
    pub fn through(pairs: &[(f64, f64)]) -> Option<Self> {
        let mut points: Vec<CurvePoint> = pairs
            .iter()
            .map(|&(hz, level_db)| CurvePoint { hz: hz.max(LOWEST_HZ), level_db })
            .collect();
        points.sort_by(|one, other| one.hz.total_cmp(&other.hz));
        (!points.is_empty()).then_some(Self { points })
    }

    pub fn level_db(&self, hz: f64) -> f64 {
        let next = self.points.partition_point(|point| point.hz < hz);
        let below = self.points[next.saturating_sub(1)];
        let Some(above) = self.points.get(next).filter(|_| next > 0) else { return below.level_db };
        let share = (hz / below.hz).ln() / (above.hz / below.hz).ln();
        below.level_db + share * (above.level_db - below.level_db)
    }

    /// The frequencies at which it may bend.
    pub fn corners(&self) -> impl Iterator<Item = f64> {
        self.points.iter().map(|point| point.hz)
    }
}

/// The level of `curves` in series.
pub fn total_db(curves: &[Curve], hz: f64) -> f64 {
    curves.iter().map(|curve| curve.level_db(hz)).sum()
}
