//! How the text of a message is styled: its code, emphasis, links and colours.
//!
//! Within a line, markup only ever adds a style, and never takes a character away. No rule could tell
//! `ls *test*` from `a *good* idea`, or a shell's backticks from Markdown's, so the marks stay on the
//! screen and are made faint. A wrong guess then costs a style, and a command can still be read and
//! copied. Lists, headings and backslashes mean nothing. Only the fences of [`blocks`] are left out.
//!
//! A message is read a line at a time, and styles are kept as byte ranges of that line. The line is
//! wrapped as plain text, and each piece is then cut into spans wherever its style changes.

use std::iter;
use std::ops::Range;

use ratatui::style::Style;
use ratatui::text::Span;

use super::blocks::{self, Blocks, LineRole};
use super::emphasis::{self, MarkedRange};
use super::wrap;
use crate::sanitize::{self, ColouredLine};
use crate::spans;
use crate::tui::theme;

/// It stands before each line of code.
const CODE_EDGE: &str = "▏";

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
    is_code: bool,
    /// Which line of the message it is, from 0.
    number: usize,
}

/// How a text is to be laid out.
#[derive(Clone, Copy, Debug)]
pub struct TextLayout {
    /// The style that the markup is laid over.
    pub base: Style,
    pub mode: MarkupMode,
    pub first_width: usize,
    pub rest_width: usize,
}

/// A text of more than `above` lines on the screen is cut to its first `keeps`.
#[derive(Clone, Copy, Debug)]
pub struct Folding {
    pub above: usize,
    pub keeps: usize,
}

pub struct LaidOutText {
    /// There is at least one.
    pub lines: Vec<Vec<Span<'static>>>,
    /// How many lines have been folded away.
    pub hidden: usize,
}

/// Wraps `text` as [`wrap::hanging_lines`] does, and styles it. What is folded away is not laid out.
pub fn lay_out(text: &str, layout: TextLayout, folding: Option<Folding>) -> LaidOutText {
    let mut lines = Vec::new();
    // For each of `lines`, the line of the message that it is a part of.
    let mut numbers = Vec::new();
    for line in styled_lines(text, layout.mode) {
        let first_width = if lines.is_empty() { layout.first_width } else { layout.rest_width };
        lines.extend(line.wrap(TextLayout { first_width, ..layout }));
        numbers.resize(lines.len(), line.number);
        if let Some(Folding { above, keeps }) = folding
            && lines.len() > above
        {
            // People count the lines that they wrote, unless those are long ones.
            let written = text.lines().count().saturating_sub(numbers[keeps]);
            let hidden = written.max(lines.len() - keeps);
            lines.truncate(keeps);
            return LaidOutText { lines, hidden };
        }
    }
    if lines.is_empty() {
        // It has nothing but fences.
        return lay_out(text, TextLayout { mode: MarkupMode::LinksOnly, ..layout }, folding);
    }
    LaidOutText { lines, hidden: 0 }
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

/// The words of a text that has been put on one line, without its fences and its marks.
pub fn without_marks(excerpt: &str) -> String {
    let is_fence =
        |word: &&str| word.starts_with("```") && blocks::is_language(word.trim_start_matches('`'));
    let words: Vec<&str> = excerpt.split_whitespace().filter(|word| !is_fence(word)).collect();
    let line = StyledLine::prose(words.join(" "));
    let is_mark = |at: &usize| {
        line.ranges.iter().any(|(range, style)| *style == theme::MARKUP && range.contains(at))
    };
    line.text.char_indices().filter(|(at, _)| !is_mark(at)).map(|(_, each)| each).collect()
}

fn styled_lines(text: &str, mode: MarkupMode) -> Box<dyn Iterator<Item = StyledLine> + '_> {
    if mode == MarkupMode::LinksOnly {
        return Box::new(sanitize::lines(text).enumerate().map(|(number, line)| StyledLine {
            number,
            ..StyledLine::uniform(line, theme::PLAIN)
        }));
    }
    let mut blocks = Blocks::default();
    let mut lines = sanitize::coloured_lines(text).enumerate().peekable();
    Box::new(iter::from_fn(move || {
        while let Some((number, line)) = lines.next() {
            let next = lines.peek().map(|(_, next)| next.text.as_str());
            let role = blocks.advance(&line.text, next);
            if let Some(line) = StyledLine::new(line, role) {
                return Some(StyledLine { number, ..line });
            }
        }
        None
    }))
}

impl StyledLine {
    /// Gives `None` for a line that is not shown.
    fn new(ColouredLine { text, runs }: ColouredLine, role: LineRole) -> Option<Self> {
        let mut line = match role {
            LineRole::HiddenFence => return None,
            LineRole::Fence => Self::uniform(text, theme::FAINT),
            LineRole::Code(style) => Self { is_code: true, ..Self::uniform(text, style) },
            // The program that coloured a line has said how it is to look.
            LineRole::Prose if !runs.is_empty() => Self::uniform(text, theme::PLAIN),
            LineRole::Prose => Self::prose(text),
        };
        for (range, colour) in runs {
            line.ranges.push((range, theme::text_colour(colour)));
        }
        Some(line)
    }

