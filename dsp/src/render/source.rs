//! One source's whole path: air, direction, near field, delay.

use super::air::{self, Air};
use super::buffer::Buffer;
use super::control::Placement;
use super::delay::DelayLines;
use super::direction::{Aim, DirectionFilter};
use super::distance::{DirectionNoise, DistanceGain, REFERENCE_METRES};
use super::lanes::Stereo;
use super::near_field::NearFieldFilter;
use super::noise_probe::NoiseProbe;
use super::spline::SPAN;
use super::timing::{TILE, Tile, Timing};
use crate::design::fir::max_taps;
use crate::design::layer::Depth;
use crate::design::tables::Tables;
use crate::ears::Ears;
use crate::geometry::Direction;

/// A source sleeps, at no cost, from the end of its tail until its next sound.
pub struct Source {
    /// The past input that filters need, then the current frame. Each sample stands twice.
    input: Buffer<[f32; 2]>,
    past: usize,
    /// The samples at its start that are not kept up.
    stale: usize,
    air: Air<1>,
    direction: DirectionFilter,
    near_field: NearFieldFilter,
    delay: DelayLines,
    /// For the boost limit: the noise at the source's distance, and at the reference distance.
    noise_here: NoiseProbe,
    noise_at_reference: NoiseProbe,
    /// The placements that are being heard, the oldest first. Waking rebuilds the filters from them.
    recent: [Placement; SPAN],
    /// The last distance gain, with the head, the table and the placement that it was made for.
    distance: Option<((u64, f64, Placement), DistanceGain)>,
    /// The samples until it sleeps.
    awake_for: usize,
    timing: Timing,
}

impl Source {
    pub fn new(timing: Timing, placement: Placement) -> Self {
        let max_taps = max_taps(timing.sample_rate);
        let past = max_taps + timing.warm_up;
        Self {
            input: Buffer::new(past + timing.frame),
            past,
            stale: 0,
            air: Air::new(timing.sample_rate),
            direction: DirectionFilter::new(max_taps),
            near_field: NearFieldFilter::new(timing.sample_rate),
            delay: DelayLines::new(timing),
            noise_here: NoiseProbe::new(timing),
            noise_at_reference: NoiseProbe::new(timing),
            recent: [placement; SPAN],
            awake_for: 0,
            distance: None,
            timing,
        }
    }

    pub fn is_awake(&self) -> bool {
        self.awake_for > 0
    }

    /// Forgets all sound.
    pub fn silence(&mut self) {
        self.awake_for = 0;
    }

    /// Starts a frame that moves towards `placement`.
    pub fn advance(&mut self, tile: &Tile, tables: &Tables, placement: Placement) {
        self.recent.copy_within(1.., 0);
        self.recent[SPAN - 1] = placement;
        if self.is_awake() {
            // Only what running filters reach is kept, and more begins as silence.
            let taps = self.direction.longest().max(tables.head.layers[0].vertices[0].taps.len());
            let needed = self.past - taps - self.timing.warm_up;
            let kept = needed.max(std::mem::replace(&mut self.stale, needed));
            self.input.copy_within(self.timing.frame + kept.., kept);
            if needed < kept {
                self.input[needed..kept].fill([0.0; 2]);
            }
            self.steer(tile, tables, &placement, self.timing.warm_up);
        }
    }

    /// Renders a tile and adds it to `sum`. `write` gives its input, each sample twice, and
    /// `is_sounding` says whether there is any.
    #[inline(always)]
    pub fn render(
        &mut self,
        tile: &Tile,
        tables: &Tables,
        is_sounding: bool,
        write: impl FnOnce(&mut [[f32; 2]; TILE]),
        sum: &mut Ears<[f32; TILE]>,
    ) {
        if is_sounding {
            if !self.is_awake() {
                self.wake(tile, tables);
            }
            self.awake_for = self.timing.tail + TILE;
        } else if !self.is_awake() {
            return;
        }
        if tile.is_whole {
            self.awake_for -= TILE;
        }

        let input = &mut self.input[..self.past + tile.offset + TILE];
        let latest = input.last_chunk_mut().expect("the input ends with this tile");
        write(latest);
        self.air.filter(tile, latest);
        let mut directed = Stereo::SILENCE;
        self.direction.filter(tile, input, &mut directed);
        self.near_field.filter(tile, &directed, self.delay.input(tile));
        self.delay.add_to(tile, sum);
    }

    fn wake(&mut self, tile: &Tile, tables: &Tables) {
        self.input.fill([0.0; 2]);
        self.stale = 0;
        self.air.clear();
        self.direction.clear();
        self.near_field.clear();
        self.delay.clear();
        for placement in self.recent {
            self.steer(tile, tables, &placement, 0);
        }
    }

