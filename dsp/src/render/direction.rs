//! Direction: the weighted sum of filters that stands for the response between measurements
//! (Freeland, Biscainho and Diniz, Eq. 1, 4 and 16).
//!
//! Each frame asks for a few filters at certain weights. Every weight follows a spline, so a filter
//! fades in, and runs on until it has faded out. Filters are copied out of the tables, which makes
//! a change of triangle, engine or head the same thing.

use super::corner::Corner;
use super::fir;
use super::lanes::Stereo;
use super::spline::{SPAN, Spline};
use super::timing::{TILE, Tile};
use crate::design::fir::InterauralDelay;
use crate::design::layer::Depth;
use crate::design::prepared::PreparedHead;
use crate::geometry::Direction;
use crate::settings::Engine;

/// The most vertices that one frame asks for.
const VERTICES: usize = 4;

/// Identifies a vertex or an edge of one head, at one distance.
#[derive(Clone, Copy, Default, PartialEq)]
struct Key {
    head: u64,
    depth: usize,
    index: usize,
}

/// A vertex whose FIR filters are running.
struct Anchor {
    key: Key,
    taps: Vec<[f32; 2]>,
    /// For each ear: the vertex's weight, plus the direct gains of the IPTFs that it feeds.
    gain: Spline<2>,
    /// The frames since it was last asked for.
    idle: usize,
}

/// A corner whose IPTFs are running.
struct Branch {
    /// Its first edge.
    key: Key,
    /// The vertex that feeds it.
    anchor: Key,
    corner: Corner,
}

/// The weights that one frame asks for.
#[derive(Default)]
struct Mix {
    /// Vertices, with each ear's gain.
    vertices: [Option<(usize, [f32; 2])>; VERTICES],
    /// The edges that leave the first vertex, and their weights.
    corner: Option<([usize; 2], [f32; 2])>,
    interpolation: Interpolation,
}

/// What the rest of a source's path needs to know about the direction's filters.
#[derive(Clone, Copy, Default)]
pub struct Interpolation {
    /// The vertices that the filters stand for, each with its weight.
    pub weights: [Option<(usize, f32)>; VERTICES],
    /// The weighted delays (Eq. 20).
    pub delay: InterauralDelay,
}

impl Mix {
    /// A plain weighted sum of vertices.
    fn of(depth: &Depth, weights: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let mut mix = Self::default();
        for (vertex, weight) in weights.into_iter().filter(|&(_, weight)| weight > 1e-7) {
            let share = f64::from(depth.share);
            mix.interpolation
                .delay
                .add(weight * (1.0 - share), depth.layers[0].vertices[vertex].delay);
            mix.interpolation.delay.add(weight * share, depth.layers[1].vertices[vertex].delay);
            // A ring at a pole names its one vertex twice.
            let slot =
                mix.vertices.iter_mut().find(|slot| slot.is_none_or(|(known, _)| known == vertex));
            if let Some(slot) = slot {
                let [gain, _] = slot.map_or([0.0; 2], |(_, gain)| gain);
                *slot = Some((vertex, [gain + weight as f32; 2]));
            }
        }
        mix.interpolation.weights =
            mix.vertices.map(|slot| slot.map(|(vertex, [weight, _])| (vertex, weight)));
        mix
    }
}

/// The filters that a frame moves towards.
pub struct Aim<'a> {
    pub head: &'a PreparedHead,
    pub depth: Depth<'a>,
    pub engine: Engine,
    pub direction: Direction,
}

impl Aim<'_> {
    fn key(&self, index: usize) -> Key {
        Key { head: self.head.id, depth: self.depth.step, index }
    }
}

pub struct DirectionFilter {
    /// The first `running` of these are in use. The others keep their memory.
    anchors: Vec<Anchor>,
    running: usize,
    branches: Vec<Branch>,
    /// Where the last search ended, and the next begins.
    triangle: usize,
    /// Room for one vertex's taps while an impulse response is made.
    spare_taps: Vec<[f32; 2]>,
}

