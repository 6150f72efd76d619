//! Reading admitted entries: the view, and all else that depends on what this profile can open.
//!
//! A new entry is usually read by itself. One that changes what earlier ones mean, as a removal
//! or a late key can, has its room read again from the start.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::Tables;
use super::access::{Access, Circle};
use super::news::Tally;
use super::schema::READINGS;
use super::sql::{self, Sql, column, pair};
use crate::entry::{EntryId, Kid, RoomId, Verified};
use crate::room::{Content, Control, Seq};

impl Tables<'_> {
    /// Reads `entries`, which have just been admitted, in that order and under those numbers.
    pub fn read(self, entries: &[(Seq, &Verified)]) -> Result<()> {
        let mut by_room: BTreeMap<RoomId, Vec<(Seq, &Verified)>> = BTreeMap::new();
        entries.iter().for_each(|new| by_room.entry(new.1.room()).or_default().push(*new));
        // The lobby goes last, since it can have other rooms read again, with their new entries.
        by_room.into_iter().rev().try_for_each(|(room, entries)| self.read_new(room, &entries))
    }

    /// Reads every room, into empty tables.
    pub fn read_all(self) -> Result<()> {
        let sql = "SELECT room_id FROM rooms ORDER BY room_id = 'lobby' DESC";
        let rooms: Vec<RoomId> = self.db.all(sql, [], column)?;
        rooms.into_iter().try_for_each(|room| self.read_again(room).map(drop))
    }

    fn read_new(self, room: RoomId, entries: &[(Seq, &Verified)]) -> Result<()> {
        let controls: Vec<Control> =
            entries.iter().filter_map(|(_, entry)| Control::of(entry)).collect();
        let has_m0 = entries.iter().any(|(_, entry)| entry.is_m0());
        if has_m0 || !controls.is_empty() {
            self.cache.forget_room(room);
        }
        let access = self.access(room)?;
        let sql = "SELECT room, access FROM rooms WHERE room_id = ?";
        let (number, word): (Seq, String) = self.db.one(sql, [room], pair)?;
        let mut reader = Reader::new(self, room, number, &access)?;
        let first = entries.first().map_or(Seq::MAX, |(seq, _)| *seq);
        let circle = access.circle().filter(|_| !controls.is_empty());
        if word != access.word()
            || circle.map(|circle| reader.is_past_changed(circle, first)).transpose()? == Some(true)
        {
            let mention = self
                .read_again(room)?
                .filter(|id| entries.iter().any(|(_, entry)| entry.id() == *id));
            self.note(|changes| changes.mentions.extend(mention.map(|id| (room, id))));
            return Ok(());
        }

        entries.iter().try_for_each(|(seq, entry)| reader.read(*seq, entry))?;
        let bytes: usize = entries.iter().map(|(_, entry)| entry.json().len()).sum();
        self.db.run(
            "UPDATE rooms SET bytes = bytes + ? WHERE room = ? AND access = 'carried'",
            (bytes, number),
        )?;
        reader.save()?;
        self.note(|changes| {
            changes.mentions.extend(reader.tally.last_mention.map(|id| (room, id)))
        });
        if !controls.is_empty() {
            reader.finish(controls.iter().any(|control| matches!(control, Control::Remove(_))))?;
        }
        Ok(())
    }

    /// Gives the last unread mention in it.
    pub(super) fn read_again(self, room: RoomId) -> Result<Option<EntryId>> {
        self.cache.forget_room(room);
        let Some(number) = self.room_number(room)? else { return Ok(None) };
        // The lobby is read again only into empty tables, and its own have no index by room.
        for table in READINGS.iter().filter(|table| !["names", "directs"].contains(&table.name)) {
            self.db.run(&format!("DELETE FROM {} WHERE room = ?", table.name), [number])?;
        }
        self.db.run("UPDATE reads SET unread = 0, mentions = 0 WHERE room_id = ?", [room])?;
        let access = self.access(room)?;
        let mut reader = Reader::new(self, room, number, &access)?;
        let sql = "SELECT seq FROM logs CROSS JOIN places USING (log) WHERE logs.room = ?";
        let (seqs, mut bytes): (roaring::RoaringTreemap, usize) =
            (self.db.all(sql, [number], column::<Seq>)?, 0);
        for seq in seqs {
            let entry =
                self.db.one("SELECT id, json FROM entries WHERE seq = ?", [seq], sql::entry)?;
            bytes += entry.json().len();
            reader.read(seq, &entry)?;
        }
        self.db.run(
            "UPDATE rooms SET access = ?1, bytes = iif(?1 = 'carried', ?2, 0) WHERE room = ?3",
            (access.word(), bytes, number),
        )?;
        reader.save()?;
        reader.finish(true).map(|()| reader.tally.last_mention)
    }
}

pub(super) struct Reader<'a> {
    pub tables: Tables<'a>,
    pub room: RoomId,
    pub number: Seq,
    pub access: &'a Access,
    tally: Tally,
    /// The new tips of the room. Most are reffed within the run, and so never written.
    tips: BTreeSet<EntryId>,
    last_kid: Option<Kid>,
}

