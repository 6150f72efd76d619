//! What one line of Markdown is, as far as it tells by itself.

use crate::failure::Failure;
use crate::formats::lines::invalid_line;
use crate::limits;
use crate::room::TaskStatus;

pub const COMMENT_START: &str = "<!--";
pub const COMMENT_END: &str = "-->";
const TAB_COLUMNS: usize = 4;
pub const BULLETS: [char; 7] = ['-', '*', '+', '•', '◦', '▪', '‣'];
/// The tags that begin a block. Any other, such as `<b>`, may stand in a paragraph.
const BLOCK_TAGS: [&str; 20] = [
    "blockquote",
    "center",
    "details",
    "div",
    "dl",
    "figure",
    "h1",
    "h2",
    "h3",
    "hr",
    "li",
    "ol",
    "p",
    "pre",
    "script",
    "style",
    "summary",
    "table",
    "tr",
    "ul",
];

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    /// All of it but the marks of the quotes that the list stands in.
    pub text: &'a str,
    /// In columns.
    pub indent: usize,
    /// What follows the indent.
    pub content: &'a str,
}

impl<'a> Line<'a> {
    pub fn new(number: usize, text: &'a str) -> Self {
        // Files that were joined with `cat` have a byte-order mark in the middle.
        let text = text.trim_start_matches('\u{feff}');
        let content = text.trim_start();
        let indent = text[..text.len() - content.len()].chars().fold(0, next_column);
        Self { number, text, indent, content }
    }

    /// The text without the first `columns` of its indent.
    pub fn unindented(&self, columns: usize) -> &'a str {
        let mut column = 0;
        for (offset, c) in self.text.char_indices() {
            if column >= columns || !c.is_whitespace() {
                return &self.text[offset..];
            }
            column = next_column(column, c);
        }
        ""
    }
}

