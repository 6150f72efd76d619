//! The one view that is shown over the rooms, and what keys do while it is there.

use ratatui::layout::Rect;

use super::choice::Choice;
use super::picker::Picker;
use super::prompt::Prompt;
use super::text_page::TextPage;
use crate::tui::input::{Composer, KeyAction, Keymap, Navigation};

pub enum Overlay {
    /// The rooms are in view.
    None,
    Picker(Box<Picker>),
    Prompt(Box<Prompt>),
    TextPage(TextPage),
}

/// What an overlay wants done about a key.
pub enum OverlayResponse {
    /// It has used the key, and nothing more is to be done.
    Handled,
    Choose(Choice),
    /// The prompt's command is to be run.
    Submit,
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

impl From<Prompt> for Overlay {
    fn from(prompt: Prompt) -> Self {
        Self::Prompt(Box::new(prompt))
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

    /// Where typing goes, if not into the draft.
    pub fn input(&self) -> Option<&Composer> {
        match self {
            Self::Picker(picker) => Some(picker.query()),
            Self::Prompt(prompt) => Some(prompt.input()),
            Self::None | Self::TextPage(_) => None,
        }
    }

    pub fn input_mut(&mut self) -> Option<&mut Composer> {
        match self {
            Self::Picker(picker) => Some(picker.query_mut()),
            Self::Prompt(prompt) => Some(prompt.input_mut()),
            Self::None | Self::TextPage(_) => None,
        }
    }

    pub fn picker(&self) -> Option<&Picker> {
        match self {
            Self::Picker(picker) => Some(picker),
            Self::None | Self::Prompt(_) | Self::TextPage(_) => None,
        }
    }

    pub fn picker_mut(&mut self) -> Option<&mut Picker> {
        match self {
            Self::Picker(picker) => Some(picker),
            Self::None | Self::Prompt(_) | Self::TextPage(_) => None,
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

    /// `area` is that of the rooms.
    pub fn on_action(&mut self, action: KeyAction, area: Rect, keymap: &Keymap) -> OverlayResponse {
        match (self, action) {
            (Self::None, _) => OverlayResponse::PassOn,
            // These concern the terminal, and not what is on it.
            (_, KeyAction::ToggleMouse | KeyAction::Redraw | KeyAction::Suspend) => {
                OverlayResponse::PassOn
            }
            (Self::Picker(picker), KeyAction::Navigate(navigation)) => {
                picker.navigate(navigation, area);
                OverlayResponse::Handled
            }
            (Self::Picker(picker), KeyAction::NextRoom) => {
                picker.navigate(Navigation::Down, area);
                OverlayResponse::Handled
            }
            (Self::Picker(picker), KeyAction::Send) => {
                picker.choice_at_cursor().map_or(OverlayResponse::Handled, OverlayResponse::Choose)
            }
            (Self::Picker(picker), KeyAction::PreviousRoom) => {
                picker.navigate(Navigation::Up, area);
                OverlayResponse::Handled
            }
            (Self::Picker(_), KeyAction::Menu) => OverlayResponse::Close,
            (Self::Prompt(_), KeyAction::Send) => OverlayResponse::Submit,
            (
                Self::Prompt(_),
                KeyAction::NewLine | KeyAction::Undo | KeyAction::Redo | KeyAction::Quit,
            ) => OverlayResponse::PassOn,
            // A slip must not lose what has been typed there.
            (Self::Prompt(_), _) if action != KeyAction::Leave => OverlayResponse::Handled,
            (Self::TextPage(page), KeyAction::Navigate(navigation)) => {
                page.navigate(navigation, area, keymap);
                OverlayResponse::Handled
            }
            (Self::TextPage(page), KeyAction::Copy) => {
                OverlayResponse::Choose(Choice::Copy(page.text_to_copy(keymap)))
            }
            (Self::TextPage(page), KeyAction::Help) if page.is_help() => OverlayResponse::Close,
            (Self::TextPage(_), KeyAction::Pager) | (_, KeyAction::Leave | KeyAction::Send) => {
                OverlayResponse::Close
            }
            // Any other action is meant for the rooms, so those come back into view.
            _ => OverlayResponse::CloseAndPassOn,
        }
    }
}
