//! The list of tasks that this profile is in, was in, or has been asked into.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use rusqlite::Row;
use serde_json::json;

use super::tree::{self, SHOWN_PARENTS};
use crate::entry::{AuthorId, EntryId, RoomId, Seed};
use crate::limits;
use crate::normalize::normalize;
use crate::room::{Change, Edge, Invite, Standing, TaskFields};
use crate::store::db::Tables;
use crate::store::db::sql::{Json, Sql, column, pair};
use crate::store::local::marks::HIDDEN_AUTHORS;

/// To SQLite, a negative limit is none.
const NO_LIMIT: i64 = -1;

/// In milliseconds since 1970, by the clock of whoever did it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TaskTimes {
    pub created: i64,
    /// The latest change of a field or of the parents.
    pub updated: i64,
    /// `None` while the task is neither done nor dropped.
    pub closed: Option<i64>,
}

/// A task or a channel.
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
    pub is_channel: bool,
    /// `None` while there is only a code or an invitation.
    pub times: Option<TaskTimes>,
}

/// Which tasks are wanted.
#[derive(Clone, Copy, Debug)]
pub enum Scope<'a> {
    /// All but the channels.
    All,
    /// So many of those, and none for which there is only a code or an invitation.
    Oldest(usize),
    Channels,
    Only(&'a [RoomId]),
    /// Those whose title is like this one, in the loosest degree.
    Titled(&'a str),
    /// Those that have this in their title, in the same degree.
    TitleWith(&'a str),
    /// Those whose id begins with these digits.
    IdFrom(&'a str),
}

impl Scope<'_> {
    /// A condition on `tasks`, and the value of its parameter `?2`.
    fn condition(self) -> (&'static str, Option<String>) {
        match self {
            Self::All | Self::Oldest(_) => ("?2 IS NULL AND NOT is_channel", None),
            Self::Channels => ("?2 IS NULL AND is_channel", None),
            // In the order of their numbers, the rows of each table are read from fewer pages.
            Self::Only(rooms) => (
                "room IN (SELECT room FROM json_each(?2) CROSS JOIN tasks ON room_id = value)",
                Some(json!(rooms).to_string()),
            ),
            Self::Titled(title) => ("title_key = ?2", Some(title_key(title))),
            Self::TitleWith(part) => (
                "room IN (SELECT room FROM tasks WHERE instr(title_key, ?2))",
                Some(title_key(part)),
            ),
            Self::IdFrom(digits) => ("room_id BETWEEN ?2 AND ?2 || 'g'", Some(digits.to_owned())),
        }
    }

    /// The same for a task that has no row in `tasks`.
    fn has_unjoined(self, task: &TaskRow) -> bool {
        match self {
            Self::All => true,
            Self::Oldest(_) | Self::Channels => false,
            Self::Only(rooms) => rooms.contains(&task.id),
            Self::Titled(title) => title_key(&task.fields.title) == title_key(title),
            Self::TitleWith(part) => title_key(&task.fields.title).contains(&title_key(part)),
            Self::IdFrom(digits) => task.id.to_string().starts_with(digits),
        }
    }
}

/// Oldest first, and then those for which there is only a code or an invitation.
pub fn list(tables: Tables<'_>, scope: Scope<'_>) -> Result<Vec<TaskRow>> {
    let mut tasks = readable(tables, scope)?;
    if !matches!(scope, Scope::Oldest(_)) {
        merge_unjoined(tables, &mut tasks, scope)?;
    }
    Ok(tasks)
}

/// Holds for the task `child` unless it is a blocked peer's open task in which this profile, whose
/// key is `?1`, has not written.
pub fn is_shown() -> String {
    format!(
        "(child.standing != 'open' OR child.creator NOT IN ({HIDDEN_AUTHORS})
          OR EXISTS (SELECT 1 FROM logs WHERE room = child.room AND author = ?1))"
    )
}

/// The tasks whose m0 this profile can read.
fn readable(tables: Tables<'_>, scope: Scope<'_>) -> Result<Vec<TaskRow>> {
    let (is_wanted, parameter) = scope.condition();
    let limit = if let Scope::Oldest(count) = scope {
        i64::try_from(count).unwrap_or(NO_LIMIT)
    } else {
        NO_LIMIT
    };
    let sql = format!(
        "SELECT room_id, title, standing,
             (SELECT json_group_array(json(change)) FROM fields WHERE room = child.room),
             (SELECT json_group_array(parent_id) FROM {SHOWN_PARENTS}),
             is_channel, created, updated, closed
         FROM tasks AS child WHERE {is_wanted} AND {} ORDER BY time, room_id LIMIT ?3",
        is_shown()
    );
    let closing_edges = tree::closing_edges(tables)?;
    tables.db.all(&sql, (tables.me(), parameter, limit), |row| read_task(row, &closing_edges))
}

fn read_task(row: &Row<'_>, closing_edges: &HashSet<Edge>) -> rusqlite::Result<TaskRow> {
    let id = row.get(0)?;
    let mut fields = TaskFields::titled(row.get(1)?);
    let standing = row.get(2)?;
    let Json::<Vec<Change>>(changes) = row.get(3)?;
    let Json::<Vec<RoomId>>(mut parents) = row.get(4)?;
    let is_channel = row.get(5)?;
    let times = TaskTimes { created: row.get(6)?, updated: row.get(7)?, closed: row.get(8)? };

    for change in changes {
        fields.apply(change);
    }
    fields.title.truncate(listed_title(&fields.title).len());
    parents.retain(|&parent| !closing_edges.contains(&Edge { child: id, parent }));
    Ok(TaskRow { id, fields, standing, parents, inviter: None, is_channel, times: Some(times) })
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
        tasks.push(TaskRow {
            id,
            fields,
            standing,
            parents: Vec::new(),
            inviter,
            is_channel: false,
            times: None,
        });
    }
    Ok(tasks)
}

