//! Admission: storing an entry, and recording where it stands in its log and its room.
//!
//! An entry is admitted only once all that it refs has been. It then gets the next number, its
//! `seq`, so going by number always gives an entry after its refs. Sync, projection and rebuilding
//! all rely on that. Its order key is worked out from its refs now, and never changes.
//!
//! Admission also keeps three indexes up to date:
//!
//! - `log_tips` has the entries that no other follows by `prev`. Nodes compare these to find out
//!   what they lack. A log has one, unless it has forked.
//! - `explicit_refs` lets replies be followed in both directions.
//! - `controls` has the control entries, with the invite that each join uses, so that a room's
//!   members can be found without reading the room.
//!
//! Entries come in runs, in which most follow the one just before. The new tips are therefore kept
//! in memory, and only those that are still tips at the end of the run are written.

use std::collections::HashMap;

use anyhow::Result;

use super::lookup;
use crate::entry::{AuthorId, EntryId, Head, RoomId, Verified};
use crate::room::{
    Admission, Control, EntryOrder, INVITE, Join, OrderKey, RefTarget, Seq, Tip, order_of,
};
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column, has_id};

/// The numbers of a log and of its room.
#[derive(Clone, Copy)]
struct LogNumbers {
    room: Seq,
    log: Seq,
}

/// An admitted entry, as much of it as is needed to admit another that refs it.
#[derive(Clone, Copy)]
struct IndexedEntry {
    seq: Seq,
    numbers: LogNumbers,
    room: RoomId,
    author: AuthorId,
    position: u64,
    key: OrderKey,
}

impl IndexedEntry {
    fn as_ref_target(&self) -> RefTarget {
        let head = Head { author: self.author, room: Some(self.room), position: self.position };
        RefTarget { key: self.key, head }
    }
}

/// Admits a run of entries. [`Self::finish`] and then the projection of the new entries must
/// follow in the same transaction.
pub struct Admitter<'a> {
    tables: Tables<'a>,
    last_seq: Seq,
    unsaved_tips: HashMap<EntryId, IndexedEntry>,
}

impl<'a> Admitter<'a> {
    pub fn new(tables: Tables<'a>) -> Result<Self> {
        Ok(Self { tables, last_seq: lookup::last_seq(tables)?, unsaved_tips: HashMap::new() })
    }

    /// Stores and indexes `entry`, if it is new and all that it refs is there.
    pub fn admit(&mut self, entry: &Verified) -> Result<Admission> {
        // What follows a tip cannot be stored yet, which spares the look-up.
        let follows_a_tip =
            entry.refs.prev().is_some_and(|prev| self.unsaved_tips.contains_key(&prev));
        if !follows_a_tip && let Some(seq) = lookup::seq_of(self.tables, entry.id())? {
            return Ok(Admission::Known(seq));
        }
        self.admit_as(entry, self.last_seq + 1)
    }

    /// Like [`Self::admit`], for an entry that is known to be new and is to have the number `seq`.
    pub fn admit_as(&mut self, entry: &Verified, seq: Seq) -> Result<Admission> {
        let admission = self.index(entry, seq)?;
        if admission == Admission::New(seq) {
            let sql = "INSERT INTO entries VALUES (?, ?, ?)";
            self.tables.db.run(sql, (seq, entry.id(), entry.json()))?;
            self.last_seq = seq;
        }
        Ok(admission)
    }

    /// Writes only the derived rows of an entry that has the number `seq`, if it fits its refs.
    pub fn index(&mut self, entry: &Verified, seq: Seq) -> Result<Admission> {
        let mut targets = Vec::new();
        for (_, id) in entry.refs.iter() {
            let Some(target) = self.find(id)? else { return Ok(Admission::Lacks(id)) };
            targets.push(target);
        }
        let ref_targets: Vec<RefTarget> = targets.iter().map(IndexedEntry::as_ref_target).collect();
        match order_of(entry, &ref_targets) {
            Ok(order) => {
                self.write_rows(entry, seq, order, &targets)?;
                Ok(Admission::New(seq))
            }
            Err(invalid) => Ok(Admission::Refused(invalid)),
        }
    }

    /// Ends the run, and writes the tips that it has left.
    pub fn finish(self) -> Result<()> {
        for (id, tip) in self.unsaved_tips {
            let key = Tip::key_of(tip.room, tip.author, id);
            self.tables.db.run("INSERT INTO log_tips VALUES (?, ?)", (key, tip.seq))?;
        }
        Ok(())
    }

    fn find(&self, id: EntryId) -> Result<Option<IndexedEntry>> {
        if let Some(tip) = self.unsaved_tips.get(&id) {
            return Ok(Some(*tip));
        }
        let sql = concat!(
            "SELECT seq, places.room, log, time, step, date, author, room_id, position
             FROM entries CROSS JOIN places USING (seq) JOIN logs USING (log) WHERE ",
            has_id!()
        );
        self.tables.db.first(sql, [id], |row| {
            Ok(IndexedEntry {
                seq: row.get(0)?,
                numbers: LogNumbers { room: row.get(1)?, log: row.get(2)? },
                key: OrderKey { time: row.get(3)?, step: row.get(4)?, date: row.get(5)?, id },
                author: row.get(6)?,
                room: row.get(7)?,
                position: row.get(8)?,
            })
        })
    }

