//! Everything between the input and the ears: the sources, the room and the headphone correction.

use super::control::Reading;
use super::correction::Correction;
use super::lanes::Stereo;
use super::routing::Routing;
use super::source::Source;
use super::space::{Tail, Ways};
use super::timing::{TILE, Tile, Timing};
use crate::design::tables::Tables;
use crate::ears::Ears;

pub struct Scene {
    sources: [Source; 2],
    /// Only while this is on are the ways and the tail touched, which are large.
    has_space: bool,
    ways: Box<[Ways; 2]>,
    tail: Box<Tail>,
    correction: Correction,
}

impl Scene {
    pub fn new(timing: Timing, reading: &Reading) -> Self {
        Self {
            sources: reading.placements.map(|placement| Source::new(timing, placement)),
            has_space: false,
            ways: Box::new([Ways::new(timing), Ways::new(timing)]),
            tail: Box::new(Tail::new(timing)),
            correction: Correction::new(),
        }
    }

    /// Forgets all sound.
    pub fn silence(&mut self) {
        self.sources.iter_mut().for_each(Source::silence);
        self.ways.iter_mut().for_each(Ways::silence);
        self.tail.silence();
        self.correction.silence();
    }

    pub fn is_awake(&self) -> bool {
        self.is_sounding() || self.correction.is_awake()
    }

    fn is_sounding(&self) -> bool {
        self.sources.iter().any(Source::is_awake)
            || self.has_space && (self.ways.iter().any(Ways::is_awake) || self.tail.is_awake())
    }

    /// Starts a frame that moves towards `reading`.
    pub fn advance(&mut self, tile: &Tile, tables: &Tables, reading: &Reading) {
        let Reading { placements, surroundings, .. } = reading;
        if self.has_space || surroundings.room + surroundings.doppler > 0.0 {
            for ((source, ways), placement) in
                self.sources.iter().zip(self.ways.iter_mut()).zip(placements)
            {
                ways.advance(&tables.head, placement, surroundings, source.is_awake());
            }
            self.tail.advance(surroundings, placements[0].gain);
            self.has_space = self.ways[0].is_on();
        }
        for (source, placement) in self.sources.iter_mut().zip(placements) {
            source.advance(tile, tables, *placement);
        }
        self.correction.advance(&tables.headphones);
    }

    /// Renders the tile that `routing` holds, and adds it to `sum`.
    #[inline(always)]
    pub fn render(
        &mut self,
        tile: &Tile,
        tables: &Tables,
        routing: &Routing,
        sum: &mut Ears<[f32; TILE]>,
    ) {
        if self.has_space {
            self.render_apart(tile, tables, routing, sum);
        } else {
            for (index, source) in self.sources.iter_mut().enumerate() {
                let feed = routing.feed(index);
                source.render(
                    tile,
                    tables,
                    feed.is_sounding(),
                    |input| feed.write(tile, input),
                    sum,
                );
            }
        }
        self.correction.filter(tile, self.is_sounding(), sum);
    }

    /// Keeps the room's code and its large stack out of the way of a dry sound.
    #[inline(never)]
    fn render_apart(
        &mut self,
        tile: &Tile,
        tables: &Tables,
        routing: &Routing,
        sum: &mut Ears<[f32; TILE]>,
    ) {
        fearless_simd::dispatch!(tile.level, _simd => self.render_in_space(tile, tables, routing, sum));
    }

    #[inline(always)]
    fn render_in_space(
        &mut self,
        tile: &Tile,
        tables: &Tables,
        routing: &Routing,
        sum: &mut Ears<[f32; TILE]>,
    ) {
        let (mut room, mut sent) = (Stereo::SILENCE, None);
        for (index, (source, ways)) in self.sources.iter_mut().zip(self.ways.iter_mut()).enumerate()
        {
            let feed = routing.feed(index);
            let Some(direct) = ways.carry(tile, &tables.head, &feed, &mut room) else {
                source.render(tile, tables, false, |input| feed.write(tile, input), sum);
                continue;
            };
            source.render(
                tile,
                tables,
                true,
                |input| *input = direct.map(|sample| [sample; 2]),
                sum,
            );
            let sent = sent.get_or_insert([0.0; TILE]);
            sent.iter_mut().zip(direct).for_each(|(sent, sample)| *sent += sample);
        }
        self.tail.add_to(tile, sent.as_ref(), &mut room);
        for (n, [left, right]) in room.0.into_iter().enumerate() {
            sum.left[n] += left;
            sum.right[n] += right;
        }
    }
}
