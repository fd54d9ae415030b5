//! Gathers a renderer's tables from the caches.
//!
//! Each part is keyed on what it holds and not on what was asked for. So Auto shares its filters
//! with the method that it stands for, and a new head radius leaves a measured head as it is.

use super::cache::{Cache, Unready};
use crate::design::field_decoder::{FieldDecoders, FieldRecipe};
use crate::design::flattening::Flattening;
use crate::design::near_field::NearFieldTable;
use crate::design::prepared::{PreparedHead, Recipe};
use crate::design::range::Method;
use crate::design::shell::Shell;
use crate::design::sphere_model::SphereModel;
use crate::design::tables::{TableSettings, Tables};
use crate::headphones::{Cascade, Headphones};
use crate::heads::{Head, HeadKey};
use crate::pool::JobLength;
use crate::render::control_period;
use crate::settings::NearField;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The method that a setting stands for with one set, or why there is none.
type MethodChoice = Result<Method, &'static str>;

// How many of each are kept that nobody uses. Only heads are large.
const UNUSED_METHODS: usize = 256;
const UNUSED_HEADS: usize = 16;
const UNUSED_NEAR_FIELDS: usize = 64;
const UNUSED_CORRECTIONS: usize = 8;
const UNUSED_FIELDS: usize = 16;
const UNUSED_FLATTENINGS: usize = 64;

// An `f64` in a key is the sample rate.
static METHODS: Cache<(HeadKey, NearField), MethodChoice> =
    Cache::new(JobLength::Short, UNUSED_METHODS);
static HEADS: Cache<(HeadKey, Recipe), PreparedHead> = Cache::new(JobLength::Long, UNUSED_HEADS);
static NEAR_FIELDS: Cache<(SphereModel, f64), NearFieldTable> =
    Cache::new(JobLength::Short, UNUSED_NEAR_FIELDS);
static CORRECTIONS: Cache<(Headphones, f64), Cascade> =
    Cache::new(JobLength::Short, UNUSED_CORRECTIONS);
static FIELDS: Cache<(ListenerKey, FieldRecipe), FieldDecoders> =
    Cache::new(JobLength::Short, UNUSED_FIELDS);
static FLATTENINGS: Cache<ListenerKey, Flattening> =
    Cache::new(JobLength::Short, UNUSED_FLATTENINGS);

/// Equal where a source at 1 m has equal responses.
#[derive(Clone, Copy, PartialEq)]
struct ListenerKey {
    head_id: u64,
    /// The listener's head radius, which is all that tells one head's near-field tables apart.
    radius: f64,
    has_near_field: bool,
}

const METHOD_FAILED: &str = "the filters of that method could not be designed for this set";

/// All that a renderer's tables depend on.
#[derive(Clone)]
pub struct TableOrder {
    pub head: Head,
    pub headphones: Headphones,
    pub request: TableSettings,
    /// The orders of Ambisonics that it may have to decode.
    pub ambisonic_orders: Option<RangeInclusive<usize>>,
    pub sample_rate: f64,
}

impl TableOrder {
    /// The tables, or the first of their parts that is not ready. It never waits.
    pub fn tables(&self) -> Result<Tables, Unready> {
        let (head, refusal) = match self.method()? {
            Ok(method) => match self.prepared_head(method) {
                Err(Unready::Failed(_)) if method != Method::Sphere => {
                    (self.prepared_head(Method::Sphere)?, Some(METHOD_FAILED))
                }
                prepared => (prepared?, None),
            },
            Err(refusal) => (self.prepared_head(Method::Sphere)?, Some(refusal)),
        };
        let (radius, rate) = (self.request.radius(), self.sample_rate);
        let sphere = SphereModel { radius: radius.unwrap_or(head.sphere.radius), ..head.sphere };
        let near_field =
            NEAR_FIELDS.get((sphere, rate), move |_| Ok(NearFieldTable::new(sphere, rate)))?;
        let has_near_field = self.request.near_field != NearField::Off;
        let listener = ListenerKey { head_id: head.id, radius: near_field.radius, has_near_field };
        let (own_head, own_near_field) = (Arc::clone(&head), Arc::clone(&near_field));
        let flattening = FLATTENINGS.get(listener, move |_| {
            let frame = control_period(rate);
            Ok(Flattening::new(&own_head, &own_near_field, has_near_field, frame, rate))
        })?;
        let field = self.field_decoders(listener, &head, &near_field)?;
        Ok(Tables { head, refusal, near_field, flattening, headphones: self.correction()?, field })
    }

    fn field_decoders(
        &self,
        listener: ListenerKey,
        head: &Arc<PreparedHead>,
        near_field: &Arc<NearFieldTable>,
    ) -> Result<Option<Arc<FieldDecoders>>, Unready> {
        let Some(orders) = self.ambisonic_orders.clone() else { return Ok(None) };
        let has_near_field = listener.has_near_field;
        let recipe = FieldRecipe { orders, has_near_field, sample_rate: self.sample_rate };
        let key = (listener, recipe.clone());
        let (head, near_field) = (Arc::clone(head), Arc::clone(near_field));
        FIELDS
            .get(key, move |progress| FieldDecoders::new(&head, &near_field, &recipe, progress))
            .map(Some)
    }

