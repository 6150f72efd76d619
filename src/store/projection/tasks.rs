//! What entries add to the tables about tasks: their rows, fields, parents and invitations.

use anyhow::Result;
use serde_json::json;

use super::last_wins::upsert_if_later;
use super::projected_room::ProjectedRoom;
use super::task_row;
use crate::entry::{CAUSE, RoomId, Seed, Verified};
use crate::room::{Change, Seq, Standing, TaskCreation, TaskMove};
use crate::store::db::sql::{Sql, column};
use crate::store::local::pending_work;
use crate::store::query::tasks::listed_title;
use crate::store::query::tree;

/// Writes the task's own row, if this profile's standing in it is new. Returns whether it is.
pub fn update_standing(room: ProjectedRoom<'_>) -> Result<bool> {
    let ProjectedRoom { tables, id, number, access } = room;
    let Some(TaskCreation { origin, .. }) = access.creation() else { return Ok(false) };
    let stored: Option<Standing> =
        tables.db.first("SELECT standing FROM tasks WHERE room = ?", [number], column)?;
    if stored == Some(task_row::standing(room)) {
        return Ok(false);
    }
    task_row::write(room)?;
    update_parents(room)?;

    // Whether its children are shown under it depends on the standing too.
    let children = tree::children(tables, id)?;
    let mut changes = tables.changes();
    changes.tasks.insert(id);
    changes.tasks.extend(children);
    if let Some(origin) = origin {
        // The message that the task was made from now leads to it.
        changes.note_view_change(origin.room);
    }
    Ok(true)
}

/// Brings the task's own row up to date with its fields, unless [`update_standing`] is about to.
pub fn update_row(room: ProjectedRoom<'_>) -> Result<()> {
    let sql = "SELECT standing FROM tasks WHERE room = ?";
    let stored: Option<Standing> = room.tables.db.first(sql, [room.number], column)?;
    if stored == Some(task_row::standing(room)) { task_row::write(room) } else { Ok(()) }
}

pub fn update_parents(ProjectedRoom { tables, id, number, .. }: ProjectedRoom<'_>) -> Result<()> {
    tables.cache.forget_closing_edges();
    tables.db.run("DELETE FROM parents WHERE room = ?", [number])?;
    for parent in tree::lineage(tables, id)?.parents {
        tables.db.run("INSERT OR IGNORE INTO parents VALUES (?, ?)", (number, parent))?;
    }
    Ok(())
}

/// [`update_row`] must follow.
pub fn add_change(room: ProjectedRoom<'_>, seq: Seq, change: &Change) -> Result<()> {
    let sql = upsert_if_later("fields", 4, &["change", "seq"]);
    room.tables.db.run(&sql, (room.number, change.slot(), json!(change).to_string(), seq))?;
    room.tables.changes().tasks.insert(room.id);
    Ok(())
}

/// [`update_parents`] and [`update_row`] must follow.
pub fn add_move(room: ProjectedRoom<'_>, seq: Seq, task_move: &TaskMove) -> Result<()> {
    let ProjectedRoom { tables, id, number, .. } = room;
    let sql = "INSERT INTO moves VALUES (?, ?, ?)";
    tables.db.run(sql, (number, seq, json!(task_move).to_string()))?;
    pending_work::add_with_subtasks(tables, id, number)?;
    let mut changes = tables.changes();
    changes.tasks.insert(id);
    // It may have closed or opened a cycle anywhere above it.
    changes.all_tasks = true;
    Ok(())
}

/// A sealed room has named the task `child`. An open one need not, so there it is not recorded.
pub fn add_subtask(
    room: ProjectedRoom<'_>,
    seq: Seq,
    child: RoomId,
    seed: Option<Seed>,
) -> Result<()> {
    let ProjectedRoom { tables, number, access, .. } = room;
    if access.is_open() {
        return Ok(());
    }
    // A peer can invite by direct message, but cannot make this node join by itself.
    let seed = if access.is_direct() { None } else { seed };
    tables.db.run("INSERT INTO subtasks VALUES (?, ?, ?, ?)", (number, seq, child, seed))?;
    pending_work::add(tables, child)?;
    tables.cache.forget_closing_edges();
    let mut changes = tables.changes();
    changes.wanted_rooms = true;
    changes.tasks.insert(child);
    Ok(())
}

/// Lists an invitation to `task` that a peer has sent to this profile.
pub fn add_invitation(
    room: ProjectedRoom<'_>,
    seq: Seq,
    entry: &Verified,
    task: RoomId,
    title: &str,
    seed: Seed,
) -> Result<()> {
    let ProjectedRoom { tables, number, access, .. } = room;
    let sender = entry.head.author;
    if !access.is_direct() || sender == tables.me() {
        return Ok(());
    }
    tables.db.run(
        "INSERT INTO invitations VALUES (?, ?, ?, ?, ?, ?, ?)",
        (number, entry.id(), task, listed_title(title), seed, sender, seq),
    )?;
    pending_work::add(tables, task)?;
    tables.changes().tasks.insert(task);
    Ok(())
}

/// This profile's own answer takes an invitation off the list, whether it accepts or declines.
pub fn add_rsvp(room: ProjectedRoom<'_>, entry: &Verified) -> Result<()> {
    let ProjectedRoom { tables, number, access, .. } = room;
    if !access.is_direct() || entry.head.author != tables.me() {
        return Ok(());
    }
    let sql = "DELETE FROM invitations WHERE room = ? AND id = ? RETURNING task_id";
    let invitation = entry.refs.get(CAUSE).first();
    if let Some(task) = tables.db.first(sql, (number, invitation), column)? {
        tables.changes().tasks.insert(task);
    }
    Ok(())
}
