//! Projects sound as they did in the first release.

use crate::rig::*;
use tragus_dsp::measures::Bands;
use tragus_dsp::*;

/// A line for each project, as release 820352f rendered it: its settings, then the left ear's band
/// levels and the right's. The projects were drawn at random.
const PROJECTS: &str = include_str!("../samples/first-release.txt");

#[test]
fn stored_projects_keep_their_band_levels_within_1_db() {
    let (bands, mut renderer) = (Bands::new(200.0, 16_000.0, RATE, 1 << 16), kemar());
    let mut impulse = vec![0.0; 1 << 16];
    impulse[0] = 1.0;
    let changes = PROJECTS.lines().flat_map(|line| {
        let numbers: Vec<f64> = line.split(' ').map(|number| number.parse().unwrap()).collect();
        let (&[azimuth, elevation, distance, room, size, decay, damping, doppler, width], then) =
            numbers.split_first_chunk().unwrap();
        let settings = with(at(azimuth, elevation, distance), |s| {
            (s.room, s.room_size, s.decay, s.damping) = (room, size, decay, damping);
            (s.doppler, s.width, s.boost_limit_db) = (doppler > 0.0, width, 48.0);
            s.input = if width > 0.0 { Input::Stereo } else { Input::Mono };
        });
        let heard = render(&mut renderer, &impulse, 512, |_| settings);
        let now: Vec<f64> = levels(&bands, &heard).into_iter().flatten().collect();
        assert_eq!(now.len(), then.len());
        now.iter().zip(then).map(|(now, then)| (now - then).abs()).collect::<Vec<_>>()
    });
    at_most("largest change of a band, dB", worst(changes), 1.0);
}
