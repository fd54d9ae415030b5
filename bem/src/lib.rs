//! From a head mesh to an HRTF, by the fast multipole boundary element method of Gumerov, O'Donovan,
//! Duraiswami and Zotkin (JASA, 2010), whose equations are cited throughout.
//!
//! This crate serves `tragus simulate`, and its interface is not stable. Every error is a sentence
//! for the user.
//!
//! ```
//! use tragus_bem::{Model, Options, Scan, ScanOptions, Side, shapes};
//! use tragus_dsp::Position;
//!
//! let scan = Scan::new(&shapes::sphere(0.0875, 6), &ScanOptions::default(), None)?;
//! let sources = vec![Position::new(90.0, 0.0, 1.0), Position::new(-60.0, 0.0, 1.0)];
//! let model = Model::new(scan.ear(Side::Left, None)?, sources, Options::default());
//!
//! let responses = model.responses(&model.solve(2000.0, &|| Ok(()))?);
//! assert!(responses[0].norm() > 2.0 * responses[1].norm());
//! # Ok::<(), anyhow::Error>(())
//! ```

mod checkpoint;
mod grid;
mod impulse;
mod integrals;
mod kernel;
mod mesh;
mod model;
mod multipole;
mod options;
mod picture;
mod pose;
mod quadrature;
mod scan;
mod simulation;
mod solver;
mod spectrum;
mod triangle;
mod view;
mod waves;

pub use grid::{DISTANCES, full_sphere};
pub use mesh::{Mesh, shapes};
pub use model::{Cost, Model, Solution};
pub use options::{EarSource, Elements, Options};
pub use picture::picture;
pub use scan::{Ear, Posing, Scan, ScanOptions, Side, Unit};
pub use simulation::{
    Frequencies, MAX_FREQUENCY, Observer, Part, Request, Responses, Simulation, TOP_FREQUENCIES,
};
pub use view::View;
