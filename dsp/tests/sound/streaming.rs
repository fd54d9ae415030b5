//! Block sizes, repeatability and bad numbers.

use crate::rig::*;
use tragus_dsp::*;

/// Bursts with silences long enough for the renderer to fall asleep.
fn bursts() -> Vec<f32> {
    noise(30_000)
        .iter()
        .enumerate()
        .map(|(n, &sample)| if n % 7001 < 5000 { sample } else { 0.0 })
        .collect()
}

/// Changes that fall on no grid.
fn automation(sample: usize) -> Settings {
    let step = (sample / 1237) as f64;
    with(at(47.0 * step, 80.0 * step.sin(), 0.1 + step % 3.0), |s| {
        s.head_radius = Some(0.06 + 0.011 * (step % 5.0));
        s.engine = Engine::ALL[step as usize / 4 % 3];
        s.input = Input::ALL[step as usize / 3 % 4];
        s.bypass = step == 9.0;
    })
}

/// Renders in blocks of `block`, split where the automation changes, as a host's wrapper does.
fn bounce(renderer: &mut Renderer, block: usize) -> Ears<Vec<f32>> {
    renderer.reset();
    let mut output = Ears::new(bursts(), bursts());
    let mut start = 0;
    while start < output.left.len() {
        let end = (start + 1)
            .next_multiple_of(block)
            .min((start + 1).next_multiple_of(1237))
            .min(output.left.len());
        renderer.set(&automation(start));
        renderer.process(&mut output.left[start..end], &mut output.right[start..end]);
        start = end;
    }
    output
}

#[test]
fn every_block_size_gives_the_same_samples() {
    let reference = bounce(&mut kemar(), 128);
    for block in [1, 7, 32, 33, 441, 8192] {
        assert!(bounce(&mut kemar(), block) == reference, "block {block}");
    }
}

#[test]
fn a_sound_that_begins_just_as_the_last_has_died_away_keeps_its_reflections() {
    // The source is beyond a wall, whose reflection therefore comes with the direct sound.
    let (mut renderer, settings) = (kemar(), with(at(0.0, 0.0, 5.0), |s| s.room = 0.5));
    for start in (4000..7000).step_by(23) {
        let clicks: Vec<f32> = (0..start + 600).map(|n| f32::from(n == 0 || n == start)).collect();
        let [short, long] =
            [16, 512].map(|block| render(&mut renderer, &clicks, block, |_| settings));
        assert!(short == long, "at {start}");
    }
}

#[test]
fn a_cold_offline_bounce_equals_a_warm_one() {
    // No other test uses this rate, so the first bounce finds nothing prepared.
    let mut renderer =
        Renderer::new(32_000.0, Head::Kemar, &Settings::default(), Mode::Offline).unwrap();
    assert!(bounce(&mut renderer, 512) == bounce(&mut renderer, 512));
}

#[test]
fn automation_counts_from_its_own_sample() {
    let (mut renderer, input) = (kemar(), noise(6000));
    let [early, middle, late] = [3001, 3002, 3003].map(|change| {
        render(&mut renderer, &input, 1, |n| {
            with(at(0.0, 0.0, 1.0), |s| s.gain_db = if n < change { -20.0 } else { 0.0 })
        })
        .left
    });
    assert_eq!(early[..3001], late[..3001]);
    assert!(energy(&early) > energy(&middle) && energy(&middle) > energy(&late));
}

#[test]
fn bad_samples_count_as_silence() {
    let (mut clean, mut dirty) = (noise(4000), noise(4000));
    for (index, bad) in
        [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 1e-42].into_iter().enumerate()
    {
        (clean[500 * index], dirty[500 * index]) = (0.0, bad);
    }
    for bypass in [false, true] {
        let [clean, dirty] = [&clean, &dirty].map(|input| {
            render(&mut kemar(), input, 100, |_| with(at(33.0, 7.0, 0.1), |s| s.bypass = bypass))
        });
        assert_eq!(clean, dirty);
    }
}

#[test]
fn bad_settings_leave_the_last_good_ones() {
    let (input, good) = (noise(6000), at(33.0, 7.0, 0.4));
    let expected = render(&mut kemar(), &input, 100, |_| good);
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let broken = with(at(bad, bad, bad), |s| {
            (s.rolloff, s.gain_db, s.width, s.boost_limit_db, s.head_radius) =
                (bad, bad, bad, bad, Some(bad));
        });
        let heard = render(&mut kemar(), &input, 100, |n| if n < 1000 { good } else { broken });
        at_most("difference, dB", difference_db(&heard, &expected, 0), -120.0);
    }
    let wild = with(at(1e300, -1e300, -5.0), |s| (s.gain_db, s.head_radius) = (1e300, Some(-1.0)));
    assert!(
        render(&mut kemar(), &input, 100, |_| wild)
            .into_iter()
            .flatten()
            .all(|sample| sample.abs() < 100.0)
    );
}

#[test]
fn a_fading_sound_never_turns_denormal() {
    let input: Vec<_> =
        noise(20_000).iter().zip(0..).map(|(sample, n)| sample * 0.99_f32.powi(n)).collect();
    assert!(input.iter().any(|sample| sample.is_subnormal()));
    let heard = render(&mut kemar(), &input, 64, |n| at(0.01 * n as f64, 7.0, 0.4));
    assert!(heard.into_iter().flatten().all(|sample| !sample.is_subnormal()));
}
