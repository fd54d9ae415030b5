//! The words and numbers of a line.

use crate::quantity::number;
use anyhow::{Context, Result};

/// Splits lower-case text at spaces and punctuation, and wherever a word and a number touch.
pub fn words(mut text: &str) -> Vec<&str> {
    let is_gap = |c: char| c.is_whitespace() || ":=;,_'’".contains(c);
    let mut words = Vec::new();
    loop {
        text = text.trim_start_matches(is_gap);
        let Some(first) = text.chars().next() else { return words };
        let end = if first.is_alphabetic() {
            text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len())
        } else {
            number_len(text).max(first.len_utf8())
        };
        words.push(text[..end].trim_end_matches(','));
        text = &text[end..];
    }
}

/// The bytes at the start of `text` that could belong to a number.
fn number_len(text: &str) -> usize {
    let is_part = |&(at, c): &(usize, char)| match c {
        '0'..='9' | '.' | ',' => true,
        '+' | '-' | '−' | '–' => at == 0 || text[..at].ends_with('e'),
        'e' => text[at + 1..].starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c)),
        _ => false,
    };
    text.char_indices().find(|place| !is_part(place)).map_or(text.len(), |(at, _)| at)
}

/// The number that `word` is.
pub fn value(word: &str) -> Result<f64> {
    number(word).with_context(|| format!("\"{word:.30}\" is not a number"))
}
