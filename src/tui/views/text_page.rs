//! A page of text that covers the rooms until it is closed: the help, a member list, a code.

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::text::Line;

use super::help;
use crate::tui::input::{Keymap, Navigation};
use crate::tui::text::{draw_line, wrap};

const COPIED_HELP_COLUMNS: usize = 100;

pub struct TextPage {
    title: &'static str,
    content: TextPageContent,
    first_line: usize,
}

enum TextPageContent {
    Help,
    Paragraphs(Vec<String>),
    /// A code to pass on, below a paragraph that says how.
    Code {
        advice: String,
        code: String,
    },
}

impl TextPage {
    pub fn new(title: &'static str, paragraphs: impl IntoIterator<Item = String>) -> Self {
        let content = TextPageContent::Paragraphs(paragraphs.into_iter().collect());
        Self { title, content, first_line: 0 }
    }

    pub fn help() -> Self {
        Self { title: "taskchat help", content: TextPageContent::Help, first_line: 0 }
    }

    /// A page of which only `code` is copied.
    pub fn with_code(title: &'static str, advice: String, code: String) -> Self {
        Self { title, content: TextPageContent::Code { advice, code }, first_line: 0 }
    }

    pub fn title(&self) -> &'static str {
        self.title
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
            TextPageContent::Code { code, .. } => code.clone(),
        }
    }

    pub fn navigate(&mut self, navigation: Navigation, size: Size, keymap: &Keymap) {
        let height = usize::from(size.height);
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
        let line_count = self.lines(size.width.into(), keymap).len();
        self.first_line = wanted.min(line_count.saturating_sub(height));
    }

    pub fn render(&self, area: Rect, buffer: &mut Buffer, keymap: &Keymap) {
        let lines = self.lines(area.width.into(), keymap);
        for (line, row) in lines.iter().skip(self.first_line).zip(area.rows()) {
            draw_line(line, row, buffer);
        }
    }

    fn lines(&self, width: usize, keymap: &Keymap) -> Vec<Line<'static>> {
        match &self.content {
            TextPageContent::Help => help::page(keymap, width),
            TextPageContent::Paragraphs(paragraphs) => {
                wrap_all(paragraphs.iter().map(String::as_str), width)
            }
            TextPageContent::Code { advice, code } => wrap_all([advice.as_str(), "", code], width),
        }
    }
}

fn wrap_all<'a>(paragraphs: impl IntoIterator<Item = &'a str>, width: usize) -> Vec<Line<'static>> {
    let lines = paragraphs.into_iter().flat_map(|paragraph| wrap::lines(paragraph, width));
    lines.map(Line::from).collect()
}
