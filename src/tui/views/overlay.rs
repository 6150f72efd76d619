//! The one view that covers the explorer and the chat, and what keys do while it is there.

use ratatui::layout::Size;

use super::picker::{Choice, Picker};
use super::text_page::TextPage;
use crate::tui::input::{KeyAction, Keymap, Navigation};

pub enum Overlay {
    /// The rooms are in view.
    None,
    Picker(Box<Picker>),
    TextPage(TextPage),
}

/// What an overlay wants done about a key.
pub enum OverlayResponse {
    /// It has used the key, and nothing more is to be done.
    Handled,
    Choose(Choice),
    Close,
    /// The key does what it does with no overlay.
    PassOn,
    CloseAndPassOn,
}

impl From<Picker> for Overlay {
    fn from(picker: Picker) -> Self {
        Self::Picker(Box::new(picker))
    }
}

impl From<TextPage> for Overlay {
    fn from(page: TextPage) -> Self {
        Self::TextPage(page)
    }
}

impl Overlay {
    pub fn is_open(&self) -> bool {
        !matches!(self, Self::None)
    }

    pub fn title(&self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Picker(picker) => Some(picker.title()),
            Self::TextPage(page) => Some(page.title()),
        }
    }

    pub fn picker(&self) -> Option<&Picker> {
        match self {
            Self::Picker(picker) => Some(picker),
            Self::None | Self::TextPage(_) => None,
        }
    }

    pub fn picker_mut(&mut self) -> Option<&mut Picker> {
        match self {
            Self::Picker(picker) => Some(picker),
            Self::None | Self::TextPage(_) => None,
        }
    }

    pub fn close(&mut self) {
        *self = Self::None;
    }

    pub fn close_picker(&mut self) {
        if matches!(self, Self::Picker(_)) {
            self.close();
        }
    }

    pub fn close_text_page(&mut self) {
        if matches!(self, Self::TextPage(_)) {
            self.close();
        }
    }

    /// `size` is that of the area which the overlay is drawn in.
    pub fn on_action(&mut self, action: KeyAction, size: Size, keymap: &Keymap) -> OverlayResponse {
        match (self, action) {
            (Self::None, _) => OverlayResponse::PassOn,
            // These concern the terminal, and not what is on it.
            (_, KeyAction::ToggleMouse | KeyAction::Redraw | KeyAction::Suspend) => {
                OverlayResponse::PassOn
            }
            (Self::Picker(picker), KeyAction::Navigate(navigation)) => {
                picker.navigate(navigation, size);
                OverlayResponse::Handled
            }
            (Self::Picker(picker), KeyAction::NextRoom) => {
                picker.navigate(Navigation::Down, size);
                OverlayResponse::Handled
            }
            (Self::Picker(picker), KeyAction::Send) => {
                picker.choice_at_cursor().map_or(OverlayResponse::Handled, OverlayResponse::Choose)
            }
            (Self::TextPage(page), KeyAction::Navigate(navigation)) => {
                page.navigate(navigation, size, keymap);
                OverlayResponse::Handled
            }
            (Self::TextPage(page), KeyAction::Copy) => {
                OverlayResponse::Choose(Choice::Copy(page.text_to_copy(keymap)))
            }
            (Self::TextPage(page), KeyAction::Help) if page.is_help() => OverlayResponse::Close,
            (_, KeyAction::Leave | KeyAction::Send) => OverlayResponse::Close,
            // Any other action is meant for the rooms, so those come back into view.
            _ => OverlayResponse::CloseAndPassOn,
        }
    }
}
