use crate::{script, sides};
use tragus_dsp::{Ears, Orientation};
use tragus_listening::player::TrialPlayer;
use tragus_listening::run::Run;
use tragus_listening::trials::Trial;
use tragus_math::spectrum::Fourier;

const RATE: usize = 48_000;

fn first_trial(text: &str) -> (Trial, impl Fn() -> TrialPlayer + use<>) {
    let folder = tempfile::tempdir().unwrap();
    let run = Run::start(script(text, folder.path()), "P1", folder.path()).unwrap();
    let setup = run.trial_setup()().unwrap();
    (run.trial().unwrap().clone(), move || TrialPlayer::new(&setup, RATE as f64).unwrap())
}

/// Plays each stimulus for so many samples.
fn play(mut player: TrialPlayer, turns: &[(usize, usize)]) -> Ears<Vec<f32>> {
    let mut heard = Ears::new(Vec::new(), Vec::new());
    for &(stimulus, len) in turns {
        let (start, Ears { left, right }) = (heard.left.len(), &mut heard);
        left.resize(start + len, 0.0);
        right.resize(start + len, 0.0);
        player.play(
            Some(stimulus),
            Orientation::default(),
            &mut left[start..],
            &mut right[start..],
        );
    }
    heard
}

#[test]
fn conditions_are_equally_loud_unless_the_plan_says_otherwise() {
    for (more, expected) in [("", 0.0), ("match-loudness = false", 10.0)] {
        let text = sides(more).replace("azimuth = -60", "azimuth = 60\ngain = -10");
        let player = first_trial(&text).1;
        let [a, b] = [0, 1].map(|stimulus| {
            play(player(), &[(stimulus, RATE)]).into_iter().flatten().map(|x| x * x).sum::<f32>()
        });
        assert!((10.0 * (a / b).log10() - expected).abs() < 0.01);
    }
}

#[test]
fn every_switch_is_the_same_smooth_dip_and_the_stimuli_stay_in_step() {
    let (trial, player) = first_trial(&sides("[common]\norbit = 0.5"));
    let (at, fade, len) = (2400, 384, 9600);
    let alone = [0, 1, 2].map(|stimulus| play(player(), &[(stimulus, len)]).left);
    assert!(alone[2] == alone[trial.stimuli[2].condition] && alone[0] != alone[1]);
    // From A and from B to X: one of these changes nothing, and must not show it.
    for from in [0, 1] {
        let heard = play(player(), &[(from, at), (2, len - at)]).left;
        for n in at..len {
            let phase = (n + 1 - at) as f32 / fade as f32;
            let gain = 0.5 + 0.5 * (std::f32::consts::PI * phase.min(2.0)).cos();
            let source = if phase <= 1.0 { from } else { 2 };
            assert!((heard[n] - gain * alone[source][n]).abs() < 1e-6, "sample {n}");
        }
    }
}

#[test]
fn a_rating_has_a_hidden_reference_and_the_standards_anchors() {
    let text = sides("reference = \"Left\"\nmatch-loudness = false").replace("abx", "rating");
    let ((trial, player), fourier) = (first_trial(&text), Fourier::new(RATE));
    assert_eq!(trial.stimuli.iter().filter(|&&one| one == trial.stimuli[0]).count(), 2);
    let power = |stimulus: usize| {
        let heard = play(player(), &[(stimulus, RATE)]).left;
        let window = |n: usize| (std::f32::consts::PI * n as f32 / RATE as f32).sin().powi(2);
        fourier.power(&heard.iter().enumerate().map(|(n, x)| x * window(n)).collect::<Vec<f32>>())
    };
    let reference = power(0);
    for (anchor, cutoff) in [3500, 7000].into_iter().enumerate() {
        let own = power(trial.stimuli.iter().position(|one| one.anchor == Some(anchor)).unwrap());
        let level = |hz: usize| {
            let band = |power: &[f64]| power[hz - 100..hz].iter().sum::<f64>();
            10.0 * (band(&own) / band(&reference)).log10()
        };
        assert!(level(500).abs() < 0.1 && level(cutoff).abs() < 0.1);
        assert!(level(cutoff * 8 / 7 + 100) < -25.0 && level(cutoff * 9 / 7 + 100) < -50.0);
    }
}
