//! Keeping a task of one's own when one is removed from its parent.
//!
//! Someone can make a subtask while they are being removed from the parent. The removal hides the
//! entry that tells the parent of it, so nobody there knows the subtask, and it has nothing of
//! theirs in it. Its owner's node then moves it out of that parent, with an ordinary move.
//!
//! A subtask that the parent does know of, or that one of the parent's members is in, belongs to the
//! parent. The removal is repeated in it like any other.

use anyhow::Result;

use crate::entry::{Refs, RoomId};
use crate::room::{Content, TaskMove};
use crate::store::query::tree;
use crate::store::writer::Writer;

impl Writer<'_> {
    /// Moves `room` out of the parents that this profile was removed from, if it is its own.
    pub(super) fn detach_if_own(self, room: RoomId) -> Result<()> {
        if self.parents_to_detach_from(room)?.is_empty() {
            return Ok(());
        }
        // A new code may lead back into the parent, and the queue may not have come to that yet.
        for task in tree::with_ancestors(self.tables(), room)? {
            self.join_if_wanted(task)?;
        }
        let lost = self.parents_to_detach_from(room)?;
        if lost.is_empty() {
            return Ok(());
        }
        let mut parents = self.parents(room)?;
        parents.retain(|parent| !lost.contains(parent));
        let task_move = Content::Move(TaskMove { parents, knows: [].into() });
        // The removal is still owed, so this cannot wait for a key that follows it.
        let key = self.safe_key(room)?;
        self.append_with_key(room, &task_move, &Refs::default(), Some(key))?;
        Ok(())
    }

    /// The parents that pass this profile's own removal down to `room`, unless any has a claim to it.
    fn parents_to_detach_from(self, room: RoomId) -> Result<Vec<RoomId>> {
        let access = self.access(room)?;
        let Some(task) = access.joined() else { return Ok(Vec::new()) };
        let membership = &task.membership;
        if !membership.is_owner(self.me()) {
            return Ok(Vec::new());
        }
        let mut lost = Vec::new();
        for removal in self.owed_removals(room)? {
            if removal.member != self.me() {
                continue;
            }
            let source = self.access(removal.source)?;
            let Some(above) = source.membership() else { continue };
            let has_claim = |member| above.is_member(member) || removal.owners.contains(&member);
            if membership.members().any(has_claim) {
                return Ok(Vec::new());
            }
            for parent in self.parents(room)? {
                if tree::nearest_private(self.tables(), &[parent])?.contains(&removal.source) {
                    if tree::is_announced(self.tables(), room, parent)? {
                        return Ok(Vec::new());
                    }
                    lost.push(parent);
                }
            }
        }
        Ok(lost)
    }
}
