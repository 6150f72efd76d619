//! Messages as they are shown.

use std::collections::{BTreeMap, HashSet};
use std::ops::Not;

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::dates::local_time;
use crate::entry::{AuthorId, Entry, EntryId, RoomId};
use crate::room::Imported;
use crate::sanitize;

const EXCERPT_CHARS: usize = 200;

/// An entry as this profile can read it: opened if it is sealed, and with later edits applied.
///
/// Its JSON is one line of `taskchat log --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Message {
    /// The entry's id, which is the same on every node.
    pub id: EntryId,
    #[serde(flatten)]
    pub(crate) entry: Entry,
    /// The name of its author.
    pub name: String,
    /// Whether it is dated before an entry that it refs, which shows that a clock was wrong.
    #[serde(rename = "conflict")]
    pub is_conflict: bool,
    /// Whether its author has signed another entry for the same position of their log.
    #[serde(rename = "fork")]
    pub is_fork: bool,
    /// Whether its text is that of a later edit.
    #[serde(rename = "edited")]
    pub is_edited: bool,
    /// Whether this profile wrote it in a task that it had been put out of meanwhile, so that nobody
    /// else is shown it. A page has such messages only if its query asks for them.
    #[serde(rename = "undelivered", default, skip_serializing_if = "Not::not")]
    pub is_undelivered: bool,
    /// Each reaction to it, with the labels of those who reacted so.
    pub reactions: BTreeMap<String, Vec<String>>,
}

impl Message {
    /// The key of the person who wrote it.
    pub fn author(&self) -> AuthorId {
        self.entry.head.author
    }

    /// The entry's `type`, such as `text`, `set` or `join`.
    pub fn kind(&self) -> &str {
        &self.entry.kind
    }

    /// The entry's `data`, whose shape depends on its type. For a text it is `{"text":…}`.
    pub fn data(&self) -> &Value {
        &self.entry.data
    }

    /// Its text, or `None` if it is not of the type `text`.
    pub fn text(&self) -> Option<&str> {
        if self.kind() == "text" { self.data()["text"].as_str() } else { None }
    }

    /// When it was written, in milliseconds since 1970 by its author's clock.
    pub fn date(&self) -> i64 {
        self.entry.meta.date
    }

    /// The entries that it refs under `name`. Under `cause` is the one that it replies to.
    pub fn refs(&self, name: &str) -> &[EntryId] {
        self.entry.refs.get(name)
    }

    /// Its date on the wall clock of `zone`, unless that is outside the calendar.
    pub(crate) fn local_time(&self, zone: &TimeZone) -> Option<DateTime> {
        local_time(self.date(), zone)
    }

    /// What is shown beside its text, such as that it was edited, and the reactions to it.
    pub(crate) fn remarks(&self, zone: &TimeZone) -> Vec<String> {
        let mut remarks = self.remarks_on_origin(zone);
        if self.is_edited {
            remarks.push("edited".to_owned());
        }
        remarks.extend(self.reaction_remarks());
        remarks
    }

    pub(crate) fn reaction_remarks(&self) -> impl Iterator<Item = String> {
        self.reactions.iter().map(|(emoji, labels)| format!("{emoji} {}", labels.join(", ")))
    }

    /// That it was not delivered, and who first wrote it if it was imported.
    pub(crate) fn remarks_on_origin(&self, zone: &TimeZone) -> Vec<String> {
        let mut remarks = Vec::new();
        if self.is_undelivered {
            remarks.push("not delivered".to_owned());
        }
        if let Ok(Imported { author, date }) = Imported::deserialize(&self.data()["imported"]) {
            remarks.push(match date.and_then(|date| local_time(date, zone)) {
                Some(time) => format!("first by {author:.200}, {}", time.strftime("%F %R")),
                None => format!("first by {author:.200}"),
            });
        }
        remarks
    }
}

