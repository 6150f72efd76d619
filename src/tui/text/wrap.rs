//! Measuring, clipping and wrapping text.
//!
//! Widths are in columns of the terminal. Text is measured and cut a grapheme at a time, as it is
//! drawn, so an accent stays with its letter and an emoji stays whole. Printable ASCII, where each
//! byte is one column, takes a path that is many times quicker.
//!
//! A line is broken at the last space that fits, and that space is dropped. A word that would not
//! fit on the next line either is broken where the line ends. The first line may be narrower than
//! the others, as when a message begins beside its author's name.
//!
//! Every string that comes out has been sanitized, so none has a control character in it.

use std::iter;
use std::ops::Range;

use ratatui::text::Span;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::sanitize;

/// A person's label gets at least this many columns, which hold a `~key` and the start of the name.
const MIN_NAME_COLUMNS: usize = 13;

/// The columns that `text` takes when it is drawn.
pub fn columns(text: &str) -> usize {
    if is_printable_ascii(text) {
        return text.len();
    }
    graphemes(text).map(grapheme_columns).sum()
}

/// The graphemes of `text`. One that is a plain letter, as most are, needs no look at Unicode's tables.
pub fn graphemes(mut text: &str) -> impl Iterator<Item = &str> {
    iter::from_fn(move || {
        let length = match text.as_bytes() {
            [b' '..=b'~'] | [b' '..=b'~', ..=0x7f, ..] => 1,
            _ => text.graphemes(true).next()?.len(),
        };
        let (grapheme, rest) = text.split_at(length);
        text = rest;
        Some(grapheme)
    })
}

/// Most terminals add up the characters of a syllable, so it gets at least that many columns.
pub fn grapheme_columns(grapheme: &str) -> usize {
    if grapheme.len() == 1 {
        return 1;
    }
    let columns = grapheme.width();
    if grapheme.chars().nth(1).is_none() || !grapheme.starts_with(char::is_alphabetic) {
        return columns;
    }
    let char_columns = |c: char| if is_spacing_sign(c) { 1 } else { c.width().unwrap_or(0) };
    columns.max(grapheme.chars().map(char_columns).sum())
}

/// The vowel signs of Bengali, Odia, Tamil, Kannada, Malayalam, Sinhala, Balinese and Javanese that
/// stand beside their letter and take a cell, although `unicode-width` gives them none.
fn is_spacing_sign(c: char) -> bool {
    matches!(u32::from(c), 0x9BE | 0x9D7 | 0xB3E | 0xB57 | 0xBBE | 0xBD7)
        || matches!(u32::from(c), 0xCC0 | 0xCC2 | 0xCC7 | 0xCC8 | 0xCCA | 0xCCB | 0xCD5 | 0xCD6)
        || matches!(u32::from(c), 0xD3E | 0xD57 | 0xDCF | 0xDDF)
        || matches!(u32::from(c), 0x1B35 | 0x1B3B | 0x1B3D | 0x1B43 | 0x1B44 | 0xA9C0)
}

pub fn span_columns(spans: &[Span<'_>]) -> usize {
    spans.iter().map(|span| columns(&span.content)).sum()
}

/// `text` on one line of at most `width` columns, with an ellipsis if it had to be cut.
pub fn clip(text: &str, width: usize) -> String {
    let text = sanitize::line(text);
    if fitting_prefix(&text, width).len() == text.len() {
        text
    } else if width == 0 {
        String::new()
    } else {
        format!("{}…", fitting_prefix(&text, width - 1))
    }
}

/// Like [`clip`], but it spares the `~key` by which two of one name are told apart.
pub fn clip_label(label: &str, width: usize) -> String {
    match label.rfind('~').map(|tilde| label.split_at(tilde)) {
        Some((name, key)) if key.len() < width => {
            clip(name, width - key.len()) + &sanitize::line(key)
        }
        _ => clip(label, width),
    }
}

/// A person's label, clipped to its share of a line of `line_width` columns.
pub fn clip_name(label: &str, line_width: usize) -> String {
    clip_label(label, (line_width / 3).max(MIN_NAME_COLUMNS))
}

/// Breaks `text` into lines of `width` columns, at spaces where it can.
pub fn lines(text: &str, width: usize) -> Vec<String> {
    hanging_lines(text, width, width)
}

/// Like [`lines`], but the first has a width of its own. It stays empty if that keeps a word whole.
pub fn hanging_lines(text: &str, first_width: usize, rest_width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in sanitize::lines(text) {
        let width = if lines.is_empty() { first_width } else { rest_width };
        let ranges = line_ranges(&paragraph, width, rest_width);
        lines.extend(ranges.into_iter().map(|range| paragraph[range].to_owned()));
    }
    lines
}

/// The bytes of each line that [`hanging_lines`] makes of a `paragraph` that is sanitized already.
pub fn line_ranges(paragraph: &str, first_width: usize, rest_width: usize) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    let mut start = 0;
    while ranges.is_empty() || start < paragraph.len() {
        let width = if ranges.is_empty() { first_width } else { rest_width };
        let (line, rest) = split_line(&paragraph[start..], width, rest_width);
        ranges.push(start..start + line.len());
        start = paragraph.len() - rest.len();
    }
    ranges
}

