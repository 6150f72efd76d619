//! Finding whom a move, a removal or a leave affects.
//!
//! The rules of membership are not repeated here. The people of each private task at or below the
//! one that the command names are noted before it, and compared with those after it.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Result, bail};

use super::resolve;
use crate::api::{
    AuthorId, Command, Consequence, ConsequenceKind, ConsequenceReport, Failure, Reply, RoomId,
};
use crate::store::{Scope, Store, TaskRow};

/// Who is in one private task, and who could get in.
struct People {
    members: BTreeSet<AuthorId>,
    /// Only those who are not members.
    invitees: BTreeSet<AuthorId>,
    has_codes: bool,
}

impl People {
    /// Gives `None` unless `room` is a private task that this profile can read.
    fn of(store: &Store, room: RoomId) -> Result<Option<Self>> {
        let Some(room) = store.room(room)? else { return Ok(None) };
        let Some(membership) = room.membership() else { return Ok(None) };
        let members: BTreeSet<AuthorId> = membership.members().collect();
        let invitees = membership.invitees().filter(|key| !members.contains(key)).collect();
        Ok(Some(Self { members, invitees, has_codes: membership.has_codes() }))
    }
}

/// How things stood before a command.
pub struct ConsequenceWatch {
    before: HashMap<RoomId, People>,
    /// The person whom the command is meant to put out.
    target: Option<AuthorId>,
}

impl ConsequenceWatch {
    pub fn new(store: &Store, command: &Command) -> Result<Self> {
        let Some(typed) = command.room_with_consequences() else {
            bail!(
                Failure::invalid("only move_task, remove and leave have consequences to tell")
                    .with_hint("give any other command by itself")
            );
        };
        let mut before = HashMap::new();
        if let Some(top) = store.room(resolve::room(store, typed)?)? {
            for room in top.with_tasks_below()? {
                if let Some(people) = People::of(store, room)? {
                    before.insert(room, people);
                }
            }
        }
        let mut target = None;
        if let Command::Remove { peer, .. } = command {
            // If there is no such peer, the command itself says so.
            target = resolve::peer(store, peer).ok();
        } else if let Command::Leave { .. } = command {
            target = Some(store.identity().author());
        }
        Ok(Self { before, target })
    }

    /// `reply` is the command's own.
    pub fn finish(self, store: &Store, reply: Reply) -> Result<Reply> {
        let names = store.names()?;
        let rooms: Vec<RoomId> = self.before.keys().copied().collect();
        let mut consequences = Vec::new();
        for task in store.tasks(Scope::Only(&rooms))? {
            let Some(before) = self.before.get(&task.id) else { continue };
            let Some(after) = People::of(store, task.id)? else { continue };
            for (kind, key) in self.compare(&task, before, &after) {
                consequences.push(Consequence {
                    kind,
                    room: task.id,
                    title: task.fields.title.clone(),
                    key,
                    label: key.map(|key| names.label(key)),
                });
            }
        }
        Ok(Reply::Consequences(ConsequenceReport { reply: Box::new(reply), consequences }))
    }

    fn compare(
        &self,
        task: &TaskRow,
        before: &People,
        after: &People,
    ) -> Vec<(ConsequenceKind, Option<AuthorId>)> {
        let mut found = Vec::new();
        for &key in before.members.union(&before.invitees) {
            let was_member = before.members.contains(&key);
            // The invitation by which a member came in outlives their leave, and is no way to stay.
            if after.members.contains(&key) || (!was_member && after.invitees.contains(&key)) {
                continue;
            }
            let is_assigned = task.fields.assignees.contains(&key);
            if is_assigned {
                found.push((ConsequenceKind::AssigneeOut, Some(key)));
            }
            if self.target == Some(key) {
                continue;
            }
            if !was_member {
                found.push((ConsequenceKind::InvitationVoid, Some(key)));
            } else if !is_assigned {
                found.push((ConsequenceKind::MemberOut, Some(key)));
            }
        }
        if before.has_codes && !after.has_codes {
            found.push((ConsequenceKind::CodesVoid, None));
        }
        found
    }
}
