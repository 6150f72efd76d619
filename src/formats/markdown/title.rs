//! The fields that people and other programs write into an item's title: a due date, and striking
//! it through.
//!
//! They are looked for in the Markdown, before its escapes are resolved. So an export can keep a
//! title that only looks like one of them, by escaping it.

use std::ops::Range;

use jiff::civil::Date;

use super::syntax::{COMMENT_START, split_checkbox};
use crate::formats::notes::excerpt;
use crate::room::TaskStatus;

/// What stands before a due date and after it, in Obsidian's Tasks and Dataview, in TaskPaper and
/// in todo.txt.
const DUE_MARKS: [(&str, &str); 7] = [
    ("📅", ""),
    ("📆", ""),
    ("🗓", ""),
    ("[due::", "]"),
    ("(due::", ")"),
    ("@due(", ")"),
    ("due:", ""),
];
const STRIKE_MARKS: [(&str, &str); 3] = [("~~", "~~"), ("<del>", "</del>"), ("<s>", "</s>")];
const YEAR_LENGTH: usize = "2026".len();
const DATE_LENGTH: usize = "2026-03-04".len();

pub struct Title {
    /// Its Markdown, without what has become a field.
    pub source: String,
    pub due: Option<Date>,
    /// What its being struck through says.
    pub status: Option<TaskStatus>,
    /// Why something that looks like a field has not become one.
    pub notes: Vec<String>,
}

impl Title {
    pub fn parse(source: &str) -> Self {
        let (words, comments) = source.split_at(source.find(COMMENT_START).unwrap_or(source.len()));
        let mut title =
            Self { source: words.to_owned(), due: None, status: None, notes: Vec::new() };
        title.take_due_date();
        title.take_strike();
        if let [b'[', mark, b']', b' ', ..] = source.as_bytes()
            && mark.is_ascii_punctuation()
        {
            let checkbox = &source[..3];
            title.notes.push(format!("{checkbox} stands for no status, and stays in the title"));
        }
        title.source += comments;
        title
    }

    fn take_due_date(&mut self) {
        let marked = marked_dates(&self.source);
        let Some(found) = marked.iter().find(|found| found.date.is_some()) else {
            if let Some(found) = marked.first() {
                let text = excerpt(&self.source[found.whole.start..]);
                let note = format!("{text} is no due date like 2026-03-04, and stays in the title");
                self.notes.push(note);
            }
            return;
        };
        self.due = found.date;
        let before = self.source[..found.whole.start].trim_end();
        let rest = format!("{before}{}", &self.source[found.whole.end..]);
        // A task needs a title, even if that is only its date.
        if !rest.trim().is_empty() {
            self.source = rest.trim_start().to_owned();
        }
    }

    fn take_strike(&mut self) {
        for (start, end) in STRIKE_MARKS {
            if let Some(rest) = self.source.trim().strip_prefix(start)
                && let Some(struck) = rest.strip_suffix(end)
                && !struck.contains(end)
                && !struck.trim().is_empty()
            {
                // The checkbox may be struck with the words.
                let (status, words) = split_checkbox(struck).unwrap_or((TaskStatus::Todo, struck));
                self.status = Some(if status.is_closed() { status } else { TaskStatus::Dropped });
                self.source = words.trim_start().to_owned();
                return;
            }
        }
    }
}

/// A mark of a due date that has a digit after it.
struct MarkedDate {
    /// The date with its marks.
    whole: Range<usize>,
    date_start: usize,
    /// `None` if what follows the mark is not a date in ISO form.
    date: Option<Date>,
}

/// Finds the marks outside code that begin a word, or are an emoji.
fn marked_dates(source: &str) -> Vec<MarkedDate> {
    let mut found = Vec::new();
    let mut is_in_code = false;
    let mut previous = ' ';
    for (offset, c) in source.char_indices() {
        is_in_code ^= c == '`' && previous != '\\';
        if !is_in_code && (previous.is_whitespace() || !c.is_ascii()) {
            found
                .extend(DUE_MARKS.into_iter().find_map(|marks| marked_date(source, offset, marks)));
        }
        previous = c;
    }
    found
}

fn marked_date(source: &str, start: usize, (before, after): (&str, &str)) -> Option<MarkedDate> {
    let value = source[start..].strip_prefix(before)?.trim_start_matches([' ', '\u{fe0f}']);
    if !value.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let date_start = source.len() - value.len();
    if let Some((date, rest)) = value.split_at_checked(DATE_LENGTH)
        && let Some(rest) = rest.strip_prefix(after)
        && !rest.starts_with(char::is_alphanumeric)
        && date.find(['-', '/']) == Some(YEAR_LENGTH)
        && date.chars().all(|c| c.is_ascii_digit() || matches!(c, '-' | '/'))
        && let Ok(date) = date.replace('/', "-").parse()
    {
        let whole = start..source.len() - rest.len();
        return Some(MarkedDate { whole, date_start, date: Some(date) });
    }
    Some(MarkedDate { whole: start..date_start, date_start, date: None })
}

/// Puts a backslash into each date of the Markdown `source` that would be read as a due date.
pub fn escape_due_dates(source: &str) -> String {
    let mut escaped = String::new();
    let mut copied = 0;
    for found in marked_dates(source).iter().filter(|found| found.date.is_some()) {
        let after_year = found.date_start + YEAR_LENGTH;
        escaped.extend([&source[copied..after_year], "\\"]);
        copied = after_year;
    }
    escaped + &source[copied..]
}