    /// `targets` are all the entries that `entry` refs.
    fn write_rows(
        &mut self,
        entry: &Verified,
        seq: Seq,
        EntryOrder { key, is_conflict }: EntryOrder,
        targets: &[IndexedEntry],
    ) -> Result<()> {
        let db = self.tables.db;
        let target = |id: EntryId| targets.iter().find(|target| target.key.id == id);
        let prev = entry.refs.prev().and_then(target);
        let numbers = match prev {
            Some(prev) => prev.numbers,
            None => self.begin_log(entry, seq)?,
        };

        let Head { author, position, .. } = entry.head;
        let LogNumbers { room, log } = numbers;
        let OrderKey { time, step, date, id } = key;
        let prev_seq = prev.map(|prev| prev.seq);
        db.run(
            "INSERT INTO places VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (seq, room, log, position, prev_seq, time, step, date, id, is_conflict),
        )?;

        let indexed = IndexedEntry { seq, numbers, room: entry.room(), author, position, key };
        self.replace_tip(entry.refs.prev(), indexed)?;

        for explicit in entry.refs.explicit().filter_map(|(_, id)| target(id)) {
            db.run("INSERT OR IGNORE INTO explicit_refs VALUES (?, ?)", (seq, explicit.seq))?;
        }

        if let Some(control) = Control::of(entry) {
            let invite = match entry.refs.get(INVITE) {
                [only] => target(*only).map(|invite| invite.seq),
                _ => None,
            };
            self.index_control(&indexed, &control, invite)?;
        }
        Ok(())
    }

    /// Finds or adds the room and the log of an entry at position 0. A new room starts out as
    /// carried, until projection finds that this profile can read it.
    fn begin_log(&self, entry: &Verified, seq: Seq) -> Result<LogNumbers> {
        let db = self.tables.db;
        let m0 = entry.is_m0().then_some(seq);
        db.run(
            "INSERT INTO rooms VALUES (?1, ?2, ?3, 0, 'carried')
             ON CONFLICT DO UPDATE SET m0 = coalesce(m0, ?3)",
            (seq, entry.room(), m0),
        )?;
        let author = entry.head.author;
        db.run(
            "INSERT OR IGNORE INTO logs SELECT ?1, room, ?2, ?3 FROM rooms WHERE room_id = ?2",
            (seq, entry.room(), author),
        )?;
        let sql = "SELECT room, log FROM rooms JOIN logs USING (room)
                   WHERE rooms.room_id = ?2 AND author = ?3";
        db.one(sql, (seq, entry.room(), author), |row| {
            Ok(LogNumbers { room: row.get(0)?, log: row.get(1)? })
        })
    }

    /// Makes `new` a tip of its log, in place of the entry `prev` that it follows.
    fn replace_tip(&mut self, prev: Option<EntryId>, new: IndexedEntry) -> Result<()> {
        if let Some(prev) = prev {
            let was_unsaved = self.unsaved_tips.remove(&prev).is_some();
            if !was_unsaved {
                let key = Tip::key_of(new.room, new.author, prev);
                self.tables.db.run("DELETE FROM log_tips WHERE key = ?", [key])?;
            }
        }
        self.unsaved_tips.insert(new.key.id, new);
        Ok(())
    }

    /// A join is listed only if its proof holds for `invite`, so each proof is checked just once.
    fn index_control(
        &self,
        entry: &IndexedEntry,
        control: &Control,
        invite: Option<Seq>,
    ) -> Result<()> {
        let mut invite_key = None;
        let mut joins_by = None;
        match control {
            Control::Invite(own) => invite_key = Some(own.key),
            Control::Join(join) => {
                if !self.has_valid_proof(entry, join, invite)? {
                    return Ok(());
                }
                joins_by = invite;
            }
            Control::Leave { .. } | Control::Remove(_) | Control::Key(_) => {}
        }
        let sql = "INSERT INTO controls VALUES (?, ?, ?, ?)";
        self.tables.db.run(sql, (entry.seq, entry.numbers.log, invite_key, joins_by))
    }

    fn has_valid_proof(
        &self,
        entry: &IndexedEntry,
        join: &Join,
        invite: Option<Seq>,
    ) -> Result<bool> {
        let sql = "SELECT invite_key FROM controls WHERE seq = ? AND invite_key IS NOT NULL";
        let key: Option<AuthorId> = self.tables.db.first(sql, [invite], column)?;
        let claim = Join::claim(entry.room, entry.author);
        Ok(key.is_some_and(|key| key.has_signed(claim.as_bytes(), &join.proof)))
    }
}
