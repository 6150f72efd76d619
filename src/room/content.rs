//! The types of entry that this version understands.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::control::Control;
use super::fallback;
use super::lineage::TaskMove;
use super::payload::{self, Payload};
use super::task::{Change, TaskCreation};
use crate::entry::{AuthorId, BoxKey, Capabilities, Entry, RoomId, Seed, lenient_flag};

/// The ref from a reaction, an edit or a deletion to its message.
pub const TARGET: &str = "target";

/// Who first wrote a message that was imported from elsewhere, and when.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Imported {
    pub author: String,
    pub date: Option<i64>,
}

/// What an entry's `type` and `data` say. The variants' names and fields are those on the wire.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Content {
    Text {
        text: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        imported: Option<Imported>,
    },
    React {
        emoji: String,
        on: bool,
    },
    Edit {
        text: String,
    },
    Delete {},
    /// An m0: the first entry of a task, whose id is that of the room.
    Task(TaskCreation),
    Set(Change),
    Move(TaskMove),
    /// Gives its author's name, encryption key and capabilities. It counts only in the lobby.
    Profile {
        name: String,
        box_key: Option<BoxKey>,
        #[serde(default)]
        capabilities: Capabilities,
        /// It is written only for the sake of new capabilities, and is not shown.
        #[serde(rename = "renewal", default, deserialize_with = "lenient_flag")]
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        is_renewal: bool,
    },
    /// Joins tips that one entry's refs could not hold.
    Merge {},
    /// Tells a parent of a task under it. One without a title only brings a new seed.
    Subtask {
        room: RoomId,
        #[serde(skip_serializing_if = "Option::is_none")]
        title: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        seed: Option<Seed>,
    },
    /// Invites the other person of a direct room to a task.
    Invitation {
        room: RoomId,
        title: String,
        seed: Seed,
    },
    /// The answer to the invitation that is its cause.
    Rsvp {
        title: String,
        accepts: bool,
    },
    /// Counts only unsealed and in a private task, which [`Content::of`] cannot know.
    #[serde(skip)]
    Control(Control),
    /// A type from a later version, or a known one in the wrong shape or place.
    #[serde(skip)]
    Unknown {
        kind: String,
    },
}

impl Content {
    /// What `entry` says. If it was sealed, it must have been opened.
    pub fn of(entry: &Entry) -> Self {
        if let Some(change) = fallback::unwrap(entry) {
            return Self::Set(change);
        }
        match payload::parse::<Self>(entry) {
            Some(content) if !content.is_misplaced_in(entry) => content,
            Some(_) | None => Self::Unknown { kind: entry.kind.clone() },
        }
    }

    fn is_misplaced_in(&self, entry: &Entry) -> bool {
        let is_in_lobby = entry.head.room == Some(RoomId::Lobby);
        (matches!(self, Self::Task(_)) && !entry.is_m0())
            || (matches!(self, Self::Profile { .. }) && !is_in_lobby)
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self::Text { text: text.into(), imported: None }
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Text { .. })
    }

    /// The `type` and `data` of an entry that says this.
    pub fn to_payload(&self) -> Payload {
        if let Self::Set(change) = self
            && let Some(payload) = fallback::wrap(change)
        {
            return payload;
        }
        let variant = if let Self::Control(control) = self {
            json!(control)
        } else if let Self::Unknown { kind } = self {
            json!({ kind: {} })
        } else {
            json!(self)
        };
        Payload::from_variant(&variant)
    }

    /// Whether it is of interest to people and scripts, and not only bookkeeping between nodes.
    pub fn belongs_in_feed(&self) -> bool {
        match self {
            Self::Merge {} | Self::Control(Control::Key(_)) => false,
            Self::Subtask { title, .. } => title.is_some(),
            Self::Profile { is_renewal, .. } => !is_renewal,
            Self::Control(Control::Invite(invite)) => !invite.is_for_parent,
            Self::Control(Control::Remove(removal)) => removal.member != AuthorId::NOBODY,
            Self::Control(Control::Join(_) | Control::Leave { .. })
            | Self::Text { .. }
            | Self::React { .. }
            | Self::Edit { .. }
            | Self::Delete {}
            | Self::Task(_)
            | Self::Set(_)
            | Self::Move(_)
            | Self::Invitation { .. }
            | Self::Rsvp { .. }
            | Self::Unknown { .. } => true,
        }
    }

    /// Whether it has a row of its own in the view. An amendment only changes its target's row.
    pub fn belongs_in_view(&self) -> bool {
        let is_amendment = matches!(self, Self::React { .. } | Self::Edit { .. } | Self::Delete {});
        self.belongs_in_feed() && !is_amendment
    }
}
