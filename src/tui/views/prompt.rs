//! Asking for the arguments of a command that was chosen from a menu. The draft stays as it is.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::popup::Popup;
use crate::tui::bars::completion_lines;
use crate::tui::input::{Completion, Composer, SlashCommand};
use crate::tui::text::{draw_lines, wrap};
use crate::tui::theme;

const WIDTH: u16 = 66;
const MAX_COMPLETION_LINES: usize = 8;

pub struct Prompt {
    title: String,
    /// The command's name, and any arguments that are settled.
    command: String,
    input: Composer,
    /// Why the last attempt has failed.
    error: Option<String>,
}

impl Prompt {
    pub fn new(title: String, command: String, text: &str) -> Self {
        let mut input = Composer::default();
        input.insert(text);
        Self { title, command, input, error: None }
    }

    pub fn input(&self) -> &Composer {
        &self.input
    }

    pub fn input_mut(&mut self) -> &mut Composer {
        &mut self.input
    }

    /// The whole command, as it would be typed into the draft.
    pub fn command_line(&self) -> String {
        format!("{} {}", self.command.trim_end(), self.input.text())
    }

    pub fn command_line_before_cursor(&self) -> String {
        format!("{} {}", self.command.trim_end(), self.input.text_before_cursor())
    }

    pub fn show_error(&mut self, error: String) {
        self.error = Some(error);
    }

    pub fn resize(&mut self, area: Rect) {
        self.input.resize(Popup::inner_width(area, WIDTH));
    }

    /// Returns where the cursor goes.
    pub fn render(
        &self,
        area: Rect,
        buffer: &mut Buffer,
        completion: &Completion,
    ) -> Option<Position> {
        let width = Popup::inner_width(area, WIDTH);
        let mut lines = self.advice(width.into());
        lines.extend(completion_lines(completion, width.into(), MAX_COMPLETION_LINES));
        let popup = Popup::new(area, width, &self.input, lines.len());
        let cursor = popup.render(&self.title, &self.input, "", buffer);
        draw_lines(&lines, popup.body, buffer);
        cursor
    }

    fn advice(&self, width: usize) -> Vec<Line<'static>> {
        let command = self.command.split(' ').next().and_then(SlashCommand::named);
        let usage = command.map(|command| format!("{}: {}", command.usage, command.help));
        let style = if self.error.is_some() { theme::TROUBLE } else { theme::FAINT };
        let text = self.error.clone().or(usage).unwrap_or_default();
        wrap::lines(&text, width).into_iter().map(|line| Line::styled(line, style)).collect()
    }
}
