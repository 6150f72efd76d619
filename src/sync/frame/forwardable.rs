//! A received frame that may have to go on to other nodes.

use std::ops::Deref;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::limits;

/// A frame's body together with its JSON. The JSON is what is forwarded, so the fields of later
/// versions get through, and a signature over them still holds.
#[derive(Clone, Debug)]
pub struct Forwardable<T> {
    body: T,
    hops: u8,
    json: Value,
}

impl<T: DeserializeOwned> Forwardable<T> {
    pub(super) fn from_json(json: Value) -> serde_json::Result<Self> {
        Ok(Self { body: T::deserialize(&json)?, hops: u8::deserialize(&json["hops"])?, json })
    }
}

impl<T> Forwardable<T> {
    pub(super) fn json(&self) -> &Value {
        &self.json
    }

    /// Whether it comes straight from its sender.
    pub fn is_first_hop(&self) -> bool {
        self.hops == limits::HOPS
    }

    /// The line that forwards the frame, unless it has no hop left or is too long.
    pub fn next_hop_line(&self) -> Option<String> {
        if self.hops <= 1 {
            return None;
        }
        let mut json = self.json.clone();
        json["hops"] = (self.hops - 1).into();
        let line = json.to_string();
        (line.len() <= limits::FRAME_BYTES).then_some(line)
    }
}

impl<T> Deref for Forwardable<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.body
    }
}
