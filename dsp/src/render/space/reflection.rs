//! One early reflection, heard from its own direction through the start of the head's filters.

use super::line::{Line, Reader};
use super::room::Image;
use crate::design::delay_kernel::LATENCY;
use crate::design::fir::{InterauralDelay, TAP_MULTIPLE};
use crate::design::prepared::PreparedHead;
use crate::geometry::Direction;
use crate::render::buffer::Buffer;
use crate::render::delay::split;
use crate::render::fir;
use crate::render::lanes::Stereo;
use crate::render::spline::Spline;
use crate::render::timing::{TILE, Tile, Timing};
use tragus_math::SPEED_OF_SOUND;

/// A minimum-phase response has nearly all its energy in this many seconds.
const SECONDS: f64 = 32.0 / 48_000.0;
/// A reflection glides at no more than this many metres a second, which bends its pitch by 1 %.
/// Behind a faster source it lags, and after one that at once seems to go at [`JUMP`] it fades.
const FASTEST: f64 = 4.0;
const JUMP: f64 = 45.0;
/// The share of its lag that it makes up in a frame.
const CATCH_UP: f64 = 0.25;
/// Its filter is taken anew once it has turned this far: the cosine of 2 degrees.
const STEP_COSINE: f64 = 0.9994;

pub struct Reflection {
    reader: Reader,
    /// The past that the filters need, then the current tile.
    input: Buffer<[f32; 2]>,
    /// The filter that is asked for, and the one that fades out, with their gains.
    filters: [(Vec<[f32; 2]>, Spline<2>); 2],
    /// The head and the direction that the first was taken for.
    taken: Option<(u64, Direction)>,
    triangle: usize,
    /// The metres of detour that were last asked for, and those that are heard.
    detours: [f64; 2],
    /// The metres a frame by which the detour has lately changed, not counting jumps.
    pace: f64,
    timing: Timing,
}

impl Reflection {
    pub fn new(timing: Timing) -> Self {
        let taps = ((SECONDS * timing.sample_rate).round() as usize).next_multiple_of(TAP_MULTIPLE);
        let filter = || (vec![[0.0; 2]; taps], Spline::ZERO);
        Self {
            reader: Reader::SILENT,
            input: Buffer::new(taps + TILE),
            filters: [filter(), filter()],
            taken: None,
            triangle: 0,
            detours: [0.0; 2],
            pace: 0.0,
            timing,
        }
    }

    pub fn clear(&mut self) {
        if self.taken.take().is_some() {
            self.input.fill([0.0; 2]);
            self.filters.iter_mut().for_each(|(_, gain)| *gain = Spline::ZERO);
            (self.reader, self.pace) = (Reader::SILENT, 0.0);
        }
    }

    /// Starts a frame that moves towards `image`, for a head `scale` times as large as the set's.
    /// The direct sound is `late` by so many samples, which is `glide` more than in the last frame.
    pub fn steer(&mut self, head: &PreparedHead, scale: f64, image: &Image, late: f64, glide: f64) {
        let Timing { sample_rate, frame, .. } = self.timing;
        let [fastest, jump] = [FASTEST, JUMP].map(|speed| speed * frame as f64 / sample_rate);
        let [asked, heard] = self.detours;
        let pace = if self.taken.is_some() { image.detour - asked } else { 0.0 };
        let has_jumped = self.taken.is_none() || pace.abs().min((pace - self.pace).abs()) > jump;
        self.pace += (pace - self.pace).clamp(-0.1 * jump, 0.1 * jump);
        // A curve that levels off as tanh does.
        let step = CATCH_UP * (image.detour - heard);
        self.detours = [
            image.detour,
            if has_jumped {
                image.detour
            } else {
                heard + step / (1.0 + (step / fastest).powi(2)).sqrt()
            },
        ];

        let location = head.mesh.locate(image.direction, self.triangle);
        self.triangle = location.triangle;
        let corners = location
            .vertices
            .map(|vertex| &head.layers[0].vertices[vertex])
            .into_iter()
            .zip(location.weights);

        let is_stale = |(id, direction): (u64, Direction)| {
            id != head.id || direction.vector().dot(&image.direction.vector()) < STEP_COSINE
        };
        if self.taken.is_none_or(is_stale) && self.filters[1].1.is_zero() {
            self.filters.swap(0, 1);
            let (taps, gain) = &mut self.filters[0];
            taps.fill([0.0; 2]);
            for (vertex, weight) in corners.clone() {
                let pairs = taps.as_flattened_mut().iter_mut().zip(vertex.taps.as_flattened());
                pairs.for_each(|(sum, tap)| *sum += weight as f32 * tap);
            }
            if self.taken.replace((head.id, image.direction)).is_none() {
                *gain = Spline::constant([1.0; 2]);
            }
        }
        self.filters[0].1.push([1.0; 2]);
        self.filters[1].1.push([0.0; 2]);

        let mut delay = InterauralDelay::default();
        corners.for_each(|(vertex, weight)| delay.add(weight, vertex.delay));
        let late = late + self.detours[1] / SPEED_OF_SOUND * sample_rate + LATENCY as f64;
        let delays = split(delay.scaled(scale), &self.timing).map(|own| late + own);
        self.reader.steer(delays, image.gain, glide, 0.5 * jump / SPEED_OF_SOUND * sample_rate);
    }

    #[inline(always)]
    pub fn add_to(&mut self, tile: &Tile, line: &Line, sum: &mut Stereo) {
        self.reader.read(
            tile,
            line,
            self.input.last_chunk_mut().expect("the input ends with this tile"),
        );
        let mut unused = Stereo::SILENCE;
        for (taps, gain) in self.filters.iter().filter(|(_, gain)| !gain.is_zero()) {
            fir::filter(tile, &self.input, taps, gain, &mut unused, sum);
        }
        if tile.is_whole {
            self.input.copy_within(TILE.., 0);
        }
    }
}
