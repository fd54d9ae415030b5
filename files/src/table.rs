//! Tables with a header, as people and spreadsheets save them.

use anyhow::{Result, bail, ensure};

/// The header may come after a title, but no later than this line.
const HEADER_LINES: usize = 50;
/// The longest line, in bytes.
const MAX_LINE: usize = 100_000;

/// The cells of one line, trimmed.
#[derive(Debug)]
pub struct Row {
    /// Counted from 1.
    pub line: u64,
    /// Each cell with a NUL after it, which no text holds. One string for all of them keeps the
    /// memory of a table near the size of its file.
    cells: Box<str>,
}

impl Row {
    fn new<'a>(line: u64, cells: impl IntoIterator<Item = &'a str>) -> Self {
        let mut joined: String = cells.into_iter().flat_map(|cell| [cell, "\0"]).collect();
        let filled = joined.trim_end_matches('\0').len();
        joined.truncate(if filled == 0 { 0 } else { filled + 1 });
        Self { line, cells: joined.into() }
    }

    /// The cells, without empty ones at the end.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.split_terminator('\0')
    }

    /// The cell in `column`, which is empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells().nth(column).unwrap_or_default()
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

/// A header and the rows below it.
pub struct Table<'a> {
    /// The names of the columns.
    pub header: Row,
    /// What separates the cells.
    pub delimiter: u8,
    /// From the header on.
    text: &'a str,
    comments: Comments,
}

impl<'a> Table<'a> {
    /// Finds the header and the delimiter in `text`: the line and the split of it in which `known`
    /// counts the most column names. Returns `None` if it counts none.
    ///
    /// More than `max_rows` lines below the header are refused before any of them is split.
    pub fn parse(
        text: &'a str,
        comments: Comments,
        max_rows: usize,
        known: impl Fn(&Row) -> usize,
    ) -> Result<Option<Self>> {
        if let Some(index) = text.lines().position(|line| line.len() > MAX_LINE) {
            bail!("line {} is longer than the limit of {MAX_LINE} characters", index + 1);
        }
        let mut best: Option<(usize, u8, u64)> = None;
        for delimiter in *b",;\t| " {
            // Line by line, so that a stray quote in a title hides nothing.
            for (line, text) in (1..).zip(text.lines().take(HEADER_LINES)) {
                let count = rows(text.trim_start_matches('#'), delimiter, line)
                    .next()
                    .map_or(0, |row| known(&row));
                if count > best.map_or(0, |(most, ..)| most) {
                    best = Some((count, delimiter, line));
                }
            }
        }
        let Some((_, delimiter, line)) = best else { return Ok(None) };
        let skipped: usize = text.split_inclusive('\n').take(line as usize - 1).map(str::len).sum();
        let text = text[skipped..].trim_start_matches('#');
        ensure!(
            text.lines().skip(1).filter(|line| !line.is_empty()).nth(max_rows).is_none(),
            "it has more rows than the limit of {max_rows}"
        );
        let Some(header) = rows(text, delimiter, line).next() else { return Ok(None) };
        // A unit in brackets belongs to the name before it, even where spaces are the delimiter.
        let mut names: Vec<String> = header.cells().map(String::from).collect();
        names.dedup_by(|unit, name| {
            let is_unit = delimiter == b' ' && unit.starts_with(['(', '[']);
            is_unit.then(|| name.push_str(unit)).is_some()
        });
        let header = Row::new(header.line, names.iter().map(String::as_str));
        Ok(Some(Self { header, delimiter, text, comments }))
    }

    /// Splits the rows one by one, without empty ones and repeats of the header.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row>> {
        let is_data = |row: &Row| {
            let is_passed_over = self.comments == Comments::PassedOver && is_comment(row.cell(0));
            !row.cells.is_empty() && !is_passed_over && row.cells != self.header.cells
        };
        let names = self.header.cells().count();
        let hint = match self.delimiter {
            b',' => " (decimal commas need semicolons between the columns)",
            _ => "",
        };
        rows(self.text, self.delimiter, self.header.line).skip(1).filter(is_data).map(move |row| {
            let (line, values) = (row.line, row.cells().count());
            ensure!(
                values <= names,
                "line {line}: there are {values} values under {names} column names{hint}"
            );
            Ok(row)
        })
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
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    std::iter::from_fn(move || {
        reader.read_record(&mut record).ok().filter(|&has_read| has_read)?;
        // Spaces line columns up, so a run of them is one delimiter.
        let cells = record.iter().map(clean).filter(|cell| delimiter != b' ' || !cell.is_empty());
        // The reader's position is where the last record ended, before any empty lines.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line(), at.byte() as usize));
        let empty_lines = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        Some(Row::new(first_line + line - 1 + empty_lines as u64, cells))
    })
}

/// Trims a cell, and takes off quotes that a space before them hid from the reader.
fn clean(cell: &str) -> &str {
    let trimmed = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| !cell.starts_with('"')).map_or(trimmed, str::trim)
}
