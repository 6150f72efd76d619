//! Appending to one's own logs, sealed wherever the room is.

use anyhow::{Context, Result, bail};
use rusqlite::Connection;

use super::access::Access;
use super::admitter::Admitter;
use super::sql::{Sql, column};
use super::{Durability, Store, Tables};
use crate::entry::{Entry, EntryId, Head, Key, Meta, Nonce, Refs, RoomId, Verified, random};
use crate::failure::Failure;
use crate::room::{Admission, Content, Control, Founding, Frontier};

/// How many requests are remembered. One is repeated within seconds, or never.
const RECEIPTS_KEPT: usize = 256;

/// Signs and appends entries inside one transaction.
#[derive(Clone, Copy)]
pub struct Writer<'a> {
    pub(super) tables: Tables<'a>,
    date: i64,
}

impl Store {
    /// Runs `work` and the chores that follow from it, and returns once all is on the disk.
    pub fn write<T>(&mut self, date: i64, work: impl FnOnce(Writer<'_>) -> Result<T>) -> Result<T> {
        self.commit(Durability::Synced, |tables| {
            let writer = Writer { tables, date };
            let outcome = work(writer)?;
            writer.do_chores()?;
            Ok(outcome)
        })
    }

    /// Like [`Self::write`], but a `token` that has been here before gives the ids of that time.
    pub fn write_once(
        &mut self,
        date: i64,
        token: Nonce,
        work: impl FnOnce(Writer<'_>) -> Result<Vec<EntryId>>,
    ) -> Result<Vec<EntryId>> {
        self.write(date, |writer| match find_receipt(writer.tables.db, token)? {
            Some(ids) => Ok(ids),
            None => work(writer)
                .and_then(|ids| keep_receipt(writer.tables.db, token, &ids).map(|()| ids)),
        })
    }
}

impl Writer<'_> {
    pub fn a_moment_later(self) -> Self {
        Self { date: self.date + 1, ..self }
    }

    /// Tells the lobby this profile's name and box key.
    pub fn introduce(self, name: &str) -> Result<EntryId> {
        let box_key = Some(self.tables.cache.identity.box_key());
        self.append(
            RoomId::Lobby,
            &Content::Profile { name: name.to_owned(), box_key },
            &Refs::default(),
        )
    }

    /// Writes an m0.
    pub(super) fn begin_room(self, founding: Founding, is_private: bool) -> Result<RoomId> {
        let nonce = Nonce(random());
        let (kind, data) = Content::Task(founding).fields();
        let head = Head { author: self.tables.me(), room: None, position: 0 };
        let m0 = Entry {
            head,
            refs: Refs::default(),
            kind,
            data,
            meta: Meta::dated(self.date).with_nonce(nonce),
        };
        let key = is_private.then(|| self.tables.cache.identity.first_key(nonce));
        self.put(m0, key).map(RoomId::Hash)
    }

    /// Appends `content` to this profile's log of `room`, after all that counts in the room.
    pub fn append(self, room: RoomId, content: &Content, explicit: &Refs) -> Result<EntryId> {
        let key = match &*self.tables.access(room)? {
            Access::Open(_) => None,
            Access::Direct { key, .. } => Some(*key),
            Access::Private(_) => Some(self.sealing_key(room)?),
            Access::Carried => bail!(Failure::new(
                format!("the room {room:.8} cannot be read here"),
                "ask a member for an invitation"
            )),
        };
        self.append_with(room, content, explicit, key)
    }

    pub(super) fn append_control(
        self,
        room: RoomId,
        control: Control,
        explicit: &Refs,
    ) -> Result<EntryId> {
        self.append_with(room, &Content::Control(control), explicit, None)
    }

    fn append_with(
        self,
        room: RoomId,
        content: &Content,
        explicit: &Refs,
        key: Option<Key>,
    ) -> Result<EntryId> {
        let Self { tables, date } = self;
        let sql = "SELECT id FROM rooms JOIN room_tips USING (room) WHERE room_id = ?";
        let mut room_tips: Vec<EntryId> = tables.db.all(sql, [room], column)?;
        loop {
            let frontier =
                Frontier { own_tip: tables.log_ends(room, tables.me(), 1)?.pop(), room_tips };
            let step = frontier.next(explicit);
            // Not read again from the store: before a join, this profile's merges do not count there.
            room_tips = frontier.room_tips;
            room_tips.retain(|tip| step.refs.iter().all(|(_, id)| id != *tip));

            let (kind, data) =
                if step.is_merge { Content::Merge {}.fields() } else { content.fields() };
            let head = Head { author: tables.me(), room: Some(room), position: step.position };
            let id = self
                .put(Entry { head, refs: step.refs, kind, data, meta: Meta::dated(date) }, key)?;
            if !step.is_merge {
                return Ok(id);
            }
        }
    }

    fn put(self, entry: Entry, key: Option<Key>) -> Result<EntryId> {
        let entry = match key {
            Some(key) => entry.seal(&key),
            None => entry,
        };
        let entry = Verified::sign(entry, &self.tables.cache.identity)
            .context("the entry would not be valid")?;
        let mut admitter = Admitter::new(self.tables)?;
        let admission = admitter.admit(&entry)?;
        admitter.finish()?;
        match admission {
            Admission::New(seq) => self.tables.read(&[(seq, &entry)])?,
            Admission::Known(_) | Admission::Unkept => {
                bail!("the indexes are out of step with the logs")
            }
            Admission::Lacks(id) => bail!("there is no entry {id} to ref"),
            Admission::Refused(invalid) => bail!("the entry would not be valid: {invalid}"),
        }
        Ok(entry.id())
    }
}

fn find_receipt(db: &Connection, token: Nonce) -> Result<Option<Vec<EntryId>>> {
    let ids: Option<Vec<u8>> =
        db.first("SELECT ids FROM receipts WHERE token = ?", [token.0], column)?;
    Ok(ids.map(|ids| ids.as_chunks().0.iter().copied().map(EntryId).collect()))
}

fn keep_receipt(db: &Connection, token: Nonce, ids: &[EntryId]) -> Result<()> {
    let ids: Vec<u8> = ids.iter().flat_map(|id| id.0).collect();
    db.run("INSERT INTO receipts (token, ids) VALUES (?, ?)", (token.0, ids))?;
    db.run("DELETE FROM receipts WHERE number <= last_insert_rowid() - ?", [RECEIPTS_KEPT])
}
