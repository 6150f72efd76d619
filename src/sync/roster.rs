//! Who is online, however many hops away, and when this node must say that it is.
//!
//! Each run floods a presence every [`KEEPALIVE`], with a count that rises. A node records and
//! forwards a presence only if its count is higher than the last one of that run, which ends the
//! flood and makes a replay harmless. A run is online until [`SILENCE`] after its last presence.
//!
//! Waiting for that would be slow, so three things speed it up:
//!
//! - A run that stops says that it is *leaving*.
//! - A run that has gained a path is *calling*, and everyone replies with a presence.
//! - When a link closes, its node reports as *lost* every run whose last presence came by that
//!   link. Each node that reads the report gives those runs a short time to show a higher count.
//!   One that is still connected by another path reads the report too, and replies in time.
//!
//! Each presence crosses the whole network. So even an urgent one keeps a gap to the one before it,
//! and that gap grows with the number of runs.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::frame::{ContactInfo, Digest, LinkId, Presence, PresenceState, RunId};
use super::time::{KEEPALIVE, SILENCE};
use crate::entry::AuthorId;
use crate::limits;

const GAP_PER_RUN: Duration = Duration::from_millis(10);
const LEAST_GAP: Duration = Duration::from_millis(100);
/// How long after that gap a run that is reported lost has to show itself by another path.
const GRACE: Duration = Duration::from_millis(400);

/// What is known of one run, from its last presence.
#[derive(Debug)]
struct RunRecord {
    count: u64,
    digest: Option<Digest>,
    contact: ContactInfo,
    is_full: bool,
    /// The link by which that presence came first.
    via: LinkId,
    received_at: Instant,
    /// `None` once it is offline. It is remembered for a while, so that a replay changes nothing.
    online_until: Option<Instant>,
}

#[derive(Debug)]
pub struct Roster {
    own_key: AuthorId,
    own_run: RunId,
    own_contact: ContactInfo,
    is_own_quota_full: bool,
    /// The key is part of the index, so that nobody can speak for a run of someone else.
    records: BTreeMap<(RunId, AuthorId), RunRecord>,
    presences_sent: u64,
    sent_at: Option<Instant>,
    /// What the next presence says, if it is not to wait for the keepalive.
    urgent: Option<PresenceState>,
    /// The runs that the next presence reports as lost, each with its last count.
    lost: BTreeMap<RunId, u64>,
}

impl Roster {
    pub fn new(own_key: AuthorId, own_run: RunId) -> Self {
        Self {
            own_key,
            own_run,
            own_contact: ContactInfo::default(),
            is_own_quota_full: false,
            records: BTreeMap::new(),
            presences_sent: 0,
            sent_at: None,
            urgent: None,
            lost: BTreeMap::new(),
        }
    }

    /// The other runs that are online.
    pub fn runs(&self) -> impl Iterator<Item = (RunId, AuthorId)> {
        self.online().map(|(id, _)| *id)
    }

    /// What each run that is online held when it last said so.
    pub fn digests(&self) -> impl Iterator<Item = (RunId, Digest)> {
        self.online().filter_map(|((run, _), record)| Some((*run, record.digest?)))
    }

    /// How to contact each run that is online.
    pub fn contacts(&self) -> impl Iterator<Item = (RunId, AuthorId, &ContactInfo)> {
        self.online().map(|((run, key), record)| (*run, *key, &record.contact))
    }

    /// The runs that are online and have said that their quota is full.
    pub fn full_runs(&self) -> impl Iterator<Item = (RunId, AuthorId)> {
        self.online().filter(|(_, record)| record.is_full).map(|(id, _)| *id)
    }

    fn online(&self) -> impl Iterator<Item = (&(RunId, AuthorId), &RunRecord)> {
        self.records.iter().filter(|(_, record)| record.online_until.is_some())
    }

    /// When a run next goes offline, or this node's next presence is due.
    pub fn due(&self, now: Instant) -> Instant {
        let expiries = self.records.values().filter_map(|record| record.online_until);
        expiries.fold(self.presence_due(now), Instant::min)
    }

