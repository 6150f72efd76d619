//! Invitation codes and network secrets as people pass them on: one line, with a checksum.
//!
//! Both are Bech32m (BIP 350), without its limit of 90 characters. A secret is its 32 bytes after
//! the prefix `tcsecret`. A code has the prefix `taskchat`, and then fields, each of which is one
//! byte of tag, one of length, and the value. Unknown tags are skipped, so that a later version can
//! add some.
//!
//! They travel through mail and chat, which wrap lines, add quote marks and change case, and they
//! are pasted with the words around them. So a reader drops all but letters and digits, ignores
//! case, begins at the prefix, and ends at the last point at which the checksum holds. A character
//! that is mistyped or missing fails the checksum.

use std::fmt;
use std::str::FromStr;

use bech32::primitives::decode::CheckedHrpstring;
use bech32::{Bech32m, Checksum, Hrp};

use super::ids::{EntryId, RoomId, hex_type};
use super::key::Key;
use crate::failure::{Failure, hints};

const CODE_PREFIX: Hrp = Hrp::parse_unchecked("taskchat");
const SECRET_PREFIX: Hrp = Hrp::parse_unchecked("tcsecret");
/// Codes and secrets are longer than this. A shorter word with the same start is taken for prose.
const MIN_LENGTH: usize = 40;

const ROOM_TAG: u8 = 1;
const SEED_TAG: u8 = 2;
const SECRET_TAG: u8 = 3;
const ADDRESS_TAG: u8 = 4;

hex_type!(
    /// The secret of one invitation: the seed of its [`Identity`](crate::entry::Identity).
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

impl Secret {
    /// Whether there is one in `text`, whole or not.
    pub fn is_in(text: &str) -> bool {
        find(SECRET_PREFIX, text).is_some()
    }
}

impl fmt::Display for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(Key(bytes)) = self;
        encode(SECRET_PREFIX, bytes, f)
    }
}

impl FromStr for Secret {
    type Err = Failure;

    fn from_str(text: &str) -> Result<Self, Failure> {
        match decode(SECRET_PREFIX, "network secret", text)?.try_into() {
            Ok(bytes) => Ok(Self(Key(bytes))),
            Err(_) => Err(Failure::invalid("the network secret is not 256 bits")
                .with_hint(hints::MAKE_SECRET)),
        }
    }
}

impl Code {
    /// Whether there is one in `text`, whole or not.
    pub fn is_in(text: &str) -> bool {
        find(CODE_PREFIX, text).is_some()
    }

    /// Whether there is one in `text`, whole or not, with no word before it.
    pub fn is_at_start_of(text: &str) -> bool {
        find(CODE_PREFIX, text) == Some(letters_and_digits(text))
    }

    fn from_fields(mut bytes: &[u8]) -> Option<Self> {
        let mut code = Self { room: RoomId::Lobby, seed: None, secret: None, address: None };
        while let [tag, length, after_length @ ..] = bytes {
            let (value, after_value) = after_length.split_at_checked(usize::from(*length))?;
            match *tag {
                ROOM_TAG => code.room = RoomId::Hash(EntryId(value.try_into().ok()?)),
                SEED_TAG => code.seed = Some(Seed(value.try_into().ok()?)),
                SECRET_TAG => code.secret = Some(Secret(Key(value.try_into().ok()?))),
                ADDRESS_TAG => code.address = Some(str::from_utf8(value).ok()?.to_owned()),
                // A field of a later version.
                _ => {}
            }
            bytes = after_value;
        }
        bytes.is_empty().then_some(code)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut bytes = Vec::new();
        if let RoomId::Hash(EntryId(id)) = &self.room {
            push_field(&mut bytes, ROOM_TAG, id)?;
        }
        if let Some(Seed(seed)) = &self.seed {
            push_field(&mut bytes, SEED_TAG, seed)?;
        }
        if let Some(Secret(Key(secret))) = &self.secret {
            push_field(&mut bytes, SECRET_TAG, secret)?;
        }
        if let Some(address) = &self.address {
            push_field(&mut bytes, ADDRESS_TAG, address.as_bytes())?;
        }
        encode(CODE_PREFIX, &bytes, f)
    }
}

