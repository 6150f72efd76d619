//! What can be chosen from a list.

use crate::api::{Command, EntryId, RoomId};
use crate::tui::input::{ExplorerFilter, KeyAction};

/// What choosing an item does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// Open this room, and select this message in it.
    Room {
        room: RoomId,
        message: Option<EntryId>,
    },
    OpenLink(String),
    Copy(String),
    /// Do what a key does.
    Action(KeyAction),
    /// Run this slash command.
    Command(String),
    /// Ask for the rest of the slash command that begins with `command`, and offer `text` for it.
    Prompt {
        title: String,
        command: String,
        text: String,
    },
    /// Have the node carry this out.
    Request(Box<Command>),
    Filter(ExplorerFilter),
    Menu(Menu),
    /// Only go back to the draft.
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Menu {
    /// Of the selected message.
    Message,
    /// Of the open room.
    Room,
    GetStarted,
    Status,
    Priority,
    Assignees,
    Invitees,
    Recipients,
    Reactions,
    Notifications,
    ConfirmDelete,
    ConfirmLeave,
}

#[derive(Clone, Debug)]
pub struct PickerItem {
    pub text: String,
    /// What it does, if `text` is only a name. It stands beside that.
    pub meaning: &'static str,
    /// What tells it from others like it, or another way to do it. It stands at the right.
    pub context: String,
    pub choice: Choice,
}

impl PickerItem {
    pub fn new(text: impl Into<String>, context: impl Into<String>, choice: Choice) -> Self {
        Self { text: text.into(), meaning: "", context: context.into(), choice }
    }
}
