//! What a notification says.

use anyhow::Result;

use crate::api::{Citation, Hit, RoomId};
use crate::server::service;
use crate::store::{Alert, Store};

/// A summary names this many rooms, and counts the rest.
const MAX_ROOMS_NAMED: usize = 3;

pub struct Notification {
    pub title: String,
    pub body: String,
}

/// One for each text. What one person has done to one task at a time shares a notification.
pub fn one_by_one(store: &Store, alerts: &[Alert]) -> Result<Vec<Notification>> {
    let mut hits = Vec::new();
    for alert in alerts {
        // It may have been deleted meanwhile.
        hits.extend(service::hit(store, alert.room, alert.id)?);
    }
    let belong_together = |one: &Hit, next: &Hit| {
        one.row.deed.is_some()
            && next.row.deed.is_some()
            && one.row.room == next.row.room
            && one.row.message.author() == next.row.message.author()
    };
    let mut notifications = Vec::new();
    for together in hits.chunk_by(belong_together) {
        let Hit { row, title } = &together[0];
        let words: Vec<&str> = together.iter().map(|hit| hit.row.words()).collect();
        notifications.push(Notification {
            title: format!("{} in {title}", row.label),
            body: Citation::excerpt(&words.join("; ")),
        });
    }
    Ok(notifications)
}

/// One for all of `alerts`, which only says how many there are, and where.
pub fn summary(store: &Store, alerts: &[Alert]) -> Result<Notification> {
    let mut rooms: Vec<RoomId> = alerts.iter().map(|alert| alert.room).collect();
    rooms.sort();
    rooms.dedup();
    let mut titles = Vec::new();
    for room in rooms.iter().take(MAX_ROOMS_NAMED) {
        titles.extend(service::room_title(store, *room)?.map(|title| format!("{title:.60}")));
    }
    if rooms.len() > MAX_ROOMS_NAMED {
        titles.push(format!("and {} more", rooms.len() - MAX_ROOMS_NAMED));
    }
    Ok(Notification {
        title: format!("{} new for you", alerts.len()),
        body: format!("in {}", titles.join(", ")),
    })
}
