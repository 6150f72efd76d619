//! The links that have been asked for, and are still being prepared.

use std::collections::BTreeMap;

use crate::api::Link;
use crate::entry::Secret;
use crate::link::LinkSpec;
use crate::server::reply_to::ReplyTo;
use crate::sync::LinkId;

/// Why a link is started, and so who is told how that has gone.
pub enum Purpose {
    Command(ReplyTo),
    /// It takes the place of this link, which was derived from an earlier secret.
    Replacing(LinkId),
}

pub struct PendingLink {
    pub link: Link,
    pub spec: LinkSpec,
    /// The secret that `spec` and the preparation rest on.
    pub secret: Option<Secret>,
    pub purpose: Purpose,
}

#[derive(Default)]
pub struct PendingLinks {
    last_ticket: u64,
    by_ticket: BTreeMap<u64, PendingLink>,
}

impl PendingLinks {
    pub fn new_ticket(&mut self) -> u64 {
        self.last_ticket += 1;
        self.last_ticket
    }

    pub fn insert(&mut self, ticket: u64, pending: PendingLink) {
        self.by_ticket.insert(ticket, pending);
    }

    pub fn take(&mut self, ticket: u64) -> Option<PendingLink> {
        self.by_ticket.remove(&ticket)
    }
}
