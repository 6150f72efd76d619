//! What goes into the parsing of a draft, and what comes out.

use std::path::PathBuf;

use crate::api::{Command, EntryId, RoomId};
use crate::tui::input::key_action::KeyAction;
use crate::tui::input::overview_kind::OverviewKind;
use crate::tui::input::task_filter::ExplorerFilter;

/// What a command applies to if it names nothing.
#[derive(Clone, Copy, Debug)]
pub struct DraftContext {
    /// The open room, or in an overview the one under the cursor.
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
    NewTask(NewTaskDraft),
    Show(OverviewKind),
    SetFilter(ExplorerFilter),
    /// Save the query that is in use under this name.
    SaveView(String),
    Local(LocalCommand),
    /// The command works on the selected message, and there is none.
    NeedsSelection,
    /// The command would take a newcomer into the network, and that is open.
    NeedsTeam,
}

/// A task as it was typed, with its fields still among the words of its title.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NewTaskDraft {
    pub text: String,
    /// Whether all of the text is the title, whatever it looks like.
    pub is_literal: bool,
    pub parent: Option<RoomId>,
    pub from: Option<EntryId>,
    pub is_open: Option<bool>,
}

/// A command that the client carries out by itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LocalCommand {
    /// Do what a key does.
    Action(KeyAction),
    /// List the saved views.
    PickView,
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
