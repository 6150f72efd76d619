//! The requests that the app has made of the node, and what it wants with each answer.

use std::collections::HashMap;

use serde_json::Value;

use crate::api::{Command, Request, RoomId};

/// Why a request was made.
#[derive(Debug)]
pub enum RequestPurpose {
    /// The page that the chat pane needs of this room.
    Page(RoomId),
    MarkRead,
    Search,
    /// The oldest few tasks, so that the first screen does not wait for all.
    FirstTasks,
    /// Keeping a list up to date.
    Refresh(RefreshTarget),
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
    Conversations,
    Unread,
    Peers,
    /// The recipient's label may have changed.
    Recipient,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RequestMode {
    /// Actions and clicks wait until it is answered.
    Blocking,
    Background,
}

/// A request that has not been answered.
pub struct PendingRequest {
    pub purpose: RequestPurpose,
    /// The draft that it has used up, which comes back if it fails.
    pub draft: Option<String>,
    mode: RequestMode,
}

#[derive(Default)]
pub struct RequestTracker {
    pending: HashMap<u64, PendingRequest>,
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
        self.push(command, PendingRequest { purpose, draft: None, mode });
    }

    /// Sends a request that was made from `draft`. It is blocking, unless it may take long.
    pub fn send_draft(&mut self, command: Command, purpose: RequestPurpose, draft: String) {
        let may_take_long =
            matches!(command, Command::ImportTaskFile(_) | Command::ExportTasks { .. });
        let mode = if may_take_long { RequestMode::Background } else { RequestMode::Blocking };
        self.push(command, PendingRequest { purpose, draft: Some(draft), mode });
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
        self.pending.values().any(|pending| pending.mode == RequestMode::Blocking)
    }

    pub fn is_searching(&self) -> bool {
        self.pending.values().any(|pending| matches!(pending.purpose, RequestPurpose::Search))
    }

    pub fn is_refreshing_lists(&self) -> bool {
        self.pending.values().any(|pending| matches!(pending.purpose, RequestPurpose::Refresh(_)))
    }
}
