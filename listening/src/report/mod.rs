//! The statistics of results.

mod abx;
mod html;
mod localisation;
mod rating;
mod records;
mod tournament;

use crate::plan::Kind;
use anyhow::{Result, ensure};
use records::Record;
use serde::Serialize;
use std::path::Path;
use tragus_plot::Chart;

/// A longer cell sticks out of its column, and does not widen every row of a table of text.
const WIDEST_COLUMN: usize = 60;
/// The most charts under one table.
const MAX_CHARTS: usize = 100;

/// What results say.
#[derive(Serialize)]
pub struct Report {
    abx: Vec<abx::Pair>,
    ratings: Vec<rating::Mean>,
    excluded_listeners: Vec<rating::Exclusion>,
    localisation: Vec<localisation::Errors>,
    tournaments: Vec<tournament::Winner>,
    /// What the user should look into.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// One table of a report, in words.
pub struct Section {
    /// Its heading.
    pub title: &'static str,
    /// The names of its columns, then its rows.
    pub rows: Vec<Vec<String>>,
    /// How to read it.
    pub notes: Vec<String>,
    charts: Vec<Chart>,
}

impl Report {
    /// Reads CSV files of any kinds of test.
    pub fn of(files: &[&Path]) -> Result<Self> {
        let mut all: Vec<Record> = Vec::new();
        for file in files {
            all.extend(records::read(file)?);
            ensure!(
                all.len() <= records::MAX_ROWS,
                "these files together have more rows than the limit of {}",
                records::MAX_ROWS
            );
        }
        ensure!(
            !all.is_empty(),
            "there are no answers in {}",
            if let [file] = files { file.display().to_string() } else { "these files".into() }
        );
        let of = |kind: Kind| -> Vec<&Record> {
            all.iter().filter(|record| record.kind == kind).collect()
        };
        let (ratings, excluded_listeners) = rating::means(&of(Kind::Rating))?;
        Ok(Self {
            abx: abx::pairs(&of(Kind::Abx))?,
            ratings,
            excluded_listeners,
            warnings: [records::doubtful_names(&all), records::copies(&all)].concat(),
            localisation: localisation::errors(&of(Kind::Localisation))?,
            tournaments: tournament::winners(&of(Kind::Tournament))?,
        })
    }

    /// A table for each kind of test that there are results of.
    pub fn sections(&self) -> Vec<Section> {
        let mut sections = vec![
            abx::section(&self.abx),
            abx::by_listener(&self.abx),
            rating::section(&self.ratings, &self.excluded_listeners),
            localisation::section(&self.localisation),
            tournament::section(&self.tournaments),
        ];
        sections.retain(|section| section.rows.len() + section.notes.len() > 2);
        sections
    }

    /// For a terminal.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for Section { title, rows, notes, .. } in self.sections() {
            let width = |column: usize| {
                let lengths = rows.iter().map(|row| row[column].chars().count());
                lengths.max().unwrap_or(0).min(WIDEST_COLUMN)
            };
            let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
            let line = |row: &Vec<String>| {
                row.iter()
                    .zip(&widths)
                    .map(|(cell, width)| format!("{cell:width$}  "))
                    .collect::<String>()
                    .trim_end()
                    .to_owned()
            };
            text += &format!(
                "{title}\n\n{}\n\n{}\n\n",
                rows.iter().map(line).collect::<Vec<String>>().join("\n"),
                notes.join("\n")
            );
        }
        text
    }

    /// For a program.
    pub fn json(&self) -> Result<String> {
        Ok(serde_json::to_string_pretty(self)?)
    }

    /// One page that needs no other file.
    pub fn html(&self) -> String {
        html::page(&self.sections())
    }
}

impl Section {
    fn new(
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
    fn add_charts(&mut self, charts: impl ExactSizeIterator<Item = Chart>) {
        if charts.len() > MAX_CHARTS {
            self.notes.push(format!("A page has only the first {MAX_CHARTS} of its charts."));
        }
        self.charts.extend(charts.take(MAX_CHARTS));
    }
}

/// `items` in groups of equal `key`, in the order in which each first comes.
fn grouped<T, K: Clone + Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<(K, Vec<T>)> {
    let (mut groups, mut places): (Vec<(K, Vec<T>)>, _) =
        (Vec::new(), std::collections::HashMap::new());
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        if place == groups.len() {
            groups.push((key(&item), Vec::new()));
        }
        groups[place].1.push(item);
    }
    groups
}

/// The mean, if there are any values.
fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// A figure to `decimals` places, or a dash.
fn figure(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".into(), |value| format!("{value:.decimals$}"))
}
