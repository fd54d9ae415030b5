//! The host's view of the renderer's settings. Ids, ranges and the order of choices never change.

mod kinds;

use crate::state::State;
use kinds::Chosen;
use nice_plug::prelude::*;
use tragus_dsp::{Engine, Equalisation, Input, NearField, Position, Settings};

#[derive(Params)]
pub struct Parameters {
    #[id = "azimuth"]
    pub azimuth: FloatParam,
    #[id = "elevation"]
    pub elevation: FloatParam,
    #[id = "distance"]
    pub distance: FloatParam,
    #[id = "rolloff"]
    pub rolloff: FloatParam,
    #[id = "boost_limit"]
    pub boost_limit: FloatParam,
    #[id = "head_radius"]
    pub head_radius: FloatParam,
    #[id = "engine"]
    pub engine: EnumParam<Chosen<Engine>>,
    #[id = "near_field"]
    pub near_field: EnumParam<Chosen<NearField>>,
    #[id = "eq"]
    pub equalisation: EnumParam<Chosen<Equalisation>>,
    #[id = "input"]
    pub input: EnumParam<Chosen<Input>>,
    #[id = "width"]
    pub width: FloatParam,
    #[id = "gain"]
    pub gain: FloatParam,
    #[id = "bypass"]
    pub bypass: BoolParam,
    #[persist = "tragus"]
    pub state: State,
}

impl Default for Parameters {
    fn default() -> Self {
        let settings = Settings::default();
        Self {
            azimuth: kinds::azimuth("Azimuth", settings.position.azimuth),
            elevation: kinds::angle("Elevation", settings.position.elevation, -90.0..=90.0),
            distance: kinds::length("Distance", settings.position.distance, Settings::DISTANCE),
            rolloff: kinds::share("Rolloff", settings.rolloff),
            boost_limit: kinds::level(
                "Boost Limit",
                settings.boost_limit_db,
                Settings::BOOST_LIMIT_DB,
            ),
            head_radius: kinds::head_radius("Head Radius"),
            engine: kinds::choice("Engine"),
            near_field: kinds::choice("Near Field"),
            equalisation: kinds::choice("Equalisation"),
            input: kinds::choice("Input"),
            width: kinds::angle("Width", settings.width, Settings::WIDTH),
            gain: kinds::level("Gain", settings.gain_db, Settings::GAIN_DB),
            bypass: BoolParam::new("Bypass", settings.bypass).make_bypass(),
            state: State::default(),
        }
    }
}

impl Parameters {
    /// The settings that the parameters stand for now.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.position = Position::new(
            kinds::rounded(&self.azimuth),
            kinds::rounded(&self.elevation),
            kinds::from_logarithm(self.distance.value()),
        );
        settings.rolloff = self.rolloff.value().into();
        settings.boost_limit_db = kinds::rounded(&self.boost_limit);
        settings.head_radius = kinds::radius_in_metres(self.head_radius.value());
        settings.engine = self.engine.value().0;
        settings.near_field = self.near_field.value().0;
        settings.equalisation = self.equalisation.value().0;
        settings.input = self.input.value().0;
        settings.width = kinds::rounded(&self.width);
        settings.gain_db = kinds::rounded(&self.gain);
        settings.bypass = self.bypass.value();
        settings
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_the_renderers() {
        assert_eq!(Parameters::default().settings(), Settings::default());
    }
}
