//! Path files: a source's position over time.

use crate::quantity::{Quantity, number, split_unit};
use crate::table::{Comments, Row, Table};
use anyhow::{Context, Result, bail, ensure};
use tragus_dsp::{Position, Settings};

/// Each column's name, the other names it goes by, and what it measures.
const COLUMNS: [(&str, &[&str], Quantity); 4] = [
    ("time", &["t", "timestamp", "seconds", "sec"], Quantity::Time),
    ("azimuth", &["az", "azi", "azim"], Quantity::Angle),
    ("elevation", &["el", "ele", "elev"], Quantity::Angle),
    ("distance", &["dist", "r", "radius", "range"], Quantity::Length),
];
const TIME: usize = 0;

/// Columns that are passed over even if they hold numbers.
const NOTES: [&str; 9] =
    ["note", "notes", "comment", "comments", "label", "name", "description", "index", "id"];

/// Positions at times that never fall, with straight lines between them.
#[derive(Clone, Debug, PartialEq)]
pub struct SourcePath {
    /// Each azimuth is within half a turn of the one before.
    points: Vec<(f64, Position)>,
}

impl SourcePath {
    /// The path through `points`, each a time in seconds and a position, in order of time.
    ///
    /// # Panics
    ///
    /// If there are none.
    pub fn through(mut points: Vec<(f64, Position)>) -> Self {
        assert!(!points.is_empty(), "a path needs a point");
        let (mut written, mut unwound) = (points[0].1.azimuth, 0.0);
        for (_, position) in &mut points {
            let turns =
                (position.azimuth - std::mem::replace(&mut written, position.azimuth)) / 360.0;
            // Exactly half a turn keeps the direction in which it was written.
            unwound += 360.0 * (turns.abs() - 0.5).ceil().copysign(turns);
            position.azimuth -= unwound;
        }
        Self { points }
    }

    /// Parses a path file. Columns that it leaves out take their values from `fixed`.
    pub fn parse(text: &str, fixed: Position) -> Result<Self> {
        let known =
            |cells: &[String]| cells.iter().filter(|cell| column_of(cell).is_some()).count();
        let table = Table::parse(text, Comments::PassedOver, known)?
            .context("no line names the columns; begin with time,azimuth,elevation,distance")?;
        let columns = columns(&table).with_context(|| format!("line {}", table.header.line))?;
        ensure!(
            !table.rows.is_empty(),
            "there are no positions below the header on line {}",
            table.header.line
        );

        let mut points: Vec<(f64, Position)> = Vec::with_capacity(table.rows.len());
        let marks = DecimalMarks::of(&table, &columns);
        for row in &table.rows {
            let point = point(row, &columns, fixed, marks).and_then(|(time, position)| {
                let last = points.last().map_or(time, |&(last, _)| last);
                ensure!(time >= last, "the time goes back from {last} s to {time} s");
                Ok((time, position))
            });
            points.push(point.with_context(|| format!("line {}", row.line))?);
        }
        Ok(Self::through(points))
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

/// Where one of [`COLUMNS`] stands in the file, and what its unit is worth.
type Columns = [Option<(usize, f64)>; 4];

/// Splits a header cell such as `Distance (cm)` or `time_s` into its name and its unit.
fn name_and_unit(cell: &str) -> (String, String) {
    let cell = cell.to_lowercase();
    let (name, rest) =
        cell.split_at(cell.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(cell.len()));
    let unit = rest.trim_matches(|c: char| c.is_whitespace() || "()[]{}_/-:,".contains(c));
    (name.into(), unit.strip_prefix("in ").or(unit.strip_prefix("in_")).unwrap_or(unit).into())
}

fn column_of(cell: &str) -> Option<usize> {
    let (name, _) = name_and_unit(cell);
    COLUMNS.iter().position(|(main, others, _)| name == *main || others.contains(&name.as_str()))
}

fn columns(table: &Table) -> Result<Columns> {
    let mut columns: Columns = [None; 4];
    for (index, cell) in table.header.cells.iter().enumerate() {
        let (name, unit) = name_and_unit(cell);
        let Some(column) = column_of(cell) else {
            // Numbers under any other name may be a slip, which would leave the source standing still.
            let is_number = |row: &Row| number(split_unit(row.cell(index)).0).is_some();
            ensure!(
                name.is_empty()
                    || NOTES.contains(&name.as_str())
                    || !table.rows.iter().all(is_number),
                "the column \"{cell}\" is none of time, azimuth, elevation, distance and comment"
            );
            continue;
        };
        let (name, _, quantity) = COLUMNS[column];
        let unit = if unit.is_empty() { Some(1.0) } else { quantity.unit(&unit) };
        let unit = unit.with_context(|| format!("the unit in \"{cell}\" is not one for {name}"))?;
        ensure!(columns[column].replace((index, unit)).is_none(), "there are two {name} columns");
    }
    ensure!(columns[TIME].is_some(), "there is no time column");
    ensure!(
        columns.iter().flatten().count() > 1,
        "there is no azimuth, elevation or distance column"
    );
    Ok(columns)
}

/// Which marks a file uses in ways that only a decimal mark is used.
#[derive(Clone, Copy)]
struct DecimalMarks {
    point: bool,
    comma: bool,
}

impl DecimalMarks {
    fn of(table: &Table, columns: &Columns) -> Self {
        let cells = || {
            table
                .rows
                .iter()
                .flat_map(|row| columns.iter().flatten().map(|&(index, _)| row.cell(index)))
        };
        let is_used = |mark: char| {
            cells().any(|cell| cell.contains(mark) && !could_group_thousands(cell, mark))
        };
        let (point, comma) = (is_used('.'), is_used(','));
        // Without evidence, semicolons go with decimal commas, and all else with points.
        let is_continental = table.delimiter == b';' && cells().any(|cell| cell.contains(','));
        Self {
            point: point || !(comma || is_continental),
            comma: comma || (is_continental && !point),
        }
    }

    /// Refuses a number such as 1,500 whose mark is not known to be a decimal one.
    fn check(self, cell: &str) -> Result<()> {
        for (mark, is_decimal) in [('.', self.point), (',', self.comma)] {
            ensure!(
                is_decimal || !could_group_thousands(cell, mark),
                "\"{cell}\" could be a fraction or thousands; write numbers without thousands separators, and with one kind of decimal mark"
            );
        }
        Ok(())
    }
}

fn could_group_thousands(cell: &str, mark: char) -> bool {
    let digits = split_unit(cell).0.trim_start_matches(['+', '-', '−']);
    digits.split_once(mark).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && rest.bytes().all(|byte| byte.is_ascii_digit())
    })
}

