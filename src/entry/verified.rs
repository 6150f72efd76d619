//! An entry's id and signature, and the type that proves that they were checked.
//!
//! The *id* is the SHA-256 of the entry's canonical JSON without `sig`, and with `data` replaced by
//! the hex SHA-256 of the canonical `data`. Spacing and the order of keys thus do not matter, while
//! fields that this version does not know are covered too. The author signs `taskchat/1:` followed
//! by the id in hex.
//!
//! The store accepts only a [`Verified`] entry. Holding one guarantees that:
//!
//! - it is within the limits on size, depth and refs;
//! - its fields are well formed, and it has a `prev` exactly if it is not the first of its log;
//! - the author in its head has signed it, and its id is that of its content.
//!
//! Those are all the rules that need no other entry. Whether its refs exist and are of the same
//! room, and whether its author may write there, is judged by the store and by `room`.
//!
//! [`Verified::sign`] makes one of this node's own entry, and [`Verified::check`] of another's.
//! [`Verified::restore`] checks nothing, and is only for what was stored after one of those.

use std::ops::Deref;

use serde::Deserialize;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::fields::{Entry, Head};
use super::identity::Identity;
use super::ids::{EntryId, RoomId, Signature};
use super::invalid::Invalid;
use super::json::{self, Shape, piecewise};
use crate::limits;

/// An entry that is well formed, within the limits, and signed by its author.
#[derive(Clone, Debug)]
pub struct Verified {
    id: EntryId,
    entry: Entry,
    /// The whole entry, with its signature and any fields that this version does not know.
    json: String,
}

impl Verified {
    /// Signs `entry`, whose head must name `identity`.
    pub fn sign(entry: Entry, identity: &Identity) -> Result<Self, Invalid> {
        entry.check()?;
        let mut value = json!(entry);
        let id = id_of(&mut value);
        value["sig"] = json!(identity.sign(signed_text(id).as_bytes()));
        Ok(Self { id, entry, json: write_within_limits(&value)? })
    }

    /// Checks an entry from outside, which [`json::parse`] has read.
    pub fn check(mut value: Value) -> Result<Self, Invalid> {
        let json = write_within_limits(&value)?;
        let signature = take_signature(&mut value).ok_or_else(Invalid::unsigned)?;
        let id = id_of(&mut value);
        // Taking the value apart spares a second copy of it.
        let entry = Entry::deserialize(value).map_err(malformed)?;
        entry.check()?;
        check_signature(entry.head, id, &signature)?;
        Ok(Self { id, entry, json })
    }

    /// Parses and checks the text of an entry.
    pub fn parse(text: &[u8]) -> Result<Self, Invalid> {
        Self::screen(text)?;
        Self::check(json::parse(text, limits::LINE_DEPTH).map_err(malformed)?)
    }

    /// Refuses a [crowded](Shape) text that is too large or is not signed, without parsing it.
    /// What passes may still be invalid, but no valid entry fails.
    pub fn screen(text: &[u8]) -> Result<(), Invalid> {
        let Some(shape) = Shape::if_crowded(text) else { return Ok(()) };
        if shape.depth > limits::ENTRY_DEPTH {
            return Err(Invalid::TooDeep);
        }
        // Each value has at least one byte of its own, and a comma or a bracket after it.
        if shape.values > limits::ENTRY_BYTES / 2 {
            return Err(Invalid::TooLarge);
        }
        let mut fields = piecewise::fields(text).map_err(malformed)?;
        if piecewise::object(&fields).len() > limits::ENTRY_BYTES {
            return Err(Invalid::TooLarge);
        }
        let signature = fields.remove("sig").and_then(|sig| serde_json::from_slice(&sig).ok());
        let signature = signature.ok_or_else(Invalid::unsigned)?;
        let Some(head) = fields.get("head") else {
            return Err(Invalid::Malformed("it has no head".to_owned()));
        };
        let head = serde_json::from_slice(head).map_err(malformed)?;
        if let Some(data) = fields.get_mut("data") {
            *data = json::canonical(&hash_of_data(data));
        }
        let id = EntryId(Sha256::digest(piecewise::object(&fields)).into());
        check_signature(head, id, &signature)
    }

    /// Takes back the id and text of an entry that this node verified before.
    pub fn restore(id: EntryId, json: String) -> Result<Self, Invalid> {
        let entry = serde_json::from_str(&json).map_err(malformed)?;
        Ok(Self { id, entry, json })
    }

    pub fn id(&self) -> EntryId {
        self.id
    }

    /// The room that the entry belongs to, which for an m0 is the one it begins.
    pub fn room(&self) -> RoomId {
        self.entry.head.room.unwrap_or(RoomId::Hash(self.id))
    }

    pub fn json(&self) -> &str {
        &self.json
    }
}

impl Deref for Verified {
    type Target = Entry;

    fn deref(&self) -> &Entry {
        &self.entry
    }
}

fn malformed(error: serde_json::Error) -> Invalid {
    Invalid::Malformed(error.to_string())
}

fn take_signature(signed: &mut Value) -> Option<Signature> {
    let signature = signed.as_object_mut()?.remove("sig")?;
    Signature::deserialize(signature).ok()
}

fn signed_text(id: EntryId) -> String {
    format!("taskchat/1:{id}")
}

fn check_signature(head: Head, id: EntryId, signature: &Signature) -> Result<(), Invalid> {
    let holds = head.author.has_signed(signed_text(id).as_bytes(), signature);
    if holds { Ok(()) } else { Err(Invalid::Signature) }
}

/// What stands for `data` when an entry is hashed.
fn hash_of_data(canonical: &[u8]) -> Value {
    hex::encode(Sha256::digest(canonical)).into()
}

/// Hashes an entry that has no `sig`. To spare a copy it swaps `data` for its hash in place, and
/// then puts it back.
fn id_of(unsigned: &mut Value) -> EntryId {
    let data = unsigned.get_mut("data").map(Value::take);
    if let Some(data) = &data {
        unsigned["data"] = hash_of_data(&json::canonical(data));
    }
    let id = EntryId(Sha256::digest(json::canonical(unsigned)).into());
    if let Some(data) = data {
        unsigned["data"] = data;
    }
    id
}

/// Gives the text that is stored and sent, unless the entry is too deep or too large.
fn write_within_limits(signed: &Value) -> Result<String, Invalid> {
    if json::depth(signed) > limits::ENTRY_DEPTH {
        return Err(Invalid::TooDeep);
    }
    // This differs from the canonical form at most in the order of keys, so it is as long.
    let text = serde_json::to_string(signed).map_err(malformed)?;
    if text.len() > limits::ENTRY_BYTES { Err(Invalid::TooLarge) } else { Ok(text) }
}
