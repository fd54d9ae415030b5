//! Everything that rendering looks up, and the request that it is made from.

use super::cache::Cache;
use super::near_field::NearFieldTable;
use super::known_poles::KnownPoles;
use super::prepared::{PreparedHead, Recipe};
use super::range::Method;
use super::shell::Shell;
use super::progress::Progress;
use super::sphere_model::SphereModel;
use crate::error::Error;
use crate::headphones::{Cascade, Headphones};
use crate::heads::{Head, HeadKey};
use crate::settings::{Equalisation, NearField, Settings};
use std::sync::Arc;

static HEADS: Cache<(HeadKey, NearField, Equalisation, f64), PreparedHead> = Cache::new();
static NEAR_FIELDS: Cache<[f64; 3], NearFieldTable> = Cache::new();

/// The settings that tables depend on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    /// The head radius, to the millimetre. Rendering scales the tables for the rest.
    pub radius: Option<f32>,
    pub near_field: NearField,
    pub equalisation: Equalisation,
}

impl Request {
    pub fn of(settings: &Settings) -> Self {
        Self {
            radius: settings.head_radius.map(|radius| (radius * 1000.0).round() as f32 / 1000.0),
            near_field: settings.near_field,
            equalisation: settings.equalisation,
        }
    }
}

/// Cheap to make again while any renderer in the process holds its parts.
#[derive(Clone)]
pub struct Tables {
    pub head: Arc<PreparedHead>,
    pub near_field: Arc<NearFieldTable>,
    pub headphones: Arc<Cascade>,
}

impl Tables {
    pub fn new(
        head: &Head,
        headphones: &Headphones,
        request: Request,
        sample_rate: f64,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let Request { radius, near_field, equalisation } = request;
        // Requests that come to the same share their tables. A test holds the built-in heads to it.
        let near_field = match (near_field, head) {
            (NearField::Off, _) | (NearField::Auto, Head::Kemar | Head::Sphere) => {
                NearField::Sphere
            }
            _ => near_field,
        };
        let radius = radius.map(f64::from);
        let head = HEADS.get((head.key(radius), near_field, equalisation, sample_rate), || {
            let set = head.set_for(radius);
            let chosen = Method::choose(near_field, &set, &Shell::reference(&set));
            let recipe = Recipe { method: chosen.unwrap_or(Method::Sphere), equalisation, sample_rate };
            let head = PreparedHead::new(&set, recipe, KnownPoles::NONE, progress)?;
            Ok(PreparedHead { refusal: chosen.err(), ..head })
        })?;
        let sphere = SphereModel { radius: radius.unwrap_or(head.sphere.radius), ..head.sphere };
        let near_field = NEAR_FIELDS.get([sphere.radius, sphere.distance, sample_rate], || {
            Ok(NearFieldTable::new(sphere, sample_rate))
        })?;
        Ok(Self { head, near_field, headphones: Arc::new(Cascade::new(headphones, sample_rate)) })
    }
}
