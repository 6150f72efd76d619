//! Offering the entries that have arrived to the logs, and acting on what the logs say of each.

use std::time::Instant;

use anyhow::Result;

use super::action::RouterAction;
use super::state::Router;
use crate::entry::{EntryId, Verified};
use crate::limits;
use crate::room::{Admission, Logs};
use crate::sync::frame::{BadLine, ForwardTag, LinkId, unkept_entry_line};
use crate::sync::sessions::FloodSource;

/// An entry, and how it came.
pub(super) struct ReceivedEntry {
    pub entry: Verified,
    pub link: LinkId,
    pub tag: Option<ForwardTag>,
}

impl Router {
    /// Offers `batch` to the logs, then the entries that have waited for it, and so on.
    pub(super) fn admit(
        &mut self,
        mut batch: Vec<ReceivedEntry>,
        now: Instant,
        logs: &mut impl Logs,
    ) -> Result<()> {
        let was_full = logs.is_full();
        while !batch.is_empty() {
            let entries: Vec<&Verified> = batch.iter().map(|received| &received.entry).collect();
            let admissions = logs.admit(&entries)?;
            let mut admitted = Vec::new();
            for (received, admission) in batch.into_iter().zip(admissions) {
                if let Admission::New(_) = admission {
                    admitted.push(received.entry.id());
                }
                self.on_admission(&received, admission, now);
            }
            batch = self.release_waiting(&admitted);
        }
        if logs.is_full() != was_full {
            self.sessions.on_logs_changed(now);
        }
        Ok(())
    }

    fn on_admission(&mut self, received: &ReceivedEntry, admission: Admission, now: Instant) {
        let link = received.link;
        let Some(session) = self.sessions.get_mut(link) else { return };
        match admission {
            Admission::New(seq) => {
                session.on_new_entry(now);
                self.flood_entry(seq, FloodSource::Link(link), now);
            }
            Admission::Known(seq) => session.on_known_entry(seq),
            Admission::Unkept => self.forward_unkept(received),
            Admission::Lacks(missing_ref) => {
                self.remote_fetchers.suspect_loss(now);
                session.suspect_loss_from(received.entry.head.author, now);
                let has_overflowed = session.waiting_mut().hold(&received.entry, missing_ref);
                if has_overflowed {
                    self.actions.push(RouterAction::Dropped(link, BadLine::TooManyWaiting));
                }
            }
            Admission::Refused(invalid) => {
                self.actions.push(RouterAction::Dropped(link, BadLine::Entry(invalid)));
            }
        }
    }

    /// Takes the entries that have waited for any of `admitted`, whichever link they came by.
    fn release_waiting(&mut self, admitted: &[EntryId]) -> Vec<ReceivedEntry> {
        let mut released = Vec::new();
        for (link, session) in self.sessions.iter_mut() {
            let waiting = session.waiting_mut();
            if waiting.is_empty() {
                continue;
            }
            for id in admitted {
                for entry in waiting.release(*id) {
                    released.push(ReceivedEntry { entry, link, tag: None });
                }
            }
        }
        released
    }

    /// Forwards an entry that this node has no room for. The first such node gives it its tag.
    fn forward_unkept(&mut self, received: &ReceivedEntry) {
        let tag = match received.tag {
            Some(tag) => tag,
            None => ForwardTag { id: self.nonces.draw(), hops: limits::HOPS },
        };
        let is_new = self.seen_frames.insert(tag.id);
        if !is_new || tag.hops <= 1 {
            return;
        }
        let next_tag = ForwardTag { hops: tag.hops - 1, ..tag };
        let line = unkept_entry_line(received.entry.json(), next_tag);
        for outbox in self.sessions.flood_targets(FloodSource::Link(received.link)) {
            outbox.push_unkept_entry(&line);
        }
    }
}
