//! Sealed entries, whose type and data only the holders of a room's key can read.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::key::{Ciphertext, Key, Kid};
use super::{Entry, json};
use crate::limits;

const SEALED: &str = "sealed";

/// The data of a sealed entry.
#[derive(Serialize)]
struct Sealed {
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
        Kid::deserialize(self.data.get("kid").filter(|_| self.is_sealed())?).ok()
    }

    /// Ties a box to its head, so that it opens under no other author, room or position.
    fn associated_data(&self, kid: &Kid) -> Vec<u8> {
        json::canonical(&json!([self.head, kid]))
    }

    pub fn seal(self, key: &Key) -> Self {
        let (kid, inside) = (key.kid(), json!({ "type": self.kind, "data": self.data }));
        let ciphertext = key.seal(&json::canonical(&inside), &self.associated_data(&kid));
        Self { kind: SEALED.to_owned(), data: json!(Sealed { kid, ciphertext }), ..self }
    }

    /// This entry with the type and data that are in its box, if `key` opens that.
    pub fn open(&self, key: &Key) -> Option<Self> {
        let (kid, ciphertext) = (self.kid()?, Ciphertext::deserialize(&self.data).ok()?);
        let inside = key.open(&ciphertext, &self.associated_data(&kid))?;
        let mut inside = json::parse(&inside, limits::ENTRY_DEPTH).ok()?;
        let (kind, data) =
            (inside.get("type")?.as_str()?.to_owned(), inside.get_mut("data")?.take());
        Some(Self { head: self.head, refs: self.refs.clone(), kind, data, meta: self.meta.clone() })
    }
}
