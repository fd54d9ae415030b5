//! What Room EQ Wizard writes around its filters, and its tables of filters.

use super::filter;
use super::words::{value, words};
use anyhow::{Result, ensure};
use tragus_dsp::Band;

/// How the lines of its heading begin. The user's notes and the measurement's name stand among them.
const HEADING: [&str; 6] =
    ["filter settings file", "room eq", "dated:", "notes:", "equaliser:", "equalizer:"];

pub fn is_heading(line: &str) -> bool {
    HEADING.iter().any(|start| line.starts_with(start))
}

/// Whether `line` is one of the two that begin the heading.
pub fn is_title(line: &str) -> bool {
    HEADING[..2].iter().any(|start| line.starts_with(start))
}

/// The equaliser that `line` names, if it is the last of the heading.
pub fn equaliser(line: &str) -> Option<&str> {
    line.strip_prefix("equaliser:").or(line.strip_prefix("equalizer:")).map(str::trim)
}

/// Whether `line` names the columns of filters that were exported as formatted text.
pub fn is_table_header(line: &str) -> bool {
    line.split_whitespace().take(4).eq(["number", "enabled", "control", "type"])
}

/// Whether a table under this `header` gives each filter's frequency, gain and Q.
pub fn has_usual_columns(header: &str) -> bool {
    header.split_whitespace().skip(4).take(3).eq(["frequency(hz)", "gain(db)", "q"])
}

/// The bands of a row of that table, such as `1 True Auto LS_Q 105 4.0 0.71`, if `line` is one.
pub fn row(line: &str, has_usual_columns: bool) -> Result<Option<Vec<Band>>> {
    let cells: Vec<&str> = line.split([' ', '\t']).filter(|cell| !cell.is_empty()).collect();
    let (kind, numbers) = match cells[..] {
        [_, "false", ..] | [_, "true", _, "none", ..] => return Ok(Some(Vec::new())),
        [_, "true", _, kind, ref numbers @ ..] => (kind, numbers),
        _ => return Ok(None),
    };
    ensure!(has_usual_columns, "the columns are not those of REW's Generic equaliser");
    let takes_gain = filter::takes_gain(&words(kind));
    let names: &[&str] = if takes_gain { &["fc", "gain", "q"] } else { &["fc", "q"] };
    // A filter without a gain has an empty cell or a zero for it.
    let numbers = numbers.iter().filter(|cell| takes_gain || value(cell).ok() != Some(0.0));
    let values: String =
        names.iter().zip(numbers).map(|(name, cell)| format!(" {name} {cell}")).collect();
    filter::bands(&words(&format!("on {kind}{values}"))).map(Some)
}
