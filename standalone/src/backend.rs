//! What the program needs of a sound system.

use crate::Player;
use anyhow::Result;

/// One sample of both channels.
pub type Frame = [f32; 2];

/// The most channels of live input.
pub const MOST_INPUTS: usize = 16;

/// Where a device's input goes.
pub struct InputSink {
    /// How many are wanted.
    pub channels: usize,
    /// Each frame's channels, one after another.
    pub samples: rtrb::Producer<f32>,
}

impl InputSink {
    /// Passes on one `frame` of a device, unless there is no room for it. A device with one channel
    /// gives it to both of a stereo input. Other channels that the device lacks are silent.
    pub fn push(&mut self, frame: impl Iterator<Item = f32> + Clone) {
        if let Ok(room) = self.samples.write_chunk_uninit(self.channels) {
            let filler = frame.clone().next().filter(|_| self.channels == 2).unwrap_or(0.0);
            room.fill_from_iter(frame.chain(std::iter::repeat(filler)));
        }
    }
}

/// A sound system. It is used from one thread, which may wait.
pub trait Backend: Send + 'static {
    /// The names of the devices that can play.
    fn devices(&self) -> Vec<String>;
    /// Opens the device that has `name` in its own, or the usual one.
    fn open(&self, name: Option<&str>) -> Result<Box<dyn Device>>;
}

/// A device that is open. Dropping it stops it.
pub trait Device {
    /// Its name among [`Backend::devices`].
    fn name(&self) -> &str;
    /// The rate at which it really runs, in hertz.
    fn sample_rate(&self) -> u32;
    /// Begins to play what `player` gives.
    fn start(&mut self, player: Player) -> Result<()>;
    /// Sends its input to `sink` from now on, or stops sending it.
    fn listen(&mut self, sink: Option<InputSink>) -> Result<()>;
    /// Why it has stopped, if it has.
    fn failure(&mut self) -> Option<String>;
}
