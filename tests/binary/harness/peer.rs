//! Another implementation, which knows only `docs/protocol.md` and can write what taskchat would not.

use ed25519_dalek::{Signer, SigningKey};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

pub struct Peer(SigningKey);

/// `serde_json` sorts keys and is compact, which is canonical while the keys are ASCII.
fn hash(value: &Value) -> String {
    hex::encode(Sha256::digest(value.to_string()))
}

/// The id of an entry, worked out as the protocol says.
pub fn id_of(entry: &Value) -> String {
    let mut hashed = entry.clone();
    hashed.as_object_mut().unwrap().remove("sig");
    hashed["data"] = hash(&entry["data"]).into();
    hash(&hashed)
}

/// The line that carries `entry` over a link.
pub fn entry_frame(entry: &Value) -> String {
    json!({"kind": "entry", "entry": entry}).to_string() + "\n"
}

impl Peer {
    /// The same `seed` gives the same key.
    pub fn new(seed: u8) -> Self {
        Self(SigningKey::from_bytes(&[seed; 32]))
    }

    pub fn key(&self) -> String {
        hex::encode(self.0.verifying_key().as_bytes())
    }

    fn signature(&self, text: &str) -> Value {
        hex::encode(self.0.sign(text.as_bytes()).to_bytes()).into()
    }

    pub fn sign_entry(&self, mut entry: Value) -> Value {
        entry["sig"] = self.signature(&format!("taskchat/1:{}", id_of(&entry)));
        entry
    }

    pub fn sign_frame(&self, mut frame: Value) -> Value {
        frame.as_object_mut().unwrap().remove("sig");
        frame["sig"] = self.signature(&format!("taskchat/1/frame:{frame}"));
        frame
    }

    /// The first entry of its log of the lobby.
    pub fn first_text(&self, text: &str, date: i64) -> Value {
        self.sign_entry(json!({
            "head": [self.key(), "lobby", 0], "refs": {}, "type": "text",
            "data": {"text": text}, "meta": {"v": 1, "date": date},
        }))
    }
}
