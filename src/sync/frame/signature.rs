//! The signatures of hellos, presences and signals. An entry has its own.

use serde::Deserialize;
use serde_json::{Value, json};

use super::bad_line::BadLine;
use crate::entry::{AuthorId, Identity, Signature, json};

/// Keeps a frame's signature from passing for that of anything else.
const DOMAIN: &[u8] = b"taskchat/1/frame:";

#[cfg(any(test, feature = "fuzzing"))]
thread_local! {
    /// The simulator forges nothing, and the fuzzer plays a member who signs anything. So on their
    /// threads frames have no signatures, though entries do.
    pub static SKIPS_SIGNATURES: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

pub fn sign(mut frame: Value, identity: &Identity) -> Value {
    #[cfg(test)]
    if SKIPS_SIGNATURES.get() {
        return frame;
    }
    frame["sig"] = json!(identity.sign(&signed_bytes(&frame)));
    frame
}

pub fn verify(frame: &Value, key: AuthorId) -> Result<(), BadLine> {
    #[cfg(any(test, feature = "fuzzing"))]
    if SKIPS_SIGNATURES.get() {
        return Ok(());
    }
    let signature = Signature::deserialize(&frame["sig"]).map_err(BadLine::not_a_frame)?;
    if key.has_signed(&signed_bytes(frame), &signature) { Ok(()) } else { Err(BadLine::Forged) }
}

/// All of a frame but its signature and the hop count, which changes on the way.
fn signed_bytes(frame: &Value) -> Vec<u8> {
    let mut frame = frame.clone();
    if let Some(fields) = frame.as_object_mut() {
        fields.remove("sig");
        fields.remove("hops");
    }
    [DOMAIN, &json::canonical(&frame)].concat()
}
