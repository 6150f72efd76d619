//! The state of a running node: its links, and who is online.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::AuthorId;

/// What the status line shows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Status {
    /// The label of this node's own author.
    pub name: String,
    /// Their key.
    pub key: AuthorId,
    /// Whether the network has a secret.
    #[serde(rename = "closed")]
    pub is_closed: bool,
    /// Oldest first.
    pub links: Vec<LinkStatus>,
    /// The labels of the peers who are online.
    pub online: Vec<String>,
}

/// What a link is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LinkState {
    /// A port that takes connections.
    Listening,
    /// A connection that is being tried, again and again.
    Connecting,
    /// Nobody has been heard yet.
    Waiting,
    /// The output leads back to the input.
    Looped,
    /// A peer is heard, but nothing reads the output.
    NoReader,
    /// A peer is heard, and does not hear this node directly, as in a ring.
    OneWay,
    /// A peer is heard, and hears this node.
    Connected,
    /// Missing entries are being fetched.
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
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkStatus {
    /// Its number, for as long as the node runs.
    pub id: u32,
    /// Its address, or the names of its pipes.
    pub label: String,
    /// What it is doing.
    pub state: LinkState,
    /// Whether both sides have held the same entries at some time; for a port, on any connection.
    #[serde(rename = "synced")]
    pub has_synced: bool,
    /// The label of the peer that is heard on it.
    pub peer: Option<String>,
    /// Why it cannot work at present.
    pub trouble: Option<String>,
    /// How much of what it is catching up on has come, out of 100.
    pub percent: Option<u8>,
    /// How many lines on it were dropped.
    pub bad_lines: u64,
    /// Entries from it whose refs have not arrived.
    pub waiting_entries: usize,
    /// How much this node has written on it. A change in that alone makes no event.
    pub sent_bytes: u64,
    /// The microseconds that a hello and its echo last took. The same goes for this and the next.
    #[serde(rename = "round_trip_us")]
    pub round_trip: Option<u64>,
    /// Entries that wait to be written on it.
    pub backlog: u64,
    /// How many other nodes are on it, if it is a bus.
    pub members: usize,
}

impl LinkStatus {
    pub(crate) fn line(&self) -> String {
        let round_trip =
            self.round_trip.map(|time| format!(", round trip {:.1} ms", time as f64 / 1000.0));
        let has_peers = self.peer.is_some() || self.members > 0;
        let backlog = has_peers.then(|| format!(", backlog {}", self.backlog));
        format!(
            "{:3}  {self}{}{}",
            self.id,
            round_trip.unwrap_or_default(),
            backlog.unwrap_or_default()
        )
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
        self.percent.iter().try_for_each(|percent| write!(f, " {percent}%"))?;
        match self.bad_lines {
            0 => {}
            1 => f.write_str(", 1 bad line")?,
            count => write!(f, ", {count} bad lines")?,
        }
        match self.waiting_entries {
            0 => Ok(()),
            count => write!(f, ", {count} waiting for refs"),
        }
    }
}
