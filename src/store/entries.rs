//! Finding entries in the logs, following a log back, and making all that is derived from them anew.

use anyhow::{Result, bail};

use super::admitter::Admitter;
use super::sql::{self, Sql, column};
use super::{Tables, schema};
use crate::entry::{EntryId, Verified};
use crate::room::{Admission, Seq};

/// The condition that a row of `entries` has the id `:id`, in the form that its index serves.
macro_rules! has_id {
    () => {
        "substr(entries.id, 1, 6) = substr(:id, 1, 6) AND entries.id = :id"
    };
}
pub(super) use has_id;

impl Tables<'_> {
    pub fn seq_of(self, id: EntryId) -> Result<Option<Seq>> {
        self.db.first(concat!("SELECT seq FROM entries WHERE ", has_id!()), [id], column)
    }

    pub fn entry(self, id: EntryId) -> Result<Option<Verified>> {
        self.db.first(concat!("SELECT id, json FROM entries WHERE ", has_id!()), [id], sql::entry)
    }

    pub fn last_seq(self) -> Result<Seq> {
        let sql = "SELECT seq FROM entries ORDER BY seq DESC LIMIT 1";
        Ok(self.db.first(sql, [], column)?.unwrap_or(0))
    }

    /// Throws the derived tables away and makes them again from the entries.
    pub fn rebuild(self) -> Result<()> {
        schema::reset_indexes(self.db)?;
        self.cache.forget();
        let mut entries = self.db.prepare("SELECT id, json, seq FROM entries ORDER BY seq")?;
        let (mut rows, mut admitter) = (entries.query([])?, Admitter::new(self)?);
        while let Some(row) = rows.next()? {
            let entry = sql::entry(row)?;
            if !matches!(admitter.place(&entry, row.get(2)?)?, Admission::New(_)) {
                bail!("entry {} does not fit the entries before it", entry.id());
            }
        }
        admitter.finish()?;
        self.read_all()
    }

    /// Calls `found` for the entry `id` and those before it by `prev`, until one of `stops`.
    pub fn trace(self, id: EntryId, stops: &[Seq], mut found: impl FnMut(Seq)) -> Result<()> {
        let mut next = self.seq_of(id)?;
        // One pass down the log's index is much quicker than a look-up for each `prev`.
        let mut log = self.db.prepare_cached(
            "SELECT earlier.seq, earlier.prev
             FROM places AS wanted JOIN places AS earlier USING (log)
             WHERE wanted.seq = ? AND earlier.position <= wanted.position
             ORDER BY earlier.position DESC",
        )?;
        let mut rows = log.query([next])?;
        while let Some(seq) = next.filter(|seq| !stops.contains(seq))
            && let Some(row) = rows.next()?
        {
            if row.get::<_, Seq>(0)? == seq {
                found(seq);
                next = row.get(1)?;
            }
        }
        Ok(())
    }
}
