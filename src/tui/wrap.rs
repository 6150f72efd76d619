//! Fitting text to columns, never inside a grapheme. What comes out is inert.

use std::ops::Range;

use ratatui::text::Span;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::sanitize;

/// Whether each byte is a grapheme of one column, which is many times quicker to lay out.
fn is_plain(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' '..=b'~'))
}

/// The columns that `text` takes when it is drawn, which happens a grapheme at a time.
pub fn columns(text: &str) -> usize {
    if is_plain(text) { text.len() } else { text.graphemes(true).map(UnicodeWidthStr::width).sum() }
}

pub fn span_columns(spans: &[Span<'_>]) -> usize {
    spans.iter().map(|span| columns(&span.content)).sum()
}

/// The longest start of `text` that fits in `width` columns.
fn start(text: &str, width: usize) -> &str {
    // One byte more, since an accent may follow the last letter.
    if text.get(..text.len().min(width.saturating_add(1))).is_some_and(is_plain) {
        return &text[..text.len().min(width)];
    }
    let mut used = 0;
    let mut graphemes = text.grapheme_indices(true);
    let overflow = graphemes.find(|(_, grapheme)| {
        used += grapheme.width();
        used > width
    });
    &text[..overflow.map_or(text.len(), |(index, _)| index)]
}

/// `text` on one line of at most `width` columns, with an ellipsis if it had to be cut.
pub fn clip(text: &str, width: usize) -> String {
    let text = sanitize::line(text);
    match width {
        _ if start(&text, width).len() == text.len() => text,
        0 => String::new(),
        _ => format!("{}…", start(&text, width - 1)),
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

/// Breaks `text` into lines, at spaces where it can: the first of `first` columns, the others of
/// `rest`. The first is left empty if that keeps a word whole.
pub fn hanging(text: &str, first: usize, rest: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in sanitize::lines(text) {
        let pieces = pieces(&paragraph, if lines.is_empty() { first } else { rest }, rest);
        lines.extend(pieces.into_iter().map(|piece| paragraph[piece].to_owned()));
    }
    lines
}

/// Where [`hanging`] breaks one line that is inert already.
pub fn pieces(text: &str, first: usize, rest: usize) -> Vec<Range<usize>> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    while pieces.is_empty() || start < text.len() {
        let (line, after) =
            break_line(&text[start..], if pieces.is_empty() { first } else { rest }, rest);
        pieces.push(start..start + line.len());
        start = text.len() - after.len();
    }
    pieces
}

pub fn lines(text: &str, width: usize) -> Vec<String> {
    hanging(text, width, width)
}

/// Splits off one line of `width` columns. The next line will have `next_width`.
fn break_line(text: &str, width: usize, next_width: usize) -> (&str, &str) {
    let fitting = start(text, width);
    if fitting.len() == text.len() {
        return (text, "");
    }
    let last_space = match text.get(..fitting.len() + 2).filter(|near| is_plain(near)) {
        Some(near) => near[..=fitting.len()].rfind(' '),
        None => {
            let reachable =
                text.grapheme_indices(true).take_while(|(index, _)| *index <= fitting.len());
            reachable.filter(|(_, grapheme)| *grapheme == " ").last().map(|(index, _)| index)
        }
    };
    let word_start = last_space.map_or(0, |index| index + 1);
    let ahead = start(&text[word_start..], next_width);
    let word_end = &text[word_start + ahead.len()..];
    let fits_next_line = ahead.contains(' ') || word_end.is_empty() || word_end.starts_with(' ');
    match last_space {
        Some(index) if fits_next_line || index == fitting.len() => {
            (&text[..index], &text[word_start..])
        }
        None if width < next_width && (fits_next_line || fitting.is_empty()) => ("", text),
        // A grapheme that is wider than the line still has to go somewhere.
        _ if fitting.is_empty() => text.split_at(text.graphemes(true).next().map_or(0, str::len)),
        _ => text.split_at(fitting.len()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_stay_whole_unless_they_are_longer_than_a_line() {
        assert_eq!(lines("one two three", 7), ["one two", "three"]);
        assert_eq!(lines("a 0123456789 b", 4), ["a 01", "2345", "6789", "b"]);
        assert_eq!(hanging("three four", 2, 6), ["", "three", "four"]);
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
    fn a_clipped_label_keeps_its_key() {
        assert_eq!(clip_label("builder~1a2b3c4d", 13), "bui…~1a2b3c4d");
    }
}