/// Splits `text` into one line of `width` columns and the rest, whose lines have `next_width`.
fn split_line(text: &str, width: usize, next_width: usize) -> (&str, &str) {
    let fitting = fitting_line(text, width);
    if fitting.len() == text.len() {
        return (text, "");
    }
    let last_space = last_space_up_to(text, fitting.len());
    let from_last_word = &text[last_space.map_or(0, |space| space + 1)..];
    let word_fits_next_line = first_word_fits(from_last_word, next_width);
    match last_space {
        Some(space) if word_fits_next_line || space == fitting.len() => {
            (&text[..space], from_last_word)
        }
        None if width < next_width && (word_fits_next_line || fitting.is_empty()) => ("", text),
        // A grapheme that is wider than the line still has to go somewhere.
        _ if fitting.is_empty() => text.split_at(text.graphemes(true).next().map_or(0, str::len)),
        _ => text.split_at(fitting.len()),
    }
}

/// The index of the last space at or before byte `limit`. One that carries an accent is no space.
fn last_space_up_to(text: &str, limit: usize) -> Option<usize> {
    // The byte after the limit is looked at too, since it may begin an accent.
    if text.get(..limit + 2).is_some_and(is_printable_ascii) {
        return text[..=limit].rfind(' ');
    }
    let graphemes = text.grapheme_indices(true).take_while(|(index, _)| *index <= limit);
    graphemes.filter(|(_, grapheme)| *grapheme == " ").last().map(|(index, _)| index)
}

fn first_word_fits(text: &str, width: usize) -> bool {
    let (fitting, overflow) = text.split_at(fitting_line(text, width).len());
    fitting.contains(' ') || overflow.is_empty() || overflow.starts_with(' ')
}

/// Like [`fitting_prefix`], but with no accent in the last column. At the edge of the screen the
/// cursor cannot move on, and tmux would put the accent on the letter before.
fn fitting_line(text: &str, width: usize) -> &str {
    let fitting = fitting_prefix(text, width);
    if fitting.ends_with(|c: char| c.width() == Some(0)) {
        return fitting_prefix(text, width.saturating_sub(1));
    }
    fitting
}

/// The longest start of `text` that fits in `width` columns.
fn fitting_prefix(text: &str, width: usize) -> &str {
    // One byte more is looked at, since an accent may follow the last letter.
    if text.get(..text.len().min(width.saturating_add(1))).is_some_and(is_printable_ascii) {
        return &text[..text.len().min(width)];
    }
    let mut used = 0;
    for (index, grapheme) in text.grapheme_indices(true) {
        used += grapheme_columns(grapheme);
        if used > width {
            return &text[..index];
        }
    }
    text
}

fn is_printable_ascii(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' '..=b'~'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_way_finds_the_same_graphemes() {
        let text = "plain e\u{301}a\r\n1\u{fe0f}\u{20e3}x🇯🇵🇩🇪🇧y👩‍💻 \u{600}a हिन्दी z";
        assert!(graphemes(text).eq(text.graphemes(true)));
    }

    #[test]
    fn words_stay_whole_unless_they_are_longer_than_a_line() {
        assert_eq!(lines("one two three", 7), ["one two", "three"]);
        assert_eq!(lines("a 0123456789 b", 4), ["a 01", "2345", "6789", "b"]);
        assert_eq!(hanging_lines("three four", 2, 6), ["", "three", "four"]);
        assert_eq!(lines("  a\n\nb\x1b", 9), ["  a", "", "b␛"]);
    }

    #[test]
    fn wide_text_is_cut_between_graphemes_at_every_width() {
        let name = "界e\u{301}🇯🇵".repeat(10);
        let graphemes: Vec<&str> = name.graphemes(true).collect();
        for width in 1..=80 {
            let clipped = clip(&name, width);
            let kept: Vec<&str> = clipped.trim_end_matches('…').graphemes(true).collect();
            assert!(columns(&clipped) <= width && graphemes.starts_with(&kept), "{width}");

            let wrapped = lines(&name, width);
            assert!(wrapped.iter().all(|line| columns(line) <= width.max(2)), "{width}");
            assert!(wrapped.iter().flat_map(|line| line.graphemes(true)).eq(name.graphemes(true)));
        }
    }

    #[test]
    fn no_accent_stands_in_the_last_column() {
        assert_eq!(lines("abe\u{301}cd", 3), ["ab", "e\u{301}cd"]);
    }

    #[test]
    fn a_sign_that_stands_beside_its_letter_has_a_column() {
        assert_eq!(["कि", "বা", "கா", "ｶﾞ", "e\u{301}", "👍🏽"].map(columns), [2, 2, 2, 2, 1, 2]);
    }

    #[test]
    fn a_clipped_label_keeps_its_key() {
        assert_eq!(clip_label("builder~1a2b3c4d", 13), "bui…~1a2b3c4d");
    }
}
