//! Reading a room one message at a time: where to begin, and what has been seen.
//!
//! Looking for the first unread entry from a room's start would cost more the longer the room is.
//! So a time is stored before which none sorts. Counting an entry moves that time back, and reading
//! some moves it up to the first that is left.

use std::collections::BTreeSet;

use anyhow::Result;

use super::unread_rule::UnreadRule;
use crate::entry::{EntryId, RoomId};
use crate::room::OrderKey;
use crate::store::db::Tables;
use crate::store::local::unread::{self, Adjustment, Unread};
use crate::store::query::room::Room;

/// Where the first unread entry sorts, in the order of the room.
pub fn first_unread(tables: Tables<'_>, id: RoomId) -> Result<Option<OrderKey>> {
    let Some(earliest) = unread::earliest(tables, id)? else { return Ok(None) };
    let Some(room) = Room::find(tables, id)? else { return Ok(None) };
    let rule = UnreadRule::load(tables, id, room.is_direct())?;
    let first = room.first_admitted_after(rule.position.up_to, earliest, |stored| {
        Ok(rule.count_stored(stored)?.count > 0)
    })?;
    Ok(first.map(|stored| stored.key))
}

/// Takes `messages` off what is unread in the room `id`. Those that are not unread there are ignored.
pub fn mark_seen(tables: Tables<'_>, id: RoomId, messages: &BTreeSet<EntryId>) -> Result<()> {
    let Some(room) = Room::find(tables, id)? else { return Ok(()) };
    let rule = UnreadRule::load(tables, id, room.is_direct())?;
    let mut taken = Unread::default();
    let mut seqs = Vec::new();
    for message in messages {
        let Some(stored) = room.get(*message)? else { continue };
        let counted = rule.count_stored(&stored)?;
        if counted.count > 0 {
            taken.include(counted);
            seqs.push(stored.seq);
        }
    }
    if seqs.is_empty() {
        return Ok(());
    }
    if taken.count >= unread::in_room(tables, id)?.count {
        return unread::mark_read(tables, id);
    }

    for seq in seqs {
        unread::add_seen(tables, id, seq)?;
    }
    unread::adjust(tables, id, Adjustment { taken, ..Adjustment::default() })?;
    if let Some(first) = first_unread(tables, id)? {
        unread::set_earliest(tables, id, first.time)?;
    }
    tables.changes().note_view_change(id);
    Ok(())
}
