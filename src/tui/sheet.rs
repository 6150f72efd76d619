//! A page that covers the rooms until it is closed: the help, a member list, a code.

use ratatui::layout::Size;
use ratatui::text::Line;

use super::keymap::{Keymap, Move};
use super::{help, wrap};

pub struct Sheet {
    pub title: String,
    /// `None` for the help.
    paragraphs: Option<Vec<String>>,
    first_line: usize,
    /// What copying it gives, if that is not all of it.
    pub copied: Option<String>,
}

impl Sheet {
    pub fn help() -> Self {
        Self { title: "taskchat help".to_owned(), paragraphs: None, first_line: 0, copied: None }
    }

    pub fn new(title: impl Into<String>, paragraphs: impl IntoIterator<Item = String>) -> Self {
        Self {
            title: title.into(),
            paragraphs: Some(paragraphs.into_iter().collect()),
            first_line: 0,
            copied: None,
        }
    }

    pub fn is_help(&self) -> bool {
        self.paragraphs.is_none()
    }

    pub fn text(&self) -> String {
        self.copied
            .clone()
            .or_else(|| Some(self.paragraphs.as_ref()?.join("\n")))
            .unwrap_or_default()
    }

    fn all_lines(&self, width: u16, keymap: &Keymap) -> Vec<Line<'static>> {
        let Some(paragraphs) = &self.paragraphs else { return help::page(keymap, width.into()) };
        paragraphs
            .iter()
            .flat_map(|paragraph| wrap::lines(paragraph, width.into()))
            .map(Line::from)
            .collect()
    }

    /// From the first that is in view.
    pub fn lines(&self, width: u16, keymap: &Keymap) -> Vec<Line<'static>> {
        self.all_lines(width, keymap).into_iter().skip(self.first_line).collect()
    }

    pub fn scroll(&mut self, step: Move, size: Size, keymap: &Keymap) {
        let (line, height) = (self.first_line, usize::from(size.height));
        let line = match step {
            Move::Up => line.saturating_sub(1),
            Move::Down => line + 1,
            Move::PageUp => line.saturating_sub(height),
            Move::PageDown => line + height,
            Move::Oldest => 0,
            Move::Newest => usize::MAX,
            _ => line,
        };
        self.first_line = line.min(self.all_lines(size.width, keymap).len().saturating_sub(height));
    }
}
