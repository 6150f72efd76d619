//! The wheel scrolls what is under it, and a click selects or opens that.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::Effect;
use super::keymap::Move;
use super::state::App;

const WHEEL_LINES: isize = 3;

impl App {
    /// Whether `event` does anything.
    pub(super) fn is_used(event: &MouseEvent) -> bool {
        matches!(
            event.kind,
            MouseEventKind::ScrollUp
                | MouseEventKind::ScrollDown
                | MouseEventKind::Down(MouseButton::Left)
        )
    }

    pub(super) fn point(&mut self, event: MouseEvent) {
        let (at, (explorer, chat)) = (Position::new(event.column, event.row), self.panes());
        let (step, lines) = match event.kind {
            MouseEventKind::ScrollUp => (Move::Up, -WHEEL_LINES),
            MouseEventKind::ScrollDown => (Move::Down, WHEEL_LINES),
            _ if explorer.contains(at) => {
                let room =
                    self.explorer.click(at.x - explorer.x, at.y - explorer.y, explorer.height);
                return room.into_iter().for_each(|room| self.open(room));
            }
            _ if chat.contains(at) => {
                return self.click_chat(at.x - chat.x, at.y - chat.y, chat.height);
            }
            _ => return,
        };
        match (&mut self.picker, &mut self.sheet) {
            (Some(picker), _) => picker.step(step, 1),
            (_, Some(sheet)) => {
                (0..WHEEL_LINES).for_each(|_| sheet.scroll(step, chat.as_size(), &self.keymap))
            }
            _ if explorer.contains(at) => self.explorer.scroll(lines, explorer.height),
            _ => self.chat.scroll_by(lines),
        }
    }

    fn click_chat(&mut self, column: u16, line: u16, height: u16) {
        if let Some(picker) = &self.picker {
            picker
                .choice(Some(line.into()), height.into())
                .into_iter()
                .for_each(|choice| self.choose(choice));
        } else if self.sheet.is_none() {
            self.effects.extend(self.chat.click(column.into(), line.into()).map(Effect::Open));
        }
    }
}
