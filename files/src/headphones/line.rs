//! A line of a headphone file, as messages quote it.

use std::fmt;

/// A line without its comment.
#[derive(Clone, Copy)]
pub struct ConfigLine<'a> {
    /// Counted from 1.
    pub number: usize,
    pub text: &'a str,
}

impl fmt::Display for ConfigLine<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "line {} (\"{:.70}\")", self.number, self.text)
    }
}
