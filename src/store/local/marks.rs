//! Whom this profile has verified, blocked or banned.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::entry::AuthorId;
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, as_variant_name};

/// Selects the authors whose entries are not shown. Queries leave them out as they run, so a mark
/// can be set or cleared without projecting anything again.
pub const HIDDEN_AUTHORS: &str = "SELECT author FROM marks WHERE mark != 'verified'";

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

as_variant_name!(Mark);

/// One mark on one person.
#[derive(Clone, Copy, Debug)]
pub struct MarkRow {
    pub author: AuthorId,
    pub mark: Mark,
    /// The date at which it runs out, if it does.
    pub until: Option<i64>,
}

pub fn all(tables: Tables<'_>) -> Result<Vec<MarkRow>> {
    tables.db.all("SELECT author, mark, until FROM marks", [], |row| {
        let (author, mark, until) = row.try_into()?;
        Ok(MarkRow { author, mark, until })
    })
}

pub fn set(tables: Tables<'_>, MarkRow { author, mark, until }: MarkRow) -> Result<()> {
    tables.changes().marks = true;
    tables.db.run("INSERT OR REPLACE INTO marks VALUES (?, ?, ?)", (author, mark, until))
}

/// Returns whether there was such a mark.
pub fn clear(tables: Tables<'_>, author: AuthorId, mark: Mark) -> Result<bool> {
    tables.changes().marks = true;
    tables.db.run("DELETE FROM marks WHERE author = ? AND mark = ?", (author, mark))?;
    Ok(tables.db.changes() > 0)
}
