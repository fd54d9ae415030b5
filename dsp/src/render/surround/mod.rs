//! A whole mix on headphones: a [`Scene`] with a source for each loudspeaker, beside which the
//! [`lfe`] channel and an Ambisonic [`field`] add to the same buses.

mod field;
mod field_matrix;
mod inputs;
mod lfe;
mod rotation;

use super::block::Part;
use super::boost_limit;
use super::control::{KNOTS, SourceControl};
use super::scene::{Mode, Scene};
use crate::design::field_decoder;
use crate::ears::Ears;
use crate::error::Error;
use crate::heads::Head;
use crate::settings::layout::{MOST_LOUDSPEAKERS, order_within};
use crate::settings::surround::SurroundSettings;
use crate::settings::{SceneSettings, Settings, SourceSettings};
use crate::supply::Remote;
use crate::survey::Grid;
use field::SoundField;
use inputs::Inputs;
use lfe::Lfe;
use std::ops::{Range, RangeInclusive};
use tragus_math::harmonics;

/// What a [`Surround`] is made ready for.
#[derive(Clone, Debug)]
pub struct Capacity {
    channels: usize,
    ambisonic_orders: Option<RangeInclusive<usize>>,
}

impl Capacity {
    /// The layout and the order of Ambisonics that `settings` have, and no other.
    pub fn of(settings: &SurroundSettings) -> Self {
        let order = settings.sanitised(&SurroundSettings::default()).ambisonic_order;
        Self {
            channels: settings.layout.loudspeakers(settings.channel_order).count(),
            ambisonic_orders: settings.layout.highest_order().map(|_| order..=order),
        }
    }

    /// Any layout on so many `channels`, and any order of Ambisonics that fits into them.
    pub fn any(channels: usize) -> Self {
        Self { channels, ambisonic_orders: Some(1..=order_within(channels)) }
    }

    /// `settings` in range, and with an order that there is a decoder for.
    fn admit(&self, settings: &SurroundSettings, fallback: &SurroundSettings) -> SurroundSettings {
        let mut settings = settings.sanitised(fallback);
        if let Some(orders) = &self.ambisonic_orders {
            settings.ambisonic_order =
                settings.ambisonic_order.clamp(*orders.start(), *orders.end());
        }
        settings
    }
}

/// The source for each channel. Those that have no loudspeaker are muted.
fn sources(settings: &SurroundSettings) -> impl Iterator<Item = SourceSettings> {
    let centre = SourceSettings::from(&settings.common);
    let mut loudspeakers = settings.layout.loudspeakers(settings.channel_order);
    settings.muted.into_iter().map(move |is_muted| {
        match loudspeakers.next().and_then(|loudspeaker| loudspeaker.position(centre.position)) {
            Some(position) => SourceSettings { position, muted: is_muted, ..centre },
            None => SourceSettings { muted: true, ..centre },
        }
    })
}

/// Plays a mix for loudspeakers, or Ambisonics, to a listener on headphones. Its methods are as safe
/// on an audio thread as those of a [`Scene`].
pub struct Surround {
    scene: Scene,
    settings: SurroundSettings,
    capacity: Capacity,
    inputs: Inputs,
    /// The controls of the ring as a whole, whose distance gives the LFE and the field their level.
    ring: SourceControl,
    lfe: Lfe,
    field: Option<SoundField>,
    has_started: bool,
}

impl Surround {
    /// As [`Scene::new`].
    pub fn new(
        sample_rate: f64,
        head: Head,
        settings: &SurroundSettings,
        capacity: Capacity,
        mode: Mode,
    ) -> Result<Self, Error> {
        let settings = capacity.admit(settings, &SurroundSettings::default());
        let sources =
            Vec::from_iter(sources(&settings).take(capacity.channels.min(MOST_LOUDSPEAKERS)));
        let (shared, orders) = (SceneSettings::from(&settings.common), &capacity.ambisonic_orders);
        let scene =
            Scene::with_decoders(sample_rate, head, &shared, &sources, orders.clone(), mode)?;
        let (timing, highest) =
            (&scene.clock().timing, orders.as_ref().map(|orders| *orders.end()));
        let channels = capacity.channels.max(highest.map_or(0, harmonics::count));
        Ok(Self {
            inputs: Inputs::new(timing, channels, settings.common.bypass),
            ring: SourceControl::new(SourceSettings::from(&settings.common)),
            lfe: Lfe::new(timing, &settings),
            field: highest.map(|order| SoundField::new(timing, order, &settings)),
            scene,
            settings,
            capacity,
            has_started: false,
        })
    }

    /// The samples by which a sound from straight ahead comes out late with the present settings.
    /// Ambisonics takes a third of a millisecond longer than loudspeakers and the bypass do.
    pub fn latency(&self) -> usize {
        match self.settings.layout.highest_order() {
            Some(_) if !self.settings.common.bypass => {
                field_decoder::latency(self.scene.clock().timing.sample_rate)
            }
            _ => self.scene.latency(),
        }
    }

    /// As [`Scene::tail`].
    pub fn tail(&self) -> usize {
        let sample_rate = self.scene.clock().timing.sample_rate;
        self.scene.tail_with(self.settings.common.doppler) + lfe_tail(sample_rate)
    }

    /// As [`Scene::remote`].
    pub fn remote(&self) -> Remote {
        self.scene.remote()
    }

