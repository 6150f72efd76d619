//! The draft, the refs that are attached to it, and what was typed before.
//!
//! A text area holds the text and its undo steps, and nothing more is asked of it. Its own drawing
//! would pass control characters to the terminal, so [`DraftLayout`] draws. It also moves and
//! deletes by characters, so those keys are repeated here until a whole grapheme is passed.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui_textarea::{CursorMove, DataCursor, TextArea};
use unicode_segmentation::UnicodeSegmentation;

use super::direction::Direction;
use super::draft_layout::DraftLayout;
use crate::api::Citation;
use crate::limits;

const MAX_HISTORY: usize = 200;
const MAX_UNDO_STEPS: usize = 1000;

const NONE: KeyModifiers = KeyModifiers::NONE;
const CTRL: KeyModifiers = KeyModifiers::CONTROL;

pub struct Composer {
    editor: TextArea<'static>,
    refs: Vec<Citation>,
    width: u16,
    /// Earlier inputs, oldest first.
    history: Vec<Input>,
    recalled: Option<RecalledInput>,
    /// Whether the start of the draft was pasted. Typing a slash there undoes that.
    is_start_pasted: bool,
}

/// A draft that is put aside.
#[derive(Clone)]
struct Input {
    text: String,
    is_start_pasted: bool,
}

/// An earlier input that is shown in place of the draft.
struct RecalledInput {
    index: usize,
    /// It comes back when the user steps past the newest input.
    draft: Input,
}

impl Default for Composer {
    fn default() -> Self {
        Self {
            editor: empty_editor(),
            refs: Vec::new(),
            width: u16::MAX,
            history: Vec::new(),
            recalled: None,
            is_start_pasted: false,
        }
    }
}

impl Composer {
    pub fn text(&self) -> String {
        self.editor.lines().join("\n")
    }

    pub fn is_empty(&self) -> bool {
        self.editor.is_empty()
    }

    /// Whether the draft begins with a slash that the user has not typed.
    pub fn has_pasted_slash(&self) -> bool {
        self.is_start_pasted && self.begins_with_slash()
    }

    pub fn set_start_pasted(&mut self, is_start_pasted: bool) {
        self.is_start_pasted = is_start_pasted;
    }

    fn begins_with_slash(&self) -> bool {
        self.editor.lines().first().is_some_and(|line| line.starts_with('/'))
    }

    fn is_cursor_at_start(&self) -> bool {
        matches!(self.editor.cursor(), DataCursor(0, 0))
    }

    pub fn has_room_for(&self, text: &str) -> bool {
        self.text().len() + text.len() <= limits::DRAFT_BYTES
    }

    pub fn text_before_cursor(&self) -> String {
        let DataCursor(row, _) = self.editor.cursor();
        let (before, _) = self.split_line_at_cursor();
        let lines_above = self.editor.lines()[..row].iter().map(String::as_str);
        let lines: Vec<&str> = lines_above.chain([before]).collect();
        lines.join("\n")
    }

    /// The refs that the next message will have, besides its cause.
    pub fn refs(&self) -> &[Citation] {
        &self.refs
    }

    pub fn attach_ref(&mut self, citation: Citation) {
        self.refs.push(citation);
    }

    pub fn set_refs(&mut self, refs: Vec<Citation>) {
        self.refs = refs;
    }

    pub fn clear_refs(&mut self) {
        self.refs.clear();
    }

    /// Begins anew with `text`. What came before was sent or is another room's, so undo ends here.
    pub fn reset(&mut self, text: &str) {
        self.editor = empty_editor();
        self.recalled = None;
        self.is_start_pasted = false;
        self.insert(text);
    }

    /// Replaces the draft in a way that can be undone. A slash that this brings counts as pasted.
    pub fn replace_all(&mut self, text: &str) {
        self.is_start_pasted |= !self.begins_with_slash();
        self.editor.select_all();
        self.insert(text);
    }

    /// Replaces `old`, which stands just before the cursor, by `new`.
    pub fn replace_before_cursor(&mut self, old: &str, new: &str) {
        for _ in old.chars() {
            self.editor.delete_char();
        }
        self.insert(new);
    }

    pub fn paste(&mut self, text: &str) {
        self.is_start_pasted |= self.is_cursor_at_start();
        self.insert(text);
    }

    pub fn insert(&mut self, text: &str) {
        // Terminals paste line ends as CR, and files bring CRLF.
        self.editor.insert_str(text.replace("\r\n", "\n").replace('\r', "\n"));
    }

    /// Adds the text of `other` at the end, on a line of its own.
    pub fn append(&mut self, other: &Self) {
        if self.is_empty() {
            self.is_start_pasted = other.is_start_pasted;
        } else {
            self.editor.move_cursor(CursorMove::Bottom);
            self.editor.move_cursor(CursorMove::End);
            self.insert("\n");
        }
        self.insert(&other.text());
    }

    /// Puts back a draft that could not be sent, ahead of what has been typed since.
    pub fn restore(&mut self, draft: &str) {
        if self.is_empty() {
            self.reset(draft);
        } else {
            self.reset(&format!("{draft}\n{}", self.text()));
        }
        self.is_start_pasted =
            self.history.iter().any(|input| input.is_start_pasted && input.text == draft);
    }

    fn to_input(&self) -> Input {
        Input { text: self.text(), is_start_pasted: self.is_start_pasted }
    }

    fn reset_to(&mut self, input: &Input) {
        self.reset(&input.text);
        self.is_start_pasted = input.is_start_pasted;
    }

    /// Empties the input, and keeps what it had for [`Self::recall`].
    pub fn move_to_history(&mut self) {
        let input = self.to_input();
        self.history.retain(|earlier| earlier.text != input.text);
        self.history.push(input);
        let excess = self.history.len().saturating_sub(MAX_HISTORY);
        self.history.drain(..excess);
        self.reset("");
    }