impl<'a> Reader<'a> {
    fn new(tables: Tables<'a>, room: RoomId, number: Seq, access: &'a Access) -> Result<Self> {
        Ok(Self {
            tables,
            room,
            number,
            access,
            tally: Tally::new(tables, room)?,
            tips: BTreeSet::new(),
            last_kid: None,
        })
    }

    /// Ends a run of [`Self::read`].
    fn save(&self) -> Result<()> {
        let insert = |id: &EntryId| {
            self.tables.db.run("INSERT INTO room_tips VALUES (?, ?)", (self.number, id))
        };
        self.tips.iter().try_for_each(insert)?;
        self.tally.save(self.tables, self.room)
    }

    /// Whether the control entries from `first` on change what any before them means.
    fn is_past_changed(&self, circle: &Circle, first: Seq) -> Result<bool> {
        let db = self.tables.db;
        let sql = "SELECT kid FROM used_keys WHERE room = ? AND NOT is_held";
        let missing: Vec<Kid> = db.all(sql, [self.number], column)?;
        if missing.iter().any(|kid| circle.keys.contains_key(kid)) {
            return Ok(true);
        }
        let refused: BTreeSet<Seq> =
            db.all("SELECT seq FROM refused WHERE room = ?", [self.number], column)?;
        let mut concerned = BTreeSet::new();
        for act in &circle.acts {
            let counts = circle.membership.verdict(act.id) == Some(true);
            match &act.control {
                _ if act.seq < first && counts == refused.contains(&act.seq) => return Ok(true),
                _ if act.seq < first || !counts => {}
                Control::Join(_) | Control::Leave { .. } => _ = concerned.insert(act.author),
                Control::Remove(removal) => _ = concerned.insert(removal.member),
                _ => {}
            }
        }
        let mut log = db.prepare_cached(
            "SELECT id, position, seq FROM logs CROSS JOIN places USING (log)
             WHERE logs.room = ? AND author = ? AND seq < ?",
        )?;
        for author in concerned {
            let mut rows = log.query((self.number, author, first))?;
            while let Some(row) = rows.next()? {
                let seq = row.get(2)?;
                if self.access.accepts(row.get(0)?, author, row.get(1)?, seq)
                    == refused.contains(&seq)
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn read(&mut self, seq: Seq, entry: &Verified) -> Result<()> {
        let Self { tables, room, number, access, .. } = *self;
        let db = tables.db;
        if matches!(access, Access::Carried) {
            return Ok(());
        }
        if !access.accepts(entry.id(), entry.head.author, entry.head.position, seq) {
            return db.run("INSERT INTO refused VALUES (?, ?)", (number, seq));
        }
        for (_, id) in entry.refs.iter().filter(|(_, id)| !self.tips.remove(id)) {
            db.run("DELETE FROM room_tips WHERE room = ? AND id = ?", (number, id))?;
        }
        self.tips.insert(entry.id());
        if let Some(kid) = entry.kid().filter(|_| access.circle().is_some())
            && self.last_kid.replace(kid.clone()).as_ref() != Some(&kid)
        {
            db.run(
                "INSERT OR IGNORE INTO used_keys VALUES (?, ?, ?)",
                (number, &kid, access.key(&kid).is_some()),
            )?;
            if db.changes() > 0 {
                tables.add_chore(self.room)?;
                tables.note(|changes| changes.touch(room));
            }
        }
        let Some((_, content)) = access.open(entry) else { return Ok(()) };
        if content.is_news() {
            db.run("INSERT OR IGNORE INTO feed (seq) VALUES (?)", [seq])?;
        }
        if content.is_shown() {
            self.tally.add(seq, entry, &content, matches!(access, Access::Direct { .. }));
            db.run(
                "INSERT INTO view
                 SELECT room, time, step, date, id, seq, log FROM places WHERE seq = ?",
                [seq],
            )?;
            tables.note(|changes| {
                changes.touch(room);
                changes.last_text =
                    matches!(content, Content::Text { .. }).then(|| (room, entry.id()));
                changes.has_conversations |= matches!(access, Access::Direct { .. });
            });
        }
        self.fold(seq, entry, content)
    }

    /// Follows the reading of an m0 or of control entries.
    fn finish(&self, concerns_subtasks: bool) -> Result<()> {
        let Self { tables, room, number, access, .. } = *self;
        if access.circle().is_some()
            || tables.is_awaited(room)?
            || tables.db.one(
                "SELECT EXISTS (SELECT 1 FROM invitations WHERE task_id = ?)",
                [room],
                column,
            )?
        {
            tables.add_chore(room)?;
        }
        if (self.fold_standing()? || concerns_subtasks) && access.circle().is_some() {
            let sql = "WITH RECURSIVE below (room_id, is_passed) AS (
                           VALUES (?2, 1)
                           UNION SELECT tasks.room_id, standing = 'open' FROM below
                               JOIN parents ON parent_id = below.room_id JOIN tasks USING (room)
                               WHERE is_passed)
                       INSERT OR IGNORE INTO chores
                       SELECT room_id FROM below
                       UNION SELECT child_id FROM subtasks WHERE room = ?1";
            tables.db.run(sql, (number, room))?;
        }
        Ok(())
    }
}