impl FromStr for Code {
    type Err = Failure;

    fn from_str(text: &str) -> Result<Self, Failure> {
        Self::from_fields(&decode(CODE_PREFIX, "invitation code", text)?).ok_or_else(|| {
            Failure::invalid("the invitation code has a malformed field")
                .with_hint("ask for a new one")
        })
    }
}

fn push_field(bytes: &mut Vec<u8>, tag: u8, value: &[u8]) -> fmt::Result {
    let length = u8::try_from(value.len()).map_err(|_| fmt::Error)?;
    bytes.extend([tag, length]);
    bytes.extend(value);
    Ok(())
}

fn encode(prefix: Hrp, bytes: &[u8], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    bech32::encode_lower_to_fmt::<Bech32m, _>(f, prefix, bytes).map_err(|_| fmt::Error)
}

/// Gives the bytes that stand after `prefix` in `text`. Errors call them `what`.
fn decode(prefix: Hrp, what: &str, text: &str) -> Result<Vec<u8>, Failure> {
    let Some(found) = find(prefix, text) else {
        let cause = format!("this is not a whole {what}");
        return Err(Failure::invalid(cause).with_hint(format!("one begins with {prefix}1")));
    };
    // Words may follow it, so each possible end is tried, from the last one back.
    let longest = found.len().min(Bech32m::CODE_LENGTH);
    for end in (MIN_LENGTH..=longest).rev() {
        if let Ok(checked) = CheckedHrpstring::new::<Bech32m>(&found[..end]) {
            return Ok(checked.byte_iter().collect());
        }
    }
    let cause = format!("the {what} is mistyped or cut short: its checksum does not match");
    Err(Failure::invalid(cause).with_hint("copy all of it again"))
}

/// The letters and digits of `text` from `prefix` on, if they are enough for a code or a secret.
fn find(prefix: Hrp, text: &str) -> Option<String> {
    let text = letters_and_digits(text);
    // In Bech32 the digit 1 ends the prefix.
    let found = &text[text.find(&format!("{prefix}1"))?..];
    if found.len() > MIN_LENGTH { Some(found.to_owned()) } else { None }
}

/// In lower case.
fn letters_and_digits(text: &str) -> String {
    text.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::failure::FailureKind;

    fn full_code() -> Code {
        Code {
            room: RoomId::Hash(EntryId([1; 32])),
            seed: Some(Seed([2; 32])),
            secret: Some(Secret(Key([3; 32]))),
            address: Some("h".repeat(255)),
        }
    }

    #[test]
    fn a_code_survives_what_mail_and_chat_add() {
        let text = full_code().to_string();
        let pieces: Vec<&str> =
            text.as_bytes().chunks(37).map(|piece| str::from_utf8(piece).unwrap()).collect();
        for gap in ["", " ", "\r\n", "\n> ", "=\n", "\u{200b}", "\u{ad}"] {
            assert_eq!(format!("Here: `{}`\nBye", pieces.join(gap)).parse(), Ok(full_code()));
        }
        assert_eq!(text.to_uppercase().parse(), Ok(full_code()));
    }

    #[test]
    fn any_mistyped_or_missing_character_is_noticed() {
        let text = full_code().to_string();
        let not_in_bech32 = "b";
        for index in "taskchat1".len()..text.len() {
            let wrong = if &text[index..=index] == "q" { "p" } else { "q" };
            for replacement in ["", wrong, not_in_bech32] {
                let typed = [&text[..index], replacement, &text[index + 1..]].concat();
                let failure = typed.parse::<Code>().unwrap_err();
                assert!(failure.cause.contains("mistyped"), "{index}");
                assert_eq!(failure.kind, FailureKind::Invalid, "{index}");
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