    /// Shows an earlier or a later input. After the newest comes the draft again.
    pub fn recall(&mut self, direction: Direction) {
        let RecalledInput { index, draft } = match self.recalled.take() {
            Some(recalled) => recalled,
            None => RecalledInput { index: self.history.len(), draft: self.to_input() },
        };
        let index = direction.saturating_step(index);
        match self.history.get(index).cloned() {
            Some(input) => {
                self.reset_to(&input);
                self.recalled = Some(RecalledInput { index, draft });
            }
            None => self.reset_to(&draft),
        }
    }

    pub fn undo(&mut self) {
        self.step_through_edits(TextArea::undo);
    }

    pub fn redo(&mut self) {
        self.step_through_edits(TextArea::redo);
    }

    fn step_through_edits(&mut self, step: fn(&mut TextArea<'static>) -> bool) {
        let has_stepped = step(&mut self.editor);
        // To the editor, replacing all is two steps with an empty draft between them.
        if has_stepped && self.is_empty() {
            step(&mut self.editor);
        }
    }

    /// Whether `key` has a use in the draft as it stands, and so must not do what it is bound to.
    pub fn claims(&self, key: KeyEvent) -> bool {
        if self.is_empty() {
            return false;
        }
        match (key.modifiers - KeyModifiers::SHIFT, key.code) {
            (NONE, KeyCode::Up) => self.layout().vertical_move(Direction::Previous).is_some(),
            (NONE, KeyCode::Down) => self.layout().vertical_move(Direction::Next).is_some(),
            (NONE, KeyCode::Left | KeyCode::Right | KeyCode::Home | KeyCode::End) => true,
            (NONE, KeyCode::Char(_)) | (CTRL, KeyCode::Char('b')) => true,
            (CTRL, KeyCode::Char('f' | 'k')) => {
                let (_, after) = self.split_line_at_cursor();
                !after.is_empty()
            }
            _ => false,
        }
    }

    pub fn edit(&mut self, key: KeyEvent) {
        let (before, after) = self.split_line_at_cursor();
        let chars_behind = chars_to_pass(before.graphemes(true).next_back());
        let chars_ahead = chars_to_pass(after.graphemes(true).next());
        // Shift would begin a selection, which is not drawn.
        match (key.modifiers - KeyModifiers::SHIFT, key.code) {
            (NONE, KeyCode::Backspace) | (CTRL, KeyCode::Char('h')) => {
                for _ in 0..chars_behind {
                    self.editor.delete_char();
                }
            }
            (NONE, KeyCode::Delete) | (CTRL, KeyCode::Char('d')) => {
                for _ in 0..chars_ahead {
                    self.editor.delete_next_char();
                }
            }
            (NONE, KeyCode::Left) | (CTRL, KeyCode::Char('b')) => {
                for _ in 0..chars_behind {
                    self.editor.move_cursor(CursorMove::Back);
                }
            }
            (NONE, KeyCode::Right) | (CTRL, KeyCode::Char('f')) => {
                for _ in 0..chars_ahead {
                    self.editor.move_cursor(CursorMove::Forward);
                }
            }
            (NONE, KeyCode::Up) => self.move_vertically(Direction::Previous),
            (NONE, KeyCode::Down) => self.move_vertically(Direction::Next),
            (CTRL, KeyCode::Char('u')) => {
                self.editor.delete_line_by_head();
            }
            (CTRL, KeyCode::Backspace) => {
                self.editor.delete_word();
            }
            (CTRL, KeyCode::Delete) => {
                self.editor.delete_next_word();
            }
            (NONE, KeyCode::Char(character)) => {
                if character == '/' && self.is_cursor_at_start() {
                    self.is_start_pasted = false;
                }
                self.editor.insert_char(character);
            }
            // The text area knows no such modifier, and would type the `c` of Super+C.
            (modifiers, _) if !(modifiers - CTRL - KeyModifiers::ALT).is_empty() => {}
            (modifiers, code) => {
                self.editor.input(KeyEvent::new(code, modifiers));
            }
        }
    }

    fn move_vertically(&mut self, direction: Direction) {
        if let Some(cursor_move) = self.layout().vertical_move(direction) {
            self.editor.move_cursor(cursor_move);
        }
    }

    fn split_line_at_cursor(&self) -> (&str, &str) {
        let DataCursor(row, column) = self.editor.cursor();
        let line = self.editor.lines().get(row).map_or("", String::as_str);
        line.split_at(line.char_indices().nth(column).map_or(line.len(), |(index, _)| index))
    }

    pub fn resize(&mut self, width: u16) {
        self.width = width;
    }

    /// How many lines it takes to show the whole draft.
    pub fn height(&self) -> usize {
        self.layout().height()
    }

    /// Returns where the cursor goes, if that is within `area`.
    pub fn render(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        self.layout().render(area, buffer)
    }

    /// Draws `hint` in the place of the text, if there is none.
    pub fn render_placeholder(&self, hint: &str, area: Rect, buffer: &mut Buffer) {
        if self.is_empty() {
            DraftLayout::render_placeholder(hint, area, buffer);
        }
    }

    fn layout(&self) -> DraftLayout {
        DraftLayout::new(&self.editor, self.width)
    }
}

fn empty_editor() -> TextArea<'static> {
    let mut editor = TextArea::default();
    editor.set_max_histories(MAX_UNDO_STEPS);
    editor
}

/// The characters in the grapheme beside the cursor. Where there is none, the line end is one.
fn chars_to_pass(grapheme: Option<&str>) -> usize {
    grapheme.map_or(1, |grapheme| grapheme.chars().count())
}
