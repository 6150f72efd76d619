//! What has been put into the inbox, and what has been cleared from it.
//!
//! A message gets its row when it arrives. That a task is due, or that its blockers are done,
//! follows from the tasks themselves, so such an item gets a row only when it is cleared. Rows are
//! kept, or projecting a room again would bring back what was cleared.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::room::Seq;
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, as_variant_name};
use crate::store::log::lookup;

/// Why something is in the inbox.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum InboxReason {
    /// A message names this profile, or has `@all`.
    Mention,
    /// A message replies to one of this profile.
    Reply,
    /// A direct message is unread. Each conversation has at most one such item.
    Direct,
    /// Someone else has assigned this profile to a task.
    Assignment,
    /// An invitation to a task awaits an answer.
    Invitation,
    /// A task of this profile no longer waits for any other.
    Unblocked,
    /// A task of this profile is due today, or is overdue.
    Due,
}

impl InboxReason {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Mention => "mention",
            Self::Reply => "reply",
            Self::Direct => "direct",
            Self::Assignment => "assignment",
            Self::Invitation => "invitation",
            Self::Unblocked => "unblocked",
            Self::Due => "due",
        }
    }
}

as_variant_name!(InboxReason);

/// Does nothing if the entry is there for any reason, or has been.
pub fn add(tables: Tables<'_>, seq: Seq, reason: InboxReason) -> Result<()> {
    let sql = "INSERT INTO inbox SELECT ?1, ?2, NULL
               WHERE NOT EXISTS (SELECT 1 FROM inbox WHERE seq = ?1)";
    tables.db.run(sql, (seq, reason))?;
    tables.changes().inbox |= tables.db.changes() > 0;
    Ok(())
}

pub fn clear(tables: Tables<'_>, seq: Seq, reason: InboxReason) -> Result<()> {
    tables.changes().inbox = true;
    let sql = "INSERT OR REPLACE INTO inbox VALUES (?, ?, ?)";
    tables.db.run(sql, (seq, reason, lookup::last_seq(tables)?))
}

/// Clears the assignment in the room with this `number`, whose task has been closed.
pub fn clear_assignment(tables: Tables<'_>, number: Seq) -> Result<()> {
    let sql = "UPDATE inbox SET cleared_at = seq WHERE reason = 'assignment'
                   AND seq = (SELECT seq FROM fields WHERE room = ? AND slot = ?)";
    tables.db.run(sql, (number, format!("assignee/{}", tables.me())))
}
