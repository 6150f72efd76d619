//! Messages as they are shown, and how to ask for a stretch of them.

use std::collections::{BTreeMap, HashSet};

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{AuthorId, EntryId, Place, RoomId, Unread};
use crate::entry::Entry;
use crate::room::Imported;

const EXCERPT_CHARS: usize = 200;

/// An entry, opened if it is sealed: one line of `log --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Message {
    /// The same on every node.
    pub id: EntryId,
    #[serde(flatten)]
    pub(crate) entry: Entry,
    /// Its author's name.
    pub name: String,
    /// Whether it is dated before an entry that it refs.
    #[serde(rename = "conflict")]
    pub is_conflict: bool,
    /// Whether another entry has its place in its author's log.
    #[serde(rename = "fork")]
    pub is_fork: bool,
    /// Whether its text is that of a later edit.
    #[serde(rename = "edited")]
    pub is_edited: bool,
    /// The labels of those who reacted, by their reaction.
    pub reactions: BTreeMap<String, Vec<String>>,
}

impl Message {
    /// Who wrote it.
    pub fn author(&self) -> AuthorId {
        self.entry.head.author
    }

    /// Its `type`, such as `text`, `set` or `join`.
    pub fn kind(&self) -> &str {
        &self.entry.kind
    }

    /// What its type has to say.
    pub fn data(&self) -> &Value {
        &self.entry.data
    }

    /// `None` unless it is of the type `text`.
    pub fn text(&self) -> Option<&str> {
        self.data()["text"].as_str().filter(|_| self.kind() == "text")
    }

    /// Milliseconds since 1970, by its author's clock.
    pub fn date(&self) -> i64 {
        self.entry.meta.date
    }

    /// The entries that it refs under `name`, such as `cause`.
    pub fn refs(&self, name: &str) -> &[EntryId] {
        self.entry.refs.get(name)
    }

    /// Its date on the wall clock of `zone`, if a calendar has it.
    pub(crate) fn local_time(&self, zone: &TimeZone) -> Option<DateTime> {
        local_time(self.date(), zone)
    }

    /// Where it first came from, whether it was edited, and the reactions to it.
    pub(crate) fn remarks(&self, zone: &TimeZone) -> Vec<String> {
        let imported = Imported::deserialize(&self.data()["imported"]).ok().map(
            |Imported { author, date }| {
                let date = date
                    .and_then(|date| local_time(date, zone))
                    .map(|time| time.strftime(", %F %R").to_string());
                format!("first by {author:.200}{}", date.unwrap_or_default())
            },
        );
        let reactions =
            self.reactions.iter().map(|(emoji, labels)| format!("{emoji} {}", labels.join(", ")));
        imported
            .into_iter()
            .chain(self.is_edited.then(|| "edited".to_owned()))
            .chain(reactions)
            .collect()
    }
}

pub(super) fn local_time(date: i64, zone: &TimeZone) -> Option<DateTime> {
    Timestamp::from_millisecond(date).ok().map(|time| zone.to_datetime(time))
}

/// A message with what it takes to show it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// In JSON its fields stand beside the others.
    #[serde(flatten)]
    pub message: Message,
    /// The room that it is in.
    pub room: RoomId,
    /// Counts this profile's messages as they become readable. A subscriber resumes from one.
    pub position: u64,
    /// The author's name, with the start of their key if others have that name too.
    pub label: String,
    /// For all but a text: what the author did, as the rest of a sentence.
    pub deed: Option<String>,
    /// Its explicit refs, the cause first.
    pub citations: Vec<Citation>,
    /// The task that it tells of or was turned into, or the message that it was made from.
    pub lead: Option<Lead>,
    /// Whether it is in the chain that the query asked to have marked.
    #[serde(rename = "highlighted")]
    pub is_highlighted: bool,
    /// Whether this profile wrote it.
    #[serde(rename = "own")]
    pub is_own: bool,
    /// Whether another wrote it, and it came after [`Page::read_up_to`].
    #[serde(rename = "new")]
    pub is_new: bool,
    /// Whether another wrote it, and it names or assigns this profile.
    #[serde(rename = "mention")]
    pub is_mention: bool,
    /// Whether this profile wrote it, and no other node is known to have it yet.
    #[serde(rename = "pending")]
    pub is_pending: bool,
}

impl Row {
    /// Whoever refs an entry has it, and all that it refs in turn.
    pub(crate) fn settle_pending(rows: &mut [Self]) {
        let (mut known, first) =
            (HashSet::new(), rows.iter().take_while(|row| !row.is_pending).count());
        for row in rows[first..].iter_mut().rev() {
            if !row.is_own || known.contains(&row.message.id) {
                row.is_pending = false;
                known.extend(row.message.entry.refs.iter().map(|(_, id)| id));
            }
        }
    }

    /// The text, or else the deed.
    pub fn words(&self) -> &str {
        self.deed.as_deref().or(self.message.text()).unwrap_or_default()
    }

