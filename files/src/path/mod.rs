//! Path files: a source's position over time.

mod read;

use anyhow::Result;
use tragus_dsp::Position;

/// Azimuths that differ by whole turns to within this many degrees, as 0 and 359 or 0 and 6.28
/// radians do, were probably meant as a circle.
const NEARLY_WHOLE: f64 = 1.0;
/// In less than this many seconds, such a step is only a recorded angle that wraps around.
const QUICKEST_CIRCLE: f64 = 0.25;

/// Positions at times that never fall, with straight lines between them.
#[derive(Clone, Debug, PartialEq)]
pub struct SourcePath {
    /// Each azimuth is within half a turn of the one before.
    points: Vec<(f64, Position)>,
    warning: Option<String>,
}

impl SourcePath {
    /// The path through `points`, each a time in seconds and a position, in order of time.
    ///
    /// # Panics
    ///
    /// If there are none.
    pub fn through(mut points: Vec<(f64, Position)>) -> Self {
        assert!(!points.is_empty(), "a path needs a point");
        let warning = lost_turns(&points);
        let (mut written, mut unwound) = (points[0].1.azimuth, 0.0);
        for (_, position) in &mut points {
            let turns =
                (position.azimuth - std::mem::replace(&mut written, position.azimuth)) / 360.0;
            // Exactly half a turn keeps the direction in which it was written.
            unwound += 360.0 * (turns.abs() - 0.5).ceil().copysign(turns);
            position.azimuth -= unwound;
        }
        Self { points, warning }
    }

    /// Parses a path file. Columns that it leaves out take their values from `fixed`.
    pub fn parse(text: &str, fixed: Position) -> Result<Self> {
        read::points(text, fixed).map(Self::through)
    }

    /// Where the path is unlikely to do what its writer meant, in words.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// The position at `time`. Before its start and after its end the path stands still.
    pub fn at(&self, time: f64) -> Position {
        let next = self.points.partition_point(|&(at, _)| at <= time);
        let (start, from) = self.points[next.saturating_sub(1)];
        let Some(&(end, to)) = self.points.get(next).filter(|_| next > 0) else { return from };
        let between = |from: f64, to: f64| from + (to - from) * ((time - start) / (end - start));
        Position::new(
            between(from.azimuth, to.azimuth),
            between(from.elevation, to.elevation),
            between(from.distance, to.distance),
        )
    }

    /// The time of the first point after `time`.
    pub fn next_point(&self, time: f64) -> Option<f64> {
        self.points.get(self.points.partition_point(|&(at, _)| at <= time)).map(|&(at, _)| at)
    }

    /// The times and positions that the path runs through.
    pub fn points(&self) -> &[(f64, Position)] {
        &self.points
    }
}

/// A warning about steps of a whole turn. A source takes the short way round, so on such a step it
/// does not move.
fn lost_turns(points: &[(f64, Position)]) -> Option<String> {
    let mut steps = points.array_windows().filter(|[(start, from), (end, to)]| {
        let step = to.azimuth - from.azimuth;
        let whole = 360.0 * (step / 360.0).round();
        whole != 0.0 && (step - whole).abs() <= NEARLY_WHOLE && end - start >= QUICKEST_CIRCLE
    });
    let [(start, from), (end, to)] = steps.next()?;
    let others = match steps.count() {
        0 => String::new(),
        count => format!(" (the first of {} such steps)", count + 1),
    };
    let [from, to] = [from, to].map(|position| (10.0 * position.azimuth).round() / 10.0);
    Some(format!(
        "from {start} s to {end} s the azimuth goes from {from}° to {to}°, which is the same direction, so the source does not circle{others}; for a whole turn, give a row every 90°"
    ))
}
