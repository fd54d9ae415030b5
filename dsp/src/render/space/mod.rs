//! What happens to sound on its way to the head: its travel time, and the room.

mod decay;
mod line;
mod network;
mod reflection;
mod room;
mod tail;
mod travel;

use super::air::{self, Air};
use super::control::{Placement, Surroundings};
use super::lanes::Stereo;
use super::routing::Feed;
use super::spline::SPAN;
use super::timing::{TILE, Tile, Timing};
use crate::design::prepared::PreparedHead;
use crate::settings::Settings;
use line::Line;
use reflection::Reflection;
use room::Room;
pub use tail::Tail;
use tragus_math::SPEED_OF_SOUND;
use travel::Travel;

/// The longest way from a source to the head, in metres: the furthest source, by a wall.
const LONGEST_WAY: f64 = *Settings::DISTANCE.end() + 1.3 * *Settings::ROOM_SIZE.end();
/// At full damping, a wall takes as much treble as this many metres of air.
const WALL_METRES: f64 = 60.0;

/// The samples that travel and the room add to the tail.
pub fn tail(settings: &Settings, sample_rate: f64) -> usize {
    let travel = if settings.doppler { Settings::DISTANCE.end() / SPEED_OF_SOUND } else { 0.0 };
    let room = if settings.room > 0.0 { Tail::seconds(settings.decay) } else { 0.0 };
    ((travel + room) * sample_rate) as usize
}

/// One source's ways to the head. While neither Doppler nor the room is on, it costs nothing.
pub struct Ways {
    line: Line,
    travel: Travel,
    reflections: [Reflection; 6],
    walls: Air<2>,
    /// The frames for which the reflections are still heard, and for which anything is.
    reflects_for: usize,
    on_for: usize,
    awake_for: usize,
    /// What the last frame asked for, to wake up with.
    last: Option<(Placement, Surroundings)>,
    timing: Timing,
}

impl Ways {
    pub fn new(timing: Timing) -> Self {
        Self {
            line: Line::new(
                (LONGEST_WAY / SPEED_OF_SOUND * timing.sample_rate) as usize + timing.frame,
            ),
            travel: Travel::new(timing),
            reflections: std::array::from_fn(|_| Reflection::new(timing)),
            walls: Air::new(timing.sample_rate),
            reflects_for: 0,
            on_for: 0,
            awake_for: 0,
            last: None,
            timing,
        }
    }

    pub fn is_on(&self) -> bool {
        self.on_for > 0
    }

    pub fn is_awake(&self) -> bool {
        self.awake_for > 0
    }

    pub fn silence(&mut self) {
        (self.awake_for, self.on_for, self.reflects_for) = (0, 0, 0);
    }

    /// Starts a frame. `is_source_awake` says whether sound has lately gone past the line.
    pub fn advance(
        &mut self,
        head: &PreparedHead,
        placement: &Placement,
        surroundings: &Surroundings,
        is_source_awake: bool,
    ) {
        let countdown =
            |frames: usize, is_on: bool| if is_on { SPAN } else { frames.saturating_sub(1) };
        let was_on = self.is_on();
        self.reflects_for = countdown(self.reflects_for, surroundings.room > 0.0);
        self.on_for = countdown(self.on_for, surroundings.room + surroundings.doppler > 0.0);
        if !self.is_on() {
            self.awake_for = 0;
            return;
        }
        let distance = placement.log_distance.exp();
        if !was_on {
            self.travel.restart(distance, is_source_awake);
        }
        self.travel.advance(distance, surroundings.doppler);
        self.last = Some((*placement, *surroundings));
        if self.is_awake() {
            self.steer(head, 1.0);
        }
    }

    /// Takes a tile from `feed`. Returns the direct sound as it arrives, and adds the reflections to
    /// `reflected`, unless all is silent.
    #[inline(always)]
    pub fn carry(
        &mut self,
        tile: &Tile,
        head: &PreparedHead,
        feed: &Feed,
        reflected: &mut Stereo,
    ) -> Option<[f32; TILE]> {
        if feed.is_sounding() {
            if !self.is_awake() {
                self.line.clear();
                self.clear_reflections();
                (0..SPAN).for_each(|_| self.steer(head, 0.0));
            }
            self.awake_for = (self.line.len() + self.timing.tail).next_multiple_of(TILE);
        } else if !self.is_awake() {
            return None;
        }
        let mut fed = Stereo::SILENCE;
        feed.write(tile, &mut fed.0);
        self.travel.fade_in(tile, &fed, &mut self.line);
        if self.reflects_for > 0 {
            let mut sum = Stereo::SILENCE;
            for reflection in &mut self.reflections {
                reflection.add_to(tile, &self.line, &mut sum);
            }
            self.walls.filter(tile, &mut sum.0);
            reflected
                .0
                .as_flattened_mut()
                .iter_mut()
                .zip(sum.0.as_flattened())
                .for_each(|(total, sample)| *total += sample);
        }
        let direct = self.travel.arriving(tile, &self.line, &fed);
        if tile.is_whole {
            self.line.step();
            self.awake_for -= TILE;
        }
        Some(direct)
    }

    fn clear_reflections(&mut self) {
        self.walls.clear();
        self.reflections.iter_mut().for_each(Reflection::clear);
    }

    /// Moves the reflections on by a number of `frames`, which is one or none.
    fn steer(&mut self, head: &PreparedHead, frames: f64) {
        let Some((placement, surroundings)) = self.last else { return };
        if self.reflects_for == 0 {
            return self.clear_reflections();
        }
        let distance = placement.log_distance.exp();
        self.walls
            .steer(placement.air * air::metres(distance) + WALL_METRES * surroundings.damping);
        let [chosen, own_share] = placement.head_radius;
        let scale = chosen / head.sphere.radius + own_share;
        let images = Room::new(&surroundings).images(
            placement.direction,
            distance,
            surroundings.axes.into(),
        );
        for (reflection, mut image) in self.reflections.iter_mut().zip(images) {
            image.gain *= placement.gain * surroundings.room;
            reflection.steer(head, scale, &image, self.travel.delay, frames * self.travel.glide);
        }
    }
}
