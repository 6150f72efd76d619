//! Between an enum of ours and the `type` and `data` of an entry. The type is the name of a
//! variant, and the data has that variant's fields.

use std::iter;

use serde::de::DeserializeOwned;
use serde::de::value::{MapAccessDeserializer, MapDeserializer};
use serde_json::Value;

use crate::entry::Entry;

/// The `type` and `data` of an entry.
#[derive(Clone, Debug, Default)]
pub struct Payload {
    pub kind: String,
    pub data: Value,
}

impl Payload {
    /// Takes apart a variant as serde writes it, which is `{"type": data}`.
    pub(super) fn from_variant(variant: &Value) -> Self {
        match variant.as_object().and_then(|object| object.iter().next()) {
            Some((kind, data)) => Self { kind: kind.clone(), data: data.clone() },
            None => Self::default(),
        }
    }
}

/// The variant of `T` that `entry` is, if there is one and the data fits it.
pub fn parse<T: DeserializeOwned>(entry: &Entry) -> Option<T> {
    // Serde would also take a list for the fields, which the protocol does not allow.
    if !entry.data.is_object() {
        return None;
    }
    let variant = MapDeserializer::new(iter::once((entry.kind.as_str(), &entry.data)));
    T::deserialize(MapAccessDeserializer::new(variant)).ok()
}
