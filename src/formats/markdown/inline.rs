//! From the Markdown inside a paragraph to the plain text of a task.
//!
//! Escapes and entities are resolved, and a link becomes its words with its URL after them. Marks
//! of emphasis and code stay, so that `__init__` and `*.o` survive. Comments are set aside.

use pulldown_cmark::{BrokenLink, CowStr, Event, Options, Parser, Tag, TagEnd};

use super::definitions::Definitions;
use super::syntax::COMMENT_START;

/// Put before the source, it makes the parser take it for a paragraph, whatever it begins with.
const PARAGRAPH_START: &str = "x ";
/// A line with this indent cannot begin another block.
const CONTINUATION: &str = "\n    ";

#[derive(Default)]
pub struct PlainText {
    pub text: String,
    pub comments: Vec<String>,
}

struct OpenLink<'a> {
    url: CowStr<'a>,
    title: CowStr<'a>,
    /// Where its words begin in the text.
    start: usize,
}

/// `line_break` stands for each end of a line that is not a hard break.
pub fn plain_text(source: &str, line_break: char, definitions: &Definitions) -> PlainText {
    let paragraph = format!("{PARAGRAPH_START}{}", source.replace('\n', CONTINUATION));
    let look_up = |link: BrokenLink<'_>| {
        let (url, title) = definitions.use_link(&link.reference)?;
        Some((CowStr::Borrowed(url), CowStr::Borrowed(title)))
    };
    let parser = Parser::new_with_broken_link_callback(&paragraph, Options::empty(), Some(look_up));

    let mut text = String::new();
    let mut comments = Vec::new();
    let mut open_links = Vec::new();
    for (event, range) in parser.into_offset_iter() {
        match event {
            Event::Start(
                Tag::Link { dest_url, title, .. } | Tag::Image { dest_url, title, .. },
            ) => {
                open_links.push(OpenLink { url: dest_url, title, start: text.len() });
            }
            Event::End(TagEnd::Link | TagEnd::Image) => {
                if let Some(link) = open_links.pop() {
                    end_link(&link, &mut text);
                }
            }
            Event::InlineHtml(html) if html.starts_with(COMMENT_START) => {
                comments.push(html.into_string());
            }
            Event::Text(piece) | Event::InlineHtml(piece) => text += &piece,
            Event::Code(code) => text.extend(["`", &code, "`"]),
            Event::Start(Tag::Emphasis) | Event::End(TagEnd::Emphasis) => {
                text.extend(paragraph[range].chars().take(1));
            }
            Event::Start(Tag::Strong) | Event::End(TagEnd::Strong) => {
                text.extend(paragraph[range].chars().take(2));
            }
            Event::SoftBreak => text.push(line_break),
            Event::HardBreak => text.push('\n'),
            // The parser's other events have no text.
            _ => {}
        }
    }
    let text = text.get(PARAGRAPH_START.len()..).unwrap_or_default();
    // The space round a comment goes with it. Any other at the ends was written as an entity.
    let text = if comments.is_empty() { text } else { text.trim() };
    PlainText { text: text.to_owned(), comments }
}

/// Writes a link's URL after its words, unless the words are the URL.
fn end_link(link: &OpenLink<'_>, text: &mut String) {
    let OpenLink { url, title, start } = link;
    if !title.is_empty() {
        *text += &format!(" ({url} \"{title}\")");
    } else if text.get(*start..) != Some(url) {
        *text += &format!(" ({url})");
    }
}
