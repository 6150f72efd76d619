//! A key with its modifiers: as a terminal reports it, and as people write it.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use serde::Deserialize;

const MODIFIERS: [(&str, KeyModifiers); 3] = [
    ("Ctrl+", KeyModifiers::CONTROL),
    ("Alt+", KeyModifiers::ALT),
    ("Shift+", KeyModifiers::SHIFT),
];

/// The keys that are written as the name of their variant.
const NAMED_KEYS: [KeyCode; 14] = [
    KeyCode::Enter,
    KeyCode::Esc,
    KeyCode::Tab,
    KeyCode::Backspace,
    KeyCode::Delete,
    KeyCode::Insert,
    KeyCode::Up,
    KeyCode::Down,
    KeyCode::Left,
    KeyCode::Right,
    KeyCode::Home,
    KeyCode::End,
    KeyCode::PageUp,
    KeyCode::PageDown,
];

/// A key such as `Ctrl+K`, in one form however the terminal has reported it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "String")]
pub struct KeyChord {
    modifiers: KeyModifiers,
    code: KeyCode,
}

impl From<KeyEvent> for KeyChord {
    fn from(KeyEvent { modifiers, code, .. }: KeyEvent) -> Self {
        match code {
            KeyCode::BackTab => {
                Self { modifiers: modifiers | KeyModifiers::SHIFT, code: KeyCode::Tab }
            }
            // Terminals disagree on which of these Ctrl+_ is.
            KeyCode::Char('7' | '-' | '/') if modifiers.contains(KeyModifiers::CONTROL) => {
                Self { modifiers: KeyModifiers::CONTROL, code: KeyCode::Char('_') }
            }
            KeyCode::Char(character) => Self {
                modifiers: modifiers - KeyModifiers::SHIFT,
                code: KeyCode::Char(character.to_ascii_lowercase()),
            },
            _ => Self { modifiers, code },
        }
    }
}

impl From<KeyChord> for KeyEvent {
    fn from(chord: KeyChord) -> Self {
        Self::new(chord.code, chord.modifiers)
    }
}

impl TryFrom<String> for KeyChord {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let lowercase = text.to_lowercase();
        let mut rest = lowercase.as_str();
        let mut modifiers = KeyModifiers::NONE;
        while let Some((modifier, after)) = strip_modifier(rest) {
            modifiers |= modifier;
            rest = after;
        }
        match parse_key_code(rest) {
            Some(code) => Ok(KeyEvent::new(code, modifiers).into()),
            None => Err(format!("there is no key \"{text}\"; write one like ctrl+x, alt+up or f7")),
        }
    }
}

/// The modifier that a lowercase `text` begins with, and what follows it.
fn strip_modifier(text: &str) -> Option<(KeyModifiers, &str)> {
    MODIFIERS
        .into_iter()
        .find_map(|(prefix, modifier)| Some((modifier, text.strip_prefix(&prefix.to_lowercase())?)))
}

/// The key with this lowercase `name`.
fn parse_key_code(name: &str) -> Option<KeyCode> {
    let named = NAMED_KEYS.into_iter().find(|code| format!("{code:?}").to_lowercase() == name);
    if named.is_some() {
        return named;
    }
    if let Some(digits) = name.strip_prefix('f')
        && let Ok(number @ 1..=24) = digits.parse::<u8>()
    {
        return Some(KeyCode::F(number));
    }
    if name == "space" {
        return Some(KeyCode::Char(' '));
    }
    name.parse().ok().map(KeyCode::Char)
}

impl fmt::Display for KeyChord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (prefix, modifier) in MODIFIERS {
            if self.modifiers.contains(modifier) {
                f.write_str(prefix)?;
            }
        }
        match self.code {
            KeyCode::Char(' ') => f.write_str("Space"),
            KeyCode::Char(character) => write!(f, "{}", character.to_ascii_uppercase()),
            KeyCode::F(number) => write!(f, "F{number}"),
            code => write!(f, "{code:?}"),
        }
    }
}
