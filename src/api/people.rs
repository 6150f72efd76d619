//! People, as this profile knows them.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::page::local_time;
use super::{AuthorId, Mark, RoomId};

/// One line of `peers --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Peer {
    /// What they call themselves.
    pub name: String,
    /// The name, with the start of the key if it could mislead.
    pub label: String,
    /// Who they are.
    pub key: AuthorId,
    /// Whether a node of theirs can be heard, however far away.
    #[serde(rename = "online")]
    pub is_online: bool,
    /// Whether it is at the other end of a link, with no relay or bus between.
    #[serde(rename = "direct")]
    pub is_direct: bool,
    /// Whether another key has or had this name, or one that looks like it.
    #[serde(rename = "contested")]
    pub is_contested: bool,
    /// Each with the date at which it runs out, if it does.
    pub marks: BTreeMap<Mark, Option<i64>>,
}

impl Peer {
    fn presence(&self) -> &'static str {
        if self.is_online { "online" } else { "offline" }
    }

    /// The marks and the warning that go with the name.
    fn remarks(&self, zone: &TimeZone) -> impl Iterator<Item = String> {
        let marks = self.marks.iter().map(|(mark, until)| {
            match until.and_then(|until| local_time(until, zone)) {
                Some(until) => format!("{} until {}", mark.word(), until.strftime("%F %T")),
                None => mark.word().to_owned(),
            }
        });
        marks.chain(self.is_contested.then(|| "another key has had this name".to_owned()))
    }

    pub(crate) fn summary(&self, zone: &TimeZone) -> String {
        let unverified =
            (!self.marks.contains_key(&Mark::Verified)).then(|| "not verified".to_owned());
        let state: Vec<String> = [self.presence().to_owned()]
            .into_iter()
            .chain(unverified)
            .chain(self.remarks(zone))
            .collect();
        format!("{}: {}", self.label, state.join(", "))
    }

    pub(crate) fn invited(&self) -> String {
        format!(
            "invited {}{}",
            self.label,
            if self.is_online { "" } else { ", who gets it when next online" }
        )
    }

    /// The summary, and the fingerprint under it.
    pub(crate) fn card(&self, zone: &TimeZone) -> [String; 3] {
        [self.summary(zone), "fingerprint:".to_owned(), self.key.fingerprint()]
    }

    /// For a list, in which they may have a `role`. One of only others also says how each is reached.
    pub(crate) fn line(&self, role: Option<&str>, is_other: bool, zone: &TimeZone) -> String {
        let way = (self.is_online && is_other).then_some(if self.is_direct {
            "direct"
        } else {
            "relayed"
        });
        let remarks: Vec<String> =
            role.into_iter().chain(way).map(str::to_owned).chain(self.remarks(zone)).collect();
        let remarks =
            if remarks.is_empty() { String::new() } else { format!("  ({})", remarks.join(", ")) };
        format!("{:.16}  {:7}  {}{remarks}", self.key, self.presence(), self.label)
    }
}

/// One line of `members --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Member {
    /// In JSON its fields stand beside the others.
    #[serde(flatten)]
    pub peer: Peer,
    /// Whether they can remove others, and move the task.
    #[serde(rename = "owner")]
    pub is_owner: bool,
    /// Whether they have only an invitation so far.
    #[serde(rename = "invited")]
    pub is_invited: bool,
}

impl Member {
    pub(crate) fn line(&self, zone: &TimeZone) -> String {
        self.peer.line(
            self.is_invited.then_some("invited").or(self.is_owner.then_some("owner")),
            false,
            zone,
        )
    }
}

/// The direct messages with one peer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conversation {
    /// Their room.
    pub room: RoomId,
    /// The other person.
    pub peer: Peer,
    /// Higher for a peer whose last text came later. `None` if they have written none lately.
    pub last_heard: Option<u64>,
}
