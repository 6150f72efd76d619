//! Leaving a private task, and with it the tasks below.
//!
//! Which tasks those are is settled at once. Their leaves are pending work, since there may be
//! thousands. Until a task has been left, none of its seeds is used to join another.

use std::collections::HashSet;

use anyhow::Result;

use super::refusals::require_member;
use crate::entry::{Refs, RoomId};
use crate::room::{Control, Standing};
use crate::store::local::{pending_work, saved_codes};
use crate::store::query::{tasks, tree};
use crate::store::writer::Writer;

impl Writer<'_> {
    /// Leaves `room`, and each task below it that this profile is in no other parent of. A task for
    /// which there is only a code or an invitation is taken off the list.
    pub fn leave(self, room: RoomId) -> Result<()> {
        let had_way_in = self.give_up_ways_in(room)?;
        if self.can_leave(room)? {
            self.write_leave(room, false)?;
            for subtask in self.tasks_left_with(room)? {
                pending_work::add_leave(self.tables(), subtask)?;
            }
        } else if !had_way_in {
            // There was nothing to do, and this says why.
            let access = self.access(room)?;
            require_member(&access)?;
        }
        Ok(())
    }

    /// Leaves `room`, if the user has left a task above it.
    pub(super) fn leave_with_parent(self, room: RoomId) -> Result<()> {
        if !pending_work::is_leaving(self.tables(), room)? {
            return Ok(());
        }
        pending_work::remove_leave(self.tables(), room)?;
        self.give_up_ways_in(room)?;
        if self.can_leave(room)? {
            self.write_leave(room, true)?;
        }
        Ok(())
    }

    pub(super) fn write_leave(self, room: RoomId, with_parent: bool) -> Result<()> {
        self.append_control(room, Control::Leave { with_parent }, &Refs::default())?;
        Ok(())
    }

    /// Drops the codes for `room` and declines the invitations. Returns whether there was any.
    fn give_up_ways_in(self, room: RoomId) -> Result<bool> {
        let had_code = saved_codes::remove(self.tables(), room)?;
        let had_invitation = self.decline(room)?;
        self.tables().changes().tasks.insert(room);
        Ok(had_code || had_invitation)
    }

    /// Even someone who has been removed can leave, which takes the task off their screen.
    fn can_leave(self, room: RoomId) -> Result<bool> {
        Ok(self.access(room)?.private().is_some_and(|private| private.standing != Standing::Left))
    }

    /// The tasks below `room`, less those that are also below another task that this profile is in.
    fn tasks_left_with(self, room: RoomId) -> Result<Vec<RoomId>> {
        let tables = self.tables();
        let mut below = self.tasks_below(room)?;
        let covered: HashSet<RoomId> = below.iter().copied().chain([room]).collect();

        let mut to_spare = Vec::new();
        for &task in &below {
            for parent in tree::parents(tables, task)? {
                if !covered.contains(&parent)
                    && tasks::standing(tables, parent)? == Some(Standing::Member)
                    && !pending_work::is_leaving(tables, parent)?
                {
                    to_spare.push(task);
                }
            }
        }
        let mut spared = HashSet::new();
        while let Some(task) = to_spare.pop() {
            if spared.insert(task)
                && matches!(tasks::standing(tables, task)?, Some(Standing::Member | Standing::Open))
            {
                to_spare.extend(tree::children(tables, task)?);
            }
        }
        below.retain(|task| !spared.contains(task));
        Ok(below)
    }

    fn tasks_below(self, room: RoomId) -> Result<Vec<RoomId>> {
        let tables = self.tables();
        let is_open = |task| anyhow::Ok(tasks::standing(tables, task)? == Some(Standing::Open));
        let mut below = Vec::new();
        let mut seen = HashSet::from([room]);
        let mut to_visit = vec![room];
        while let Some(parent) = to_visit.pop() {
            for child in tree::children(tables, parent)? {
                // Anyone can make an open task that names a private one as its parent.
                let is_mere_claim = is_open(child)?
                    && !is_open(parent)?
                    && !tree::is_announced(tables, child, parent)?;
                if !is_mere_claim && seen.insert(child) {
                    below.push(child);
                    to_visit.push(child);
                }
            }
        }
        Ok(below)
    }
}
