//! A screen and a sound server of the tests' own.

use crate::{Folder, succeeded};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

/// A program that is ended when this is dropped.
pub struct Running(pub Child);

impl Running {
    /// Starts it.
    pub fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}")))
    }

    /// Asks it to end, and kills it if it has not after half a minute.
    pub fn end(&mut self) -> ExitStatus {
        if let Ok(None) = self.0.try_wait() {
            let _ = Command::new("kill").arg(self.0.id().to_string()).status();
        }
        for _ in 0..1500 {
            if !matches!(self.0.try_wait(), Ok(None)) {
                break;
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        let _ = self.0.kill();
        self.0.wait().expect("it was started")
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.end();
    }
}

/// Tries `attempt` until it gives something, for a minute at most.
#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let mut tries =
        (0..500).inspect(|&count| std::thread::sleep(Duration::from_micros(500 * count)));
    tries.find_map(|_| attempt()).expect("it happens in time")
}

/// Starts Xvfb, and returns it with the name of its display.
pub fn screen() -> (Running, String) {
    let arguments = "-displayfd 1 -screen 0 1400x900x24 -nolisten tcp -noreset".split(' ');
    let mut server = Running::start(
        Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).stderr(Stdio::null()),
    );
    let number = BufReader::new(server.0.stdout.as_mut().expect("it is piped")).lines().next();
    (server, format!(":{}", number.and_then(Result::ok).expect("Xvfb names its display")))
}

/// Moves the mouse or presses keys on `display`, by the `commands` of xdotool.
pub fn xdotool(display: &str, commands: &str) {
    let mut command = Command::new("timeout");
    succeeded(
        command
            .args(["60", "xdotool"])
            .env("DISPLAY", display)
            .args(commands.split_whitespace())
            .output()
            .expect("xdotool is installed"),
    );
}

/// JACK on its dummy driver, under a name of the tests' own.
pub struct Jack(pub String);

impl Jack {
    /// Starts it at `rate` hertz, with blocks of 1024 samples.
    pub fn start(&self, folder: &Folder, rate: u32) -> Running {
        let arguments = format!("-r -S -t 10000 -n {} -d dummy -r {rate} -p 1024", self.0);
        let server = Running::start(
            self.command(folder, "jackd")
                .args(arguments.split(' '))
                .stdout(Stdio::null())
                .stderr(Stdio::null()),
        );
        eventually(|| self.ports(folder, "system:").pop());
        server
    }

    /// A command that finds this server.
    pub fn command(&self, folder: &Folder, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = folder.command(program);
        command.env("JACK_DEFAULT_SERVER", &self.0);
        command.env("JACK_NO_START_SERVER", "1").env("JACK_NO_AUDIO_RESERVATION", "1");
        command
    }

    /// The ports that have `part` in their names.
    pub fn ports(&self, folder: &Folder, part: &str) -> Vec<String> {
        let listed = self
            .command(folder, "timeout")
            .args(["20", "jack_lsp"])
            .output()
            .expect("JACK is installed")
            .stdout;
        let listed = String::from_utf8_lossy(&listed);
        listed.lines().filter(|port| port.contains(part)).map(String::from).collect()
    }
}
