//! The draft, the refs that are attached to it, and what was typed before.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui_textarea::{CursorMove, DataCursor, TextArea};
use unicode_segmentation::UnicodeSegmentation;

use super::{theme, wrap};
use crate::api::Citation;
use crate::sanitize;

const PROMPT: &str = "> ";
const INPUTS_KEPT: usize = 200;
const UNDO_STEPS: usize = 1000;

/// The text area only edits. Its own drawing would pass control characters to the terminal.
pub struct Composer {
    editor: TextArea<'static>,
    pub refs: Vec<Citation>,
    width: u16,
    /// Earlier inputs, oldest first.
    history: Vec<String>,
    /// Which of them is shown, and the draft that waits meanwhile.
    recalled: Option<(usize, String)>,
}

/// A line on the screen.
#[derive(Default)]
struct Visual {
    row: usize,
    /// Each grapheme as it is shown, after its column in the editor.
    cells: Vec<(usize, String)>,
    /// The column after the last.
    end: usize,
}

impl Visual {
    fn columns_before(&self, column: usize) -> usize {
        self.cells
            .iter()
            .take_while(|(start, _)| *start < column)
            .map(|(_, shown)| wrap::columns(shown))
            .sum()
    }
}

impl Default for Composer {
    fn default() -> Self {
        let mut editor = TextArea::default();
        editor.set_max_histories(UNDO_STEPS);
        Self { editor, refs: Vec::new(), width: u16::MAX, history: Vec::new(), recalled: None }
    }
}

impl Composer {
    pub fn text(&self) -> String {
        self.editor.lines().join("\n")
    }

    pub fn is_empty(&self) -> bool {
        self.editor.is_empty()
    }

    /// Begins anew with `text`. Nothing before can be undone, since it was another room's or is sent.
    pub fn reset(&mut self, text: &str) {
        (self.editor, self.recalled) = (Self::default().editor, None);
        self.insert(text);
    }

    /// Replaces the draft in a way that can be undone.
    pub fn rewrite(&mut self, text: &str) {
        self.editor.select_all();
        self.insert(text);
    }

    /// Empties the input, and keeps what it had for recall.
    pub fn submit(&mut self) {
        let text = self.text();
        self.history.retain(|earlier| *earlier != text);
        self.history.drain(..(self.history.len() + 1).saturating_sub(INPUTS_KEPT));
        self.history.push(text);
        self.reset("");
    }

    pub fn recall(&mut self, is_earlier: bool) {
        let (index, draft) =
            self.recalled.take().unwrap_or_else(|| (self.history.len(), self.text()));
        let index = if is_earlier { index.saturating_sub(1) } else { index + 1 };
        self.reset(&self.history.get(index).unwrap_or(&draft).clone());
        self.recalled = (index < self.history.len()).then_some((index, draft));
    }

    /// Puts back a draft that could not be sent, ahead of what has been typed since.
    pub fn restore(&mut self, draft: &str) {
        let typed_since =
            if self.is_empty() { String::new() } else { format!("\n{}", self.text()) };
        self.reset(&format!("{draft}{typed_since}"));
    }

    /// Terminals paste line ends as CR, and files bring CRLF.
    pub fn insert(&mut self, text: &str) {
        self.editor.insert_str(text.replace("\r\n", "\n").replace('\r', "\n"));
    }

    pub fn undo(&mut self, is_backwards: bool) {
        let step = if is_backwards { TextArea::undo } else { TextArea::redo };
        // To the editor a rewrite is two steps, with nothing in between.
        if step(&mut self.editor) && self.is_empty() {
            step(&mut self.editor);
        }
    }

    pub fn before_cursor(&self) -> String {
        let DataCursor(row, _) = self.editor.cursor();
        Vec::from_iter(
            self.editor.lines()[..row].iter().map(String::as_str).chain([self.around_cursor().0]),
        )
        .join("\n")
    }

    pub fn replace_before_cursor(&mut self, old: &str, new: &str) {
        old.chars().for_each(|_| _ = self.editor.delete_char());
        self.insert(new);
    }

    /// The cursor's line, in two.
    fn around_cursor(&self) -> (&str, &str) {
        let DataCursor(row, column) = self.editor.cursor();
        let line = self.editor.lines().get(row).map_or("", String::as_str);
        line.split_at(line.char_indices().nth(column).map_or(line.len(), |(index, _)| index))
    }

    /// Whether `key` has a use in the draft as it stands, and so must not do what it is bound to.
    pub fn claims(&self, key: KeyEvent) -> bool {
        match (key.modifiers - KeyModifiers::SHIFT, key.code) {
            _ if self.is_empty() => false,
            (KeyModifiers::NONE, KeyCode::Up) => self.line_beside(-1).is_some(),
            (KeyModifiers::NONE, KeyCode::Down) => self.line_beside(1).is_some(),
            (
                KeyModifiers::NONE,
                KeyCode::Char(_) | KeyCode::Left | KeyCode::Right | KeyCode::Home | KeyCode::End,
            ) => true,
            (KeyModifiers::CONTROL, KeyCode::Char('b')) => true,
            (KeyModifiers::CONTROL, KeyCode::Char('f' | 'k')) => !self.around_cursor().1.is_empty(),
            _ => false,
        }
    }

