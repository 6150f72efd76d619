//! The tasks that this profile knows of, with their fields and their places in the tree.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use anyhow::Result;
use serde_json::json;

use super::folds::cut;
use super::marks::HIDDEN;
use super::sql::{Json, Sql, column, pair};
use super::{Store, Tables};
use crate::entry::{AuthorId, EntryId, RoomId};
use crate::limits;
use crate::room::{Change, Edge, Fields, Lineage, Move, Seq, Standing, closing_edges};

/// Joins `child` to each `parent` that it is shown under. Anyone may put a task under an open one,
/// but a private one must have named it.
const EDGES: &str = "parents JOIN tasks AS parent ON parent.room_id = parent_id
    WHERE parents.room = child.room AND (parent.standing = 'open' OR parent.standing != 'left'
        AND EXISTS (SELECT 1 FROM subtasks
                    WHERE child_id = child.room_id AND +room = parent.room))";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TaskRow {
    pub id: RoomId,
    /// The title is empty while all that is known of the task is a code.
    pub fields: Fields,
    pub standing: Standing,
    /// Those that this profile is in too, less any that would close a cycle.
    pub parents: Vec<RoomId>,
    pub inviter: Option<AuthorId>,
}

/// Which tasks are wanted.
#[derive(Clone, Copy, Debug)]
pub enum Scope<'a> {
    All,
    Oldest(usize),
    Only(&'a [RoomId]),
}

impl Store {
    /// Tasks that this profile is in, was in, or has a way into: oldest first.
    pub fn tasks(&self, scope: Scope<'_>) -> Result<Vec<TaskRow>> {
        let (only, limit) = match scope {
            Scope::All => (None, -1),
            Scope::Oldest(count) => (None, i64::try_from(count).unwrap_or(-1)),
            Scope::Only(rooms) => (Some(rooms), -1),
        };
        let among = if only.is_some() {
            "room_id IN (SELECT value FROM json_each(?2))"
        } else {
            "?2 IS NULL"
        };
        // A blocked peer's open task is hidden, unless this profile has written in it.
        let sql = format!(
            "SELECT room_id, title, standing,
                 (SELECT json_group_array(json(change)) FROM fields WHERE room = child.room),
                 (SELECT json_group_array(parent_id) FROM {EDGES})
             FROM tasks AS child
             WHERE {among} AND (standing != 'open' OR creator NOT IN ({HIDDEN})
                 OR EXISTS (SELECT 1 FROM logs WHERE room = child.room AND author = ?1))
             ORDER BY time, room_id LIMIT ?3"
        );
        let closing = self.tables().closing_edges()?;
        let params = (self.identity().author(), only.map(|rooms| json!(rooms).to_string()), limit);
        let mut tasks: Vec<TaskRow> = self.db.all(&sql, params, |row| {
            let (
                id,
                title,
                standing,
                Json::<Vec<Change>>(changes),
                Json::<Vec<RoomId>>(mut parents),
            ) = row.try_into()?;
            let mut fields = Fields { title, ..Fields::default() };
            changes.into_iter().for_each(|change| fields.apply(change));
            fields.title.truncate(cut(&fields.title, limits::TITLE_BYTES).len());
            parents.retain(|parent| !closing.contains(&(id, *parent)));
            Ok(TaskRow { id, fields, standing, parents, inviter: None })
        })?;
        if !matches!(scope, Scope::Oldest(_)) {
            self.add_ways_in(&mut tasks, only)?;
        }
        Ok(tasks)
    }

    pub fn task(&self, id: RoomId) -> Result<Option<TaskRow>> {
        Ok(self.tasks(Scope::Only(&[id]))?.pop())
    }

    /// Adds the tasks for which there is only a code or an invitation.
    fn add_ways_in(&self, tasks: &mut Vec<TaskRow>, only: Option<&[RoomId]>) -> Result<()> {
        let sql = format!(
            "SELECT room_id, coalesce(title, ''), iif(is_void, 'void', 'joining'), NULL, 0 AS seq
             FROM tickets
             UNION ALL SELECT task_id, title, 'invited', sender, seq FROM invitations
                 WHERE sender NOT IN ({HIDDEN}) AND seed NOT IN (SELECT seed FROM tickets)
             ORDER BY seq"
        );
        let mut ways_in: Vec<(RoomId, String, Standing, Option<AuthorId>, Seq)> =
            self.db.all(&sql, [], |row| row.try_into())?;
        ways_in.retain(|(id, ..)| only.is_none_or(|only| only.contains(id)));
        let listed = tasks.iter().enumerate().filter(|_| !ways_in.is_empty());
        let mut places: HashMap<RoomId, usize> =
            listed.map(|(index, task)| (task.id, index)).collect();
        for (id, title, standing, inviter, _) in ways_in {
            let index = *places.entry(id).or_insert_with(|| {
                tasks.push(TaskRow {
                    id,
                    fields: Fields { title, ..Fields::default() },
                    standing,
                    parents: Vec::new(),
                    inviter,
                });
                tasks.len() - 1
            });
            if !matches!(tasks[index].standing, Standing::Member | Standing::Open) {
                (tasks[index].standing, tasks[index].inviter) = (standing, inviter);
            }
        }
        Ok(())
    }

