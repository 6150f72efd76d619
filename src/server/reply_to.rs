//! Where the reply to a request goes.

use serde_json::Value;

use super::ipc::Caller;

#[derive(Clone)]
pub enum ReplyTo {
    /// To the front end in this process, as an event with this id.
    FrontEnd(Value),
    /// To another process, over the local socket.
    Socket(Caller),
}

impl ReplyTo {
    /// Whether the process that made the request has ended, as by Ctrl+C.
    pub fn is_abandoned(&self) -> bool {
        match self {
            Self::FrontEnd(_) => false,
            Self::Socket(caller) => caller.has_gone(),
        }
    }
}
