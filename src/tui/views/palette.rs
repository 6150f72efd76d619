//! All commands and keys in one list.

use super::choice::{Choice, PickerItem};
use super::picker::Picker;
use crate::tui::input::{
    BINDINGS, Binding, KeyAction, Keymap, Navigation, SLASH_COMMANDS, SlashCommand,
};

/// Nobody opens a list to do one of these.
const LEFT_OUT: [KeyAction; 6] = [
    KeyAction::Send,
    KeyAction::NewLine,
    KeyAction::Leave,
    KeyAction::Palette,
    KeyAction::Navigate(Navigation::Up),
    KeyAction::Navigate(Navigation::Down),
];

/// An action that has the name of a command is listed once, as that command with its key.
pub fn palette(keymap: &Keymap) -> Picker {
    let bindings = BINDINGS.iter().filter(|binding| {
        !LEFT_OUT.contains(&binding.action) && !matches!(binding.action, KeyAction::InOverview(_))
    });
    let mut items = Vec::new();
    for command in SLASH_COMMANDS {
        let name = command.name();
        let same = bindings.clone().find(|binding| name.strip_prefix('/') == Some(binding.name));
        let keys = same.map(|binding| keymap.key_names(binding.action)).unwrap_or_default();
        let choice = if let Some(Binding { action: action @ KeyAction::Open(_), .. }) = same {
            Choice::Action(*action)
        } else if command.takes_arguments() {
            Choice::Prompt { title: name.to_owned(), command: name.to_owned(), text: String::new() }
        } else {
            Choice::Command(name.to_owned())
        };
        items.push(PickerItem { meaning: command.help, ..PickerItem::new(name, keys, choice) });
    }
    for binding in bindings.filter(|each| SlashCommand::named(&format!("/{}", each.name)).is_none())
    {
        let key = keymap.first_key(binding.action).unwrap_or_default();
        let item =
            PickerItem::new(binding.name.replace('_', " "), key, Choice::Action(binding.action));
        items.push(PickerItem { meaning: binding.help, ..item });
    }
    Picker::among("all commands", items)
}
