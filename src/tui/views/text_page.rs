//! A page of text that covers the rooms until it is closed: the help, a long message, a list, a code.
//!
//! It has no border at its sides, so that what is selected with the mouse is only text.

use std::cell::RefCell;
use std::rc::Rc;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::help;
use crate::tui::input::{Keymap, Navigation};
use crate::tui::text::markup::{self, MarkupMode, TextLayout};
use crate::tui::text::{draw_line, draw_lines, spans, wrap};
use crate::tui::theme;

const COPIED_HELP_COLUMNS: usize = 100;

pub struct TextPage {
    title: String,
    content: TextPageContent,
    first_line: usize,
    /// A long message takes a while to lay out, so that is done once for each width.
    laid_out: RefCell<Option<LaidOut>>,
}

enum TextPageContent {
    Help,
    Paragraphs(Vec<String>),
    /// A message's text, with its markup.
    Message(String),
    /// A code to pass on, below paragraphs that say how.
    Code {
        advice: Vec<String>,
        code: String,
    },
}

struct LaidOut {
    width: u16,
    lines: Rc<[Line<'static>]>,
}

impl TextPage {
    pub fn new(title: &str, paragraphs: impl IntoIterator<Item = String>) -> Self {
        Self::of(title, TextPageContent::Paragraphs(paragraphs.into_iter().collect()))
    }

    pub fn help() -> Self {
        Self::of("taskchat help", TextPageContent::Help)
    }

    pub fn of_message(title: &str, text: String) -> Self {
        Self::of(title, TextPageContent::Message(text))
    }

    /// A page of which only `code` is copied.
    pub fn with_code(title: &str, advice: Vec<String>, code: String) -> Self {
        Self::of(title, TextPageContent::Code { advice, code })
    }

    fn of(title: &str, content: TextPageContent) -> Self {
        Self { title: title.to_owned(), content, first_line: 0, laid_out: RefCell::default() }
    }

    pub fn is_help(&self) -> bool {
        matches!(self.content, TextPageContent::Help)
    }

    pub fn text_to_copy(&self, keymap: &Keymap) -> String {
        match &self.content {
            TextPageContent::Help => {
                let lines = help::page(keymap, COPIED_HELP_COLUMNS);
                let lines: Vec<String> = lines.iter().map(ToString::to_string).collect();
                lines.join("\n")
            }
            TextPageContent::Paragraphs(paragraphs) => paragraphs.join("\n"),
            TextPageContent::Message(text) | TextPageContent::Code { code: text, .. } => {
                text.clone()
            }
        }
    }

    pub fn navigate(&mut self, navigation: Navigation, area: Rect, keymap: &Keymap) {
        let height = usize::from(body_of(area).height);
        let wanted = match navigation {
            Navigation::Up => self.first_line.saturating_sub(1),
            Navigation::Down => self.first_line + 1,
            Navigation::PageUp => self.first_line.saturating_sub(height),
            Navigation::PageDown => self.first_line + height,
            Navigation::Oldest => 0,
            Navigation::Newest => usize::MAX,
            Navigation::Cause
            | Navigation::Back
            | Navigation::ToggleChain
            | Navigation::ToggleLogs
            | Navigation::Left
            | Navigation::Right => self.first_line,
        };
        let line_count = self.lines(area.width, keymap).len();
        self.first_line = wanted.min(line_count.saturating_sub(height));
    }

    pub fn has_more_below(&self, area: Rect, keymap: &Keymap) -> bool {
        self.first_line + usize::from(body_of(area).height) < self.lines(area.width, keymap).len()
    }

    pub fn render(&self, area: Rect, buffer: &mut Buffer, keymap: &Keymap) {
        let body = body_of(area);
        let lines = self.lines(area.width, keymap);
        let first = self.first_line.min(lines.len().saturating_sub(body.height.into()));
        let last = lines.len().min(first + usize::from(body.height));
        let position = (last - first < lines.len()).then(|| {
            Span::styled(format!("{}–{last} of {}", first + 1, lines.len()), theme::FAINT)
        });
        let title = vec![Span::styled(self.title.clone(), theme::STRONG)];
        draw_line(&spans::rule(title, Vec::from_iter(position), area.width.into()), area, buffer);
        draw_lines(&lines[first..last], body, buffer);
    }

    fn lines(&self, width: u16, keymap: &Keymap) -> Rc<[Line<'static>]> {
        let mut laid_out = self.laid_out.borrow_mut();
        laid_out.take_if(|earlier| earlier.width != width);
        let lay_out = || LaidOut { width, lines: self.lay_out(width.into(), keymap).into() };
        Rc::clone(&laid_out.get_or_insert_with(lay_out).lines)
    }

    fn lay_out(&self, width: usize, keymap: &Keymap) -> Vec<Line<'static>> {
        match &self.content {
            TextPageContent::Help => help::page(keymap, width),
            TextPageContent::Paragraphs(paragraphs) => {
                wrap_all(paragraphs.iter().map(String::as_str), width)
            }
            TextPageContent::Message(text) => {
                let layout = TextLayout {
                    base: theme::PLAIN,
                    mode: MarkupMode::Full,
                    first_width: width,
                    rest_width: width,
                };
                markup::lay_out(text, layout, None).lines.into_iter().map(Line::from).collect()
            }
            TextPageContent::Code { advice, code } => {
                let mut lines = wrap_all(advice.iter().flat_map(|text| [text.as_str(), ""]), width);
                lines.extend(
                    wrap_all([code.as_str()], width)
                        .into_iter()
                        .map(|line| line.style(theme::CODE)),
                );
                lines
            }
        }
    }
}

/// What the title leaves of `area`.
fn body_of(area: Rect) -> Rect {
    let title_height = area.height.min(1);
    Rect { y: area.y + title_height, height: area.height - title_height, ..area }
}

fn wrap_all<'a>(paragraphs: impl IntoIterator<Item = &'a str>, width: usize) -> Vec<Line<'static>> {
    let lines = paragraphs.into_iter().flat_map(|paragraph| wrap::lines(paragraph, width));
    lines.map(Line::from).collect()
}
