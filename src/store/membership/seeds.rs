//! Keeping a seed that works in each parent of a task, for those who are in the parent.
//!
//! A removal voids all seeds of its task, and any member of both the task and the parent then posts
//! a new one. Whoever can read that seed can get into the task, and a removal is repeated in a task
//! only once. So no seed is posted while someone may be on their way out of the parent.

use anyhow::Result;

use super::inviting::InviteFor;
use crate::entry::{EntryId, Identity, Refs, RoomId, Seed};
use crate::room::{Content, Invite, Lineage, PrivateRoom};
use crate::store::local::pending_work;
use crate::store::query::{invitations, tree};
use crate::store::writer::Writer;

impl Writer<'_> {
    /// Posts a seed for `room` in each parent that this profile is in, and that needs one.
    pub(super) fn renew_seeds(self, room: RoomId) -> Result<()> {
        let tables = self.tables();
        let access = self.access(room)?;
        let Some(task) = access.joined() else { return Ok(()) };
        let lineage = tree::lineage(tables, room)?;
        for &parent in &lineage.parents {
            let parent_access = self.access(parent)?;
            let Some(above) = parent_access.joined() else { continue };
            let seeds = invitations::seeds_in_parent(tables, room, parent)?;
            let is_due = if seeds.is_empty() {
                // A removal has hidden this profile's announcement, and it is back in the parent.
                let placed_by = lineage.movers.get(&parent).unwrap_or(&task.creator);
                *placed_by == self.me() && above.membership.was_ever_removed(self.me())
            } else {
                !seeds.iter().any(|seed| self.may_work(task, *seed))
            };
            if !is_due || self.is_removal_on_its_way(task, &lineage, above, &seeds)? {
                continue;
            }
            if let Some(indebted) = self.indebted_task(room)? {
                return pending_work::wait(tables, room, indebted);
            }
            if seeds.is_empty() {
                self.announce_in_parent(room, parent, None)?;
            } else {
                let seed = Some(self.write_invite(room, InviteFor::ParentMembers)?);
                self.append(
                    parent,
                    &Content::Subtask { room, title: None, seed },
                    &Refs::default(),
                )?;
            }
        }
        Ok(())
    }

    /// Whether the invite of `seed` is good, or has yet to arrive.
    fn may_work(self, task: &PrivateRoom, seed: Seed) -> bool {
        let invites = invites_of(task, seed);
        invites.is_empty() || invites.iter().any(|(id, _)| task.membership.admits(*id, self.me()))
    }

    /// Whether `task` has repeated the removal of someone who still seems to be a member `above`,
    /// because the original has yet to arrive in the parent that it came from. `seeds` are those
    /// that have been posted above.
    fn is_removal_on_its_way(
        self,
        task: &PrivateRoom,
        lineage: &Lineage,
        above: &PrivateRoom,
        seeds: &[Seed],
    ) -> Result<bool> {
        for removal in task.membership.removals() {
            if !removal.is_repeat()
                || !above.membership.is_member(removal.member())
                || self.has_arrived_above(task, lineage, removal.origin())?
            {
                continue;
            }
            // It may have come from a parent that this profile cannot read. If someone has posted
            // a seed here since, they knew better.
            let mut invites = seeds.iter().flat_map(|seed| invites_of(task, *seed));
            if !invites.any(|(_, invite)| invite.knows.contains(&removal.id())) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the removal `origin` has arrived in any parent that `task` has ever had.
    fn has_arrived_above(
        self,
        task: &PrivateRoom,
        lineage: &Lineage,
        origin: EntryId,
    ) -> Result<bool> {
        let mut parents = task.creation.parents.clone();
        parents.extend(lineage.movers.keys());
        for source in tree::nearest_private(self.tables(), &parents)? {
            if self.access(source)?.private().is_some_and(|above| above.has_seen_removal(origin)) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn invites_of(task: &PrivateRoom, seed: Seed) -> Vec<(EntryId, &Invite)> {
    task.invites_with_key(Identity::from_seed(seed.0).author()).collect()
}