/// A message together with all that it takes to show it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The message itself. In JSON its fields stand beside the others.
    #[serde(flatten)]
    pub message: Message,
    /// The room that it is in.
    pub room: RoomId,
    /// A number that rises in the order in which messages become readable on this profile. A
    /// subscriber can resume after it.
    pub position: u64,
    /// The author's name, with the start of their key if others have that name too.
    pub label: String,
    /// For any entry but a text, what its author did, as the rest of a sentence after their label.
    pub deed: Option<String>,
    /// Its explicit refs, with the message that it replies to first.
    pub citations: Vec<Citation>,
    /// The task that it tells of or was turned into, or the message that its task was made from.
    pub lead: Option<Lead>,
    /// Whether it is in the chain of refs that the query's
    /// [`highlight`](crate::api::PageQuery::highlight) begins.
    #[serde(rename = "highlighted")]
    pub is_highlighted: bool,
    /// Whether this profile wrote it.
    #[serde(rename = "own")]
    pub is_own: bool,
    /// Whether someone else wrote it, and it came after
    /// [`Page::read_up_to`](crate::api::Page::read_up_to).
    #[serde(rename = "new")]
    pub is_new: bool,
    /// Whether it is one of those that its room's [`Unread`](crate::api::Unread) counts.
    #[serde(rename = "unread", default, skip_serializing_if = "Not::not")]
    pub is_unread: bool,
    /// Whether it is a join that only follows from its author being in a task above.
    #[serde(rename = "inherited", default, skip_serializing_if = "Not::not")]
    pub is_inherited: bool,
    /// Whether someone else wrote it, and it names or assigns this profile, or has `@all`.
    #[serde(rename = "mention")]
    pub is_mention: bool,
    /// Whether this profile wrote it, and no other node is known to have it yet.
    #[serde(rename = "pending")]
    pub is_pending: bool,
}

impl Row {
    /// Its text, or for any other entry its [`deed`](Self::deed).
    pub fn words(&self) -> &str {
        self.deed.as_deref().or(self.message.text()).unwrap_or_default()
    }

    /// The author's label and the entry's position in their log of the room, as in `bob#7`.
    pub fn head(&self) -> String {
        format!("{}#{}", self.label, self.message.entry.head.position)
    }

    /// Clears `is_pending` where later `rows` prove that an entry was delivered: whoever refs an
    /// entry has it, and all that it refs in turn.
    pub(crate) fn settle_pending(rows: &mut [Self]) {
        let Some(first_pending) = rows.iter().position(|row| row.is_pending) else { return };
        let mut delivered = HashSet::new();
        for row in rows[first_pending..].iter_mut().rev() {
            if !row.is_own || delivered.contains(&row.message.id) {
                row.is_pending = false;
                delivered.extend(row.message.entry.refs.iter().map(|(_, id)| id));
            }
        }
    }
}

/// A ref, with enough of the entry at its other end to show it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Citation {
    /// The name of the ref, such as `cause`.
    pub name: String,
    /// The id of the other entry.
    pub id: EntryId,
    /// The head of the other entry, such as `bob#7`.
    pub head: String,
    /// The start of the other entry's words, on one line and without colour codes.
    pub excerpt: String,
}

impl Citation {
    /// A ref called `name` to the entry of `row`.
    pub(crate) fn of(name: String, row: &Row) -> Self {
        Self { name, id: row.message.id, head: row.head(), excerpt: Self::excerpt(row.words()) }
    }

    /// The start of `words`, on one line. Colour codes would use up its length, and be cut in two.
    pub(crate) fn excerpt(words: &str) -> String {
        let words = sanitize::without_colours(words);
        words.chars().take(EXCERPT_CHARS).map(|c| if c == '\n' { ' ' } else { c }).collect()
    }
}

/// A pointer from a message into another room, which a reader can follow.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Lead {
    /// The room that it leads to.
    pub room: RoomId,
    /// What that room is called.
    pub title: String,
    /// The message in that room, if it leads to a particular one.
    pub message: Option<EntryId>,
}

/// A message with the title of its room, as a search or a mention gives it.
///
/// Its JSON is one line of `taskchat search --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hit {
    /// The message. In JSON its fields stand beside the title.
    #[serde(flatten)]
    pub row: Row,
    /// What its room is called.
    pub title: String,
}
