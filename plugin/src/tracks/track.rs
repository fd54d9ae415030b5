//! One instance, as the others see it and reach it.

use crate::history::History;
use crate::link::lock;
use crate::parameters::{Handles, Parameters};
use crate::snapshot::Snapshot;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use tragus_dsp::Position;
use tragus_gui::SharedPart;
use tragus_gui::head_views::OtherTrack;

/// A host reads all the parameters again when it is told of new values, so it is told no more often.
const NOTICE_PERIOD: Duration = Duration::from_millis(200);

pub struct Track {
    pub parameters: Arc<Parameters>,
    handles: Handles,
    /// It is kept here, so that it outlasts the editor's window.
    pub history: Mutex<History>,
    /// The lowest that no other track had when this one came.
    pub number: usize,
    pub name_in_host: Mutex<String>,
    is_surround: bool,
    object: Mutex<FollowedObject>,
}

/// How far a track has followed its ADM-OSC object.
#[derive(Default)]
struct FollowedObject {
    /// The count of the last message that it has taken.
    serial: u64,
    /// When the first move came that the host has yet to hear of.
    untold_since: Option<Instant>,
}

impl Track {
    pub fn new(parameters: Arc<Parameters>, number: usize, is_surround: bool) -> Self {
        Self {
            handles: Handles::new(Arc::clone(&parameters)),
            parameters,
            history: Mutex::default(),
            number,
            name_in_host: Mutex::default(),
            is_surround,
            object: Mutex::default(),
        }
    }

    /// The user's name for it, or else the host's, or else its number.
    pub fn name(&self) -> String {
        let names = [&self.parameters.name, &self.name_in_host].map(|name| lock(name).clone());
        names.into_iter().find(|name| !name.is_empty()).unwrap_or(format!("Tragus {}", self.number))
    }

    /// Its dot in the others' views, unless it places no single sound.
    pub fn dot(&self) -> Option<OtherTrack> {
        let settings = self.parameters.settings();
        let orbit = self.parameters.pace().map_or(0.0, |_| self.parameters.monitor.orbit());
        let position = Position { azimuth: settings.position.azimuth + orbit, ..settings.position };
        (!self.is_surround && !settings.bypass).then(|| OtherTrack { name: self.name(), position })
    }

    pub fn part(&self, part: SharedPart) -> Snapshot {
        match part {
            SharedPart::Listener => Snapshot::of(&self.handles, |id| id == "head_radius")
                .with_listener(&self.parameters),
            SharedPart::Room => Snapshot::of(&self.handles, |id| {
                ["room", "room_size", "decay", "damping"].contains(&id)
            }),
        }
    }

    /// Takes the settings that a new track starts with. The host has nothing to save yet.
    pub fn start_with(&self, defaults: &Snapshot) {
        defaults.apply(&self.parameters, &self.handles);
        self.parameters.state.mark_as_new();
        self.parameters.link.take_change();
    }

    /// Takes another track's settings, as an edit that can be undone here. They come as a preset
    /// does and not as gestures, which a host would write into every track's automation.
    pub fn receive(&self, shared: &Snapshot) {
        let before = shared.counterpart(&self.parameters, &self.handles);
        if before != *shared {
            lock(&self.history).record(before);
            shared.apply(&self.parameters, &self.handles);
            self.parameters.link.mark_values_changed();
        }
    }

    /// Moves the source to where its ADM-OSC object has last been sent, if that is new. Returns whether
    /// the host is still to be told of a move.
    pub fn follow_object(&self, now: Instant) -> bool {
        let mut followed = lock(&self.object);
        let object =
            self.parameters.tracker.object().filter(|object| object.serial != followed.serial);
        if let Some(object) = object {
            let Position { azimuth, elevation, distance } = object.position();
            for (id, number) in
                [("azimuth", azimuth), ("elevation", elevation), ("distance", distance)]
            {
                let parameter = self.handles.get(id);
                parameter
                    .parse(&number.to_string())
                    .into_iter()
                    .for_each(|value| parameter.set(value));
            }
            followed.serial = object.serial;
            followed.untold_since.get_or_insert(now);
            self.parameters.link.repaint.request_repaint();
        }
        if followed.untold_since.take_if(|since| now - *since >= NOTICE_PERIOD).is_some() {
            self.parameters.link.mark_values_changed();
        }
        followed.untold_since.is_some()
    }
}
