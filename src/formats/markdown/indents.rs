//! Rewriting a list as people type it into one that CommonMark nests the same way.
//!
//! People nest an item by indenting it at all: by a space, a tab or eight columns. CommonMark nests
//! it only if it is indented by just enough, and otherwise takes it for a sibling or for code. So
//! each line is given the margin that its depth calls for, where an item is under the nearest one
//! above it that is indented less. Every item also gets the marker `-` and a well-formed checkbox.
//!
//! Lines in a block of code or a comment are never items. Front matter and text outside any item
//! are blanked out. Each line of the text gives exactly one line, so line numbers stay true.

/// Replaces text outside the list. It ends the list, so prose is not taken for more of an item.
const LIST_BREAK: &str = "<!-- -->";
const COMMENT_END: &str = "-->";
const CODE_FENCES: [&str; 2] = ["```", "~~~"];
const TAB_COLUMNS: usize = 4;

pub fn normalize(text: &str) -> String {
    let body = without_front_matter(text);
    let front_matter = &text[..text.len() - body.len()];
    let mut lines = vec![String::new(); front_matter.matches('\n').count()];
    let mut nesting = Nesting::default();
    for line in body.split('\n') {
        lines.push(nesting.rewrite(line));
    }
    lines.join("\n")
}

/// Front matter is YAML between two rules, and has lists of its own. It begins with a key.
fn without_front_matter(text: &str) -> &str {
    let Some(after_rule) = text.strip_prefix("---\n") else { return text };
    let Some((front_matter, body)) = after_rule.split_once("\n---\n") else { return text };
    let first_line = front_matter.split('\n').next().unwrap_or_default();
    if first_line.contains(':') && item_text(first_line).is_none() { body } else { text }
}

/// What is open after the lines so far.
#[derive(Default)]
struct Nesting {
    /// The indent of each open item in columns, the outermost first.
    item_indents: Vec<usize>,
    /// Inside a block of code or a comment, the text that will end it.
    verbatim_end: Option<&'static str>,
}

impl Nesting {
    fn rewrite(&mut self, line: &str) -> String {
        let content = line.trim_start();
        let is_verbatim = self.verbatim_end.is_some();
        self.track_verbatim(content);
        if content.is_empty() {
            return String::new();
        }

        if !is_verbatim {
            let indent = columns(&line[..line.len() - content.len()]);
            self.item_indents.retain(|above| *above < indent);
            if let Some(text) = item_text(content) {
                let item = format!("{}- {}", self.margin(), with_checkbox(text));
                self.item_indents.push(indent);
                return item;
            }
        }
        if self.item_indents.is_empty() {
            LIST_BREAK.to_owned()
        } else {
            format!("{}{content}", self.margin())
        }
    }

    fn margin(&self) -> String {
        "  ".repeat(self.item_indents.len())
    }

    fn track_verbatim(&mut self, content: &str) {
        if let Some(end) = self.verbatim_end {
            if content.contains(end) {
                self.verbatim_end = None;
            }
        } else if content.starts_with("<!--") {
            if !content.contains(COMMENT_END) {
                self.verbatim_end = Some(COMMENT_END);
            }
        } else {
            self.verbatim_end = CODE_FENCES.into_iter().find(|fence| opens_code(content, fence));
        }
    }
}

/// With more backticks later on the line it is inline code, and no fence.
fn opens_code(content: &str, fence: &str) -> bool {
    content.strip_prefix(fence).is_some_and(|after| !after.trim_start_matches('`').contains('`'))
}

fn columns(indent: &str) -> usize {
    let mut columns = 0_usize;
    for c in indent.chars() {
        columns += 1;
        if c == '\t' {
            columns = columns.next_multiple_of(TAB_COLUMNS);
        }
    }
    columns
}

/// Whether `line` is a list item, in a quote or outside one.
pub fn is_item(line: &str) -> bool {
    item_text(line.trim_start_matches(|c: char| c.is_whitespace() || c == '>')).is_some()
}

/// What follows the marker, if `content` is a list item.
fn item_text(content: &str) -> Option<&str> {
    let after_digits = content.trim_start_matches(|c: char| c.is_ascii_digit());
    let text = if after_digits.len() < content.len() {
        after_digits.strip_prefix(['.', ')'])?
    } else {
        content.strip_prefix(['-', '*', '+', '•'])?
    };
    let has_gap = text.is_empty() || text.starts_with(char::is_whitespace);
    let has_checkbox = ["[ ", "[]", "[x]", "[X]"].iter().any(|start| text.starts_with(start));
    if (has_gap || has_checkbox) && !is_rule(content) { Some(text.trim_start()) } else { None }
}

/// Whether `content` is a horizontal rule, such as `* * *`.
fn is_rule(content: &str) -> bool {
    let marks: Vec<char> = content.chars().filter(|c| !c.is_whitespace()).collect();
    marks.len() >= 3 && marks.iter().all(|mark| *mark == marks[0])
}

/// Begins `text` with a checkbox in the one form that the parser knows, however its own was typed.
fn with_checkbox(text: &str) -> String {
    if let Some(after_bracket) = text.strip_prefix('[')
        && let Some((inside, title)) = after_bracket.split_once(']')
        // `[x](…)` is a link.
        && !title.starts_with('(')
    {
        match inside.trim() {
            "x" | "X" => return format!("[x] {}", title.trim_start()),
            "" => return format!("[ ] {}", title.trim_start()),
            _ => {}
        }
    }
    format!("[ ] {text}")
}
