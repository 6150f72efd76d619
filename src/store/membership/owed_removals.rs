//! Removals that follow from something else: from a removal in a task above, or from a move.
//!
//! Who is in a room follows from that room's entries alone, since a member of a subtask may be
//! unable to read its parent. So a removal above has no effect below until it is *repeated* there,
//! by an owner. Until then it is *owed*. The owner who made it may not even know of the subtask, so
//! every owner's node looks out for removals that are owed.
//!
//! A task owes a removal for each of these, unless it has one that repeats it:
//!
//! - A removal in the nearest private task above it, if that person is not back in there, and the
//!   task was not put there afterwards.
//! - Its last move out of a parent. That calls for the removal of [`AuthorId::NOBODY`], which voids
//!   the seeds in the old parent and calls for a new key. Before that, those are removed who came in
//!   through a parent and are now in none.
//!
//! While a removal is owed in a task or above it, no member who knows so seals anything there. So
//! **a removal is owed only if some node will write it**, or the task would be silent for good.
//! That takes an owner who has the rank for it and can read the task that it comes from. It also
//! takes a member who can read that task, to be that owner or else to [call](super::calls) them.

use anyhow::{Context, Result};

use crate::entry::{AuthorId, EntryId, RoomId};
use crate::failure::{Failure, FailureKind};
use crate::room::{Lineage, PrivateRoom, Standing};
use crate::store::db::sql::{Sql, column};
use crate::store::query::tree;
use crate::store::writer::Writer;

pub(super) struct OwedRemoval {
    /// The entry that it follows from: the first removal, or a move.
    pub origin: EntryId,
    pub member: AuthorId,
    /// The task above that has the removal, or for a move the task itself.
    pub source: RoomId,
    /// Those who can write it, the most senior first. There is at least one.
    pub owners: Vec<AuthorId>,
}

impl Writer<'_> {
    /// The removals that the task `room` owes.
    pub(super) fn owed_removals(self, room: RoomId) -> Result<Vec<OwedRemoval>> {
        let access = self.access(room)?;
        let Some(task) = access.private() else { return Ok(Vec::new()) };
        self.removals_owed_by(room, task, &tree::lineage(self.tables(), room)?)
    }

    /// Like [`Self::owed_removals`], for a `task` that this profile need not have joined.
    pub(super) fn removals_owed_by(
        self,
        room: RoomId,
        task: &PrivateRoom,
        lineage: &Lineage,
    ) -> Result<Vec<OwedRemoval>> {
        let membership = &task.membership;
        let mut owed = Vec::new();
        let mut consider = |origin, member, source, above: &PrivateRoom| {
            if membership.has_removal(origin) {
                return;
            }
            let ranked = membership.owners_above(member);
            let owners: Vec<AuthorId> = ranked.filter(|owner| above.is_known_to(*owner)).collect();
            let has_caller = membership.members().any(|caller| above.is_known_to(caller));
            if owners.contains(&self.me()) || (has_caller && !owners.is_empty()) {
                owed.push(OwedRemoval { origin, member, source, owners });
            }
        };
        if let Some(task_move) = lineage.last_move_away {
            consider(task_move, AuthorId::NOBODY, room, task);
        }
        for source in tree::nearest_private(self.tables(), &lineage.parents)? {
            let access = self.access(source)?;
            let Some(above) = access.private() else { continue };
            for removal in above.membership.removals() {
                let is_back = above.membership.is_member(removal.member());
                if !is_back && !lineage.known_removals.contains(&removal.origin()) {
                    consider(removal.origin(), removal.member(), source, above);
                }
            }
        }
        Ok(owed)
    }

    /// Those of `owed` that are for this profile to write. There are none while its own removal is
    /// owed, which would void them, and whose author writes the others too.
    pub(super) fn own_share_of(self, mut owed: Vec<OwedRemoval>) -> Vec<OwedRemoval> {
        if owed.iter().any(|removal| removal.member == self.me()) {
            return Vec::new();
        }
        owed.retain(|removal| removal.owners.contains(&self.me()));
        owed
    }

    /// Writes the removals owed in `room` that are for this profile to write.
    pub(in crate::store) fn repeat_owed_removals(self, room: RoomId) -> Result<()> {
        for OwedRemoval { origin, member, source, .. } in
            self.own_share_of(self.owed_removals(room)?)
        {
            // Two parents can pass down the same removal.
            if self.access(room)?.membership().is_some_and(|now| now.has_removal(origin)) {
                continue;
            }
            if source == room && member == AuthorId::NOBODY {
                for stranded in self.stranded_members(room)? {
                    self.write_removal(room, stranded)?;
                }
            }
            self.repeat_removal(room, member, origin)?;
        }
        Ok(())
    }

    /// The members who came in through a parent, and are in none that the task has now. One who is
    /// in a parent that this profile cannot read is among them, and comes back through that parent.
    fn stranded_members(self, room: RoomId) -> Result<Vec<AuthorId>> {
        let access = self.access(room)?;
        let Some(membership) = access.membership() else { return Ok(Vec::new()) };
        let mut stranded: Vec<AuthorId> = membership
            .members()
            .filter(|&member| {
                membership.came_through_parent(member) && !membership.is_owner(member)
            })
            .collect();
        for parent in self.parents(room)? {
            if let Some(above) = self.access(parent)?.membership() {
                stranded.retain(|member| !above.is_member(*member));
            }
        }
        Ok(stranded)
    }

    /// A task at or above `room` that owes a removal, if there is one.
    pub(super) fn indebted_task(self, room: RoomId) -> Result<Option<RoomId>> {
        let tables = self.tables();
        let combine = |task, above: Vec<Option<RoomId>>| {
            if !self.owed_removals(task)?.is_empty() && !self.may_have_missed_a_move(task)? {
                return Ok(Some(task));
            }
            Ok(above.into_iter().flatten().next())
        };
        tables.cache.indebted_tasks.get(room, |task| tree::parents(tables, task), combine)
    }

    /// Whether this profile is out of `room`, and cannot open all that has been written since. The
    /// task may then have left the parent that it seems to owe a removal to.
    fn may_have_missed_a_move(self, room: RoomId) -> Result<bool> {
        if self.access(room)?.private().is_none_or(|task| task.standing == Standing::Member) {
            return Ok(false);
        }
        let sql = "SELECT EXISTS (SELECT 1 FROM rooms JOIN used_keys USING (room)
                                  WHERE room_id = ? AND NOT is_held)";
        self.tables().db.one(sql, [room], column)
    }

    /// Why nothing can be written in the task `indebted` or below it.
    pub(super) fn explain_owed_removal(self, indebted: RoomId) -> Result<Failure> {
        let owed = self.owed_removals(indebted)?;
        if owed.iter().any(|removal| removal.member == self.me()) {
            let cause = "you were removed from a task above, and that covers this one too";
            return Ok(Failure::new(FailureKind::NotReady, cause)
                .with_hint("ask an owner for a new invitation to that task"));
        }
        let OwedRemoval { member, owners, .. } =
            owed.into_iter().next().context("nothing is owed")?;
        let cause = if member == AuthorId::NOBODY {
            "this task or one above it was moved, and those in its old place could still read it"
                .to_owned()
        } else {
            let label = self.label(member)?;
            format!("{label} was removed from a task above, and could still read this one")
        };
        let hint = format!(
            "try again once the node of {} has been reached, which removes them here too",
            self.any_one_of(owners)?
        );
        Ok(Failure::new(FailureKind::NotReady, cause).with_hint(hint))
    }
}
