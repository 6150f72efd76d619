//! Which key does what: the table of bindings, with the user's changes on top.

use std::collections::HashMap;

use crossterm::event::KeyEvent;
use serde::Deserialize;

use super::bindings::BINDINGS;
use super::key_action::KeyAction;
use super::key_chord::KeyChord;

/// The keys that the configuration changes.
#[derive(Debug, Default, Deserialize)]
pub struct KeyOverrides(HashMap<KeyChord, KeyOverride>);

/// What the configuration binds a key to.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
enum KeyOverride {
    Action(KeyAction),
    Unbound,
}

impl TryFrom<String> for KeyOverride {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        if name == "none" {
            return Ok(Self::Unbound);
        }
        if let Some(binding) = BINDINGS.iter().find(|binding| binding.name == name) {
            return Ok(Self::Action(binding.action));
        }
        let names: Vec<&str> = BINDINGS.iter().map(|binding| binding.name).collect();
        Err(format!("there is no action \"{name}\"; there are none, {}", names.join(", ")))
    }
}

#[derive(Clone, Debug)]
pub struct Keymap {
    /// The user's own keys come first, so that those are the ones which the key bar shows.
    keys: Vec<BoundKey>,
}

#[derive(Clone, Copy, Debug)]
struct BoundKey {
    key: KeyChord,
    action: KeyAction,
}

/// A key, and a word or two for what it does.
#[derive(Clone, Copy, Debug)]
pub struct KeyHint {
    pub key: KeyChord,
    pub label: &'static str,
}

impl Keymap {
    pub fn new(KeyOverrides(overrides): &KeyOverrides) -> Self {
        let mut keys = Vec::new();
        for (&key, &wanted) in overrides {
            match wanted {
                KeyOverride::Action(action) => keys.push(BoundKey { key, action }),
                KeyOverride::Unbound => {}
            }
        }
        // A hash map's order would differ from one run to the next.
        keys.sort_by_key(|bound| bound.key.to_string());

        for binding in BINDINGS {
            for name in binding.default_keys.split(' ') {
                if let Ok(key) = KeyChord::try_from(name.to_owned())
                    && !overrides.contains_key(&key)
                {
                    keys.push(BoundKey { key, action: binding.action });
                }
            }
        }
        Self { keys }
    }

    pub fn action(&self, event: KeyEvent) -> Option<KeyAction> {
        let key = KeyChord::from(event);
        self.keys.iter().find(|bound| bound.key == key).map(|bound| bound.action)
    }

    /// All the keys of `action`, with commas between them.
    pub fn key_names(&self, action: KeyAction) -> String {
        let names: Vec<String> = self.keys_of(action).map(|key| key.to_string()).collect();
        names.join(", ")
    }

    /// What a message calls the key of `action`, also if the user has left it none.
    pub fn key_name(&self, action: KeyAction) -> String {
        if let Some(key) = self.first_key(action) {
            return key;
        }
        let binding = BINDINGS.iter().find(|binding| binding.action == action);
        format!("a key that you bind to \"{}\"", binding.map_or("", |binding| binding.name))
    }

    /// The name of the first key of `action`, if it has one.
    pub fn first_key(&self, action: KeyAction) -> Option<String> {
        self.keys_of(action).next().map(|key| key.to_string())
    }

    /// The same key, with the label of its action.
    pub fn hint(&self, action: KeyAction) -> Option<KeyHint> {
        let key = self.keys_of(action).next()?;
        let binding = BINDINGS.iter().find(|binding| binding.action == action)?;
        Some(KeyHint { key, label: binding.label })
    }

    fn keys_of(&self, action: KeyAction) -> impl Iterator<Item = KeyChord> {
        self.keys.iter().filter(move |bound| bound.action == action).map(|bound| bound.key)
    }
}
