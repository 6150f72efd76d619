//! Collecting what an import has to say about the lines that it leaves out.
//!
//! Every format keeps one promise: each line that has content is in some task, or in a note. Past
//! [`limits::IMPORT_NOTES`] the notes are only counted, and one last note spans all their lines.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::api::ImportNote;
use crate::limits;

const EXCERPT_CHARACTERS: usize = 40;

#[derive(Default)]
pub struct Notes {
    listed: Vec<ImportNote>,
    unlisted: usize,
    /// From the first line of any unlisted note to the last.
    unlisted_lines: Option<RangeInclusive<usize>>,
}

impl Notes {
    pub fn add(&mut self, lines: RangeInclusive<usize>, text: impl Display) {
        if self.listed.len() < limits::IMPORT_NOTES {
            self.listed.push(note(&lines, text));
            return;
        }
        self.unlisted += 1;
        let so_far = self.unlisted_lines.get_or_insert(lines.clone());
        *so_far = *so_far.start().min(lines.start())..=*so_far.end().max(lines.end());
    }

    /// Gives the notes in the order of the file.
    pub fn finish(mut self) -> Vec<ImportNote> {
        self.listed.sort_by_key(|note| note.line);
        if let Some(lines) = &self.unlisted_lines {
            let text = format!(
                "more is left out or changed here; past the limit of {} notes, {} went unlisted",
                limits::IMPORT_NOTES,
                self.unlisted
            );
            self.listed.push(note(lines, text));
        }
        self.listed
    }
}

fn note(lines: &RangeInclusive<usize>, text: impl Display) -> ImportNote {
    ImportNote { line: *lines.start(), last_line: *lines.end(), text: text.to_string() }
}

/// The start of `text` in quotation marks, by which a reader can find it.
pub fn excerpt(text: &str) -> String {
    let text = text.trim();
    let start: String = text.chars().take_while(|c| *c != '\n').take(EXCERPT_CHARACTERS).collect();
    if start.len() < text.len() {
        format!("“{}…”", start.trim_end())
    } else {
        format!("“{start}”")
    }
}
