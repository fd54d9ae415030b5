//! `tragus report`: the statistics of listening tests.

use crate::terminal;
use anyhow::Result;
use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use tragus_files::output::{Output, check_extension};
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
    let files = distinct(&arguments.results);
    let report = Report::of(&files)?;
    report.warnings.iter().for_each(|warning| terminal::warn(warning));
    if let Some(page) = &arguments.html {
        // A forgotten name after --html would make it the first of a list of results.
        check_extension(page, &["html", "htm"])?;
        Output::create(page, &files)?.finish_with(report.html().as_bytes())?;
    }
    terminal::print(&if arguments.json { report.json()? } else { report.text() })
}

/// `named` without the second names of any file, each of which gets a warning.
fn distinct(named: &[PathBuf]) -> Vec<&Path> {
    // Only a hash of each file's identity is kept, since the handle would hold the file open.
    let (hasher, mut known) = (RandomState::new(), HashSet::new());
    let is_new = |file: &&Path| {
        // Opening a pipe would disturb its writer.
        let handle = file.is_file().then(|| same_file::Handle::from_path(file));
        let Some(Ok(handle)) = handle else { return true };
        let is_new = known.insert(hasher.hash_one(handle));
        if !is_new {
            terminal::warn(&format!("{} is named twice, and counts once", file.display()));
        }
        is_new
    };
    named.iter().map(PathBuf::as_path).filter(is_new).collect()
}
