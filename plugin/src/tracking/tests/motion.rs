//! The prediction, judged on the sound that is rendered.

use super::*;
use std::f64::consts::TAU;
use tragus_dsp::{Ears, Head, Mode, Position, Renderer, Settings, measures};

const RATE: f64 = 48_000.0;
const BLOCK: usize = 32;
/// A tone whose phase between the ears gives the azimuth, and the samples of one of its periods.
const PROBE_HZ: f64 = 500.0;
const PROBE_PERIOD: usize = 96;

#[derive(Clone, Copy, Debug)]
struct Tracker {
    hz: f64,
    /// Packets are late by up to this many seconds, and their yaw is off by up to this many degrees.
    jitter: f64,
    noise: f64,
    /// Whether it stops sending while the head rests.
    only_changes: bool,
}

const STEADY: Tracker = Tracker { hz: 50.0, jitter: 0.0, noise: 0.0, only_changes: false };

impl Tracker {
    /// A tone from the front, 5 degrees up, to a head whose `yaw` is a function of time.
    fn hear(self, tone_hz: f64, seconds: f64, yaw: impl Fn(f64) -> f64) -> Ears<Vec<f32>> {
        let mut settings = Settings::default();
        settings.position = Position::new(0.0, 5.0, 1.0);
        let mut renderer = Renderer::new(RATE, Head::Kemar, &settings, Mode::Offline).unwrap();
        let tone = (0..(seconds * RATE) as usize).map(|n| (TAU * tone_hz * n as f64 / RATE).sin());
        let mut left: Vec<f32> = tone.map(|sample| sample as f32).collect();
        let mut right = left.clone();
        let (mut follower, start) = (Follower::default(), Instant::now());
        let (mut random, mut sent, mut due) = (fastrand::Rng::with_seed(4), 0.0, 0.0);
        for (index, (left, right)) in
            left.chunks_mut(BLOCK).zip(right.chunks_mut(BLOCK)).enumerate()
        {
            let time = (index * BLOCK) as f64 / RATE;
            while due <= time {
                let [before, now] = [sent - 1.0, sent].map(|count| yaw(count / self.hz));
                if before != now || !self.only_changes {
                    let yaw = now + self.noise * (2.0 * random.f64() - 1.0);
                    let packet = osc("/ypr", &[(yaw + 180.0).rem_euclid(360.0) - 180.0, 0.0, 0.0]);
                    follower.receive(&packet, start + Duration::from_secs_f64(due));
                }
                sent += 1.0;
                due = due.max(sent / self.hz + self.jitter * random.f64());
            }
            follower.wait_until(start + Duration::from_secs_f64(time));
            settings.orientation = follower.orientation();
            renderer.set(&settings);
            renderer.process(left, right);
        }
        Ears::new(left, right)
    }

    /// The yaw that is heard in each period of the probe, where it is within some degrees of 0.
    fn heard_yaws(self, seconds: f64, yaw: impl Fn(f64) -> f64) -> Vec<f64> {
        let phases = |ears: Ears<Vec<f32>>| -> Vec<f64> {
            let phase = |period: &[f32]| {
                let parts = (0..).zip(period).map(|(n, &sample)| {
                    let (sine, cosine) = (TAU * f64::from(n) * PROBE_HZ / RATE).sin_cos();
                    (sine * f64::from(sample), cosine * f64::from(sample))
                });
                let (sine, cosine) = parts.fold((0.0, 0.0), |sum, x| (sum.0 + x.0, sum.1 + x.1));
                f64::atan2(sine, cosine)
            };
            let pairs = ears.left.chunks(PROBE_PERIOD).zip(ears.right.chunks(PROBE_PERIOD));
            pairs.map(|(left, right)| (phase(left) - phase(right)).sin()).collect()
        };
        let [ahead, aside] =
            [0.0, 2.0].map(|still| phases(STEADY.hear(PROBE_HZ, 0.2, |_| still))[99]);
        let heard = phases(self.hear(PROBE_HZ, seconds, yaw));
        heard.into_iter().map(|phase| 2.0 * (phase - ahead) / (aside - ahead)).collect()
    }

