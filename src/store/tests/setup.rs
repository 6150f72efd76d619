//! The situations that several files of tests start from.

use std::fmt::Debug;

use anyhow::Result;

use crate::entry::{EntryId, Refs, RoomId, Verified};
use crate::room::Standing;
use crate::store::fixture::Replica;

pub fn refs(named: &[(&str, EntryId)]) -> Refs {
    let mut refs = Refs::default();
    for (name, id) in named {
        refs.add(name, *id);
    }
    refs
}

/// Why a write was refused, which it must have been.
pub fn refusal<T: Debug>(outcome: Result<T>) -> String {
    outcome.unwrap_err().to_string()
}

/// bob's task, with ana and eve in it, and a fourth person who is not.
pub fn project() -> (RoomId, [Replica; 4]) {
    let mut team = Replica::team(["bob", "ana", "eve", "new"]);
    let room = team[0].task("project", None);
    let seed = team[0].code(room);
    for replica in &mut team[1..3] {
        assert_eq!(replica.join(room, seed).unwrap(), Standing::Joining);
    }
    Replica::meet(team.each_mut());
    (room, team)
}

/// bob and ana are in two private tasks, and eve is in neither.
pub struct SealedMessage {
    pub room: RoomId,
    pub other_room: RoomId,
    pub bob: Replica,
    pub ana: Replica,
    pub eve: Replica,
    /// bob's text "secret" in `room`, which only he has yet.
    pub message: Verified,
}

pub fn sealed_message() -> SealedMessage {
    let [mut bob, mut ana, mut eve] = Replica::team(["bob", "ana", "eve"]);
    let [room, other_room] = ["one", "two"].map(|title| bob.task(title, None));
    for task in [room, other_room] {
        ana.join(task, bob.code(task)).unwrap();
    }
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    bob.post(room, "secret").unwrap();
    let message = bob.entries().pop().unwrap();
    SealedMessage { room, other_room, bob, ana, eve, message }
}
