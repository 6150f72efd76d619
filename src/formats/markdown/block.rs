//! Consecutive lines that belong together, such as a paragraph or a table.

use std::ops::RangeInclusive;

use crate::failure::Failure;
use crate::formats::budget::check_block;
use crate::formats::notes::excerpt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BlockKind {
    /// The text after an item's marker, with the lines onto which it wraps.
    Title,
    Paragraph,
    Table,
    Html,
    /// With its fences.
    Code,
    /// With its marks.
    Quote,
    Comment,
    Footnote,
}

pub struct Block {
    pub kind: BlockKind,
    pub line: usize,
    pub last_line: usize,
    /// Its lines as Markdown, without the indent of its item.
    pub source: String,
}

impl Block {
    pub fn new(kind: BlockKind, line: usize, first_line: &str) -> Self {
        Self { kind, line, last_line: line, source: first_line.to_owned() }
    }

    pub fn push(&mut self, line: usize, text: &str) {
        self.last_line = line;
        self.source.push('\n');
        self.source.push_str(text);
    }

    pub fn lines(&self) -> RangeInclusive<usize> {
        self.line..=self.last_line
    }

    pub fn check_size(&self) -> Result<(), Failure> {
        check_block(self.line, self.source.len())
    }

    /// What a note calls it.
    pub fn description(&self) -> String {
        let name = match self.kind {
            BlockKind::Title | BlockKind::Paragraph => "text",
            BlockKind::Table => "table",
            BlockKind::Html => "HTML",
            BlockKind::Code => return "a block of code".to_owned(),
            BlockKind::Quote => "quote",
            BlockKind::Comment => "comment",
            BlockKind::Footnote => "footnote",
        };
        format!("the {name} {}", excerpt(&self.source))
    }
}
