//! Reading a Markdown checklist. Each list item is a task, its further paragraphs are its
//! description, and its quotes are messages. Headings and prose are skipped.

use std::collections::{BTreeMap, HashMap};
use std::mem::take;

use anyhow::{Context, Result, anyhow};
use jiff::civil::Date;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use serde::{Deserialize, Serialize};

use super::{Draft, DraftMessage, indents};
use crate::entry::{AuthorId, RoomId};
use crate::room::{Change, TaskStatus};

pub const NOTE_START: &str = "<!-- taskchat ";

/// What a checklist has no words for. An export keeps it in a comment, which viewers do not show.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Note {
    /// Items with the same one are one task, which has several parents.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<TaskStatus>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due: Option<Date>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub assignees: Vec<AuthorId>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub outputs: BTreeMap<String, String>,
    /// Each with its value, and the id of the item that makes it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<(String, String, Option<usize>)>,
    /// The inputs that come from a task which is not in the file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub outside: Vec<(String, RoomId)>,
}

#[derive(Default)]
struct Item {
    line: usize,
    parent: Option<usize>,
    is_checked: bool,
    title: Option<String>,
    paragraphs: Vec<String>,
    quotes: Vec<String>,
    note: Note,
}

#[derive(Default)]
struct Reader {
    items: Vec<Item>,
    open: Vec<usize>,
    /// The text of the block that is being read.
    text: String,
    quote_depth: usize,
    /// The target of each link that is open, and where in `text` its words begin.
    links: Vec<(String, usize)>,
}

impl Reader {
    fn item(&mut self) -> Option<&mut Item> {
        self.items.get_mut(*self.open.last()?)
    }

    fn end_block(&mut self) {
        if self.quote_depth > 0 {
            self.text.push('\n');
            return;
        }
        let text = take(&mut self.text);
        match self.item() {
            Some(item) if item.title.is_none() && !text.is_empty() => {
                item.title = Some(text.trim().to_owned())
            }
            Some(item) if !text.trim().is_empty() => item.paragraphs.push(text),
            _ => {}
        }
    }

    fn read(&mut self, event: Event<'_>, source: &str, line: usize) -> Result<()> {
        match event {
            Event::Start(Tag::Item) if self.quote_depth == 0 => {
                self.items.push(Item {
                    line,
                    parent: self.open.last().copied(),
                    ..Item::default()
                });
                self.open.push(self.items.len() - 1);
            }
            Event::End(TagEnd::Item) if self.quote_depth == 0 => {
                self.end_block();
                self.open.pop();
            }
            Event::Start(Tag::BlockQuote(_)) => {
                self.end_block();
                self.quote_depth += 1;
            }
            Event::End(TagEnd::BlockQuote(_)) => {
                self.quote_depth -= 1;
                let quote = Some(self.text.trim().to_owned())
                    .filter(|quote| self.quote_depth == 0 && !quote.is_empty());
                self.text.truncate(if self.quote_depth == 0 { 0 } else { self.text.len() });
                self.item().into_iter().for_each(|item| item.quotes.extend(quote.clone()));
            }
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
                self.links.push((dest_url.into_string(), self.text.len()))
            }
            Event::End(TagEnd::Link | TagEnd::Image) => {
                if let Some((target, _)) = self
                    .links
                    .pop()
                    .filter(|(target, start)| self.text.get(*start..) != Some(target))
                {
                    self.text += &format!(" ({target})");
                }
            }
            Event::TaskListMarker(is_checked) if self.quote_depth == 0 => {
                self.item().into_iter().for_each(|item| item.is_checked = is_checked)
            }
            Event::InlineHtml(html) | Event::Html(html) if html.starts_with("<!--") => {
                if let Some((note, item)) = html
                    .trim()
                    .strip_prefix(NOTE_START)
                    .and_then(|rest| rest.strip_suffix("-->"))
                    .zip(self.item())
                {
                    item.note = serde_json::from_str(note)
                        .with_context(|| format!("line {line}: its taskchat comment is damaged"))?;
                }
            }
            Event::Text(text) | Event::InlineHtml(text) | Event::Html(text) => self.text += &text,
            Event::Code(code) => self.text += &format!("`{code}`"),
            // A title is plain text, in which `__init__` and `*.o` must survive.
            Event::Start(Tag::Emphasis) | Event::End(TagEnd::Emphasis) => self.text += &source[..1],
            Event::Start(Tag::Strong) | Event::End(TagEnd::Strong) => self.text += &source[..2],
            Event::SoftBreak => self.text.push(' '),
            Event::HardBreak => self.text.push('\n'),
            _ => {}
        }
        Ok(())
    }
}

pub fn read(text: &str) -> Result<Vec<Draft>> {
    let (text, mut reader) = (indents::normalise(text), Reader::default());
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(index, _)| index).collect();
    for (event, range) in Parser::new_ext(&text, Options::ENABLE_TASKLISTS).into_offset_iter() {
        reader.read(
            event,
            &text[range.clone()],
            1 + line_ends.partition_point(|end| *end < range.start),
        )?;
    }

    // Each item's draft, and that of each id.
    let (mut drafts, mut places, mut by_id) = (Vec::new(), Vec::new(), HashMap::new());
    let mut inputs = Vec::new();
    for item in reader.items {
        let place =
            item.note.id.map_or(drafts.len(), |id| *by_id.entry(id).or_insert(drafts.len()));
        let parent = item.parent.map(|parent| places[parent]);
        if place == drafts.len() {
            inputs.extend(
                item.note
                    .inputs
                    .iter()
                    .filter_map(|(name, _, from)| Some((place, name.clone(), (*from)?))),
            );
            drafts.push(draft(item));
        }
        let parents = &mut drafts[place].parents;
        parents.extend(parent.filter(|parent| !parents.contains(parent)));
        places.push(place);
    }
    for (place, name, from) in inputs {
        let maker = by_id.get(&from).ok_or_else(|| {
            anyhow!(
                "line {}: the input “{name}” is from an item that is not there",
                drafts[place].line
            )
        })?;
        drafts[place].inputs.push((name, *maker));
    }
    Ok(drafts)
}

fn draft(Item { line, is_checked, title, paragraphs, quotes, note, .. }: Item) -> Draft {
    // The box wins, since that is what a person changes.
    let status = note
        .status
        .filter(|status| status.is_closed() == is_checked)
        .or(is_checked.then_some(TaskStatus::Done));
    let description = Some(paragraphs.join("\n\n")).filter(|description| !description.is_empty());
    let changes = (description.map(|value| Change::Description { value }).into_iter())
        .chain(status.map(|value| Change::Status { value }))
        .chain(note.due.map(|date| Change::Due { value: Some(date) }))
        .chain(note.assignees.into_iter().map(|key| Change::Assignee { key, value: true }))
        .chain(note.labels.into_iter().map(|name| Change::Label { name, value: true }))
        .chain(
            note.outputs
                .into_iter()
                .map(|(name, value)| Change::Output { name, value: Some(value) }),
        )
        .chain(
            note.inputs
                .into_iter()
                .filter(|(.., from)| from.is_none())
                .map(|(name, value, _)| Change::Input { name, from: None, value: Some(value) }),
        );
    let changes = changes.chain(note.outside.into_iter().map(|(name, from)| Change::Input {
        name,
        from: Some(from),
        value: Some(String::new()),
    }));
    let messages =
        quotes.into_iter().map(|text| DraftMessage { text, ..DraftMessage::default() }).collect();
    Draft {
        line,
        title: title.unwrap_or_default(),
        changes: changes.collect(),
        messages,
        ..Draft::default()
    }
}