/// Gives each task one row. Unless this profile is in the task, the last of `unjoined` says how it
/// stands, as when someone who has left is invited again.
fn merge_unjoined(tables: Tables<'_>, tasks: &mut Vec<TaskRow>, scope: Scope<'_>) -> Result<()> {
    let unjoined = unjoined(tables)?;
    if unjoined.is_empty() {
        return Ok(());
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
        } else if scope.has_unjoined(&row) && !is_left_out(tables, row.id, scope)? {
            index_of.insert(row.id, tasks.len());
            tasks.push(row);
        }
    }
    Ok(())
}

/// Whether the task has a row of its own that `scope` has left out. An invitation to it may still
/// have an old title, or not say that it is a channel.
fn is_left_out(tables: Tables<'_>, task: RoomId, scope: Scope<'_>) -> Result<bool> {
    Ok(!matches!(scope, Scope::Only(_)) && standing(tables, task)?.is_some())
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
    tables.db.first("SELECT title FROM tasks WHERE room_id = ?", [room], column)
}

/// The normalized title of every task and channel that this profile is in, with its id.
pub fn title_keys(tables: Tables<'_>) -> Result<Vec<(RoomId, String)>> {
    let sql = "SELECT room_id, title_key FROM tasks WHERE standing IN ('open', 'member')";
    tables.db.all(sql, [], pair)
}

/// The tasks and channels that have all of the normalized `terms` in their title, their description
/// and their labels together. The last to be changed comes first.
pub fn containing(tables: Tables<'_>, terms: &[String]) -> Result<Vec<RoomId>> {
    let Some(longest) = terms.iter().max_by_key(|term| term.len()) else { return Ok(Vec::new()) };
    let sql = format!(
        "SELECT room_id FROM task_texts CROSS JOIN tasks AS child USING (room)
         WHERE instr(folded, ?2) AND standing != 'left' AND {}
             AND NOT EXISTS (SELECT 1 FROM json_each(?3) WHERE NOT instr(folded, value))
         ORDER BY updated DESC, room_id",
        is_shown()
    );
    tables.db.all(&sql, (tables.me(), longest, json!(terms).to_string()), column)
}

/// One spelling for all titles that are alike in any degree.
pub fn title_key(title: &str) -> String {
    let normalized = normalize(title);
    let words: Vec<&str> = normalized.split_whitespace().collect();
    words.join(" ")
}

/// Another program may write a title of any length. Titles are shown everywhere, so only the
/// start of a long one is listed, and the log has the rest.
pub fn listed_title(title: &str) -> &str {
    &title[..title.floor_char_boundary(limits::TITLE_BYTES)]
}
