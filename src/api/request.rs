//! A command on its way to a node.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::command::Command;
use crate::entry::Nonce;

/// A command with what identifies it. In JSON the command's fields stand beside these.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    /// Any value of the sender's choice, which comes back with the reply.
    #[serde(default)]
    pub id: Value,
    /// If a request writes messages, or makes or edits tasks, a repeat with the same token does not
    /// write again.
    pub token: Option<Nonce>,
    #[serde(flatten)]
    pub command: Command,
}
