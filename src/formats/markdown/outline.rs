//! Going through the lines of a checklist, and giving each to an item, a definition or a note.
//!
//! People nest an item by indenting it at all: by a space, a tab or eight columns. So a line
//! belongs to the nearest item above it that is indented less. Text that directly follows other
//! text belongs with that, however it is indented. What is in no item belongs to the heading above
//! it, if headings are items, and otherwise gets a note.
//!
//! A quote inside an item is one block, which becomes a message. A quote outside any item, such as
//! a callout, is only a wrapping: its marks are taken off, and its lines are read like all others.
//!
//! Every line that is not blank or a rule ends up in a block, and every block passes through
//! [`Scanner::close_block`]. That is why nothing can be dropped in silence.

use std::iter::Peekable;

use super::block::{Block, BlockKind};
use super::definitions::{Definition, Definitions};
use super::syntax::{self, COMMENT_END, Line, LineKind};
use crate::failure::Failure;
use crate::formats::budget::{Budget, check_depth};
use crate::formats::notes::{Notes, excerpt};
use crate::room::TaskStatus;

#[derive(Default)]
pub struct Outline {
    /// In the order in which they begin, so each comes after its parent.
    pub items: Vec<Item>,
    pub definitions: Definitions,
}

/// A list item, or a heading that is to be a task.
pub struct Item {
    pub line: usize,
    /// The index of the item that this one is inside.
    pub parent: Option<usize>,
    /// What its checkbox shows.
    pub status: TaskStatus,
    pub blocks: Vec<Block>,
}

pub fn scan(
    text: &str,
    with_headings: bool,
    budget: &mut Budget,
    notes: &mut Notes,
) -> Result<Outline, Failure> {
    let front_matter = syntax::front_matter_lines(text).unwrap_or(0);
    if front_matter > 0 {
        notes.add(1..=front_matter, "the front matter is left out");
    }
    let mut scanner = Scanner {
        with_headings,
        budget,
        notes,
        outline: Outline::default(),
        open_items: Vec::new(),
        open_headings: Vec::new(),
        quote_depth: 0,
        open_block: None,
    };
    let mut lines = (1..).zip(text.lines()).skip(front_matter).peekable();
    while let Some((number, text)) = lines.next() {
        if let Some(line) = scanner.enter_line(number, text)? {
            scanner.on_line(line, &mut lines)?;
        }
    }
    scanner.close_block()?;
    Ok(scanner.outline)
}

struct Scanner<'a> {
    with_headings: bool,
    budget: &'a mut Budget,
    notes: &'a mut Notes,
    outline: Outline,
    /// The list items that a line may still belong to, the outermost first.
    open_items: Vec<OpenItem>,
    /// Likewise the headings, if they are items.
    open_headings: Vec<OpenItem>,
    /// How many quotes stand round the list.
    quote_depth: usize,
    open_block: Option<OpenBlock<'a>>,
}

struct OpenItem {
    index: usize,
    /// The indent of a list item, or the level of a heading.
    rank: usize,
}

struct OpenBlock<'a> {
    block: Block,
    /// The index of the item that it belongs to.
    owner: Option<usize>,
    /// The indent of its first line.
    indent: usize,
    /// In a block of code or a comment, the text that will end it.
    awaited_end: Option<&'a str>,
}

