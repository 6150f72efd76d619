//! From what has changed in the store to the events that say so. Nothing here writes.

use anyhow::Result;

use super::clock;
use super::publisher::Publisher;
use super::service;
use crate::api::{EntryId, Event, RoomId, Row, Standing, Task};
use crate::store::{Changes, Scope, Store};

/// When more tasks than this have changed, asking for all is cheaper than naming them.
const MAX_TASKS_NAMED: usize = 500;
/// A mention that is dated longer ago than this many milliseconds is old, however it has come.
pub const MAX_MENTION_AGE: i64 = 180_000;
/// A notice has room for the setbacks in this many tasks.
const MAX_SETBACKS_NAMED: usize = 3;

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

/// Says which of the lists, such as that of the tasks, must be read again.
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
    if changes.notifying {
        publisher.emit(Event::NotificationsChanged);
    }
    if changes.inbox {
        publisher.emit(Event::InboxChanged);
    }
    if changes.saved_views {
        publisher.emit(Event::ViewsChanged);
    }
}

pub fn publish_rooms(changes: &Changes, store: &Store, publisher: &mut Publisher) -> Result<()> {
    if let Some(text) = setback_notice(changes, store)? {
        publisher.announce(text);
    }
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

/// Tells how the tasks with a setback stand now, since this profile may be back in already.
fn setback_notice(changes: &Changes, store: &Store) -> Result<Option<String>> {
    if changes.setbacks.is_empty() {
        return Ok(None);
    }
    let rooms: Vec<RoomId> = changes.setbacks.iter().copied().collect();
    let tasks = service::list_tasks(store, Scope::Only(&rooms))?;
    let told = Task::with_setbacks(&tasks);
    let mut parts = Vec::new();
    for task in told.iter().take(MAX_SETBACKS_NAMED) {
        parts.extend(task.titled_setback());
        // The screen does not list a task that has been left.
        if task.standing == Standing::Left {
            parts.push(format!("see {}", task.undelivered_command()));
        }
    }
    if told.len() > MAX_SETBACKS_NAMED {
        parts.push(format!("and likewise in {} more", told.len() - MAX_SETBACKS_NAMED));
    }
    Ok(if parts.is_empty() { None } else { Some(parts.join("; ")) })
}
