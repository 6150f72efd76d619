//! Collecting the list items of a Markdown text from the events of its parser.
//!
//! Inline events add to the text of the current block. When a block ends, its text goes to the
//! innermost open item: as the title if the item has none yet, and else as a paragraph. Inside a
//! quote, blocks only begin new lines, and the whole quote is one message, lists included.

use std::mem;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use super::note::Note;
use crate::failure::Failure;
use crate::formats::lines::{LineNumbers, invalid_line};

#[derive(Default)]
pub struct ChecklistItem {
    pub line: usize,
    /// The index of the item that this one is inside.
    pub parent: Option<usize>,
    pub is_checked: bool,
    pub title: Option<String>,
    pub paragraphs: Vec<String>,
    pub quotes: Vec<String>,
    pub note: Note,
}

/// Gives the items in the order in which they begin, so each comes after its parent.
pub fn parse(text: &str) -> Result<Vec<ChecklistItem>, Failure> {
    let line_numbers = LineNumbers::of(text);
    let mut collector = ItemCollector::default();
    for (event, range) in Parser::new_ext(text, Options::ENABLE_TASKLISTS).into_offset_iter() {
        let line = line_numbers.at(range.start);
        collector.on_event(event, &text[range], line)?;
    }
    Ok(collector.items)
}

#[derive(Default)]
struct ItemCollector {
    items: Vec<ChecklistItem>,
    /// The indexes of the items that have begun and not ended, the outermost first.
    open_items: Vec<usize>,
    open_links: Vec<OpenHyperlink>,
    /// The text of the block that is being read.
    text: String,
    quote_depth: usize,
}

struct OpenHyperlink {
    url: String,
    /// Where its words begin in [`ItemCollector::text`].
    start: usize,
}

impl ItemCollector {
    /// `source` is the Markdown that `event` stands for.
    fn on_event(&mut self, event: Event<'_>, source: &str, line: usize) -> Result<(), Failure> {
        let is_quoted = self.quote_depth > 0;
        match event {
            Event::Start(Tag::Item) if !is_quoted => self.begin_item(line),
            Event::End(TagEnd::Item) if !is_quoted => {
                self.end_block();
                self.open_items.pop();
            }
            Event::TaskListMarker(is_checked) if !is_quoted => {
                if let Some(item) = self.current_item() {
                    item.is_checked = is_checked;
                }
            }

            Event::Start(Tag::BlockQuote(_)) => {
                self.end_block();
                self.quote_depth += 1;
            }
            Event::End(TagEnd::BlockQuote(_)) => self.end_quote(),
            Event::Start(
                Tag::List(_) | Tag::CodeBlock(_) | Tag::Heading { .. } | Tag::HtmlBlock,
            )
            | Event::End(
                TagEnd::Paragraph
                | TagEnd::CodeBlock
                | TagEnd::Heading(_)
                | TagEnd::HtmlBlock
                | TagEnd::Item,
            ) => self.end_block(),

            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                let link = OpenHyperlink { url: dest_url.into_string(), start: self.text.len() };
                self.open_links.push(link);
            }
            Event::End(TagEnd::Link | TagEnd::Image) => self.end_link(),

            Event::InlineHtml(html) | Event::Html(html) if html.starts_with("<!--") => {
                self.on_comment(&html, line)?;
            }
            Event::Text(text) | Event::InlineHtml(text) | Event::Html(text) => self.text += &text,
            Event::Code(code) => self.text += &format!("`{code}`"),
            // A title is plain text, in which `__init__` and `*.o` must survive.
            Event::Start(Tag::Emphasis) | Event::End(TagEnd::Emphasis) => self.text += &source[..1],
            Event::Start(Tag::Strong) | Event::End(TagEnd::Strong) => self.text += &source[..2],
            Event::SoftBreak => self.text.push(' '),
            Event::HardBreak => self.text.push('\n'),
            // The parser's other events have no text, and end no block.
            _ => {}
        }
        Ok(())
    }

    fn current_item(&mut self) -> Option<&mut ChecklistItem> {
        self.items.get_mut(*self.open_items.last()?)
    }

    fn begin_item(&mut self, line: usize) {
        let parent = self.open_items.last().copied();
        self.open_items.push(self.items.len());
        self.items.push(ChecklistItem { line, parent, ..ChecklistItem::default() });
    }

    fn end_block(&mut self) {
        if self.quote_depth > 0 {
            self.text.push('\n');
            return;
        }
        let text = mem::take(&mut self.text);
        let Some(item) = self.current_item() else { return };
        if item.title.is_none() && !text.is_empty() {
            item.title = Some(text.trim().to_owned());
        } else if !text.trim().is_empty() {
            item.paragraphs.push(text);
        }
    }

    fn end_quote(&mut self) {
        self.quote_depth -= 1;
        if self.quote_depth > 0 {
            return;
        }
        let text = mem::take(&mut self.text);
        if let Some(item) = self.current_item()
            && !text.trim().is_empty()
        {
            item.quotes.push(text.trim().to_owned());
        }
    }

    /// Writes a link's URL after its words, unless the words are the URL.
    fn end_link(&mut self) {
        let Some(OpenHyperlink { url, start }) = self.open_links.pop() else { return };
        if self.text.get(start..) != Some(&url) {
            self.text += &format!(" ({url})");
        }
    }

    fn on_comment(&mut self, html: &str, line: usize) -> Result<(), Failure> {
        if let Some(item) = self.current_item()
            && let Some(note) = Note::from_comment(html)
        {
            item.note = note.map_err(|error| {
                invalid_line(line, &format!("its taskchat comment is damaged: {error}"))
            })?;
        }
        Ok(())
    }
}
