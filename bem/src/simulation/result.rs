//! The SOFA file that a simulation leaves.

use super::{Responses, Simulation};
use crate::impulse::ImpulseSynthesis;
use crate::scan::{Ear, Side};
use anyhow::Result;
use num_complex::{Complex32, Complex64};
use std::collections::BTreeMap;
use tragus_dsp::{Ears, HrtfSet, Measurement, Position};
use tragus_sofa::write::{self, Description};

impl Simulation<'_> {
    /// The file's bytes, for the mesh of this `name`.
    pub fn sofa(&self, Responses(solved): &Responses, name: &str) -> Result<Vec<u8>> {
        let Self { ears, synthesis, frequencies, positions, is_mirrored, .. } = self;
        // What the first or the second receiver hears from a position, at each frequency.
        let heard = |receiver: usize, position: usize| -> Vec<Complex32> {
            let is_image = *is_mirrored && receiver != ears[0].side as usize;
            let position = position + if is_image { positions.len() } else { 0 };
            solved[receiver.min(solved.len() - 1)]
                .iter()
                .map(|responses| responses[position])
                .collect()
        };
        let (attributes, history) = (attributes(name), self.history());
        let head_radius = ears.iter().map(Ear::distance).sum::<f64>() / ears.len() as f64;
        let description = Description { attributes: &attributes, history: &history, head_radius };
        Ok(if let Some(synthesis) = synthesis {
            let measurement = |(index, &position): (usize, &Position)| Measurement {
                position,
                responses: Ears::new(0, 1)
                    .map(|receiver| synthesis.impulse_response(&heard(receiver, index))),
                delays: Ears::default(),
            };
            let receivers = Side::BOTH.map(|side| match ears.iter().find(|ear| ear.side == side) {
                Some(ear) => ear.position(),
                None => {
                    let [front, left, up] = ears[0].position();
                    [front, -left, up]
                }
            });
            let set = HrtfSet::new(
                "",
                ImpulseSynthesis::SAMPLE_RATE,
                positions.iter().enumerate().map(measurement).collect(),
            )?;
            write::impulse_responses_at(receivers, &set, &description)?
        } else {
            let values = (0..positions.len())
                .flat_map(|index| (0..ears.len()).flat_map(move |receiver| heard(receiver, index)));
            let spectra: Vec<Complex64> =
                values.map(|value| Complex64::new(value.re.into(), value.im.into())).collect();
            write::spectra(
                positions,
                &ears.iter().map(Ear::position).collect::<Vec<[f64; 3]>>(),
                frequencies,
                &spectra,
                &description,
            )?
        })
    }

    /// What the file holds, in words.
    pub fn contents(&self) -> String {
        let mirror = if self.is_mirrored {
            "; the other ear is the mirror image of the one solved"
        } else {
            ""
        };
        format!("{} positions{mirror}", self.positions.len())
    }

    fn history(&self) -> String {
        let mirror = if self.is_mirrored { ", mirrored for the other" } else { "" };
        let top = self.frequencies[self.frequencies.len() - 1];
        format!(
            "Simulated up to {top} Hz on a sound-hard surface; {}{mirror}",
            Ear::places(&self.ears)
        )
    }
}

fn attributes(name: &str) -> BTreeMap<String, String> {
    let attributes = [
        ("Title", format!("HRTF simulated from the mesh {name}")),
        ("ListenerShortName", name.into()),
        ("Origin", "Boundary element simulation".into()),
        ("References", "Gumerov, O'Donovan, Duraiswami and Zotkin, JASA, 2010".into()),
    ];
    attributes.map(|(name, value)| (name.into(), value)).into()
}
