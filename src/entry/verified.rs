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

use super::fields::Entry;
use super::identity::Identity;
use super::ids::{EntryId, RoomId, Signature};
use super::invalid::Invalid;
use super::json;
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
        let Some(signature) = take_signature(&mut value) else {
            return Err(Invalid::Malformed("it has no sig of 128 hex digits".to_owned()));
        };
        let entry = Entry::deserialize(&value).map_err(malformed)?;
        entry.check()?;
        let id = id_of(&mut value);
        if !entry.head.author.has_signed(signed_text(id).as_bytes(), &signature) {
            return Err(Invalid::Signature);
        }
        Ok(Self { id, entry, json })
    }

    /// Parses and checks the text of an entry.
    pub fn parse(text: &[u8]) -> Result<Self, Invalid> {
        Self::check(json::parse(text, limits::LINE_DEPTH).map_err(malformed)?)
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

/// Hashes an entry that has `data` and no `sig`. To spare a copy it swaps `data` for its hash in
/// place, and then puts it back.
fn id_of(unsigned: &mut Value) -> EntryId {
    let data = unsigned["data"].take();
    unsigned["data"] = hex::encode(Sha256::digest(json::canonical(&data))).into();
    let id = EntryId(Sha256::digest(json::canonical(unsigned)).into());
    unsigned["data"] = data;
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
