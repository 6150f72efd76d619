//! Signing and appending this profile's own entries, sealed wherever the room is.
//!
//! An entry of one's own is admitted and projected at once, just as a peer's would be. So each step
//! of a write sees the effects of the steps before it, and all of them share one transaction.
//!
//! [`Writer`] has its basic methods here, and two other parts add theirs: [`tasks`](super::tasks)
//! for creating and moving tasks, and [`membership`](super::membership) for all that has to do with
//! members and keys. Those build on this file, with one call the other way: [`Writer::append`] gets
//! the key of a private task from `membership`, which may have to write entries before it has one.

use std::sync::Arc;

use anyhow::{Result, bail};

use super::db::Tables;
use super::db::sql::{Sql, column};
use super::local::inbox::{self, InboxReason};
use super::local::marks::{self, Mark, MarkRow};
use super::local::notifying::{self, NotifyLevel};
use super::local::saved_views::{self, SavedView};
use super::local::{peers, unread, writing_times};
use super::log::admitter::Admitter;
use super::log::tips;
use super::projection::{self, NewEntry};
use super::query::access::access_to;
use super::query::inbox::InboxRow;
use super::query::{people, tree};
use crate::entry::{
    AuthorId, Capabilities, Entry, EntryId, Head, Invalid, Key, Meta, Nonce, Refs, RoomId,
    Verified, random,
};
use crate::failure::{Failure, FailureKind};
use crate::room::{Access, Admission, Content, Control, Frontier, Payload, TaskCreation};

/// Who can read a new task.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    Open,
    Private,
}

/// What a `profile` entry is written for.
#[derive(PartialEq, Eq)]
enum Introduction {
    Name,
    Renewal,
}

/// Writes to the store inside one transaction. [`Store::write`](super::Store::write) hands it out.
#[derive(Clone, Copy)]
pub struct Writer<'a> {
    tables: Tables<'a>,
    /// The date of the entries that it writes.
    date: i64,
}

impl<'a> Writer<'a> {
    pub(super) fn new(tables: Tables<'a>, date: i64) -> Self {
        Self { tables, date }
    }

    /// A writer whose entries are dated a millisecond later, so that they sort after this one's
    /// even in another room.
    pub fn a_moment_later(self) -> Self {
        Self { date: self.date + 1, ..self }
    }

