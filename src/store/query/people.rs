//! The people that this profile knows of, and its direct conversations with them.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use anyhow::{Result, bail};
use rusqlite::Row;

use super::access::access_to;
use crate::entry::{AuthorId, BoxKey, Capabilities, RoomId};
use crate::failure::{Failure, FailureKind};
use crate::room::{Addressee, Names, Seq};
use crate::store::db::Tables;
use crate::store::db::sql::{self, Json, NumberedEntry, Sql, column, pair};
use crate::store::local::marks::HIDDEN_AUTHORS;
use crate::store::local::notifying;

/// The direct messages with one peer.
#[derive(Clone, Copy, Debug)]
pub struct ConversationRow {
    pub room: RoomId,
    pub peer: AuthorId,
    /// The number of the peer's last text in it, if that is among their last few entries.
    pub last_peer_text: Option<Seq>,
}

/// What it takes to write to a peer in private.
pub struct DirectContact {
    pub room: RoomId,
    pub box_key: BoxKey,
}

pub fn names(tables: Tables<'_>) -> Result<Arc<Names>> {
    let sql =
        "SELECT author, name FROM names JOIN places USING (seq) ORDER BY time, step, date, id";
    tables.cache.names(|| tables.db.all(sql, [], pair))
}

/// This profile, as messages may mention it.
pub fn addressee(tables: Tables<'_>) -> Result<Addressee> {
    Ok(Addressee::new(tables.me(), names(tables)?, notifying::needs_at_sign(tables)?))
}

/// The capabilities in each of the profiles that gave a name, as JSON.
const ANNOUNCEMENTS: &str = "SELECT author, coalesce(json -> '$.data.capabilities', 'null')
    FROM names CROSS JOIN places USING (seq) CROSS JOIN entries USING (seq)";

pub fn capabilities(tables: Tables<'_>) -> Result<HashMap<AuthorId, Capabilities>> {
    let sql = format!("{ANNOUNCEMENTS} ORDER BY time, step, date, places.id");
    tables.db.all(&sql, [], announcement)
}

pub fn own_capabilities(tables: Tables<'_>) -> Result<Capabilities> {
    let sql = format!("{ANNOUNCEMENTS} WHERE author = ? ORDER BY time, step, date, places.id");
    let mut announced: Vec<_> = tables.db.all(&sql, [tables.me()], announcement)?;
    Ok(announced.pop().map(|(_, capabilities)| capabilities).unwrap_or_default())
}

fn announcement(row: &Row<'_>) -> rusqlite::Result<(AuthorId, Capabilities)> {
    let Json(capabilities) = row.get(1)?;
    Ok((row.get(0)?, capabilities))
}

/// This profile's own name, without loading everyone's.
pub fn own_name(tables: Tables<'_>) -> Result<Option<String>> {
    let sql = "SELECT name FROM names JOIN places USING (seq) WHERE author = ?
               ORDER BY time DESC, step DESC, date DESC, id DESC LIMIT 1";
    tables.db.first(sql, [tables.me()], column)
}

/// Everyone who has written anything, named or not.
pub fn authors(tables: Tables<'_>) -> Result<BTreeSet<AuthorId>> {
    tables.db.all("SELECT DISTINCT author FROM logs", [], column)
}

/// Those with a message in them, oldest first.
pub fn conversations(tables: Tables<'_>) -> Result<Vec<ConversationRow>> {
    let sql = format!(
        "SELECT rooms.room_id, peer
         FROM directs CROSS JOIN rooms USING (room_id)
         WHERE peer NOT IN ({HIDDEN_AUTHORS})
             AND EXISTS (SELECT 1 FROM view WHERE view.room = rooms.room)
         ORDER BY rooms.room"
    );
    let rooms: Vec<(RoomId, AuthorId)> = tables.db.all(&sql, [], pair)?;
    let mut conversations = Vec::with_capacity(rooms.len());
    for (room, peer) in rooms {
        let last_peer_text = last_text(tables, room, peer)?;
        conversations.push(ConversationRow { room, peer, last_peer_text });
    }
    Ok(conversations)
}

/// The number of the last text of `author`, if that is among their last few entries.
pub fn last_text(tables: Tables<'_>, room: RoomId, author: AuthorId) -> Result<Option<Seq>> {
    let sql = "SELECT entries.id, json, seq FROM rooms JOIN logs USING (room)
               CROSS JOIN places USING (log) CROSS JOIN entries USING (seq)
               WHERE rooms.room_id = ? AND author = ? ORDER BY position DESC LIMIT 16";
    let newest: Vec<NumberedEntry> = tables.db.all(sql, (room, author), sql::numbered_entry)?;
    let access = access_to(tables, room)?;
    for NumberedEntry { seq, entry } in newest {
        if access.content_of(&entry).is_some_and(|content| content.is_text()) {
            return Ok(Some(seq));
        }
    }
    Ok(None)
}

/// Gives `None` until the peer's profile has arrived. Of several profiles, the last one counts.
pub fn direct_contact(tables: Tables<'_>, peer: AuthorId) -> Result<Option<DirectContact>> {
    let sql = "SELECT room_id, box_key FROM directs JOIN places USING (seq) WHERE peer = ?
               ORDER BY time DESC, step DESC, date DESC, id DESC LIMIT 1";
    tables.db.first(sql, [peer], |row| {
        let (room, box_key) = row.try_into()?;
        Ok(DirectContact { room, box_key })
    })
}

/// The room of the direct messages with `peer`, or why there is none.
pub fn direct_room(tables: Tables<'_>, peer: AuthorId) -> Result<RoomId> {
    if peer == tables.me() {
        bail!(Failure::invalid("that is yourself"));
    }
    let Some(contact) = direct_contact(tables, peer)? else {
        let label = names(tables)?.label(peer);
        let cause = format!("the encryption key of {label} has not arrived");
        bail!(
            Failure::new(FailureKind::NotReady, cause)
                .with_hint("it comes with their name in the lobby")
        );
    };
    Ok(contact.room)
}

/// The other person, if `room` has direct messages.
pub fn peer_of(tables: Tables<'_>, room: RoomId) -> Result<Option<AuthorId>> {
    tables.db.first("SELECT peer FROM directs WHERE room_id = ?", [room], column)
}
