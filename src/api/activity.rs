//! What has happened since some time, in all rooms.

use jiff::ZonedDateTime;
use jiff::civil::Time;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::dates::{local_time, now_text};
use super::message::Hit;
use super::task::Task;

/// Asks for the messages and the changes to tasks since some time.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ActivityQuery {
    /// A day or a span, such as `yesterday`, `mon` or `12h`. By default it is the last day before
    /// today on which this profile wrote anything, or the day of what has arrived late since then,
    /// and at most a week ago.
    pub since: Option<String>,
    /// Gives only what this peer has done. The name `me` stands for this profile.
    pub by: Option<String>,
    /// Gives only what has happened in this room and in the tasks below it.
    pub under: Option<String>,
    /// The most entries to look at, which are the newest. It is 1000 by default.
    pub limit: Option<usize>,
    /// Whether the reply is `Text`, with a summary in Markdown for a stand-up. That has no direct
    /// message, and quotes no message.
    pub markdown: bool,
    /// The time of whoever asks, as in [`TaskQuery::now`](crate::api::TaskQuery::now).
    pub now: Option<String>,
}

impl ActivityQuery {
    /// Asks for all since the default time, by the clock and the zone of this process.
    pub fn recent() -> Self {
        Self { now: Some(now_text(&ZonedDateTime::now())), ..Self::default() }
    }
}

/// What has happened since some time.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Activity {
    /// That time, in milliseconds since 1970.
    pub since: i64,
    /// The entries, the oldest first. What nodes write by themselves is left out.
    pub hits: Vec<Hit>,
    /// Whether the limit has left out earlier ones.
    pub has_older: bool,
    /// The tasks and channels that the entries are in, as they stand now.
    pub tasks: Vec<Task>,
}

impl Activity {
    /// As in `Monday 2 March`, with the time unless that is midnight.
    pub(crate) fn since_in_words(&self, zone: &TimeZone) -> String {
        match local_time(self.since, zone) {
            Some(time) if time.time() == Time::midnight() => time.strftime("%A %-d %B").to_string(),
            Some(time) => time.strftime("%A %-d %B, %R").to_string(),
            None => "the beginning".to_owned(),
        }
    }
}
