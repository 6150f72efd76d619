//! What this profile wants to be notified of.

use std::collections::BTreeMap;
use std::str::FromStr;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::entry::RoomId;
use crate::failure::Failure;
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, as_variant_name, column, pair};

/// What a room notifies of. It is local: no entry tells of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NotifyLevel {
    /// Every message of someone else, and all that [`Self::Mentions`] covers.
    All,
    /// What is for this profile: a mention, `@all`, a direct message, a reply, an assignment, or a
    /// change to a task that it has made or is assigned to.
    #[default]
    Mentions,
    /// Nothing. The room is muted.
    Nothing,
}

impl NotifyLevel {
    pub(crate) const EACH: [Self; 3] = [Self::All, Self::Mentions, Self::Nothing];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Mentions => "mentions",
            Self::Nothing => "nothing",
        }
    }
}

impl FromStr for NotifyLevel {
    type Err = Failure;

    fn from_str(text: &str) -> Result<Self, Failure> {
        let level = Self::EACH.into_iter().find(|level| level.word().eq_ignore_ascii_case(text));
        level.ok_or_else(|| Failure::invalid("choose all, mentions or nothing"))
    }
}

as_variant_name!(NotifyLevel);

/// The rooms whose level is not the default.
pub fn levels(tables: Tables<'_>) -> Result<BTreeMap<RoomId, NotifyLevel>> {
    tables.db.all("SELECT room_id, level FROM notify_levels", [], pair)
}

pub fn set_level(tables: Tables<'_>, room: RoomId, level: NotifyLevel) -> Result<()> {
    tables.changes().notifying = true;
    if level == NotifyLevel::default() {
        return tables.db.run("DELETE FROM notify_levels WHERE room_id = ?", [room]);
    }
    tables.db.run("INSERT OR REPLACE INTO notify_levels VALUES (?, ?)", (room, level))
}

/// Whether this profile's name is a mention only behind an `@`.
pub fn needs_at_sign(tables: Tables<'_>) -> Result<bool> {
    tables.db.one("SELECT EXISTS (SELECT 1 FROM options WHERE name = 'needs_at')", [], column)
}

/// The unread counts are left to the caller.
pub fn set_needs_at_sign(tables: Tables<'_>, is_needed: bool) -> Result<()> {
    tables.changes().notifying = true;
    if is_needed {
        tables.db.run("INSERT OR IGNORE INTO options VALUES ('needs_at')", [])
    } else {
        tables.db.run("DELETE FROM options WHERE name = 'needs_at'", [])
    }
}