fn point(
    row: &Row,
    columns: &Columns,
    fixed: Position,
    marks: DecimalMarks,
) -> Result<(f64, Position)> {
    let mut values = [0.0, fixed.azimuth, fixed.elevation, fixed.distance];
    for ((value, column), (name, _, quantity)) in values.iter_mut().zip(columns).zip(COLUMNS) {
        let Some((index, unit)) = *column else { continue };
        // Spreadsheets mark a number that is kept as text with an apostrophe.
        let cell = row.cell(index).trim_start_matches('\'');
        ensure!(!cell.is_empty(), "the {name} is missing");
        marks.check(cell)?;
        let parsed = quantity
            .parse(cell, unit)
            .or_else(|| clock_time(cell).filter(|_| quantity == Quantity::Time));
        *value = parsed.with_context(|| format!("the {name} \"{cell}\" is not a number"))?;
    }
    let [time, azimuth, elevation, distance] = values;
    ensure!(time.abs() < 1e9, "the time {time} s is out of range");
    ensure!(azimuth.abs() < 1e9 && elevation.abs() < 1e9, "an angle is out of range");
    if !Settings::DISTANCE.contains(&distance) {
        bail!(
            "the distance {distance} m is outside {} to {} m",
            Settings::DISTANCE.start(),
            Settings::DISTANCE.end()
        );
    }
    Ok((time, Position::new(azimuth, elevation, distance)))
}

/// Parses `minutes:seconds` or `hours:minutes:seconds`.
fn clock_time(cell: &str) -> Option<f64> {
    let parts: Vec<f64> = cell.split(':').map(number).collect::<Option<_>>()?;
    let is_clock = (2..=3).contains(&parts.len())
        && !cell.contains('-')
        && parts[1..].iter().all(|part| (0.0..60.0).contains(part));
    is_clock.then(|| parts.iter().fold(0.0, |seconds, part| seconds * 60.0 + part))
}
