//! Projecting new entries, a whole room, or the whole store.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use roaring::RoaringTreemap;

use super::projected_room::ProjectedRoom;
use super::undelivered::{self, SetbackWatch};
use super::unread_counter::UnreadCounter;
use super::{alerts, amendments, attention, dependencies, invalidation, profiles, tasks};
use crate::entry::{AuthorId, EntryId, Kid, RoomId, Verified};
use crate::room::{Access, Content, Control, Seq};
use crate::store::db::Tables;
use crate::store::db::schema::PROJECTED_TABLES;
use crate::store::db::sql::{self, Sql, column, pair};
use crate::store::local::{feed, pending_work, unread};
use crate::store::log::lookup;
use crate::store::query::access::access_to;
use crate::store::query::{activity, invitations};

/// Only the lobby has rows in these. It is never reprojected except into empty tables, so they
/// need no clearing, which would be slow since they have no index by room.
const LOBBY_TABLES: [&str; 2] = ["names", "directs"];

/// An entry that has just been admitted, and the number that it got.
#[derive(Clone, Copy)]
pub struct NewEntry<'a> {
    pub seq: Seq,
    pub entry: &'a Verified,
}

/// Projects `entries`, which are in the order of their admission.
pub fn project_new(tables: Tables<'_>, entries: &[NewEntry<'_>]) -> Result<()> {
    let mut by_room: BTreeMap<RoomId, Vec<NewEntry<'_>>> = BTreeMap::new();
    for new in entries {
        by_room.entry(new.entry.room()).or_default().push(*new);
    }
    // The lobby sorts first, and must go last. A profile in it can have a direct room reprojected,
    // new entries included, and those must not be projected a second time afterwards.
    for (room, entries) in by_room.into_iter().rev() {
        if let Some(mention) = project_new_in_room(tables, room, &entries)? {
            tables.changes().mentions.insert(room, mention);
        }
    }
    Ok(())
}

/// Projects every room into empty tables. The lobby goes first, since the others need its names.
pub fn project_all(tables: Tables<'_>) -> Result<()> {
    let sql = "SELECT room_id FROM rooms ORDER BY room_id = 'lobby' DESC";
    let rooms: Vec<RoomId> = tables.db.all(sql, [], column)?;
    for room in rooms {
        reproject(tables, room)?;
    }
    Ok(())
}

