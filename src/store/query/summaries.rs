//! All tasks in short, which is enough to filter, sort and count them.
//!
//! A summary is one row of `tasks`, so ten thousand are read in a few milliseconds. Only those that
//! are then shown are read in full.

use std::slice;

use anyhow::Result;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::tasks::{TaskTimes, is_shown};
use crate::entry::{AuthorId, RoomId};
use crate::room::{Priority, Standing, TaskFields, TaskStatus};
use crate::store::db::Tables;
use crate::store::db::sql::{Json, Sql};

/// The fields by which tasks are filtered and sorted. As JSON it has only those that are set.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Brief {
    #[serde(skip_serializing_if = "is_default")]
    pub priority: Priority,
    #[serde(skip_serializing_if = "is_default")]
    pub due: Option<Date>,
    #[serde(skip_serializing_if = "is_default")]
    pub snoozed_until: Option<Date>,
    #[serde(skip_serializing_if = "is_default")]
    pub is_archived: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub assignees: Vec<AuthorId>,
    #[serde(skip_serializing_if = "is_default")]
    pub labels: Vec<String>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Brief {
    pub fn of(fields: &TaskFields) -> Self {
        Self {
            priority: fields.priority,
            due: fields.due,
            snoozed_until: fields.snoozed_until,
            is_archived: fields.is_archived,
            assignees: fields.assignees.iter().copied().collect(),
            labels: fields.labels.iter().cloned().collect(),
        }
    }

    /// Whose task it is: its assignees', or while it has none its `creator`'s.
    pub fn responsible<'a>(&'a self, creator: &'a AuthorId) -> &'a [AuthorId] {
        if self.assignees.is_empty() { slice::from_ref(creator) } else { &self.assignees }
    }
}

#[derive(Debug)]
pub struct TaskSummary {
    pub id: RoomId,
    /// The title as [`title_key`](super::tasks::title_key) gives it.
    pub title_key: String,
    pub status: TaskStatus,
    pub standing: Standing,
    pub creator: AuthorId,
    pub brief: Brief,
    pub times: TaskTimes,
    /// When it was made in the order of its room, by which tasks are listed.
    time: i64,
}

impl TaskSummary {
    pub fn responsible(&self) -> &[AuthorId] {
        self.brief.responsible(&self.creator)
    }
}

/// Which tasks are summed up. Channels never are.
#[derive(Clone, Copy, Debug)]
pub enum SummaryScope {
    All,
    /// Those that are open, not archived, and this profile's to do.
    Mine,
    /// Those of them that are due on this day or earlier.
    MineDueBy(Date),
}

/// Oldest first.
pub fn list(tables: Tables<'_>, scope: SummaryScope) -> Result<Vec<TaskSummary>> {
    let mut last_day = None;
    let is_wanted = match scope {
        SummaryScope::All => "?2 IS NULL AND NOT is_channel",
        SummaryScope::Mine => "?2 IS NULL AND is_mine",
        SummaryScope::MineDueBy(day) => {
            last_day = Some(day.to_string());
            "is_mine AND due <= ?2"
        }
    };
    let sql = format!(
        "SELECT room_id, title_key, status, standing, creator, brief, created, updated, closed, time
         FROM tasks AS child WHERE {is_wanted} AND {}",
        is_shown()
    );
    let mut summaries: Vec<TaskSummary> = tables.db.all(&sql, (tables.me(), last_day), |row| {
        let Json(brief) = row.get(5)?;
        Ok(TaskSummary {
            id: row.get(0)?,
            title_key: row.get(1)?,
            status: row.get(2)?,
            standing: row.get(3)?,
            creator: row.get(4)?,
            brief,
            times: TaskTimes { created: row.get(6)?, updated: row.get(7)?, closed: row.get(8)? },
            time: row.get(9)?,
        })
    })?;
    summaries.sort_by_cached_key(|summary| (summary.time, summary.id));
    Ok(summaries)
}
