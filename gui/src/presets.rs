//! The factory presets.

use crate::{Id, ParameterHost, Scene};

/// The parameters that a preset sets. The listener's own settings and the gain are not among them.
const SCOPE: [Id; 16] = [
    "azimuth",
    "elevation",
    "distance",
    "rolloff",
    "input",
    "width",
    "orbit",
    "orbit_sync",
    "orbit_rate",
    "orbit_beats",
    "room",
    "room_size",
    "decay",
    "damping",
    "air",
    "doppler",
];

/// Those of them that a whole mix has, which stays facing the way it does.
const MIX_SCOPE: [Id; 7] = ["distance", "rolloff", "room", "room_size", "decay", "damping", "air"];

/// The parameters that a user's preset keeps, for a whole mix or else a single sound.
pub fn user_preset_scope(is_mix: bool) -> Vec<Id> {
    let own: &[Id] = if is_mix { &["lfe"] } else { &[] };
    [if is_mix { &MIX_SCOPE[..] } else { &SCOPE }, &["boost_limit", "gain", "colour"], own].concat()
}

type Preset = &'static [(Id, &'static str)];

/// The presets on offer, and the parameters that they set.
#[derive(Clone, Copy)]
pub struct Presets {
    pub all: &'static [(&'static str, Preset)],
    scope: &'static [Id],
}

/// As [`PRESETS`], for a whole mix. Without the rolloff, the size of the ring leaves its level alone.
pub const MIX_PRESETS: &[(&str, Preset)] = &[
    ("No room", &[]),
    (
        "Control room",
        &[
            ("distance", "1.8"),
            ("rolloff", "0"),
            ("room", "50"),
            ("room_size", "6"),
            ("decay", "0.25"),
        ],
    ),
    (
        "Living room",
        &[
            ("distance", "2"),
            ("rolloff", "0"),
            ("room", "80"),
            ("room_size", "6.5"),
            ("decay", "0.45"),
        ],
    ),
    (
        "Cinema",
        &[
            ("distance", "6"),
            ("rolloff", "0"),
            ("room", "100"),
            ("room_size", "20"),
            ("decay", "0.7"),
            ("air", "off"),
        ],
    ),
];

/// Each preset's name, and what it would type into the parameters that are not at their defaults.
/// The rolloff keeps them equally loud, but for the two whose point is that a close sound grows.
pub const PRESETS: &[(&str, &[(Id, &str)])] = &[
    ("Straight ahead", &[]),
    ("Whisper in the left ear", &[("azimuth", "95"), ("distance", "13 cm")]),
    ("Over the shoulder", &[("azimuth", "-140"), ("elevation", "-10"), ("distance", "30 cm")]),
    ("Loudspeaker pair", &[("input", "Stereo pair"), ("distance", "1.5"), ("rolloff", "0")]),
    (
        "Slow orbit",
        &[("orbit", "To the left"), ("orbit_rate", "0.1"), ("distance", "0.8"), ("rolloff", "0")],
    ),
    (
        "Halo, one turn a bar",
        &[
            ("orbit", "To the right"),
            ("orbit_sync", "on"),
            ("orbit_beats", "4"),
            ("elevation", "35"),
            ("distance", "0.4"),
            ("rolloff", "0"),
        ],
    ),
    (
        "Vocal booth",
        &[
            ("distance", "0.6"),
            ("rolloff", "0"),
            ("room", "40"),
            ("room_size", "2.5"),
            ("decay", "0.15"),
            ("damping", "70"),
        ],
    ),
    (
        "Control room",
        &[
            ("input", "Stereo pair"),
            ("distance", "1.4"),
            ("rolloff", "45"),
            ("room", "70"),
            ("room_size", "5.5"),
            ("decay", "0.25"),
        ],
    ),
    (
        "Living room",
        &[
            ("azimuth", "25"),
            ("distance", "2"),
            ("room", "85"),
            ("room_size", "6"),
            ("decay", "0.5"),
        ],
    ),
    (
        "Chamber",
        &[
            ("azimuth", "-20"),
            ("distance", "3"),
            ("rolloff", "45"),
            ("room", "100"),
            ("room_size", "12"),
            ("decay", "1.2"),
            ("damping", "40"),
        ],
    ),
    (
        "Hall",
        &[
            ("distance", "6"),
            ("rolloff", "10"),
            ("room", "100"),
            ("room_size", "25"),
            ("decay", "2.2"),
            ("damping", "35"),
        ],
    ),
];

impl Presets {
    pub fn for_scene(scene: &Scene) -> Self {
        match scene.mix {
            Some(_) => Self { all: MIX_PRESETS, scope: &MIX_SCOPE },
            None => Self { all: PRESETS, scope: &SCOPE },
        }
    }

    pub fn apply(self, host: &mut dyn ParameterHost, preset: Preset) {
        for &id in self.scope {
            let parameter = host.parameter(id);
            let value = typed(host, preset, id).unwrap_or(parameter.default);
            if value != parameter.value {
                host.set(id, value);
            }
        }
    }

    /// The place in the list of the preset that the parameters stand at.
    pub fn current(self, host: &dyn ParameterHost) -> Option<usize> {
        let parameters = Vec::from_iter(self.scope.iter().map(|&id| (id, host.parameter(id))));
        let matches = |preset: Preset| {
            parameters.iter().all(|(id, parameter)| {
                (typed(host, preset, id).unwrap_or(parameter.default) - parameter.value).abs()
                    < 1e-4
            })
        };
        self.all.iter().position(|(_, preset)| matches(preset))
    }
}

/// The value that `preset` gives the parameter `id`, unless it leaves it at its default.
fn typed(host: &dyn ParameterHost, preset: Preset, id: Id) -> Option<f32> {
    preset.iter().find(|(known, _)| *known == id).and_then(|(_, text)| host.parse(id, text))
}