/// Gives the last unread mention among `entries`.
fn project_new_in_room(
    tables: Tables<'_>,
    id: RoomId,
    entries: &[NewEntry<'_>],
) -> Result<Option<EntryId>> {
    let controls: Vec<Control> = entries.iter().filter_map(|new| Control::of(new.entry)).collect();
    let has_controls = !controls.is_empty();
    if has_controls || entries.iter().any(|new| new.entry.is_m0()) {
        tables.cache.forget_access(id);
    }
    let access = access_to(tables, id)?;
    let sql = "SELECT room, access FROM rooms WHERE room_id = ?";
    let (number, stored_access): (Seq, String) = tables.db.one(sql, [id], pair)?;
    let room = ProjectedRoom { tables, id, number, access: &access };

    let watch =
        if has_controls && access.is_private() { Some(SetbackWatch::new(room)?) } else { None };

    let first_new = entries.first().map_or(Seq::MAX, |new| new.seq);
    let must_reproject = stored_access != access_column(&access)
        || (has_controls && invalidation::is_past_changed(room, first_new)?);
    let mention = if must_reproject {
        reproject(tables, id)?.filter(|id| entries.iter().any(|new| new.entry.id() == *id))
    } else {
        add_to_projection(room, entries, &controls)?
    };
    if let Some(watch) = watch {
        watch.finish(room)?;
    }
    Ok(mention)
}

/// Projects `entries`, which change nothing about the past. `controls` are those among them.
fn add_to_projection(
    room: ProjectedRoom<'_>,
    entries: &[NewEntry<'_>],
    controls: &[Control],
) -> Result<Option<EntryId>> {
    let mut projector = Projector::new(room)?;
    for new in entries {
        projector.project(new.seq, new.entry)?;
    }
    let bytes: usize = entries.iter().map(|new| new.entry.json().len()).sum();
    let sql = "UPDATE rooms SET bytes = bytes + ? WHERE room = ? AND access = 'carried'";
    room.tables.db.run(sql, (bytes, room.number))?;
    let mention = projector.finish()?;

    if !controls.is_empty() {
        queue_work_in(room)?;
        let has_new_standing = tasks::update_standing(room)?;
        if has_new_standing || bears_on_subtasks(room.access, controls) {
            queue_work_below(room)?;
        }
    }
    Ok(mention)
}

/// A removal is owed below until its member is back, so after one a join or a leave matters too.
fn bears_on_subtasks(access: &Access, controls: &[Control]) -> bool {
    let has_removals =
        access.membership().is_some_and(|membership| !membership.removals().is_empty());
    has_removals
        && controls.iter().any(|control| !matches!(control, Control::Invite(_) | Control::Key(_)))
}

/// Deletes a room's rows and projects all its entries again. Gives its last unread mention.
fn reproject(tables: Tables<'_>, id: RoomId) -> Result<Option<EntryId>> {
    let db = tables.db;
    tables.cache.forget_access(id);
    let Some(number) = lookup::room_number(tables, id)? else { return Ok(None) };
    for table in PROJECTED_TABLES.iter().filter(|table| !LOBBY_TABLES.contains(&table.name)) {
        db.run(&format!("DELETE FROM {} WHERE room = ?", table.name), [number])?;
    }
    dependencies::update_those_on(tables, id)?;
    unread::reset_counts(tables, id)?;

    let access = access_to(tables, id)?;
    let room = ProjectedRoom { tables, id, number, access: &access };
    let mut projector = Projector::new(room)?;
    // The set is small even for a long room, and gives the numbers back in rising order.
    let sql = "SELECT seq FROM logs CROSS JOIN places USING (log) WHERE logs.room = ?";
    let seqs: RoaringTreemap = db.all(sql, [number], column::<Seq>)?;
    let mut bytes: usize = 0;
    for seq in seqs {
        let entry = db.one("SELECT id, json FROM entries WHERE seq = ?", [seq], sql::entry)?;
        bytes += entry.json().len();
        projector.project(seq, &entry)?;
    }
    db.run(
        "UPDATE rooms SET access = ?1, bytes = iif(?1 = 'carried', ?2, 0) WHERE room = ?3",
        (access_column(&access), bytes, number),
    )?;
    let mention = projector.finish()?;

    queue_work_in(room)?;
    tasks::update_standing(room)?;
    queue_work_below(room)?;
    Ok(mention)
}

/// The value of `rooms.access`, which says how a room was last projected.
fn access_column(access: &Access) -> &'static str {
    match access {
        Access::Lobby | Access::OpenTask(_) => "open",
        Access::Direct { .. } | Access::Private(_) => "sealed",
        Access::Carried => "carried",
    }
}

/// New control entries can call for work in a task that this profile is in, or might join.
fn queue_work_in(ProjectedRoom { tables, id, access, .. }: ProjectedRoom<'_>) -> Result<()> {
    if access.is_private()
        || invitations::is_awaited(tables, id)?
        || invitations::exists(tables, id)?
    {
        pending_work::add(tables, id)?;
    }
    Ok(())
}

/// A removal is repeated in the subtasks, and joining a task leads into them.
fn queue_work_below(room: ProjectedRoom<'_>) -> Result<()> {
    // An open task passes removals down too.
    if room.access.creation().is_some() {
        pending_work::add_with_subtasks(room.tables, room.id, room.number)?;
    }
    Ok(())
}

/// Projects a run of entries of one room, each after its refs.
struct Projector<'a> {
    room: ProjectedRoom<'a>,
    unread: UnreadCounter<'a>,
    /// The room's new tips. Most are reffed within the run, and so are never written.
    unsaved_tips: BTreeSet<EntryId>,
    /// The key of the last sealed entry, which most often is that of the next too.
    last_kid: Option<Kid>,
    /// The parents follow from all of a task's moves, so they are worked out once for the run.
    has_moves: bool,
    /// The same for the task's own row.
    has_changes: bool,
    /// The latest date of an entry that has come into the view.
    latest_date: Option<i64>,
}

