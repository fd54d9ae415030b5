//! The heads that a renderer can listen through.

mod kemar;
mod sphere;

use crate::design::known_poles::KnownPoles;
use crate::set::HrtfSet;
use crate::settings::Equalisation;
use std::sync::Arc;

/// Whose ears the renderer uses.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Head {
    /// The KEMAR manikin, measured by Bill Gardner and Keith Martin (MIT Media Laboratory, 1994).
    #[default]
    Kemar,
    /// A rigid sphere with an ear at each end of the y axis.
    Sphere,
    /// Any other set.
    Custom(Arc<HrtfSet>),
}

/// Equal for heads that give equal responses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HeadKey {
    Kemar,
    Sphere { radius_steps: u32 },
    Custom { fingerprint: u64 },
}

impl Head {
    /// What users call this head.
    pub fn name(&self) -> &str {
        match self {
            Self::Kemar => "MIT KEMAR",
            Self::Sphere => "Sphere",
            Self::Custom(set) => set.name(),
        }
    }

    /// The responses of this head, before the renderer equalises or fills them.
    pub fn set(&self) -> Arc<HrtfSet> {
        self.set_for(None)
    }

    /// The responses for a listener whose head has `radius`. Only the sphere's depend on it.
    pub(crate) fn set_for(&self, radius: Option<f64>) -> Arc<HrtfSet> {
        match self {
            Self::Kemar => Arc::new(kemar::set(self.name())),
            Self::Sphere => Arc::new(sphere::set(self.name(), sphere::radius_steps(radius))),
            Self::Custom(set) => Arc::clone(set),
        }
    }

    /// The IPTF poles that need not be found when this head is prepared.
    pub(crate) fn known_poles(&self, equalisation: Equalisation, sample_rate: f64) -> KnownPoles {
        match (self, equalisation) {
            (Self::Kemar, Equalisation::Diffuse) => kemar::known_poles(sample_rate),
            _ => KnownPoles::NONE,
        }
    }

    /// Identifies the result of [`Self::set_for`] without computing it.
    pub(crate) fn key(&self, radius: Option<f64>) -> HeadKey {
        match self {
            Self::Kemar => HeadKey::Kemar,
            Self::Sphere => HeadKey::Sphere { radius_steps: sphere::radius_steps(radius) },
            Self::Custom(set) => HeadKey::Custom { fingerprint: set.fingerprint() },
        }
    }
}

impl From<HrtfSet> for Head {
    fn from(set: HrtfSet) -> Self {
        Self::Custom(Arc::new(set))
    }
}
