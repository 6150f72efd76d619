//! The limits on what a command may write. Entries from other nodes are not held to these.

use crate::api::{Failure, RoomId};
use crate::limits;

/// `what` names the text in the error, and `limit` is in bytes.
pub fn check_text(what: &str, text: &str, limit: usize) -> Result<(), Failure> {
    if text.trim().is_empty() {
        return Err(Failure::invalid(format!("the {what} is empty")));
    }
    if text.len() > limit {
        let cause = format!(
            "the {what} has {} bytes, over the limit of {}",
            text.len(),
            limits::size(limit)
        );
        return Err(Failure::invalid(cause));
    }
    Ok(())
}

pub fn check_message(text: &str) -> Result<(), Failure> {
    check_text("message", text, limits::TEXT_BYTES)
}

pub fn check_title(title: &str) -> Result<(), Failure> {
    check_text("title", title, limits::TITLE_BYTES)?;
    if title.eq_ignore_ascii_case(RoomId::LOBBY) {
        return Err(Failure::invalid("\"lobby\" is reserved for the room where everyone meets")
            .with_hint("choose another title"));
    }
    Ok(())
}

pub fn check_parents(parents: &[RoomId]) -> Result<(), Failure> {
    if parents.len() > limits::PARENTS {
        return Err(Failure::invalid(format!("a task has a limit of {} parents", limits::PARENTS)));
    }
    Ok(())
}
