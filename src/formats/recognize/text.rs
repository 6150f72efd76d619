//! Telling formats of text apart by the shape of their lines.
//!
//! Nearly any text is valid Markdown, and to refuse a real checklist is worse than to misname
//! another file. So each rule here asks for something that a checklist does not have, and a text
//! that begins with a heading is never taken for another format.

use std::collections::HashMap;

use jiff::civil::Date;

use super::format::FileFormat;
use crate::api::TaskFile;
use crate::formats::markdown::is_item;

/// How some formats begin, in lower case.
const OPENINGS: [(&str, FileFormat); 9] = [
    ("begin:vcalendar", FileFormat::ICalendar),
    ("begin:vcard", FileFormat::Text("a vCard")),
    ("<!doctype html", FileFormat::Text("an HTML page")),
    ("<html", FileFormat::Text("an HTML page")),
    ("<?xml", FileFormat::Text("an XML file")),
    ("<opml", FileFormat::Text("an XML file")),
    ("{\\rtf", FileFormat::Text("an RTF document")),
    ("diff --git ", FileFormat::Text("a patch")),
    ("# -*- mode: org", FileFormat::Org),
];
const ORG_KEYWORDS: [&str; 5] = ["TODO ", "DONE ", "NEXT ", "WAITING ", "CANCELLED "];
const ORG_LINES: [&str; 5] = ["#+", ":PROPERTIES:", ":LOGBOOK:", "SCHEDULED: <", "DEADLINE: <"];

/// `sample` has no white space at its start.
pub fn recognize(sample: &str) -> Option<FileFormat> {
    for (opening, format) in OPENINGS {
        if sample.get(..opening.len()).is_some_and(|start| start.eq_ignore_ascii_case(opening)) {
            return Some(format);
        }
    }
    let first_line = sample.lines().next()?;
    let has_items = sample.lines().any(is_item);
    if is_heading(first_line) {
        has_items.then_some(FileFormat::Markdown)
    } else if !has_items && is_wrapped_json(sample) {
        Some(FileFormat::Text("JSON with a comment or a Markdown fence before it"))
    } else if is_jira_header(first_line) {
        Some(FileFormat::Jira)
    } else if is_org(sample) {
        Some(FileFormat::Org)
    } else if [',', ';', '\t'].into_iter().any(|separator| is_table(sample, separator)) {
        Some(FileFormat::Csv)
    } else if has_items {
        Some(FileFormat::Markdown)
    } else {
        is_todo_txt(sample).then_some(FileFormat::TodoTxt)
    }
}

fn is_wrapped_json(sample: &str) -> bool {
    let mut rest = sample;
    while ["//", "/*", "```"].iter().any(|start| rest.starts_with(start)) {
        rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
    }
    TaskFile::begins_like_json(rest)
}

fn is_heading(line: &str) -> bool {
    line.starts_with('#') && line.trim_start_matches('#').starts_with(' ')
}

fn is_jira_header(line: &str) -> bool {
    let has = |name| line.split([',', ';', '\t']).any(|cell| cell.trim_matches('"') == name);
    has("Summary") && has("Issue key")
}

/// A headline with one star is also an item of Markdown, so it takes more than that.
fn is_org(sample: &str) -> bool {
    let mut has_org_line = false;
    let mut has_headline = false;
    let mut has_done = false;
    let mut all_have_keywords = true;
    for line in sample.lines() {
        let content = line.trim_start();
        if is_heading(line) || content.starts_with("```") || line.starts_with("* [") {
            return false;
        }
        has_org_line |= ORG_LINES.iter().any(|start| content.starts_with(start));
        if let Some(headline) = line.strip_prefix("* ") {
            has_headline = true;
            has_done |= headline.starts_with("DONE ");
            all_have_keywords &= ORG_KEYWORDS.iter().any(|word| headline.starts_with(word));
        } else if line.starts_with("**") {
            let headline = line.trim_start_matches('*');
            has_org_line |= has_headline && headline.starts_with(' ') && !headline.contains("**");
        }
    }
    sample.starts_with("#+") || (has_headline && (has_org_line || (has_done && all_have_keywords)))
}

/// Most rows of a table have the same number of cells, and none begins as a list item. The lines
/// of a quoted cell may.
fn is_table(sample: &str, separator: char) -> bool {
    let mut rows_by_cells: HashMap<usize, usize> = HashMap::new();
    let mut cells = 1;
    let mut is_quoted = false;
    for line in sample.lines() {
        if !is_quoted && line.trim().is_empty() {
            continue;
        }
        if !is_quoted && is_item(line) {
            return false;
        }
        let mut previous = separator;
        for c in line.chars() {
            // A doubled quote ends the quoting and begins it again.
            if c == '"' && (is_quoted || previous == separator || previous == '"') {
                is_quoted = !is_quoted;
            } else if c == separator && !is_quoted {
                cells += 1;
            }
            previous = c;
        }
        if !is_quoted {
            *rows_by_cells.entry(cells).or_default() += 1;
            cells = 1;
        }
    }
    let all_rows: usize = rows_by_cells.values().sum();
    rows_by_cells.iter().any(|(cells, rows)| *cells > 1 && *rows > 1 && 3 * rows >= 2 * all_rows)
}

/// At least half of its lines have a priority, a date, a project or a context.
fn is_todo_txt(sample: &str) -> bool {
    let mut lines = 0;
    let mut marked = 0;
    for line in sample.lines() {
        let mut words = line.strip_prefix("x ").unwrap_or(line).split_whitespace();
        let Some(first) = words.next() else { continue };
        let is_priority = matches!(first.as_bytes(), [b'(', b'A'..=b'Z', b')']);
        let is_tag = |word: &str| word.len() > 1 && word.starts_with(['+', '@']);
        lines += 1;
        if is_priority || first.parse::<Date>().is_ok() || words.any(is_tag) {
            marked += 1;
        }
    }
    2 * marked >= lines
}
