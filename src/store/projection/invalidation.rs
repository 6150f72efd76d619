//! Whether new control entries change what the entries before them mean.
//!
//! Most do not: a newcomer's join says nothing about the past. Reprojecting a long room for each
//! would be slow, so the tables record just enough to tell. `used_keys` has the keys that were
//! missing, and `refused` the entries that did not count. Both are compared with what holds now.

use std::collections::BTreeSet;

use anyhow::Result;

use super::projected_room::ProjectedRoom;
use crate::entry::{AuthorId, Kid};
use crate::room::{Control, ControlEntry, PrivateRoom, Seq};
use crate::store::db::sql::{Sql, column};

/// Whether any entry with a number below `first_new` would be projected differently now.
pub fn is_past_changed(room: ProjectedRoom<'_>, first_new: Seq) -> Result<bool> {
    let Some(private) = room.access.private() else { return Ok(false) };
    if has_missing_key_arrived(room, private)? {
        return Ok(true);
    }
    let sql = "SELECT seq FROM refused WHERE room = ?";
    let refused: BTreeSet<Seq> = room.tables.db.all(sql, [room.number], column)?;

    let mut affected_authors = BTreeSet::new();
    for entry in &private.controls {
        let counts = private.membership.verdict(entry.id) == Some(true);
        if entry.seq < first_new {
            let counted_before = !refused.contains(&entry.seq);
            if counts != counted_before {
                return Ok(true);
            }
        } else if counts && let Some(author) = affected_author(entry) {
            affected_authors.insert(author);
        }
    }
    for author in affected_authors {
        if is_log_judged_differently(room, author, first_new, &refused)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn has_missing_key_arrived(room: ProjectedRoom<'_>, private: &PrivateRoom) -> Result<bool> {
    let sql = "SELECT kid FROM used_keys WHERE room = ? AND NOT is_held";
    let missing: Vec<Kid> = room.tables.db.all(sql, [room.number], column)?;
    Ok(missing.iter().any(|kid| private.keys.contains_key(kid)))
}

/// Whose other entries may start or stop counting because of `entry`.
fn affected_author(entry: &ControlEntry) -> Option<AuthorId> {
    match &entry.control {
        Control::Join(_) | Control::Leave { .. } => Some(entry.author),
        Control::Remove(removal) => Some(removal.member),
        Control::Invite(_) | Control::Key(_) => None,
    }
}

fn is_log_judged_differently(
    room: ProjectedRoom<'_>,
    author: AuthorId,
    first_new: Seq,
    refused: &BTreeSet<Seq>,
) -> Result<bool> {
    let mut log = room.tables.db.prepare_cached(
        "SELECT id, position, seq FROM logs CROSS JOIN places USING (log)
         WHERE logs.room = ? AND author = ? AND seq < ?",
    )?;
    let mut rows = log.query((room.number, author, first_new))?;
    while let Some(row) = rows.next()? {
        let (id, position, seq) = row.try_into()?;
        let counted_before = !refused.contains(&seq);
        if room.access.accepts(id, author, position, seq) != counted_before {
            return Ok(true);
        }
    }
    Ok(false)
}
