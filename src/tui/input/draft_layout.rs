//! A draft as it is on the screen: wrapped into lines, with the cursor among them.
//!
//! The editor counts in lines of the draft and in characters. The screen counts in wrapped lines
//! and in columns, and shows a sanitized form of each grapheme, which may be wider or narrower than
//! the original. Each [`DraftCell`] therefore records where its grapheme is in the editor, and the
//! cursor is carried from one system to the other through the cells.
//!
//! Unlike in a message, the space at which a line is broken is kept, since the cursor can be on it.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Span;
use ratatui_textarea::{CursorMove, DataCursor, TextArea};
use unicode_segmentation::UnicodeSegmentation;

use super::direction::Direction;
use crate::sanitize;
use crate::tui::text::{draw_line, wrap};
use crate::tui::theme;

const PROMPT: &str = "> ";
const PROMPT_STYLE: Style = theme::ACCENT.bold();
/// It stands under the prompt, before each line but the first.
const INDENT: &str = "  ";

pub struct DraftLayout {
    /// There is at least one.
    lines: Vec<DraftLine>,
    /// Which of them has the cursor.
    cursor_line: usize,
    /// Which character of its line in the editor the cursor is at.
    cursor_char: usize,
}

/// A line on the screen.
struct DraftLine {
    /// The line in the editor that it is a part of.
    row: usize,
    cells: Vec<DraftCell>,
    /// The index of the character after its last.
    end_char: usize,
}

/// A grapheme on the screen.
struct DraftCell {
    /// The index of its first character in the editor's line.
    start_char: usize,
    shown: String,
}

impl DraftLayout {
    /// Wraps the text of `editor` to an area of `width` columns, after spaces where it can.
    pub fn new(editor: &TextArea<'_>, width: u16) -> Self {
        // The last column is for the cursor.
        let text_width = usize::from(width).saturating_sub(PROMPT.len() + 1);
        let mut lines = Vec::new();
        for (row, text) in editor.lines().iter().enumerate() {
            let mut line = DraftLine { row, cells: Vec::new(), end_char: 0 };
            let mut used = 0;
            for grapheme in text.graphemes(true) {
                let shown = sanitize::line(grapheme);
                let needed = wrap::columns(&shown);
                if used > 0 && used + needed > text_width {
                    let next = line.split_off_last_word();
                    lines.push(line);
                    line = next;
                    used = line.columns_before(line.end_char);
                }
                line.cells.push(DraftCell { start_char: line.end_char, shown });
                line.end_char += grapheme.chars().count();
                used += needed;
            }
            lines.push(line);
        }

        let DataCursor(cursor_row, cursor_char) = editor.cursor();
        let cursor_line = lines
            .iter()
            .rposition(|line| (line.row, line.start_char()) <= (cursor_row, cursor_char))
            .unwrap_or(0);
        Self { lines, cursor_line, cursor_char }
    }

    pub fn height(&self) -> usize {
        self.lines.len()
    }

    /// The move to the same column of the line above or below on the screen, if there is that line.
    pub fn vertical_move(&self, direction: Direction) -> Option<CursorMove> {
        let index = direction.checked_step(self.cursor_line)?;
        let line = self.lines.get(index)?;
        // The end of a wrapped line is the start of the next, so the cursor has to stop before it.
        let is_wrapped = self.lines.get(index + 1).is_some_and(|next| next.row == line.row);
        let last_char = if is_wrapped { line.cells.last()?.start_char } else { line.end_char };

        let column = self.cursor_column();
        let mut starts = line.cells.iter().map(|cell| cell.start_char);
        let target =
            starts.find(|&start| line.columns_before(start) >= column).unwrap_or(last_char);
        Some(CursorMove::Jump(line.row.try_into().ok()?, target.try_into().ok()?))
    }

    /// Draws as many lines as fit, scrolled to the cursor's, and returns where the cursor goes.
    pub fn render(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let first = (self.cursor_line + 1).saturating_sub(area.height.into());
        for ((index, line), row) in self.lines.iter().enumerate().skip(first).zip(area.rows()) {
            let margin = if index == 0 { PROMPT } else { INDENT };
            let text: String = line.cells.iter().map(|cell| cell.shown.as_str()).collect();
            let spans = vec![Span::styled(margin, PROMPT_STYLE), text.into()];
            draw_line(&spans.into(), row, buffer);
        }

        let column = u16::try_from(PROMPT.len() + self.cursor_column()).ok()?;
        let line = u16::try_from(self.cursor_line.checked_sub(first)?).ok()?;
        let cursor = Position::new(area.x.checked_add(column)?, area.y + line);
        area.contains(cursor).then_some(cursor)
    }

    pub fn render_placeholder(hint: &str, area: Rect, buffer: &mut Buffer) {
        let hint = wrap::clip(hint, usize::from(area.width).saturating_sub(PROMPT.len()));
        let spans = vec![Span::styled(PROMPT, PROMPT_STYLE), Span::styled(hint, theme::FAINT)];
        draw_line(&spans.into(), area, buffer);
    }

    fn cursor_column(&self) -> usize {
        self.lines[self.cursor_line].columns_before(self.cursor_char)
    }
}

impl DraftLine {
    fn start_char(&self) -> usize {
        self.cells.first().map_or(0, |cell| cell.start_char)
    }

    fn columns_before(&self, char_index: usize) -> usize {
        let before = self.cells.iter().take_while(|cell| cell.start_char < char_index);
        before.map(|cell| wrap::columns(&cell.shown)).sum()
    }

    /// Moves what follows the last space to a new line. With no space, the new line is empty.
    fn split_off_last_word(&mut self) -> Self {
        let last_space = self.cells.iter().rposition(|cell| cell.shown == " ");
        let cells = self.cells.split_off(last_space.map_or(self.cells.len(), |space| space + 1));
        let next = Self { row: self.row, cells, end_char: self.end_char };
        if let Some(first) = next.cells.first() {
            self.end_char = first.start_char;
        }
        next
    }
}
