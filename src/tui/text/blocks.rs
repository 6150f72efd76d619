//! Which lines of a message are code, and which of those are a diff.
//!
//! Code stands between fences. A diff needs none, since its first lines give it away, and it then
//! goes on for as long as the lines look like a part of it.
//!
//! A fence is not shown if it has nothing but backticks, or opens a block and names its language.
//! Any other may have words on it that were meant to be read.

use ratatui::style::Style;

use crate::spans::{Fences, LineKind};
use crate::tui::theme;

const MAX_LANGUAGE_BYTES: usize = 16;
const DIFF_LANGUAGES: [&str; 3] = ["diff", "patch", "udiff"];
/// How the lines above the changes to one file begin.
const FILE_HEADERS: [&str; 11] = [
    "diff ",
    "index ",
    "--- ",
    "+++ ",
    "new file ",
    "deleted file ",
    "old mode ",
    "new mode ",
    "similarity ",
    "rename ",
    "Binary files ",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineRole {
    Prose,
    /// It is set off, in this style.
    Code(Style),
    Fence,
    HiddenFence,
}

/// Follows a message, a line at a time.
#[derive(Default)]
pub struct Blocks {
    fences: Fences,
    is_fenced: bool,
    is_diff: bool,
}

impl Blocks {
    /// What `line` is. `next` is the line after it, if there is one.
    pub fn advance(&mut self, line: &str, next: Option<&str>) -> LineRole {
        let kind = self.fences.advance(line);
        if kind == LineKind::Fence {
            return self.pass_fence(line, next.is_some());
        }
        if self.is_diff && !self.is_fenced {
            // Mail and editors take the space off an unchanged line that is empty.
            let deciding_line = if line.is_empty() { next.unwrap_or_default() } else { line };
            self.is_diff = belongs_to_diff(deciding_line);
        }
        self.is_diff |= begins_diff(line, next);
        if self.is_diff {
            LineRole::Code(diff_style(line, next))
        } else if self.is_fenced {
            LineRole::Code(theme::CODE)
        } else {
            LineRole::Prose
        }
    }

    fn pass_fence(&mut self, line: &str, has_next: bool) -> LineRole {
        let words = line.trim().trim_start_matches('`').trim_start();
        self.is_fenced = !self.is_fenced;
        self.is_diff = self.is_fenced && DIFF_LANGUAGES.contains(&words);
        let is_hidden =
            if self.is_fenced { has_next && is_language(words) } else { words.is_empty() };
        if is_hidden { LineRole::HiddenFence } else { LineRole::Fence }
    }
}

/// Whether `word` may follow the backticks of a fence without being missed. It may be empty.
pub fn is_language(word: &str) -> bool {
    word.len() <= MAX_LANGUAGE_BYTES
        && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+#-_".contains(&byte))
}

fn begins_diff(line: &str, next: Option<&str>) -> bool {
    line.starts_with("diff --git ")
        || is_name_of_old_file(line, next)
        || (line.starts_with("@@ -") && line.contains(" @@"))
}

fn is_name_of_old_file(line: &str, next: Option<&str>) -> bool {
    line.starts_with("--- ") && next.is_some_and(|next| next.starts_with("+++ "))
}

fn belongs_to_diff(line: &str) -> bool {
    line.starts_with([' ', '+', '-', '\\']) || line.starts_with("@@") || is_file_header(line)
}

fn is_file_header(line: &str) -> bool {
    FILE_HEADERS.iter().any(|header| line.starts_with(header))
}

fn diff_style(line: &str, next: Option<&str>) -> Style {
    // Without its partner, it is a line that began with two dashes and has been removed.
    let is_removed_comment = line.starts_with("--- ") && !is_name_of_old_file(line, next);
    if is_file_header(line) && !is_removed_comment {
        theme::STRONG
    } else if line.starts_with("@@") {
        theme::CODE
    } else if line.starts_with('+') {
        theme::ADDED
    } else if line.starts_with('-') {
        theme::REMOVED
    } else {
        theme::PLAIN
    }
}
