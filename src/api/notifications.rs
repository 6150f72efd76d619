//! What a profile is notified of.

use serde::{Deserialize, Serialize};

use super::place::Place;
use crate::entry::RoomId;
use crate::store::NotifyLevel;

/// What a [`Command::Notifications`](crate::api::Command::Notifications) changes. By default that
/// is nothing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NotificationChange {
    /// The room that `level` is for, which is the lobby by default.
    #[serde(flatten)]
    pub place: Place,
    /// What that room is to notify of.
    pub level: Option<NotifyLevel>,
    /// Whether this profile's name is to be a mention only behind an `@`.
    pub needs_at: Option<bool>,
}

impl Default for NotificationChange {
    fn default() -> Self {
        Self { place: RoomId::Lobby.into(), level: None, needs_at: None }
    }
}

impl NotificationChange {
    /// Sets what `place` notifies of.
    pub fn of_room(place: Place, level: NotifyLevel) -> Self {
        Self { place, level: Some(level), needs_at: None }
    }
}

/// All that a profile has set about its notifications.
///
/// Its JSON is what `taskchat notify --json` prints.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NotificationSettings {
    /// The rooms whose level is not [`NotifyLevel::Mentions`].
    pub rooms: Vec<RoomLevel>,
    /// Whether this profile's name is a mention only behind an `@`.
    pub needs_at: bool,
}

impl NotificationSettings {
    pub(crate) fn needs_at_sentence(&self) -> &'static str {
        if self.needs_at {
            "your name is a mention only behind an @"
        } else {
            "your name is a mention with or without an @"
        }
    }
}

/// What one room notifies of.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RoomLevel {
    /// The id of the room.
    pub room: RoomId,
    /// What it is called.
    pub title: String,
    /// What it notifies of.
    pub level: NotifyLevel,
}
