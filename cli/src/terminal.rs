//! Messages, progress and interruption.

use anyhow::{Result, ensure};
use indicatif::ProgressStyle;
use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

/// Lets work end tidily on Ctrl-C, and keeps panics in parsers for a one-line message.
pub fn install_handlers() {
    // Without the handler Ctrl-C still stops the program. A second one does not wait.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Relaxed) {
            std::process::exit(1);
        }
    });
    std::panic::set_hook(Box::new(|panic| {
        *LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner) =
            panic.to_string().replace('\n', " ");
    }));
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Relaxed)
}

pub fn last_panic() -> String {
    LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

/// Writes one line to standard error. A closed pipe is no reason to stop.
pub fn say(message: &str) {
    let _ = writeln!(std::io::stderr(), "tragus: {message}");
}

/// Writes a result to standard output. A reader that has had enough is no failure.
pub fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", text.trim_end()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

pub fn warn(message: &str) {
    say(&format!("warning: {message}"));
}

/// Shows how far long work has come: as a bar on a terminal, and as a line now and then in a log.
pub struct ProgressBar {
    task: String,
    total: Option<u64>,
    bar: Option<indicatif::ProgressBar>,
    next_report: Instant,
}

impl ProgressBar {
    pub fn new(task: &str, total: Option<u64>) -> Self {
        let next_report = Instant::now() + Duration::from_millis(500);
        Self { task: task.into(), total, bar: None, next_report }
    }

    /// Notes that `done` of the total is done. Fails if the user has interrupted.
    pub fn set(&mut self, done: u64) -> Result<()> {
        ensure!(!is_interrupted(), "interrupted");
        if let Some(bar) = &self.bar {
            bar.set_position(done);
        } else if Instant::now() >= self.next_report {
            self.next_report += Duration::from_secs(10);
            match self.total {
                _ if std::io::stderr().is_terminal() => self.bar = Some(self.start_bar()),
                Some(total) => {
                    say(&format!("{}: {} %", self.task, (100 * done / total.max(1)).min(100)))
                }
                None => say(&format!("{}: still working", self.task)),
            }
        }
        Ok(())
    }

    fn start_bar(&self) -> indicatif::ProgressBar {
        let (bar, template) = match self.total {
            Some(total) => {
                (indicatif::ProgressBar::new(total), "{msg} {wide_bar} {percent:>3} %, {eta} left")
            }
            None => (indicatif::ProgressBar::no_length(), "{msg} {spinner} {elapsed}"),
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        bar.with_style(style).with_message(self.task.clone())
    }
}

impl Drop for ProgressBar {
    fn drop(&mut self) {
        self.bar.iter().for_each(indicatif::ProgressBar::finish_and_clear);
    }
}
