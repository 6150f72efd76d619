//! The mouse events that the client has a use for.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::direction::Direction;

/// How many lines one notch of the wheel scrolls.
pub const WHEEL_LINES: usize = 3;

#[derive(Clone, Copy, Debug)]
pub enum MouseAction {
    /// It selects or opens what is under the pointer.
    Click(Position),
    /// It opens the menu of what is under the pointer.
    RightClick(Position),
    /// It scrolls what is under the pointer.
    Wheel(Position, Direction),
}

impl MouseAction {
    pub fn from_event(event: MouseEvent) -> Option<Self> {
        let position = Position::new(event.column, event.row);
        match event.kind {
            MouseEventKind::Down(MouseButton::Left) => Some(Self::Click(position)),
            MouseEventKind::Down(MouseButton::Right) => Some(Self::RightClick(position)),
            MouseEventKind::ScrollUp => Some(Self::Wheel(position, Direction::Previous)),
            MouseEventKind::ScrollDown => Some(Self::Wheel(position, Direction::Next)),
            _ => None,
        }
    }
}
