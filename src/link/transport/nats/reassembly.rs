//! Joining the lines that have been cut into several messages.
//!
//! Messages from different senders come mixed, but a subject ends with its sender. So the start of
//! a line is kept by subject until its end comes. A lost message spoils a line, which is then
//! dropped like any other bad line.

use std::collections::HashMap;

use crate::limits;

/// The subjects that may be in the middle of a line at once. One more clears them all.
const PARTIAL_LINES: usize = 32;

#[derive(Default)]
pub struct Reassembler {
    partial_lines: HashMap<String, Vec<u8>>,
}

impl Reassembler {
    /// Gives the whole lines that `payload` ends, and keeps what follows them.
    pub fn push(&mut self, subject: &str, payload: &[u8]) -> Vec<u8> {
        let mut bytes = self.partial_lines.remove(subject).unwrap_or_default();
        let Some(last_newline) = payload.iter().rposition(|byte| *byte == b'\n') else {
            bytes.extend_from_slice(payload);
            self.keep(subject, bytes);
            return Vec::new();
        };
        let (line_ends, rest) = payload.split_at(last_newline + 1);
        bytes.extend_from_slice(line_ends);
        self.keep(subject, rest.to_vec());
        bytes
    }

    fn keep(&mut self, subject: &str, partial_line: Vec<u8>) {
        if partial_line.is_empty() || partial_line.len() > limits::LINE_BYTES {
            return;
        }
        if self.partial_lines.len() == PARTIAL_LINES {
            self.partial_lines.clear();
        }
        self.partial_lines.insert(subject.to_owned(), partial_line);
    }
}
