//! What a node answers to a command.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::activity::Activity;
use super::agenda::AgendaSection;
use super::consequence::Consequence;
use super::inbox::Inbox;
use super::inspection::Inspection;
use super::message::{Hit, Row};
use super::missing::MissingEntries;
use super::notifications::NotificationSettings;
use super::page::Page;
use super::people::{Conversation, Member, Peer};
use super::query::{BoardColumn, TaskMatches};
use super::search::SearchResults;
use super::stats::Stats;
use super::status::Status;
use super::task::Task;
use super::task_import::ImportReport;
use super::task_writing::EditReport;
use crate::entry::{EntryId, RoomId};
use crate::failure::Failure;
use crate::room::Standing;
use crate::store::{SavedView, Unread};

pub(crate) type Outcome = Result<Reply, Failure>;

/// What a [`Command`](crate::api::Command) gives when it succeeds. Each command names its variant.
///
/// In JSON it is an object with one field, as in `{"link":3}`, except that `Done` is `"done"`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reply {
    /// The ids of the new entries. They are on the disk, and may not have reached another node yet.
    Written(Vec<EntryId>),
    /// Some consecutive messages of one room.
    Page(Page),
    /// The next few of the messages that have become readable, from all rooms.
    Feed {
        /// The messages, in the order in which they became readable. The list can be empty although
        /// there are more.
        rows: Vec<Row>,
        /// The position to give as `after` in the next command.
        position: u64,
        /// Whether there is anything after that position yet.
        has_more: bool,
    },
    /// One entry in full.
    Inspection(Box<Inspection>),
    /// What a search has found.
    Hits {
        /// The messages that match, the newest first.
        hits: Vec<Hit>,
        /// How many entries are not in the search index yet, and so were not searched. Each search
        /// indexes some, so repeat it until this is 0 to miss nothing.
        unindexed: u64,
    },
    /// The tasks and the messages that a search has found.
    Found(SearchResults),
    /// The id of the room that was asked for.
    Room(RoomId),
    /// What is in the inbox, after the command.
    Inbox(Inbox),
    /// What has happened since some time.
    Activity(Activity),
    /// Each room that has unread messages, with their count.
    Unread(Vec<(RoomId, Unread)>),
    /// What the profile is notified of, after the command.
    Notifications(NotificationSettings),
    /// The tasks that were asked for, the oldest first.
    Tasks(Vec<Task>),
    /// The tasks that match a query.
    Matches(TaskMatches),
    /// A column for each status, from `todo` to `dropped`.
    Board(Vec<BoardColumn>),
    /// The saved views after the command, in the order of their names.
    Views(Vec<SavedView>),
    /// The parts of an agenda that are not empty, in their order.
    Agenda(Vec<AgendaSection>),
    /// Figures for some days.
    Stats(Stats),
    /// Tasks have been made or changed. As with `Written`, the entries are on the disk.
    Edited(EditReport),
    /// The tasks that were made from a file, and what was left out of them.
    Imported(ImportReport),
    /// Nothing was done, because the user should agree to this first. If they do, give the command
    /// again with `confirm` set.
    Question(String),
    /// A whole document, such as an exported checklist.
    Text(String),
    /// The people in a room, with its owners first.
    Members(Vec<Member>),
    /// A command's own reply, and whom it has affected.
    Consequences(ConsequenceReport),
    /// A line to pass to another person: an invitation code, a network secret, or a WebRTC offer or
    /// answer.
    Code(String),
    /// This profile has joined a task, or will as soon as the task arrives.
    Joined {
        /// The id of the task.
        room: RoomId,
        /// [`Standing::Joining`] if the task has not arrived yet.
        standing: Standing,
    },
    /// One person, as this profile knows them after the command.
    Peer(Peer),
    /// Everyone who is known but this profile, in the order of their labels, or else those who have
    /// just been invited.
    Peers(Vec<Peer>),
    /// This profile's rooms of direct messages, the oldest first.
    Conversations(Vec<Conversation>),
    /// The state of the node's links, and who is online.
    Status(Status),
    /// The number of the new link, by which it can be ended.
    Link(u32),
    /// The addresses to which the node connects, each as `HOST:PORT`.
    Addresses(Vec<String>),
    /// The files of a snapshot are written.
    Snapshot(Snapshot),
    /// What the nodes that have answered lack, for each of them and each room.
    Missing(Vec<MissingEntries>),
    /// What became of each entry that was to be imported, in their order.
    Fates(Vec<Fate>),
    /// The command is carried out, and has nothing to tell.
    Done,
}

/// What has come of a [`Command::WithConsequences`](crate::api::Command::WithConsequences).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConsequenceReport {
    /// The reply of the command that was carried out.
    pub reply: Box<Reply>,
    /// What it has done in the task and in those below it, as far as this profile knows them. That
    /// the person who was removed or has left is out goes without saying.
    pub consequences: Vec<Consequence>,
}

/// Where a snapshot was written, and how complete it is.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Snapshot {
    /// The folder that has `snapshot.json` and `history.json`.
    pub folder: PathBuf,
    /// The labels of the peers who said how far their logs go.
    pub answered: Vec<String>,
    /// The labels of the peers who were online, and did not say so within five seconds.
    pub silent: Vec<String>,
    /// Whether the snapshot has every entry that those who answered have.
    #[serde(rename = "complete")]
    pub is_complete: bool,
}

impl Snapshot {
    pub(crate) fn summary(&self) -> String {
        let mut parts =
            vec![format!("wrote snapshot.json and history.json in {}", self.folder.display())];
        if self.answered.is_empty() {
            parts.push("no other node answered".to_owned());
        } else {
            parts.push(format!("answered: {}", self.answered.join(", ")));
        }
        if !self.silent.is_empty() {
            parts.push(format!("did not answer: {}", self.silent.join(", ")));
        }
        if !self.is_complete {
            parts.push("some of what they have did not arrive".to_owned());
        }
        parts.join("; ")
    }
}

/// What became of one entry of a [`Command::Import`](crate::api::Command::Import).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fate {
    /// The entry with this id was new, and is kept now.
    New(EntryId),
    /// The entry with this id was there already.
    Known(EntryId),
    /// The entry is not kept, since one that it refs is missing. Import it again after that one.
    Waiting {
        /// The entry's own id.
        id: EntryId,
        /// The id of the missing entry.
        lacks: EntryId,
    },
    /// The entry is not kept, for the reason that this gives in words.
    Refused(String),
}