    /// As [`Scene::set`]. A change of layout fades, and the loudspeakers glide to their new places.
    pub fn set(&mut self, settings: &SurroundSettings) {
        let (last, settings) = (self.settings, self.capacity.admit(settings, &self.settings));
        self.settings = settings;
        self.scene.set(&SceneSettings::from(&settings.common));
        let unturned = Settings { orientation: last.common.orientation, ..settings.common };
        if (SurroundSettings { common: unturned, ..settings }) == last {
            return;
        }
        for (index, source) in sources(&settings).enumerate() {
            self.scene.set_source(index, &source);
        }
        let phase = self.scene.clock().phase();
        self.inputs.bypass.set(settings.common.bypass.into(), phase);
        self.ring.set(&SourceSettings::from(&settings.common), phase);
        self.lfe.set(&settings, phase);
        self.field.iter_mut().for_each(|field| field.set(&settings, phase));
    }

    /// Changes the mode from the next frame on.
    pub fn set_mode(&mut self, mode: Mode) {
        self.scene.set_mode(mode);
    }

    /// As [`Scene::set_corrected`].
    pub fn set_corrected(&mut self, is_corrected: bool) {
        self.scene.set_corrected(is_corrected);
    }

    /// As [`Scene::reset`].
    pub fn reset(&mut self) {
        self.scene.reset();
        self.inputs.reset();
        self.has_started = false;
    }

    /// Replaces some `samples` of the `channels`, of which there are at least two. The ears' signals go
    /// to the first two, and the others fall silent. The bypass passes all of them on.
    pub fn process(&mut self, channels: &mut [impl AsMut<[f32]>], samples: Range<usize>) {
        let mut done = samples.start;
        while done < samples.end {
            let piece = self.start_piece(samples.end - done);
            let block = done..done + piece.len();
            for index in 0..self.inputs.count() {
                let input = channels.get_mut(index).map(|channel| &channel.as_mut()[block.clone()]);
                self.inputs.write(index, piece.clone(), input.unwrap_or_default());
            }
            let [left, right, others @ ..] = channels else { return };
            let ears = Ears::new(left, right).map(|ear| &mut ear.as_mut()[block.clone()]);
            self.render_piece(piece.clone(), ears, None);
            others.iter_mut().for_each(|channel| channel.as_mut()[block.clone()].fill(0.0));
            for (index, channel) in channels.iter_mut().enumerate() {
                let output = &mut channel.as_mut()[block.clone()];
                self.inputs.mix_bypass(self.scene.clock(), index, piece.clone(), output);
            }
            done = block.end;
        }
    }

    /// As [`Scene::submix`].
    pub fn submix(&mut self, inputs: &[&[f32]], mut ears: Ears<&mut [f32]>, to_reverb: &mut [f32]) {
        let mut done = 0;
        while done < to_reverb.len() {
            let piece = self.start_piece(to_reverb.len() - done);
            let block = done..done + piece.len();
            for index in 0..self.inputs.count() {
                let input = inputs.get(index).and_then(|input| input.get(done..));
                self.inputs.write(index, piece.clone(), input.unwrap_or_default());
            }
            let ears = ears.as_mut().map(|ear| &mut ear[block.clone()]);
            self.render_piece(piece, ears, Some(&mut to_reverb[block.clone()]));
            done = block.end;
        }
    }

    /// As [`Scene::wait`].
    pub fn wait(&mut self) {
        self.scene.wait();
    }

    /// Whether all sound has died away.
    pub fn is_silent(&self) -> bool {
        self.scene.is_silent() && self.inputs.is_silent(self.scene.clock())
    }

    /// The prepared head that is heard.
    pub fn grid(&self) -> Grid {
        self.scene.grid()
    }

    /// Starts a frame if one is due, and says where in it up to `wanted` samples lie.
    fn start_piece(&mut self, wanted: usize) -> Range<usize> {
        let piece = self.scene.next_piece(wanted);
        if piece.start > 0 {
            return piece;
        }
        let (Self { scene, inputs, ring, lfe, field, has_started, .. }, mut frames) = (self, 1);
        if !std::mem::replace(has_started, true) {
            // Every spline gets all its knots from the settings as they are.
            (*ring, frames) = (SourceControl::new(*ring.settings()), KNOTS);
            inputs.reset();
            lfe.reset();
            field.iter_mut().for_each(SoundField::reset);
        }
        let (context, _) = scene.frame();
        for _ in 0..frames {
            let parameters = ring.advance(context.scene);
            let level = boost_limit::limited_law(&parameters.distance);
            inputs.advance(&context.clock.timing);
            lfe.advance(&context, &parameters, level);
            field.iter_mut().for_each(|field| field.advance(&context, level));
        }
        piece
    }

    fn render_piece(
        &mut self,
        piece: Range<usize>,
        ears: Ears<&mut [f32]>,
        to_reverb: Option<&mut [f32]>,
    ) {
        let Self { scene, inputs, lfe, field, .. } = self;
        let (context, buses) = scene.frame();
        lfe.render(&context, piece.clone(), inputs, buses);
        field.iter_mut().for_each(|field| field.render(&context, piece.clone(), inputs, buses));
        let inputs = &|index: usize| &inputs.frame(index)[piece.start..];
        let part = match to_reverb {
            Some(to_reverb) => Part::Submix { inputs, to_reverb },
            None => Part::Whole { inputs },
        };
        scene.render_part(piece.len(), part, ears);
    }
}

/// The samples by which the LFE channel's filter makes the tail longer.
fn lfe_tail(sample_rate: f64) -> usize {
    (lfe::RINGING_SECONDS * sample_rate) as usize
}

impl Remote {
    /// What [`Surround::tail`] will be with `settings` and the headphones that were last set.
    #[doc(hidden)]
    pub fn surround_tail(&self, settings: &Settings) -> usize {
        self.tail(settings) + lfe_tail(self.sample_rate())
    }
}
