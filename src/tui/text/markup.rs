//! The little Markdown that a message can have: code, bold, italic and links.
//!
//! A message is read a line at a time. Between two fences every line is code. In any other line a
//! Markdown parser finds the spans, their delimiters are cut out, and what they enclosed gets a
//! style. Only delimiters that stand clear of words and links count, so `2*3*4` and `__init__` stay
//! as they were written. Lists, headings and escapes mean nothing.
//!
//! Styles are kept as byte ranges of the line that is shown. That line is wrapped as plain text,
//! and each piece is then cut into spans wherever a style begins or ends.

use std::ops::Range;

use linkify::{LinkFinder, LinkKind};
use pulldown_cmark::{Event, Parser, Tag};
use ratatui::style::Style;
use ratatui::text::Span;

use super::wrap;
use crate::sanitize;
use crate::tui::theme;

const FENCE: &str = "```";
/// It is put before a line, to keep the parser from seeing a list, a heading or a block of code.
const PADDING: &str = ". ";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkupMode {
    /// Delimiters become styles.
    Rendered,
    /// The text is shown just as it was written.
    Raw,
}

/// A line of a message as it is shown, before it is wrapped.
struct StyledLine {
    text: String,
    styles: Vec<StyledRange>,
}

struct StyledRange {
    range: Range<usize>,
    style: Style,
}

/// A part of a line as it was written, from its opening delimiter to its closing one.
struct DelimitedRange {
    range: Range<usize>,
    delimiter_len: usize,
    style: Style,
}

/// Wraps `text` as [`wrap::hanging_lines`] does, and styles it on top of `base`.
pub fn lines(
    text: &str,
    base: Style,
    mode: MarkupMode,
    first_width: usize,
    rest_width: usize,
) -> Vec<Vec<Span<'static>>> {
    let mut lines = Vec::new();
    for mut line in styled_lines(text, mode) {
        for range in link_ranges(&line.text) {
            line.styles.push(StyledRange { range, style: theme::LINK });
        }
        let width = if lines.is_empty() { first_width } else { rest_width };
        for piece in wrap::line_ranges(&line.text, width, rest_width) {
            lines.push(line.spans(piece, base));
        }
    }
    lines
}

/// The links in `text`, as it is shown.
pub fn links(text: &str) -> Vec<String> {
    let mut links = Vec::new();
    for line in styled_lines(text, MarkupMode::Rendered) {
        for range in link_ranges(&line.text) {
            links.push(line.text[range].to_owned());
        }
    }
    links
}

fn styled_lines(text: &str, mode: MarkupMode) -> impl Iterator<Item = StyledLine> {
    let mut is_in_code_block = false;
    sanitize::lines(text).map(move |line| {
        if mode == MarkupMode::Raw {
            StyledLine::uniform(line, theme::PLAIN)
        } else if is_fence(&line) {
            is_in_code_block = !is_in_code_block;
            StyledLine::uniform(line, theme::FAINT)
        } else if is_in_code_block {
            StyledLine::uniform(line, theme::CODE)
        } else {
            StyledLine::parse(&line)
        }
    })
}

fn is_fence(line: &str) -> bool {
    line.trim_start().strip_prefix(FENCE).is_some_and(|rest| !rest.contains('`'))
}

impl StyledLine {
    fn uniform(text: String, style: Style) -> Self {
        Self { styles: vec![StyledRange { range: 0..text.len(), style }], text }
    }

    /// Cuts the delimiters out of `line`, and styles what they enclosed.
    fn parse(line: &str) -> Self {
        let delimited = delimited_ranges(line);
        let mut delimiters = Vec::new();
        for DelimitedRange { range, delimiter_len, .. } in &delimited {
            delimiters.push(range.start..range.start + delimiter_len);
            delimiters.push(range.end - delimiter_len..range.end);
        }
        delimiters.sort_by_key(|delimiter| delimiter.start);

        let mut text = String::new();
        let mut copied_to = 0;
        // Item `n` is how many bytes the first `n` delimiters have.
        let mut removed_bytes = vec![0];
        for delimiter in &delimiters {
            text += &line[copied_to..delimiter.start];
            copied_to = delimiter.end;
            removed_bytes.push(copied_to - text.len());
        }
        text += &line[copied_to..];

        let index_in_text = |index: usize| {
            index - removed_bytes[delimiters.partition_point(|delimiter| delimiter.end <= index)]
        };
        let styles = delimited.into_iter().map(|DelimitedRange { range, style, .. }| StyledRange {
            range: index_in_text(range.start)..index_in_text(range.end),
            style,
        });
        Self { text, styles: styles.collect() }
    }

