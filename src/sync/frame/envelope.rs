//! In a closed network, every line is a frame sealed under the network's secret.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::bad_line::BadLine;
use super::decode::Frame;
use crate::entry::json::Shape;
use crate::entry::{Ciphertext, Key, Secret};

/// An enum of one variant, so that serde writes and checks the `kind`.
#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum OuterFrame {
    Sealed(Ciphertext),
}

/// What goes round each frame on every link of a node: nothing, while the network is open.
#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    key: Option<Key>,
}

impl Envelope {
    pub fn new(secret: Option<Secret>) -> Self {
        Self { key: secret.map(|secret| secret.0.derive("line")) }
    }

    /// Takes whole lines, and gives as many.
    pub fn seal(&self, lines: String) -> String {
        let Some(key) = self.key else { return lines };
        let seal_line = |line: &str| {
            let ciphertext = key.seal(line.as_bytes(), &[]);
            json!(OuterFrame::Sealed(ciphertext)).to_string() + "\n"
        };
        lines.lines().map(seal_line).collect()
    }

    /// Reads a line without its end. This is the costly step, and any thread may take it.
    pub fn open(&self, line: &[u8]) -> Result<Frame, BadLine> {
        let Some(key) = self.key else { return Frame::decode(line) };
        let Some(ciphertext) = ciphertext_in(line) else {
            // Only a good frame shows a node without the secret. Anything else has its own fault.
            Frame::decode(line)?;
            return Err(BadLine::Unsealed);
        };
        let plaintext = key.open(&ciphertext, &[]).ok_or(BadLine::OtherSecret)?;
        Frame::decode(&plaintext)
    }
}

fn ciphertext_in(line: &[u8]) -> Option<Ciphertext> {
    // To find the `kind`, serde builds a tree of the whole line.
    if Shape::if_crowded(line).is_some() {
        return None;
    }
    let OuterFrame::Sealed(ciphertext) = serde_json::from_slice(line).ok()?;
    Some(ciphertext)
}
