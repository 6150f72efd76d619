//! The one table of keys. Dispatch, help, the key bar, the manual and the configuration all read it.

use std::collections::HashMap;
use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use serde::Deserialize;

/// A step through a room's messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Up,
    Down,
    PageUp,
    PageDown,
    Oldest,
    Newest,
    Cause,
    Back,
    Collapse,
    Lanes,
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Send,
    Whisper,
    Recipient,
    NewLine,
    Earlier,
    Later,
    Undo,
    Redo,
    Editor,
    Chat(Move),
    Leave,
    Inspect,
    Copy,
    CopyLink,
    OpenLink,
    NextRoom,
    PreviousRoom,
    NextUnread,
    Switch,
    Search,
    Explorer,
    Filter,
    Follow,
    Mute,
    Snapshot,
    LeaveRelay,
    Mouse,
    Redraw,
    Suspend,
    Help,
    Quit,
}

#[derive(Debug)]
pub struct Binding {
    pub action: Action,
    /// What the configuration calls it.
    pub name: &'static str,
    keys: &'static str,
    /// What the key bar calls it.
    word: &'static str,
    pub help: &'static str,
}

const fn bind(
    action: Action,
    name: &'static str,
    keys: &'static str,
    word: &'static str,
    help: &'static str,
) -> Binding {
    Binding { action, name, keys, word, help }
}

#[rustfmt::skip]
pub const BINDINGS: &[Binding] = &[
    bind(Action::Send, "send", "Enter", "send", "send; with a message selected, reply to it"),
    bind(Action::NewLine, "new_line", "Alt+Enter Ctrl+J Shift+Enter", "new line", "add a line; many terminals cannot tell Shift+Enter from Enter"),
    bind(Action::Chat(Move::Up), "up", "Up", "select", "select the newest message, then older ones"),
    bind(Action::Chat(Move::Down), "down", "Down", "newer", "select the next newer message"),
    bind(Action::Leave, "leave", "Esc", "leave", "leave the selection; again, drop attached refs"),
    bind(Action::Chat(Move::Cause), "cause", "Ctrl+G", "cause", "go to the cause of the selected message"),
    bind(Action::Chat(Move::Back), "back", "Ctrl+O", "back", "go back from there"),
    bind(Action::Chat(Move::Collapse), "chain", "Ctrl+T", "chain", "show only the selected chain, or all again"),
    bind(Action::NextRoom, "next_room", "Tab Alt+Down", "room", "open the next room; in a draft, Tab completes"),
    bind(Action::PreviousRoom, "previous_room", "Shift+Tab Alt+Up", "room", "open the previous room"),
    bind(Action::NextUnread, "next_unread", "Ctrl+N Alt+A", "unread", "open the next room with unread messages"),
    bind(Action::Switch, "switch", "Ctrl+K", "go to", "go to any room by a few of its letters"),
    bind(Action::Search, "search", "Ctrl+F", "find", "search all rooms"),
    bind(Action::Chat(Move::PageUp), "page_up", "PageUp", "back", "scroll back"),
    bind(Action::Chat(Move::PageDown), "page_down", "PageDown", "more", "scroll on"),
    bind(Action::Chat(Move::Oldest), "oldest", "Home", "oldest", "go to the oldest message"),
    bind(Action::Chat(Move::Newest), "newest", "End", "newest", "go to the newest message"),
    bind(Action::Chat(Move::Left), "left", "Left", "fold", "fold the task or go to its parent; in the logs, scroll left"),
    bind(Action::Chat(Move::Right), "right", "Right", "unfold", "unfold the task; in the logs, scroll right"),
    bind(Action::Chat(Move::Lanes), "logs", "F2", "logs", "show each author's log in a column, or not"),
    bind(Action::Filter, "filter", "F3", "filter", "list only tasks that are yours, not done, or unread"),
    bind(Action::Explorer, "explorer", "F4", "rooms", "show or hide the explorer"),
    bind(Action::Inspect, "inspect", "F5 Alt+I", "inspect", "show the selected entry as JSON, and who replied"),
    bind(Action::Follow, "follow", "Alt+G", "follow", "go to the task that a message leads to, or this one waits for"),
    bind(Action::Copy, "copy", "Alt+C", "copy", "copy the selected message"),
    bind(Action::OpenLink, "open_link", "Alt+O", "open", "open a link of the selected message, or one in view"),
    bind(Action::CopyLink, "copy_link", "Alt+L", "copy link", "copy one"),
    bind(Action::Recipient, "recipient", "Ctrl+R", "recipient", "set the recipient: the name typed, or who last wrote"),
    bind(Action::Whisper, "private", "Ctrl+P", "private", "send the draft privately to the recipient"),
    bind(Action::Earlier, "earlier", "Ctrl+Up Alt+P", "earlier", "recall earlier input"),
    bind(Action::Later, "later", "Ctrl+Down Alt+N", "later", "recall later input"),
    bind(Action::Undo, "undo", "Ctrl+_ Alt+Z", "undo", "undo in the draft"),
    bind(Action::Redo, "redo", "Alt+Y", "redo", "redo"),
    bind(Action::Editor, "editor", "Alt+E", "editor", "write the draft in $EDITOR"),
    bind(Action::Mute, "mute", "Alt+M", "mute", "mute this room, or unmute it"),
    bind(Action::Snapshot, "snapshot", "Ctrl+S", "snapshot", "write a snapshot into the working folder"),
    bind(Action::LeaveRelay, "leave_relay", "Ctrl+B", "leave relay", "leave the relay, after seeing who would be cut off"),
    bind(Action::Mouse, "mouse", "F6", "mouse", "leave the mouse to the terminal, or take it back"),
    bind(Action::Redraw, "redraw", "Ctrl+L", "redraw", "draw the screen again"),
    bind(Action::Suspend, "suspend", "Ctrl+Z", "suspend", "suspend, until fg"),
    bind(Action::Help, "help", "F1 ?", "help", "show or close this help"),
    bind(Action::Quit, "quit", "Ctrl+C", "quit", "quit"),
];

