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
//!   the seeds in the old parent and renews the key. Before that, those are removed who came in
//!   through a parent and are now in none.
//!
//! While a removal is owed in a task or above it, no member who knows so seals anything there. One
//! who cannot write the removal invites an owner who can, if none is in the task yet. A removal
//! that no owner has the rank for is not owed, or the task would be silent for good.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::Result;

use crate::entry::{AuthorId, EntryId, RoomId};
use crate::room::{Access, PrivateRoom};
use crate::store::query::tree;
use crate::store::writer::Writer;

impl Writer<'_> {
    /// Writes the removals owed in `room` that this profile has the rank for, and calls an owner
    /// for the others.
    pub(super) fn write_owed_removals(self, room: RoomId) -> Result<()> {
        for (origin, member) in self.owed_removals(room)? {
            // Each removal changes who the owners are, so this is looked up anew every time.
            let access = self.access(room)?;
            if !access.membership().is_some_and(|now| now.may_remove(self.me(), member)) {
                self.invite_owner_to_remove(room, member)?;
                continue;
            }
            if tree::lineage(self.tables(), room)?.last_move_away == Some(origin) {
                for stranded in self.stranded_members(room)? {
                    self.write_removal(room, stranded)?;
                }
            }
            self.repeat_removal(room, member, origin)?;
        }
        Ok(())
    }

    /// Someone whose removal is owed in `room` or above it, and who could thus still read it.
    pub(super) fn awaited_removal(self, room: RoomId) -> Result<Option<AuthorId>> {
        for room in tree::with_ancestors(self.tables(), room)? {
            if let Some(member) = self.owed_removals(room)?.into_values().next() {
                return Ok(Some(member));
            }
        }
        Ok(None)
    }

    /// Whom an owner must still remove from `room`, by the entry that each removal follows from.
    fn owed_removals(self, room: RoomId) -> Result<BTreeMap<EntryId, AuthorId>> {
        let mut owed = BTreeMap::new();
        let access = self.access(room)?;
        let Some(membership) = access.membership() else { return Ok(owed) };
        let lineage = tree::lineage(self.tables(), room)?;
        if let Some(task_move) = lineage.last_move_away {
            owed.insert(task_move, AuthorId::NOBODY);
        }
        for parent in self.nearest_private(&lineage.parents)? {
            let Some(above) = parent.membership() else { continue };
            for removal in above.removals() {
                let is_back = above.is_member(removal.member());
                if !is_back && !lineage.known_removals.contains(&removal.origin()) {
                    owed.insert(removal.origin(), removal.member());
                }
            }
        }
        owed.retain(|origin, member| {
            !membership.has_removal(*origin) && membership.owners_above(*member).next().is_some()
        });
        Ok(owed)
    }

    /// Those of `parents` that are private, and for each that is open, the nearest private tasks
    /// above it.
    pub(in crate::store) fn nearest_private(self, parents: &[RoomId]) -> Result<Vec<Arc<Access>>> {
        let mut to_visit = parents.to_vec();
        let mut seen = BTreeSet::new();
        let mut found = Vec::new();
        while let Some(room) = to_visit.pop() {
            if !seen.insert(room) {
                continue;
            }
            let access = self.access(room)?;
            if access.is_private() {
                found.push(access);
            } else {
                to_visit.extend(self.parents(room)?);
            }
        }
        Ok(found)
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

    /// Invites the owners who could remove `member`, unless one of them is in `room` or invited.
    /// Their nodes accept by themselves, where [`Self::is_needed_as_owner`] holds.
    fn invite_owner_to_remove(self, room: RoomId, member: AuthorId) -> Result<()> {
        if member == self.me() {
            return Ok(());
        }
        let access = self.access(room)?;
        let Some(PrivateRoom { membership, .. }) = access.joined() else { return Ok(()) };
        let is_at_hand = |owner| membership.is_member(owner) || membership.is_invited(owner);
        if !membership.owners_above(member).any(is_at_hand) {
            for owner in membership.owners_above(member) {
                self.invite(room, owner)?;
            }
        }
        Ok(())
    }

    /// Whether `task` still has a member who was removed above, and whom this profile may remove.
    pub(super) fn is_needed_as_owner(self, task: &PrivateRoom) -> Result<bool> {
        for parent in self.nearest_private(&task.creation.parents)? {
            let Some(above) = parent.membership() else { continue };
            for member in above.removals().iter().map(|removal| removal.member()) {
                if !above.is_member(member)
                    && task.membership.is_member(member)
                    && task.membership.may_remove(self.me(), member)
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
