//! The one table of keys. Dispatch, help, the key bar, the palette, the manual and the configuration
//! all read it.

use super::key_action::{KeyAction, Navigation, OverviewAction, OverviewKey};

#[derive(Debug)]
pub struct Binding {
    pub action: KeyAction,
    /// What the configuration calls the action.
    pub name: &'static str,
    /// With spaces between them. The key bar shows the first.
    pub default_keys: &'static str,
    /// What the key bar calls the action.
    pub label: &'static str,
    pub help: &'static str,
}

const fn bind(
    action: KeyAction,
    name: &'static str,
    default_keys: &'static str,
    label: &'static str,
    help: &'static str,
) -> Binding {
    Binding { action, name, default_keys, label, help }
}

/// In the order of the help page.
#[rustfmt::skip]
pub const BINDINGS: &[Binding] = &[
    bind(KeyAction::Send, "send", "Enter", "send", "send; with a message selected, reply to it"),
    bind(KeyAction::Menu, "menu", "Ctrl+X F9", "menu", "show what can be done with the selected message, or with this room"),
    bind(KeyAction::Palette, "palette", "Alt+X F8", "commands", "find any command or key by a few of its letters"),
    bind(KeyAction::Open(OverviewKey::Agenda), "agenda", "Alt+T F12", "today", "show what there is to do today, or go back to the room"),
    bind(KeyAction::Open(OverviewKey::Activity), "activity", "Alt+W", "what changed", "show what has changed since you last worked"),
    bind(KeyAction::Open(OverviewKey::Inbox), "inbox", "Alt+Q F10", "inbox", "show what calls for your attention"),
    bind(KeyAction::Open(OverviewKey::Board), "board", "Alt+K", "board", "show the tasks that the explorer lists as a board"),
    bind(KeyAction::InOverview(OverviewAction::Mark), "mark", "Space", "mark", "in a list or a board, mark a task, so that a command changes several"),
    bind(KeyAction::InOverview(OverviewAction::MarkAll), "mark_all", "*", "mark all", "there, mark all tasks of the list or the column"),
    bind(KeyAction::InOverview(OverviewAction::Finish), "finish", "Ctrl+D", "done", "there, set the status to done; in the inbox, clear the item"),
    bind(KeyAction::InOverview(OverviewAction::MoveLeft), "move_left", "< Shift+Left", "move", "on a board, move the card to the column on its left"),
    bind(KeyAction::InOverview(OverviewAction::MoveRight), "move_right", "> Shift+Right", "move", "on a board, move the card to the column on its right"),
    bind(KeyAction::NewLine, "new_line", "Alt+Enter Ctrl+J Shift+Enter", "new line", "add a line; many terminals cannot tell Shift+Enter from Enter"),
    bind(KeyAction::Navigate(Navigation::Up), "up", "Up", "select", "select the newest message, then older ones"),
    bind(KeyAction::Navigate(Navigation::Down), "down", "Down", "newer", "select the next newer message"),
    bind(KeyAction::Leave, "leave", "Esc", "leave", "leave the selection; again, drop attached refs"),
    bind(KeyAction::Navigate(Navigation::Cause), "cause", "Ctrl+G", "cause", "go to the cause of the selected message"),
    bind(KeyAction::Navigate(Navigation::Back), "back", "Ctrl+O", "back", "go back to where that jump began"),
    bind(KeyAction::Navigate(Navigation::ToggleChain), "chain", "Ctrl+T", "chain", "show only the selected chain, or all again"),
    bind(KeyAction::NextRoom, "next_room", "Tab Alt+Down", "room", "open the next room; in a draft, Tab completes"),
    bind(KeyAction::PreviousRoom, "previous_room", "Shift+Tab Alt+Up", "room", "open the previous room"),
    bind(KeyAction::NextUnread, "next_unread", "Ctrl+N Alt+A", "unread", "open the next room with unread messages"),
    bind(KeyAction::FirstUnread, "first_unread", "Alt+U", "first unread", "go to the first unread message of this room"),
    bind(KeyAction::MarkRead, "read", "Alt+R", "mark read", "mark all of this room as read; in the inbox, clear all"),
    bind(KeyAction::SwitchRoom, "switch", "Ctrl+K", "go to", "go to any room by a few of its letters"),
    bind(KeyAction::Search, "search", "Ctrl+F", "find", "search all tasks and messages"),
    bind(KeyAction::Navigate(Navigation::PageUp), "page_up", "PageUp", "back", "scroll back"),
    bind(KeyAction::Navigate(Navigation::PageDown), "page_down", "PageDown", "more", "scroll forward"),
    bind(KeyAction::Navigate(Navigation::Oldest), "oldest", "Home", "oldest", "go to the oldest message"),
    bind(KeyAction::Navigate(Navigation::Newest), "newest", "End", "newest", "go to the newest message"),
    bind(KeyAction::Navigate(Navigation::Left), "left", "Left", "fold", "fold the selected message, or the task, or go to its parent; in the logs, scroll left"),
    bind(KeyAction::Navigate(Navigation::Right), "right", "Right", "unfold", "unfold the selected message, or the task; in the logs, scroll right"),
    bind(KeyAction::Pager, "pager", "Alt+V", "view", "show the selected message on a page of its own"),
    bind(KeyAction::Navigate(Navigation::ToggleLogs), "logs", "F2", "logs", "show or hide a column for each author's log"),
    bind(KeyAction::NextFilter, "filter", "F3", "filter", "list only tasks that are yours, not done or unread, or those of a saved view"),
    bind(KeyAction::ToggleExplorer, "explorer", "F4", "rooms", "show or hide the explorer"),
    bind(KeyAction::ToggleDetails, "details", "F7", "details", "show or hide the details of this room"),
    bind(KeyAction::Inspect, "inspect", "F5 Alt+I", "inspect", "show the selected entry as JSON, and who replied"),
    bind(KeyAction::Follow, "follow", "Alt+G", "follow", "go to the task that a message leads to, or that this task waits for"),
    bind(KeyAction::Copy, "copy", "Alt+C", "copy", "copy the selected message; in the activity, all as Markdown"),
    bind(KeyAction::OpenLink, "open_link", "Alt+O", "open", "open a link of the selected message, or one in view"),
    bind(KeyAction::CopyLink, "copy_link", "Alt+L", "copy link", "copy such a link"),
    bind(KeyAction::ChooseRecipient, "recipient", "Ctrl+R", "recipient", "set the recipient: the name typed, or whoever last wrote to you"),
    bind(KeyAction::SendDirect, "private", "Ctrl+P", "private", "send the draft privately to the recipient"),
    bind(KeyAction::RecallEarlier, "earlier", "Ctrl+Up Alt+P", "earlier", "recall earlier input"),
    bind(KeyAction::RecallLater, "later", "Ctrl+Down Alt+N", "later", "recall later input"),
    bind(KeyAction::Undo, "undo", "Ctrl+_ Alt+Z", "undo", "undo in the draft"),
    bind(KeyAction::Redo, "redo", "Alt+Y", "redo", "redo"),
    bind(KeyAction::OpenEditor, "editor", "Alt+E", "editor", "write the draft in $EDITOR"),
    bind(KeyAction::ToggleMute, "mute", "Alt+M", "mute", "mute this room, or unmute it"),
    bind(KeyAction::Snapshot, "snapshot", "Ctrl+S", "snapshot", "write a snapshot into the working folder"),
    bind(KeyAction::LeaveRelay, "leave_relay", "Ctrl+B", "leave relay", "leave the relay, after seeing who would be cut off"),
    bind(KeyAction::ToggleMouse, "mouse", "F6", "mouse", "leave the mouse to the terminal, or take it back"),
    bind(KeyAction::Redraw, "redraw", "Ctrl+L", "redraw", "draw the screen again"),
    bind(KeyAction::Suspend, "suspend", "Ctrl+Z", "suspend", "suspend, until fg"),
    bind(KeyAction::Help, "help", "F1 ?", "help", "show or close this help"),
    bind(KeyAction::Quit, "quit", "Ctrl+C", "quit", "quit"),
];
