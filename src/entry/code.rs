//! Invitation codes and network secrets as people pass them on: one line, with a checksum.

use std::fmt;
use std::str::FromStr;

use bech32::primitives::decode::CheckedHrpstring;
use bech32::{Bech32m, Checksum, Hrp};

use super::{EntryId, Key, RoomId, hex_type};
use crate::failure::Failure;

const CODE: Hrp = Hrp::parse_unchecked("taskchat");
const SECRET: Hrp = Hrp::parse_unchecked("tcsecret");
/// Both have more letters and digits than this, and nothing else that begins like them is likely to.
const LEAST_LENGTH: usize = 40;

/// The tags of a code's fields, each of which is a tag, a length and a value.
const ROOM_FIELD: u8 = 1;
const SEED_FIELD: u8 = 2;
const SECRET_FIELD: u8 = 3;
const ADDRESS_FIELD: u8 = 4;

hex_type!(
    /// The secret of one invitation: the seed of its [`Identity`](super::Identity).
    Seed, 32
);

/// The key of a closed network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Secret(pub Key);

/// All that it takes to get into a room.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    pub room: RoomId,
    /// `None` if the room is open.
    pub seed: Option<Seed>,
    pub secret: Option<Secret>,
    /// Where to connect, in at most 255 bytes.
    pub address: Option<String>,
}

/// Only letters and digits count, so that line breaks, spaces and quote marks do no harm.
fn bare(text: &str) -> String {
    text.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

/// The letters and digits of `text` from where a code or secret of `kind` begins in it.
fn find(kind: Hrp, text: &str) -> Option<String> {
    let bare = bare(text);
    Some(bare[bare.find(&format!("{kind}1"))?..].to_owned())
        .filter(|found| found.len() > LEAST_LENGTH)
}

/// Words may follow it, so it ends where the checksum holds.
fn decode(kind: Hrp, what: &str, text: &str) -> Result<Vec<u8>, Failure> {
    let found = find(kind, text).ok_or_else(|| {
        Failure::new(format!("this is not a whole {what}"), format!("one begins with {kind}1"))
    })?;
    let ends = LEAST_LENGTH..=found.len().min(Bech32m::CODE_LENGTH);
    let checked = ends.rev().find_map(|end| CheckedHrpstring::new::<Bech32m>(&found[..end]).ok());
    checked.map(|checked| checked.byte_iter().collect()).ok_or_else(|| {
        Failure::new(
            format!("the {what} is mistyped or cut short: its checksum does not match"),
            "copy all of it again",
        )
    })
}

fn encode(kind: Hrp, bytes: &[u8], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    bech32::encode_lower_to_fmt::<Bech32m, _>(f, kind, bytes).map_err(|_| fmt::Error)
}

impl Secret {
    /// Whether there is one in `text`, whole or not.
    pub fn is_in(text: &str) -> bool {
        find(SECRET, text).is_some()
    }
}

impl fmt::Display for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        encode(SECRET, &self.0.0, f)
    }
}

impl FromStr for Secret {
    type Err = Failure;

    fn from_str(text: &str) -> Result<Self, Failure> {
        let bytes = decode(SECRET, "network secret", text)?.try_into();
        let wrong_size = |_| {
            Failure::new("the network secret is not 256 bits", "`taskchat secret new` makes one")
        };
        bytes.map(|bytes| Self(Key(bytes))).map_err(wrong_size)
    }
}

impl Code {
    /// Whether there is one in `text`, whole or not.
    pub fn is_in(text: &str) -> bool {
        find(CODE, text).is_some()
    }

    pub fn begins(text: &str) -> bool {
        find(CODE, text) == Some(bare(text))
    }

    /// Fields of a later version are skipped.
    fn from_fields(mut bytes: &[u8]) -> Option<Self> {
        let mut code = Self { room: RoomId::Lobby, seed: None, secret: None, address: None };
        while let [tag, length, rest @ ..] = bytes {
            let value;
            (value, bytes) = rest.split_at_checked((*length).into())?;
            match *tag {
                ROOM_FIELD => code.room = RoomId::Hash(EntryId(value.try_into().ok()?)),
                SEED_FIELD => code.seed = Some(Seed(value.try_into().ok()?)),
                SECRET_FIELD => code.secret = Some(Secret(Key(value.try_into().ok()?))),
                ADDRESS_FIELD => code.address = Some(str::from_utf8(value).ok()?.to_owned()),
                _ => {}
            }
        }
        bytes.is_empty().then_some(code)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields = [
            (ROOM_FIELD, self.room.hash().map(|id| id.0.to_vec())),
            (SEED_FIELD, self.seed.map(|seed| seed.0.to_vec())),
            (SECRET_FIELD, self.secret.map(|secret| secret.0.0.to_vec())),
            (ADDRESS_FIELD, self.address.clone().map(String::into_bytes)),
        ];
        let mut bytes = Vec::new();
        for (tag, value) in fields.into_iter().filter_map(|(tag, value)| Some((tag, value?))) {
            bytes.extend([tag, u8::try_from(value.len()).map_err(|_| fmt::Error)?]);
            bytes.extend(value);
        }
        encode(CODE, &bytes, f)
    }
}

impl FromStr for Code {
    type Err = Failure;

    fn from_str(text: &str) -> Result<Self, Failure> {
        Self::from_fields(&decode(CODE, "invitation code", text)?).ok_or_else(|| {
            Failure::new("the invitation code has a malformed field", "ask for a new one")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn full_code() -> Code {
        let (room, secret) = (RoomId::Hash(EntryId([1; 32])), Some(Secret(Key([3; 32]))));
        Code { room, seed: Some(Seed([2; 32])), secret, address: Some("h".repeat(255)) }
    }

    #[test]
    fn a_code_survives_what_mail_and_chat_add() {
        let text = full_code().to_string();
        let pieces =
            Vec::from_iter(text.as_bytes().chunks(37).map(|piece| str::from_utf8(piece).unwrap()));
        for gap in ["", " ", "\r\n", "\n> ", "=\n", "\u{200b}", "\u{ad}"] {
            assert_eq!(format!("Here: `{}`\nBye", pieces.join(gap)).parse(), Ok(full_code()));
        }
        assert_eq!(text.to_uppercase().parse(), Ok(full_code()));
    }

    #[test]
    fn any_mistyped_or_missing_character_is_noticed() {
        let text = full_code().to_string();
        for index in 9..text.len() {
            for other in ["", if &text[index..=index] == "q" { "p" } else { "q" }, "b"] {
                let typed = [&text[..index], other, &text[index + 1..]].concat();
                assert!(typed.parse::<Code>().unwrap_err().cause.contains("mistyped"), "{index}");
            }
        }
    }

    #[test]
    fn a_secret_and_a_code_are_not_taken_for_each_other() {
        let secret = Secret(Key([3; 32]));
        assert_eq!(secret.to_string().parse(), Ok(secret));
        assert!(secret.to_string().parse::<Code>().is_err());
        assert!(full_code().to_string().parse::<Secret>().is_err());
    }
}
