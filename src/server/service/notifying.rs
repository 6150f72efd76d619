//! Commands about what is unread, and about what this profile is notified of.

use std::collections::BTreeMap;

use anyhow::Result;

use super::room_reader::{RoomReader, room_title};
use crate::api::{
    NotificationChange, NotificationSettings, NotifyLevel, Place, Reply, RoomId, RoomLevel,
    SeenMessages, Standing, Unread,
};
use crate::server::clock;
use crate::store::{Scope, Store};

pub fn mark_read(store: &mut Store, place: &Place) -> Result<Reply> {
    let room = RoomReader::at(store, place)?.id();
    store.mark_read(room)?;
    Ok(Reply::Done)
}

pub fn mark_seen(store: &mut Store, seen: SeenMessages) -> Result<Reply> {
    let room = RoomReader::at(store, &seen.place)?.id();
    store.mark_seen(room, &seen.messages.into_iter().collect())?;
    Ok(Reply::Done)
}

pub fn change(store: &mut Store, change: &NotificationChange) -> Result<Reply> {
    if change.level.is_some() || change.needs_at.is_some() {
        let room = RoomReader::at(store, &change.place)?.id();
        store.write(clock::date(), |writer| {
            if let Some(level) = change.level {
                writer.set_notify_level(room, level)?;
            }
            change.needs_at.map_or(Ok(()), |is_needed| writer.set_needs_at_sign(is_needed))
        })?;
    }
    let mut rooms = Vec::new();
    for (room, level) in store.notify_levels()? {
        rooms.extend(room_title(store, room)?.map(|title| RoomLevel { room, title, level }));
    }
    Ok(Reply::Notifications(NotificationSettings { rooms, needs_at: store.needs_at_sign()? }))
}

/// What is unread in all rooms together, less those that are muted or have been left.
pub fn total_unread(store: &Store) -> Result<Unread> {
    let mut by_room: BTreeMap<RoomId, Unread> = store.all_unread()?.into_iter().collect();
    let levels = store.notify_levels()?;
    by_room.retain(|room, _| levels.get(room) != Some(&NotifyLevel::Nothing));
    let rooms: Vec<RoomId> = by_room.keys().copied().collect();
    for task in store.tasks(Scope::Only(&rooms))? {
        if task.standing == Standing::Left {
            by_room.remove(&task.id);
        }
    }
    let mut total = Unread::default();
    for unread in by_room.into_values() {
        total.include(unread);
    }
    Ok(total)
}
