//! The JSON that may be signed, and its canonical form.
//!
//! A signature is worth something only if every reader takes the signed text for the same value.
//! JSON parsers disagree about objects that have a key twice, and about numbers that a 64-bit float
//! cannot hold. So [`parse`] refuses duplicate keys, and every number that is not an integer within
//! ±(2^53−1). It also bounds the depth, so that no input can overflow the stack.
//!
//! What is hashed or sealed is never the text as it came, but its [`canonical`] form, that of
//! RFC 8785: no white space, keys sorted by their UTF-16 code units, and one spelling for each
//! string and number. An entry therefore keeps its id when a tool such as `jq` rewrites it.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

/// The largest integer that every JSON reader holds exactly.
const MAX_INTEGER: u64 = (1 << 53) - 1;

/// Parses `bytes`, refusing all that two readers could understand differently.
pub fn parse(bytes: &[u8], max_depth: usize) -> serde_json::Result<Value> {
    let mut reader = serde_json::Deserializer::from_slice(bytes);
    let value = StrictReader { depth: 0, max_depth }.deserialize(&mut reader)?;
    reader.end()?;
    Ok(value)
}

/// Why a text that is nested deeper than `max_depth` is refused.
pub fn too_deep(max_depth: usize) -> String {
    format!("nested past the limit of {max_depth} levels")
}

/// The RFC 8785 form of `value`.
pub fn canonical(value: &Value) -> Vec<u8> {
    let text = if is_compact_form_canonical(value) {
        serde_json::to_vec(value)
    } else {
        serde_json_canonicalizer::to_vec(value)
    };
    text.expect("a Value has neither duplicate keys nor non-finite numbers")
}

/// Whether compact JSON, which is many times quicker to write, is canonical as it is. The two
/// differ only in the order of keys beyond ASCII, and in numbers that are not safe integers.
fn is_compact_form_canonical(value: &Value) -> bool {
    match value {
        Value::Number(number) => {
            number.as_i64().is_some_and(|number| number.unsigned_abs() <= MAX_INTEGER)
        }
        Value::Array(items) => items.iter().all(is_compact_form_canonical),
        Value::Object(fields) => {
            fields.keys().is_sorted()
                && fields
                    .iter()
                    .all(|(key, value)| key.is_ascii() && is_compact_form_canonical(value))
        }
        Value::Null | Value::Bool(_) | Value::String(_) => true,
    }
}

/// How many objects and arrays lie inside one another in `value`.
pub fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(depth).max().unwrap_or(0),
        Value::Null | Value::Bool(_) | Value::Number(_) | Value::String(_) => 0,
    }
}

/// Reads one value, which stands inside `depth` objects and arrays.
#[derive(Clone, Copy)]
struct StrictReader {
    depth: usize,
    max_depth: usize,
}

impl StrictReader {
    /// The reader for the values inside an object or an array.
    fn descend<E: Error>(self) -> Result<Self, E> {
        if self.depth == self.max_depth {
            return Err(E::custom(too_deep(self.max_depth)));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }
}

fn unsafe_number<E: Error>() -> E {
    E::custom("a number is not an integer within ±(2^53−1)")
}

impl<'de> DeserializeSeed<'de> for StrictReader {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<Value, D::Error> {
        reader.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for StrictReader {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Value, E> {
        if value <= MAX_INTEGER { Ok(value.into()) } else { Err(unsafe_number()) }
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Value, E> {
        if value.unsigned_abs() <= MAX_INTEGER { Ok(value.into()) } else { Err(unsafe_number()) }
    }

    // Some tools respell 1000000 as 1e6, which RFC 8785 takes for the same number.
    fn visit_f64<E: Error>(self, value: f64) -> Result<Value, E> {
        if value.fract() == 0.0 { self.visit_i64(value as i64) } else { Err(unsafe_number()) }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let inner = self.descend()?;
        let mut items = Vec::new();
        while let Some(item) = source.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let inner = self.descend()?;
        let mut fields = Map::new();
        while let Some(key) = source.next_key::<String>()? {
            let earlier = fields.insert(key, source.next_value_seed(inner)?);
            if earlier.is_some() {
                return Err(Error::custom("an object has the same key twice"));
            }
        }
        Ok(Value::Object(fields))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn any_json() -> impl Strategy<Value = Value> {
        let text = || prop_oneof!["[\\x00-\\x7f]{0,4}", "[a\u{2028}\u{ff01}\u{1f600}]{0,2}"];
        let leaf = prop_oneof![
            text().prop_map(Value::from),
            any::<i64>().prop_map(Value::from),
            any::<i32>().prop_map(Value::from),
            Just(Value::from(1e6))
        ];
        leaf.prop_recursive(3, 12, 4, move |inner| {
            prop_oneof![
                prop::collection::vec(inner.clone(), 0..3).prop_map(Value::from),
                prop::collection::vec((text(), inner), 0..4)
                    .prop_map(|fields| Value::Object(fields.into_iter().collect())),
            ]
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
        })]

        #[test]
        fn the_quick_way_to_canonical_json_changes_nothing(value in any_json()) {
            prop_assert_eq!(canonical(&value), serde_json_canonicalizer::to_vec(&value).unwrap());
        }
    }
}
