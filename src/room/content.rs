//! The types of entry that this version understands, and how each reads as a sentence.

use std::collections::BTreeSet;
use std::iter;

use serde::de::DeserializeOwned;
use serde::de::value::{MapAccessDeserializer, MapDeserializer};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Change, Control, Move, Names};
use crate::entry::{AuthorId, BoxKey, Entry, EntryId, RoomId, Seed};

/// The ref from a reaction, an edit or a deletion to its message.
pub const TARGET: &str = "target";

/// The message that a task was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    pub room: RoomId,
    pub id: EntryId,
}

/// Who first wrote a message that was imported from elsewhere, and when.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Imported {
    pub author: String,
    pub date: Option<i64>,
}

/// What sentences call people and tasks. A title is looked up by each reader, and never copied
/// into a room whose members may not know it.
pub struct Glossary<'a> {
    pub names: &'a Names,
    pub title: &'a dyn Fn(RoomId) -> Option<String>,
}

impl Glossary<'_> {
    pub(super) fn task(&self, room: RoomId) -> String {
        (self.title)(room)
            .map_or("a task that you are not in".to_owned(), |title| format!("“{title}”"))
    }
}

/// What a task was created with: the data of its m0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Founding {
    pub title: String,
    /// The parent's owners, then the creator.
    #[serde(default)]
    pub owners: Vec<AuthorId>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parents: Vec<RoomId>,
    /// The removals above it that came before it, and so need no repeating in it.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub knows: BTreeSet<EntryId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<Origin>,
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
    Task(Founding),
    Set(Change),
    Move(Move),
    /// In the lobby.
    Profile {
        name: String,
        box_key: Option<BoxKey>,
    },
    /// Joins tips that one entry's refs could not hold.
    Merge {},
    /// In a parent. One without a title only renews the seed.
    Subtask {
        room: RoomId,
        #[serde(skip_serializing_if = "Option::is_none")]
        title: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        seed: Option<Seed>,
    },
    /// In a direct message.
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

/// Reads the `type` of `entry` as the name of a variant, and its `data` as the fields.
pub(super) fn read<T: DeserializeOwned>(entry: &Entry) -> Option<T> {
    let pair = MapDeserializer::new(iter::once((entry.kind.as_str(), &entry.data)));
    T::deserialize(MapAccessDeserializer::new(pair)).ok().filter(|_| entry.data.is_object())
}

impl Content {
    pub fn of(entry: &Entry) -> Self {
        let is_in_place = |content: &Self| match content {
            Self::Task(_) => entry.is_m0(),
            Self::Profile { .. } => entry.head.room == Some(RoomId::Lobby),
            _ => true,
        };
        read(entry)
            .filter(is_in_place)
            .unwrap_or_else(|| Self::Unknown { kind: entry.kind.clone() })
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self::Text { text: text.into(), imported: None }
    }

    /// The `type` and `data` of an entry that says this.
    pub fn fields(&self) -> (String, Value) {
        let tagged = match self {
            Self::Control(control) => json!(control),
            Self::Unknown { kind } => json!({ kind: {} }),
            _ => json!(self),
        };
        let pair = tagged.as_object().and_then(|tagged| tagged.iter().next());
        pair.map(|(kind, data)| (kind.clone(), data.clone())).unwrap_or_default()
    }

    /// Whether it is news to people, and not only to nodes.
    pub fn is_news(&self) -> bool {
        match self {
            Self::Merge {} | Self::Subtask { title: None, .. } | Self::Control(Control::Key(_)) => {
                false
            }
            Self::Control(Control::Invite(invite)) => !invite.is_for_parent,
            Self::Control(Control::Remove(removal)) => removal.member != AuthorId::NOBODY,
            _ => true,
        }
    }

    /// Whether it has a place of its own in the view.
    pub fn is_shown(&self) -> bool {
        self.is_news() && !matches!(self, Self::React { .. } | Self::Edit { .. } | Self::Delete {})
    }

    /// Whether it assigns the author `key`, or has their `name` in it as a word.
    pub fn concerns(&self, key: AuthorId, name: &str) -> bool {
        match self {
            Self::Set(change) => *change == Change::Assignee { key, value: true },
            Self::Text { text, .. } if !name.is_empty() => {
                let (text, name) = (text.to_lowercase(), name.to_lowercase());
                text.match_indices(&name).any(|(start, _)| {
                    !text[..start].ends_with(char::is_alphanumeric)
                        && !text[start + name.len()..].starts_with(char::is_alphanumeric)
                })
            }
            _ => false,
        }
    }

    /// A text itself, or else the rest of a sentence that begins with the author's name.
    pub fn words(&self, position: u64, glossary: &Glossary<'_>) -> String {
        match self {
            Self::Text { text, .. } => text.clone(),
            Self::React { emoji, on: true } => format!("reacted with {emoji}"),
            Self::React { emoji, .. } => format!("took back the reaction {emoji}"),
            Self::Edit { text } => format!("edited a message: {text}"),
            Self::Delete {} => "deleted a message".to_owned(),
            Self::Set(change) => change.words(glossary),
            Self::Move(Move { parents, .. }) if parents.is_empty() => {
                "moved the task to the top".to_owned()
            }
            Self::Move(Move { parents, .. }) => {
                let parents: Vec<String> =
                    parents.iter().map(|parent| glossary.task(*parent)).collect();
                format!("moved the task under {}", parents.join(" and "))
            }
            Self::Task(Founding { title, .. }) => format!("created the task “{title}”"),
            Self::Profile { .. } if position == 0 => "joined".to_owned(),
            Self::Profile { name, .. } => format!("took the name “{name}”"),
            Self::Merge {} => "merged parallel entries".to_owned(),
            Self::Subtask { title: Some(title), .. } => format!("added the subtask “{title}”"),
            Self::Subtask { .. } => "renewed the way into a subtask".to_owned(),
            Self::Invitation { title, .. } => format!("sent an invitation to “{title}”"),
            Self::Rsvp { title, accepts: true } => format!("accepted the invitation to “{title}”"),
            Self::Rsvp { title, .. } => format!("declined the invitation to “{title}”"),
            Self::Control(control) => control.words(glossary.names),
            Self::Unknown { kind } => {
                format!("wrote a “{kind}” entry, which this version cannot show")
            }
        }
    }
}
