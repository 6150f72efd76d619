//! The items in the server thread's one queue.

use super::ipc::ClientMessage;
use super::net::LinkMessage;
use super::reply_to::ReplyTo;
use crate::api::{Outcome, Request};

pub enum Job {
    /// From one of a link's threads.
    Link(LinkMessage),
    /// From another process, over the local socket.
    Client(ClientMessage),
    /// From the front end in this process.
    Request(Box<Request>, ReplyTo),
    /// Another thread has finished a request that takes long.
    Finished(Box<Outcome>, ReplyTo),
    Stop,
}
