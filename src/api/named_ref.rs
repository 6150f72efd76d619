//! The refs that a person gives to a new message.

use serde::{Deserialize, Serialize};

use crate::entry::Refs;
use crate::failure::Failure;

/// A pointer from a new message to an earlier one of the same room.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NamedRef {
    /// One word of the author's choice, other than `prev` and `seen`. The name `cause` makes the
    /// new message a reply.
    pub name: String,
    /// The earlier message, by its id or by its head, such as `bob#7`.
    pub target: String,
}

impl NamedRef {
    /// Refuses a name that a person may not give to a ref.
    pub(crate) fn check_name(name: &str) -> Result<(), Failure> {
        if Refs::is_automatic(name) {
            let cause = format!("the ref \"{name}\" is automatic");
            return Err(Failure::invalid(cause).with_hint("choose another name"));
        }
        if name.is_empty() || name.contains(char::is_whitespace) {
            let cause = "a ref's name is one word";
            return Err(Failure::invalid(cause).with_hint("try one like fixes or see"));
        }
        Ok(())
    }
}
