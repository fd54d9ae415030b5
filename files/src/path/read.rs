//! The rows of a path file, however a person or a spreadsheet has saved them.

use crate::quantity::{Quantity, clock_time, number, split_unit};
use crate::table::{Comments, Row, Table};
use anyhow::{Context, Result, bail, ensure};
use tragus_dsp::{Position, Settings};

const COLUMNS: [KnownColumn; 4] = [
    KnownColumn {
        name: "time",
        aliases: &["t", "timestamp", "seconds", "sec"],
        quantity: Quantity::Time,
    },
    KnownColumn { name: "azimuth", aliases: &["az", "azi", "azim"], quantity: Quantity::Angle },
    KnownColumn { name: "elevation", aliases: &["el", "ele", "elev"], quantity: Quantity::Angle },
    KnownColumn {
        name: "distance",
        aliases: &["dist", "r", "radius", "range"],
        quantity: Quantity::Length,
    },
];
/// The place of the time among them.
const TIME: usize = 0;

/// Columns that are passed over even if they hold numbers.
const NOTES: [&str; 9] =
    ["note", "notes", "comment", "comments", "label", "name", "description", "index", "id"];

/// Over an hour with a row for each millisecond.
const MAX_ROWS: usize = 5_000_000;

/// No time in seconds or angle in degrees is as large as this, unless by mistake.
const LARGEST_VALUE: f64 = 1e9;

/// A column that a path file may have.
struct KnownColumn {
    name: &'static str,
    /// The other names that it goes by.
    aliases: &'static [&'static str],
    quantity: Quantity,
}

/// The times and positions in a path file, with azimuths as they are written.
pub fn points(text: &str, fixed: Position) -> Result<Vec<(f64, Position)>> {
    let known = |row: &Row| row.cells().filter(|cell| column_of(cell).is_some()).count();
    let table = Table::parse(text, Comments::PassedOver, MAX_ROWS, known)?
        .context("no line names the columns; begin with time,azimuth,elevation,distance")?;
    let statistics = RowStatistics::of(&table)?;
    let header = table.header.line;
    let columns = columns(&table.header, &statistics).with_context(|| format!("line {header}"))?;
    ensure!(statistics.rows > 0, "there are no positions below the header on line {header}");

    let mut points: Vec<(f64, Position)> = Vec::with_capacity(statistics.rows);
    for row in table.rows() {
        let row = row?;
        let point = point(&row, &columns, fixed, statistics.marks).and_then(|(time, position)| {
            let last = points.last().map_or(time, |&(last, _)| last);
            ensure!(time >= last, "the time goes back from {last} s to {time} s");
            Ok((time, position))
        });
        points.push(point.with_context(|| format!("line {}", row.line))?);
    }
    Ok(points)
}

/// What must be known of all the rows before any of them can be read.
struct RowStatistics {
    rows: usize,
    /// For each column that is none of [`COLUMNS`], how many of its cells are numbers.
    numbers: Vec<usize>,
    marks: DecimalMarks,
}

impl RowStatistics {
    fn of(table: &Table) -> Result<Self> {
        let is_known: Vec<bool> =
            table.header.cells().map(|cell| column_of(cell).is_some()).collect();
        let (mut rows, mut numbers) = (0, vec![0; is_known.len()]);
        let (mut point, mut comma, mut has_comma) = (false, false, false);
        for row in table.rows() {
            rows += 1;
            for ((cell, &is_known), numbers) in row?.cells().zip(&is_known).zip(&mut numbers) {
                let shows = |mark: char| cell.contains(mark) && !could_group_thousands(cell, mark);
                if is_known {
                    (point, comma) = (point || shows('.'), comma || shows(','));
                    has_comma |= cell.contains(',');
                } else {
                    *numbers += usize::from(number(split_unit(cell).0).is_some());
                }
            }
        }
        // Without evidence, semicolons go with decimal commas, and all else with points.
        let is_continental = table.delimiter == b';' && has_comma;
        let marks = DecimalMarks {
            point: point || !(comma || is_continental),
            comma: comma || (is_continental && !point),
        };
        Ok(Self { rows, numbers, marks })
    }
}

/// A column as a file has it.
#[derive(Clone, Copy)]
struct FoundColumn {
    index: usize,
    /// What the unit in its header is worth.
    unit: f64,
}

/// One for each of [`COLUMNS`] that the file has.
type Columns = [Option<FoundColumn>; 4];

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
    COLUMNS.iter().position(|known| name == known.name || known.aliases.contains(&name.as_str()))
}

fn columns(header: &Row, statistics: &RowStatistics) -> Result<Columns> {
    let mut columns: Columns = [None; 4];
    for (index, cell) in header.cells().enumerate() {
        let (name, unit) = name_and_unit(cell);
        let Some(column) = column_of(cell) else {
            // A column of numbers under an unknown name is probably misspelled, and ignoring it
            // would leave the source standing still.
            ensure!(
                name.is_empty()
                    || NOTES.contains(&name.as_str())
                    || statistics.numbers[index] < statistics.rows,
                "the column \"{cell}\" is none of time, azimuth, elevation, distance and comment"
            );
            continue;
        };
        let KnownColumn { name, quantity, .. } = COLUMNS[column];
        let unit = if unit.is_empty() { Some(1.0) } else { quantity.unit(&unit) };
        let unit = unit.with_context(|| format!("the unit in \"{cell}\" is not one for {name}"))?;
        ensure!(
            columns[column].replace(FoundColumn { index, unit }).is_none(),
            "there are two {name} columns"
        );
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
    for ((value, column), KnownColumn { name, quantity, .. }) in
        values.iter_mut().zip(columns).zip(COLUMNS)
    {
        let Some(FoundColumn { index, unit }) = *column else { continue };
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
    ensure!(time.abs() < LARGEST_VALUE, "the time {time} s is out of range");
    ensure!(
        azimuth.abs() < LARGEST_VALUE && elevation.abs() < LARGEST_VALUE,
        "an angle is out of range"
    );
    if !Settings::DISTANCE.contains(&distance) {
        bail!(
            "the distance {distance} m is outside {} to {} m",
            Settings::DISTANCE.start(),
            Settings::DISTANCE.end()
        );
    }
    Ok((time, Position::new(azimuth, elevation, distance)))
}
