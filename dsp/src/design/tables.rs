//! Everything that rendering looks up, and the request that it is made from.

use super::cache::Cache;
use super::near_field::NearFieldTable;
use super::prepared::PreparedHead;
use super::progress::Progress;
use super::sphere_model::SphereModel;
use crate::error::Error;
use crate::heads::{Head, HeadKey};
use crate::settings::{Equalisation, Settings};
use std::sync::Arc;

static HEADS: Cache<(HeadKey, Equalisation, f64), PreparedHead> = Cache::new();
static NEAR_FIELDS: Cache<[f64; 3], NearFieldTable> = Cache::new();

/// The settings that tables depend on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    /// The head radius, to the millimetre. Rendering scales the tables for the rest.
    pub radius: Option<f32>,
    pub equalisation: Equalisation,
}

impl Request {
    pub fn of(settings: &Settings) -> Self {
        Self {
            radius: settings.head_radius.map(|radius| (radius * 1000.0).round() as f32 / 1000.0),
            equalisation: settings.equalisation,
        }
    }
}

/// Cheap to make again while any renderer in the process holds its parts.
#[derive(Clone)]
pub struct Tables {
    pub head: Arc<PreparedHead>,
    pub near_field: Arc<NearFieldTable>,
}

impl Tables {
    pub fn new(
        head: &Head,
        request: Request,
        sample_rate: f64,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let Request { radius, equalisation } = request;
        let radius = radius.map(f64::from);
        let head = HEADS.get((head.key(radius), equalisation, sample_rate), || {
            PreparedHead::new(&head.set_for(radius), equalisation, sample_rate, progress)
        })?;
        let sphere = SphereModel { radius: radius.unwrap_or(head.sphere.radius), ..head.sphere };
        let near_field = NEAR_FIELDS.get([sphere.radius, sphere.distance, sample_rate], || {
            Ok(NearFieldTable::new(sphere, sample_rate))
        })?;
        Ok(Self { head, near_field })
    }
}
