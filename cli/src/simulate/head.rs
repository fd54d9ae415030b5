//! Reads the meshes, finds the ears, and tells the user what was found.

use super::Arguments;
use crate::terminal::{say, warn};
use anyhow::{Context, Result, ensure};
use std::path::Path;
use tragus_bem::{Ear, Scan, Side};
use tragus_dsp::Ears;
use tragus_files::output::Output;

const POSE: &str =
    "x must point to the front, y through the left ear and z up, from an origin between the ears";
/// The most metres by which the ears' distances from the centre differ on a head in the right pose.
const MOST_ASYMMETRY: f64 = 0.02;

/// The mesh, and the right ear's if that has its own.
pub struct HeadScans {
    scan: Scan,
    right: Option<Scan>,
}

impl HeadScans {
    pub fn read(arguments: &Arguments) -> Result<Self> {
        let read = |path: &Path| -> Result<Scan> {
            let mut scan = Scan::read(path, arguments.units)?;
            let name = path.display();
            say(&format!("{name}: {}", scan.summary()));
            if !scan.repairs.is_empty() {
                say(&format!("{name}: {}", scan.repairs.join("; ")));
            }
            scan.warning.iter().for_each(|warning| warn(&format!("{name}: {warning}")));
            if let Ears { left: Some(left), right: Some(right) } = arguments.given_ears()
                && let Some(centre) = scan.centre_between(Ears::new(left, right))
            {
                say(&format!(
                    "{name}: the origin is not between the ears, so {centre} is taken as the centre"
                ));
            }
            Ok(scan)
        };
        Ok(Self {
            scan: read(&arguments.mesh)?,
            right: arguments.right_mesh.as_deref().map(read).transpose()?,
        })
    }

    fn scans(&self) -> Ears<&Scan> {
        Ears::new(&self.scan, self.right.as_ref().unwrap_or(&self.scan))
    }

    /// The ears that are to be solved, the left first. The picture is drawn even if they are not
    /// found, since it shows why.
    pub fn ears(&self, arguments: &Arguments) -> Result<Vec<Ear<'_>>> {
        let wanted = Side::BOTH.zip(self.scans().zip(arguments.given_ears())).into_iter();
        let found: Vec<Result<Ear>> = wanted
            .filter(|(side, _)| arguments.ear.contains(side))
            .map(|(side, (scan, given))| {
                ensure!(scan.surrounds_origin(), "the origin is outside the head: {POSE}");
                scan.ear(side, given)
            })
            .collect();
        let picture = arguments.picture();
        let bytes = tragus_bem::picture(
            self.scans(),
            &found.iter().flatten().copied().collect::<Vec<_>>(),
        )?;
        Output::create(&picture, &arguments.inputs())?.finish_with(&bytes)?;

        let picture = picture.display();
        let ears: Vec<Ear> = found
            .into_iter()
            .collect::<Result<_>>()
            .with_context(|| format!("cannot place the ears (see {picture})"))?;
        say(&format!("{}; check the pose in {picture}", places(&ears)));
        let is_lopsided = matches!(ears[..], [left, right] if (left.distance() - right.distance()).abs() > MOST_ASYMMETRY);
        if is_lopsided || ears.iter().any(Ear::is_misplaced) {
            warn(&format!("that is not where a head has its ears: {POSE}"));
        }
        Ok(ears)
    }
}

/// Where `ears` are, in words.
pub fn places(ears: &[Ear]) -> String {
    let place = |ear: &Ear| format!("{} ear at {}", ear.side.name(), ear.location());
    ears.iter().map(place).collect::<Vec<_>>().join(", ")
}