    pub fn edit(&mut self, key: KeyEvent) {
        const NONE: KeyModifiers = KeyModifiers::NONE;
        const CTRL: KeyModifiers = KeyModifiers::CONTROL;
        // How many code points the graphemes before and after the cursor have. A line end has one.
        let length =
            |grapheme: Option<&str>| grapheme.map_or(1, |grapheme| grapheme.chars().count());
        let (before, after) = self.around_cursor();
        let (behind, ahead) =
            (length(before.graphemes(true).next_back()), length(after.graphemes(true).next()));
        let beside = matches!(key.code, KeyCode::Up | KeyCode::Down)
            .then(|| self.line_beside(if key.code == KeyCode::Up { -1 } else { 1 }));
        let editor = &mut self.editor;
        // Shift would begin a selection, which is not drawn.
        match (key.modifiers - KeyModifiers::SHIFT, key.code) {
            (NONE, KeyCode::Backspace) | (CTRL, KeyCode::Char('h')) => {
                (0..behind).for_each(|_| _ = editor.delete_char())
            }
            (NONE, KeyCode::Delete) | (CTRL, KeyCode::Char('d')) => {
                (0..ahead).for_each(|_| _ = editor.delete_next_char())
            }
            (NONE, KeyCode::Left) | (CTRL, KeyCode::Char('b')) => {
                (0..behind).for_each(|_| editor.move_cursor(CursorMove::Back))
            }
            (NONE, KeyCode::Right) | (CTRL, KeyCode::Char('f')) => {
                (0..ahead).for_each(|_| editor.move_cursor(CursorMove::Forward))
            }
            (NONE, KeyCode::Up | KeyCode::Down) => {
                beside.flatten().into_iter().for_each(|jump| editor.move_cursor(jump))
            }
            (CTRL, KeyCode::Char('u')) => _ = editor.delete_line_by_head(),
            (NONE, KeyCode::Char(c)) => editor.insert_char(c),
            (modifiers, code) => _ = editor.input(KeyEvent::new(code, modifiers)),
        }
    }

    pub fn resize(&mut self, width: u16) {
        self.width = width;
    }

    /// The draft in lines that fit, broken after spaces where it can, and the cursor's among them.
    fn lay_out(&self) -> (Vec<Visual>, usize) {
        // The last column is for the cursor.
        let width = usize::from(self.width).saturating_sub(PROMPT.len() + 1);
        let mut lines = Vec::new();
        for (row, text) in self.editor.lines().iter().enumerate() {
            let (mut line, mut used) = (Visual { row, ..Visual::default() }, 0);
            for grapheme in text.graphemes(true) {
                let shown = sanitize::line(grapheme);
                let needed = wrap::columns(&shown);
                if used > 0 && used + needed > width {
                    let cut = line
                        .cells
                        .iter()
                        .rposition(|(_, shown)| shown == " ")
                        .map_or(line.cells.len(), |space| space + 1);
                    let next = Visual { row, cells: line.cells.split_off(cut), end: line.end };
                    line.end = next.cells.first().map_or(line.end, |(start, _)| *start);
                    lines.push(std::mem::replace(&mut line, next));
                    used = line.columns_before(usize::MAX);
                }
                line.cells.push((line.end, shown));
                (line.end, used) = (line.end + grapheme.chars().count(), used + needed);
            }
            lines.push(line);
        }
        let DataCursor(row, column) = self.editor.cursor();
        let has_begun = |line: &Visual| {
            (line.row, line.cells.first().map_or(0, |(start, _)| *start)) <= (row, column)
        };
        let cursor = lines.iter().rposition(has_begun).unwrap_or(0);
        (lines, cursor)
    }

    /// The jump to the line above or below on the screen, if there is one.
    fn line_beside(&self, step: isize) -> Option<CursorMove> {
        let ((lines, cursor), DataCursor(_, column)) = (self.lay_out(), self.editor.cursor());
        let index = cursor.checked_add_signed(step)?;
        let (line, offset) = (lines.get(index)?, lines[cursor].columns_before(column));
        let mut starts = line.cells.iter().map(|(start, _)| *start);
        let is_wrapped = lines.get(index + 1).is_some_and(|next| next.row == line.row);
        let last = if is_wrapped { line.cells.last()?.0 } else { line.end };
        let column = starts.find(|start| line.columns_before(*start) >= offset).unwrap_or(last);
        Some(CursorMove::Jump(line.row.try_into().ok()?, column.try_into().ok()?))
    }

    pub fn height(&self) -> usize {
        self.lay_out().0.len()
    }

    /// Draws the lines that end with the cursor's, and returns where the cursor goes.
    pub fn render(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let ((lines, cursor), DataCursor(_, column)) = (self.lay_out(), self.editor.cursor());
        let first = (cursor + 1).saturating_sub(area.height.into());
        for ((index, line), area) in lines.iter().enumerate().skip(first).zip(area.rows()) {
            let prompt = if index == 0 { PROMPT } else { "  " };
            let (x, y) =
                buffer.set_stringn(area.x, area.y, prompt, area.width.into(), theme::STRONG);
            let text: String = line.cells.iter().map(|(_, shown)| shown.as_str()).collect();
            buffer.set_stringn(x, y, text, (area.right() - x).into(), theme::PLAIN);
        }
        let x = area.x.checked_add(
            u16::try_from(PROMPT.len() + lines[cursor].columns_before(column)).ok()?,
        )?;
        let cursor = Position::new(x, area.y + u16::try_from(cursor.checked_sub(first)?).ok()?);
        area.contains(cursor).then_some(cursor)
    }
}
