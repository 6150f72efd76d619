//! The wheel scrolls what is under the pointer, a click selects or opens that, and a right click
//! shows its menu.

use ratatui::layout::Position;

use super::effect::Effect;
use super::layout::ScreenLayout;
use super::requests::Origin;
use super::state::App;
use crate::tui::explorer::Shortcut;
use crate::tui::input::{Direction, ExplorerFilter, MouseAction, Navigation, WHEEL_LINES};
use crate::tui::views::{Menu, Overlay};

impl App {
    pub(super) fn on_mouse(&mut self, action: MouseAction) {
        let layout = self.layout();
        match (&mut self.overlay, action) {
            (Overlay::None, MouseAction::Click(position)) => self.click(&layout, position),
            (Overlay::None, MouseAction::RightClick(position)) => {
                self.right_click(&layout, position)
            }
            (Overlay::None, MouseAction::Wheel(position, direction)) => {
                if layout.explorer.contains(position) {
                    self.explorer.scroll_by(layout.explorer, direction, WHEEL_LINES);
                } else if let Some(open) = &mut self.overview {
                    open.pane.navigate(one_line(direction), layout.main);
                } else {
                    self.chat.scroll_by(direction, WHEEL_LINES);
                }
            }
            (Overlay::Picker(picker), MouseAction::Click(position)) => {
                if let Some(choice) = picker.choice_at(layout.rooms, position) {
                    self.choose(choice);
                }
            }
            (Overlay::Picker(picker), MouseAction::Wheel(_, direction)) => {
                picker.navigate(one_line(direction), layout.rooms);
            }
            (Overlay::TextPage(page), MouseAction::Wheel(_, direction)) => {
                for _ in 0..WHEEL_LINES {
                    page.navigate(one_line(direction), layout.rooms, &self.keymap);
                }
            }
            (Overlay::Picker(_) | Overlay::Prompt(_) | Overlay::TextPage(_), _) => {}
        }
    }

    fn click(&mut self, layout: &ScreenLayout, position: Position) {
        if layout.shortcuts.contains(position) {
            self.click_shortcut(usize::from(position.y - layout.shortcuts.y));
        } else if layout.main.contains(position)
            && let Some(open) = &mut self.overview
        {
            if open.pane.click(layout.main, position) {
                self.open_selected_item();
            }
        } else if layout.explorer.contains(position)
            && let Some(room) = self.explorer.click(layout.explorer, position)
        {
            self.open_room(room);
        } else if layout.chat.contains(position)
            && let Some(link) = self.chat.click(layout.chat, position)
        {
            self.effects.push(Effect::OpenLink(link));
        }
    }

    /// A second click undoes the first.
    fn click_shortcut(&mut self, line: usize) {
        match self.shortcuts.at_line(line) {
            Some(Shortcut::Overview(key)) => self.toggle_overview(key),
            Some(Shortcut::View(view)) => {
                let filter =
                    Some(ExplorerFilter::of_view(view)).filter(|new| new != self.explorer.filter());
                self.set_filter(filter.unwrap_or_default(), Origin::Action);
            }
            None => {}
        }
    }

    fn right_click(&mut self, layout: &ScreenLayout, position: Position) {
        if layout.main.contains(position)
            && let Some(open) = &mut self.overview
        {
            open.pane.click(layout.main, position);
            self.open_menu(Menu::Room);
        } else if layout.chat.contains(position) {
            self.chat.select_at(layout.chat, position);
            self.open_menu(Menu::Message);
        } else {
            self.click(layout, position);
            self.open_menu(Menu::Room);
        }
    }
}

fn one_line(direction: Direction) -> Navigation {
    match direction {
        Direction::Previous => Navigation::Up,
        Direction::Next => Navigation::Down,
    }
}
