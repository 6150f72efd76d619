//! The status of the whole node, and the notices about its links.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;
use std::sync::Arc;

use super::link::{Observation, TrackedLink};
use crate::api::{Event, LinkState, LinkStatus, Status};
use crate::entry::AuthorId;
use crate::room::Names;
use crate::sanitize;
use crate::server::net::LinkReport;
use crate::server::publisher::{Publisher, Topic};
use crate::sync::{BadLine, LinkId};

/// A notice about a contested name lists at most this many keys.
const MAX_KEYS_LISTED: usize = 5;

pub struct StatusTracker {
    me: AuthorId,
    names: Arc<Names>,
    is_closed: bool,
    /// Those who are blocked or banned.
    hidden: BTreeSet<AuthorId>,
    links: BTreeMap<LinkId, TrackedLink>,
    online: BTreeSet<AuthorId>,
    /// Those online whose quota is full.
    full: BTreeSet<AuthorId>,
    is_full: bool,
    has_changed: bool,
}

impl StatusTracker {
    pub fn new(me: AuthorId, names: Arc<Names>) -> Self {
        Self {
            me,
            names,
            is_closed: false,
            hidden: BTreeSet::new(),
            links: BTreeMap::new(),
            online: BTreeSet::new(),
            full: BTreeSet::new(),
            is_full: false,
            has_changed: true,
        }
    }

    pub fn status(&self) -> Status {
        let shown = self.links.iter().filter(|(_, link)| link.is_shown());
        Status {
            name: self.names.label(self.me),
            key: self.me,
            is_closed: self.is_closed,
            links: shown.map(|(id, link)| self.link_status(*id, link)).collect(),
            online: self.labels(&self.online),
            full: self.labels(&self.full),
            is_full: self.is_full,
        }
    }

    fn link_status(&self, id: LinkId, link: &TrackedLink) -> LinkStatus {
        let mut status = link.status(id, &self.names);
        if status.state == LinkState::Listening {
            let mut connections = self.links.values().filter(|other| other.listener() == Some(id));
            status.is_full = connections.any(|connection| connection.view().is_full);
        }
        status
    }

    fn labels(&self, peers: &BTreeSet<AuthorId>) -> Vec<String> {
        let mut labels: Vec<String> =
            peers.difference(&self.hidden).map(|peer| self.names.label(*peer)).collect();
        labels.sort();
        labels.dedup();
        labels
    }

    /// Takes whose quota is full, and warns of each relay that has just become so.
    pub fn set_full(&mut self, full: BTreeSet<AuthorId>, is_full: bool, publisher: &mut Publisher) {
        // A hello can be quicker than its sender's name, without which the warning says little.
        let full: BTreeSet<AuthorId> =
            full.into_iter().filter(|peer| self.names.is_named(*peer)).collect();
        for peer in full.difference(&self.full).filter(|peer| !self.hidden.contains(peer)) {
            let text = format!(
                "{} is full: through it, private tasks and direct messages reach only those who \
                 are online at the same time",
                self.names.label(*peer)
            );
            publisher.notify(Topic::PeerFull(*peer), text);
        }
        self.has_changed |= full != self.full || is_full != self.is_full;
        self.full = full;
        self.is_full = is_full;
    }

    /// Those who would be seen to come or go if `online` were taken as the new state.
    pub fn presence_changes(&self, online: &BTreeSet<AuthorId>) -> Vec<AuthorId> {
        let changed = online.symmetric_difference(&self.online);
        changed.filter(|peer| !self.hidden.contains(peer)).copied().collect()
    }

    pub fn set_closed(&mut self, is_closed: bool) {
        self.is_closed = is_closed;
        self.has_changed = true;
    }

    pub fn set_hidden(&mut self, hidden: BTreeSet<AuthorId>) {
        self.hidden = hidden;
        self.has_changed = true;
    }

    /// Also warns of each name that has just become contested.
    pub fn set_names(&mut self, names: Arc<Names>, publisher: &mut Publisher) {
        for author in names.contested() {
            let name = names.name(author);
            if self.names.name(author) == name {
                continue;
            }
            let keys: Vec<AuthorId> = names.bearers_of(&name).take(MAX_KEYS_LISTED).collect();
            let labels: Vec<String> =
                keys.iter().map(|key| format!("{}~{key:.8}", names.name(*key))).collect();
            let text = format!(
                "more than one key has had the name “{name}” or one like it: {}; whois shows each \
                 one's fingerprint",
                labels.join(", ")
            );
            publisher.notify(Topic::ContestedName(keys), text);
        }
        self.names = names;
        self.has_changed = true;
    }