    pub(super) fn tables(self) -> Tables<'a> {
        self.tables
    }

    pub(super) fn me(self) -> AuthorId {
        self.tables.me()
    }

    /// How `room` stands now. It does not follow the control entries that are written afterwards.
    pub(super) fn access(self, room: RoomId) -> Result<Arc<Access>> {
        access_to(self.tables, room)
    }

    pub(super) fn label(self, author: AuthorId) -> Result<String> {
        Ok(people::names(self.tables)?.label(author))
    }

    /// Names people of whom one will do, as in "bob or ana".
    pub(super) fn any_one_of(self, people: impl IntoIterator<Item = AuthorId>) -> Result<String> {
        let names = people::names(self.tables)?;
        let labels: Vec<String> = people.into_iter().map(|person| names.label(person)).collect();
        Ok(labels.join(" or "))
    }

    /// The parents that `room` names, including those that it is not shown under.
    pub fn parents(self, room: RoomId) -> Result<Vec<RoomId>> {
        Ok(tree::lineage(self.tables, room)?.parents)
    }

    /// Tells the lobby this profile's name, box key and capabilities.
    pub fn introduce(self, name: &str) -> Result<EntryId> {
        self.append(RoomId::Lobby, &self.profile(name, Introduction::Name), &Refs::default())
    }

    /// Like [`Self::introduce`] with the name that the profile has, or else with `first_name`.
    pub fn announce_capabilities(self, first_name: &str) -> Result<EntryId> {
        let Some(name) = people::own_name(self.tables)? else { return self.introduce(first_name) };
        self.append(RoomId::Lobby, &self.profile(&name, Introduction::Renewal), &Refs::default())
    }

    fn profile(self, name: &str, introduction: Introduction) -> Content {
        Content::Profile {
            name: name.to_owned(),
            box_key: Some(self.tables.identity().box_key()),
            capabilities: Capabilities::of_this_version(),
            is_renewal: introduction == Introduction::Renewal,
        }
    }

    /// Appends `content` to this profile's log of `room`, after all that counts in the room.
    pub fn append(self, room: RoomId, content: &Content, explicit: &Refs) -> Result<EntryId> {
        let key = match &*self.access(room)? {
            Access::Lobby | Access::OpenTask(_) => None,
            Access::Direct { key, .. } => Some(*key),
            Access::Private(_) => Some(self.sealing_key(room)?),
            Access::Carried => bail!(
                Failure::not_allowed(format!("the room {room:.8} cannot be read here"))
                    .with_hint("ask a member for an invitation")
            ),
        };
        self.append_with_key(room, content, explicit, key)
    }

    /// Appends a control entry, which is never sealed.
    pub(super) fn append_control(
        self,
        room: RoomId,
        control: Control,
        explicit: &Refs,
    ) -> Result<EntryId> {
        self.append_with_key(room, &Content::Control(control), explicit, None)
    }

    /// Writes the m0 of a new task.
    pub(super) fn begin_room(
        self,
        creation: TaskCreation,
        visibility: Visibility,
    ) -> Result<RoomId> {
        let nonce = Nonce(random());
        let Payload { kind, data } = Content::Task(creation).to_payload();
        let head = Head { author: self.me(), room: None, position: 0 };
        let meta = Meta::dated(self.date).with_nonce(nonce);
        let key = match visibility {
            Visibility::Open => None,
            Visibility::Private => Some(self.tables.identity().first_key(nonce)),
        };
        let id =
            self.sign_and_store(Entry { head, refs: Refs::default(), kind, data, meta }, key)?;
        Ok(RoomId::Hash(id))
    }

    /// Writes `content`, after as many merges as it takes to ref all of the room's tips.
    pub(super) fn append_with_key(
        self,
        room: RoomId,
        content: &Content,
        explicit: &Refs,
        key: Option<Key>,
    ) -> Result<EntryId> {
        let sql = "SELECT id FROM rooms JOIN room_tips USING (room) WHERE room_id = ?";
        let mut frontier = Frontier {
            room_tips: self.tables.db.all(sql, [room], column)?,
            own_end: tips::log_end(self.tables, room, self.me())?,
        };
        loop {
            let next = frontier.next_entry(explicit);
            let head = Head { author: self.me(), room: Some(room), position: next.position };
            if !next.is_merge {
                return self.sign_and_store(self.entry(head, next.refs, content), key);
            }
            // The tips are not read again, since before a join this profile's merges do not count.
            frontier.room_tips.retain(|tip| next.refs.iter().all(|(_, id)| id != *tip));
            self.sign_and_store(self.entry(head, next.refs, &Content::Merge {}), key)?;
            frontier.own_end = tips::log_end(self.tables, room, self.me())?;
        }
    }

    fn entry(self, head: Head, refs: Refs, content: &Content) -> Entry {
        let Payload { kind, data } = content.to_payload();
        Entry { head, refs, kind, data, meta: Meta::dated(self.date) }
    }

    /// Seals `entry` if there is a `key`, and then signs, admits and projects it.
    fn sign_and_store(self, entry: Entry, key: Option<Key>) -> Result<EntryId> {
        let entry = match key {
            Some(key) => entry.seal(&key),
            None => entry,
        };
        let entry = Verified::sign(entry, self.tables.identity()).map_err(would_be_invalid)?;
        let mut admitter = Admitter::new(self.tables)?;
        let admission = admitter.admit(&entry)?;
        admitter.finish()?;
        let seq = match admission {
            Admission::New(seq) => seq,
            Admission::Known(_) | Admission::Unkept => bail!(Failure::new(
                FailureKind::Damaged,
                "the indexes are out of step with the logs"
            )),
            Admission::Lacks(id) => {
                bail!(Failure::not_found(format!("there is no entry {id} to ref")))
            }
            Admission::Refused(invalid) => bail!(would_be_invalid(invalid)),
        };
        projection::project_new(self.tables, &[NewEntry { seq, entry: &entry }])?;
        Ok(entry.id())
    }
}

/// What only this node knows, and no entry tells of.
impl Writer<'_> {
    /// The mark runs out at the date `until`, if one is given.
    pub fn set_mark(self, author: AuthorId, mark: Mark, until: Option<i64>) -> Result<()> {
        let row = MarkRow { author, mark, until };
        projection::change_marks_of(self.tables, author, || marks::set(self.tables, row))
    }

    /// Returns whether there was such a mark.
    pub fn clear_mark(self, author: AuthorId, mark: Mark) -> Result<bool> {
        projection::change_marks_of(self.tables, author, || marks::clear(self.tables, author, mark))
    }

    pub fn set_notify_level(self, room: RoomId, level: NotifyLevel) -> Result<()> {
        notifying::set_level(self.tables, room, level)
    }

    pub fn set_needs_at_sign(self, is_needed: bool) -> Result<()> {
        notifying::set_needs_at_sign(self.tables, is_needed)?;
        projection::recount_mentions(self.tables)
    }

    pub fn clear_from_inbox(self, item: InboxRow) -> Result<()> {
        if item.reason == InboxReason::Direct {
            return unread::mark_read(self.tables, item.room);
        }
        inbox::clear(self.tables, item.seq, item.reason)
    }

    pub fn save_view(self, view: &SavedView) -> Result<()> {
        saved_views::save(self.tables, view)
    }

    pub fn remove_view(self, name: &str) -> Result<()> {
        saved_views::remove(self.tables, name)
    }

    /// Notes that this write is the user's own doing, and not their node's.
    pub fn note_user_is_writing(self) -> Result<()> {
        writing_times::note(self.tables, self.date)
    }

    pub fn set_addresses(self, addresses: &[String]) -> Result<()> {
        peers::set_addresses(self.tables, addresses)
    }

    pub fn forget_linked_peers(self) -> Result<()> {
        peers::forget_links(self.tables)
    }
}

fn would_be_invalid(reason: Invalid) -> Failure {
    Failure::invalid(format!("the entry would not be valid: {reason}"))
}
