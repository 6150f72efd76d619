//! What reactions, edits and deletions do to their target. Anyone may react to an entry, but only
//! the author of a text may edit or delete it.

use anyhow::Result;

use super::last_wins::upsert_if_later;
use super::projected_room::ProjectedRoom;
use crate::entry::{EntryId, Verified};
use crate::limits;
use crate::room::{Seq, TARGET};
use crate::store::db::sql::Sql;
use crate::store::log::lookup;

/// `is_on` is false for a reaction that is taken back.
pub fn add_reaction(
    room: ProjectedRoom<'_>,
    seq: Seq,
    entry: &Verified,
    emoji: &str,
    is_on: bool,
) -> Result<()> {
    if emoji.len() > limits::EMOJI_BYTES {
        return Ok(());
    }
    let Some(id) = target_of(entry) else { return Ok(()) };
    let Some(target) = lookup::seq_of(room.tables, id)? else { return Ok(()) };
    let sql = upsert_if_later("reactions", 6, &["is_on", "seq"]);
    room.tables.db.run(&sql, (room.number, target, emoji, entry.head.author, is_on, seq))?;
    room.tables.changes().note_view_change(room.id);
    Ok(())
}

/// Only notes which edit is the last. Its text is put in when the message is read.
pub fn add_edit(room: ProjectedRoom<'_>, seq: Seq, entry: &Verified) -> Result<()> {
    let Some(target) = own_text_targeted_by(room, entry)? else { return Ok(()) };
    room.tables.db.run(&upsert_if_later("edits", 3, &["seq"]), (room.number, target, seq))?;
    room.tables.changes().note_view_change(room.id);
    Ok(())
}

/// Takes the text out of the view. It stays in its log.
pub fn add_deletion(room: ProjectedRoom<'_>, entry: &Verified) -> Result<()> {
    let Some(target) = own_text_targeted_by(room, entry)? else { return Ok(()) };
    let sql = "DELETE FROM view WHERE (room, time, step, date, id)
               = (SELECT room, time, step, date, id FROM places WHERE seq = ?)";
    room.tables.db.run(sql, [target])?;
    room.tables.changes().note_view_change(room.id);
    Ok(())
}

/// An amendment counts only if it has exactly one target.
pub fn target_of(amendment: &Verified) -> Option<EntryId> {
    if let [id] = amendment.refs.get(TARGET) { Some(*id) } else { None }
}

/// The number of the target, if that is a text by the author of `amendment`.
pub fn own_text_targeted_by(room: ProjectedRoom<'_>, amendment: &Verified) -> Result<Option<Seq>> {
    let Some(id) = target_of(amendment) else { return Ok(None) };
    let Some(target) = lookup::entry(room.tables, id)? else { return Ok(None) };
    let is_own_text = target.head.author == amendment.head.author
        && room.access.content_of(&target).is_some_and(|content| content.is_text());
    if is_own_text { lookup::seq_of(room.tables, id) } else { Ok(None) }
}
