//! Why this profile cannot act in a task, in the user's words.

use crate::failure::{Failure, hints};
use crate::room::{Access, PrivateRoom, Standing};

/// The private task, if this profile is a member of it.
pub fn require_member(access: &Access) -> Result<&PrivateRoom, Failure> {
    let private = match access {
        Access::Private(private) => private,
        Access::Lobby | Access::OpenTask(_) => {
            return Err(Failure::invalid("this room is open to everyone in the network")
                .with_hint(hints::OPEN_ROOM));
        }
        Access::Direct { .. } | Access::Carried => {
            return Err(
                Failure::not_allowed("this is not a task of yours").with_hint(hints::LIST_TASKS)
            );
        }
    };
    match private.standing {
        Standing::Member => Ok(private),
        Standing::Removed => Err(Failure::not_allowed("you were removed from this task")
            .with_hint("ask an owner for a new invitation")),
        Standing::Left => Err(Failure::not_allowed("you have left this task")
            .with_hint("a member can invite you again")),
        Standing::Void | Standing::Open | Standing::Invited | Standing::Joining => {
            Err(void_invitation())
        }
    }
}

pub fn void_invitation() -> Failure {
    let cause = "the invitation is void: someone was removed from the task since it was made, or \
                 it is for another";
    Failure::not_allowed(cause).with_hint("ask for a new one")
}
