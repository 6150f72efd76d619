//! The digest of this node's logs, now and lately.
//!
//! Computing the digest reads every tip, so it is done only when one is needed, and is cached until
//! the next entry. The earlier digests are kept too, each with the last entry that it covers. When
//! another node shows one of them, it holds exactly what this node held then. So there is nothing
//! to fetch from it, and the entries up to that point have been delivered. That is how a sender
//! learns of delivery in a protocol without acknowledgements.

use std::collections::VecDeque;

use anyhow::Result;

use super::frame::Digest;
use super::ranges;
use crate::room::{KeyRange, Logs, Seq};

/// Enough to span the time between two presences.
const DIGESTS_KEPT: usize = 32;

#[derive(Debug)]
struct PastDigest {
    digest: Digest,
    last_seq: Seq,
}

#[derive(Debug)]
pub struct DigestHistory {
    cached: Option<Digest>,
    last_seq: Seq,
    newest_first: VecDeque<PastDigest>,
    delivered: Seq,
}

impl DigestHistory {
    pub fn new(last_seq: Seq) -> Self {
        Self { cached: None, last_seq, newest_first: VecDeque::new(), delivered: 0 }
    }

    /// The last entry that [`Self::on_new_entry`] has been told of.
    pub fn last_seq(&self) -> Seq {
        self.last_seq
    }

    /// Another node has shown that it holds all entries up to this one.
    pub fn delivered(&self) -> Seq {
        self.delivered
    }

    /// The current digest, if it has been computed since the last entry.
    pub fn cached(&self) -> Option<Digest> {
        self.cached
    }

    pub fn current(&mut self, logs: &impl Logs) -> Result<Digest> {
        if let Some(digest) = self.cached {
            return Ok(digest);
        }
        let digest = ranges::digest(logs.tip_ids(&KeyRange::all())?);
        self.cached = Some(digest);
        self.newest_first.truncate(DIGESTS_KEPT - 1);
        self.newest_first.push_front(PastDigest { digest, last_seq: self.last_seq });
        Ok(digest)
    }

    /// Whether `digest` is one that this node has computed lately.
    pub fn contains(&self, digest: Digest) -> bool {
        self.find(digest).is_some()
    }

    pub fn on_new_entry(&mut self, seq: Seq) {
        self.cached = None;
        self.last_seq = seq;
    }

    /// Another node has shown its digest, in a hello or a presence.
    pub fn on_peer_digest(&mut self, theirs: Digest) {
        if let Some(past) = self.find(theirs) {
            self.delivered = self.delivered.max(past.last_seq);
        }
    }

    fn find(&self, digest: Digest) -> Option<&PastDigest> {
        self.newest_first.iter().find(|past| past.digest == digest)
    }
}
