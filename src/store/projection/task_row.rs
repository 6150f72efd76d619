//! Writing a task's own row, which sums up its fields.
//!
//! The winning change of each slot is in `fields`. Reading all of those for every task is too slow
//! for a query, so what tasks are looked up, filtered and sorted by is also kept in `tasks`, what
//! they wait for in `dependencies`, and what a search looks through in `task_texts`. All three are
//! written anew from `fields` after each run of entries that has changed the task.

use anyhow::Result;
use rusqlite::named_params;
use serde_json::json;

use super::dependencies::{self, Dependency};
use super::projected_room::ProjectedRoom;
use crate::entry::AuthorId;
use crate::normalize::normalize;
use crate::room::{Change, Seq, Standing, TaskFields};
use crate::store::db::sql::{Json, Sql, column, pair};
use crate::store::local::inbox;
use crate::store::query::summaries::Brief;
use crate::store::query::tasks::{TaskTimes, listed_title, title_key};

/// What the winning changes of a task add up to.
struct Folded {
    fields: TaskFields,
    times: TaskTimes,
    /// The entry that has set the due date.
    due_seq: Option<Seq>,
    dependencies: Vec<Dependency>,
}

/// Does nothing in a room that is not a task.
pub fn write(room: ProjectedRoom<'_>) -> Result<()> {
    let ProjectedRoom { tables, id, number, access } = room;
    let Some(creation) = access.creation() else { return Ok(()) };
    let sql = "SELECT author, date FROM rooms CROSS JOIN places ON seq = m0 JOIN logs USING (log)
               WHERE rooms.room = ?";
    let (creator, created): (AuthorId, i64) = tables.db.one(sql, [number], pair)?;
    let Folded { fields, times, due_seq, dependencies } = fold(room, &creation.title, created)?;

    let title = listed_title(&fields.title);
    let standing = standing(room);
    let brief = Brief::of(&fields);
    let is_mine = standing.is_joined()
        && !creation.is_channel
        && times.closed.is_none()
        && !fields.is_archived
        && brief.responsible(&creator).contains(&tables.me());
    tables.db.run(
        "INSERT OR REPLACE INTO tasks
         SELECT rooms.room, room_id, time, :creator, :title, :standing, :origin, :is_channel,
             :title_key, :status, :due, :due_seq, :brief, :is_mine, :has_dependencies, date,
             :updated, :closed
         FROM rooms CROSS JOIN places ON seq = m0 WHERE rooms.room = :room",
        named_params! {
            ":creator": creator, ":title": title, ":standing": standing,
            ":origin": creation.origin.map(|origin| origin.id), ":is_channel": creation.is_channel,
            ":title_key": title_key(title), ":status": fields.status,
            ":due": fields.due.map(|day| day.to_string()), ":due_seq": due_seq,
            ":brief": json!(brief).to_string(), ":is_mine": is_mine,
            ":has_dependencies": !dependencies.is_empty(), ":updated": times.updated,
            ":closed": times.closed, ":room": number,
        },
    )?;

    dependencies::replace(room, dependencies)?;
    dependencies::update_those_on(tables, id)?;
    let sql = "INSERT OR REPLACE INTO task_texts VALUES (?, ?)";
    tables.db.run(sql, (number, searched_text(&fields)))?;
    if times.closed.is_some() {
        inbox::clear_assignment(tables, number)?;
    }
    Ok(())
}

pub fn standing(room: ProjectedRoom<'_>) -> Standing {
    room.access.private().map_or(Standing::Open, |private| private.standing)
}

/// However wrong a clock was, nothing happens to a task before it is `created`.
fn fold(room: ProjectedRoom<'_>, first_title: &str, created: i64) -> Result<Folded> {
    let db = room.tables.db;
    let sql = "SELECT max(date) FROM moves CROSS JOIN places USING (seq) WHERE moves.room = ?";
    let moved: Option<i64> = db.one(sql, [room.number], column)?;
    let updated = moved.map_or(created, |moved| moved.max(created));
    let mut times = TaskTimes { created, updated, closed: None };
    let mut fields = TaskFields::titled(first_title.to_owned());
    let mut due_seq = None;
    let mut dependencies = Vec::new();

    let sql = "SELECT change, seq, date FROM fields CROSS JOIN places USING (seq)
               WHERE fields.room = ?";
    let changes: Vec<(Json<Change>, Seq, i64)> =
        db.all(sql, [room.number], |row| row.try_into())?;
    for (Json(change), seq, date) in changes {
        times.updated = times.updated.max(date);
        if let Change::Status { value } = change
            && value.is_closed()
        {
            times.closed = Some(date.max(created));
        } else if let Change::Due { value: Some(_), .. } = change {
            due_seq = Some(seq);
        } else if let Change::BlockedBy { task, value: true } = change {
            dependencies.push(Dependency { seq, awaited: task, output: None });
        } else if let Change::Input { name, from: Some(from), value: Some(_) } = &change {
            dependencies.push(Dependency { seq, awaited: *from, output: Some(name.clone()) });
        }
        fields.apply(change);
    }
    Ok(Folded { fields, times, due_seq, dependencies })
}

/// Each part is on a line of its own, so that no phrase runs from one into the next.
fn searched_text(fields: &TaskFields) -> String {
    let mut text = format!("{}\n{}", fields.title, fields.description);
    for label in &fields.labels {
        text += &format!("\n#{label}");
    }
    normalize(&text)
}