fn next_column(column: usize, c: char) -> usize {
    if c == '\t' { (column + 1).next_multiple_of(TAB_COLUMNS) } else { column + 1 }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineKind<'a> {
    Blank,
    /// A horizontal rule or the line under a heading, which has no content.
    Rule,
    /// With what follows the marker.
    Item(&'a str),
    Heading {
        level: usize,
        text: &'a str,
    },
    /// With the backticks or tildes that open the block of code.
    Fence(&'a str),
    Comment,
    Quote,
    TableRow,
    Html,
    Footnote,
    Text,
}

impl<'a> LineKind<'a> {
    /// `content` has no indent.
    pub fn of(content: &'a str) -> Self {
        if content.is_empty() {
            Self::Blank
        } else if is_rule(content) {
            Self::Rule
        } else if let Some(text) = item_text(content) {
            Self::Item(text)
        } else if let Some(heading) = heading(content) {
            heading
        } else if let Some(fence) = fence(content) {
            Self::Fence(fence)
        } else if content.starts_with(COMMENT_START) {
            Self::Comment
        } else if content.starts_with('>') {
            Self::Quote
        } else if content.starts_with('|') {
            Self::TableRow
        } else if begins_with_block_tag(content) {
            Self::Html
        } else if footnote_label(content).is_some() {
            Self::Footnote
        } else {
            Self::Text
        }
    }
}

/// Whether `line` is a list item, in a quote or outside one.
pub fn is_item(line: &str) -> bool {
    let content = line.trim_start_matches(|c: char| c.is_whitespace() || c == '>');
    matches!(LineKind::of(content), LineKind::Item(_))
}

fn is_rule(content: &str) -> bool {
    let Some(mark) = content.chars().next() else { return false };
    "-*_=+•".contains(mark)
        && content.chars().all(|c| c == mark || c.is_whitespace())
        && content.matches(mark).nth(2).is_some()
}

fn item_text(content: &str) -> Option<&str> {
    let after_digits = content.trim_start_matches(|c: char| c.is_ascii_digit());
    let text = if after_digits.len() < content.len() {
        after_digits.strip_prefix(['.', ')'])?
    } else {
        content.strip_prefix(BULLETS)?
    };
    let has_gap = text.is_empty() || text.starts_with(char::is_whitespace);
    let has_checkbox = text.starts_with("[ ") || split_checkbox(text).is_some();
    (has_gap || has_checkbox).then_some(text.trim_start())
}

/// The status that the checkbox at the start of `text` shows, and what follows it.
pub fn split_checkbox(text: &str) -> Option<(TaskStatus, &str)> {
    let (inside, rest) = text.strip_prefix('[')?.split_once(']')?;
    // In `[~]/bin` or `[-][1]` the brackets are part of the title.
    let stands_alone = !rest.starts_with(|c: char| c.is_ascii_punctuation());
    let status = match inside.trim() {
        "" => TaskStatus::Todo,
        // The third is Cyrillic, as that keyboard layout has it.
        "x" | "X" | "х" | "Х" | "×" | "✓" | "✔" | "✔\u{fe0f}" => TaskStatus::Done,
        "/" if stands_alone => TaskStatus::Doing,
        "-" | "~" if stands_alone => TaskStatus::Dropped,
        _ => return None,
    };
    let is_link = rest.starts_with('(');
    (!is_link).then_some((status, rest.trim_start()))
}

fn heading(content: &str) -> Option<LineKind<'_>> {
    let text = content.trim_start_matches('#');
    let level = content.len() - text.len();
    if !(1..=6).contains(&level) || !(text.is_empty() || text.starts_with(char::is_whitespace)) {
        return None;
    }
    // Marks may also close it, but not that of `C#`.
    let unclosed = text.trim_end().trim_end_matches('#');
    let text = if unclosed.ends_with(char::is_whitespace) { unclosed } else { text };
    Some(LineKind::Heading { level, text: text.trim() })
}

/// The level of the heading that `line` makes of the text above it.
pub fn underline_level(line: &str) -> Option<usize> {
    let marks = line.trim();
    let is_all = |mark| marks.len() >= 3 && marks.chars().all(|c| c == mark);
    ['=', '-'].into_iter().position(is_all).map(|index| index + 1)
}

fn fence(content: &str) -> Option<&str> {
    let mark = content.chars().next().filter(|c| matches!(c, '`' | '~'))?;
    let after = content.trim_start_matches(mark);
    let fence = &content[..content.len() - after.len()];
    // With more of those marks later on the line it is inline code, or struck text.
    (fence.len() >= 3 && !after.contains(mark)).then_some(fence)
}

fn begins_with_block_tag(content: &str) -> bool {
    let Some(tag) = content.strip_prefix('<') else { return false };
    let name = tag.trim_start_matches('/').split([' ', '>', '/']).next().unwrap_or_default();
    BLOCK_TAGS.iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// The label of the footnote that `content` defines, as in `[^label]: text`.
pub fn footnote_label(content: &str) -> Option<&str> {
    let (label, rest) = content.strip_prefix("[^")?.split_once(']')?;
    rest.starts_with(':').then_some(label)
}

/// Takes up to `most` marks of quotes off `text`, and gives their number and the rest.
pub fn strip_quotes(mut text: &str, most: usize) -> (usize, &str) {
    let mut depth = 0;
    while depth < most
        && let Some(rest) = text.trim_start().strip_prefix('>')
    {
        text = rest.strip_prefix(' ').unwrap_or(rest);
        depth += 1;
    }
    (depth, text)
}

/// Takes all marks of quotes off `text`, which is on `line`.
pub fn strip_all_quotes(line: usize, text: &str) -> Result<(usize, &str), Failure> {
    let (depth, rest) = strip_quotes(text, limits::QUOTE_DEPTH + 1);
    if depth > limits::QUOTE_DEPTH {
        let cause =
            format!("its quotes are deeper than the limit of {} levels", limits::QUOTE_DEPTH);
        return Err(invalid_line(line, &cause).with_hint("take some of the > marks out"));
    }
    Ok((depth, rest))
}

/// How many lines of `text` are front matter, which is YAML or TOML between two rules.
///
/// It begins with a key, and may have lists of its own, but no checkbox.
pub fn front_matter_lines(text: &str) -> Option<usize> {
    let mut lines = text.lines().map(str::trim);
    let rule = lines.next().filter(|line| matches!(*line, "---" | "+++"))?;
    if !lines.next().is_some_and(|line| line.contains([':', '=']) && !is_item(line)) {
        return None;
    }
    for (number, line) in (3..).zip(lines) {
        if line == rule || line == "..." {
            return Some(number);
        }
        if has_checkbox(line) {
            break;
        }
    }
    None
}

/// Whether `content` is an item with a checkbox, which hardly any other text looks like.
pub fn has_checkbox(content: &str) -> bool {
    item_text(content).and_then(split_checkbox).is_some_and(|(_, title)| !title.is_empty())
}
