//! Embeds a scene: three sounds in one room, as raw stereo `f32` at 48 kHz on standard output.

use std::io::Write;
use tragus_dsp::{Head, Mode, Position, Scene, SceneSettings, Sound, SourceSettings};

const RATE: f64 = 48_000.0;
const BLOCK: usize = 128;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sounds = [Sound::Phrase, Sound::Clicks, Sound::Noise].map(|sound| sound.samples(RATE));
    let places = [(0.0, 0.0, 0.5), (-60.0, 20.0, 3.0), (120.0, 0.0, 6.0)];
    let mut sources = places.map(|(azimuth, elevation, distance)| {
        SourceSettings::at(Position::new(azimuth, elevation, distance))
    });
    let mut settings = SceneSettings::default();
    (settings.room, settings.gain_db) = (0.5, -6.0);
    let mut scene = Scene::new(RATE, Head::Kemar, &settings, &sources, Mode::Offline)?;

    let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
    for start in (0..sounds[0].len() + scene.tail()).step_by(BLOCK) {
        // The phrase circles the head, and the noise stops after two seconds.
        let seconds = start as f64 / RATE;
        sources[0].position.azimuth = 180.0 * seconds;
        sources[2].muted = seconds > 2.0;
        for (index, source) in sources.iter().enumerate() {
            scene.set_source(index, source);
        }
        let inputs = sounds.each_ref().map(|sound| sound.get(start..).unwrap_or_default());
        scene.process(&inputs, &mut left, &mut right);

        let frames = left.iter().zip(&right).flat_map(|(l, r)| [l.to_le_bytes(), r.to_le_bytes()]);
        std::io::stdout().write_all(&frames.flatten().collect::<Vec<u8>>())?;
    }
    Ok(())
}