    /// The bytes `piece` of the line, cut wherever a style begins or ends.
    fn spans(&self, piece: Range<usize>, base: Style) -> Vec<Span<'static>> {
        let overlapping: Vec<&StyledRange> = self
            .styles
            .iter()
            .filter(|styled| styled.range.start < piece.end && piece.start < styled.range.end)
            .collect();
        let mut cuts: Vec<usize> = overlapping
            .iter()
            .flat_map(|styled| [styled.range.start, styled.range.end])
            .filter(|cut| piece.contains(cut))
            .collect();
        cuts.extend([piece.start, piece.end]);
        cuts.sort_unstable();
        cuts.dedup();

        let style_at = |index: usize| {
            let covering = overlapping.iter().filter(|styled| styled.range.contains(&index));
            covering.fold(base, |style, styled| style.patch(styled.style))
        };
        cuts.windows(2)
            .map(|cut| Span::styled(self.text[cut[0]..cut[1]].to_owned(), style_at(cut[0])))
            .collect()
    }
}

fn delimited_ranges(line: &str) -> Vec<DelimitedRange> {
    let mut delimited = Vec::new();
    if !line.contains(['*', '_', '`']) {
        return delimited;
    }
    let links = link_ranges(line);
    let padded = format!("{PADDING}{line}");
    for (event, padded_range) in Parser::new(&padded).into_offset_iter() {
        let Some(start) = padded_range.start.checked_sub(PADDING.len()) else { continue };
        let range = start..padded_range.end - PADDING.len();
        let source = &line[range.clone()];
        let (delimiter_len, style) = match event {
            Event::Code(_) => (source.len() - source.trim_start_matches('`').len(), theme::CODE),
            Event::Start(Tag::Strong) if source.starts_with('*') => (2, theme::STRONG),
            Event::Start(Tag::Emphasis) => (1, theme::PLAIN.italic()),
            _ => continue,
        };
        if style == theme::CODE || stands_clear(line, &range, &links) {
            delimited.push(DelimitedRange { range, delimiter_len, style });
        }
    }
    delimited
}

/// Whether `range` of `line` is neither part of a word nor begins in a link.
fn stands_clear(line: &str, range: &Range<usize>, links: &[Range<usize>]) -> bool {
    let is_in_word = line[..range.start].ends_with(char::is_alphanumeric)
        || line[range.end..].starts_with(char::is_alphanumeric);
    !is_in_word && !links.iter().any(|link| link.contains(&range.start))
}

fn link_ranges(text: &str) -> Vec<Range<usize>> {
    if !text.contains("://") {
        return Vec::new();
    }
    LinkFinder::new()
        .kinds(&[LinkKind::Url])
        .links(text)
        .map(|link| link.start()..link.end())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text of `span`, in brackets after a letter if it has a style.
    fn describe(span: &Span<'_>) -> String {
        let letters = [
            (theme::STRONG, 'b'),
            (theme::PLAIN.italic(), 'i'),
            (theme::CODE, 'c'),
            (theme::LINK, 'l'),
            (theme::FAINT, 'f'),
        ];
        match letters.iter().find(|(style, _)| *style == span.style) {
            Some((_, letter)) => format!("{letter}[{span}]"),
            None => span.to_string(),
        }
    }

    fn shown(text: &str) -> String {
        let lines = lines(text, theme::PLAIN, MarkupMode::Rendered, 30, 30);
        let described: Vec<String> =
            lines.iter().map(|spans| spans.iter().map(describe).collect()).collect();
        described.join("\n")
    }

    #[test]
    fn delimiters_become_styles() {
        assert_eq!(shown("- **bold** *it* _al_ `a*b*c`"), "- b[bold] i[it] i[al] c[a*b*c]");
        assert_eq!(shown("```sh\n  *x*\n```\n*y*"), "f[```sh]\nc[  *x*]\nf[```]\ni[y]");
        assert_eq!(
            shown("see http://a.example/_b_/0123456789abcdef."),
            "see l[http://a.example/_b_/01234]\nl[56789abcdef]."
        );
    }

    #[test]
    fn what_only_looks_like_a_delimiter_stays() {
        for text in
            ["2*3*4", "__init__", "snake_case_name", "a * b * c", "`open", "# x \\* <b> &amp;"]
        {
            assert_eq!(shown(text), text);
        }
    }
}