    /// The mean milliseconds by which the sound is behind a steady turn as that passes the front.
    /// The time that a packet takes is the tracker's own, and does not count.
    fn lag(self) -> f64 {
        let heard = self.heard_yaws(1.2, |time| 90.0 * (time - 1.0));
        let time = |index: usize| (index as f64 + 0.5) * PROBE_PERIOD as f64 / RATE;
        let lags = (480..520).map(|index| time(index) - 1.0 - heard[index] / 90.0);
        1000.0 * (lags.sum::<f64>() / 40.0 - 0.5 * self.jitter)
    }

    /// The most degrees by which it passes a dead stop from 90 degrees/s, and where it ends up.
    fn overshoot(self) -> (f64, f64) {
        let stops = [0.5, 0.507, 0.514].map(|at| {
            let heard = self.heard_yaws(0.8, |time| 90.0 * (time - at).min(0.0));
            (heard[240..].iter().copied().fold(0.0, f64::max), heard[399].abs())
        });
        stops.into_iter().fold((0.0, 0.0), |most, one| (one.0.max(most.0), one.1.max(most.1)))
    }

    fn motion_artefact(self) -> f64 {
        let artefacts = [1000.0, 6000.0].into_iter().flat_map(|hz| {
            self.hear(hz, 4.0, |time| 180.0 * time)
                .map(|ear| measures::motion_artefact(&ear, hz, RATE))
        });
        artefacts.fold(f64::MIN, f64::max)
    }

    #[track_caller]
    fn assert_within(self, most_lag: f64) {
        let (lag, (overshoot, rest), artefact) =
            (self.lag(), self.overshoot(), self.motion_artefact());
        println!("{self:?}: {lag:.1} ms, {overshoot:.2}°, {rest:.2}° at rest, {artefact:.1} dB");
        assert!((0.0..=most_lag).contains(&lag) && overshoot <= 3.0 && artefact < -60.0);
        assert!(rest < 0.02 + 2.0 * self.noise);
    }
}

#[test]
fn at_50_hz_the_sound_lags_by_under_8_ms_and_overshoots_by_under_3_degrees() {
    STEADY.assert_within(8.0);
    Tracker { only_changes: true, ..STEADY }.assert_within(8.0);
}

#[test]
fn so_it_does_with_jitter_and_noise() {
    Tracker { jitter: 0.008, noise: 0.1, ..STEADY }.assert_within(8.0);
}

#[test]
fn and_at_other_rates() {
    for hz in [30.0, 60.0, 100.0, 250.0] {
        Tracker { hz, ..STEADY }.assert_within(8.0);
    }
    Tracker { hz: 20.0, ..STEADY }.assert_within(15.0);
}

#[test]
fn a_jump_is_not_overshot_and_the_noise_of_a_resting_tracker_grows_little() {
    let mut rig = Rig::new(Interpretation::default());
    for yaw in [0.0, 0.0, 0.0, 10.0, 10.0, 70.0, 130.0, -170.0] {
        rig.wait(20);
        rig.send(&[osc("/ypr", &[yaw, 0.0, 0.0])]);
        assert!(rig.error([yaw, 0.0, 0.0]) < 1e-3, "{yaw}");
    }
    let (mut random, mut sent, mut rendered) = (fastrand::Rng::with_seed(5), 0.0, 0.0);
    for _ in 0..1000 {
        let yaw = random.f64() - 0.5;
        rig.wait(20);
        rig.send(&[osc("/ypr", &[yaw, 0.0, 0.0])]);
        (sent, rendered) = (sent + yaw * yaw, rendered + rig.follower.orientation().yaw.powi(2));
    }
    println!("the noise grows by {:.2}", f64::sqrt(rendered / sent));
    assert!(f64::sqrt(rendered / sent) < 1.5);
}

#[test]
fn a_turn_about_all_three_axes_is_predicted_along_its_way() {
    let pose = |time: f64| [80.0 * time - 30.0, 40.0 * time + 20.0, -50.0 * time];
    for (name, sender) in senders::all() {
        let mut rig = Rig::new(Interpretation::default());
        for count in 0..=25 {
            rig.wait(20);
            rig.send(&sender(pose(0.02 * f64::from(count))));
        }
        assert!(rig.error(pose(0.524)) < 0.1, "{name}");
    }
}
