//! What a node can be asked, and what it tells.
//!
//! The terminal client, the subcommands and bots all use these same types. A program gives a
//! [`Command`] to [`Client::execute`](crate::Client::execute), and gets a [`Reply`] or a
//! [`Failure`]. It learns of what others do from the [`Event`]s of
//! [`Client::subscribe`](crate::Client::subscribe). Each type also has a JSON form, which
//! `taskchat api` reads and prints.
//!
//! # Terms
//!
//! - A *profile* is one person's key and data, in one folder. Its *node* is the process that has
//!   the links to other nodes. Most commands also work while no node runs.
//! - A *room* is the lobby, a task, a channel, or the direct messages between two people. A
//!   *channel* is a room for talk. It is given as a [`Task`] whose status means nothing.
//! - An *entry* is one signed item in a room: a text, a change to a task, a join and so on. A
//!   [`Message`] is an entry as this profile can read it.
//! - A *ref* is a named pointer from an entry to an earlier one of the same room. A person chooses
//!   the *explicit* ones, such as the `cause` of a reply. The node adds the others by itself.
//! - A *label* of a person is their name, followed by the start of their key if the name alone
//!   could mislead, as in `bob~1a2b3c4d`.
//! - A *head* says where an entry stands. `bob#7` is position 7 of what bob has written in the
//!   room.
//!
//! # Later versions
//!
//! A later version may add variants to the enums that are marked `non_exhaustive`, and fields to
//! the structs that are, and to any JSON object.

mod activity;
mod agenda;
mod command;
mod consequence;
mod dates;
mod digest;
mod edit;
mod event;
mod inbox;
mod inspection;
mod inviting;
mod link;
mod message;
mod missing;
mod named_ref;
mod node_role;
mod notifications;
mod page;
mod people;
mod place;
mod query;
mod reply;
mod request;
mod search;
mod stats;
mod stats_page;
mod status;
mod task;
mod task_file;
mod task_filter;
mod task_import;
mod task_tree;
mod task_writing;
pub(crate) mod terms;
mod wording;
mod written_date;

pub use activity::{Activity, ActivityQuery};
pub use agenda::{AgendaItem, AgendaPart, AgendaQuery, AgendaSection, UrgencyFactor};
pub use command::{Command, ConsequenceQuery};
pub use consequence::{Consequence, ConsequenceKind};
pub use edit::Edit;
pub use event::Event;
pub use inbox::{Inbox, InboxItem, InboxQuery};
pub use inspection::Inspection;
pub use inviting::{Invitees, NewcomerCode, TeamOptions};
pub use link::{Link, Reconnection};
pub use message::{Citation, Hit, Lead, Message, Row};
pub use missing::MissingEntries;
pub use named_ref::NamedRef;
pub use notifications::{NotificationChange, NotificationSettings, RoomLevel};
pub use page::{Cursor, LogSummary, Page, PageQuery, Privacy, SeenMessages};
pub use people::{Conversation, Member, Peer};
pub use place::Place;
pub use query::{BoardColumn, TaskMatches, TaskQuery, ViewChange};
pub use reply::{ConsequenceReport, Fate, Reply, Snapshot};
pub use search::{RoomLookup, SearchRequest, SearchResults, TaskHit};
pub use stats::{Badge, DayStats, PersonStats, Stats, StatsQuery, TimeToDone};
pub use status::{LinkState, LinkStatus, Status};
pub use task::{Blocker, Input, Output, Task};
pub use task_file::TaskFile;
pub use task_import::{ImportNote, ImportReport, TaskImport};
pub use task_writing::{EditReport, TaskEdits, TaskPlan};

pub use crate::entry::{AuthorId, EntryId, RoomId};
pub use crate::failure::{Failure, FailureKind};
pub use crate::room::{Priority, Standing, TaskStatus};
pub use crate::store::{InboxReason, Mark, NotifyLevel, SavedView, Unread};

// What the front ends and the server share, and is no part of the public API.
pub(crate) use dates::{
    days_between, local_time, now_text, parse_due, parse_duration, parse_now, parse_past,
    parse_repeat, start_of, today,
};
pub(crate) use digest::{RoomDigest, digest};
pub(crate) use event::{NodePlace, Update};
pub(crate) use node_role::NodeRole;
pub(crate) use reply::Outcome;
pub(crate) use request::Request;
pub(crate) use task_filter::TaskFilter;
pub(crate) use task_tree::{TaskTree, TreeRow};
pub(crate) use wording::{counted, short_date};

// What the terminal client needs of `entry`, since it knows the node only through this module.
pub(crate) use crate::entry::{CAUSE, Code, Secret};
