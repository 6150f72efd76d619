//! Keys, ids and signatures: fixed-size bytes that are written as lower-case hex.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A string that is not the expected number of lower-case hex digits.
#[derive(Debug, thiserror::Error)]
#[error("expected {0} lower-case hex digits")]
pub struct NotHex(usize);

/// Reads exactly `N` bytes. Upper case is refused, so that each value has one spelling.
pub fn parse_hex<const N: usize>(text: &str) -> Result<[u8; N], NotHex> {
    // The length is checked here, since the decoder would also take a leading `0x`.
    if text.len() != 2 * N || has_upper_case(text) {
        return Err(NotHex(2 * N));
    }
    let mut bytes = [0; N];
    hex::decode_to_slice(text, &mut bytes).map_err(|_| NotHex(2 * N))?;
    Ok(bytes)
}

/// Unlike `any`, this has no early exit, which lets the compiler test many bytes at once.
fn has_upper_case(text: &str) -> bool {
    text.bytes().fold(false, |found, digit| found | digit.is_ascii_uppercase())
}

/// Defines a type of `$size` bytes that prints, parses and serialises as hex.
macro_rules! hex_type {
    ($(#[$doc:meta])* $name:ident, $size:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(into = "String", try_from = "String")]
        pub struct $name(pub(crate) [u8; $size]);

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(&hex::encode(self.0))
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{self:.8}")
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::entry::NotHex;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                $crate::entry::parse_hex(text).map(Self)
            }
        }

        impl TryFrom<String> for $name {
            type Error = $crate::entry::NotHex;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                text.parse()
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                hex::encode(value.0)
            }
        }
    };
}
pub(crate) use hex_type;

hex_type!(
    /// The id of an entry: a SHA-256 hash of it, which is written as 64 hex digits.
    EntryId, 32
);
hex_type!(
    /// What identifies a person: their Ed25519 public key, which is written as 64 hex digits.
    AuthorId, 32
);
hex_type!(
    /// An Ed25519 signature.
    Signature, 64
);
hex_type!(
    /// 128 bits that are used once.
    Nonce, 16
);

/// The id of a room, which is written as `lobby` or as 64 hex digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum RoomId {
    /// The one room that everyone in the network is in.
    Lobby,
    /// Any other room. For a task this is the id of its first entry. For direct messages it is
    /// derived from the keys of the two people.
    Hash(EntryId),
}

impl RoomId {
    /// How the lobby is written, in a head and on the command line.
    pub(crate) const LOBBY: &str = "lobby";

    /// The same bytes as an entry's id, which for a task is that of its m0. `None` for the lobby.
    pub(crate) fn entry_id(self) -> Option<EntryId> {
        match self {
            Self::Lobby => None,
            Self::Hash(id) => Some(id),
        }
    }
}

impl fmt::Display for RoomId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lobby => f.pad(Self::LOBBY),
            Self::Hash(id) => id.fmt(f),
        }
    }
}

impl FromStr for RoomId {
    type Err = NotHex;

    fn from_str(text: &str) -> Result<Self, NotHex> {
        if text == Self::LOBBY { Ok(Self::Lobby) } else { text.parse().map(Self::Hash) }
    }
}

impl TryFrom<String> for RoomId {
    type Error = NotHex;

    fn try_from(text: String) -> Result<Self, NotHex> {
        text.parse()
    }
}

impl From<RoomId> for String {
    fn from(room: RoomId) -> Self {
        room.to_string()
    }
}
