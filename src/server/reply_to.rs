//! Where the reply to a request goes.

use crossbeam_channel::Sender;
use serde_json::Value;

use crate::api::Outcome;

pub enum ReplyTo {
    /// To the front end in this process, as an event with this id.
    FrontEnd(Value),
    /// To the thread that serves a connection on the local socket.
    Socket(Sender<Outcome>),
}
