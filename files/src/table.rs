//! Tables with a header, as people and spreadsheets save them.

use anyhow::{Result, bail};

/// The header may come after a title, but no later than this line.
const HEADER_LINES: usize = 50;

/// The cells of one line, trimmed.
#[derive(Debug)]
pub struct Row {
    /// Counted from 1.
    pub line: u64,
    /// Without empty ones at the end.
    pub cells: Vec<String>,
}

impl Row {
    /// The cell in `column`, which is empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// What becomes of a row that begins with `#`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comments {
    /// It is left out.
    PassedOver,
    /// It is a row like any other.
    Kept,
}

/// A header and the rows below it that hold anything.
#[derive(Debug)]
pub struct Table {
    /// The names of the columns.
    pub header: Row,
    /// The rows, without empty ones and repeats of the header.
    pub rows: Vec<Row>,
    /// What separates the cells.
    pub delimiter: u8,
}

impl Table {
    /// Finds the header and the delimiter in `text`: the line and the split of it in which `known`
    /// counts the most column names. Returns `None` if it counts none.
    pub fn parse(
        text: &str,
        comments: Comments,
        known: impl Fn(&[String]) -> usize,
    ) -> Result<Option<Self>> {
        let mut best: Option<(usize, u8, u64)> = None;
        for delimiter in *b",;\t| " {
            let start: String = text.split_inclusive('\n').take(HEADER_LINES).collect();
            // Line by line, so that a stray quote in a title hides nothing.
            for (line, text) in (1..).zip(start.lines()) {
                let count = rows(text.trim_start_matches('#'), delimiter, line)
                    .next()
                    .map_or(0, |row| known(&row.cells));
                if count > best.map_or(0, |(most, ..)| most) {
                    best = Some((count, delimiter, line));
                }
            }
        }
        let Some((_, delimiter, line)) = best else { return Ok(None) };
        let skipped: usize = text.split_inclusive('\n').take(line as usize - 1).map(str::len).sum();
        let mut rows = rows(text[skipped..].trim_start_matches('#'), delimiter, line);
        let Some(mut header) = rows.next() else { return Ok(None) };
        // A unit in brackets belongs to the name before it, even where spaces are the delimiter.
        header.cells.dedup_by(|unit, name| {
            let is_unit = delimiter == b' ' && unit.starts_with(['(', '[']);
            is_unit.then(|| name.push_str(unit)).is_some()
        });
        let is_data = |row: &Row| {
            let is_passed_over = comments == Comments::PassedOver && is_comment(row.cell(0));
            !row.cells.is_empty() && !is_passed_over && row.cells != header.cells
        };
        let rows: Vec<Row> = rows.filter(is_data).collect();
        if let Some(row) = rows.iter().find(|row| row.cells.len() > header.cells.len()) {
            let hint = if delimiter == b',' {
                " (decimal commas need semicolons between the columns)"
            } else {
                ""
            };
            bail!(
                "line {}: there are {} values under {} column names{hint}",
                row.line,
                row.cells.len(),
                header.cells.len()
            );
        }
        Ok(Some(Self { header, rows, delimiter }))
    }
}

/// A spreadsheet's errors, such as `#N/A` and `#DIV/0!`, begin as comments do.
fn is_comment(cell: &str) -> bool {
    let is_error = |rest: &str| {
        ["N/A", "NV", "N/B", "N/D"].contains(&rest)
            || (rest.ends_with(['!', '?'])
                && !rest.contains(|c: char| c == ' ' || c.is_lowercase()))
    };
    cell.strip_prefix('#').is_some_and(|rest| !is_error(rest))
}

/// Splits `text`, whose first line has the number `first_line`.
fn rows(text: &str, delimiter: u8, first_line: u64) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    reader.into_records().map_while(Result::ok).map(move |record| {
        let mut cells: Vec<String> = record.iter().map(|cell| clean(cell).to_owned()).collect();
        // Spaces line columns up, so a run of them is one delimiter.
        cells.retain(|cell| delimiter != b' ' || !cell.is_empty());
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        // The reader's position is where the last record ended, before any empty lines.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line(), at.byte() as usize));
        let empty_lines = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        Row { line: first_line + line - 1 + empty_lines as u64, cells }
    })
}

/// Trims a cell, and takes off quotes that a space before them hid from the reader.
fn clean(cell: &str) -> &str {
    let trimmed = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| !cell.starts_with('"')).map_or(trimmed, str::trim)
}
