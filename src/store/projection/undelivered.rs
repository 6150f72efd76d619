//! Keeping for this profile what it has written in vain.
//!
//! An entry stops counting when a removal of its author had not seen it, or when the join before it
//! turns out to be void. Nobody else is shown it then. Its author must not lose it, so it goes into
//! the table `undelivered`, which is sorted like the view. It has no effect on the task, and it
//! returns to the view if it comes to count after all.

use anyhow::Result;

use super::amendments;
use super::projected_room::ProjectedRoom;
use crate::entry::Verified;
use crate::room::{Content, Seq, Standing};
use crate::store::db::sql::{Sql, column, pair};

/// Lists this profile's own `entry`, which does not count, unless it was only bookkeeping.
pub fn add(room: ProjectedRoom<'_>, seq: Seq, entry: &Verified) -> Result<()> {
    let Some(content) = room.access.content_of(entry) else { return Ok(()) };
    if !content.belongs_in_feed() || matches!(content, Content::Control(_)) {
        return Ok(());
    }
    let db = room.tables.db;
    room.tables.changes().note_view_change(room.id);
    room.tables.changes().tasks.insert(room.id);

    // A text that is undelivered itself is kept as its author left it.
    if matches!(content, Content::Edit { .. } | Content::Delete {})
        && let Some(target) = amendments::own_text_targeted_by(room, entry)?
        && is_refused(room, target)?
    {
        if matches!(content, Content::Edit { .. }) {
            return amendments::add_edit(room, seq, entry);
        }
        let sql = "DELETE FROM undelivered WHERE (room, time, step, date, id)
                   = (SELECT room, time, step, date, id FROM places WHERE seq = ?)";
        return db.run(sql, [target]);
    }
    let sql = "INSERT INTO undelivered
               SELECT room, time, step, date, id, seq, log, ? FROM places WHERE seq = ?";
    db.run(sql, (content.is_text(), seq))
}

fn is_refused(room: ProjectedRoom<'_>, seq: Seq) -> Result<bool> {
    let sql = "SELECT EXISTS (SELECT 1 FROM refused WHERE room = ? AND seq = ?)";
    room.tables.db.one(sql, (room.number, seq), column)
}

/// How this profile stands in a task, taken before control entries are projected there.
pub struct SetbackWatch {
    standing: Option<Standing>,
    undelivered: u64,
}

impl SetbackWatch {
    pub fn new(room: ProjectedRoom<'_>) -> Result<Self> {
        let sql = "SELECT (SELECT standing FROM tasks WHERE room = ?1),
                          (SELECT count(*) FROM undelivered WHERE room = ?1)";
        let (standing, undelivered) = room.tables.db.one(sql, [room.number], pair)?;
        Ok(Self { standing, undelivered })
    }

    /// Notes it as a change if this profile has been put out since, or has more undelivered.
    pub fn finish(self, room: ProjectedRoom<'_>) -> Result<()> {
        let now = Self::new(room)?;
        let is_out = matches!(now.standing, Some(Standing::Removed | Standing::Void));
        if (is_out && now.standing != self.standing) || now.undelivered > self.undelivered {
            room.tables.changes().setbacks.insert(room.id);
        }
        Ok(())
    }
}