impl<'a> Projector<'a> {
    fn new(room: ProjectedRoom<'a>) -> Result<Self> {
        let unread = UnreadCounter::new(room)?;
        Ok(Self {
            room,
            unread,
            unsaved_tips: BTreeSet::new(),
            last_kid: None,
            has_moves: false,
            has_changes: false,
            latest_date: None,
        })
    }

    fn project(&mut self, seq: Seq, entry: &Verified) -> Result<()> {
        let ProjectedRoom { tables, number, access, .. } = self.room;
        if access.is_carried() {
            return Ok(());
        }
        if !access.accepts(entry.id(), entry.head.author, entry.head.position, seq) {
            tables.db.run("INSERT INTO refused VALUES (?, ?)", (number, seq))?;
            if entry.head.author == tables.me() {
                undelivered::add(self.room, seq, entry)?;
            }
            return Ok(());
        }
        self.update_tips(entry)?;
        if access.is_private()
            && let Some(kid) = entry.kid()
        {
            self.note_key_use(kid)?;
        }

        let Some(content) = access.content_of(entry) else { return Ok(()) };
        let is_newly_readable = content.belongs_in_feed() && feed::push(tables, seq)?;
        let is_counted = self.unread.is_counted(entry.head.author);
        let may_alert = is_newly_readable && is_counted && alerts::are_wanted(tables, entry);
        if content.belongs_in_view() {
            let counted = self.unread.count(seq, entry, &content)?;
            self.add_to_view(seq, entry, &content)?;
            // What was there before the inbox was, and is still unread, belongs in it too.
            if is_counted && (is_newly_readable || counted.count > 0) {
                let reason = attention::reason(self.room, entry, &content, counted.mentions > 0)?;
                attention::add_to_inbox(tables, seq, reason)?;
                attention::add_if_unblocking(self.room, seq, &content)?;
                if may_alert {
                    alerts::note(self.room, entry, &content, reason.is_some());
                }
            }
        }
        self.add_content(seq, entry, content, may_alert)
    }

    /// Ends the run, and gives its last unread mention.
    fn finish(self) -> Result<Option<EntryId>> {
        let ProjectedRoom { tables, number, .. } = self.room;
        for tip in &self.unsaved_tips {
            tables.db.run("INSERT INTO room_tips VALUES (?, ?)", (number, tip))?;
        }
        if self.has_moves {
            tasks::update_parents(self.room)?;
        }
        if self.has_moves || self.has_changes {
            tasks::update_row(self.room)?;
        }
        if let Some(date) = self.latest_date {
            // By the hour, so that most messages change nothing here.
            let sql = "INSERT INTO last_active VALUES (?1, ?2)
                       ON CONFLICT DO UPDATE SET hour = ?2 WHERE hour < ?2";
            tables.db.run(sql, (number, activity::hour_of(date)))?;
        }
        self.unread.finish()
    }

    /// Only entries that count become tips, so nothing that this profile writes refs a stranger's.
    fn update_tips(&mut self, entry: &Verified) -> Result<()> {
        for (_, id) in entry.refs.iter() {
            let was_unsaved = self.unsaved_tips.remove(&id);
            if !was_unsaved {
                let sql = "DELETE FROM room_tips WHERE room = ? AND id = ?";
                self.room.tables.db.run(sql, (self.room.number, id))?;
            }
        }
        self.unsaved_tips.insert(entry.id());
        Ok(())
    }

