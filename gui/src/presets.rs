//! The factory presets.

use crate::{Id, ParameterHost};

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

/// Each preset's name, and what it would type into the parameters that are not at their defaults.
pub const PRESETS: &[(&str, &[(Id, &str)])] = &[
    ("Straight ahead", &[]),
    ("Whisper in the left ear", &[("azimuth", "95"), ("distance", "13 cm")]),
    ("Over the shoulder", &[("azimuth", "-140"), ("elevation", "-10"), ("distance", "30 cm")]),
    ("Loudspeaker pair", &[("input", "Stereo pair"), ("distance", "1.5"), ("rolloff", "0")]),
    ("Slow orbit", &[("orbit", "To the left"), ("orbit_rate", "0.1"), ("distance", "0.8")]),
    (
        "Halo, one turn a bar",
        &[
            ("orbit", "To the right"),
            ("orbit_sync", "on"),
            ("orbit_beats", "4"),
            ("elevation", "35"),
            ("distance", "0.4"),
        ],
    ),
    (
        "Vocal booth",
        &[
            ("distance", "0.6"),
            ("room", "70"),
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
            ("room", "100"),
            ("room_size", "6"),
            ("decay", "0.5"),
        ],
    ),
    (
        "Chamber",
        &[
            ("azimuth", "-20"),
            ("distance", "3"),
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
            ("room", "100"),
            ("room_size", "25"),
            ("decay", "2.2"),
            ("damping", "35"),
        ],
    ),
];

pub fn apply(host: &mut dyn ParameterHost, preset: &[(Id, &str)]) {
    for id in SCOPE {
        let parameter = host.parameter(id);
        let typed = preset
            .iter()
            .find(|(known, _)| *known == id)
            .and_then(|(_, text)| host.parse(id, text));
        let value = typed.unwrap_or(parameter.default);
        if value != parameter.value {
            host.set(id, value);
        }
    }
}

/// The name of the preset that the parameters stand at.
pub fn current(host: &dyn ParameterHost) -> Option<&'static str> {
    let parameters = SCOPE.map(|id| (id, host.parameter(id)));
    let matches = |preset: &[(Id, &str)]| {
        parameters.iter().all(|(id, parameter)| {
            let typed = preset
                .iter()
                .find(|(known, _)| known == id)
                .and_then(|(_, text)| host.parse(id, text));
            (typed.unwrap_or(parameter.default) - parameter.value).abs() < 1e-4
        })
    };
    PRESETS.iter().find(|(_, preset)| matches(preset)).map(|&(name, _)| name)
}
