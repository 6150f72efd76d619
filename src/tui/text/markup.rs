//! How the text of a message is styled: its code, emphasis, links and colours.
//!
//! Markup only ever adds a style, and never takes a character away. No rule could tell `ls *test*`
//! from `a *good* idea`, or a shell's backticks from Markdown's, so the marks stay on the screen and
//! are made faint. A wrong guess then costs a style, and a command can still be read and copied.
//! Lists, headings and backslashes mean nothing.
//!
//! A message is read a line at a time, and styles are kept as byte ranges of that line. The line is
//! wrapped as plain text, and each piece is then cut into spans wherever its style changes.

use std::ops::Range;

use ratatui::style::Style;
use ratatui::text::Span;
use unicode_segmentation::UnicodeSegmentation;

use super::emphasis::{self, MarkedRange};
use super::wrap;
use crate::sanitize::{self, ColouredLine};
use crate::spans::{self, Fences, LineKind};
use crate::tui::theme;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkupMode {
    /// For what someone wrote.
    Full,
    /// For a sentence of the program's own, which a title in it must not restyle.
    LinksOnly,
}

/// A line of a message as it is shown, before it is wrapped.
struct StyledLine {
    text: String,
    /// The style of the whole line.
    style: Style,
    /// Each is laid over those before it.
    ranges: Vec<(Range<usize>, Style)>,
    links: Vec<Range<usize>>,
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
    for line in styled_lines(text, mode) {
        let base = base.patch(line.style);
        let styles = line.style_of_each_byte(base);
        let width = if lines.is_empty() { first_width } else { rest_width };
        for piece in wrap::line_ranges(&line.text, width, rest_width) {
            let text = &line.text[piece.clone()];
            lines.push(match &styles {
                Some(styles) => cut_into_spans(text, &styles[piece]),
                None => vec![Span::styled(text.to_owned(), base)],
            });
        }
    }
    lines
}

/// The links in `text`, as it is shown.
pub fn links(text: &str) -> Vec<String> {
    let mut links = Vec::new();
    for line in styled_lines(text, MarkupMode::Full) {
        for range in line.links {
            links.push(line.text[range].to_owned());
        }
    }
    links
}

fn styled_lines(text: &str, mode: MarkupMode) -> Vec<StyledLine> {
    match mode {
        MarkupMode::Full => {
            let mut fences = Fences::default();
            sanitize::coloured_lines(text).map(|line| StyledLine::new(line, &mut fences)).collect()
        }
        MarkupMode::LinksOnly => {
            sanitize::lines(text).map(|line| StyledLine::uniform(line, theme::PLAIN)).collect()
        }
    }
}

impl StyledLine {
    fn new(ColouredLine { text, runs }: ColouredLine, fences: &mut Fences) -> Self {
        let mut line = match fences.advance(&text) {
            LineKind::Fence => Self::uniform(text, theme::FAINT),
            LineKind::Code => Self::uniform(text, theme::CODE),
            // The program that coloured a line has said how it is to look.
            LineKind::Prose if !runs.is_empty() => Self::uniform(text, theme::PLAIN),
            LineKind::Prose => Self::prose(text),
        };
        for (range, colour) in runs {
            line.ranges.push((range, theme::text_colour(colour)));
        }
        line
    }

    fn uniform(text: String, style: Style) -> Self {
        Self { links: spans::urls(&text), text, style, ranges: Vec::new() }
    }

    fn prose(text: String) -> Self {
        let code = spans::inline_code(&text);
        let mut marked = emphasis::find(&text, &code);
        for range in code {
            let mark_len = text[range.clone()].bytes().take_while(|byte| *byte == b'`').count();
            marked.push(MarkedRange { range, mark_len, style: theme::CODE });
        }

        let mut ranges = Vec::new();
        // A closing mark is no part of a link that stands before it.
        let mut without_marks = text.clone();
        for MarkedRange { range, mark_len, style } in marked {
            let inside = range.start + mark_len..range.end - mark_len;
            for mark in [range.start..inside.start, inside.end..range.end] {
                without_marks.replace_range(mark.clone(), &" ".repeat(mark_len));
                ranges.push((mark, theme::MARKUP));
            }
            ranges.push((inside, style));
        }
        Self { links: spans::urls(&without_marks), text, style: theme::PLAIN, ranges }
    }

    /// Returns `None` if the whole line has the style `base`, as most have.
    fn style_of_each_byte(&self, base: Style) -> Option<Vec<Style>> {
        if self.ranges.is_empty() && self.links.is_empty() {
            return None;
        }
        let mut styles = vec![base; self.text.len()];
        let links = self.links.iter().map(|link| (link.clone(), theme::LINK));
        for (range, style) in self.ranges.iter().cloned().chain(links) {
            for each in &mut styles[range] {
                *each = each.patch(style);
            }
        }
        Some(styles)
    }
}

