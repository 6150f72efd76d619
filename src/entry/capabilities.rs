//! What a node can do beyond the first release, as it says in its `profile` entry and its hellos.
//!
//! On the wire this is a list of names. A node that has announced nothing is *level 1*. Level 1
//! ignores the field whatever it holds, so no value of it may make an entry or a hello invalid here:
//! anything but a name that this version knows is left out.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

/// One thing that other nodes may rely on. A name is added once that thing is built, and is never
/// removed or given another meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capability {
    /// Its presences say when its quota is full.
    Quota,
}

impl Capability {
    const ALL: [Self; 1] = [Self::Quota];

    fn name(self) -> &'static str {
        match self {
            Self::Quota => "quota",
        }
    }

    fn bit(self) -> u32 {
        1 << self as u32
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Capabilities(u32);

impl Capabilities {
    pub fn of_this_version() -> Self {
        Capability::ALL.into_iter().collect()
    }

    pub fn has_all_of(self, others: Self) -> bool {
        self.0 & others.0 == others.0
    }

    pub fn names(self) -> Vec<String> {
        let held = Capability::ALL.into_iter().filter(|capability| self.0 & capability.bit() != 0);
        held.map(|capability| capability.name().to_owned()).collect()
    }
}

impl FromIterator<Capability> for Capabilities {
    fn from_iter<I: IntoIterator<Item = Capability>>(capabilities: I) -> Self {
        Self(capabilities.into_iter().fold(0, |bits, capability| bits | capability.bit()))
    }
}

impl Serialize for Capabilities {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.names().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Capabilities {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Value::Array(names) = Value::deserialize(deserializer)? else {
            return Ok(Self::default());
        };
        let is_named = |capability: &Capability| names.iter().any(|name| name == capability.name());
        Ok(Capability::ALL.into_iter().filter(is_named).collect())
    }
}

/// Reads a flag that level 1 does not know, and so accepts with any value.
pub fn lenient_flag<'de, D: Deserializer<'de>>(deserializer: D) -> Result<bool, D::Error> {
    Ok(Value::deserialize(deserializer)? == Value::Bool(true))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_known_names_count_and_no_value_is_an_error() {
        let read = |value| serde_json::from_value::<Capabilities>(value).unwrap().names();
        assert_eq!(read(json!(["teleport", 7, "quota"])), ["quota"]);
        for value in [json!([]), json!(null), json!("quota"), json!({"quota": true})] {
            assert!(read(value).is_empty());
        }
    }
}
