//! One table of a report, with its notes and charts.

use tragus_plot::Chart;

/// The most charts under one table.
const MAX_CHARTS: usize = 100;

/// One table of a report, in words.
pub struct Section {
    /// Its heading.
    pub title: &'static str,
    /// The names of its columns, then its rows.
    pub rows: Vec<Vec<String>>,
    /// How to read it.
    pub notes: Vec<String>,
    pub(super) charts: Vec<Chart>,
}

impl Section {
    pub(super) fn new(
        title: &'static str,
        columns: &[&str],
        note: &str,
        rows: impl Iterator<Item = Vec<String>>,
    ) -> Self {
        let header = columns.iter().map(|&name| name.into()).collect();
        Self {
            title,
            rows: [header].into_iter().chain(rows).collect(),
            notes: vec![note.into()],
            charts: Vec::new(),
        }
    }

    /// Adds the first of `charts`, and a note if there are too many.
    pub(super) fn add_charts(&mut self, charts: impl ExactSizeIterator<Item = Chart>) {
        if charts.len() > MAX_CHARTS {
            self.notes.push(format!("A page has only the first {MAX_CHARTS} of its charts."));
        }
        self.charts.extend(charts.take(MAX_CHARTS));
    }
}

/// A figure to `decimals` places, or a dash.
pub fn figure(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".into(), |value| format!("{value:.decimals$}"))
}
