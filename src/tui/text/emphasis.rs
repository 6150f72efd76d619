//! Which stars and underscores of a line are meant as emphasis.
//!
//! An opening mark begins a word, and the next mark of its kind has to end one. So the marks in
//! `2*3*4`, `a * b * c`, `/usr/*/bin/*`, `COUNT(*)` and `"*test*"` mean nothing, and `__init__` has no
//! mark at all. A single mark is also common in globs, so it counts only around plain words.

use std::ops::Range;

use ratatui::style::Style;

use crate::tui::theme;

const MARKS: [(&str, Style); 4] = [
    ("*", theme::PLAIN.italic()),
    ("_", theme::PLAIN.italic()),
    ("**", theme::STRONG),
    ("***", theme::STRONG.italic()),
];
/// Text that has one of these is more likely a path, a pattern or a formula than words.
const TECHNICAL: [char; 11] = ['/', '\\', '|', '=', '$', '<', '>', '[', ']', '{', '}'];

/// A part of a line, from its opening mark to the end of its closing one.
pub struct MarkedRange {
    pub range: Range<usize>,
    pub mark_len: usize,
    pub style: Style,
}

/// Finds the emphasis in `line`. The marks in its `code` do not count.
pub fn find(line: &str, code: &[Range<usize>]) -> Vec<MarkedRange> {
    let mut found = Vec::new();
    if !line.contains(['*', '_']) {
        return found;
    }
    let mut line = line.to_owned();
    for range in code {
        line.replace_range(range.clone(), &"x".repeat(range.len()));
    }

    let mut opened_at = [None; MARKS.len()];
    let mut end = 0;
    while let Some(offset) = line[end..].find(['*', '_']) {
        let start = end + offset;
        let symbol = char::from(line.as_bytes()[start]);
        let after = line[start..].trim_start_matches(symbol);
        end = line.len() - after.len();
        let Some(kind) = MARKS.iter().position(|(mark, _)| *mark == &line[start..end]) else {
            continue;
        };
        let mark_len = end - start;
        if let Some(opening) = opened_at[kind].take()
            && is_end_of_word(after)
            && can_be_emphasised(&line[opening + mark_len..start], mark_len)
        {
            found.push(MarkedRange { range: opening..end, mark_len, style: MARKS[kind].1 });
        } else if is_start_of_word(&line[..start]) {
            opened_at[kind] = Some(start);
        }
    }
    found
}

fn is_start_of_word(before: &str) -> bool {
    let before = before.strip_suffix('(').unwrap_or(before);
    before.chars().next_back().is_none_or(separates_words)
}

fn is_end_of_word(after: &str) -> bool {
    let after = after.trim_start_matches(['.', ',', ':', ';', '!', '?', ')']);
    after.chars().next().is_none_or(separates_words)
}

/// Punctuation outside ASCII has no meaning in commands or code, so it is as good as a space.
fn separates_words(c: char) -> bool {
    c == ' ' || !(c.is_ascii() || c.is_alphanumeric())
}

fn can_be_emphasised(text: &str, mark_len: usize) -> bool {
    if mark_len > 1 {
        return !text.starts_with([' ', '/', '.']) && !text.ends_with([' ', '/']);
    }
    // One word with a full stop is a glob, as in `*test.*`.
    let words = if text.contains(' ') { text.trim_end_matches('.') } else { text };
    let is_letter = |c: char| c.is_ascii_alphanumeric() || !c.is_ascii();
    words.starts_with(is_letter)
        && words.trim_end_matches(['!', '?']).ends_with(is_letter)
        && (words.contains("://") || !words.contains(TECHNICAL))
}
