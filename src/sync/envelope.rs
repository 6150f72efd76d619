//! In a closed network, every line is a frame sealed under the network's secret.

use serde::{Deserialize, Serialize};

use super::frame::{BadLine, Frame};
use crate::entry::{Ciphertext, Key, Secret};

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Line {
    Sealed(Ciphertext),
}

/// What goes round each frame on every link of a node: nothing, while the network is open.
#[derive(Clone, Copy, Debug)]
pub struct Envelope(Option<Key>);

impl Envelope {
    pub fn new(secret: Option<Secret>) -> Self {
        Self(secret.map(|secret| secret.0.derive("line")))
    }

    /// Takes whole lines, and gives as many.
    pub fn seal(&self, lines: String) -> String {
        let Some(key) = self.0 else { return lines };
        let seal = |line: &str| {
            serde_json::json!(Line::Sealed(key.seal(line.as_bytes(), &[]))).to_string() + "\n"
        };
        lines.lines().map(seal).collect()
    }

    /// Reads a line without its end. This is the costly step, and any thread may take it.
    pub fn open(&self, line: &[u8]) -> Result<Frame, BadLine> {
        let Some(key) = self.0 else { return Frame::decode(line) };
        match serde_json::from_slice(line) {
            Ok(Line::Sealed(ciphertext)) => {
                Frame::decode(&key.open(&ciphertext, &[]).ok_or(BadLine::OtherSecret)?)
            }
            Err(_) => Frame::decode(line).and(Err(BadLine::Unsealed)),
        }
    }
}