    fn steer(&mut self, tile: &Tile, tables: &Tables, placement: &Placement, warm_up: usize) {
        let Placement { direction, engine, head_radius: [chosen, own_share], .. } = *placement;
        let own_radius = tables.head.sphere.radius;
        let radius = chosen + own_share * own_radius;
        let scale = radius / own_radius;
        // A larger head has a source nearer, in its own radii.
        let depth = |metres: f64| Depth::among(&tables.head.layers, scale / metres);
        let key = (
            tables.head.id,
            tables.near_field.radius,
            Placement { direction: Direction::FRONT, ..*placement },
        );
        let distance = match self.distance {
            Some((known, distance)) if known == key => distance,
            _ => {
                let layer_boost = depth(placement.log_distance.exp()).level_change()
                    + depth(REFERENCE_METRES).level_change();
                let distance =
                    DistanceGain::new(&tables.near_field, placement, radius, layer_boost);
                self.distance.insert((key, distance)).1
            }
        };
        self.air.steer(placement.air * air::metres(distance.metres));
        let aim = Aim { head: &tables.head, depth: depth(distance.metres), engine, direction };
        let interpolation = self.direction.steer(tile, &aim, &self.input[..self.past], warm_up);
        let filters = distance.filters(&tables.near_field, direction, || {
            let (filter, reference) =
                (&mut self.direction, Aim { depth: depth(REFERENCE_METRES), ..aim });
            DirectionNoise {
                here: self.noise_here.moments(tile, filter, &aim, &interpolation),
                reference: self.noise_at_reference.moments(
                    tile,
                    filter,
                    &reference,
                    &interpolation,
                ),
            }
        });
        self.near_field.steer(&filters);
        let scaled = interpolation.delay.scaled(scale);
        self.delay.steer(scaled + f64::from(filters.right.delay - filters.left.delay));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::tables::Request;
    use crate::render::control::Control;
    use crate::supply::Supply;
    use crate::{Head, Settings};

    /// The outputs of a recursion that runs behind the FIR filter `taps` from the start of `input`.
    fn recursion(input: &[f32], taps: &[f32], [a1, a2]: [f32; 2]) -> Vec<f64> {
        let mut outputs = vec![0.0; 2];
        for n in 0..input.len() {
            let fed: f32 = taps.iter().zip(input[..=n].iter().rev()).map(|(tap, x)| tap * x).sum();
            outputs
                .push(f64::from(fed) - f64::from(a1) * outputs[n + 1] - f64::from(a2) * outputs[n]);
        }
        outputs
    }

    #[test]
    fn a_new_iptf_starts_with_the_state_that_it_would_have_had_all_along() {
        let (timing, settings) = (Timing::new(48_000.0), Settings::default());
        let supply = Supply::start(Head::Kemar, Request::of(&settings), 48_000.0).unwrap();
        let start = Control::new(settings, timing.frame).advance().placements[0];
        let (mut random, mut errors) = (fastrand::Rng::with_seed(9), Vec::new());
        for direction in Direction::spiral(20) {
            let mut source = Source::new(timing, start);
            let level = fearless_simd::Level::new();
            let mut tile =
                Tile { level, offset: 0, step: 1.0 / timing.frame as f32, is_whole: true };
            let input: Vec<f32> = (0..5 * timing.frame).map(|_| random.f32() - 0.5).collect();
            for (index, frame) in input.chunks(timing.frame).enumerate() {
                for (place, samples) in frame.as_chunks::<TILE>().0.iter().enumerate() {
                    tile.offset = place * TILE;
                    let write = |input: &mut [[f32; 2]; TILE]| *input = samples.map(|x| [x; 2]);
                    let mut sum = Ears::new([0.0; TILE], [0.0; TILE]);
                    source.render(&tile, supply.tables(), true, write, &mut sum);
                }
                tile.offset = 0;
                let next = if index < 4 { start } else { Placement { direction, ..start } };
                source.advance(&tile, supply.tables(), next);
            }

            // The jump's filters have been started, and have not yet been heard.
            let (corner, taps) = source.direction.newest_corner().unwrap();
            for (ear, denominator, state) in corner.recursions() {
                let taps: Vec<f32> = taps.iter().map(|tap| tap[ear]).collect();
                let outputs = recursion(&input, &taps, denominator);
                let power = outputs.iter().map(|y| y * y).sum::<f64>() / outputs.len() as f64;
                let pairs = outputs.iter().rev().zip(state);
                errors.extend(pairs.map(|(y, state)| (y - f64::from(state)).abs() / power.sqrt()));
            }
        }
        // The warm-up lasts three time constants of the slowest pole, which leaves 5 % of its state
        // missing. Most poles are far faster. Without the warm-up, the error is the whole state.
        let rms =
            (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
        errors.sort_by(f64::total_cmp);
        let median = errors[errors.len() / 2];
        assert!(rms < 0.05 && median < 1e-4, "{rms}, {median}");
    }
}
