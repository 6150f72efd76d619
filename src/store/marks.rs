//! What this profile thinks of others. Marks are local: no entry tells of them.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::sql::Sql;
use super::{Store, Writer};
use crate::entry::AuthorId;

/// Selects the authors whose entries are not shown.
pub(super) const HIDDEN: &str = "SELECT author FROM marks WHERE mark != 'verified'";

/// What a profile thinks of someone. It is local: no entry tells of it.
#[non_exhaustive]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    /// The user has compared the fingerprint.
    Verified,
    /// Their entries are kept and passed on, but not shown.
    Blocked,
    /// As [`Mark::Blocked`], and their links are refused.
    Banned,
}

impl Mark {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Verified => "verified",
            Self::Blocked => "blocked",
            Self::Banned => "banned",
        }
    }
}

impl Store {
    /// Each mark, with the date at which it runs out, if it does.
    pub fn marks(&self) -> Result<Vec<(AuthorId, Mark, Option<i64>)>> {
        self.db.all("SELECT author, mark, until FROM marks", [], |row| row.try_into())
    }
}

impl Writer<'_> {
    pub fn set_mark(self, author: AuthorId, mark: Mark, until: Option<i64>) -> Result<()> {
        self.tables.note(|changes| changes.has_marks = true);
        self.tables.db.run("INSERT OR REPLACE INTO marks VALUES (?, ?, ?)", (author, mark, until))
    }

    /// Returns whether there was such a mark.
    pub fn clear_mark(self, author: AuthorId, mark: Mark) -> Result<bool> {
        self.tables.note(|changes| changes.has_marks = true);
        self.tables.db.run("DELETE FROM marks WHERE author = ? AND mark = ?", (author, mark))?;
        Ok(self.tables.db.changes() > 0)
    }
}
