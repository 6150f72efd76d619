//! Sealed entries, whose type and data only the holders of a room's key can read.
//!
//! Sealing replaces an entry's type by `sealed`, and its data by `{"kid":…,"nonce":…,"box":…}`. The
//! box is the canonical `{"type":…,"data":…}` under XChaCha20-Poly1305, and `kid` names the key.
//! The head, the refs and the date stay readable, and the entry is signed after it is sealed. A
//! node without the key can thus check it, order it and pass it on.
//!
//! The head and the `kid` are the box's associated data. A box that someone copies into an entry of
//! their own does not open, so nobody can pass another's words off as theirs.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::fields::Entry;
use super::json;
use super::key::{Ciphertext, Key, Kid};
use crate::limits;

const SEALED: &str = "sealed";

/// The data of a sealed entry.
#[derive(Serialize)]
struct SealedData {
    kid: Kid,
    #[serde(flatten)]
    ciphertext: Ciphertext,
}

impl Entry {
    pub fn is_sealed(&self) -> bool {
        self.kind == SEALED
    }

    /// The key that a sealed entry names. No other is tried.
    pub fn kid(&self) -> Option<Kid> {
        if !self.is_sealed() {
            return None;
        }
        Kid::deserialize(self.data.get("kid")?).ok()
    }

    /// Ties a box to its head, so that it opens under no other author, room or position.
    fn associated_data(&self, kid: &Kid) -> Vec<u8> {
        json::canonical(&json!([self.head, kid]))
    }

    pub fn seal(self, key: &Key) -> Self {
        let kid = key.kid();
        let inside = json!({ "type": self.kind, "data": self.data });
        let ciphertext = key.seal(&json::canonical(&inside), &self.associated_data(&kid));
        Self { kind: SEALED.to_owned(), data: json!(SealedData { kid, ciphertext }), ..self }
    }

    /// This entry with the type and data that are in its box, if `key` opens that.
    pub fn open(&self, key: &Key) -> Option<Self> {
        let kid = self.kid()?;
        let ciphertext = Ciphertext::deserialize(&self.data).ok()?;
        let plaintext = key.open(&ciphertext, &self.associated_data(&kid))?;
        let mut inside = json::parse(&plaintext, limits::ENTRY_DEPTH).ok()?;
        let kind = inside.get("type")?.as_str()?.to_owned();
        let data = inside.get_mut("data")?.take();
        Some(Self { head: self.head, refs: self.refs.clone(), kind, data, meta: self.meta.clone() })
    }
}
