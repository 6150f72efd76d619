//! The right of the bottom line: the keys that are of use right now, each with what it would do.

use ratatui::text::Span;

use crate::tui::input::{KeyAction, KeyChord, KeyHint, Keymap};
use crate::tui::text::wrap;
use crate::tui::theme;

/// An action that is worth showing, perhaps under another label than its usual one.
#[derive(Clone, Copy, Debug)]
pub struct ShownKey {
    action: KeyAction,
    label: Option<&'static str>,
}

impl From<KeyAction> for ShownKey {
    fn from(action: KeyAction) -> Self {
        Self { action, label: None }
    }
}

impl ShownKey {
    pub fn labelled(action: KeyAction, label: &'static str) -> Self {
        Self { action, label: Some(label) }
    }
}

pub struct KeyBar<'a> {
    pub keymap: &'a Keymap,
    /// The most important first. It ends up at the right edge.
    pub keys: Vec<ShownKey>,
    /// Whether a key would edit what is being typed, and not do what it is bound to.
    pub is_for_editing: &'a dyn Fn(KeyChord) -> bool,
}

impl KeyBar<'_> {
    /// Where the keys do not all fit, those on the left give way.
    pub fn spans(&self, width: usize) -> Vec<Span<'static>> {
        let mut spans = Vec::new();
        for shown in &self.keys {
            let Some(KeyHint { key, label }) = self.keymap.hint(shown.action) else { continue };
            if (self.is_for_editing)(key) {
                continue;
            }
            let gap = if spans.is_empty() { "" } else { "  " };
            let hint = [
                Span::styled(key.to_string(), theme::ACCENT),
                Span::styled(format!(" {}{gap}", shown.label.unwrap_or(label)), theme::FAINT),
            ];
            if wrap::span_columns(&spans) + wrap::span_columns(&hint) > width {
                break;
            }
            spans.splice(..0, hint);
        }
        spans
    }
}
