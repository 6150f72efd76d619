//! Keeping the unread counts in step with what there is to read.
//!
//! A room's counts are those of its view as it reads now: deleted texts and blocked authors are left
//! out, a text has its last edit, and a mention is one of this profile's present name. So they are
//! the same as after a rebuild.
//!
//! Counting a long room again is slow, so each change adjusts the counts by the difference that it
//! makes. A new entry adds to them, an edit or a deletion looks at its one target, and a block at
//! its one author. All that is unread is counted again only for a new name of this profile, or
//! one of someone else's that has this profile's name in it.

use std::collections::HashSet;

use anyhow::Result;

use super::amendments;
use super::projected_room::ProjectedRoom;
use crate::entry::{AuthorId, EntryId, RoomId, Verified};
use crate::room::{Addressee, Content, Seq};
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};
use crate::store::local::marks::HIDDEN_AUTHORS;
use crate::store::local::unread::{self, Unread};
use crate::store::log::lookup;
use crate::store::query::people;
use crate::store::query::room::Room;

/// What decides whether an entry of one room is unread, and whether it is a mention.
struct UnreadRule {
    me: AuthorId,
    addressee: Addressee,
    hidden_authors: HashSet<AuthorId>,
    is_direct: bool,
    read_up_to: Seq,
}

impl UnreadRule {
    fn load(tables: Tables<'_>, room: RoomId, is_direct: bool) -> Result<Self> {
        Ok(Self {
            me: tables.me(),
            addressee: load_addressee(tables)?,
            hidden_authors: tables.db.all(HIDDEN_AUTHORS, [], column)?,
            is_direct,
            read_up_to: unread::read_up_to(tables, room)?,
        })
    }

    fn is_counted(&self, author: AuthorId) -> bool {
        author != self.me && !self.hidden_authors.contains(&author)
    }

    /// What one entry of the view adds. Others' texts are counted, and so is anything else that
    /// mentions this profile.
    fn count(&self, seq: Seq, author: AuthorId, content: &Content) -> Unread {
        if seq <= self.read_up_to || !self.is_counted(author) {
            return Unread::default();
        }
        let is_mention =
            (content.is_text() && self.is_direct) || self.addressee.is_mentioned_in(content);
        Unread { count: (is_mention || content.is_text()).into(), mentions: is_mention.into() }
    }

    /// What the entry `id` adds as it reads now, which is nothing unless it is in the view.
    fn count_stored(&self, room: &Room<'_>, id: EntryId) -> Result<Unread> {
        let Some(stored) = room.get(id)? else { return Ok(Unread::default()) };
        Ok(self.count(stored.seq, stored.entry.head.author, &stored.content))
    }
}

fn load_addressee(tables: Tables<'_>) -> Result<Addressee> {
    Ok(Addressee::new(tables.me(), people::names(tables)?))
}

/// Counts for a run of entries that are projected in one room.
pub struct UnreadCounter<'a> {
    room: ProjectedRoom<'a>,
    rule: UnreadRule,
    /// What has yet to be added to the stored counts.
    added: Unread,
    /// What has yet to be taken from them.
    taken: Unread,
    last_mention: Option<EntryId>,
    /// Whether someone has taken a name since `rule` was loaded. Loading all names again is slow,
    /// and so waits for a text that may be a mention.
    has_stale_names: bool,
    /// Whether the run must end by counting all that is unread again.
    needs_recount: bool,
}

impl<'a> UnreadCounter<'a> {
    pub fn new(room: ProjectedRoom<'a>) -> Result<Self> {
        Ok(Self {
            room,
            rule: UnreadRule::load(room.tables, room.id, room.access.is_direct())?,
            added: Unread::default(),
            taken: Unread::default(),
            last_mention: None,
            has_stale_names: false,
            needs_recount: false,
        })
    }

    /// Counts an entry that comes into the view.
    pub fn count(&mut self, seq: Seq, entry: &Verified, content: &Content) -> Result<()> {
        if self.has_stale_names
            && let Content::Text { text, .. } = content
            && self.rule.addressee.may_be_named_in(text)
        {
            self.rule.addressee = load_addressee(self.room.tables)?;
            self.has_stale_names = false;
        }
        let counted = self.rule.count(seq, entry.head.author, content);
        self.added.include(counted);
        if counted.mentions > 0 {
            self.last_mention = Some(entry.id());
        }
        Ok(())
    }

