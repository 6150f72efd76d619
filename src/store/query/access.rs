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
//! That is costly, so the outcome is cached until the room gets another control entry. Even then
//! only the new entries are parsed and unboxed, and the others are taken from the last outcome.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use anyhow::Result;
use roaring::RoaringTreemap;

use crate::entry::{AuthorId, BoxKey, Entry, Key, Kid, RoomId, Verified};
use crate::room::{
    Access, Content, Control, ControlEntry, INVITE, Invite, KEEPS, Membership, PrivateRoom, Seq,
    TaskCreation,
};
use crate::store::db::Tables;
use crate::store::db::sql::{self, Sql, pair};
use crate::store::log::lookup;

pub fn access_to(tables: Tables<'_>, room: RoomId) -> Result<Arc<Access>> {
    tables.cache.access(room, |outdated| load(tables, room, outdated.and_then(Access::private)))
}

fn load(tables: Tables<'_>, room: RoomId, outdated: Option<&PrivateRoom>) -> Result<Access> {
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
        let private = load_private(tables, &m0, &[], outdated)?;
        return Ok(private.map_or(Access::Carried, Access::Private));
    }
    let Some(mut creation) = creation_in(&m0) else { return Ok(Access::Carried) };
    if !creation.owners.contains(&m0.head.author) {
        creation.owners.push(m0.head.author);
    }
    Ok(Access::OpenTask(creation))
}

/// The task as it would be with `invite_keys` too, or `None` if the m0 does not open even then. This
/// shows whether a join would count, before it is written.
pub fn preview(
    tables: Tables<'_>,
    room: RoomId,
    invite_keys: &[Key],
) -> Result<Option<Box<PrivateRoom>>> {
    let Some(m0) = lookup::m0(tables, room)? else { return Ok(None) };
    load_private(tables, &m0, invite_keys, access_to(tables, room)?.private())
}

/// `earlier` is the same task with some or all of its control entries.
fn load_private(
    tables: Tables<'_>,
    m0: &Verified,
    extra_keys: &[Key],
    earlier: Option<&PrivateRoom>,
) -> Result<Option<Box<PrivateRoom>>> {
    let me = tables.me();
    let room = m0.room();
    let Some(first_kid) = m0.kid() else { return Ok(None) };
    let creator = m0.head.author;

    let mut keys = match earlier {
        Some(earlier) => earlier.keys.clone(),
        None => own_first_keys(tables, m0)?,
    };
    add_keys(&mut keys, extra_keys);
    let opened_m0 = keys.get(&first_kid).and_then(|key| m0.open(key));
    let Some(creation) = opened_m0.as_ref().and_then(creation_in) else { return Ok(None) };

    let mut known = HashMap::new();
    if let Some(earlier) = earlier {
        known.extend(earlier.controls.iter().map(|entry| (entry.seq, entry)));
    }
    let mut roots = creation.owners.clone();
    roots.extend([creator, me]);
    let mut controls = Vec::new();
    for seq in insiders_controls(tables, room, &roots)? {
        if let Some(entry) = known.get(&seq) {
            controls.push(ControlEntry::clone(entry));
        } else if let Some(entry) = read_control(tables, seq, &roots)? {
            // Keys are also taken from entries that do not count, since a member may have sealed
            // with such a key in good faith.
            let is_unboxed = earlier.is_none() && entry.is_join_by(me);
            if !is_unboxed && let Some(boxed) = entry.box_for(me) {
                add_keys(&mut keys, &tables.identity().unbox_keys(room, boxed));
            }
            controls.push(entry);
        }
    }

    let membership = Membership::of(creator, &creation.owners, first_kid, &controls);
    let last_own = controls.iter().rfind(|entry| entry.is_join_by(me) || entry.is_leave_by(me));
    let standing = membership.standing(me, last_own);
    let has_left_with_parent =
        last_own.is_some_and(|entry| entry.control == Control::Leave { with_parent: true });
    Ok(Some(Box::new(PrivateRoom {
        creator,
        creation,
        membership,
        keys,
        standing,
        has_left_with_parent,
        controls,
    })))
}

/// The keys that this profile can get without knowing the owners: those in its own joins, and the
/// first key if it has made the task.
fn own_first_keys(tables: Tables<'_>, m0: &Verified) -> Result<BTreeMap<Kid, Key>> {
    let room = m0.room();
    let sql = "SELECT id, json FROM rooms JOIN logs USING (room) CROSS JOIN controls USING (log)
                   CROSS JOIN entries USING (seq)
               WHERE rooms.room_id = ? AND author = ? AND +joins_by IS NOT NULL";
    let joins: Vec<Verified> = tables.db.all(sql, (room, tables.me()), sql::entry)?;
    let mut keys = BTreeMap::new();
    for entry in joins {
        if let Some(Control::Join(join)) = Control::of(&entry) {
            add_keys(&mut keys, &tables.identity().unbox_keys(room, &join.boxed));
        }
    }
    if m0.head.author == tables.me()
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

fn creation_in(m0: &Entry) -> Option<TaskCreation> {
    if let Content::Task(creation) = Content::of(m0) { Some(creation) } else { None }
}

/// The numbers of the control entries of `roots`, and of all whom they have let in, directly or
/// through others. They are in the room's order.
fn insiders_controls(tables: Tables<'_>, room: RoomId, roots: &[AuthorId]) -> Result<Vec<Seq>> {
    let sql = "WITH RECURSIVE insiders (log) AS (
                   SELECT log FROM json_each(?2) CROSS JOIN rooms CROSS JOIN logs USING (room)
                       WHERE rooms.room_id = ?1 AND author = unhex(value)
                   UNION SELECT joins.log FROM insiders CROSS JOIN controls USING (log)
                       CROSS JOIN controls AS joins ON joins.joins_by = controls.seq)
               SELECT seq FROM insiders CROSS JOIN controls USING (log)
                   CROSS JOIN places USING (seq)
               ORDER BY time, step, date, places.id";
    tables.db.all(sql, (room, serde_json::to_string(roots)?), sql::column)
}

fn read_control(tables: Tables<'_>, seq: Seq, roots: &[AuthorId]) -> Result<Option<ControlEntry>> {
    let entry = tables.db.one("SELECT id, json FROM entries WHERE seq = ?", [seq], sql::entry)?;
    let Some(control) = Control::of(&entry) else { return Ok(None) };
    let author = entry.head.author;
    // Only an owner's removal can count, so no other is worth a walk through a log.
    let may_remove = control.is_removal() && roots.contains(&author);
    let kept = if may_remove { kept_by(tables, &entry)? } else { RoaringTreemap::new() };
    Ok(Some(ControlEntry {
        id: entry.id(),
        seq,
        author,
        position: entry.head.position,
        control,
        invite: entry.refs.get(INVITE).first().copied(),
        lineage: entry.refs.get(Invite::LINEAGE).to_vec(),
        kept,
    }))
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
