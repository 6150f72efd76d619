//! The requests that the app has made of the node, and what it wants with each answer.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::api::{Command, Request, RoomId};
use crate::tui::input::{ExplorerFilter, OverviewKind};
use crate::tui::views::Prompt;

/// Why a request was made.
#[derive(Debug)]
pub enum RequestPurpose {
    /// The page that the chat pane needs of this room.
    Page(RoomId),
    /// Telling the node which unread messages have been on the screen.
    MarkSeen,
    Search,
    /// The oldest few tasks, so that the first screen does not wait for all.
    FirstTasks,
    /// Keeping a list up to date.
    Refresh(RefreshTarget),
    /// What the overview that has just been opened is to show.
    OpenOverview,
    /// The tasks that match the filter which the user has chosen.
    SetFilter(ExplorerFilter),
    /// A message in the open room.
    Post,
    /// A direct message to the peer with this label.
    DirectMessage(String),
    /// The entry that a ref of this name is to point to.
    AttachRef(String),
    /// The peer whom the user has named as the recipient.
    ChooseRecipient,
    /// A command that the user has given, by a slash or a key. Its outcome is shown.
    UserCommand(Box<Command>),
}

impl RequestPurpose {
    pub fn user_command(command: &Command) -> Self {
        Self::UserCommand(Box::new(command.clone()))
    }
}

#[derive(Debug)]
pub enum RefreshTarget {
    /// Only these tasks, or else all.
    Tasks(Option<Vec<RoomId>>),
    Channels,
    Views,
    InboxCount,
    DueCount,
    Filter(ExplorerFilter),
    Overview(OverviewKind),
    Conversations,
    Unread,
    Peers,
    Members(RoomId),
    Notifications,
    /// The recipient's label may have changed.
    Recipient,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RequestMode {
    /// Actions and clicks wait until it is answered.
    Blocking,
    Background,
}

/// Where a request has come from. What the user has typed comes back there if it fails.
pub enum Origin {
    /// The app needs it.
    App,
    /// A key or a menu.
    Action,
    Draft(String),
    Prompt(Box<Prompt>),
}

/// A request that has not been answered.
pub struct PendingRequest {
    pub purpose: RequestPurpose,
    pub origin: Origin,
    mode: RequestMode,
}

#[derive(Default)]
pub struct RequestTracker {
    pending: BTreeMap<u64, PendingRequest>,
    /// Those that the main loop has yet to hand to the node.
    outgoing: Vec<Request>,
    last_id: u64,
}

impl RequestTracker {
    pub fn send_blocking(&mut self, command: Command, purpose: RequestPurpose) {
        self.send(command, purpose, RequestMode::Blocking);
    }

    pub fn send_in_background(&mut self, command: Command, purpose: RequestPurpose) {
        self.send(command, purpose, RequestMode::Background);
    }

    pub fn send(&mut self, command: Command, purpose: RequestPurpose, mode: RequestMode) {
        self.push(command, PendingRequest { purpose, origin: Origin::App, mode });
    }

    /// Sends a request that the user has made. It is blocking, unless it may take long.
    pub fn send_for_user(&mut self, command: Command, purpose: RequestPurpose, origin: Origin) {
        let mode =
            if command.may_take_long() { RequestMode::Background } else { RequestMode::Blocking };
        self.push(command, PendingRequest { purpose, origin, mode });
    }

    fn push(&mut self, command: Command, pending: PendingRequest) {
        self.last_id += 1;
        self.pending.insert(self.last_id, pending);
        self.outgoing.push(Request { id: self.last_id.into(), token: None, command });
    }

    pub fn take_outgoing(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.outgoing)
    }

    /// Takes out the request that a reply with this `id` answers.
    pub fn take_answered(&mut self, id: &Value) -> Option<PendingRequest> {
        self.pending.remove(&id.as_u64()?)
    }

    pub fn is_blocked(&self) -> bool {
        self.oldest_blocking().is_some()
    }

    /// The number of the blocking request that has waited longest.
    pub fn oldest_blocking(&self) -> Option<u64> {
        let mut blocking =
            self.pending.iter().filter(|(_, pending)| pending.mode == RequestMode::Blocking);
        blocking.next().map(|(id, _)| *id)
    }

    /// Gives up on all requests, and returns the drafts that they had used up, the latest first.
    pub fn abandon(&mut self) -> Vec<String> {
        let pending = std::mem::take(&mut self.pending).into_values().rev();
        let draft_of = |pending: PendingRequest| match pending.origin {
            Origin::Draft(draft) => Some(draft),
            Origin::Prompt(prompt) => Some(prompt.command_line()),
            Origin::App | Origin::Action => None,
        };
        pending.filter_map(draft_of).collect()
    }

    pub fn is_reading_page(&self) -> bool {
        self.pending.values().any(|pending| matches!(pending.purpose, RequestPurpose::Page(_)))
    }

    pub fn is_searching(&self) -> bool {
        self.pending.values().any(|pending| matches!(pending.purpose, RequestPurpose::Search))
    }

    pub fn is_refreshing_lists(&self) -> bool {
        self.pending.values().any(|pending| matches!(pending.purpose, RequestPurpose::Refresh(_)))
    }
}
