//! People, as this profile knows them.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::dates::local_time;
use crate::entry::{AuthorId, RoomId};
use crate::store::Mark;

/// A person, who may also be this profile itself.
///
/// Its JSON is one line of `taskchat peers --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Peer {
    /// What they call themselves. Anyone can take any name.
    pub name: String,
    /// The name to show: followed by the start of the key, if the name alone could mislead.
    pub label: String,
    /// Their public key, which is what identifies them.
    pub key: AuthorId,
    /// Whether a node of theirs is running and can be heard, directly or through other nodes.
    #[serde(rename = "online")]
    pub is_online: bool,
    /// Whether their node is at the other end of a link, with no relay or bus between.
    #[serde(rename = "direct")]
    pub is_direct: bool,
    /// Whether another key has or had this name, or one that looks like it.
    #[serde(rename = "contested")]
    pub is_contested: bool,
    /// The marks that this profile has set on them. One that runs out has the date at which it
    /// does, in milliseconds since 1970.
    pub marks: BTreeMap<Mark, Option<i64>>,
    /// Whether their node is online and is [full](crate::api::Status::full).
    #[serde(rename = "full", default)]
    pub is_full: bool,
    /// The capabilities that they have announced, as far as this version knows them. Someone who
    /// still runs the first release has none.
    #[serde(default)]
    pub capabilities: Vec<String>,
}

impl Peer {
    /// Their label, and all that is worth saying about them, on one line.
    pub(crate) fn summary(&self, zone: &TimeZone) -> String {
        let mut parts = vec![self.presence().to_owned()];
        if !self.marks.contains_key(&Mark::Verified) {
            parts.push("not verified".to_owned());
        }
        parts.extend(self.remarks(zone));
        format!("{}: {}", self.label, parts.join(", "))
    }

    /// The summary, and the fingerprint under it.
    pub(crate) fn details(&self, zone: &TimeZone) -> [String; 3] {
        [self.summary(zone), "fingerprint:".to_owned(), self.key.fingerprint()]
    }

    /// What the user is told after inviting `peers`.
    pub(crate) fn invited_notice(peers: &[Self]) -> String {
        let mut parts = Vec::new();
        for peer in peers {
            let delay = if peer.is_online { "" } else { ", who gets it when next online" };
            parts.push(format!("invited {}{delay}", peer.label));
        }
        parts.join("; ")
    }

    /// Their line in the list of peers.
    pub(crate) fn line(&self, zone: &TimeZone) -> String {
        self.line_with(self.route(), zone)
    }

    /// How their node is linked to this one, if it is online.
    pub(crate) fn route(&self) -> Option<&'static str> {
        self.is_online.then_some(if self.is_direct { "direct" } else { "relayed" })
    }

    fn line_with(&self, first_remark: Option<&str>, zone: &TimeZone) -> String {
        let mut remarks = self.remarks(zone);
        if let Some(remark) = first_remark {
            remarks.insert(0, remark.to_owned());
        }
        let line = format!("{:.16}  {:7}  {}", self.key, self.presence(), self.label);
        if remarks.is_empty() { line } else { format!("{line}  ({})", remarks.join(", ")) }
    }

    pub(crate) fn presence(&self) -> &'static str {
        if self.is_online { "online" } else { "offline" }
    }

    /// Their marks, and any warnings.
    pub(crate) fn remarks(&self, zone: &TimeZone) -> Vec<String> {
        let mut remarks = Vec::new();
        for (mark, until) in &self.marks {
            remarks.push(match until.and_then(|until| local_time(until, zone)) {
                Some(until) => format!("{} until {}", mark.word(), until.strftime("%F %T")),
                None => mark.word().to_owned(),
            });
        }
        if self.is_full {
            remarks.push("full".to_owned());
        }
        if self.is_contested {
            remarks.push("another key has had this name".to_owned());
        }
        remarks
    }
}

/// A person in a room, with their role in it.
///
/// Its JSON is one line of `taskchat members --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Member {
    /// The person. In JSON their fields stand beside the others.
    #[serde(flatten)]
    pub peer: Peer,
    /// Whether they own the task, and so can remove others and move it.
    #[serde(rename = "owner")]
    pub is_owner: bool,
    /// Whether they have been invited, and have not joined yet.
    #[serde(rename = "invited")]
    pub is_invited: bool,
}

impl Member {
    /// Their line in the list of members.
    pub(crate) fn line(&self, zone: &TimeZone) -> String {
        self.peer.line_with(self.role(), zone)
    }

    pub(crate) fn role(&self) -> Option<&'static str> {
        if self.is_invited {
            Some("invited")
        } else if self.is_owner {
            Some("owner")
        } else {
            None
        }
    }
}

/// The room of direct messages between this profile and one peer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conversation {
    /// The id of the room.
    pub room: RoomId,
    /// The other person.
    pub peer: Peer,
    /// A number for sorting, which is higher for a peer whose last text came later. It is `None` if
    /// they have written none lately.
    pub last_heard: Option<u64>,
}
