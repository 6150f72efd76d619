//! From what has changed in the store to the events that say so. Nothing here writes.

use anyhow::Result;

use super::clock;
use super::publisher::Publisher;
use super::service;
use crate::api::{EntryId, Event, RoomId, Row};
use crate::store::{Changes, Store};

/// When more tasks than this have changed, asking for all is cheaper than naming them.
const MAX_TASKS_NAMED: usize = 500;
/// A mention that is dated longer ago than this many milliseconds is old, however it has come.
const MAX_MENTION_AGE: i64 = 180_000;

pub fn publish_mentions(changes: &Changes, store: &Store, publisher: &mut Publisher) -> Result<()> {
    for (&room, &id) in &changes.mentions {
        if let Some(hit) = service::hit(store, room, id)?
            && clock::date().saturating_sub(hit.row.message.date()) < MAX_MENTION_AGE
        {
            publisher.emit_mention(hit);
        }
    }
    Ok(())
}

/// Says which of the lists of tasks and of conversations must be read again.
pub fn publish_lists(changes: &Changes, publisher: &mut Publisher) {
    // Both lists show people by name, and hide those who are blocked.
    let have_people_changed = changes.names || changes.marks;
    if have_people_changed || changes.all_tasks || changes.tasks.len() > MAX_TASKS_NAMED {
        publisher.emit(Event::TasksChanged { rooms: None });
    } else if !changes.tasks.is_empty() {
        let rooms = changes.tasks.iter().copied().collect();
        publisher.emit(Event::TasksChanged { rooms: Some(rooms) });
    }
    if have_people_changed || changes.conversations {
        publisher.emit(Event::ConversationsChanged);
    }
}

pub fn publish_rooms(changes: &Changes, store: &Store, publisher: &mut Publisher) -> Result<()> {
    for &room in &changes.marked_read {
        publisher.emit(Event::RoomRead { room });
    }
    for &room in &changes.rooms {
        let unread = store.unread(room)?;
        let appended = match changes.only_new_text() {
            Some(id) => appended_row(store, room, id)?,
            None => None,
        };
        match appended {
            Some(row) => publisher.emit_appended(room, row, unread),
            None => publisher.emit(Event::RoomChanged { room, unread }),
        }
    }
    Ok(())
}

/// The row of the new text `id`, if a screen can simply add it below the others.
fn appended_row(store: &Store, room: RoomId, id: EntryId) -> Result<Option<Row>> {
    // One that arrives late sorts higher up, and a fork changes how its twin is shown.
    let last = service::last_row(store, room)?;
    Ok(last.filter(|row| row.message.id == id && !row.message.is_fork))
}
