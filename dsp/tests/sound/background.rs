//! The tables that are prepared in the background, and how they reach a renderer.

use crate::rig::*;
use tragus_dsp::*;

fn live(head: Head, settings: &Settings) -> Renderer {
    Renderer::new(RATE, head, settings, Mode::Live).unwrap()
}

fn peak(hz: f64) -> Headphones {
    let mut headphones = Headphones::default();
    let band = Band { shape: Shape::Peak, hz, gain_db: 9.0, q: 4.0 };
    headphones.add_band(band, Ears::new(true, true)).unwrap();
    headphones
}

#[test]
fn settings_that_come_to_the_same_share_their_tables() {
    let (head, mut grids) = (sparse_kemar(7), vec![]);
    // This set is too sparse for Auto to take anything but the sphere filter, and has no whole circle.
    for near_field in [NearField::Auto, NearField::Off, NearField::Sphere, NearField::Cylindrical] {
        let settings = with(Settings::default(), |s| s.near_field = near_field);
        grids.push(live(head.clone(), &settings).grid());
    }
    assert!(grids.iter().all(|grid| std::ptr::eq(grid.measured(), grids[0].measured())));
    assert_eq!(
        grids.iter().map(|grid| grid.refusal().is_some()).collect::<Vec<_>>(),
        [false, false, false, true]
    );
}

#[test]
fn a_live_renderer_that_stood_still_has_the_latest_tables_for_its_first_frame() {
    let (head, mut renderer) = (sparse_kemar(9), live(Head::Kemar, &Settings::default()));
    let (remote, mut settings) = (renderer.remote(), at(40.0, 10.0, 0.2));
    // The first tables are never collected.
    remote.set_head(Head::Sphere);
    remote.wait_for(&settings);
    remote.set_head(head.clone());
    remote.set_headphones(peak(70.0));
    (settings.near_field, settings.equalisation) = (NearField::CrossEar, Equalisation::None);
    remote.wait_for(&settings);
    assert_eq!(remote.progress(), None);
    let heard = render(&mut renderer, &noise(2000), 512, |_| settings);

    let mut offline = crate::rig::renderer(head, RATE);
    offline.remote().set_headphones(peak(70.0));
    assert!(heard == render(&mut offline, &noise(2000), 512, |_| settings));
    assert!(remote.tail(&settings) == offline.tail() && offline.tail() > 5000);
}

#[test]
fn a_bounce_after_playback_is_that_of_a_new_renderer() {
    let bounce = |n: usize| {
        let step = (n / 3000) as f64;
        with(at(70.0 * step, 0.0, 0.2 + step), |s| {
            (s.room, s.decay, s.doppler) = (step % 3.0 / 2.0, 0.2 + step, step > 3.0);
            s.head_radius = Some(0.07 + 0.004 * step);
        })
    };
    let (input, mut played) = (noise(24_000), live(Head::Kemar, &Settings::default()));
    render(&mut played, &input, 100, |n| bounce(23_000 - n.min(20_000)));
    played.set_mode(Mode::Offline);
    assert!(render(&mut played, &input, 100, bounce) == render(&mut kemar(), &input, 100, bounce));
}
