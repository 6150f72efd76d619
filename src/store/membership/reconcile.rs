//! Reconciling: writing what a node owes to a private task without being asked.
//!
//! It does not react to single entries, which arrive in any order. It compares how a room stands
//! with how it should stand, and writes the difference:
//!
//! 1. It leaves, if the user has left a task above.
//! 2. It joins, if it has a seed that works and the user has not chosen to stay out.
//! 3. It moves a task of its own out of a parent that it has been removed from.
//! 4. It repeats the removals that are owed from above.
//! 5. It follows an invitation, if it is needed as an owner and could not do that from outside.
//! 6. It calls an owner for those that no member can repeat.
//! 7. It sends the members the keys that they lack.
//! 8. It posts a new seed in each parent whose seeds a removal has voided.
//!
//! A step that has been done is no longer due, so reconciling a room twice writes nothing more, and
//! two nodes that both do a step cost only a spare entry. The entries that it writes are projected
//! like any others, and can queue further rooms. That is how a join or a removal works its way down
//! the tree. It may stop after any room, since the rest stays in the queue, and no other write
//! relies on the queue being empty.

use anyhow::Result;

use crate::entry::RoomId;
use crate::failure::{Failure, FailureKind};
use crate::sanitize;
use crate::store::db::sql::Sql;
use crate::store::local::pending_work;
use crate::store::writer::Writer;

impl Writer<'_> {
    /// Reconciles up to `max_rooms` of the rooms with pending work.
    pub(in crate::store) fn reconcile(self, max_rooms: usize) -> Result<()> {
        let steps: [fn(Self, RoomId) -> Result<()>; 8] = [
            Self::leave_with_parent,
            Self::join_if_wanted,
            Self::detach_if_own,
            Self::repeat_owed_removals,
            Self::review_invitations,
            Self::call_owners,
            Self::share_keys,
            Self::renew_seeds,
        ];
        for _ in 0..max_rooms {
            let Some(room) = pending_work::pop(self.tables())? else { break };
            for step in steps {
                self.attempt(room, || step(self, room))?;
            }
        }
        Ok(())
    }

    /// Does all of `step` or none of it. What others have written can make a step impossible, and
    /// that must hold up neither the other steps nor the user's own write. So this fails only if
    /// the store itself does.
    fn attempt(self, room: RoomId, step: impl FnOnce() -> Result<()>) -> Result<()> {
        let tables = self.tables();
        tables.db.run("SAVEPOINT step", [])?;
        if let Err(error) = step() {
            if is_fault_of_store(&error) {
                return Err(error);
            }
            tables.db.run("ROLLBACK TO step", [])?;
            tables.cache.forget_all();
            let cause = sanitize::line(&format!("{error:#}"));
            tracing::warn!("cannot look after the room {room:.8}: {cause}");
        }
        tables.db.run("RELEASE step", [])
    }
}

fn is_fault_of_store(error: &anyhow::Error) -> bool {
    let is_damage = |failure: &Failure| failure.kind == FailureKind::Damaged;
    error.is::<rusqlite::Error>() || error.downcast_ref::<Failure>().is_some_and(is_damage)
}

#[cfg(test)]
mod tests {
    use anyhow::bail;

    use super::*;
    use crate::store::fixture::Replica;

    #[test]
    fn a_step_that_fails_leaves_nothing_behind() {
        let mut bob = Replica::new(1);
        let room = bob.task("project", None);
        let before = bob.entries().len();
        let has_codes = bob.write(|writer| {
            writer.attempt(room, || {
                writer.invite_anyone(room)?;
                bail!(Failure::invalid("the rest cannot be written"))
            })?;
            Ok(writer.access(room)?.membership().unwrap().has_codes())
        });
        assert!(!has_codes.unwrap());
        assert_eq!(bob.entries().len(), before);
    }

    #[test]
    fn damage_that_a_step_finds_is_not_swallowed() {
        let damage = || bail!(Failure::new(FailureKind::Damaged, "a page is damaged"));
        let outcome = Replica::new(1).write(|writer| writer.attempt(RoomId::Lobby, damage));
        assert_eq!(outcome.unwrap_err().to_string(), "a page is damaged");
    }
}
