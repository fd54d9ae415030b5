//! The choices that a simulation leaves to its user.

/// How the source enters the equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EarSource {
    /// The source and its image are taken out, and the unknown is the rest (Eq. 19-22).
    Subtracted,
    /// A vibrating patch, far smaller than an element. The unknown is the whole field.
    Patch,
}

/// Which elements are solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Elements {
    /// As few as each band needs.
    #[default]
    Coarsened,
    /// The scan's own faces.
    AsGiven,
}

/// How to solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// How the source at the ear enters the equation.
    pub source: EarSource,
    /// Which elements are solved.
    pub elements: Elements,
    /// A frequency fails if it has not converged after this many iterations.
    pub max_iterations: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { source: EarSource::Patch, elements: Elements::Coarsened, max_iterations: 1000 }
    }
}
