//! What is still to be written on one link.

use std::collections::VecDeque;

use anyhow::Result;
use roaring::RoaringTreemap;

use super::frame::{Answer, entry_line};
use crate::entry::Nonce;
use crate::limits;
use crate::room::{Logs, Seq};

/// A write stops growing at this size, so that hellos get their turn in a long catch-up.
const WRITE_BYTES: usize = 128 * 1024;
/// Answers that may wait at once. The asker of one that gives way asks again.
const ANSWERS_HELD: usize = 4;

/// Exists while the link's output is open.
#[derive(Debug, Default)]
pub struct Outbox {
    /// The entries to send, as one bit each. Sent in rising order, each follows its refs.
    pub backlog: RoaringTreemap,
    /// Whether the link is still busy with the last write.
    pub is_writing: bool,
    frames: VecDeque<String>,
    frame_bytes: usize,
    /// Each with the entry up to which the backlog goes first.
    answers: VecDeque<(Answer, Seq)>,
}

impl Outbox {
    pub fn is_empty(&self) -> bool {
        self.backlog.is_empty() && self.frames.is_empty() && self.answers.is_empty()
    }

    /// Queues a frame that is not stored. Its sender repeats it, so a stalled link may drop it.
    pub fn push_frame(&mut self, line: &str) {
        self.frame_bytes += line.len();
        self.frames.push_back(line.to_owned());
        while self.frame_bytes > limits::FORWARD_BYTES {
            self.pop_frame();
        }
    }

    /// Queues an entry that is not stored. Here the newest give way, since they need the oldest.
    pub fn push_unkept(&mut self, line: &str) {
        if self.frame_bytes <= limits::FORWARD_BYTES / 2 {
            self.push_frame(line);
        }
    }

    fn pop_frame(&mut self) -> Option<String> {
        self.frames.pop_front().inspect(|line| self.frame_bytes -= line.len())
    }

    pub fn is_answering(&self, question: Nonce) -> bool {
        self.answers.iter().any(|(answer, _)| answer.question == question)
    }

    /// Holds `answer` back behind the entries up to `last`, lest they be wanted while under way.
    pub fn push_answer(&mut self, answer: Answer, last: Seq) {
        if self.answers.len() == ANSWERS_HELD {
            self.answers.pop_front();
        }
        self.answers.push_back((answer, last));
    }

    /// Takes the lines of the next write.
    pub fn take(&mut self, logs: &impl Logs) -> Result<Vec<String>> {
        let (mut lines, mut bytes) = (Vec::new(), 0);
        while bytes < WRITE_BYTES {
            let next = self.backlog.min();
            let line = if let Some(frame) = self.pop_frame() {
                frame
            } else if let Some((answer, _)) =
                self.answers.pop_front_if(|(_, last)| next.is_none_or(|next| next > *last))
            {
                answer.line()
            } else if let Some(seq) = next {
                self.backlog.remove(seq);
                let Some(json) = logs.json(seq)? else { continue };
                entry_line(&json, None)
            } else {
                break;
            };
            bytes += line.len();
            lines.push(line);
        }
        Ok(lines)
    }
}
