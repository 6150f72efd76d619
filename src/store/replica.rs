//! The store as sync sees it.

use std::collections::HashMap;

use anyhow::Result;

use super::access::Access;
use super::admitter::Admitter;
use super::sql::{Sql, column};
use super::{Durability, Store, Tables};
use crate::entry::{EntryId, RoomId, Verified};
use crate::limits;
use crate::room::{Admission, KeyRange, Logs, Seq, Tip, Want};

/// Only a catch-up or an import brings this many at once.
const BULK_ENTRIES: usize = 256;

impl Tables<'_> {
    /// Whether `room` is kept for this profile's own sake, and so outside the quota.
    fn is_own_concern(self, room: RoomId) -> Result<bool> {
        Ok(!matches!(*self.access(room)?, Access::Carried) || self.is_awaited(room)?)
    }
}

/// The quota on carried rooms, in the course of one batch.
struct Allowance {
    /// `None` until an entry needs it.
    bytes_left: Option<u64>,
    quota: u64,
    is_full: bool,
    is_carried: HashMap<RoomId, bool>,
}

impl Allowance {
    /// Whether `entry` may be kept. The first that may not ends all carrying, so that what is
    /// asked for is never refused.
    fn covers(&mut self, tables: Tables<'_>, entry: &Verified) -> Result<bool> {
        let room = entry.room();
        let is_carried = match self.is_carried.get(&room) {
            _ if entry.is_m0() && (!entry.is_sealed() || entry.head.author == tables.me()) => false,
            Some(is_carried) => *is_carried,
            None => !tables.is_own_concern(room)?,
        };
        self.is_carried.insert(room, is_carried);
        if !is_carried || tables.seq_of(entry.id())?.is_some() {
            return Ok(true);
        }
        let left = match self.bytes_left {
            Some(left) => left,
            None => self.quota.saturating_sub(tables.carried_bytes()?),
        };
        self.bytes_left = left.checked_sub(entry.json().len() as u64).or(Some(0));
        self.is_full |= left < entry.json().len() as u64;
        Ok(!self.is_full)
    }
}

impl Store {
    /// Like [`Logs::admit`], for entries that no peer will send again.
    pub fn import(&mut self, entries: &[&Verified]) -> Result<Vec<Admission>> {
        self.admit_all(entries, Durability::Synced)
    }

    fn admit_all(
        &mut self,
        entries: &[&Verified],
        durability: Durability,
    ) -> Result<Vec<Admission>> {
        let mut allowance = Allowance {
            bytes_left: None,
            quota: self.carry_quota,
            is_full: self.is_full(),
            is_carried: HashMap::new(),
        };
        if entries.len() >= BULK_ENTRIES {
            self.prepare_for_bulk()?;
        }
        let admissions = self.commit(durability, |tables| {
            let (mut admitter, mut admissions, mut new) =
                (Admitter::new(tables)?, Vec::new(), Vec::new());
            for entry in entries {
                let admission = if allowance.covers(tables, entry)? {
                    admitter.admit(entry)?
                } else {
                    Admission::Unkept
                };
                if let Admission::New(seq) = admission {
                    new.push((seq, *entry));
                }
                admissions.push(admission);
            }
            admitter.finish()?;
            tables.read(&new)?;
            Ok(admissions)
        })?;
        if admissions.contains(&Admission::Unkept) {
            self.full_at = Some(self.tables().carried_bytes()?);
        }
        Ok(admissions)
    }
}

impl Logs for Store {
    fn admit(&mut self, entries: &[&Verified]) -> Result<Vec<Admission>> {
        self.admit_all(entries, Durability::Buffered)
    }

    fn is_full(&self) -> bool {
        self.full_at.is_some()
    }

    fn lacks(&self, tip: &Tip) -> Result<bool> {
        let tables = self.tables();
        Ok(tables.seq_of(tip.id)?.is_none()
            && (!self.is_full() || !tip.is_sealed || tables.is_own_concern(tip.room)?))
    }

    fn last_seq(&self) -> Result<Seq> {
        self.tables().last_seq()
    }

    fn json(&self, seq: Seq) -> Result<Option<String>> {
        self.db.first("SELECT json FROM entries WHERE seq = ?", [seq], column)
    }

    fn tips(&self, range: &KeyRange) -> Result<Vec<Tip>> {
        let sql = "SELECT rooms.room_id, author, position, id, access != 'open'
                   FROM log_tips CROSS JOIN places USING (seq) JOIN logs USING (log, room)
                   JOIN rooms USING (room)
                   WHERE key >= ? AND key < ? ORDER BY key";
        self.db.all(sql, (&range.from, &range.to), |row| {
            let (room, author, position, id, is_sealed) = row.try_into()?;
            Ok(Tip { room, author, position, id, is_sealed })
        })
    }

    fn tip_ids(&self, range: &KeyRange) -> Result<Vec<EntryId>> {
        let sql = "SELECT unhex(substr(CAST(key AS BLOB), -64)) FROM log_tips
                   WHERE key >= ? AND key < ? ORDER BY key";
        self.db.all(sql, (&range.from, &range.to), column)
    }

    fn ids_at(&self, tip: &Tip, position: u64) -> Result<Vec<EntryId>> {
        let sql = "SELECT id FROM rooms JOIN logs USING (room) CROSS JOIN places USING (log)
                   WHERE rooms.room_id = ? AND author = ? AND position = ? LIMIT ?";
        self.db.all(sql, (tip.room, tip.author, position, limits::WANT_HAVES), column)
    }

    fn log_length(&self, tip: &Tip) -> Result<u64> {
        let end = self.tables().log_ends(tip.room, tip.author, 1)?.pop();
        Ok(end.map_or(0, |(_, position)| position + 1))
    }

    fn trace(&self, want: &Want, found: impl FnMut(Seq)) -> Result<()> {
        let mut held = Vec::new();
        for id in &want.have {
            held.extend(self.tables().seq_of(*id)?);
        }
        self.tables().trace(want.id, &held, found)
    }
}
