//! Numbers with units, as people type them.

/// What a number measures. Values are in seconds, degrees, metres, decibels or hertz.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// In seconds.
    Time,
    /// In degrees.
    Angle,
    /// In metres.
    Length,
    /// In decibels.
    Level,
    /// In hertz.
    Frequency,
    /// As a fraction of 1.
    Fraction,
}

impl Quantity {
    /// What one `unit` is worth, if it measures this quantity.
    pub fn unit(self, unit: &str) -> Option<f64> {
        let unit = unit.trim().trim_end_matches('.').to_lowercase();
        let singular = unit.strip_suffix('s').filter(|rest| rest.len() > 2).unwrap_or(&unit);
        Some(match (self, singular) {
            (Self::Time, "s" | "sec" | "second") => 1.0,
            (Self::Time, "ms" | "msec" | "millisecond") => 1e-3,
            (Self::Time, "min" | "minute") => 60.0,
            (Self::Angle, "°" | "º" | "˚" | "deg" | "degree") => 1.0,
            (Self::Angle, "rad" | "radian") => 1_f64.to_degrees(),
            (Self::Length, "m" | "metre" | "meter") => 1.0,
            (Self::Length, "cm" | "centimetre" | "centimeter") => 1e-2,
            (Self::Length, "mm" | "millimetre" | "millimeter") => 1e-3,
            (Self::Length, "ft" | "foot" | "feet") => 0.3048,
            (Self::Length, "in" | "inch" | "inche") => 0.0254,
            (Self::Level, "db") | (Self::Frequency, "hz") => 1.0,
            (Self::Frequency, "khz" | "k") => 1e3,
            (Self::Fraction, "%") => 1e-2,
            _ => return None,
        })
    }

    /// Parses a number that may have a unit after it. Without one it is worth `default_unit`.
    pub fn parse(self, text: &str, default_unit: f64) -> Option<f64> {
        let (digits, unit) = split_unit(text);
        let unit = if unit.is_empty() { default_unit } else { self.unit(unit)? };
        // Dividing by 100 rounds as typing the same length in metres would. Multiplying by 0.01 does not.
        let value = if [1e-2, 1e-3].contains(&unit) {
            number(digits)? / unit.recip()
        } else {
            number(digits)? * unit
        };
        value.is_finite().then_some(value)
    }
}

/// Splits text into its number and what follows it.
pub fn split_unit(text: &str) -> (&str, &str) {
    let end = text.rfind(|c: char| c.is_ascii_digit()).map_or(0, |last| last + 1);
    (text[..end].trim(), text[end..].trim_start_matches('.').trim())
}

/// Parses a finite number with a decimal point or comma, and any kind of minus sign.
pub fn number(text: &str) -> Option<f64> {
    let plain = text.trim().replace(['−', '–'], "-").replace(',', ".");
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Parses `minutes:seconds` or `hours:minutes:seconds`.
pub fn clock_time(text: &str) -> Option<f64> {
    let parts: Vec<f64> = text.split(':').map(number).collect::<Option<_>>()?;
    let is_clock = (2..=3).contains(&parts.len())
        && !text.contains('-')
        && parts[1..].iter().all(|part| (0.0..60.0).contains(part));
    is_clock.then(|| parts.iter().fold(0.0, |seconds, part| seconds * 60.0 + part))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_and_local_spellings_are_understood() {
        for text in ["0.35", " 0,35 m", "35cm", "350 MM", "3.5e-1", "+.35 metres"] {
            assert_eq!(Quantity::Length.parse(text, 1.0), Some(0.35), "{text}");
        }
        assert_eq!(Quantity::Angle.parse("−30°", 1.0), Some(-30.0));
        assert_eq!(Quantity::Time.parse("250", 1e-3), Some(0.25));
    }

    #[test]
    fn what_is_no_number_is_refused() {
        for text in ["", "m", "NaN", "inf", "1e999", "1,000.5", "3 kg", "1 2", "90°"] {
            assert_eq!(Quantity::Length.parse(text, 1.0), None, "{text}");
        }
    }
}
