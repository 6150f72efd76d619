//! What writes have changed, for those who show the store.

use std::collections::{BTreeMap, BTreeSet};

use crate::entry::{EntryId, RoomId};

/// What has changed since it was last taken. A rollback does not undo it, so after a failure it
/// may name too much.
#[derive(Debug, Default)]
pub struct Changes {
    /// The rooms whose view has changed.
    pub rooms: BTreeSet<RoomId>,
    /// For each room, the last new entry that names or assigns this profile, or is direct.
    pub mentions: BTreeMap<RoomId, EntryId>,
    /// The entries that may be worth a notification, in the order in which they became readable.
    pub alerts: Vec<Alert>,
    /// The rooms that have been marked as read.
    pub marked_read: BTreeSet<RoomId>,
    /// The tasks whose row in the list of tasks has changed.
    pub tasks: BTreeSet<RoomId>,
    /// The row of any task may have changed, as after a move.
    pub all_tasks: bool,
    /// The tasks that this profile has been put out of, or in which more of it is undelivered.
    pub setbacks: BTreeSet<RoomId>,
    pub conversations: bool,
    pub names: bool,
    pub marks: bool,
    /// What the profile wants to be notified of has changed.
    pub notifying: bool,
    /// An item has been added to the inbox, or cleared from it.
    pub inbox: bool,
    pub saved_views: bool,
    /// Entries that the quota has turned away might be kept now, and are worth asking for again.
    pub wanted_rooms: bool,
    /// How often any view has changed.
    view_changes: usize,
    last_new_text: Option<EntryId>,
}

/// Someone else's entry that has just become readable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alert {
    pub room: RoomId,
    pub id: EntryId,
    pub date: i64,
    pub kind: AlertKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlertKind {
    /// A text that is not for this profile in particular.
    Text,
    /// A change to the task, whoever's that is.
    TaskChange,
    /// It mentions, answers, invites, assigns or unassigns this profile, or is a direct message.
    Personal,
}

impl Changes {
    pub(in crate::store) fn note_view_change(&mut self, room: RoomId) {
        self.rooms.insert(room);
        self.view_changes += 1;
    }

    pub(in crate::store) fn note_new_text(&mut self, room: RoomId, id: EntryId) {
        self.note_view_change(room);
        self.last_new_text = Some(id);
    }

    /// The id of a new text, if that is the only change to any view.
    pub fn only_new_text(&self) -> Option<EntryId> {
        if self.view_changes == 1 { self.last_new_text } else { None }
    }
}
