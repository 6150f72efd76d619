//! The kinds of failure that a program can tell apart.

use serde::{Deserialize, Serialize};

/// What sort of thing went wrong. Match on this, and not on the words of the cause.
///
/// A later version may add kinds, and may give a more exact kind to what is [`Self::Other`] now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FailureKind {
    /// The request, or a file or code that it names, is malformed or over a limit.
    Invalid,
    /// There is no such room, peer, message, link or the like.
    NotFound,
    /// A name or the start of an id matches more than one thing.
    Ambiguous,
    /// This profile may not do that, as when it is not a member, an owner or the author.
    NotAllowed,
    /// Something that is needed has yet to arrive from another node, so it may work later.
    NotReady,
    /// The command needs the profile's node, and none is running.
    NodeNotRunning,
    /// Another process holds the profile, or its node does not answer.
    Busy,
    /// It needs another version of taskchat, or a build with another feature.
    Unsupported,
    /// A link could not be made, or did not do its work in time.
    Link,
    /// The system refused a read or a write, as on a full disk.
    Io,
    /// A file of the profile is damaged.
    Damaged,
    /// None of the above. A kind from a later version also reads as this.
    #[default]
    #[serde(other)]
    Other,
}
