//! Fetching from runs that are not next door, past a neighbour whose quota is full.
//!
//! As a rule a node fetches only from its neighbours, since they fetch from theirs. A full node
//! breaks that chain: it keeps no more of the rooms that it cannot read, so it cannot serve them.
//! It does still forward frames. So while a neighbour is full, this node also keeps a [`Fetcher`]
//! for every other run that is online, and feeds it the digests in that run's presences. Their
//! asks, and the answers to them, are flooded.

use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::Result;

use super::fetcher::{Fetcher, Urgency};
use super::frame::{Ask, Digest, RunId};
use super::nonces::Nonces;
use crate::entry::Nonce;
use crate::room::Logs;

/// Empty unless a neighbour is full.
#[derive(Debug, Default)]
pub struct RemoteFetchers {
    by_run: BTreeMap<RunId, Fetcher>,
}

impl RemoteFetchers {
    pub fn due(&self) -> Option<Instant> {
        self.by_run.values().filter_map(Fetcher::due).min()
    }

    /// The fetcher that has asked `question`.
    pub fn awaiting(&mut self, question: Nonce) -> Option<&mut Fetcher> {
        self.by_run.values_mut().find(|fetcher| fetcher.awaits(question))
    }

    pub fn suspect_loss(&mut self, now: Instant) {
        for fetcher in self.by_run.values_mut() {
            fetcher.suspect_loss(now);
        }
    }

    pub fn clear(&mut self) {
        self.by_run.clear();
    }

    /// Keeps a fetcher for each of `runs` and for no other, and gives `send` the asks that are due.
    pub fn advance(
        &mut self,
        runs: Vec<(RunId, Digest)>,
        ours: Digest,
        nonces: &mut Nonces,
        now: Instant,
        logs: &impl Logs,
        mut send: impl FnMut(&Ask),
    ) -> Result<()> {
        let mut previous = std::mem::take(&mut self.by_run);
        for (run, theirs) in runs {
            let mut fetcher = previous.remove(&run).unwrap_or_default();
            // Frames from a remote run are not counted, so any change may hide a loss.
            if fetcher.peer_digest() != Some(theirs) {
                fetcher.on_digest(theirs, ours, Urgency::Prompt, now);
            }
            if fetcher.is_due(now) {
                send(&fetcher.ask(run, nonces, now, logs)?);
            }
            self.by_run.insert(run, fetcher);
        }
        Ok(())
    }
}