impl DirectionFilter {
    pub fn new(max_taps: usize) -> Self {
        let anchor = || Anchor {
            key: Key::default(),
            taps: Vec::with_capacity(max_taps),
            gain: Spline::ZERO,
            idle: 0,
        };
        Self {
            anchors: std::iter::repeat_with(anchor).take(VERTICES * SPAN).collect(),
            running: 0,
            branches: Vec::with_capacity(SPAN),
            triangle: 0,
            spare_taps: Vec::with_capacity(max_taps),
        }
    }

    pub fn clear(&mut self) {
        self.running = 0;
        self.branches.clear();
    }

    /// The length of the longest FIR filter that is running.
    pub fn longest(&self) -> usize {
        self.anchors[..self.running].iter().map(|anchor| anchor.taps.len()).max().unwrap_or(0)
    }

    /// Starts a frame that moves towards `aim`.
    ///
    /// `past` ends with the latest input. New IPTFs run over its last `warm_up` samples.
    pub fn steer(
        &mut self,
        tile: &Tile,
        aim: &Aim,
        past: &[[f32; 2]],
        warm_up: usize,
    ) -> Interpolation {
        let mix = self.mix(aim);
        self.steer_anchors(aim, &mix);
        if let Some(Branch { anchor, corner, .. }) = steer_branches(&mut self.branches, aim, &mix) {
            // The redundant state: the new filters catch up on the input that the old ones had.
            let (mut filtered, mut unheard) = (Stereo::SILENCE, Stereo::SILENCE);
            let tile = Tile { is_whole: true, ..*tile };
            for anchor in self.anchors[..self.running].iter().filter(|known| known.key == *anchor) {
                for behind in (0..warm_up).step_by(TILE).rev() {
                    let input = &past[..past.len() - behind];
                    fir::filter(
                        &tile,
                        input,
                        &anchor.taps,
                        &Spline::ZERO,
                        &mut filtered,
                        &mut unheard,
                    );
                    corner.filter(&tile, &filtered, &mut unheard);
                }
            }
        }
        mix.interpolation
    }

    /// Filters the last tile of `input`.
    #[inline(always)]
    pub fn filter(&mut self, tile: &Tile, input: &[[f32; 2]], output: &mut Stereo) {
        let mut filtered = Stereo::SILENCE;
        for anchor in &self.anchors[..self.running] {
            fir::filter(tile, input, &anchor.taps, &anchor.gain, &mut filtered, output);
            for branch in self.branches.iter_mut().filter(|branch| branch.anchor == anchor.key) {
                branch.corner.filter(tile, &filtered, output);
            }
        }
    }

    /// Replaces `response` with that of the filters for `aim`, to `ringing` samples after the FIR
    /// filter's end. It must have room for that and a tile more. The running filters are not touched.
    pub fn impulse_response(
        &mut self,
        tile: &Tile,
        aim: &Aim,
        ringing: usize,
        response: &mut Vec<[f32; 2]>,
    ) {
        /// Stands for silence, so that no recursion decays into denormal numbers.
        const NEARLY_ZERO: f32 = 1e-12;
        let (mix, len) = (self.mix(aim), aim.head.layers[0].vertices[0].taps.len() + ringing);
        response.clear();
        response.resize(len.next_multiple_of(TILE), [0.0; 2]);
        for (vertex, [left, right]) in mix.vertices.into_iter().flatten() {
            aim.depth.copy_taps(vertex, &mut self.spare_taps);
            for (sum, tap) in response.iter_mut().zip(&self.spare_taps) {
                *sum = [sum[0] + left * tap[0], sum[1] + right * tap[1]];
            }
        }
        // A mix with a corner has one vertex, whose taps are the corner's input.
        let Some((edges, weights)) = mix.corner else { return };
        let mut corner = Corner::new(edges.map(|edge| aim.depth.edge(edge)).each_ref());
        corner.weights = Spline::constant(weights);
        let (mut taps, tile) = (self.spare_taps.chunks(TILE), Tile { is_whole: true, ..*tile });
        for samples in response.as_chunks_mut::<TILE>().0 {
            let (mut input, mut sum) = (Stereo([[NEARLY_ZERO; 2]; TILE]), Stereo(*samples));
            let taps = taps.next().unwrap_or_default();
            input.0[..taps.len()].copy_from_slice(taps);
            corner.filter(&tile, &input, &mut sum);
            *samples = sum.0;
        }
    }

