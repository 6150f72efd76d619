//! Reading the lines that arrive in the simulated network.

use std::collections::HashMap;

use crate::sync::{BadLine, Frame};

/// Changes each frame that arrives, to stand for a bug.
pub type Tamper = fn(&mut Frame);

#[derive(Default)]
pub struct Decoder {
    tamper: Option<Tamper>,
    /// Each entry that has come by, so that its signature is checked once and not at each node.
    entries: HashMap<Vec<u8>, Frame>,
}

impl Decoder {
    pub fn set_tamper(&mut self, tamper: Tamper) {
        self.tamper = Some(tamper);
    }

    pub fn decode(&mut self, line: &[u8]) -> Result<Frame, BadLine> {
        if let Some(frame) = self.entries.get(line) {
            return Ok(frame.clone());
        }
        let mut frame = Frame::decode(line)?;
        if let Some(tamper) = self.tamper {
            tamper(&mut frame);
        }
        if let Frame::Entry(..) = frame {
            self.entries.insert(line.to_vec(), frame.clone());
        }
        Ok(frame)
    }
}
