//! A write that is too long for one transaction of a running node, and still happens whole or not at
//! all. It may make any number of tasks.
//!
//! 1. Another thread writes it into a [`Draft`]. That is a scratch store, which has a copy of the
//!    task that the new ones go under and of all above it. Dropping the draft leaves no trace.
//! 2. [`Store::stage`] copies the draft's new entries into the table `staged`, in one transaction.
//!    From then on the write has happened: it is finished even after a crash.
//! 3. [`Store::admit_staged`] puts them into the logs a slice at a time, with other work between.
//!
//! A new room is admitted whole, so nothing can be written in it that would fork a staged entry. But
//! this profile may write in the copied rooms meanwhile. So what the draft has added to those is
//! staged unsigned, and is appended when its turn comes.

use anyhow::{Result, bail};

use super::db::sql::{self, Sql, column, pair};
use super::db::{Durability, Tables};
use super::facade::Store;
use super::ingest::{self, CarryQuota};
use super::local::receipts;
use super::log::lookup;
use super::maintenance;
use super::query::access::access_to;
use super::query::tree;
use super::writer::Writer;
use crate::entry::{EntryId, Nonce, Refs, RoomId, Verified};
use crate::failure::{Failure, FailureKind};
use crate::room::{Admission, Content, Seq};

/// A slice ends at the first end of a room from here on. So few that a message hardly waits.
const SLICE_ENTRIES: usize = 100;

pub struct Draft {
    scratch: Store,
    /// The entries up to this one are copies.
    last_copy: Seq,
}

impl Draft {
    /// Nothing is reconciled here, since the real store does that once it has the entries.
    pub fn write<T>(&mut self, date: i64, work: impl FnOnce(Writer<'_>) -> Result<T>) -> Result<T> {
        self.scratch.commit(Durability::Buffered, |tables| work(Writer::new(tables, date)))
    }

    /// The new entries, with each new room in one piece at the place of its first entry.
    fn new_entries(&self) -> Result<Vec<Seq>> {
        let sql = "SELECT iif(room > ?1, room, seq), seq FROM places WHERE seq > ?1";
        let mut places: Vec<(Seq, Seq)> =
            self.scratch.tables().db.all(sql, [self.last_copy], pair)?;
        places.sort_unstable();
        Ok(places.into_iter().map(|(_, seq)| seq).collect())
    }

    fn copy_into_staged(&self, tables: Tables<'_>) -> Result<()> {
        let scratch = self.scratch.tables();
        let select = "SELECT entries.id, json, room_id, room > ? FROM entries
                      CROSS JOIN places USING (seq) JOIN rooms USING (room) WHERE seq = ?";
        let insert = "INSERT INTO staged (room_id, id, json) VALUES (?, ?, ?)";
        for seq in self.new_entries()? {
            let (id, json, room, is_new_room): (EntryId, String, RoomId, bool) =
                scratch.db.one(select, (self.last_copy, seq), |row| row.try_into())?;
            if is_new_room {
                tables.db.run(insert, (room, id, json))?;
                continue;
            }
            match access_to(scratch, room)?.content_of(&Verified::restore(id, json)?) {
                // The real store writes its own keys and merges, if it needs them too.
                Some(Content::Control(_) | Content::Merge {}) | None => {}
                Some(content) => {
                    let json = serde_json::to_string(&content)?;
                    tables.db.run(insert, (room, None::<EntryId>, json))?;
                }
            }
        }
        Ok(())
    }
}

impl Store {
    /// Begins a draft whose tasks may go under `parent`. `check` is called now and then, and its
    /// error ends the copying.
    pub fn begin_draft(
        &self,
        parent: Option<RoomId>,
        check: impl Fn() -> Result<()>,
    ) -> Result<Draft> {
        let tables = self.tables();
        let mut scratch = Self::new(maintenance::scratch(tables.db, self.identity().clone())?);
        let mut seqs: Vec<Seq> = Vec::new();
        if let Some(parent) = parent {
            let sql = "SELECT seq FROM rooms JOIN logs USING (room) CROSS JOIN places USING (log)
                       WHERE rooms.room_id = ?";
            for room in tree::with_ancestors(tables, parent)? {
                seqs.extend(tables.db.all::<Seq, Vec<Seq>>(sql, [room], column)?);
            }
        }
        seqs.sort_unstable();
        for batch in seqs.chunks(SLICE_ENTRIES) {
            check()?;
            let sql = "SELECT id, json FROM entries WHERE seq = ?";
            let entries: Result<Vec<Verified>> =
                batch.iter().map(|seq| tables.db.one(sql, [seq], sql::entry)).collect();
            scratch.commit(Durability::Buffered, |tables| admit_all(tables, &entries?))?;
        }
        Ok(Draft { last_copy: lookup::last_seq(scratch.tables())?, scratch })
    }

