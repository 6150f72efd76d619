//! The bottom line: the keys that are of use right now, each with what it would do.

use ratatui::text::{Line, Span};

use crate::tui::input::{KeyAction, KeyChord, KeyHint, Keymap, Navigation};
use crate::tui::text::wrap;
use crate::tui::theme;

/// What the user is looking at, which decides what keys are worth showing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyBarMode {
    Room,
    Selection,
    /// The selected message leads to another room.
    SelectionWithLead,
    Picker,
    TextPage,
}

impl KeyBarMode {
    /// From the least important to the most.
    fn actions(self) -> &'static [KeyAction] {
        use KeyAction::{
            Copy, Follow, Help, Inspect, Leave, Navigate, NextFilter, NextRoom, NextUnread, Quit,
            Search, Send, SwitchRoom,
        };
        use Navigation::{Back, Cause, PageDown, PageUp, ToggleChain, ToggleLogs, Up};
        match self {
            Self::Room => &[
                Send,
                Navigate(ToggleLogs),
                NextFilter,
                NextUnread,
                SwitchRoom,
                Search,
                Navigate(Up),
                NextRoom,
                Help,
                Quit,
            ],
            Self::Selection => &[
                Copy,
                Inspect,
                Navigate(ToggleLogs),
                Help,
                Navigate(Back),
                Navigate(Cause),
                Navigate(ToggleChain),
                Send,
                Leave,
            ],
            Self::SelectionWithLead => {
                &[Help, Navigate(ToggleChain), Navigate(Cause), Follow, Send, Leave]
            }
            Self::Picker => &[Quit, Navigate(Up), Send, Leave],
            Self::TextPage => &[Navigate(PageUp), Copy, Quit, Navigate(PageDown), Leave],
        }
    }

    /// What sending does, where that is not just sending.
    fn send_label(self) -> Option<&'static str> {
        match self {
            Self::Picker => Some("choose"),
            Self::Selection | Self::SelectionWithLead => Some("reply"),
            Self::Room | Self::TextPage => None,
        }
    }
}

pub struct KeyBar<'a> {
    pub keymap: &'a Keymap,
    pub mode: KeyBarMode,
    pub can_jump_back: bool,
    /// Whether a key would edit what is being typed, and not do what it is bound to.
    pub is_for_editing: &'a dyn Fn(KeyChord) -> bool,
}

impl KeyBar<'_> {
    /// Where the keys do not all fit, those on the left give way.
    pub fn line(&self, width: usize) -> Line<'static> {
        let mut spans = Vec::new();
        for &action in self.mode.actions().iter().rev() {
            let Some(KeyHint { key, label }) = self.hint(action) else { continue };
            let gap = if spans.is_empty() { "" } else { "  " };
            let hint = [
                Span::styled(key.to_string(), theme::STRONG),
                Span::styled(format!(" {label}{gap}"), theme::FAINT),
            ];
            if wrap::span_columns(&spans) + wrap::span_columns(&hint) > width {
                break;
            }
            spans.splice(..0, hint);
        }
        spans.into()
    }

    fn hint(&self, action: KeyAction) -> Option<KeyHint> {
        let hint = self.keymap.hint(action)?;
        if action == KeyAction::Send
            && let Some(label) = self.mode.send_label()
        {
            return Some(KeyHint { label, ..hint });
        }
        if action == KeyAction::Navigate(Navigation::Back) && !self.can_jump_back {
            return None;
        }
        if (self.is_for_editing)(hint.key) {
            return None;
        }
        Some(hint)
    }
}