    /// A task that was made from the entry `id` of `room`. A stranger's claim to be one is ignored.
    pub fn task_made_from(&self, room: RoomId, id: EntryId) -> Result<Option<RoomId>> {
        let sql = "SELECT tasks.room_id FROM tasks, rooms WHERE origin = ? AND rooms.room_id = ?
                       AND (standing = 'member' OR standing = 'open' AND (access = 'open'
                           OR EXISTS (SELECT 1 FROM subtasks
                                      WHERE child_id = tasks.room_id AND +room = rooms.room)))
                   ORDER BY time LIMIT 1";
        self.db.first(sql, (id, room), column)
    }

    pub fn title(&self, room: RoomId) -> Result<Option<String>> {
        self.tables().title(room)
    }
}

impl Tables<'_> {
    pub fn title(self, room: RoomId) -> Result<Option<String>> {
        let sql = "SELECT coalesce((SELECT change ->> 'value' FROM fields
                                    WHERE room = tasks.room AND slot = 'title'), title)
                   FROM tasks WHERE room_id = ?";
        let title: Option<String> = self.db.first(sql, [room], column)?;
        Ok(title.map(|title| cut(&title, limits::TITLE_BYTES).to_owned()))
    }

    /// Empty for a room that is no task that this profile can read.
    pub fn lineage(self, room: RoomId) -> Result<Lineage> {
        let sql = "SELECT id, move FROM rooms JOIN moves USING (room) JOIN places USING (seq, room)
                   WHERE room_id = ? ORDER BY time, step, date, id";
        let moves: Vec<(EntryId, Json<Move>)> = self.db.all(sql, [room], pair)?;
        let moves = moves.into_iter().map(|(id, Json(moved))| (id, moved));
        Ok(self
            .access(room)?
            .founding()
            .map(|founding| Lineage::of(founding, moves))
            .unwrap_or_default())
    }

    /// The tasks that name `room` as a parent.
    pub fn children(self, room: RoomId) -> Result<Vec<RoomId>> {
        self.db.all(
            "SELECT room_id FROM parents JOIN rooms USING (room) WHERE parent_id = ?",
            [room],
            column,
        )
    }

    /// `room` and every task above it, each once.
    pub fn with_ancestors(self, room: RoomId) -> Result<Vec<RoomId>> {
        let sql = "WITH RECURSIVE above (room_id) AS (
                       VALUES (?)
                       UNION SELECT parent_id FROM above
                           JOIN rooms USING (room_id) JOIN parents USING (room))
                   SELECT room_id FROM above";
        self.db.all(sql, [room], column)
    }

    /// Of the edges in a cycle, the one that was made last gives way.
    fn closing_edges(self) -> Result<Arc<HashSet<Edge>>> {
        if let Some(closing) = self.cache.cycles.borrow().as_ref() {
            return Ok(closing.clone());
        }
        // Only a move can close a cycle, so only what lies above a moved task can be in one.
        let sql = format!(
            "WITH RECURSIVE above (room) AS (
                 SELECT room FROM moves
                 UNION SELECT tasks.room FROM above
                     JOIN parents USING (room) JOIN tasks ON room_id = parent_id)
             SELECT room_id, (SELECT json_group_array(parent_id ORDER BY parent_id) FROM {EDGES})
             FROM above CROSS JOIN tasks AS child USING (room)
             ORDER BY coalesce((SELECT max(places.time) FROM moves JOIN places USING (seq)
                                WHERE moves.room = child.room), time), room_id"
        );
        let tasks: Vec<(RoomId, Json<Vec<RoomId>>)> = self.db.all(&sql, [], pair)?;
        let edges = tasks.into_iter().flat_map(|(child, Json(parents))| {
            parents.into_iter().map(move |parent| (child, parent))
        });
        Ok(self
            .cache
            .cycles
            .borrow_mut()
            .insert(closing_edges(&edges.collect::<Vec<Edge>>()).into())
            .clone())
    }
}
