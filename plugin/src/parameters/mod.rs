//! The host's view of the renderer's settings. Ids, ranges and the order of choices never change.

mod handles;
mod kinds;
mod surround;

use crate::link::{HostLink, WindowSize};
use crate::monitor::Monitor;
use crate::orbit::OrbitRate;
use crate::preferences::PreferencesFile;
use crate::state::ProjectState;
use crate::tracking::{MOST_OBJECTS, Subscription};
pub use handles::{Automation, DirectAutomation, Handle, Handles};
use kinds::ChoiceParameter;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use std::sync::{Arc, Mutex};
use surround::SurroundParameters;
use tragus_dsp::{Engine, Equalisation, Input, NearField, Position, Settings};
use tragus_files::flight::FASTEST_ORBIT;

#[derive(Clone, Copy, PartialEq, Enum)]
enum OrbitDirection {
    #[id = "off"]
    Off,
    #[id = "left"]
    #[name = "To the left"]
    Left,
    #[id = "right"]
    #[name = "To the right"]
    Right,
}

/// The parameters, and all else that one instance keeps.
#[derive(Params)]
pub struct Parameters {
    #[id = "azimuth"]
    azimuth: FloatParam,
    #[id = "elevation"]
    elevation: FloatParam,
    #[id = "distance"]
    distance: FloatParam,
    #[id = "rolloff"]
    rolloff: FloatParam,
    #[id = "boost_limit"]
    boost_limit: FloatParam,
    #[id = "head_radius"]
    head_radius: FloatParam,
    #[id = "engine"]
    engine: EnumParam<ChoiceParameter<Engine>>,
    #[id = "near_field"]
    near_field: EnumParam<ChoiceParameter<NearField>>,
    #[id = "eq"]
    equalisation: EnumParam<ChoiceParameter<Equalisation>>,
    #[id = "input"]
    input: EnumParam<ChoiceParameter<Input>>,
    #[id = "width"]
    width: FloatParam,
    #[id = "gain"]
    gain: FloatParam,
    #[id = "bypass"]
    bypass: BoolParam,
    #[id = "orbit"]
    orbit: EnumParam<OrbitDirection>,
    #[id = "orbit_sync"]
    orbit_sync: BoolParam,
    #[id = "orbit_rate"]
    orbit_rate: FloatParam,
    #[id = "orbit_beats"]
    orbit_beats: IntParam,
    #[id = "head_tracking"]
    head_tracking: BoolParam,
    #[id = "room"]
    room: FloatParam,
    #[id = "room_size"]
    room_size: FloatParam,
    #[id = "decay"]
    decay: FloatParam,
    #[id = "damping"]
    damping: FloatParam,
    #[id = "air"]
    air: BoolParam,
    #[id = "doppler"]
    doppler: BoolParam,
    #[id = "colour"]
    colour: FloatParam,
    #[id = "adm_object"]
    adm_object: IntParam,
    /// These come last in the list of parameters.
    #[nested]
    pub(crate) surround: SurroundParameters,
    #[persist = "tragus"]
    pub(crate) state: ProjectState,
    #[persist = "window"]
    window: Arc<WindowSize>,
    /// The user's name for the track, if any.
    #[persist = "name"]
    pub(crate) name: Mutex<String>,
    pub(crate) link: Arc<HostLink>,
    pub(crate) tracker: Arc<Subscription>,
    pub(crate) monitor: Monitor,
    /// The user's settings that belong to no project.
    pub preferences: PreferencesFile,
}

impl Default for Parameters {
    fn default() -> Self {
        Self::new(PreferencesFile::of_user())
    }
}

impl Parameters {
    /// Everything at its default.
    pub fn new(preferences: PreferencesFile) -> Self {
        let (settings, monitor) = (Settings::default(), Monitor::default());
        let tracker = Arc::new(Subscription::new(&preferences, monitor.repaint.clone()));
        let [switched, numbered] = [&tracker; 2].map(Arc::clone);
        let link = Arc::new(HostLink::new(monitor.repaint.clone(), preferences.clone()));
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
            orbit: EnumParam::new("Orbit", OrbitDirection::Off),
            orbit_sync: BoolParam::new("Sync to Tempo", false),
            orbit_rate: kinds::rate("Orbit Rate", 0.25, 0.01..=FASTEST_ORBIT),
            orbit_beats: IntParam::new("Orbit Beats", 8, IntRange::Linear { min: 1, max: 64 }),
            head_tracking: BoolParam::new("Head Tracking", false)
                .with_callback(Arc::new(move |is_on| switched.switch(is_on))),
            room: kinds::share("Room", settings.room),
            room_size: kinds::length("Room Size", settings.room_size, Settings::ROOM_SIZE),
            decay: kinds::time("Decay", settings.decay, Settings::DECAY),
            damping: kinds::share("Damping", settings.damping),
            air: BoolParam::new("Air", settings.air),
            doppler: BoolParam::new("Doppler", settings.doppler),
            colour: kinds::share("Colour", settings.colour),
            adm_object: kinds::number_or_off("ADM-OSC Object", MOST_OBJECTS)
                .with_callback(Arc::new(move |number| numbered.follow_object(number as u8))),
            surround: SurroundParameters::default(),
            state: ProjectState::new(Arc::clone(&link)),
            window: Arc::clone(&link.window_size),
            name: Mutex::default(),
            link,
            tracker,
            monitor,
            preferences,
        }
    }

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
        settings.colour = kinds::rounded(&self.colour);
        settings.input = self.input.value().0;
        settings.width = kinds::rounded(&self.width);
        settings.gain_db = kinds::rounded(&self.gain);
        settings.bypass = self.bypass.value();
        settings.orientation = self.tracker.orientation().unwrap_or_default();
        settings.room = kinds::rounded(&self.room);
        settings.room_size = kinds::rounded_from_logarithm(&self.room_size);
        settings.decay = kinds::rounded_from_logarithm(&self.decay);
        settings.damping = kinds::rounded(&self.damping);
        settings.air = self.air.value();
        settings.doppler = self.doppler.value();
        settings
    }

    /// Gives a state from before some parameters existed their defaults, so that it sounds as it did
    /// whatever the instance has held until now.
    pub(crate) fn complete(state: &mut PluginState) {
        for (id, default) in [("colour", ParamValue::F32(1.0)), ("adm_object", ParamValue::I32(0))]
        {
            state.params.entry(id.into()).or_insert(default);
        }
    }

    /// What wakes a window when the audio thread has something new to show.
    pub fn repaint_notifier(&self) -> nice_plug_egui::RepaintNotifier {
        self.monitor.repaint.clone()
    }

    /// How fast the source circles to the left, unless it does not.
    pub(crate) fn pace(&self) -> Option<OrbitRate> {
        let sign = match self.orbit.value() {
            OrbitDirection::Off => return None,
            OrbitDirection::Left => 1.0,
            OrbitDirection::Right => -1.0,
        };
        let rate = kinds::rounded_from_logarithm(&self.orbit_rate);
        match self.orbit_sync.value() {
            true => Some(OrbitRate::TurnsABeat(sign / f64::from(self.orbit_beats.value().max(1)))),
            false => rate.is_finite().then_some(OrbitRate::TurnsASecond(sign * rate)),
        }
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
