//! What goes into the parsing of a draft, and what comes out.

use std::path::PathBuf;

use crate::api::{Command, EntryId, RoomId, TaskFilter};
use crate::tui::input::key_action::KeyAction;

/// What a command applies to if it names nothing.
#[derive(Clone, Copy, Debug)]
pub struct DraftContext {
    /// The open room.
    pub room: RoomId,
    /// The only task whose invitation awaits an answer. With none or several, the open room.
    pub invitation: RoomId,
    pub selected: Option<EntryId>,
    /// Whether the open room is one of direct messages.
    pub is_direct: bool,
    /// Whether everyone in the network can read the open room.
    pub is_open: bool,
    pub is_network_closed: bool,
}

/// What the user wants done with a draft.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DraftIntent {
    /// Post this text in the open room.
    Message(String),
    /// Attach a ref to the next message.
    AttachRef {
        name: String,
        target: String,
    },
    /// Have the node carry this out.
    Request(Command),
    Local(LocalCommand),
    /// The command works on the selected message, and there is none.
    NeedsSelection,
    /// The command would take a newcomer into the network, and that is open.
    NeedsTeam,
}

/// A command that the client carries out by itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LocalCommand {
    /// Do what a key does.
    Action(KeyAction),
    SetFilter(TaskFilter),
    Snapshot(PathBuf),
    /// Put the selected message into the draft, as a command that edits it.
    BeginEdit,
    OpenLobby,
    ShowTask,
    Search(String),
    /// Have the node run in the background.
    StartNode,
    StopNode,
    /// Quit, and leave a node behind.
    Detach,
}