    /// The headphone correction alone.
    pub fn correction(&self) -> Result<Arc<Cascade>, Unready> {
        let (headphones, rate) = (self.headphones.clone(), self.sample_rate);
        CORRECTIONS.get((headphones.clone(), rate), move |_| Ok(Cascade::new(&headphones, rate)))
    }

    fn method(&self) -> Result<MethodChoice, Unready> {
        let (head, near_field) = (self.head.clone(), self.request.near_field);
        match (near_field, &head) {
            // A test holds the built-in heads to this.
            (NearField::Off | NearField::Sphere, _)
            | (NearField::Auto, Head::Kemar | Head::Sphere) => Ok(Ok(Method::Sphere)),
            _ => METHODS
                .get((head.key(None), near_field), move |_| {
                    let set = head.set();
                    Ok(Method::choose(near_field, &set, &Shell::reference(&set)))
                })
                .map(|choice| *choice),
        }
    }

    fn prepared_head(&self, method: Method) -> Result<Arc<PreparedHead>, Unready> {
        let (head, radius) = (self.head.clone(), self.request.radius());
        let (equalisation, sample_rate) = (self.request.equalisation, self.sample_rate);
        let recipe = Recipe { method, equalisation, sample_rate };
        HEADS.get((head.key(radius), recipe), move |progress| {
            let poles = head.known_poles(equalisation, sample_rate);
            PreparedHead::new(&head.set_for(radius), recipe, poles, progress)
        })
    }
}

/// Frees the parts that have gone unused for longest.
pub fn trim_caches() {
    HEADS.trim(PreparedHead::bytes);
    // The others are too small for their size to matter.
    METHODS.trim(|_| 0);
    NEAR_FIELDS.trim(|_| 0);
    CORRECTIONS.trim(|_| 0);
    FIELDS.trim(|_| 0);
    FLATTENINGS.trim(|_| 0);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::supply::{Supply, cache};
    use crate::{Ears, Equalisation, Error, HrtfSet, SceneSettings};

    const RATE: f64 = 48_000.0;

    /// A head of its own, whose preparation with `method` has failed.
    fn failing_head(directions: usize, method: Method) -> Head {
        let measurements = Head::Kemar.set().measurements()[..directions].to_vec();
        let head: Head = HrtfSet::new("failing", 44_100.0, measurements).unwrap().into();
        let recipe = Recipe { method, equalisation: Equalisation::Diffuse, sample_rate: RATE };
        let key = (head.key(None), recipe);
        let failure = |_: &_| Err(Error::UnusableSet("it fails".into()));
        assert!(cache::wait_for(|| HEADS.get(key, failure)).is_err());
        head
    }

    fn with_correction(supply: &mut Supply, settings: SceneSettings) -> Tables {
        let mut headphones = Headphones::default();
        headphones.add_gain(-3.0, Ears::new(true, true)).unwrap();
        supply.remote().set_headphones(headphones);
        supply.ask_for(TableSettings::of(&settings));
        supply.wait();
        supply.tables().clone()
    }

    #[test]
    fn a_head_that_fails_leaves_the_last_one_and_every_later_change_working() {
        let mut supply =
            Supply::start(Head::Kemar, TableSettings::of(&SceneSettings::default()), None, RATE)
                .unwrap();
        let (remote, kemar) = (supply.remote(), supply.tables().head.id);
        remote.set_head(failing_head(30, Method::Sphere));
        supply.wait();
        let tables = with_correction(
            &mut supply,
            SceneSettings { head_radius: Some(0.1), ..SceneSettings::default() },
        );
        assert_eq!((tables.head.id, tables.near_field.radius), (kemar, 0.1));
        assert!(!tables.headphones.stages.is_empty());
        assert_eq!(remote.error(), Some(Error::UnusableSet("it fails".into())));
        remote.set_head(Head::Kemar);
        assert_eq!(remote.error(), None);
    }

    #[test]
    fn a_method_that_fails_gives_way_to_the_sphere_filter() {
        let mut supply =
            Supply::start(Head::Kemar, TableSettings::of(&SceneSettings::default()), None, RATE)
                .unwrap();
        supply.remote().set_head(failing_head(31, Method::CrossEar));
        let tables = with_correction(
            &mut supply,
            SceneSettings { near_field: NearField::CrossEar, ..SceneSettings::default() },
        );
        assert_eq!((tables.head.measured, tables.head.method), (31, Method::Sphere));
        assert!(tables.refusal == Some(METHOD_FAILED) && !tables.headphones.stages.is_empty());
    }
}
