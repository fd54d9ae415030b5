//! Localisation: errors in the angles about the interaural axis, and in distance.

use super::records::Record;
use super::section::{Section, figure};
use super::statistics::{grouped, mean};
use anyhow::Result;
use serde::Serialize;
use tragus_dsp::{Position, Settings};
use tragus_plot::{Axis, Chart, Mark};

/// Beyond this lateral angle in degrees, the polar angle means too little to be judged.
const MOST_LATERAL: f64 = 60.0;
/// Within this many degrees of the plane through the ears and the top, neither is front nor back.
const UNDECIDED: f64 = 10.0;
/// The most conditions in a chart, each of which has a line of its legend.
const MAX_SERIES: usize = 100;

#[derive(Serialize)]
pub struct LocalisationErrors {
    condition: String,
    listeners: usize,
    trials: usize,
    /// The mean absolute errors in degrees. The polar one leaves the confusions out.
    lateral_error: Option<f64>,
    polar_error: Option<f64>,
    /// The share of the sources in front or behind that were heard on the other side.
    front_back_confusions: Option<f64>,
    /// The geometric means of the factor by which distance was missed, and of answer over truth.
    distance_error: Option<f64>,
    distance_bias: Option<f64>,
    #[serde(skip)]
    pointings: Vec<Pointing>,
}

#[derive(Clone, Copy)]
struct InterauralPosition {
    /// Degrees to the left of the median plane.
    lateral: f64,
    /// Degrees about the interaural axis: 0 is in front, 90 above and 180 behind.
    polar: f64,
    /// Degrees in front of the plane through the ears and the top.
    forward: f64,
    distance: f64,
}

impl InterauralPosition {
    fn read(record: &Record, prefix: &str) -> Result<Self> {
        let number = |name: &str, range: std::ops::RangeInclusive<f64>| {
            record.number(&format!("{prefix}{name}"), range)
        };
        let position = Position::new(
            number("azimuth", -720.0..=720.0)?,
            number("elevation", -90.0..=90.0)?,
            number("distance", Settings::DISTANCE)?,
        );
        let [front, left, up] = position.direction().to_cartesian().map(|x| x.clamp(-1.0, 1.0));
        let polar = (up.atan2(front).to_degrees() + 90.0).rem_euclid(360.0) - 90.0;
        Ok(Self {
            lateral: left.asin().to_degrees(),
            polar,
            forward: front.asin().to_degrees(),
            distance: position.distance,
        })
    }
}

/// One trial: where the source was, and where the listener put it.
struct Pointing {
    source: InterauralPosition,
    answer: InterauralPosition,
}

/// Whether front and back were confused, unless the source was in neither.
fn is_confused(Pointing { source, answer }: &Pointing) -> Option<bool> {
    (source.forward.abs() > UNDECIDED).then_some(source.forward * answer.forward < 0.0)
}

pub fn errors(records: &[&Record]) -> Result<Vec<LocalisationErrors>> {
    let of_condition = |(_, records): (_, Vec<&&Record>)| {
        let pointings: Vec<Pointing> = records
            .iter()
            .map(|record| {
                Ok(Pointing {
                    source: InterauralPosition::read(record, "")?,
                    answer: InterauralPosition::read(record, "answer_")?,
                })
            })
            .collect::<Result<_>>()?;
        let judged = pointings.iter().filter(|pair| {
            pair.source.lateral.abs() <= MOST_LATERAL + 1e-9 && is_confused(pair) != Some(true)
        });
        let ratios = || {
            pointings
                .iter()
                .map(|Pointing { source, answer }| (answer.distance / source.distance).ln())
        };
        Ok(LocalisationErrors {
            condition: records[0].text("condition")?,
            listeners: grouped(&records, |record| record.text("listener").ok()).len(),
            trials: pointings.len(),
            lateral_error: mean(
                pointings
                    .iter()
                    .map(|Pointing { source, answer }| (answer.lateral - source.lateral).abs()),
            ),
            polar_error: mean(judged.map(|Pointing { source, answer }| {
                ((answer.polar - source.polar + 180.0).rem_euclid(360.0) - 180.0).abs()
            })),
            front_back_confusions: mean(pointings.iter().filter_map(is_confused).map(f64::from)),
            distance_error: mean(ratios().map(f64::abs)).map(f64::exp),
            distance_bias: mean(ratios()).map(f64::exp),
            pointings,
        })
    };
    grouped(records, |record| record.text("condition").ok()).into_iter().map(of_condition).collect()
}

pub fn section(all: &[LocalisationErrors]) -> Section {
    let row = |one: &LocalisationErrors| {
        let counts = [one.condition.clone(), one.listeners.to_string(), one.trials.to_string()];
        let confusions = one.front_back_confusions.map(|share| 100.0 * share);
        let figures = [
            (one.lateral_error, 1),
            (one.polar_error, 1),
            (confusions, 1),
            (one.distance_error, 2),
            (one.distance_bias, 2),
        ];
        counts.into_iter().chain(figures.map(|(value, decimals)| figure(value, decimals))).collect()
    };
    let columns = [
        "Condition",
        "Listeners",
        "Trials",
        "Lateral error, °",
        "Polar error, °",
        "Front-back, %",
        "Distance error, ×",
        "Distance bias, ×",
    ];
    let note = "Errors are mean absolute ones. The polar error leaves out front-back confusions and sources over 60° to the side.";
    let mut section = Section::new("Localisation", &columns, note, all.iter().map(row));
    if all.len() > MAX_SERIES {
        section.notes.push(format!("A page's charts have only the first {MAX_SERIES} conditions."));
    }
    let mut chart = |title: &str,
                     axis: &dyn Fn(&str) -> Axis,
                     value: fn(&InterauralPosition) -> f64,
                     most_lateral: f64,
                     [low, high]: [f64; 2]| {
        let empty = Chart::new(title, axis("Source"), axis("Answer"));
        let dotted = all.iter().take(MAX_SERIES).fold(empty, |chart, one| {
            chart.with(
                &one.condition,
                Mark::Dots(2.5),
                one.pointings
                    .iter()
                    .filter(|pair| pair.source.lateral.abs() <= most_lateral + 1e-9)
                    .map(|pair| [&pair.source, &pair.answer].map(value)),
            )
        });
        section.charts.push(dotted.with("correct", Mark::Dashes, [[low; 2], [high; 2]]));
    };
    chart(
        "Lateral angle, degrees to the left",
        &|label| Axis::stepped(label, -95.0, 95.0, 30.0),
        |place| place.lateral,
        90.0,
        [-90.0, 90.0],
    );
    chart(
        "Polar angle, degrees: 0 is front, 180 back",
        &|label| Axis::stepped(label, -95.0, 275.0, 90.0),
        |place| place.polar,
        MOST_LATERAL,
        [-90.0, 270.0],
    );
    let furthest = all
        .iter()
        .flat_map(|one| &one.pointings)
        .flat_map(|pair| [&pair.source, &pair.answer])
        .fold(1.0, |most: f64, place| most.max(place.distance));
    chart(
        "Distance, m",
        &|label| Axis::logarithmic(label, 0.09, 1.3 * furthest),
        |place| place.distance,
        90.0,
        [0.1, furthest],
    );
    section
}
