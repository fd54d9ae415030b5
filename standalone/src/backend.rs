//! What the program needs of a sound system.

use crate::Player;
use anyhow::Result;

/// One sample of both channels.
pub type Frame = [f32; 2];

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
    fn listen(&mut self, sink: Option<rtrb::Producer<Frame>>) -> Result<()>;
    /// Why it has stopped, if it has.
    fn failure(&mut self) -> Option<String>;
}
