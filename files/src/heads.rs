//! Heads as users name them: a built-in one, or a SOFA file.

use anyhow::{Result, ensure};
use std::ops::ControlFlow;
use std::path::Path;
use tragus_dsp::Head;
use tragus_sofa::{Warning, packed};

/// The built-in heads and their names in flags and files.
const BUILT_IN: [(&str, Head); 2] = [("kemar", Head::Kemar), ("sphere", Head::Sphere)];

/// The built-in head that `name` stands for, in any letter case.
pub fn built_in(name: &Path) -> Option<Head> {
    BUILT_IN
        .into_iter()
        .find(|(id, _)| name.as_os_str().eq_ignore_ascii_case(id))
        .map(|(_, head)| head)
}

/// The head called `name`, as it sounds in every Tragus program, and what is wrong with it.
pub fn load(
    name: &Path,
    progress: impl FnMut(f32) -> ControlFlow<()>,
) -> Result<(Head, Vec<Warning>)> {
    if let Some(head) = built_in(name) {
        return Ok((head, Vec::new()));
    }
    ensure!(
        name.exists() || name.extension().is_some(),
        "{} is neither kemar, sphere nor a file",
        name.display()
    );
    let sofa = tragus_sofa::read_with_progress(name, progress)?;
    Ok((packed::round_trip(&sofa.set)?.into(), sofa.warnings))
}

/// `head` with its ears swapped.
pub fn swapped(head: &Head) -> Head {
    head.set().with_ears_swapped().into()
}

/// What [`load`] gave, with its ears swapped. That answers a warning that they are mirrored.
pub fn swapped_as_loaded((head, mut warnings): (Head, Vec<Warning>)) -> (Head, Vec<Warning>) {
    warnings.retain(|&warning| warning != Warning::Mirrored);
    (swapped(&head), warnings)
}
