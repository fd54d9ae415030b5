//! Everything that rendering looks up, and the settings that it depends on.

use super::field_decoder::FieldDecoders;
use super::flattening::Flattening;
use super::near_field::NearFieldTable;
use super::prepared::PreparedHead;
use crate::choice::Choice;
use crate::headphones::Cascade;
use crate::settings::{Equalisation, NearField, SceneSettings};
use std::sync::Arc;

/// The settings that tables depend on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TableSettings {
    /// The head radius, or zero for the set's own. Rendering scales the tables for the fraction of
    /// a millimetre that is left.
    radius_mm: u8,
    pub near_field: NearField,
    pub equalisation: Equalisation,
}

impl TableSettings {
    /// That of `settings`, which are in range.
    pub fn of(settings: &SceneSettings) -> Self {
        Self {
            radius_mm: settings.head_radius.map_or(0, |radius| (radius * 1000.0 + 0.5) as u8),
            near_field: settings.near_field,
            equalisation: settings.equalisation,
        }
    }

    /// The head radius in metres, unless it is the set's own.
    pub fn radius(self) -> Option<f64> {
        (self.radius_mm > 0).then(|| f64::from(self.radius_mm) / 1000.0)
    }

    /// A form that fits into one atomic.
    pub fn to_bits(self) -> u32 {
        let (near_field, equalisation) = (self.near_field.index(), self.equalisation.index());
        u32::from_le_bytes([self.radius_mm, near_field as u8, equalisation as u8, 0])
    }

    pub fn from_bits(bits: u32) -> Self {
        let [radius_mm, near_field, equalisation, _] = bits.to_le_bytes();
        Self {
            radius_mm,
            near_field: NearField::ALL[usize::from(near_field)],
            equalisation: Equalisation::ALL[usize::from(equalisation)],
        }
    }
}

/// Each part is shared by all the renderers in the process that need the same.
#[derive(Clone)]
pub struct Tables {
    pub head: Arc<PreparedHead>,
    /// Why the head's near-field method is not the one that was asked for.
    pub refusal: Option<&'static str>,
    pub near_field: Arc<NearFieldTable>,
    pub flattening: Arc<Flattening>,
    pub headphones: Arc<Cascade>,
    /// Only for a renderer that plays Ambisonics.
    pub field: Option<Arc<FieldDecoders>>,
}
