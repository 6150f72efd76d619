//! The state of a running node: its links, and who is online.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::entry::AuthorId;

/// The state of a running node, as the terminal client's status line shows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Status {
    /// This profile's own label.
    pub name: String,
    /// This profile's public key.
    pub key: AuthorId,
    /// Whether the network is closed by a secret.
    #[serde(rename = "closed")]
    pub is_closed: bool,
    /// The node's links, the oldest first.
    pub links: Vec<LinkStatus>,
    /// The labels of the peers who are online.
    pub online: Vec<String>,
    /// The labels of those of them whose node is full: it has reached its quota, and keeps no more
    /// of the sealed rooms that it cannot read.
    #[serde(rename = "full_peers", default)]
    pub full: Vec<String>,
    /// Whether this node is full itself.
    #[serde(rename = "full", default)]
    pub is_full: bool,
}

/// What a link is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LinkState {
    /// It is a port that takes connections.
    Listening,
    /// It is trying to connect, and tries again after each failure.
    Connecting,
    /// No peer has been heard on it yet.
    Waiting,
    /// Its output leads back to its own input.
    Looped,
    /// A peer is heard on its input, but nothing reads its output.
    NoReader,
    /// A peer is heard, and does not hear this node directly, as in a ring.
    OneWay,
    /// A peer is heard, and hears this node.
    Connected,
    /// The node is fetching entries that it lacks from the peer.
    CatchingUp,
}

impl LinkState {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Listening => "listening",
            Self::Connecting => "connecting",
            Self::Waiting => "waiting",
            Self::Looped => "looped back",
            Self::NoReader => "no reader",
            Self::OneWay => "one-way",
            Self::Connected => "connected",
            Self::CatchingUp => "catching up",
        }
    }
}

/// One link of a running node.
///
/// Its JSON is one line of `taskchat links --json`. A change in `sent_bytes`, `round_trip` or
/// `backlog` alone makes no [`Event::Status`](crate::api::Event::Status).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkStatus {
    /// The link's number, which holds for as long as the node runs.
    pub id: u32,
    /// What to call it: its address, or the names of its pipes.
    pub label: String,
    /// What it is doing.
    pub state: LinkState,
    /// Whether both sides have held the same entries at some time. For a port, that counts on any
    /// of its connections.
    #[serde(rename = "synced")]
    pub has_synced: bool,
    /// The label of the peer who is heard on it.
    pub peer: Option<String>,
    /// Why it cannot work at present, in words fit to show.
    pub trouble: Option<String>,
    /// While it is catching up, how much has come, out of 100.
    pub percent: Option<u8>,
    /// How many of the lines that came on it were bad, and were dropped.
    pub bad_lines: u64,
    /// How many entries from it are waiting for entries that they ref.
    pub waiting_entries: usize,
    /// How many bytes this node has written on it.
    pub sent_bytes: u64,
    /// How many microseconds the last hello took to reach the peer and be answered.
    #[serde(rename = "round_trip_us")]
    pub round_trip: Option<u64>,
    /// How many entries are waiting to be written on it.
    pub backlog: u64,
    /// How many other nodes are on it, if it is a bus such as a NATS server.
    pub members: usize,
    /// Whether the node at its other end is [full](Status::full). For a port, that counts on any of
    /// its connections.
    #[serde(rename = "full", default)]
    pub is_full: bool,
    /// The capabilities that the peer's node has announced, as far as this version knows them.
    #[serde(default)]
    pub capabilities: Vec<String>,
}

impl LinkStatus {
    /// Its line in the list of links.
    pub(crate) fn line(&self) -> String {
        let mut line = format!("{:3}  {self}", self.id);
        if let Some(microseconds) = self.round_trip {
            line += &format!(", round trip {:.1} ms", microseconds as f64 / 1000.0);
        }
        if self.peer.is_some() || self.members > 0 {
            line += &format!(", backlog {}", self.backlog);
        }
        line
    }

    /// What the link is doing, without the counts that change from line to line.
    pub(crate) fn summary(&self) -> String {
        let Self { label, state, .. } = self;
        match self.trouble.as_ref().or(self.peer.as_ref()) {
            Some(detail) => format!("{label} {} ({detail})", state.word()),
            None => format!("{label} {}", state.word()),
        }
    }
}

impl fmt::Display for LinkStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary())?;
        if self.members > 0 {
            write!(f, " ({} more on it)", self.members)?;
        }
        if self.is_full {
            f.write_str(", full")?;
        }
        if let Some(percent) = self.percent {
            write!(f, " {percent}%")?;
        }
        match self.bad_lines {
            0 => {}
            1 => f.write_str(", 1 bad line")?,
            count => write!(f, ", {count} bad lines")?,
        }
        if self.waiting_entries > 0 {
            write!(f, ", {} waiting for refs", self.waiting_entries)?;
        }
        Ok(())
    }
}
