//! Reconciling: writing what a node owes to a private task without being asked.
//!
//! It does not react to single entries, which arrive in any order. It compares how a room stands
//! with how it should stand, and writes the difference:
//!
//! 1. It joins, if it has a seed that works and the user has not chosen to stay out.
//! 2. It repeats the removals that are owed from above.
//! 3. It sends the members the keys that they lack.
//! 4. It posts a new seed in each parent whose seeds a removal has voided.
//!
//! A step that has been done is no longer due, so reconciling a room twice writes nothing more, and
//! two nodes that both do a step cost only a spare entry. The entries that it writes are projected
//! like any others, and can queue further rooms. That is how a join or a removal works its way down
//! the tree, all in one transaction.

use anyhow::Result;

use crate::entry::RoomId;
use crate::room::Standing;
use crate::sanitize;
use crate::store::local::pending_work;
use crate::store::writer::Writer;

impl Writer<'_> {
    /// Reconciles each room with pending work, until there is none.
    pub(in crate::store) fn reconcile(self) -> Result<()> {
        while let Some(room) = pending_work::pop(self.tables())? {
            let Err(error) = self.reconcile_room(room) else { continue };
            if error.is::<rusqlite::Error>() {
                return Err(error);
            }
            // What others have written can make the work in one room impossible, and that must
            // hold up neither the other rooms nor the user's own write.
            let cause = sanitize::line(&format!("{error:#}"));
            tracing::warn!("cannot look after the room {room:.8}: {cause}");
        }
        Ok(())
    }

    fn reconcile_room(self, room: RoomId) -> Result<()> {
        self.review_invitation(room)?;
        self.retry_saved_code(room)?;
        if !self.has_chosen_to_leave(room)? {
            self.join_from_above(room)?;
        }
        self.write_owed_removals(room)?;

        let access = self.access(room)?;
        let Some(private) = access.private() else { return Ok(()) };
        self.share_keys(room, private)?;
        if private.standing == Standing::Member && self.awaited_removal(room)?.is_none() {
            for parent in self.parents(room)? {
                self.renew_seed_in_parent(room, &private.membership, parent)?;
            }
        }
        Ok(())
    }

    /// Whether this profile has left `room` itself, and not just along with a parent.
    fn has_chosen_to_leave(self, room: RoomId) -> Result<bool> {
        let access = self.access(room)?;
        let Some(private) = access.private() else { return Ok(false) };
        Ok(private.standing == Standing::Left && !private.has_left_with_parent)
    }
}