    /// The IPTFs that were started last, and the FIR filters that feed them.
    #[cfg(test)]
    pub fn newest_corner(&self) -> Option<(&Corner, &[[f32; 2]])> {
        let branch = self.branches.last()?;
        let anchor = self.anchors.iter().find(|anchor| anchor.key == branch.anchor)?;
        Some((&branch.corner, &anchor.taps))
    }

    fn mix(&mut self, aim: &Aim) -> Mix {
        let &Aim { head, ref depth, engine, direction } = aim;
        if engine == Engine::Bilinear {
            return Mix::of(depth, head.lattice.locate(direction));
        }
        let location = head.mesh.locate(direction, self.triangle);
        self.triangle = location.triangle;
        let triangle = Mix::of(depth, location.vertices.into_iter().zip(location.weights));
        let [alpha, beta, gamma] = location.weights.map(|weight| weight as f32);
        if engine == Engine::Fir || beta + gamma == 0.0 {
            return triangle;
        }
        let [first, second] = location.edges.map(|edge| depth.direct_gains(edge));

        let gain = [0, 1].map(|ear| alpha + beta * first[ear] + gamma * second[ear]);
        Mix {
            vertices: [Some((location.vertices[0], gain)), None, None, None],
            corner: Some((location.edges, [beta, gamma])),
            ..triangle
        }
    }

    fn steer_anchors(&mut self, aim: &Aim, mix: &Mix) {
        let mut wanted = mix.vertices.map(|slot| slot.map(|(index, gain)| (aim.key(index), gain)));
        for index in (0..self.running).rev() {
            let anchor = &mut self.anchors[index];
            let asked =
                wanted.iter_mut().find_map(|slot| slot.take_if(|(key, _)| *key == anchor.key));
            anchor.gain.push(asked.map_or([0.0; 2], |(_, gain)| gain));
            anchor.idle = if asked.is_some() { 0 } else { anchor.idle + 1 };
            if anchor.idle == SPAN {
                self.running -= 1;
                self.anchors.swap(index, self.running);
            }
        }
        for ((key, gain), anchor) in
            wanted.into_iter().flatten().zip(&mut self.anchors[self.running..])
        {
            (anchor.key, anchor.gain, anchor.idle) = (key, Spline::ZERO, 0);
            anchor.gain.push(gain);
            aim.depth.copy_taps(key.index, &mut anchor.taps);
            self.running += 1;
        }
    }
}

/// Moves every branch's weights on by a frame. Returns the branch that had to be started, if any.
fn steer_branches<'a>(
    branches: &'a mut Vec<Branch>,
    aim: &Aim,
    mix: &Mix,
) -> Option<&'a mut Branch> {
    let key = |index: usize| aim.key(index);
    let mut wanted = mix.corner;
    branches.retain_mut(|branch| {
        let asked = wanted.take_if(|([first, _], _)| key(*first) == branch.key);
        branch.corner.weights.push(asked.map_or([0.0; 2], |(_, weights)| weights));
        !branch.corner.weights.is_zero()
    });
    let ((edges, weights), (vertex, _)) = wanted.zip(mix.vertices[0])?;
    let mut corner = Corner::new(edges.map(|edge| aim.depth.edge(edge)).each_ref());
    corner.weights.push(weights);
    branches.push(Branch { key: key(edges[0]), anchor: key(vertex), corner });
    branches.last_mut()
}
