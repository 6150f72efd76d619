//! The wheel scrolls what is under the pointer, and a click selects or opens that.

use ratatui::layout::{Position, Rect};

use super::effect::Effect;
use super::state::App;
use crate::tui::input::{Direction, MouseAction, Navigation, WHEEL_LINES};
use crate::tui::views::Overlay;

impl App {
    pub(super) fn on_mouse(&mut self, action: MouseAction) {
        let layout = self.layout();
        match action {
            MouseAction::Click(position) if layout.explorer.contains(position) => {
                if let Some(room) = self.explorer.click(layout.explorer, position) {
                    self.open_room(room);
                }
            }
            MouseAction::Click(position) if layout.chat.contains(position) => {
                self.click_in_chat_area(layout.chat, position);
            }
            MouseAction::Click(_) => {}
            MouseAction::Wheel(position, direction) if layout.explorer.contains(position) => {
                self.explorer.scroll_by(layout.explorer, direction, WHEEL_LINES);
            }
            MouseAction::Wheel(_, direction) => self.scroll_chat_area(layout.chat, direction),
        }
    }

    fn click_in_chat_area(&mut self, area: Rect, position: Position) {
        match &self.overlay {
            Overlay::None => {
                if let Some(link) = self.chat.click(area, position) {
                    self.effects.push(Effect::OpenLink(link));
                }
            }
            Overlay::Picker(picker) => {
                if let Some(choice) = picker.choice_at(area, position) {
                    self.choose(choice);
                }
            }
            Overlay::TextPage(_) => {}
        }
    }

    fn scroll_chat_area(&mut self, area: Rect, direction: Direction) {
        let one_line = match direction {
            Direction::Previous => Navigation::Up,
            Direction::Next => Navigation::Down,
        };
        match &mut self.overlay {
            Overlay::None => self.chat.scroll_by(direction, WHEEL_LINES),
            Overlay::Picker(picker) => picker.navigate(one_line, area.as_size()),
            Overlay::TextPage(page) => {
                for _ in 0..WHEEL_LINES {
                    page.navigate(one_line, area.as_size(), &self.keymap);
                }
            }
        }
    }
}
