//! The little Markdown that a message can have: code, bold, italic and links.
//!
//! Only marks that stand clear of words are taken away, so `2*3*4` and `__init__` stay as written.

use std::ops::Range;

use linkify::{LinkFinder, LinkKind};
use pulldown_cmark::{Event, Parser, Tag};
use ratatui::style::Style;
use ratatui::text::Span;

use super::{theme, wrap};
use crate::sanitize;

const FENCE: &str = "```";

/// A line of a message without its marks, and the styles of its parts.
#[derive(Default)]
struct Styled {
    text: String,
    styles: Vec<(Range<usize>, Style)>,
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

/// The links in `text`, as it is shown.
pub fn links(text: &str) -> Vec<String> {
    let shown = |line: Styled| {
        Vec::from_iter(link_ranges(&line.text).into_iter().map(|range| line.text[range].to_owned()))
    };
    styled_lines(text, false).flat_map(shown).collect()
}

/// Each marked stretch of `line`, with how long its mark is at either end.
fn marked(line: &str) -> Vec<(Range<usize>, usize, Style)> {
    if !line.contains(['*', '_', '`']) {
        return Vec::new();
    }
    // Something before it keeps the line from being a list, a heading or a block of code.
    let (padded, links) = (format!(". {line}"), link_ranges(line));
    let stretch = |(event, range): (Event<'_>, Range<usize>)| {
        let range = range.start.checked_sub(2)?..range.end - 2;
        let (inside, before, after) =
            (&line[range.clone()], &line[..range.start], &line[range.end..]);
        let (mark, style) = match event {
            Event::Code(_) => (inside.len() - inside.trim_start_matches('`').len(), theme::CODE),
            Event::Start(Tag::Strong) if inside.starts_with('*') => (2, theme::STRONG),
            Event::Start(Tag::Emphasis) => (1, theme::PLAIN.italic()),
            _ => return None,
        };
        let is_in_word =
            before.ends_with(char::is_alphanumeric) || after.starts_with(char::is_alphanumeric);
        let is_clear = style == theme::CODE
            || !is_in_word && !links.iter().any(|link| link.contains(&range.start));
        is_clear.then_some((range, mark, style))
    };
    Parser::new(&padded).into_offset_iter().filter_map(stretch).collect()
}

fn inline(line: &str) -> Styled {
    let marked = marked(line);
    let mut marks: Vec<Range<usize>> = marked
        .iter()
        .flat_map(|(range, mark, _)| [range.start..range.start + mark, range.end - mark..range.end])
        .collect();
    marks.sort_by_key(|mark| mark.start);
    // Where each mark ends in the line, and how many bytes are gone up to there.
    let (mut text, mut gone) = (String::new(), vec![(0, 0)]);
    for mark in marks {
        let (end, bytes) = gone[gone.len() - 1];
        text += &line[end..mark.start];
        gone.push((mark.end, bytes + mark.len()));
    }
    text += &line[gone[gone.len() - 1].0..];
    let shifted = |index: usize| index - gone[gone.partition_point(|(end, _)| *end <= index) - 1].1;
    Styled {
        text,
        styles: marked
            .into_iter()
            .map(|(range, _, style)| (shifted(range.start)..shifted(range.end), style))
            .collect(),
    }
}

fn styled_lines(text: &str, is_raw: bool) -> impl Iterator<Item = Styled> {
    let mut is_in_code = false;
    sanitize::lines(text).map(move |line| {
        let is_fence = !is_raw
            && line.trim_start().strip_prefix(FENCE).is_some_and(|rest| !rest.contains('`'));
        is_in_code ^= is_fence;
        let whole =
            |style: Style| Styled { styles: vec![(0..line.len(), style)], text: line.clone() };
        match () {
            () if is_raw => whole(theme::PLAIN),
            () if is_fence => whole(theme::FAINT),
            () if is_in_code => whole(theme::CODE),
            () => inline(&line),
        }
    })
}

/// Wraps `text` as [`wrap::hanging`] does. If it `is_raw`, its marks are left as they are.
pub fn lines(
    text: &str,
    base: Style,
    is_raw: bool,
    first: usize,
    rest: usize,
) -> Vec<Vec<Span<'static>>> {
    let mut lines = Vec::new();
    for Styled { text, mut styles } in styled_lines(text, is_raw) {
        styles.extend(link_ranges(&text).into_iter().map(|range| (range, theme::LINK)));
        for piece in wrap::pieces(&text, if lines.is_empty() { first } else { rest }, rest) {
            let here: Vec<&(Range<usize>, Style)> = styles
                .iter()
                .filter(|(range, _)| range.start < piece.end && piece.start < range.end)
                .collect();
            let mut cuts: Vec<usize> = here
                .iter()
                .flat_map(|(range, _)| [range.start, range.end])
                .filter(|cut| piece.contains(cut))
                .collect();
            cuts.extend([piece.start, piece.end]);
            cuts.sort_unstable();
            cuts.dedup();
            let style_at = |index: usize| {
                here.iter()
                    .filter(|(range, _)| range.contains(&index))
                    .fold(base, |style, (_, more)| style.patch(*more))
            };
            lines.push(
                cuts.windows(2)
                    .map(|cut| Span::styled(text[cut[0]..cut[1]].to_owned(), style_at(cut[0])))
                    .collect(),
            );
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each span that has a style, in brackets with a letter for it.
    fn shown(text: &str) -> String {
        let styles = [
            (theme::STRONG, 'b'),
            (theme::PLAIN.italic(), 'i'),
            (theme::CODE, 'c'),
            (theme::LINK, 'l'),
            (theme::FAINT, 'f'),
        ];
        let span = |span: Span<'_>| match styles.iter().find(|(style, _)| *style == span.style) {
            Some((_, letter)) => format!("{letter}[{span}]"),
            None => span.to_string(),
        };
        Vec::from_iter(
            lines(text, theme::PLAIN, false, 30, 30)
                .into_iter()
                .map(|line| line.into_iter().map(span).collect::<String>()),
        )
        .join("\n")
    }

    #[test]
    fn marks_become_styles() {
        assert_eq!(shown("- **bold** *it* _al_ `a*b*c`"), "- b[bold] i[it] i[al] c[a*b*c]");
        assert_eq!(shown("```sh\n  *x*\n```\n*y*"), "f[```sh]\nc[  *x*]\nf[```]\ni[y]");
        assert_eq!(
            shown("see http://a.example/_b_/0123456789abcdef."),
            "see l[http://a.example/_b_/01234]\nl[56789abcdef]."
        );
    }

    #[test]
    fn what_only_looks_like_a_mark_stays() {
        for text in
            ["2*3*4", "__init__", "snake_case_name", "a * b * c", "`open", "# x \\* <b> &amp;"]
        {
            assert_eq!(shown(text), text);
        }
    }
}
