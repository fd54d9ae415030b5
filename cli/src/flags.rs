//! A flag for each of the renderer's settings.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::ops::RangeInclusive;
use tragus_dsp::{Choice, Engine, Equalisation, Input, NearField, Position, Settings};
use tragus_files::quantity::Quantity;

/// Parses a number in `range`, which may have a unit.
pub fn number(
    quantity: Quantity,
    range: RangeInclusive<f64>,
) -> impl TypedValueParser<Value = f64> {
    move |text: &str| match quantity.parse(text, 1.0) {
        Some(value) if range.contains(&value) => Ok(value),
        Some(_) => Err(format!("it must be from {} to {}", range.start(), range.end())),
        None => Err("it is not a number".to_owned()),
    }
}

pub fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::IDS).map(|id| T::from_id(&id).unwrap_or_default())
}

fn default() -> Settings {
    Settings::default()
}

#[derive(clap::Args)]
#[command(next_help_heading = "Position")]
pub struct PositionFlags {
    /// Degrees to the left of straight ahead; negative is to the right
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, default_value_t = default().position.azimuth, value_parser = number(Quantity::Angle, -1e6..=1e6))]
    azimuth: f64,
    /// Degrees above the horizon, -90 to 90
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, default_value_t = default().position.elevation, value_parser = number(Quantity::Angle, -90.0..=90.0))]
    elevation: f64,
    /// Metres from the centre of the head, 0.1 to 50
    #[arg(long, value_name = "M", allow_hyphen_values = true, default_value_t = default().position.distance, value_parser = number(Quantity::Length, Settings::DISTANCE))]
    distance: f64,
}

impl PositionFlags {
    pub fn position(&self) -> Position {
        Position::new(self.azimuth, self.elevation, self.distance)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Sound")]
pub struct SoundFlags {
    /// The listener's head radius in metres, 0.06 to 0.12 [default: the set's own]
    #[arg(long, value_name = "M", allow_hyphen_values = true, value_parser = number(Quantity::Length, Settings::HEAD_RADIUS))]
    head_radius: Option<f64>,
    /// Take out the colour that all of the set's responses share, or keep it
    #[arg(long, ignore_case = true, default_value = default().equalisation.id(), value_parser = choice::<Equalisation>())]
    eq: Equalisation,
    /// How directions are interpolated
    #[arg(long, ignore_case = true, default_value = default().engine.id(), value_parser = choice::<Engine>())]
    engine: Engine,
    /// How distance changes the responses
    #[arg(long, value_name = "METHOD", ignore_case = true, default_value = default().near_field.id(), value_parser = choice::<NearField>())]
    near_field: NearField,
    /// How strongly level follows distance: 1 is 1/r, 0 not at all
    #[arg(long, value_name = "0..1", allow_hyphen_values = true, default_value_t = default().rolloff, value_parser = number(Quantity::Share, Settings::ROLLOFF))]
    rolloff: f64,
    /// The most that the nearer ear gains over its level at 1 m, 6 to 48
    #[arg(long, value_name = "DB", allow_hyphen_values = true, default_value_t = default().boost_limit_db, value_parser = number(Quantity::Level, Settings::BOOST_LIMIT_DB))]
    boost_limit: f64,
    /// Which part of a stereo file is placed
    #[arg(long, value_name = "CHANNELS", ignore_case = true, default_value = default().input.id(), value_parser = choice::<Input>())]
    input: Input,
    /// The azimuth between the two sources of --input stereo, 0 to 180
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, default_value_t = default().width, value_parser = number(Quantity::Angle, Settings::WIDTH))]
    width: f64,
    /// Output gain, -60 to 12
    #[arg(long, value_name = "DB", allow_hyphen_values = true, default_value_t = default().gain_db, value_parser = number(Quantity::Level, Settings::GAIN_DB))]
    gain: f64,
    /// Pass the input through, with the same latency and length
    #[arg(long)]
    bypass: bool,
}

impl SoundFlags {
    pub fn settings(&self, position: Position) -> Settings {
        let mut settings = default();
        settings.position = position;
        settings.head_radius = self.head_radius;
        settings.equalisation = self.eq;
        settings.engine = self.engine;
        settings.near_field = self.near_field;
        settings.rolloff = self.rolloff;
        settings.boost_limit_db = self.boost_limit;
        settings.input = self.input;
        settings.width = self.width;
        settings.gain_db = self.gain;
        settings.bypass = self.bypass;
        settings
    }
}