    /// Has `apply` project an edit or a deletion, and counts what that does to its target.
    pub fn follow(
        &mut self,
        amendment: &Verified,
        apply: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let Some(target) = self.unread_target_of(amendment)? else { return apply() };
        let Some(room) = Room::find(self.room.tables, self.room.id)? else { return apply() };
        let before = self.rule.count_stored(&room, target)?;
        apply()?;
        let after = self.rule.count_stored(&room, target)?;

        self.taken.include(before);
        self.added.include(after);
        if after.mentions > before.mentions {
            self.last_mention = Some(target);
        } else if after.mentions == 0 && self.last_mention == Some(target) {
            self.last_mention = None;
        }
        Ok(())
    }

    fn unread_target_of(&self, amendment: &Verified) -> Result<Option<EntryId>> {
        if self.rule.is_counted(amendment.head.author)
            && let Some(target) = amendments::target_of(amendment)
            && let Some(seq) = lookup::seq_of(self.room.tables, target)?
            && seq > self.rule.read_up_to
        {
            return Ok(Some(target));
        }
        Ok(None)
    }

    /// To be called when a `profile` entry has been projected.
    pub fn follow_name(&mut self, author: AuthorId, name: &str) -> Result<()> {
        if author == self.rule.me {
            // A profile entry may bring only a new key or new capabilities.
            if self.rule.addressee.has_name(name) {
                return Ok(());
            }
            self.rule.addressee = load_addressee(self.room.tables)?;
            return self.recount();
        }
        self.has_stale_names = true;
        self.needs_recount |= self.rule.addressee.is_affected_by(author, name);
        Ok(())
    }

    fn recount(&mut self) -> Result<()> {
        let tables = self.room.tables;
        self.save()?;
        for (room, before) in unread::by_room(tables)? {
            replace_counts(tables, room, before, count_afresh(tables, room, None)?)?;
        }
        Ok(())
    }

    /// Ends the run, and gives its last unread mention.
    pub fn finish(mut self) -> Result<Option<EntryId>> {
        if self.needs_recount {
            self.recount()?;
        }
        self.save()?;
        Ok(self.last_mention)
    }

    fn save(&mut self) -> Result<()> {
        unread::adjust(self.room.tables, self.room.id, self.taken, self.added)?;
        self.added = Unread::default();
        self.taken = Unread::default();
        Ok(())
    }
}

/// Has `change` set or clear a mark on `author`. If that hides or shows what they have written, the
/// counts follow.
pub fn change_marks_of<T>(
    tables: Tables<'_>,
    author: AuthorId,
    change: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let is_hidden = || {
        let sql = format!("SELECT ? IN ({HIDDEN_AUTHORS})");
        tables.db.one(&sql, [author], column::<bool>)
    };
    let was_hidden = is_hidden()?;
    let outcome = change()?;
    if is_hidden()? == was_hidden {
        return Ok(outcome);
    }
    let sql = "SELECT room_id FROM logs WHERE author = ?";
    let rooms: Vec<RoomId> = tables.db.all(sql, [author], column)?;
    for room in rooms {
        let theirs = count_afresh(tables, room, Some(author))?;
        if was_hidden {
            replace_counts(tables, room, Unread::default(), theirs)?;
        } else {
            replace_counts(tables, room, theirs, Unread::default())?;
        }
    }
    Ok(outcome)
}

/// Counts what is unread in the room `id`: of one `author`, blocked or not, or else of all who are
/// shown.
fn count_afresh(tables: Tables<'_>, id: RoomId, author: Option<AuthorId>) -> Result<Unread> {
    let mut total = Unread::default();
    let Some(mut room) = Room::find(tables, id)? else { return Ok(total) };
    let mut rule = UnreadRule::load(tables, id, room.is_direct())?;
    if let Some(author) = author {
        room = room.including_blocked();
        rule.hidden_authors.remove(&author);
    }
    room.each_admitted_after(rule.read_up_to, author, |stored| {
        total.include(rule.count(stored.seq, stored.entry.head.author, &stored.content));
    })?;
    Ok(total)
}

/// A part of what is unread in `room` has counted as `before`, and now counts as `after`.
fn replace_counts(tables: Tables<'_>, room: RoomId, before: Unread, after: Unread) -> Result<()> {
    if before != after {
        tables.changes().note_view_change(room);
    }
    unread::adjust(tables, room, before, after)
}
