//! What a `profile` entry in the lobby adds: a name, and a direct room with its author.

use anyhow::Result;

use super::last_wins::upsert_if_later;
use super::projected_room::ProjectedRoom;
use crate::entry::{AuthorId, BoxKey, RoomId};
use crate::limits;
use crate::room::Seq;
use crate::store::db::sql::Sql;
use crate::store::query::access::access_to;

/// The author's earlier names stay in the table, since they still make a name contested.
pub fn add_name(lobby: ProjectedRoom<'_>, seq: Seq, author: AuthorId, name: &str) -> Result<()> {
    // Names are shown everywhere, so only the start of a long one is listed.
    let name = &name[..name.floor_char_boundary(limits::NAME_BYTES)];
    let sql = upsert_if_later("names", 4, &["seq"]);
    lobby.tables.db.run(&sql, (lobby.number, author, name, seq))?;
    lobby.tables.cache.forget_names();
    Ok(())
}

/// Gives the direct room with `author`, if this key has only now made it readable.
pub fn add_box_key(
    lobby: ProjectedRoom<'_>,
    seq: Seq,
    author: AuthorId,
    box_key: BoxKey,
) -> Result<Option<RoomId>> {
    let tables = lobby.tables;
    let Some((direct, _)) = tables.identity().direct_room(author, box_key) else { return Ok(None) };
    let was_unreadable = access_to(tables, direct)?.is_carried();
    let sql = upsert_if_later("directs", 5, &["seq"]);
    tables.db.run(&sql, (lobby.number, direct, author, box_key, seq))?;
    Ok(was_unreadable.then_some(direct))
}
