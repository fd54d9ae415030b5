//! Names in scripts that run from right to left.

use unicode_bidi::ParagraphBidiInfo;

/// `text` with its words in the order in which they stand from left to right. egui turns the letters of
/// a word round, but always lays the words out from the left.
pub fn in_visual_order(text: &str) -> String {
    let paragraph = ParagraphBidiInfo::new(text, None);
    if !paragraph.has_rtl() {
        return text.into();
    }
    let (levels, runs) = paragraph.visual_runs(0..text.len());
    let words = |run: std::ops::Range<usize>| match levels[run.start].is_rtl() {
        true => Vec::from_iter(text[run].rsplit(' ')).join(" "),
        false => text[run].into(),
    };
    runs.into_iter().map(words).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_word_of_a_hebrew_name_stands_on_the_right() {
        assert_eq!(in_visual_order("קול קרוב 2"), "2 קרוב קול");
        assert_eq!(in_visual_order("Ears: קול קרוב"), "Ears: קרוב קול");
        assert_eq!(in_visual_order("Lead voice 2"), "Lead voice 2");
    }
}
