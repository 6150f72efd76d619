//! What the blocks of one item say: its title, description, messages and fields.

use std::collections::BTreeMap;

use jiff::civil::Date;

use super::block::{Block, BlockKind};
use super::comment::FieldComment;
use super::definitions::Definitions;
use super::inline::{self, PlainText};
use super::outline::Item;
use super::quote;
use super::title::Title;
use crate::failure::Failure;
use crate::formats::budget::Budget;
use crate::formats::lines::invalid_line;
use crate::formats::notes::{Notes, excerpt};
use crate::limits;
use crate::room::TaskStatus;

#[derive(Default)]
pub struct ItemContent {
    /// The first text of the item outside a quote. It is empty if there is none.
    pub title: String,
    /// The description. The footnotes that the item refers to are at its end.
    pub paragraphs: Vec<String>,
    pub messages: Vec<String>,
    pub status: TaskStatus,
    /// Those of its taskchat comment, with the due date of its title.
    pub fields: FieldComment,
}

impl ItemContent {
    pub fn of(
        item: &Item,
        definitions: &Definitions,
        budget: &mut Budget,
        notes: &mut Notes,
    ) -> Result<Self, Failure> {
        let content = Self { status: item.status, ..Self::default() };
        let mut reader = ItemReader { definitions, budget, notes, content, due: None };
        let mut footnotes = BTreeMap::new();
        for block in &item.blocks {
            reader.add_block(block)?;
            if block.kind != BlockKind::Code {
                for footnote in definitions.use_footnotes(&block.source) {
                    footnotes.insert(footnote.line, footnote);
                }
            }
        }
        for footnote in footnotes.into_values() {
            // One footnote is read again for each item that refers to it.
            reader.budget.add_text(item.line, &footnote.source)?;
            reader.add_block(footnote)?;
        }
        Ok(reader.finish(item.line))
    }
}

struct ItemReader<'a> {
    definitions: &'a Definitions,
    budget: &'a mut Budget,
    notes: &'a mut Notes,
    content: ItemContent,
    /// The due date in the title.
    due: Option<Date>,
}

impl ItemReader<'_> {
    fn add_block(&mut self, block: &Block) -> Result<(), Failure> {
        let PlainText { text, comments } = match block.kind {
            BlockKind::Title => self.read_title(block)?,
            BlockKind::Paragraph | BlockKind::Footnote | BlockKind::Comment => {
                inline::plain_text(&block.source, ' ', self.definitions)
            }
            BlockKind::Table | BlockKind::Html => {
                inline::plain_text(&block.source, '\n', self.definitions)
            }
            BlockKind::Code => PlainText { text: block.source.clone(), comments: Vec::new() },
            BlockKind::Quote => quote::plain_text(block, self.definitions)?,
        };
        for comment in comments {
            self.add_comment(block, &comment)?;
        }
        self.budget.add_text(block.line, &text)?;
        if text.trim().is_empty() {
            return Ok(());
        }
        if block.kind == BlockKind::Quote {
            self.content.messages.push(text);
        } else if self.content.title.is_empty() {
            text.trim().clone_into(&mut self.content.title);
        } else {
            self.content.paragraphs.push(text);
        }
        Ok(())
    }

    fn read_title(&mut self, block: &Block) -> Result<PlainText, Failure> {
        let Title { source, due, status, notes } = Title::parse(&block.source);
        for note in notes {
            self.notes.add(block.lines(), note);
        }
        self.due = due;
        // People also strike what they have ticked off, and that stays done.
        if let Some(struck) = status
            && !self.content.status.is_closed()
        {
            self.content.status = struck;
        }

        let with_urls = inline::plain_text(&source, ' ', self.definitions);
        if with_urls.text.len() <= limits::TITLE_BYTES {
            return Ok(with_urls);
        }
        // A title that is short in the file must not be refused for the URLs that it refers to.
        self.budget.add_text(block.line, &with_urls.text)?;
        self.content.paragraphs.push(with_urls.text);
        Ok(inline::plain_text(&source, ' ', &Definitions::default()))
    }

    fn add_comment(&mut self, block: &Block, html: &str) -> Result<(), Failure> {
        let is_first = self.content.fields == FieldComment::default();
        let parsed = if is_first { FieldComment::parse(html) } else { None };
        let Some(parsed) = parsed else {
            self.notes
                .add(block.lines(), format_args!("the comment {} is left out", excerpt(html)));
            return Ok(());
        };
        let fields = parsed.map_err(|error| {
            invalid_line(block.line, &format!("its taskchat comment is damaged: {error}"))
        })?;
        self.budget.add_parts(block.line, fields.count())?;
        for name in fields.unknown.keys() {
            let note = format_args!("the unknown field {} is left out", excerpt(name));
            self.notes.add(block.lines(), note);
        }
        self.content.fields = fields;
        Ok(())
    }

    /// Where the comment disagrees with the checkbox or the title, those win, since they are what a
    /// person changes.
    fn finish(mut self, line: usize) -> ItemContent {
        let ItemContent { status, fields, .. } = &mut self.content;
        let is_plain_checkbox = matches!(status, TaskStatus::Todo | TaskStatus::Done);
        if let Some(exact) = fields.status
            && is_plain_checkbox
            && exact.is_closed() == status.is_closed()
        {
            *status = exact;
        }
        if let Some(due) = self.due
            && let Some(other) = fields.due.replace(due)
            && other != due
        {
            let note = format_args!("the due date {other} is left out, as the title has {due}");
            self.notes.add(line..=line, note);
        }
        self.content
    }
}
