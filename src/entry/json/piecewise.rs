//! The canonical form of [crowded](super::shape) JSON, made without its tree.
//!
//! A crowded object or list is cut into the texts of its values, and each of those is made
//! canonical by itself. Only a text that is not crowded is ever parsed. The caller must have
//! bounded the depth and the number of values.
//!
//! For all that [`strict::parse`] accepts, the result is that of [`strict::canonical`]. But a key that
//! a crowded object has twice is not noticed here, so this cannot prove that a text is valid.

use std::collections::BTreeMap;

use serde_json::value::RawValue;
use serde_json::{Result, json};

use super::shape::Shape;
use super::strict;
use crate::limits;

/// The keys of an object, each with the canonical text of its value.
pub type Fields = BTreeMap<String, Vec<u8>>;

pub fn fields(object: &[u8]) -> Result<Fields> {
    let pieces: BTreeMap<String, &RawValue> = serde_json::from_slice(object)?;
    pieces.into_iter().map(|(key, piece)| Ok((key, canonical(piece)?))).collect()
}

/// The canonical text of the object that has `fields`.
pub fn object(fields: &Fields) -> Vec<u8> {
    let mut sorted = Vec::from_iter(fields);
    sorted.sort_by(|(a, _), (b, _)| a.encode_utf16().cmp(b.encode_utf16()));
    let mut text = vec![b'{'];
    for (index, (key, value)) in sorted.into_iter().enumerate() {
        if index > 0 {
            text.push(b',');
        }
        text.extend(strict::canonical(&json!(key)));
        text.push(b':');
        text.extend(value);
    }
    text.push(b'}');
    text
}

fn canonical(piece: &RawValue) -> Result<Vec<u8>> {
    let piece = piece.get().as_bytes();
    if Shape::if_crowded(piece).is_none() {
        return Ok(strict::canonical(&strict::parse(piece, limits::LINE_DEPTH)?));
    }
    if piece.starts_with(b"{") {
        return Ok(object(&fields(piece)?));
    }
    let items: Vec<&RawValue> = serde_json::from_slice(piece)?;
    let mut text = vec![b'['];
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            text.push(b',');
        }
        text.extend(canonical(item)?);
    }
    text.push(b']');
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pieces_add_up_to_the_canonical_form() {
        let crowd = "[ ], ".repeat(limits::JSON_CONTAINERS);
        let text = format!(
            r#"{{"\ufb33": 1e2, "😀": {{"z": [{crowd} {{"b": "\u00e9\n", "a": -0.0}}], "\t": 1}}}}"#
        );
        let whole = strict::canonical(&strict::parse(text.as_bytes(), limits::LINE_DEPTH).unwrap());
        assert!(object(&fields(text.as_bytes()).unwrap()) == whole);
    }
}
