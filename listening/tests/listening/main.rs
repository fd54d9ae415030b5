//! Plans, runs and reports, without a window.

mod plans;
mod reports;
mod runs;
mod sound;

use std::path::Path;
use tragus_listening::plan::Script;

fn script(text: &str, folder: &Path) -> Script {
    Script { name: "plan.toml".into(), text: text.into(), folder: folder.into() }
}

/// An ABX of a source on the left against one on the right, with `more` at its top.
fn sides(more: &str) -> String {
    format!(
        "kind = \"abx\"\n{more}\n[[condition]]\nname = \"Left\"\nazimuth = 60\n[[condition]]\nname = \"Right\"\nazimuth = -60\n"
    )
}