impl<'a> Scanner<'a> {
    /// Deals with the quotes round the line. Gives the line, unless the open block has taken it.
    fn enter_line(&mut self, number: usize, text: &'a str) -> Result<Option<Line<'a>>, Failure> {
        let (depth, rest) = syntax::strip_quotes(text, self.quote_depth);
        let line = Line::new(number, rest);
        if depth == self.quote_depth && self.continue_verbatim(line)? {
            return Ok(None);
        }
        if line.content.starts_with('>') && !self.is_in_item(line) {
            let (depth, rest) = syntax::strip_all_quotes(number, text)?;
            self.close_list(depth)?;
            return Ok(Some(Line::new(number, rest)));
        }
        let is_lazy = self.takes_text() && LineKind::of(line.content) == LineKind::Text;
        if depth < self.quote_depth && !is_lazy {
            self.close_list(depth)?;
        }
        Ok(Some(line))
    }

    /// Adds `line` to an open block of code or comment, and returns whether it did.
    fn continue_verbatim(&mut self, line: Line<'_>) -> Result<bool, Failure> {
        let Some(open) = &mut self.open_block else { return Ok(false) };
        let Some(end) = open.awaited_end else { return Ok(false) };
        let is_code = open.block.kind == BlockKind::Code;
        // Pasted code may stand at the margin, but a checkbox there shows that a fence is missing.
        let is_past_item = self.open_items.last().is_some_and(|item| line.indent <= item.rank);
        if is_code && is_past_item && syntax::has_checkbox(line.content) {
            self.close_block()?;
            return Ok(false);
        }
        open.block.push(line.number, line.unindented(open.indent));
        let is_last = if is_code {
            line.content.trim_end().ends_with(end)
        } else {
            line.content.contains(end)
        };
        if is_last {
            open.awaited_end = None;
            self.close_block()?;
        }
        Ok(true)
    }

    fn on_line(
        &mut self,
        line: Line<'a>,
        following: &mut Peekable<impl Iterator<Item = (usize, &'a str)>>,
    ) -> Result<(), Failure> {
        match LineKind::of(line.content) {
            LineKind::Blank => self.close_block(),
            LineKind::Rule => self.leave_items(line),
            LineKind::Item(text) => self.on_item(line, text),
            LineKind::Heading { level, text } => self.on_heading(line, level, text),
            LineKind::Fence(fence) => self.open(BlockKind::Code, line, Some(fence)),
            LineKind::Comment if !line.content.contains(COMMENT_END) => {
                self.open(BlockKind::Comment, line, Some(COMMENT_END))
            }
            // It may be a taskchat comment, or have text after it, as any paragraph may.
            LineKind::Comment => self.open(BlockKind::Paragraph, line, None),
            LineKind::Quote => self.continue_or_open(BlockKind::Quote, line),
            LineKind::TableRow => self.continue_or_open(BlockKind::Table, line),
            LineKind::Html => self.continue_or_open(BlockKind::Html, line),
            LineKind::Footnote => {
                self.close_block()?;
                self.open_for(None, Block::new(BlockKind::Footnote, line.number, line.content));
                Ok(())
            }
            LineKind::Text => {
                let next = following.peek().map_or("", |(_, text)| *text);
                if self.on_text(line, next)? == NextLine::IsTaken {
                    following.next();
                }
                Ok(())
            }
        }
    }

    fn on_item(&mut self, line: Line<'a>, text: &'a str) -> Result<(), Failure> {
        self.leave_items(line)?;
        let index = self.add_item(line.number, text)?;
        self.open_items.push(OpenItem { index, rank: line.indent });
        if let LineKind::Fence(fence) = LineKind::of(text)
            && let Some(open) = &mut self.open_block
        {
            open.block.kind = BlockKind::Code;
            open.indent = line.indent + (line.content.len() - text.len());
            open.awaited_end = Some(fence);
        }
        Ok(())
    }

    fn on_heading(&mut self, line: Line<'a>, level: usize, text: &'a str) -> Result<(), Failure> {
        if self.is_in_item(line) {
            self.open(BlockKind::Paragraph, Line { content: text, ..line }, None)?;
            return self.close_block();
        }
        self.leave_items(line)?;
        if self.with_headings {
            self.open_headings.retain(|heading| heading.rank < level);
            let index = self.add_item(line.number, text)?;
            self.open_headings.push(OpenItem { index, rank: level });
        } else if !text.is_empty() {
            let advice = "--headings makes it a task, with the items below it as its subtasks";
            let heading = excerpt(text);
            let note = format_args!("the heading {heading} is left out; {advice}");
            self.notes.add(line.number..=line.number, note);
        }
        self.close_block()
    }

    fn on_text(&mut self, line: Line<'a>, next: &str) -> Result<NextLine, Failure> {
        if let Some((definition, next_line)) = link_definition(line, next) {
            self.close_block()?;
            self.budget.add_parts(line.number, 1)?;
            self.outline.definitions.add(definition);
            return Ok(next_line);
        }
        let is_in_item = self.is_in_item(line);
        let takes_text = self.takes_text();
        if takes_text && let Some(open) = &mut self.open_block {
            if open.block.kind == BlockKind::Title && !is_in_item {
                // At the margin it is rather a remark on the task than more of its title.
                let owner = open.owner;
                self.close_block()?;
                self.open_for(owner, Block::new(BlockKind::Paragraph, line.number, line.content));
            } else {
                open.block.push(line.number, line.content);
            }
        } else if !is_in_item && let Some(level) = syntax::underline_level(next) {
            self.on_heading(line, level, line.content.trim_end())?;
        } else {
            self.open(BlockKind::Paragraph, line, None)?;
        }
        Ok(NextLine::IsLeft)
    }

    /// Adds an item under the innermost open one, opens its title, and gives its index.
    fn add_item(&mut self, line: usize, text: &str) -> Result<usize, Failure> {
        self.budget.add_task(line)?;
        check_depth(line, self.open_headings.len() + self.open_items.len() + 1)?;
        let (status, title) = syntax::split_checkbox(text).unwrap_or((TaskStatus::Todo, text));
        let index = self.outline.items.len();
        // Most items have only their title.
        let blocks = Vec::with_capacity(1);
        self.outline.items.push(Item { line, parent: self.owner(), status, blocks });
        self.open_for(Some(index), Block::new(BlockKind::Title, line, title));
        Ok(index)
    }

    fn owner(&self) -> Option<usize> {
        self.open_items.last().or(self.open_headings.last()).map(|item| item.index)
    }

    fn is_in_item(&self, line: Line<'_>) -> bool {
        self.open_items.first().is_some_and(|outermost| outermost.rank < line.indent)
    }

    /// Whether a line of plain text would continue the open block.
    fn takes_text(&self) -> bool {
        self.open_block.as_ref().is_some_and(|open| open.awaited_end.is_none())
    }

    fn pop_items(&mut self, line: Line<'_>) {
        while self.open_items.pop_if(|item| item.rank >= line.indent).is_some() {}
    }

    /// Closes the open block, and the list items that `line` is not inside.
    fn leave_items(&mut self, line: Line<'_>) -> Result<(), Failure> {
        self.pop_items(line);
        self.close_block()
    }

    /// Ends the list, because a quote round it begins or ends.
    fn close_list(&mut self, quote_depth: usize) -> Result<(), Failure> {
        self.quote_depth = quote_depth;
        self.open_items.clear();
        self.close_block()
    }

    fn continue_or_open(&mut self, kind: BlockKind, line: Line<'a>) -> Result<(), Failure> {
        self.pop_items(line);
        let owner = self.owner();
        if let Some(open) = &mut self.open_block
            && open.block.kind == kind
            && open.owner == owner
        {
            open.block.push(line.number, line.content);
            return Ok(());
        }
        self.open(kind, line, None)
    }

    fn open(
        &mut self,
        kind: BlockKind,
        line: Line<'_>,
        awaited_end: Option<&'a str>,
    ) -> Result<(), Failure> {
        self.leave_items(line)?;
        let block = Block::new(kind, line.number, line.content);
        self.open_block =
            Some(OpenBlock { block, owner: self.owner(), indent: line.indent, awaited_end });
        Ok(())
    }

    fn open_for(&mut self, owner: Option<usize>, block: Block) {
        self.open_block = Some(OpenBlock { block, owner, indent: 0, awaited_end: None });
    }

    fn close_block(&mut self) -> Result<(), Failure> {
        let Some(OpenBlock { block, owner, awaited_end, .. }) = self.open_block.take() else {
            return Ok(());
        };
        let unclosed = if awaited_end.is_some() { ", which is never closed," } else { "" };
        if block.kind == BlockKind::Footnote {
            block.check_size()?;
            self.budget.add_parts(block.line, 1)?;
            self.outline.definitions.add(Definition::footnote(block));
        } else if block.kind == BlockKind::Comment {
            let note = format_args!("{}{unclosed} is left out", block.description());
            self.notes.add(block.lines(), note);
        } else if let Some(owner) = owner {
            block.check_size()?;
            self.budget.add_parts(block.line, usize::from(block.kind != BlockKind::Title))?;
            if awaited_end.is_some() {
                let note = "a block of code is never closed, so all of this is taken for code";
                self.notes.add(block.lines(), note);
            }
            self.outline.items[owner].blocks.push(block);
        } else {
            let what = block.description();
            let note = format_args!("{what}{unclosed} is in no list item, and is left out");
            self.notes.add(block.lines(), note);
        }
        Ok(())
    }
}

/// Whether the line after the one that was read has been used up with it.
#[derive(PartialEq, Eq)]
enum NextLine {
    IsTaken,
    IsLeft,
}

/// The URL of a definition may stand on the line after its label.
fn link_definition(line: Line<'_>, next: &str) -> Option<(Definition, NextLine)> {
    let label_only = line.content.trim_end();
    if label_only.ends_with("]:") && LineKind::of(next.trim_start()) == LineKind::Text {
        let source = format!("{label_only} {}", next.trim_start());
        return Some((
            Definition::link(line.number..=line.number + 1, &source)?,
            NextLine::IsTaken,
        ));
    }
    Some((Definition::link(line.number..=line.number, line.content)?, NextLine::IsLeft))
}
