//! Admitting entries: their places in the logs, which need no key and are the same on every node.

use std::collections::HashMap;

use anyhow::Result;

use super::Tables;
use super::entries::has_id;
use super::sql::{self, Sql, column};
use crate::entry::{AuthorId, EntryId, Head, RoomId, Verified};
use crate::room::{self, Admission, Control, INVITE, Join, OrderKey, Place, Referent, Seq, Tip};

/// An entry that has its place, with the numbers of itself, its room and its log.
#[derive(Clone, Copy)]
struct Placed {
    seq: Seq,
    room: Seq,
    log: Seq,
    referent: Referent,
}

/// Admits a run of entries. [`Self::finish`] and then [`Tables::read`] must follow in the same
/// transaction.
pub struct Admitter<'a> {
    tables: Tables<'a>,
    last_seq: Seq,
    /// The new log tips. Most are succeeded within the run, and so never written or looked up.
    tips: HashMap<EntryId, (RoomId, Placed)>,
}

impl<'a> Admitter<'a> {
    pub fn new(tables: Tables<'a>) -> Result<Self> {
        Ok(Self { tables, last_seq: tables.last_seq()?, tips: HashMap::new() })
    }

    /// Stores and places `entry`, if it is new and all that it refs is there.
    pub fn admit(&mut self, entry: &Verified) -> Result<Admission> {
        // Nothing is stored that follows a tip.
        let is_surely_new = entry.refs.prev().is_some_and(|prev| self.tips.contains_key(&prev));
        match if is_surely_new { None } else { self.tables.seq_of(entry.id())? } {
            Some(seq) => Ok(Admission::Known(seq)),
            None => self.admit_as(entry, self.last_seq + 1),
        }
    }

    /// Like [`Self::admit`], for an entry that is not there and is to have the number `seq`.
    pub fn admit_as(&mut self, entry: &Verified, seq: Seq) -> Result<Admission> {
        let admission = self.place(entry, seq)?;
        if admission == Admission::New(seq) {
            self.tables
                .db
                .run("INSERT INTO entries VALUES (?, ?, ?)", (seq, entry.id(), entry.json()))?;
            self.last_seq = seq;
        }
        Ok(admission)
    }

    /// Writes the derived rows of an entry that has the number `seq`.
    pub fn place(&mut self, entry: &Verified, seq: Seq) -> Result<Admission> {
        let mut targets = Vec::new();
        for (_, id) in entry.refs.iter() {
            let Some(target) = self.find(id)? else { return Ok(Admission::Lacks(id)) };
            targets.push(target);
        }
        match room::place(entry, &Vec::from_iter(targets.iter().map(|target| target.referent))) {
            Ok(place) => self.write(entry, seq, place, &targets).map(|()| Admission::New(seq)),
            Err(invalid) => Ok(Admission::Refused(invalid)),
        }
    }

    pub fn finish(self) -> Result<()> {
        self.tips.into_iter().try_for_each(|(id, (room, Placed { seq, referent, .. }))| {
            let key = Tip::key_of(room, referent.head.author, id);
            self.tables.db.run("INSERT INTO log_tips VALUES (?, ?)", (key, seq))
        })
    }

    fn find(&self, id: EntryId) -> Result<Option<Placed>> {
        if let Some((_, tip)) = self.tips.get(&id) {
            return Ok(Some(*tip));
        }
        let sql = concat!(
            "SELECT seq, places.room, log, time, step, date, author, room_id, position
                   FROM entries CROSS JOIN places USING (seq) JOIN logs USING (log) WHERE ",
            has_id!()
        );
        self.tables.db.first(sql, [id], |row| {
            let (seq, room, log, time, step, date, author, room_id, position) = row.try_into()?;
            let (key, head) =
                (OrderKey { time, step, date, id }, Head { author, room: Some(room_id), position });
            Ok(Placed { seq, room, log, referent: Referent { key, head } })
        })
    }

    fn write(
        &mut self,
        entry: &Verified,
        seq: Seq,
        place: Place,
        targets: &[Placed],
    ) -> Result<()> {
        let (db, Place { key, is_conflict }) = (self.tables.db, place);
        let target = |id: EntryId| targets.iter().find(|target| target.referent.key.id == id);
        let prev = entry.refs.prev().and_then(target);
        let (room, log) =
            prev.map_or_else(|| self.begin_log(entry, seq), |prev| Ok((prev.room, prev.log)))?;
        let OrderKey { time, step, date, id } = key;
        db.run(
            "INSERT INTO places VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                seq,
                room,
                log,
                entry.head.position,
                prev.map(|prev| prev.seq),
                time,
                step,
                date,
                id,
                is_conflict,
            ),
        )?;
        if let Some(prev) = entry.refs.prev().filter(|prev| self.tips.remove(prev).is_none()) {
            db.run(
                "DELETE FROM log_tips WHERE key = ?",
                [Tip::key_of(entry.room(), entry.head.author, prev)],
            )?;
        }
        let referent = Referent { key, head: Head { room: Some(entry.room()), ..entry.head } };
        self.tips.insert(id, (entry.room(), Placed { seq, room, log, referent }));
        for explicit in entry.refs.explicit().filter_map(|(_, id)| target(id)) {
            db.run("INSERT OR IGNORE INTO explicit_refs VALUES (?, ?)", (seq, explicit.seq))?;
        }
        let invite = if let [invite] = entry.refs.get(INVITE) {
            target(*invite).map(|invite| invite.seq)
        } else {
            None
        };
        self.list_control(entry, seq, log, invite)
    }

    /// The numbers of the room and log of an entry at position 0, which may be the first of both.
    fn begin_log(&self, entry: &Verified, seq: Seq) -> Result<(Seq, Seq)> {
        let (db, row) = (self.tables.db, (seq, entry.room(), entry.head.author));
        db.run(
            "INSERT INTO rooms VALUES (?1, ?2, ?3, 0, 'carried')
             ON CONFLICT DO UPDATE SET m0 = coalesce(m0, ?3)",
            (seq, entry.room(), entry.is_m0().then_some(seq)),
        )?;
        db.run(
            "INSERT OR IGNORE INTO logs SELECT ?1, room, ?2, ?3 FROM rooms WHERE room_id = ?2",
            row,
        )?;
        let sql = "SELECT room, log FROM rooms JOIN logs USING (room)
                   WHERE rooms.room_id = ?2 AND author = ?3";
        db.one(sql, row, sql::pair)
    }

    /// A join is listed only with a good proof for its `invite`, which is thus checked once.
    fn list_control(
        &self,
        entry: &Verified,
        seq: Seq,
        log: Seq,
        invite: Option<Seq>,
    ) -> Result<()> {
        let (invite_key, joins_by) = match Control::of(entry) {
            None => return Ok(()),
            Some(Control::Invite(invite)) => (Some(invite.key), None),
            Some(Control::Join(join)) => {
                let sql =
                    "SELECT invite_key FROM controls WHERE seq = ? AND invite_key IS NOT NULL";
                let key: Option<AuthorId> = self.tables.db.first(sql, [invite], column)?;
                let claim = Join::claim(entry.room(), entry.head.author);
                if !key.is_some_and(|key| key.has_signed(claim.as_bytes(), &join.proof)) {
                    return Ok(());
                }
                (None, invite)
            }
            Some(_) => (None, None),
        };
        self.tables
            .db
            .run("INSERT INTO controls VALUES (?, ?, ?, ?)", (seq, log, invite_key, joins_by))
    }
}