const MODIFIERS: [(&str, KeyModifiers); 3] = [
    ("Ctrl+", KeyModifiers::CONTROL),
    ("Alt+", KeyModifiers::ALT),
    ("Shift+", KeyModifiers::SHIFT),
];
#[rustfmt::skip]
const NAMED_KEYS: [KeyCode; 14] = {
    use KeyCode::*;
    [Enter, Esc, Tab, Backspace, Delete, Insert, Up, Down, Left, Right, Home, End, PageUp, PageDown]
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "String")]
pub struct Key(KeyModifiers, KeyCode);

impl From<KeyEvent> for Key {
    /// Terminals disagree on how they report these.
    fn from(KeyEvent { modifiers, code, .. }: KeyEvent) -> Self {
        match code {
            KeyCode::BackTab => Self(modifiers | KeyModifiers::SHIFT, KeyCode::Tab),
            KeyCode::Char('7' | '-' | '/') if modifiers.contains(KeyModifiers::CONTROL) => {
                Self(KeyModifiers::CONTROL, KeyCode::Char('_'))
            }
            KeyCode::Char(c) => {
                Self(modifiers - KeyModifiers::SHIFT, KeyCode::Char(c.to_ascii_lowercase()))
            }
            _ => Self(modifiers, code),
        }
    }
}

impl From<Key> for KeyEvent {
    fn from(Key(modifiers, code): Key) -> Self {
        Self::new(code, modifiers)
    }
}

impl TryFrom<String> for Key {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let lower = text.to_lowercase();
        let (mut rest, mut modifiers) = (lower.as_str(), KeyModifiers::NONE);
        while let Some((after, modifier)) = MODIFIERS.iter().find_map(|(name, modifier)| {
            Some((rest.strip_prefix(&name.to_lowercase())?, *modifier))
        }) {
            (rest, modifiers) = (after, modifiers | modifier);
        }
        let named = NAMED_KEYS.into_iter().find(|code| format!("{code:?}").to_lowercase() == rest);
        let function = rest
            .strip_prefix('f')
            .and_then(|number| number.parse().ok())
            .filter(|number| (1..=24).contains(number));
        let letter = if rest == "space" { Some(' ') } else { rest.parse().ok() };
        let code = named.or(function.map(KeyCode::F)).or(letter.map(KeyCode::Char));
        code.map(|code| KeyEvent::new(code, modifiers).into())
            .ok_or(format!("there is no key \"{text}\"; write one like ctrl+x, alt+up or f7"))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        MODIFIERS
            .iter()
            .filter(|(_, modifier)| self.0.contains(*modifier))
            .try_for_each(|(name, _)| f.write_str(name))?;
        match self.1 {
            KeyCode::Char(' ') => f.write_str("Space"),
            KeyCode::Char(c) => write!(f, "{}", c.to_ascii_uppercase()),
            KeyCode::F(number) => write!(f, "F{number}"),
            code => write!(f, "{code:?}"),
        }
    }
}

/// What the configuration binds a key to: an action, or nothing.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
struct Bound(Option<Action>);

impl TryFrom<String> for Bound {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let action =
            BINDINGS.iter().find(|binding| binding.name == name).map(|binding| binding.action);
        let names = || BINDINGS.iter().map(|binding| binding.name).collect::<Vec<_>>().join(", ");
        if action.is_some() || name == "none" {
            Ok(Self(action))
        } else {
            Err(format!("there is no action \"{name}\"; there are none, {}", names()))
        }
    }
}

/// The keys that the configuration changes.
#[derive(Debug, Default, Deserialize)]
pub struct KeyPatch(HashMap<Key, Bound>);

#[derive(Clone, Debug)]
pub struct Keymap(Vec<(Key, Action)>);

impl Keymap {
    /// The user's own keys come first, so that those are the ones which the key bar shows.
    pub fn new(KeyPatch(patch): &KeyPatch) -> Self {
        let mut keys: Vec<(Key, Action)> =
            patch.iter().filter_map(|(key, Bound(action))| Some((*key, (*action)?))).collect();
        keys.sort_by_key(|(key, _)| key.to_string());
        for Binding { action, keys: defaults, .. } in BINDINGS {
            let defaults = defaults.split(' ').filter_map(|key| Key::try_from(key.to_owned()).ok());
            keys.extend(defaults.filter(|key| !patch.contains_key(key)).map(|key| (key, *action)));
        }
        Self(keys)
    }

    pub fn action(&self, key: KeyEvent) -> Option<Action> {
        self.0.iter().find(|(bound, _)| *bound == key.into()).map(|(_, action)| *action)
    }

    fn keys(&self, action: Action) -> impl Iterator<Item = Key> {
        self.0.iter().filter(move |(_, bound)| *bound == action).map(|(key, _)| *key)
    }

    pub fn key_names(&self, action: Action) -> String {
        self.keys(action).map(|key| key.to_string()).collect::<Vec<_>>().join(", ")
    }

    /// The first key of `action`, and its word.
    pub fn hint(&self, action: Action) -> Option<(Key, &'static str)> {
        Some((
            self.keys(action).next()?,
            BINDINGS.iter().find(|binding| binding.action == action)?.word,
        ))
    }
}
