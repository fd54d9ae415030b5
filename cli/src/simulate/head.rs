//! Reads the meshes, finds the ears, and tells the user what was found.

use super::Arguments;
use crate::terminal::{say, warn};
use anyhow::{Context, Result};
use tragus_bem::{Ear, Scan, ScanOptions, Side};
use tragus_dsp::Ears;
use tragus_files::output::Output;

/// The mesh, and the right ear's if that has its own.
pub struct HeadScans {
    scan: Scan,
    right: Option<Scan>,
}

impl HeadScans {
    pub fn read(arguments: &Arguments, options: &ScanOptions) -> Result<Self> {
        let scan = Scan::read(&arguments.mesh, options, None)?;
        let right =
            arguments.right_mesh.as_deref().map(|path| Scan::read(path, options, Some(&scan)));
        Ok(Self { right: right.transpose()?, scan })
    }

    /// Says what the meshes are, and what has been done to them.
    pub fn describe(&self, arguments: &Arguments) {
        let right = arguments.right_mesh.iter().zip(&self.right);
        for (path, scan) in [(&arguments.mesh, &self.scan)].into_iter().chain(right) {
            let name = path.display();
            say(&format!("{name}: {}", scan.summary()));
            scan.repairs.iter().for_each(|repair| say(&format!("{name}: {repair}")));
            scan.warnings.iter().for_each(|warning| warn(&format!("{name}: {warning}")));
        }
    }

    fn scans(&self) -> Ears<&Scan> {
        Ears::new(&self.scan, self.right.as_ref().unwrap_or(&self.scan))
    }

    /// The ears that are to be solved, the left first.
    pub fn find_ears(&self, arguments: &Arguments) -> Vec<Result<Ear<'_>>> {
        let ear = |&side: &Side| side.of(self.scans()).ear(side, side.of(arguments.given_ears()));
        arguments.ear.iter().map(ear).collect()
    }

    /// Likewise, with a picture. That is drawn even if they are not found, since it shows why.
    pub fn ears(&self, arguments: &Arguments) -> Result<Vec<Ear<'_>>> {
        let found = self.find_ears(arguments);
        let picture = arguments.picture();
        let bytes = tragus_bem::picture(
            self.scans(),
            &found.iter().flatten().copied().collect::<Vec<_>>(),
        )?;
        Output::create(&picture, &arguments.inputs())?.finish_with(&bytes)?;

        let picture = picture.display();
        let ears: Vec<Ear> = found.into_iter().collect::<Result<_>>().with_context(|| {
            format!("cannot simulate {} (see {picture})", arguments.mesh.display())
        })?;
        say(&format!("{}; check the pose in {picture}", Ear::places(&ears)));
        ears.iter().filter_map(Ear::doubt).for_each(|doubt| warn(&doubt));
        Ok(ears)
    }
}
