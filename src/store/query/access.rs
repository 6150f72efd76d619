//! Working out this profile's [`Access`] to a room.
//!
//! Room keys and members are in no table. They follow from the profile's identity and the logs,
//! so those two are all that a backup needs. For a private task that takes three steps:
//!
//! 1. The first key opens the m0. The creator derives it, and anyone else finds it boxed in their
//!    own join. Without it the room is only carried.
//! 2. The m0 names the owners. Starting from them, the control entries are loaded of everyone who
//!    has joined by an invite of someone loaded before. A stranger's entries are thus never read,
//!    however many they are.
//! 3. Those entries are judged, and the keys that they box to this profile are unboxed.
//!
//! That is costly, so the outcome is cached until the room gets another control entry.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use roaring::RoaringTreemap;

use crate::entry::{AuthorId, BoxKey, Entry, Key, Kid, RoomId, Verified};
use crate::room::{
    Access, Content, Control, ControlEntry, INVITE, KEEPS, Membership, PrivateRoom, TaskCreation,
};
use crate::store::db::Tables;
use crate::store::db::sql::{self, NumberedEntry, Sql, pair};
use crate::store::log::lookup;

pub fn access_to(tables: Tables<'_>, room: RoomId) -> Result<Arc<Access>> {
    tables.cache.access(room, || load(tables, room))
}

fn load(tables: Tables<'_>, room: RoomId) -> Result<Access> {
    if room == RoomId::Lobby {
        return Ok(Access::Lobby);
    }
    let sql = "SELECT peer, box_key FROM directs WHERE room_id = ?";
    if let Some((peer, box_key)) = tables.db.first(sql, [room], pair::<AuthorId, BoxKey>)?
        && let Some((_, key)) = tables.identity().direct_room(peer, box_key)
    {
        return Ok(Access::Direct { pair: [tables.me(), peer], key });
    }
    let Some(m0) = lookup::m0(tables, room)? else { return Ok(Access::Carried) };
    if m0.is_sealed() {
        return Ok(load_private(tables, room, &[])?.map_or(Access::Carried, Access::Private));
    }
    let Some(mut creation) = creation_in(&m0) else { return Ok(Access::Carried) };
    if !creation.owners.contains(&m0.head.author) {
        creation.owners.push(m0.head.author);
    }
    Ok(Access::OpenTask(creation))
}

/// Gives `None` unless the m0 opens, with a key of this profile or with one of `extra_keys`. The
/// keys in an invite thus show whether a join would count, before it is written.
pub fn load_private(
    tables: Tables<'_>,
    room: RoomId,
    extra_keys: &[Key],
) -> Result<Option<Box<PrivateRoom>>> {
    let me = tables.me();
    let Some(m0) = lookup::m0(tables, room)? else { return Ok(None) };
    let Some(first_kid) = m0.kid() else { return Ok(None) };
    let creator = m0.head.author;

    let mut keys = own_first_keys(tables, room, &m0)?;
    add_keys(&mut keys, extra_keys);
    let opened_m0 = keys.get(&first_kid).and_then(|key| m0.open(key));
    let Some(creation) = opened_m0.as_ref().and_then(creation_in) else { return Ok(None) };

    let mut roots = creation.owners.clone();
    roots.extend([creator, me]);
    let controls = control_entries(tables, room, &roots, Depth::WithInvitees)?;
    // Keys are also taken from entries that do not count, since a member may have sealed with such
    // a key in good faith.
    for entry in controls.iter().filter(|entry| !entry.is_join_by(me)) {
        add_keys(&mut keys, &unbox(tables, room, entry));
    }

    let membership = Membership::of(creator, &creation.owners, first_kid, &controls);
    let last_own = controls.iter().rfind(|entry| entry.is_join_by(me) || entry.is_leave_by(me));
    let standing = membership.standing(me, last_own);
    let has_left_with_parent =
        last_own.is_some_and(|entry| entry.control == Control::Leave { with_parent: true });
    let private =
        PrivateRoom { creation, membership, keys, standing, has_left_with_parent, controls };
    Ok(Some(Box::new(private)))
}

