//! What every renderer in the benchmark offers, and Tragus as one of them.

use anyhow::Result;
use tragus_dsp::{
    Choice, Direction, Engine, Head, Mode, Position, Renderer, Scene, SceneSettings, Settings,
    SourceSettings,
};

pub const SAMPLE_RATE: f64 = 48_000.0;

/// A renderer of one mono source.
pub trait Contender {
    /// Tells it all of the input that the next blocks will bring.
    fn cue(&mut self, _input: &[f32]) {}

    /// Renders one block with the source at `position`.
    fn render(&mut self, position: Position, input: &[f32], left: &mut [f32], right: &mut [f32]);

    /// The samples of delay that it adds to the head's own responses.
    fn latency(&self) -> usize;
}

/// A contender and its name in a table.
pub struct Entry {
    pub name: String,
    pub contender: Box<dyn Contender>,
}

impl Entry {
    pub fn new(name: impl Into<String>, contender: impl Contender + 'static) -> Self {
        Self { name: name.into(), contender: Box::new(contender) }
    }

    /// Tragus with each of its engines, the default first.
    pub fn engines() -> Result<Vec<Self>> {
        let entry = |&engine: &Engine| {
            Ok(Self::new(format!("Tragus, {}", engine.id()), Tragus::new(engine, 0.0)?))
        };
        Engine::ALL.iter().map(entry).collect()
    }
}

/// Where the source `index` of a crowd is while the first is at `leader`: each has its own path.
pub fn place_of(index: usize, leader: Position) -> Position {
    let (turn, lift) = (137.5 * index as f64, ((37 * index + 40) % 101) as f64 - 40.0);
    Position::new(leader.azimuth + turn, leader.elevation + lift, leader.distance)
}

/// Many instances, which take turns at each block as a host's tracks do.
pub struct Crowd<C>(pub Vec<C>);

impl<C: Contender> Contender for Crowd<C> {
    fn render(&mut self, position: Position, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        for (index, member) in self.0.iter_mut().enumerate() {
            member.render(place_of(index, position), input, left, right);
        }
    }

    fn latency(&self) -> usize {
        self.0[0].latency()
    }
}

pub struct Tragus {
    renderer: Renderer,
    settings: Settings,
}

impl Tragus {
    pub fn new(engine: Engine, room: f64) -> Result<Self> {
        let mut settings = Settings::default();
        (settings.engine, settings.room) = (engine, room);
        Ok(Self {
            renderer: Renderer::new(SAMPLE_RATE, Head::Kemar, &settings, Mode::Live)?,
            settings,
        })
    }
}

impl Contender for Tragus {
    fn render(&mut self, position: Position, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        self.settings.position = position;
        self.renderer.set(&self.settings);
        left.copy_from_slice(input);
        right.copy_from_slice(input);
        self.renderer.process(left, right);
    }

    fn latency(&self) -> usize {
        self.renderer.latency()
    }
}

/// Many sources in one scene, each on a path of its own.
pub struct TragusScene {
    scene: Scene,
    sources: usize,
    /// Where a source is while the first is at some position.
    place: fn(usize, Position) -> Position,
}

impl TragusScene {
    pub fn new(sources: usize, room: f64, place: fn(usize, Position) -> Position) -> Result<Self> {
        let (mut settings, all) =
            (SceneSettings::default(), vec![SourceSettings::default(); sources]);
        settings.room = room;
        Ok(Self {
            scene: Scene::new(SAMPLE_RATE, Head::Kemar, &settings, &all, Mode::Live)?,
            sources,
            place,
        })
    }
}

impl Contender for TragusScene {
    fn render(&mut self, position: Position, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        for index in 0..self.sources {
            self.scene.set_source(index, &SourceSettings::at((self.place)(index, position)));
        }
        self.scene.process(&[input; Scene::MAX_SOURCES][..self.sources], left, right);
    }

    fn latency(&self) -> usize {
        self.scene.latency()
    }
}

/// The instruction set that Tragus picks on this processor.
pub fn simd_name() -> String {
    format!("{:?}", fearless_simd::Level::new()).split('(').next().unwrap_or_default().into()
}

/// `direction` as a point at the distance of KEMAR's loudspeakers.
pub fn cartesian(direction: Direction) -> [f32; 3] {
    direction.to_cartesian().map(|x| 1.4 * x as f32)
}
