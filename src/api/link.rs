//! The kinds of link that a user can ask for.

use std::io;
use std::path::{self, PathBuf};

use serde::{Deserialize, Serialize};

/// A way to other nodes, for [`Command::Connect`](crate::api::Command::Connect).
///
/// Each variant does what the flag of the same purpose does. In JSON it is an object with one
/// field, as in `{"connect":{"address":"localhost:7777"}}`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Link {
    /// Uses two named pipes, and makes them if they are missing.
    Pipes {
        /// The pipe to read from.
        input: PathBuf,
        /// The pipe to write to.
        output: PathBuf,
    },
    /// Takes TCP connections on a port.
    Listen {
        /// `HOST:PORT`, or a bare port. That is on loopback only, unless the network has a secret
        /// or `allow_anyone` is set.
        address: String,
        /// Whether to listen beyond loopback with no network secret, so that anyone who connects
        /// can read and write the open rooms.
        #[serde(default)]
        allow_anyone: bool,
    },
    /// Connects over TCP, and connects again whenever the link drops.
    Connect {
        /// Where to connect, as `HOST:PORT`.
        address: String,
    },
    /// Uses a program's standard input and output, and runs it again whenever it ends.
    Exec {
        /// A command for the shell, such as `ssh -o BatchMode=yes host taskchat --stdio`.
        command: String,
    },
    /// Finds the nodes on the local network that have the same secret, and links to them.
    Lan {},
    /// Uses a NATS server as a bus. It needs a network secret, and the cargo feature `nats`.
    Nats {
        /// The server's URL, or those of several servers of one cluster with commas between.
        url: String,
    },
}

impl Link {
    /// For a node with another working folder, in which a relative path would be another file.
    pub(crate) fn with_absolute_paths(self) -> io::Result<Self> {
        match self {
            Self::Pipes { input, output } => {
                Ok(Self::Pipes { input: path::absolute(input)?, output: path::absolute(output)? })
            }
            Self::Listen { .. }
            | Self::Connect { .. }
            | Self::Exec { .. }
            | Self::Lan {}
            | Self::Nats { .. } => Ok(self),
        }
    }

    /// Whether it is `known`, whose paths are absolute.
    pub(crate) fn is_same_as(&self, known: &Self) -> bool {
        self.clone().with_absolute_paths().is_ok_and(|link| link == *known)
    }

    /// Whether it waits for any peer that comes, and does not lead to a particular one.
    pub(crate) fn is_port(&self) -> bool {
        match self {
            Self::Listen { .. } | Self::Lan {} => true,
            Self::Pipes { .. } | Self::Connect { .. } | Self::Exec { .. } | Self::Nats { .. } => {
                false
            }
        }
    }
}

/// Which links [`Command::Reconnect`](crate::api::Command::Reconnect) is for. By default it is for
/// all that reconnect by themselves: [`Link::Connect`], [`Link::Exec`] and [`Link::Nats`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reconnection {
    /// The number of just one of them, as in [`LinkStatus::id`](crate::api::LinkStatus::id).
    pub link: Option<u32>,
}