    /// Records `presence`. Returns whether it is new, and so has to be forwarded.
    pub fn record(&mut self, presence: &Presence, via: LinkId, now: Instant) -> bool {
        let id = (presence.run, presence.key);
        let is_new = match self.records.get(&id) {
            Some(record) => presence.count > record.count,
            None => presence.run != self.own_run && self.records.len() < limits::RUNS,
        };
        if !is_new {
            return false;
        }
        let online_until = match presence.state {
            PresenceState::Here | PresenceState::Calling => Some(now + SILENCE),
            PresenceState::Leaving => None,
        };
        let record = RunRecord {
            count: presence.count,
            digest: presence.digest,
            contact: presence.contact.clone(),
            is_full: presence.is_full,
            via,
            received_at: now,
            online_until,
        };
        self.records.insert(id, record);

        let lost: BTreeMap<RunId, u64> = presence.lost.iter().copied().collect();
        self.expire_soon(&lost, now);
        if presence.state == PresenceState::Calling || lost.contains_key(&self.own_run) {
            self.announce_soon();
        }
        true
    }

    /// `link` brings no more frames: its neighbour and all who were heard through it may be gone.
    pub fn on_path_lost(&mut self, link: LinkId, neighbour: Option<RunId>, now: Instant) {
        let lost: BTreeMap<RunId, u64> = self
            .online()
            .filter(|((run, _), record)| record.via == link || Some(*run) == neighbour)
            .map(|((run, _), record)| (*run, record.count))
            .collect();
        if !lost.is_empty() {
            self.expire_soon(&lost, now);
            self.lost.extend(lost);
            self.announce_soon();
        }
    }

    /// Leaves the `lost` runs just the time to reply, unless they have shown a higher count
    /// already.
    fn expire_soon(&mut self, lost: &BTreeMap<RunId, u64>, now: Instant) {
        let deadline = now + self.gap() + GRACE;
        for ((run, _), record) in &mut self.records {
            if lost.get(run).is_some_and(|count| record.count <= *count) {
                record.online_until = record.online_until.map(|until| until.min(deadline));
            }
        }
    }

    /// Takes the silent runs offline, and forgets those that have been silent for twice as long.
    pub fn expire(&mut self, now: Instant) {
        for record in self.records.values_mut() {
            if record.online_until.is_some_and(|until| now >= until) {
                record.online_until = None;
            }
        }
        self.records.retain(|_, record| now < record.received_at + 2 * SILENCE);
    }

    /// Sets what this node's presences tell from now on.
    pub fn set_contact(&mut self, contact: ContactInfo) {
        self.own_contact = contact;
        self.announce_soon();
    }

    pub fn set_full(&mut self, is_full: bool) {
        if is_full != self.is_own_quota_full {
            self.is_own_quota_full = is_full;
            self.announce_soon();
        }
    }

    /// Has the next presence go out without waiting for the keepalive.
    pub fn announce_soon(&mut self) {
        self.urgent.get_or_insert(PresenceState::Here);
    }

    /// Like [`Self::announce_soon`], and asks everyone to reply, because a path has opened.
    pub fn call_everyone(&mut self) {
        self.urgent = Some(PresenceState::Calling);
    }

    /// This node's next presence, if it is due. The caller adds the digest.
    pub fn take_due_presence(&mut self, now: Instant) -> Option<Presence> {
        if now < self.presence_due(now) {
            return None;
        }
        let state = self.urgent.unwrap_or(PresenceState::Here);
        Some(self.take_presence(state, now))
    }

    /// This node's last presence.
    pub fn take_goodbye(&mut self, now: Instant) -> Presence {
        self.take_presence(PresenceState::Leaving, now)
    }

    fn take_presence(&mut self, state: PresenceState, now: Instant) -> Presence {
        self.presences_sent += 1;
        self.sent_at = Some(now);
        self.urgent = None;
        Presence {
            key: self.own_key,
            run: self.own_run,
            count: self.presences_sent,
            state,
            lost: std::mem::take(&mut self.lost).into_iter().collect(),
            digest: None,
            is_full: self.is_own_quota_full,
            contact: self.own_contact.clone(),
        }
    }

    fn presence_due(&self, now: Instant) -> Instant {
        let pause = if self.urgent.is_some() { self.gap() } else { KEEPALIVE };
        self.sent_at.map_or(now, |sent_at| sent_at + pause)
    }

    /// The least time between two presences of one run.
    fn gap(&self) -> Duration {
        (GAP_PER_RUN * self.records.len() as u32).clamp(LEAST_GAP, KEEPALIVE)
    }
}