    /// Records that a member has sealed with `kid`, and whether this profile holds that key.
    fn note_key_use(&mut self, kid: Kid) -> Result<()> {
        if self.last_kid.as_ref() == Some(&kid) {
            return Ok(());
        }
        let ProjectedRoom { tables, id, number, access } = self.room;
        let is_held = access.key(&kid).is_some();
        tables
            .db
            .run("INSERT OR IGNORE INTO used_keys VALUES (?, ?, ?)", (number, &kid, is_held))?;
        let is_first_use = tables.db.changes() > 0;
        if is_first_use {
            // Other members may lack the key, and the room says so if this profile does.
            pending_work::add(tables, id)?;
            tables.changes().note_view_change(id);
        }
        self.last_kid = Some(kid);
        Ok(())
    }

    fn add_to_view(&mut self, seq: Seq, entry: &Verified, content: &Content) -> Result<()> {
        let ProjectedRoom { tables, id, access, .. } = self.room;
        let sql = "INSERT INTO view
                   SELECT room, time, step, date, id, seq, log FROM places WHERE seq = ?";
        tables.db.run(sql, [seq])?;
        self.latest_date = self.latest_date.max(Some(entry.meta.date));
        let mut changes = tables.changes();
        if content.is_text() {
            changes.note_new_text(id, entry.id());
        } else {
            changes.note_view_change(id);
        }
        if access.is_direct() {
            changes.conversations = true;
        }
        Ok(())
    }

    /// Adds what an entry says to the tables other than the view.
    fn add_content(
        &mut self,
        seq: Seq,
        entry: &Verified,
        content: Content,
        may_alert: bool,
    ) -> Result<()> {
        let room = self.room;
        let author = entry.head.author;
        match content {
            Content::React { emoji, on } => amendments::add_reaction(room, seq, entry, &emoji, on),
            Content::Edit { .. } => {
                let add_edit = || amendments::add_edit(room, seq, entry);
                if let Some(mention) = self.unread.follow(entry, add_edit)? {
                    attention::add_new_mention(room, mention)?;
                    if may_alert {
                        alerts::note_new_mention(room, entry, mention);
                    }
                }
                Ok(())
            }
            Content::Delete {} => {
                self.unread.follow(entry, || amendments::add_deletion(room, entry))?;
                Ok(())
            }
            Content::Set(change) => {
                self.has_changes = true;
                tasks::add_change(room, seq, &change)
            }
            Content::Move(task_move) => {
                self.has_moves = true;
                tasks::add_move(room, seq, &task_move)
            }
            Content::Subtask { room: child, seed, .. } => {
                tasks::add_subtask(room, seq, child, seed)
            }
            Content::Invitation { room: task, title, seed } => {
                tasks::add_invitation(room, seq, entry, task, &title, seed)
            }
            Content::Rsvp { .. } => tasks::add_rsvp(room, entry),
            Content::Profile { name, box_key, .. } => {
                profiles::add_name(room, seq, author, &name)?;
                self.unread.follow_name(author, &name)?;
                if let Some(box_key) = box_key
                    && let Some(direct) = profiles::add_box_key(room, seq, author, box_key)?
                {
                    on_new_direct_room(room.tables, direct, author)?;
                }
                Ok(())
            }
            // The m0 and the control entries act through the room's access.
            Content::Task(_) | Content::Control(_) => Ok(()),
            Content::Text { .. } | Content::Merge {} | Content::Unknown { .. } => Ok(()),
        }
    }
}

/// The box key of `peer` has arrived. Their direct messages may have come before it, and until now
/// no keys could be boxed to them.
fn on_new_direct_room(tables: Tables<'_>, direct: RoomId, peer: AuthorId) -> Result<()> {
    reproject(tables, direct)?;
    tables.changes().wanted_rooms = true;
    pending_work::add_tasks_shared_with(tables, peer)
}
