//! Where plots go.

use anyhow::Result;
use tragus_plot::{Chart, svg};

/// Writes `charts` to the manual's pictures.
pub fn save(name: &str, charts: &[Chart]) -> Result<()> {
    let path = format!("docs/pictures/{name}.svg");
    std::fs::write(xtask::workspace_root().join(&path), svg(charts))?;
    println!("\nWrote {path}");
    Ok(())
}