    pub fn on_report(&mut self, id: LinkId, report: LinkReport, publisher: &mut Publisher) {
        match report {
            LinkReport::Added { kind, label } => {
                self.links.insert(id, TrackedLink::new(kind, label));
                self.has_changed = true;
            }
            LinkReport::Removed => {
                if let Some(link) = self.links.remove(&id) {
                    link.log_closing();
                }
                self.has_changed = true;
            }
            LinkReport::Trouble(trouble) => {
                if let Some(link) = self.links.get_mut(&id) {
                    self.has_changed |= link.set_trouble(trouble);
                }
            }
            LinkReport::TurnedAway { reason } => self.on_hang_up(id, reason, publisher),
            // A direct link to a peer is only an improvement, so its failure is for the log alone.
            LinkReport::Failed { peer: Some(peer), reason } => {
                let peer = self.names.label(peer);
                let text = format!("{} to {peer} has failed: {reason}", self.label(id));
                tracing::info!("{}", sanitize::line(&text));
            }
            LinkReport::Failed { peer: None, reason } => {
                let text = format!("{}: {reason}", self.label(id));
                publisher.notify(Topic::LinkClosed(id, reason), text);
            }
        }
    }

    pub fn on_sent(&mut self, id: LinkId, bytes: usize) {
        if let Some(link) = self.links.get_mut(&id) {
            link.count_sent(bytes);
        }
    }

    /// This node has closed a connection, or turned one away.
    pub fn on_hang_up(&self, id: LinkId, reason: String, publisher: &mut Publisher) {
        if !self.is_hidden(id) {
            let text = format!("{}: closed a connection: {reason}", self.label(id));
            publisher.notify(Topic::LinkClosed(self.counted_under(id), reason), text);
        }
    }

    pub fn on_bad_line(&mut self, id: LinkId, bad: &BadLine, publisher: &mut Publisher) {
        if self.is_hidden(id) {
            return;
        }
        let counted_under = self.counted_under(id);
        if let Some(link) = self.links.get_mut(&counted_under) {
            link.count_bad_line();
        }
        if let Some(link) = self.links.get_mut(&id) {
            link.note_secret_mismatch(bad);
        }
        self.has_changed = true;
        let entry_fault =
            if let BadLine::Entry(invalid) = bad { Some(discriminant(invalid)) } else { None };
        let topic = Topic::BadLine(counted_under, discriminant(bad), entry_fault);
        publisher.notify(topic, format!("{}: ignored {bad}", self.label(id)));
    }

    /// Takes who is online and how each link is doing, and emits the status if it has changed.
    pub fn update(
        &mut self,
        online: BTreeSet<AuthorId>,
        observe: impl Fn(LinkId) -> Observation,
        publisher: &mut Publisher,
    ) {
        let mut newly_synced = Vec::new();
        for (&id, link) in &mut self.links {
            let observation = observe(id);
            if observation.view.is_in_step && !link.has_synced() {
                newly_synced.push(id);
            }
            self.has_changed |= link.update(observation);
        }
        for id in newly_synced {
            self.mark_synced(id);
            self.mark_synced(self.counted_under(id));
        }
        if online != self.online {
            self.online = online;
            self.has_changed = true;
        }

        if self.has_changed {
            self.has_changed = false;
            self.warn_of_clocks(publisher);
            let status = self.status();
            self.log_new_states(&status.links);
            publisher.emit(Event::Status(status));
        }
    }

    fn mark_synced(&mut self, id: LinkId) {
        if let Some(link) = self.links.get_mut(&id) {
            link.mark_synced();
        }
        self.has_changed = true;
    }

    fn log_new_states(&mut self, statuses: &[LinkStatus]) {
        for status in statuses {
            if let Some(link) = self.links.get_mut(&status.id) {
                link.log_if_new(status);
            }
        }
    }

    fn warn_of_clocks(&self, publisher: &mut Publisher) {
        for (&id, link) in &self.links {
            let (Some(peer), Some(offset)) = (link.view().neighbour, link.view().clock_offset)
            else {
                continue;
            };
            let label = self.names.label(peer);
            let minutes = (offset.unsigned_abs() + 30_000) / 60_000;
            let side = if offset > 0 { "ahead of" } else { "behind" };
            let text = format!(
                "{label}'s clock is {minutes} minutes {side} this one, which leads to conflicts"
            );
            publisher.notify(Topic::Clock(self.counted_under(id)), text);
        }
    }

    fn is_hidden(&self, id: LinkId) -> bool {
        self.links.get(&id).is_some_and(|link| !link.is_shown())
    }

    /// Connections to a port come and go, so their counts and notices go to the port.
    fn counted_under(&self, id: LinkId) -> LinkId {
        self.links.get(&id).and_then(TrackedLink::listener).unwrap_or(id)
    }

    fn label(&self, id: LinkId) -> &str {
        self.links.get(&id).map_or("a link", TrackedLink::label)
    }
}
