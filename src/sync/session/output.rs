//! The output of one link: whether it is open, and the one write that may be under way.

use anyhow::Result;

use super::bus::{Bus, MemberWrite};
use super::outbox::Outbox;
use crate::room::Logs;

#[derive(Debug, Default)]
pub struct SessionOutput {
    /// There is one while the output is open.
    outbox: Option<Outbox>,
    /// Whether the link is still busy with the last write.
    is_writing: bool,
    frames_written: u64,
    has_said_goodbye: bool,
}

impl SessionOutput {
    pub fn is_open(&self) -> bool {
        self.outbox.is_some()
    }

    pub fn can_write(&self) -> bool {
        self.is_open() && !self.is_writing
    }

    pub fn is_flushed(&self) -> bool {
        !self.is_writing && self.outbox.as_ref().is_none_or(Outbox::is_empty)
    }

    pub fn backlog_len(&self) -> u64 {
        self.outbox.as_ref().map_or(0, Outbox::backlog_len)
    }

    pub fn frames_written(&self) -> u64 {
        self.frames_written
    }

    pub fn has_said_goodbye(&self) -> bool {
        self.has_said_goodbye
    }

    pub(super) fn outbox_mut(&mut self) -> Option<&mut Outbox> {
        self.outbox.as_mut()
    }

    pub(super) fn open(&mut self) {
        self.outbox = Some(Outbox::default());
        self.is_writing = false;
        // Nothing was kept for the link while it was closed. A gap in the count tells its reader.
        self.frames_written += 1;
    }

    pub(super) fn close(&mut self) {
        self.outbox = None;
        self.is_writing = false;
    }

    /// Begins a write of `hello` and then what is queued. Gives its lines, unless there are none.
    pub fn begin_write(
        &mut self,
        hello: Option<String>,
        logs: &impl Logs,
    ) -> Result<Option<Vec<String>>> {
        let Some(outbox) = &mut self.outbox else { return Ok(None) };
        let mut lines = outbox.take_lines(logs)?;
        if let Some(hello) = hello {
            lines.insert(0, hello);
        }
        if lines.is_empty() {
            return Ok(None);
        }
        self.is_writing = true;
        self.frames_written += lines.len() as u64;
        Ok(Some(lines))
    }

    /// Begins a write to one member of `bus`, if anything is queued for one.
    pub(super) fn begin_member_write(
        &mut self,
        bus: &mut Bus,
        logs: &impl Logs,
    ) -> Result<Option<MemberWrite>> {
        let Some(write) = bus.take_write(logs)? else { return Ok(None) };
        self.is_writing = true;
        Ok(Some(write))
    }

    pub fn on_written(&mut self) {
        self.is_writing = false;
    }

    pub fn mark_goodbye_said(&mut self) {
        self.has_said_goodbye = true;
    }
}
