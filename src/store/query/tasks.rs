//! The list of tasks that this profile is in, was in, or has been asked into.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use rusqlite::Row;
use serde_json::json;

use super::tree::{self, SHOWN_PARENTS};
use crate::entry::{AuthorId, EntryId, RoomId, Seed};
use crate::limits;
use crate::room::{Change, Edge, Invite, Standing, TaskFields};
use crate::store::db::Tables;
use crate::store::db::sql::{Json, Sql, column};
use crate::store::local::marks::HIDDEN_AUTHORS;

/// To SQLite, a negative limit is none.
const NO_LIMIT: i64 = -1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TaskRow {
    pub id: RoomId,
    /// The title is empty while all that is known of the task is a code.
    pub fields: TaskFields,
    pub standing: Standing,
    /// Those that this profile is in too, less any that would close a cycle.
    pub parents: Vec<RoomId>,
    /// Who has sent the invitation, while one awaits an answer.
    pub inviter: Option<AuthorId>,
}

/// Which tasks are wanted.
#[derive(Clone, Copy, Debug)]
pub enum Scope<'a> {
    All,
    /// So many, and none for which there is only a code or an invitation.
    Oldest(usize),
    Only(&'a [RoomId]),
}

/// Oldest first, and then those for which there is only a code or an invitation.
pub fn list(tables: Tables<'_>, scope: Scope<'_>) -> Result<Vec<TaskRow>> {
    let only = match scope {
        Scope::All => None,
        Scope::Only(rooms) => Some(rooms),
        Scope::Oldest(count) => {
            return readable(tables, None, i64::try_from(count).unwrap_or(NO_LIMIT));
        }
    };
    let mut tasks = readable(tables, only, NO_LIMIT)?;
    let mut unjoined = unjoined(tables)?;
    if let Some(only) = only {
        unjoined.retain(|task| only.contains(&task.id));
    }
    merge_unjoined(&mut tasks, unjoined);
    Ok(tasks)
}

/// The tasks whose m0 this profile can read.
fn readable(tables: Tables<'_>, only: Option<&[RoomId]>, limit: i64) -> Result<Vec<TaskRow>> {
    let is_wanted = match only {
        Some(_) => "room_id IN (SELECT value FROM json_each(?2))",
        None => "?2 IS NULL",
    };
    // A blocked peer's open task is hidden, unless this profile has written in it.
    let sql = format!(
        "SELECT room_id, title, standing,
             (SELECT json_group_array(json(change)) FROM fields WHERE room = child.room),
             (SELECT json_group_array(parent_id) FROM {SHOWN_PARENTS})
         FROM tasks AS child
         WHERE {is_wanted} AND (standing != 'open' OR creator NOT IN ({HIDDEN_AUTHORS})
             OR EXISTS (SELECT 1 FROM logs WHERE room = child.room AND author = ?1))
         ORDER BY time, room_id LIMIT ?3"
    );
    let closing_edges = tree::closing_edges(tables)?;
    let only_json = only.map(|rooms| json!(rooms).to_string());
    tables.db.all(&sql, (tables.me(), only_json, limit), |row| read_task(row, &closing_edges))
}

fn read_task(row: &Row<'_>, closing_edges: &HashSet<Edge>) -> rusqlite::Result<TaskRow> {
    let id = row.get(0)?;
    let mut fields = TaskFields::titled(row.get(1)?);
    let standing = row.get(2)?;
    let Json::<Vec<Change>>(changes) = row.get(3)?;
    let Json::<Vec<RoomId>>(mut parents) = row.get(4)?;

    for change in changes {
        fields.apply(change);
    }
    fields.title.truncate(listed_title(&fields.title).len());
    parents.retain(|&parent| !closing_edges.contains(&Edge { child: id, parent }));
    Ok(TaskRow { id, fields, standing, parents, inviter: None })
}

/// A row for each void code, for each code that waits, and then for each invitation that awaits the
/// user's answer, oldest first.
fn unjoined(tables: Tables<'_>) -> Result<Vec<TaskRow>> {
    let sql = format!(
        "SELECT room_id, coalesce(title, ''), iif(is_void, 'void', 'joining'), NULL, seed,
             -is_void AS seq FROM tickets
         UNION ALL SELECT task_id, title, 'invited', sender, seed, seq FROM invitations
             WHERE sender NOT IN ({HIDDEN_AUTHORS}) AND seed NOT IN (SELECT seed FROM tickets)
         ORDER BY seq"
    );
    let rows: Vec<(RoomId, String, Standing, Option<AuthorId>, Seed)> =
        tables.db.all(&sql, [], |row| row.try_into())?;
    let mut tasks = Vec::new();
    for (id, title, standing, inviter, seed) in rows {
        if inviter.is_some() && Invite::is_call(seed) {
            continue;
        }
        let fields = TaskFields::titled(title);
        tasks.push(TaskRow { id, fields, standing, parents: Vec::new(), inviter });
    }
    Ok(tasks)
}

/// Gives each task one row. Unless this profile is in the task, the last of `unjoined` says how it
/// stands, as when someone who has left is invited again.
fn merge_unjoined(tasks: &mut Vec<TaskRow>, unjoined: Vec<TaskRow>) {
    if unjoined.is_empty() {
        return;
    }
    let mut index_of: HashMap<RoomId, usize> =
        tasks.iter().enumerate().map(|(index, task)| (task.id, index)).collect();
    for row in unjoined {
        if let Some(&index) = index_of.get(&row.id) {
            let listed = &mut tasks[index];
            if !matches!(listed.standing, Standing::Member | Standing::Open) {
                listed.standing = row.standing;
                listed.inviter = row.inviter;
            }
        } else {
            index_of.insert(row.id, tasks.len());
            tasks.push(row);
        }
    }
}

/// A task that was made from `message` in `room`. A stranger's claim to be one is ignored.
pub fn made_from(tables: Tables<'_>, room: RoomId, message: EntryId) -> Result<Option<RoomId>> {
    let sql = "SELECT tasks.room_id FROM tasks, rooms WHERE origin = ? AND rooms.room_id = ?
                   AND (standing = 'member' OR standing = 'open' AND (access = 'open'
                       OR EXISTS (SELECT 1 FROM subtasks
                                  WHERE child_id = tasks.room_id AND +room = rooms.room)))
               ORDER BY time LIMIT 1";
    tables.db.first(sql, (message, room), column)
}

/// How this profile stands by the task's own entries, or `None` if it cannot read them.
pub fn standing(tables: Tables<'_>, room: RoomId) -> Result<Option<Standing>> {
    tables.db.first("SELECT standing FROM tasks WHERE room_id = ?", [room], column)
}

/// Gives `None` for a room that is not a task that this profile can read.
pub fn title(tables: Tables<'_>, room: RoomId) -> Result<Option<String>> {
    let sql = "SELECT coalesce((SELECT change ->> 'value' FROM fields
                                WHERE room = tasks.room AND slot = 'title'), title)
               FROM tasks WHERE room_id = ?";
    let title: Option<String> = tables.db.first(sql, [room], column)?;
    Ok(title.map(|title| listed_title(&title).to_owned()))
}

/// Another program may write a title of any length. Titles are shown everywhere, so only the
/// start of a long one is listed, and the log has the rest.
pub fn listed_title(title: &str) -> &str {
    &title[..title.floor_char_boundary(limits::TITLE_BYTES)]
}
