//! `tragus report`: the statistics of listening tests.

use crate::terminal;
use anyhow::Result;
use std::path::{Path, PathBuf};
use tragus_files::output::Output;
use tragus_listening::report::Report;

#[derive(clap::Args)]
pub struct Arguments {
    /// The results of any listeners and any kinds of test
    #[arg(value_name = "RESULTS.csv", required = true)]
    results: Vec<PathBuf>,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// Also write one web page with plots
    #[arg(long, value_name = "OUT.html")]
    html: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut files: Vec<&Path> = Vec::new();
    for file in &arguments.results {
        if files.iter().any(|known| same_file::is_same_file(known, file).unwrap_or(false)) {
            terminal::warn(&format!("{} is named twice, and counts once", file.display()));
        } else {
            files.push(file);
        }
    }
    let report = Report::of(&files)?;
    report.warnings.iter().for_each(|warning| terminal::warn(warning));
    if let Some(page) = &arguments.html {
        // A forgotten name after --html would make it the first of a list of results.
        anyhow::ensure!(
            page.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("csv")),
            "{} should end in .html",
            page.display()
        );
        Output::create(page, &files)?.finish_with(report.html().as_bytes())?;
    }
    terminal::print(&if arguments.json { report.json()? } else { report.text() })
}
