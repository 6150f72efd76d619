//! What calls for this profile's attention, from all rooms.

use jiff::ZonedDateTime;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::dates::now_text;
use super::message::{Citation, Hit};
use super::wording::short_date;
use crate::room::{Change, Content};
use crate::store::InboxReason;

/// Asks for the inbox, and can clear items from it first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct InboxQuery {
    /// The items to clear, each by the id of its entry or by eight or more digits of that.
    pub clear: Vec<String>,
    /// Whether to clear every item.
    pub clear_all: bool,
    /// The most items to give.
    pub limit: Option<usize>,
    /// The time of whoever asks, as in [`TaskQuery::now`](crate::api::TaskQuery::now).
    pub now: Option<String>,
}

impl InboxQuery {
    /// Asks for every item, by the clock and the zone of this process.
    pub fn everything() -> Self {
        Self { now: Some(now_text(&ZonedDateTime::now())), ..Self::default() }
    }
}

/// What has not been cleared yet.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Inbox {
    /// How many items there are.
    pub total: usize,
    /// The newest of them, the newest first.
    pub items: Vec<InboxItem>,
}

/// One thing in the inbox.
///
/// Its JSON is one line of `taskchat inbox --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InboxItem {
    /// The message. For a task that is due or unblocked, it is the entry that set the due date or
    /// made the task wait. In JSON its fields stand beside the others.
    #[serde(flatten)]
    pub hit: Hit,
    /// Why it is there.
    pub reason: InboxReason,
    /// From when it has been there, in milliseconds since 1970.
    pub since: i64,
}

impl InboxItem {
    /// What has happened, on one line.
    pub(crate) fn summary(&self, today: Date) -> String {
        let row = &self.hit.row;
        let words = Citation::excerpt(row.words());
        match self.reason {
            InboxReason::Mention | InboxReason::Reply | InboxReason::Direct => {
                format!("{}: {words}", row.label)
            }
            InboxReason::Assignment => format!("{} assigned it to you", row.label),
            InboxReason::Invitation => format!("{} {words}", row.label),
            InboxReason::Unblocked => match &row.lead {
                Some(lead) => format!("no longer waits for “{}”", lead.title),
                None => "no longer waits".to_owned(),
            },
            InboxReason::Due => {
                let content = Content::of(&row.message.entry);
                let Content::Set(Change::Due { value: Some(day), .. }) = content else {
                    return words;
                };
                let verb = if day < today { "was" } else { "is" };
                format!("{verb} due {}", short_date(day, today))
            }
        }
    }
}