    /// Makes the write of `draft` final, and gives `ids`. A `token` that has been here before stages
    /// nothing, and gives the ids of that time.
    pub fn stage(
        &mut self,
        draft: &Draft,
        token: Option<Nonce>,
        ids: Vec<EntryId>,
    ) -> Result<Vec<EntryId>> {
        self.commit(Durability::Synced, |tables| {
            let stage = || draft.copy_into_staged(tables).map(|()| ids);
            match token {
                Some(token) => receipts::run_once(tables, token, stage),
                None => stage(),
            }
        })
    }

    pub fn has_staged(&self) -> Result<bool> {
        self.tables().db.one("SELECT EXISTS (SELECT 1 FROM staged)", [], column)
    }

    /// Admits the next slice. Gives the reason if a room that was there before could not be written
    /// in any more, as after a removal. The new tasks are then kept, but are not under it.
    pub fn admit_staged(&mut self, date: i64) -> Result<Option<Failure>> {
        self.commit(Durability::Synced, |tables| {
            let slice = take_slice(tables)?;
            admit_all(tables, &slice.entries)?;
            let mut refusal = None;
            for (room, content) in slice.unsigned {
                let Err(error) = Writer::new(tables, date).append(room, &content, &Refs::default())
                else {
                    continue;
                };
                let failure = Failure::from(error);
                if !matches!(failure.kind, FailureKind::NotAllowed | FailureKind::NotReady) {
                    bail!(failure);
                }
                refusal = Some(failure);
            }
            Ok(refusal)
        })
    }
}

#[derive(Default)]
struct Slice {
    entries: Vec<Verified>,
    unsigned: Vec<(RoomId, Content)>,
}

fn take_slice(tables: Tables<'_>) -> Result<Slice> {
    let sql = "SELECT id, json, room_id, number FROM staged ORDER BY number";
    let mut statement = tables.db.prepare_cached(sql)?;
    let mut rows = statement.query([])?;
    let mut slice = Slice::default();
    let mut last_number: u64 = 0;
    while let Some(row) = rows.next()? {
        if row.get::<_, Option<EntryId>>(0)?.is_some() {
            let entry = sql::entry(row)?;
            if entry.is_m0() && slice.entries.len() + slice.unsigned.len() >= SLICE_ENTRIES {
                break;
            }
            slice.entries.push(entry);
        } else {
            let sql::Json(content) = row.get(1)?;
            slice.unsigned.push((row.get(2)?, content));
        }
        last_number = row.get(3)?;
    }
    drop(rows);
    tables.db.run("DELETE FROM staged WHERE number <= ?", [last_number])?;
    Ok(slice)
}

/// For entries that have been admitted elsewhere in this order, and so must fit.
fn admit_all(tables: Tables<'_>, entries: &[Verified]) -> Result<()> {
    let entries: Vec<&Verified> = entries.iter().collect();
    for admission in ingest::batch(tables, CarryQuota::unlimited(), &entries)? {
        if !matches!(admission, Admission::New(_) | Admission::Known(_)) {
            bail!(Failure::damaged_store("an entry does not fit the entries before it"));
        }
    }
    Ok(())
}