    /// The head as people see it: `bob#7`.
    pub fn head(&self) -> String {
        format!("{}#{}", self.label, self.message.entry.head.position)
    }
}

/// An explicit ref, and the start of what it points to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Citation {
    /// The ref's name.
    pub name: String,
    /// What it points to.
    pub id: EntryId,
    /// As `bob#7`.
    pub head: String,
    /// On one line.
    pub excerpt: String,
}

impl Citation {
    /// A ref called `name` to the entry of `row`.
    pub(crate) fn of(name: String, row: &Row) -> Self {
        Self { name, id: row.message.id, head: row.head(), excerpt: Self::excerpt(row.words()) }
    }

    /// The start of `words`, on one line.
    pub(crate) fn excerpt(words: &str) -> String {
        words.chars().take(EXCERPT_CHARS).map(|c| if c == '\n' { ' ' } else { c }).collect()
    }
}

/// A message that a search has found: one line of `search --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hit {
    /// In JSON its fields stand beside the title.
    #[serde(flatten)]
    pub row: Row,
    /// What its room is called.
    pub title: String,
}

/// All that there is to know about an entry.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Inspection {
    /// As it is shown.
    pub message: Message,
    /// As it is stored and sent.
    pub signed: Value,
    /// All that it refs, the automatic refs too.
    pub refs: Vec<Citation>,
    /// The messages that ref it explicitly, each with the name under which it does.
    pub replies: Vec<Citation>,
}

impl Inspection {
    pub(crate) fn lines(&self) -> Vec<String> {
        let cited = |title: &str, all: &[Citation]| {
            let lines = all.iter().map(|Citation { name, head, excerpt, .. }| {
                format!("  {name} {head}: {excerpt:.60}")
            });
            [format!("{title}:{}", if all.is_empty() { " none" } else { "" })]
                .into_iter()
                .chain(lines)
                .collect()
        };
        let mut json = serde_json::json!(self.message);
        json["sig"] = self.signed["sig"].clone();
        [
            cited("refs", &self.refs),
            cited("replies", &self.replies),
            format!("{json:#}").lines().map(str::to_owned).collect::<Vec<_>>(),
        ]
        .concat()
    }
}

/// A way from a message into another room.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Lead {
    /// Where it leads.
    pub room: RoomId,
    /// What that room is called.
    pub title: String,
    /// The message there, if it leads to one.
    pub message: Option<EntryId>,
}

/// Who can read a room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Privacy {
    /// Everyone in the network.
    Open,
    /// Two people.
    Direct,
    /// The members of a task.
    Private {
        /// How many they are.
        members: usize,
        /// Whether some messages are here and cannot be read yet.
        lacks_key: bool,
    },
}

/// A point in the view of a room.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cursor {
    /// Before the oldest.
    Start,
    /// Just after this entry.
    After(EntryId),
    /// After the newest.
    #[default]
    End,
}

/// Asks for the entries on both sides of a cursor, up to 1024 on each.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PageQuery {
    /// Which room.
    #[serde(flatten)]
    pub place: Place,
    /// Where in it.
    #[serde(default)]
    pub cursor: Cursor,
    /// How many before the cursor.
    #[serde(default)]
    pub before: usize,
    /// How many after it.
    #[serde(default)]
    pub after: usize,
    /// Only the entries of this peer.
    pub author: Option<String>,
    /// Only this message and all that it refs explicitly.
    pub chain: Option<String>,
    /// The entry whose chain is marked in the rows.
    pub highlight: Option<EntryId>,
    /// The [`Page::read_up_to`] of an earlier page, so that what was new then stays marked.
    pub read_up_to: Option<u64>,
    /// Whether to fill [`Page::logs`].
    #[serde(default)]
    pub wants_logs: bool,
}

impl PageQuery {
    pub(crate) const MAX_ROWS: usize = 1024;

    /// Asks for no rows, at the end of `place`.
    pub fn of(place: Place) -> Self {
        let (cursor, before, after, author, chain, highlight, read_up_to, wants_logs) =
            Default::default();
        Self { place, cursor, before, after, author, chain, highlight, read_up_to, wants_logs }
    }
}

/// A stretch of a room's view.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Page {
    /// The room that the query has named.
    pub room: RoomId,
    /// Who can read it.
    pub privacy: Privacy,
    /// Oldest first.
    pub rows: Vec<Row>,
    /// Whether the view goes on before them.
    pub has_older: bool,
    /// Whether it goes on after them.
    pub has_newer: bool,
    /// What is unread in the whole room.
    pub unread: Unread,
    /// Marks how far the room had been read.
    pub read_up_to: u64,
    /// First writer first.
    pub logs: Vec<LogSummary>,
}

/// One author's log of a room: one line of `clock --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LogSummary {
    /// Whose it is.
    pub author: AuthorId,
    /// What they are called.
    pub label: String,
    /// That of its last entry, from 0.
    pub position: u64,
}

impl LogSummary {
    pub(crate) fn line(&self) -> String {
        format!("{:.16}  {}#{}", self.author, self.label, self.position)
    }
}
