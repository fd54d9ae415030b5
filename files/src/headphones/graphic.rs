//! `GraphicEQ` lines.

use super::words::{value, words};
use anyhow::{Result, ensure};

/// The hertz and decibels of each point in `text`, such as `20 -0.2; 21 -0.3`.
pub fn points(text: &str) -> Result<Vec<(f64, f64)>> {
    // As in Equalizer APO, a comma is a decimal mark only on a line without points.
    let text = if text.contains('.') { text.replace(',', " ") } else { text.to_owned() };
    let mut points = Vec::new();
    for point in text.split(';') {
        let mut numbers = words(point);
        numbers.retain(|word| !["hz", "db"].contains(word));
        let (pairs, rest) = numbers.as_chunks();
        ensure!(rest.is_empty(), "\"{:.30}\" is not a frequency and a level", point.trim());
        for [hz, level_db] in pairs {
            points.push((value(hz)?, value(level_db)?));
        }
    }
    Ok(points)
}
