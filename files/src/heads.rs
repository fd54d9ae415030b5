//! Heads as users name them: a built-in one, or a SOFA file.

use anyhow::{Result, ensure};
use std::ops::ControlFlow;
use std::path::Path;
use tragus_dsp::{Head, HrtfSet};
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

/// The two ways to mend a set whose left and right are mirrored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reversal {
    /// Negate the set's azimuths, for a file that counts them clockwise.
    pub mirror: bool,
    /// Swap the set's ears, for a file whose channels are crossed.
    pub swap_ears: bool,
}

impl Reversal {
    /// `set` with these changes, if there are any.
    pub fn of_set(self, set: &HrtfSet) -> Option<HrtfSet> {
        match (self.mirror, self.swap_ears) {
            (false, false) => None,
            (true, false) => Some(set.mirrored()),
            (false, true) => Some(set.with_ears_swapped()),
            (true, true) => Some(set.mirrored().with_ears_swapped()),
        }
    }

    /// `head` with these changes.
    pub fn of_head(self, head: &Head) -> Head {
        let changed = (self != Self::default()).then(|| self.of_set(&head.set())).flatten();
        changed.map_or_else(|| head.clone(), Head::from)
    }

    /// Whether left and right change places. With both changes they change back.
    pub fn changes_sides(self) -> bool {
        self.mirror != self.swap_ears
    }

    /// Those of a set's `warnings` that still hold after these changes.
    pub fn remaining(self, mut warnings: Vec<Warning>) -> Vec<Warning> {
        warnings.retain(|&warning| warning != Warning::Mirrored || !self.changes_sides());
        warnings
    }
}