/// The keys that this profile can get without knowing the owners: those in its own joins, and the
/// first key if it has made the task.
fn own_first_keys(tables: Tables<'_>, room: RoomId, m0: &Verified) -> Result<BTreeMap<Kid, Key>> {
    let me = tables.me();
    let mut keys = BTreeMap::new();
    for entry in control_entries(tables, room, &[me], Depth::AuthorsOnly)? {
        if entry.is_join_by(me) {
            add_keys(&mut keys, &unbox(tables, room, &entry));
        }
    }
    if m0.head.author == me
        && let Some(nonce) = m0.meta.nonce()
    {
        add_keys(&mut keys, &[tables.identity().first_key(nonce)]);
    }
    Ok(keys)
}

fn add_keys(keys: &mut BTreeMap<Kid, Key>, more: &[Key]) {
    for key in more {
        keys.insert(key.kid(), *key);
    }
}

/// The keys that `entry` has boxed to this profile.
fn unbox(tables: Tables<'_>, room: RoomId, entry: &ControlEntry) -> Vec<Key> {
    match entry.box_for(tables.me()) {
        Some(boxed) => tables.identity().unbox_keys(room, boxed),
        None => Vec::new(),
    }
}

fn creation_in(m0: &Entry) -> Option<TaskCreation> {
    if let Content::Task(creation) = Content::of(m0) { Some(creation) } else { None }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Depth {
    /// Enough to find keys in, but not to judge.
    AuthorsOnly,
    /// Also the entries of all whom the authors have let in, directly or through others.
    WithInvitees,
}

/// The control entries of `authors`, in the room's order.
fn control_entries(
    tables: Tables<'_>,
    room: RoomId,
    authors: &[AuthorId],
    depth: Depth,
) -> Result<Vec<ControlEntry>> {
    let sql = "WITH RECURSIVE insiders (log) AS (
                   SELECT log FROM json_each(?2) CROSS JOIN rooms CROSS JOIN logs USING (room)
                       WHERE rooms.room_id = ?1 AND author = unhex(value)
                   UNION SELECT joins.log FROM insiders CROSS JOIN controls USING (log)
                       CROSS JOIN controls AS joins ON joins.joins_by = controls.seq WHERE ?3)
               SELECT places.id, json, seq FROM insiders CROSS JOIN controls USING (log)
                   CROSS JOIN places USING (seq) CROSS JOIN entries USING (seq)
               ORDER BY time, step, date, places.id";
    let with_invitees = depth == Depth::WithInvitees;
    let authors_json = serde_json::to_string(authors)?;
    let rows: Vec<NumberedEntry> =
        tables.db.all(sql, (room, authors_json, with_invitees), sql::numbered_entry)?;

    let mut controls = Vec::new();
    for NumberedEntry { seq, entry } in rows {
        let Some(control) = Control::of(&entry) else { continue };
        let author = entry.head.author;
        // Only an owner's removal can count, so no other is worth a walk through a log.
        let may_remove = with_invitees && control.is_removal() && authors.contains(&author);
        let kept = if may_remove { kept_by(tables, &entry)? } else { RoaringTreemap::new() };
        controls.push(ControlEntry {
            id: entry.id(),
            seq,
            author,
            position: entry.head.position,
            control,
            invite: entry.refs.get(INVITE).first().copied(),
            kept,
        });
    }
    Ok(controls)
}

/// The numbers of the entries that `removal` names as kept, and of all before them in their log.
fn kept_by(tables: Tables<'_>, removal: &Verified) -> Result<RoaringTreemap> {
    let mut kept = RoaringTreemap::new();
    for end in removal.refs.get(KEEPS) {
        lookup::trace(tables, *end, &[], |seq| {
            kept.insert(seq);
        })?;
    }
    Ok(kept)
}
