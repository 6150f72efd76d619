//! The items in the server thread's one queue.

use anyhow::Result;

use super::ipc::ClientMessage;
use super::net::LinkMessage;
use super::notifier::NotShown;
use super::reply_to::ReplyTo;
use super::service::task_import::PreparedImport;
use crate::api::{Reply, Request};

pub enum Job {
    /// From one of a link's threads.
    Link(LinkMessage),
    /// From another process, over the local socket.
    Client(ClientMessage),
    /// From the front end in this process.
    Request(Box<Request>, ReplyTo),
    /// A worker has done its part of a request that takes long.
    Finished(Box<Result<Finished>>, ReplyTo),
    /// The program for notifications has failed.
    NotShown(NotShown),
    Stop,
}

/// What a worker hands to the server thread.
pub enum Finished {
    /// Only the reply is left to send.
    Reply(Box<Reply>),
    /// Tasks that are written and signed, and are not in the store yet.
    Import(Box<PreparedImport>),
    /// The store has been checked for a rebuild.
    Audit { are_indexes_right: bool },
}

impl From<Reply> for Finished {
    fn from(reply: Reply) -> Self {
        Self::Reply(Box::new(reply))
    }
}