/// `styles` has one for each byte of `text`. A grapheme stays whole, in the style of its start.
fn cut_into_spans(text: &str, styles: &[Style]) -> Vec<Span<'static>> {
    let mut spans = Vec::new();
    let mut start = 0;
    for (index, _) in text.grapheme_indices(true) {
        if styles[index] != styles[start] {
            spans.push(Span::styled(text[start..index].to_owned(), styles[start]));
            start = index;
        }
    }
    if start < text.len() {
        spans.push(Span::styled(text[start..].to_owned(), styles[start]));
    }
    spans
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sanitize::{Hue, TextColour};

    /// The text of `span`, in brackets after a letter if it has a style. A mark is in braces.
    fn describe(span: &Span<'_>) -> String {
        let red = TextColour { hue: Some(Hue::Red), is_bold: false };
        let letters = [
            (theme::STRONG, 'b'),
            (theme::PLAIN.italic(), 'i'),
            (theme::CODE, 'c'),
            (theme::LINK, 'l'),
            (theme::FAINT, 'f'),
            (theme::text_colour(red), 'r'),
        ];
        match letters.iter().find(|(style, _)| *style == span.style) {
            Some((_, letter)) => format!("{letter}[{span}]"),
            None if span.style == theme::PLAIN => span.to_string(),
            None if span.style == theme::MARKUP => format!("{{{span}}}"),
            None => format!("?[{span}]"),
        }
    }

    fn shown(text: &str) -> String {
        let lines = lines(text, theme::PLAIN, MarkupMode::Full, 40, 40);
        let described: Vec<String> =
            lines.iter().map(|spans| spans.iter().map(describe).collect()).collect();
        described.join("\n")
    }

    #[test]
    fn clear_markup_gets_a_style_and_keeps_its_marks() {
        assert_eq!(shown("- **bold** *it* _al_"), "- {**}b[bold]{**} {*}i[it]{*} {_}i[al]{_}");
        assert_eq!(shown("`a *b* c`s"), "{`}c[a *b* c]{`}s");
        assert_eq!(shown("(*Not yet.*), **a/b**!"), "({*}i[Not yet.]{*}), {**}b[a/b]{**}!");
        assert_eq!(shown("好，**重要**。"), "好，{**}b[重要]{**}。");
        assert_eq!(shown("```sh\n  *x*\n```\n*y*"), "f[```sh]\nc[  *x*]\nf[```]\n{*}i[y]{*}");
    }

    #[test]
    fn technical_text_is_not_even_styled() {
        for text in [
            "ls /usr/*/bin/* *.rs *.md",
            "find . -name \"*test*\" -o '*a*'",
            "rm *test.* **/*.o src/**/a/**",
            "SELECT COUNT(*), MAX(*) FROM t",
            "grep \".*foo.*\" x",
            "a/_build_/x _build_/x _a_.txt",
            "2*3*4, a * b * c, x ** y ** z",
            "__init__ snake_case_name _x and _y",
            "f(*args, **kwargs); g(**a, **b)",
            "char *a = *b; /* c */ (*p)(*q)",
            "*/5 * * * * cp ~/x ~/y",
            "# x \\* \\\\host\\a <b> &amp; `open",
            "¯\\_(ツ)_/¯",
        ] {
            assert_eq!(shown(text), text);
        }
    }

    #[test]
    fn no_text_loses_a_character_at_any_width() {
        let parts = [
            "*",
            "**",
            "_",
            "__",
            "`",
            "```",
            "~",
            "\\",
            " ",
            " ",
            "\n",
            "\t",
            "(",
            ")",
            ".",
            "/",
            "a",
            "word",
            "界",
            "\u{301}",
            "\u{FE0F}",
            "，",
            "http://a.org/",
            "\x1b[31m",
            "\x1b",
        ];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5_000 {
            let text: String = (0..rng.usize(..24)).map(|_| rng.choice(parts).unwrap()).collect();
            let width = rng.usize(1..60);
            let styled = lines(&text, theme::PLAIN, MarkupMode::Full, width, width);
            let shown: Vec<String> =
                styled.iter().map(|spans| spans.iter().map(Span::to_string).collect()).collect();
            assert_eq!(shown, wrap::lines(&sanitize::without_colours(&text), width), "{text:?}");
        }
    }

    #[test]
    fn a_link_is_underlined_on_each_of_its_lines() {
        assert_eq!(
            shown("see http://a.example/_b_/0123456789abcdefghijklmnop."),
            "see l[http://a.example/_b_/0123456789abcde]\nl[fghijklmnop]."
        );
    }

    #[test]
    fn a_link_has_no_mark_and_no_colour_code_in_it() {
        for text in
            ["_see http://a.org/c_", "**http://a.org/c**", "`http://a.org/c`", "“http://a.org/c”"]
        {
            assert_eq!(links(text), ["http://a.org/c"], "{text}");
        }
        assert_eq!(links("\x1b[34mhttp://a.org/\x1b[1mc\x1b[0m"), ["http://a.org/c"]);
    }

    #[test]
    fn colour_codes_become_styles_and_split_no_grapheme() {
        assert_eq!(shown("\x1b[31merror\x1b[0m: in `x`"), "r[error]: in `x`");
        assert_eq!(shown("\x1b[31mक\x1b[mिताब"), "r[कि]ताब");
    }

    #[test]
    fn a_title_cannot_colour_a_sentence_of_the_program() {
        let lines = lines("made \x1b[31m*a*", theme::PLAIN, MarkupMode::LinksOnly, 40, 40);
        assert_eq!(lines, [[Span::raw("made ␛[31m*a*")]]);
    }
}
