//! No change clicks. The built plugin's test walks every parameter and preset; these are the changes
//! that depend on what came before, and those that only the library can make.

use crate::rig::*;
use tragus_dsp::*;

type Change = fn(&mut Settings);

fn click(heard: &Ears<Vec<f32>>) -> f64 {
    measures::click(heard.as_ref().map(|ear| &ear[4800..]), RATE)
}

#[test]
fn no_change_of_any_setting_clicks_either_way_with_or_without_room_and_doppler() {
    let changes: [(&str, Change); 22] = [
        ("direction", |s| s.position = Position::new(-128.0, -13.0, 0.3)),
        ("distance out", |s| s.position.distance = 50.0),
        ("distance in", |s| s.position.distance = 0.1),
        ("orientation", |s| s.orientation = Orientation { yaw: 170.0, pitch: 40.0, roll: -30.0 }),
        ("engine", |s| s.engine = Engine::Bilinear),
        ("near field", |s| s.near_field = NearField::Off),
        ("equalisation", |s| s.equalisation = Equalisation::None),
        ("colour", |s| s.colour = 0.0),
        ("head radius", |s| s.head_radius = Some(0.12)),
        ("input", |s| s.input = Input::Stereo),
        ("rolloff", |s| s.rolloff = 0.0),
        ("boost limit", |s| s.boost_limit_db = 6.0),
        ("gain", |s| s.gain_db = -60.0),
        ("bypass", |s| s.bypass = true),
        ("room", |s| s.room = 1.0 - s.room),
        ("small room", |s| s.room_size = 2.5),
        ("large room", |s| s.room_size = 25.0),
        ("short decay", |s| s.decay = 0.1),
        ("long decay", |s| s.decay = 10.0),
        ("damping", |s| s.damping = 1.0),
        ("doppler", |s| s.doppler = !s.doppler),
        ("doppler with a jump", |s| (s.doppler, s.position.distance) = (!s.doppler, 5.0)),
    ];
    let (mut renderer, input, mut failures) = (kemar(), tone(60_000), Vec::new());
    for (name, change) in changes {
        let clicks =
            [(0.0, false), (1.0, false), (0.0, true), (1.0, true)].map(|(room, doppler)| {
                let start = with(at(52.0, 13.0, 0.3), |s| (s.room, s.doppler) = (room, doppler));
                let there_and_back =
                    |n| if (14_500..36_100).contains(&n) { with(start, change) } else { start };
                click(&render(&mut renderer, &input, 100, there_and_back))
            });
        println!("{name}: {clicks:.0?} dB");
        let bound = if name.starts_with("distance") { -50.0 } else { -60.0 };
        failures
            .extend(clicks.iter().any(|click| click.is_nan() || *click > bound).then_some(name));
    }
    assert!(failures.is_empty(), "{failures:?}");
}

#[test]
fn a_jump_around_the_head_does_not_click_where_the_near_field_is_steepest() {
    let (mut renderer, input) = (kemar(), tone(20_000));
    let levels: [Change; 3] = [|_| (), |s| s.rolloff = 0.0, |s| s.boost_limit_db = 48.0];
    for (index, level) in levels.into_iter().enumerate() {
        for distance in [0.1, 0.15, 0.3] {
            for (from, to) in [(10.0, 180.0), (170.0, 0.0), (60.0, -125.0)] {
                let jump = |n| with(at(if n < 14_500 { from } else { to }, 0.0, distance), level);
                let click = click(&render(&mut renderer, &input, 100, jump));
                at_most(&format!("level {index}, {distance} m, from {from}°, dB"), click, -60.0);
            }
        }
    }
}

#[test]
fn a_tail_rings_out_when_its_decay_grows_after_the_sound_has_ended() {
    let mut input = tone(9600);
    input.extend(input.clone().into_iter().rev().chain(vec![0.0; 96_000]));
    let heard = render(&mut kemar(), &input, 128, |n| {
        with(at(0.0, 0.0, 1.0), |s| (s.room, s.decay) = (1.0, if n < 36_000 { 0.8 } else { 10.0 }))
    });
    let level = |start: usize| db(energy(&heard.left[start..][..9600]));
    assert!(level(38_400) - level(105_000) < 15.0);
}

#[test]
fn a_live_change_of_head_has_no_gap_and_no_click() {
    let settings = at(52.0, 13.0, 0.3);
    let mut live = Renderer::new(RATE, Head::Kemar, &settings, Mode::Live).unwrap();
    // A whole number of periods and of frames, so that each stretch continues the last.
    let input = sine(330.0, 9600);
    let expected = render(&mut renderer(Head::Sphere, RATE), &input, 512, |_| settings);
    let mut all = render(&mut live, &input, 512, |_| settings);
    live.remote().set_head(Head::Sphere);
    // One more stretch follows the sphere's arrival, so that the fade lies well inside the signal.
    let mut stretches_of_sphere = 0;
    while stretches_of_sphere < 2 {
        let mut heard = Ears::new(input.clone(), input.clone());
        live.process(&mut heard.left, &mut heard.right);
        all.as_mut().zip(heard.as_ref()).map(|(all, heard)| all.extend(heard));
        stretches_of_sphere += usize::from(difference_db(&heard, &expected, 2400) < -100.0);
        assert!(all.left.len() < 3000 * input.len(), "the sphere never arrived");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    at_most("click, dB", click(&all), -60.0);
    let periods: Vec<_> = all.left[145..].chunks_exact(145).map(energy).collect();
    assert!(periods.iter().all(|period| db(period / periods[1]).abs() < 3.0));
}
