//! What is still to be written on one link.
//!
//! A link takes one write at a time, and may stall for ever. So all that waits for it is bounded,
//! and waits here, where it can still be dropped or overtaken. There are three queues:
//!
//! 1. *Frames* that are in no log, such as asks and presences. They go first. When there are too
//!    many the oldest are dropped, since their senders repeat them.
//! 2. The *backlog* of entries, as a compressed set of their numbers in the store. An entry is read
//!    only when it is written, so a million cost next to nothing, and one that is queued twice goes
//!    once. They are sent in rising order, which puts each after its refs.
//! 3. *Answers*. Each is held back until the entries that the store had when it was made have left
//!    the backlog. Otherwise the asker would find tips missing that are under way, and want them
//!    again. Later entries do not hold it back, so a busy link cannot starve it.

use std::collections::VecDeque;

use anyhow::Result;
use roaring::RoaringTreemap;

use crate::entry::Nonce;
use crate::limits;
use crate::room::{Logs, Seq, Want};
use crate::sync::frame::{Answer, entry_line};

/// A write stops growing at this size, so that hellos get their turn in a long catch-up.
const WRITE_BYTES: usize = 128 * 1024;
/// Answers that may wait at once. The asker of one that gives way asks again.
const ANSWERS_HELD: usize = 4;

#[derive(Debug)]
struct HeldAnswer {
    answer: Answer,
    /// The backlog up to this entry goes first.
    after: Seq,
}

#[derive(Debug, Default)]
pub struct Outbox {
    frames: VecDeque<String>,
    frame_bytes: usize,
    backlog: RoaringTreemap,
    answers: VecDeque<HeldAnswer>,
}

impl Outbox {
    pub fn is_empty(&self) -> bool {
        self.backlog.is_empty() && self.frames.is_empty() && self.answers.is_empty()
    }

    pub fn backlog_len(&self) -> u64 {
        self.backlog.len()
    }

    pub fn push_frame(&mut self, line: &str) {
        self.frame_bytes += line.len();
        self.frames.push_back(line.to_owned());
        while self.frame_bytes > limits::FORWARD_BYTES {
            self.pop_frame();
        }
    }

    /// Queues an entry that this node does not keep. Here the newest give way, since they are of no
    /// use without the oldest.
    pub fn push_unkept_entry(&mut self, line: &str) {
        if self.frame_bytes <= limits::FORWARD_BYTES / 2 {
            self.push_frame(line);
        }
    }

    pub fn push_entry(&mut self, seq: Seq) {
        self.backlog.insert(seq);
    }

    /// Queues all the entries that `wants` ask for.
    pub fn push_wanted(&mut self, wants: &[Want], logs: &impl Logs) -> Result<()> {
        for want in wants {
            logs.trace(want, |seq| self.push_entry(seq))?;
        }
        Ok(())
    }

    pub fn remove_entry(&mut self, seq: Seq) {
        self.backlog.remove(seq);
    }

    /// Keeps only the oldest `count` entries.
    pub fn truncate_backlog(&mut self, count: u64) {
        if let Some(first_too_many) = self.backlog.select(count) {
            self.backlog.remove_range(first_too_many..);
        }
    }

    pub fn clear_backlog(&mut self) {
        self.backlog.clear();
    }

    pub fn has_answer_to(&self, question: Nonce) -> bool {
        self.answers.iter().any(|held| held.answer.question == question)
    }

    /// Queues `answer` behind the entries up to `after`.
    pub fn push_answer(&mut self, answer: Answer, after: Seq) {
        if self.answers.len() == ANSWERS_HELD {
            self.answers.pop_front();
        }
        self.answers.push_back(HeldAnswer { answer, after });
    }

    /// Takes the lines of the next write.
    pub fn take_lines(&mut self, logs: &impl Logs) -> Result<Vec<String>> {
        let mut lines = Vec::new();
        let mut bytes = 0;
        while bytes < WRITE_BYTES {
            let line = if let Some(frame) = self.pop_frame() {
                frame
            } else if let Some(answer) = self.pop_ready_answer() {
                answer.line()
            } else if let Some(seq) = self.pop_entry() {
                let Some(json) = logs.json(seq)? else { continue };
                entry_line(&json)
            } else {
                break;
            };
            bytes += line.len();
            lines.push(line);
        }
        Ok(lines)
    }

    fn pop_frame(&mut self) -> Option<String> {
        let line = self.frames.pop_front()?;
        self.frame_bytes -= line.len();
        Some(line)
    }

    fn pop_ready_answer(&mut self) -> Option<Answer> {
        let after = self.answers.front()?.after;
        if self.backlog.min().is_some_and(|next_entry| next_entry <= after) {
            return None;
        }
        self.answers.pop_front().map(|held| held.answer)
    }

    fn pop_entry(&mut self) -> Option<Seq> {
        let seq = self.backlog.min()?;
        self.backlog.remove(seq);
        Some(seq)
    }
}
