//! What a node can be asked and what it tells: the same for the terminal, the command line and bots.
//!
//! In a [`Command`], rooms, peers and messages are strings, as people name them, and the node
//! resolves them. Each type has a JSON form, which `taskchat api` speaks.

mod command;
mod dates;
mod event;
mod forest;
mod page;
mod people;
mod status;
mod task;

pub(crate) use command::Request;
pub use command::{Command, Edit, Link, NamedRef, Place};
pub(crate) use dates::{parse_due, parse_duration, today};
pub use event::{Event, Fate, Reply, Snapshot};
pub(crate) use event::{Outcome, Update};
pub(crate) use forest::{Branch, Filter, Forest};
pub use page::{
    Citation, Cursor, Hit, Inspection, Lead, LogSummary, Message, Page, PageQuery, Privacy, Row,
};
pub use people::{Conversation, Member, Peer};
pub use status::{LinkState, LinkStatus, Status};
pub use task::{Input, Output, Task, TaskFile};

pub use crate::entry::{AuthorId, EntryId, RoomId};
pub use crate::failure::{Failure, FailureKind};
pub use crate::room::{Standing, TaskStatus};
pub use crate::store::{Mark, Unread};
