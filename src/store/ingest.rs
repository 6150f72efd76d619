//! Taking in a batch of entries from a peer or a file, within the quota for carried rooms.
//!
//! A node *carries* the sealed rooms that it cannot read, so that their members can catch up
//! through it. The quota bounds how much of its disk that takes. It never applies to a room that
//! this profile can read, or is waiting to join.
//!
//! The first entry that does not fit makes the store *full*, which ends all carrying, even of
//! smaller entries that would fit. Sync can then tell from a tip alone whether its entries would be
//! kept, and never asks for one that is then turned away. The store stops being full when fewer
//! bytes are carried than were at that moment, as after this profile has joined a carried room,
//! or when the quota is raised.

use std::collections::HashMap;

use anyhow::Result;

use super::db::Tables;
use super::db::sql::{Sql, column};
use super::log::admitter::Admitter;
use super::log::lookup;
use super::projection::{self, NewEntry};
use super::query::access::access_to;
use super::query::invitations;
use crate::entry::{RoomId, Verified};
use crate::limits;
use crate::room::{Admission, Tip};

/// Admits `entries` in their order, projects the new ones, and says what has become of each.
pub fn batch(
    tables: Tables<'_>,
    quota: CarryQuota,
    entries: &[&Verified],
) -> Result<Vec<Admission>> {
    let mut budget = BatchBudget::new(tables, quota);
    let mut admitter = Admitter::new(tables)?;
    let mut admissions = Vec::with_capacity(entries.len());
    let mut new_entries = Vec::new();
    for &entry in entries {
        let fits = budget.try_charge(entry)?;
        let admission = if fits { admitter.admit(entry)? } else { Admission::Unkept };
        if let Admission::New(seq) = admission {
            new_entries.push(NewEntry { seq, entry });
        }
        admissions.push(admission);
    }
    admitter.finish()?;
    projection::project_new(tables, &new_entries)?;
    Ok(admissions)
}

#[derive(Clone, Copy)]
pub struct CarryQuota {
    /// In bytes of entries.
    limit: u64,
    /// While the store is full, how many bytes were carried when it became so.
    full_at: Option<u64>,
}

impl Default for CarryQuota {
    fn default() -> Self {
        Self { limit: limits::CARRIED_BYTES as u64, full_at: None }
    }
}

impl CarryQuota {
    pub fn limit(self) -> u64 {
        self.limit
    }

    pub fn unlimited() -> Self {
        Self { limit: u64::MAX, full_at: None }
    }

    /// Lets carrying go on, if the new limit leaves room for any entry.
    pub fn set_limit(&mut self, bytes: u64, tables: Tables<'_>) {
        self.limit = bytes;
        if self.full_at.is_some_and(|full_at| bytes >= full_at + limits::ENTRY_BYTES as u64) {
            self.full_at = None;
            tables.changes().wanted_rooms = true;
        }
    }

    pub fn is_full(self) -> bool {
        self.full_at.is_some()
    }

    pub fn mark_full(&mut self, tables: Tables<'_>) -> Result<()> {
        self.full_at = Some(carried_bytes(tables)?);
        Ok(())
    }

    /// Lets carrying go on, if space has been freed since the store became full.
    pub fn reopen_if_freed(&mut self, tables: Tables<'_>) -> Result<()> {
        if let Some(full_at) = self.full_at
            && carried_bytes(tables)? < full_at
        {
            self.full_at = None;
            tables.changes().wanted_rooms = true;
        }
        Ok(())
    }

    /// Whether the entries that lead to `tip` would be kept if they came.
    pub fn would_keep(self, tables: Tables<'_>, tip: &Tip) -> Result<bool> {
        Ok(!self.is_full() || !tip.is_sealed || is_exempt(tables, tip.room)?)
    }
}

pub fn carried_bytes(tables: Tables<'_>) -> Result<u64> {
    let sql = "SELECT coalesce(sum(bytes), 0) FROM rooms WHERE access = 'carried'";
    tables.db.one(sql, [], column)
}

/// Whether `room` is kept for this profile's own sake, and so is outside the quota.
fn is_exempt(tables: Tables<'_>, room: RoomId) -> Result<bool> {
    Ok(!access_to(tables, room)?.is_carried() || invitations::is_awaited(tables, room)?)
}

/// What is left of the quota in the course of one batch. The tables cannot tell, since they count
/// the batch only once it has been projected.
struct BatchBudget<'a> {
    tables: Tables<'a>,
    limit: u64,
    /// Worked out when the first entry needs it, which in most batches is never.
    bytes_left: Option<u64>,
    is_full: bool,
    exempt_rooms: HashMap<RoomId, bool>,
}

impl<'a> BatchBudget<'a> {
    fn new(tables: Tables<'a>, quota: CarryQuota) -> Self {
        Self {
            tables,
            limit: quota.limit(),
            bytes_left: None,
            is_full: quota.is_full(),
            exempt_rooms: HashMap::new(),
        }
    }

    /// Counts `entry` against the quota if that applies to it. Returns whether it may be kept.
    fn try_charge(&mut self, entry: &Verified) -> Result<bool> {
        if self.check_exemption(entry)? || lookup::seq_of(self.tables, entry.id())?.is_some() {
            return Ok(true);
        }
        let bytes_left = match self.bytes_left {
            Some(bytes_left) => bytes_left,
            None => self.limit.saturating_sub(carried_bytes(self.tables)?),
        };
        let size = entry.json().len() as u64;
        self.bytes_left = Some(bytes_left.saturating_sub(size));
        if size > bytes_left {
            self.is_full = true;
        }
        Ok(!self.is_full)
    }

    /// Whether the room of `entry` is outside the quota. The answer is kept for the whole batch.
    fn check_exemption(&mut self, entry: &Verified) -> Result<bool> {
        let room = entry.room();
        // The tables do not know yet of a readable room that begins in this very batch.
        let begins_readable_room =
            entry.is_m0() && (!entry.is_sealed() || entry.head.author == self.tables.me());
        let exempt = if begins_readable_room {
            true
        } else if let Some(known) = self.exempt_rooms.get(&room) {
            *known
        } else {
            is_exempt(self.tables, room)?
        };
        self.exempt_rooms.insert(room, exempt);
        Ok(exempt)
    }
}
