//! The router's fields, and what the node can read from them.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::action::RouterAction;
use crate::entry::{AuthorId, Identity};
use crate::room::{Logs, Seq};
use crate::sync::digests::DigestHistory;
use crate::sync::frame::{ContactInfo, LinkId, RunId};
use crate::sync::nonces::Nonces;
use crate::sync::remote::RemoteFetchers;
use crate::sync::roster::Roster;
use crate::sync::seen_frames::SeenFrames;
use crate::sync::session::{LinkSession, LinkView};
use crate::sync::sessions::Sessions;
use crate::sync::time::Now;
use crate::sync::tip_reports::{TipCollector, TipReport};

/// Nothing tells a process that its machine has woken. So a node with a connection that it could
/// make again compares the two clocks this often.
const SLEEP_CHECK: Duration = Duration::from_millis(1500);

/// Decides what to send and to whom. Owns no socket and reads no clock.
pub struct Router {
    pub(super) identity: Identity,
    pub(super) run: RunId,
    pub(super) nonces: Nonces,
    pub(super) sessions: Sessions,
    pub(super) roster: Roster,
    pub(super) digests: DigestHistory,
    pub(super) seen_frames: SeenFrames,
    pub(super) remote_fetchers: RemoteFetchers,
    pub(super) tip_collector: TipCollector,
    pub(super) banned: BTreeSet<AuthorId>,
    pub(super) is_leaving: bool,
    pub(super) last_input_at: Option<Now>,
    /// What the present input has led to. It is empty between inputs.
    pub(super) actions: Vec<RouterAction>,
}

impl Router {
    /// `seed` must be random and new for each run.
    pub fn new(identity: Identity, seed: [u8; 32], logs: &impl Logs) -> Result<Self> {
        let mut nonces = Nonces::new(seed);
        let run = RunId(nonces.draw().0);
        let roster = Roster::new(identity.author(), run);
        Ok(Self {
            identity,
            run,
            nonces,
            sessions: Sessions::default(),
            roster,
            digests: DigestHistory::new(logs.last_seq()?),
            seen_frames: SeenFrames::default(),
            remote_fetchers: RemoteFetchers::default(),
            tip_collector: TipCollector::default(),
            banned: BTreeSet::new(),
            is_leaving: false,
            last_input_at: None,
            actions: Vec::new(),
        })
    }

    pub fn run(&self) -> RunId {
        self.run
    }

    /// When to hand in a tick, if nothing else happens first.
    pub fn due(&self, now: Instant) -> Instant {
        let timers = [
            self.sessions.values().filter_map(LinkSession::due).min(),
            self.remote_fetchers.due(),
            self.tip_collector.due(),
            self.sleep_check_due(),
        ];
        timers.into_iter().flatten().fold(self.roster.due(now), Instant::min)
    }

    fn sleep_check_due(&self) -> Option<Instant> {
        if !self.sessions.values().any(LinkSession::is_open_and_dialled) {
            return None;
        }
        Some(self.last_input_at?.instant + SLEEP_CHECK)
    }

    /// The authors whose nodes can be heard, this run aside.
    pub fn online(&self) -> BTreeSet<AuthorId> {
        self.online_runs().map(|(_, key)| key).collect()
    }

    /// A neighbour counts even before its first presence, so a run may be given twice.
    pub(super) fn online_runs(&self) -> impl Iterator<Item = (RunId, AuthorId)> {
        let neighbours = self.sessions.neighbours().map(|neighbour| (neighbour.run, neighbour.key));
        self.roster.runs().chain(neighbours)
    }

    /// Those online whose quota is full. A level-1 node says so only to its neighbours.
    pub fn full_nodes(&self) -> BTreeSet<AuthorId> {
        let neighbours = self.sessions.neighbours().filter(|neighbour| neighbour.is_full);
        let remote = self.roster.full_runs().map(|(_, key)| key);
        neighbours.map(|neighbour| neighbour.key).chain(remote).collect()
    }

    /// How to contact each who is online.
    pub fn contacts(&self) -> BTreeMap<AuthorId, &ContactInfo> {
        self.roster.contacts().map(|(_, key, contact)| (key, contact)).collect()
    }

    /// Who is at the other end of each two-way link.
    pub fn neighbours(&self) -> BTreeMap<LinkId, AuthorId> {
        let two_way = self.sessions.iter().filter(|(_, session)| session.is_two_way());
        two_way.filter_map(|(link, session)| Some((link, session.neighbour()?.key))).collect()
    }

    pub fn link(&self, link: LinkId) -> LinkView {
        let Some(session) = self.sessions.get(link) else { return LinkView::default() };
        let mut view = session.view(self.digests.cached());
        // A bus has no hellos. It is like a full neighbour if all on it are full.
        if view.members > 0 {
            let full_runs = self.roster.full_runs();
            view.is_full =
                full_runs.filter(|(run, _)| session.has_bus_member(*run)).count() == view.members;
        }
        view
    }

    pub fn is_banned(&self, key: AuthorId) -> bool {
        self.banned.contains(&key)
    }

    pub fn is_catching_up(&self) -> bool {
        self.sessions.values().any(LinkSession::is_catching_up)
    }

    /// Whether this node has all that some neighbour last said it has.
    pub fn has_caught_up(&self) -> bool {
        self.sessions.values().any(LinkSession::has_caught_up)
    }

    /// Whether every open link has written all that it was given.
    pub fn is_flushed(&self) -> bool {
        self.sessions.values().all(|session| session.output().is_flushed())
    }

    /// Another node has shown, in this run, that it has all entries up to this one.
    pub fn delivered(&self) -> Seq {
        self.digests.delivered()
    }

    /// One for each run that was online when the collecting of tips began.
    pub fn tip_reports(&self) -> &[TipReport] {
        self.tip_collector.reports()
    }
}