    fn wrap(&self, layout: TextLayout) -> Vec<Vec<Span<'static>>> {
        let base = layout.base.patch(self.style);
        let styles = self.style_of_each_byte(base);
        let edge = self.is_code.then(|| Span::styled(CODE_EDGE, theme::FAINT));
        let [first_width, rest_width] = [layout.first_width, layout.rest_width]
            .map(|width| width.saturating_sub(usize::from(self.is_code)));
        let mut lines = Vec::new();
        for piece in wrap::line_ranges(&self.text, first_width, rest_width) {
            let text = &self.text[piece.clone()];
            let mut spans = Vec::from_iter(edge.clone());
            match &styles {
                Some(styles) => spans.extend(cut_into_spans(text, &styles[piece])),
                None => spans.push(Span::styled(text.to_owned(), base)),
            }
            lines.push(spans);
        }
        lines
    }

    fn uniform(text: String, style: Style) -> Self {
        Self {
            links: spans::urls(&text),
            text,
            style,
            ranges: Vec::new(),
            is_code: false,
            number: 0,
        }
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
        Self {
            links: spans::urls(&without_marks),
            text,
            style: theme::PLAIN,
            ranges,
            is_code: false,
            number: 0,
        }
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
    let mut index = 0;
    for grapheme in wrap::graphemes(text) {
        if styles[index] != styles[start] {
            spans.push(Span::styled(text[start..index].to_owned(), styles[start]));
            start = index;
        }
        index += grapheme.len();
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

    fn layout(mode: MarkupMode, width: usize) -> TextLayout {
        TextLayout { base: theme::PLAIN, mode, first_width: width, rest_width: width }
    }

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
            (theme::ADDED, 'g'),
        ];
        match letters.iter().find(|(style, _)| *style == span.style) {
            Some((_, letter)) => format!("{letter}[{span}]"),
            None if span.style == theme::PLAIN => span.to_string(),
            None if span.style == theme::MARKUP => format!("{{{span}}}"),
            None => format!("?[{span}]"),
        }
    }

    fn shown(text: &str) -> String {
        let lines = lay_out(text, layout(MarkupMode::Full, 40), None).lines;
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
    }

    #[test]
    fn code_is_set_off_without_its_fences_unless_those_have_words_or_are_all() {
        assert_eq!(shown("```sh\n  *x*\n```\n*y*"), "f[▏]c[  *x*]\n{*}i[y]{*}");
        assert_eq!(shown("```it fails:\nx\n```why?"), "f[```it fails:]\nf[▏]c[x]\nf[```why?]");
        assert_eq!(shown("see\n```this"), "see\nf[```this]");
        assert_eq!(shown("```\n```"), "```\n```");
    }

    #[test]
    fn a_diff_has_its_colours_with_or_without_a_fence_and_a_list_is_none() {
        let diff = shown("try:\n--- a\n+++ b\n@@ -1 +1 @@\n same\n\n-old\n--- sql\n+new\nok?");
        let expected =
            "try:\nb[--- a]\nb[+++ b]\nc[@@ -1 +1 @@]\n same\n\nr[-old]\nr[--- sql]\ng[+new]\nok?";
        assert_eq!(diff.replace("f[▏]", ""), expected);
        assert_eq!(diff.matches('▏').count(), 8);
        assert_eq!(shown("```diff\n+a\n```\n+1"), "f[▏]g[+a]\n+1");
        assert_eq!(shown("- milk\n+ eggs\n--- or"), "- milk\n+ eggs\n--- or");
    }

    #[test]
    fn a_long_text_keeps_its_first_lines_and_counts_the_rest() {
        let folded = |text: &str| {
            let folding = Folding { above: 5, keeps: 3 };
            let laid_out = lay_out(text, layout(MarkupMode::Full, 10), Some(folding));
            (laid_out.lines.len(), laid_out.hidden)
        };
        assert_eq!(folded(&"line\n".repeat(5)[..24]), (5, 0));
        assert_eq!(folded(&"line\n".repeat(82)), (3, 79));
        assert_eq!(folded(&"x".repeat(200)), (3, 17));
    }

    #[test]
    fn a_quote_has_only_the_words() {
        assert_eq!(
            without_marks("the **new** `ld`: ```sh ls  *.rs ``` ok"),
            "the new ld: ls *.rs ok"
        );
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
    fn no_text_without_a_fence_loses_a_character_at_any_width() {
        let parts = [
            "*",
            "**",
            "_",
            "__",
            "`",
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
            if sanitize::without_colours(&text).contains("```") {
                continue;
            }
            let width = rng.usize(1..60);
            let styled = lay_out(&text, layout(MarkupMode::Full, width), None).lines;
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
        let lines = lay_out("made \x1b[31m*a*", layout(MarkupMode::LinksOnly, 40), None).lines;
        assert_eq!(lines, [[Span::raw("made ␛[31m*a*")]]);
    }
}
