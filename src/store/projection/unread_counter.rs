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

use std::mem;

use anyhow::Result;

use super::amendments;
use super::projected_room::ProjectedRoom;
use super::unread_rule::UnreadRule;
use crate::entry::{AuthorId, EntryId, RoomId, Verified};
use crate::room::{Content, Seq};
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};
use crate::store::local::marks::HIDDEN_AUTHORS;
use crate::store::local::unread::{self, Adjustment, Unread};
use crate::store::log::lookup;
use crate::store::query::people;
use crate::store::query::room::Room;

/// Counts for a run of entries that are projected in one room.
pub struct UnreadCounter<'a> {
    room: ProjectedRoom<'a>,
    rule: UnreadRule<'a>,
    /// What has yet to be made to the stored counts.
    unsaved: Adjustment,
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
            unsaved: Adjustment::default(),
            last_mention: None,
            has_stale_names: false,
            needs_recount: false,
        })
    }

    /// Whether `author` is someone else, who is not blocked.
    pub fn is_counted(&self, author: AuthorId) -> bool {
        self.rule.is_counted(author)
    }

    /// Counts an entry that comes into the view, and gives what it adds.
    pub fn count(&mut self, seq: Seq, entry: &Verified, content: &Content) -> Result<Unread> {
        if self.has_stale_names
            && let Content::Text { text, .. } = content
            && self.rule.addressee.may_be_named_in(text)
        {
            self.rule.addressee = people::addressee(self.room.tables)?;
            self.has_stale_names = false;
        }
        let counted = self.rule.count(seq, entry.head.author, content)?;
        if counted.count > 0 {
            self.unsaved.added.include(counted);
            // No entry sorts before its own date.
            let date = entry.meta.date;
            self.unsaved.earliest = Some(self.unsaved.earliest.unwrap_or(date).min(date));
        }
        if counted.mentions > 0 {
            self.last_mention = Some(entry.id());
        }
        Ok(counted)
    }

    /// Has `apply` project an edit or a deletion, and counts what that does to its target. Gives
    /// the target if it has become a mention.
    pub fn follow(
        &mut self,
        amendment: &Verified,
        apply: impl FnOnce() -> Result<()>,
    ) -> Result<Option<EntryId>> {
        let Some(target) = self.unread_target_of(amendment)? else { return apply().and(Ok(None)) };
        let Some(room) = Room::find(self.room.tables, self.room.id)? else {
            return apply().and(Ok(None));
        };
        let before = self.rule.count_by_id(&room, target)?;
        apply()?;
        let after = self.rule.count_by_id(&room, target)?;

        self.unsaved.taken.include(before);
        self.unsaved.added.include(after);
        if after.mentions > before.mentions {
            self.last_mention = Some(target);
            return Ok(Some(target));
        }
        if after.mentions == 0 && self.last_mention == Some(target) {
            self.last_mention = None;
        }
        Ok(None)
    }

    fn unread_target_of(&self, amendment: &Verified) -> Result<Option<EntryId>> {
        if self.rule.is_counted(amendment.head.author)
            && let Some(target) = amendments::target_of(amendment)
            && let Some(seq) = lookup::seq_of(self.room.tables, target)?
            && seq > self.rule.position.up_to
        {
            return Ok(Some(target));
        }
        Ok(None)
    }

    /// To be called when a `profile` entry has been projected.
    pub fn follow_name(&mut self, author: AuthorId, name: &str) -> Result<()> {
        if author == self.room.tables.me() {
            // A profile entry may bring only a new key or new capabilities.
            if self.rule.addressee.has_name(name) {
                return Ok(());
            }
            self.rule.addressee = people::addressee(self.room.tables)?;
            return self.recount();
        }
        self.has_stale_names = true;
        self.needs_recount |= self.rule.addressee.is_affected_by(author, name);
        Ok(())
    }

    fn recount(&mut self) -> Result<()> {
        self.save()?;
        recount_mentions(self.room.tables)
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
        unread::adjust(self.room.tables, self.room.id, mem::take(&mut self.unsaved))
    }
}

/// Counts all that is unread again, since what makes a mention has changed.
pub fn recount_mentions(tables: Tables<'_>) -> Result<()> {
    for (room, before) in unread::by_room(tables)? {
        replace_counts(tables, room, before, count_afresh(tables, room, None)?)?;
    }
    Ok(())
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
        rule.include(author);
    }
    room.each_admitted_after(rule.position.up_to, author, |stored| {
        total.include(rule.count_stored(&stored)?);
        Ok(())
    })?;
    Ok(total)
}

/// A part of what is unread in `room` has counted as `before`, and now counts as `after`.
fn replace_counts(tables: Tables<'_>, room: RoomId, before: Unread, after: Unread) -> Result<()> {
    if before != after {
        tables.changes().note_view_change(room);
    }
    // What has become unread may be anywhere in the room.
    let earliest = (after.count > before.count).then_some(i64::MIN);
    unread::adjust(tables, room, Adjustment { taken: before, added: after, earliest })
}
