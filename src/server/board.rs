//! What a node shows of itself: the status of its links and peers, and notices that do not repeat.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::mem::{Discriminant, discriminant};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use governor::{DefaultDirectRateLimiter, RateLimiter};

use super::mailbox::Postbox;
use crate::api::{Event, Hit, LinkState, LinkStatus, Status};
use crate::entry::{AuthorId, Invalid};
use crate::failure::Failure;
use crate::limits;
use crate::link::Kind;
use crate::room::Names;
use crate::sanitize;
use crate::sync::{BadLine, LinkId, LinkView};

/// How long a notice keeps others on its topic quiet.
const QUIET: Duration = Duration::from_secs(600);

/// What a notice is about. Connections to one port count as that port, or each would get its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Topic {
    BadLine(LinkId, Discriminant<BadLine>, Option<Discriminant<Invalid>>),
    Refusal(LinkId, String),
    Clock(LinkId),
    Failure(String),
    Contested(Vec<AuthorId>),
    Full,
}

#[derive(Debug)]
struct Link {
    kind: Kind,
    label: String,
    trouble: Option<String>,
    /// How the secret of the other side differs, until a peer is heard.
    mismatch: Option<&'static str>,
    bad_lines: u64,
    sent_bytes: u64,
    view: LinkView,
    has_output: bool,
    has_synced: bool,
    /// The summary that was logged last.
    logged: String,
}

impl Link {
    /// The node tries many ways by itself, and only one that leads to a peer is worth telling of.
    fn is_shown(&self) -> bool {
        self.kind != Kind::Learned || self.view.neighbour.is_some()
    }

    fn state(&self) -> LinkState {
        match self.kind {
            Kind::Listener => LinkState::Listening,
            Kind::Dialled | Kind::Bus if !self.has_output => LinkState::Connecting,
            _ if self.view.is_looped && self.view.neighbour.is_none() => LinkState::Looped,
            _ if self.view.neighbour.is_none() && self.view.members == 0 => LinkState::Waiting,
            _ if !self.has_output => LinkState::NoReader,
            _ if self.view.is_catching_up => LinkState::CatchingUp,
            _ if self.view.is_two_way => LinkState::Connected,
            _ => LinkState::OneWay,
        }
    }
}

pub struct Board {
    me: AuthorId,
    names: Arc<Names>,
    is_closed: bool,
    /// Those who are blocked.
    hidden: BTreeSet<AuthorId>,
    links: BTreeMap<LinkId, Link>,
    online: BTreeSet<AuthorId>,
    has_changed: bool,
    told_at: HashMap<Topic, Instant>,
    notices: DefaultDirectRateLimiter,
    mentions: DefaultDirectRateLimiter,
    on_event: Box<dyn Fn(Event) + Send>,
    subscribers: Vec<Postbox>,
}

impl Board {
    pub fn new(me: AuthorId, names: Arc<Names>, on_event: Box<dyn Fn(Event) + Send>) -> Self {
        let (is_closed, hidden, links, online, told_at, subscribers) = Default::default();
        let [notices, mentions] = [limits::NOTICE_RATE; 2].map(RateLimiter::direct);
        Self {
            me,
            names,
            is_closed,
            hidden,
            notices,
            mentions,
            links,
            online,
            has_changed: true,
            told_at,
            on_event,
            subscribers,
        }
    }

    pub fn tell_app(&self, event: Event) {
        (self.on_event)(event);
    }

    pub fn emit(&mut self, event: Event) {
        self.subscribers.retain(|subscriber| subscriber.post(event.clone()));
        self.tell_app(event);
    }

    pub fn subscribe(&mut self, subscriber: Postbox) {
        subscriber.post(Event::Status(self.status()));
        self.subscribers.push(subscriber);
    }

    /// Those who would come or go if `online` were taken as the new state.
    pub fn presence_changes(&self, online: &BTreeSet<AuthorId>) -> BTreeSet<AuthorId> {
        &(online ^ &self.online) - &self.hidden
    }

    pub fn set_names(&mut self, names: Arc<Names>) {
        let before = std::mem::replace(&mut self.names, names.clone());
        for author in names.contested().filter(|author| before.name(*author) != names.name(*author))
        {
            let name = names.name(author);
            let bearers: Vec<AuthorId> = names.bearers_of(&name).take(5).collect();
            let keys: Vec<String> =
                bearers.iter().map(|key| format!("{}~{key:.8}", names.name(*key))).collect();
            let text = format!(
                "more than one key has had the name “{name}” or one like it: {}; whois shows each \
                 one's fingerprint",
                keys.join(", ")
            );
            self.notify(Topic::Contested(bearers), text);
        }
        self.has_changed = true;
        self.emit(Event::PeersChanged);
    }

    pub fn set_closed(&mut self, is_closed: bool) {
        (self.is_closed, self.has_changed) = (is_closed, true);
    }

    pub fn set_hidden(&mut self, hidden: BTreeSet<AuthorId>) {
        (self.hidden, self.has_changed) = (hidden, true);
    }

    pub fn note_mention(&mut self, hit: Hit) {
        if self.mentions.check().is_ok() {
            self.emit(Event::Mention(hit.into()));
        }
    }

    pub fn note_full(&mut self, quota: u64) {
        let text = format!(
            "the limit of {} for others' sealed rooms is reached: more of them is passed on, and \
             not kept",
            ByteSize(quota)
        );
        self.notify(Topic::Full, text);
    }

    pub fn add_link(&mut self, id: LinkId, kind: Kind, label: String) {
        let (view, logged) = Default::default();
        self.links.insert(
            id,
            Link {
                kind,
                label,
                trouble: None,
                mismatch: None,
                bad_lines: 0,
                sent_bytes: 0,
                view,
                has_output: false,
                has_synced: false,
                logged,
            },
        );
        self.has_changed = true;
    }

    pub fn remove_link(&mut self, id: LinkId) {
        if let Some(link) = self.links.remove(&id).filter(|link| !link.logged.is_empty()) {
            tracing::info!("{} closed", sanitize::line(&link.label));
        }
        self.has_changed = true;
    }

    pub fn set_trouble(&mut self, id: LinkId, trouble: Option<String>) {
        if let Some(link) = self.links.get_mut(&id).filter(|link| link.trouble != trouble) {
            (link.trouble, self.has_changed) = (trouble, true);
        }
    }

    pub fn note_sent(&mut self, id: LinkId, bytes: usize) {
        self.links.entry(id).and_modify(|link| link.sent_bytes += bytes as u64);
    }

    pub fn note_bad_line(&mut self, id: LinkId, bad: &BadLine) {
        if self.is_hidden(id) {
            return;
        }
        let owner = self.owner(id);
        self.links.entry(owner).and_modify(|link| link.bad_lines += 1);
        let mismatch = match bad {
            BadLine::OtherSecret => Some("a different secret"),
            BadLine::NoSecret => Some("needs a secret"),
            BadLine::Unsealed => Some("the peer has no secret"),
            _ => None,
        };
        self.links.entry(id).and_modify(|link| link.mismatch = mismatch.or(link.mismatch));
        self.has_changed = true;
        let why =
            if let BadLine::Entry(invalid) = bad { Some(discriminant(invalid)) } else { None };
        let text = format!("{}: ignored {bad}", self.label(id));
        self.notify(Topic::BadLine(owner, discriminant(bad), why), text);
    }

    /// A direct link to `peer` is only an improvement, so its failure is for the log alone.
    pub fn note_link_failure(&mut self, id: LinkId, peer: Option<AuthorId>, why: &str) {
        match peer {
            Some(peer) => tracing::info!(
                "{}",
                sanitize::line(&format!(
                    "{} to {} has failed: {why}",
                    self.label(id),
                    self.names.label(peer)
                ))
            ),
            None => self
                .notify(Topic::Refusal(id, why.to_owned()), format!("{}: {why}", self.label(id))),
        }
    }

    fn is_hidden(&self, id: LinkId) -> bool {
        self.links.get(&id).is_some_and(|link| !link.is_shown())
    }

    pub fn note_refusal(&mut self, id: LinkId, reason: &str) {
        if self.is_hidden(id) {
            return;
        }
        let text = format!("{}: closed a connection: {reason}", self.label(id));
        self.notify(Topic::Refusal(self.owner(id), reason.to_owned()), text);
    }

    pub fn note_failure(&mut self, failure: Failure) {
        let text = format!("cannot sync: {}", failure.sentence());
        self.notify(Topic::Failure(failure.cause), text);
    }

    /// Takes the router's view of each link and whether its output is open, and emits the status
    /// if anything in it has changed.
    pub fn update(
        &mut self,
        online: BTreeSet<AuthorId>,
        look_at: impl Fn(LinkId) -> (LinkView, bool),
    ) {
        let mut synced = Vec::new();
        for (id, link) in &mut self.links {
            let (view, has_output) = look_at(*id);
            synced.extend((view.is_in_step && !link.has_synced).then_some(*id));
            // It flips with every message, and only its first time is shown.
            let seen = (LinkView { is_in_step: false, ..view }, has_output);
            let steady = |view: LinkView| LinkView { round_trip: None, backlog: 0, ..view };
            self.has_changed |=
                (steady(seen.0), has_output) != (steady(link.view), link.has_output);
            (link.view, link.has_output) = seen;
            link.mismatch = link.mismatch.filter(|_| link.view.neighbour.is_none());
            // Only a peer shows that a command works.
            link.trouble
                .take_if(|_| link.kind == Kind::Dialled && has_output && view.neighbour.is_some());
        }
        self.has_changed |= online != self.online || !synced.is_empty();
        self.online = online;
        for id in Vec::from_iter(synced.into_iter().flat_map(|id| [id, self.owner(id)])) {
            self.links.entry(id).and_modify(|link| link.has_synced = true);
        }
        if std::mem::take(&mut self.has_changed) {
            self.warn_of_clocks();
            let status = self.status();
            self.log(&status.links);
            self.emit(Event::Status(status));
        }
    }

    pub fn status(&self) -> Status {
        let link_status = |(id, link): (&LinkId, &Link)| {
            let ban =
                link.view.banned.map(|author| format!("{} is banned", self.names.label(author)));
            LinkStatus {
                id: *id,
                label: link.label.clone(),
                state: link.state(),
                has_synced: link.has_synced,
                peer: link.view.neighbour.map(|author| self.names.label(author)),
                trouble: ban.or_else(|| link.trouble.clone()).or(link.mismatch.map(str::to_owned)),
                percent: link.view.percent,
                bad_lines: link.bad_lines,
                sent_bytes: link.sent_bytes,
                round_trip: link.view.round_trip.and_then(|time| time.as_micros().try_into().ok()),
                backlog: link.view.backlog,
                members: link.view.members,
                waiting_entries: link.view.waiting_entries,
            }
        };
        let online: BTreeSet<String> =
            self.online.difference(&self.hidden).map(|author| self.names.label(*author)).collect();
        Status {
            name: self.names.label(self.me),
            key: self.me,
            is_closed: self.is_closed,
            links: self.links.iter().filter(|(_, link)| link.is_shown()).map(link_status).collect(),
            online: online.into_iter().collect(),
        }
    }

    /// Logs each link whose state is new.
    fn log(&mut self, statuses: &[LinkStatus]) {
        for (link, status) in self.links.values_mut().filter(|link| link.is_shown()).zip(statuses) {
            // Strangers who knock on a port are not worth a line each.
            let is_stranger = matches!(link.kind, Kind::Accepted { .. }) && status.peer.is_none();
            if !is_stranger && status.summary() != link.logged {
                link.logged = status.summary();
                tracing::info!("{}", sanitize::line(&link.logged));
            }
        }
    }

    fn warn_of_clocks(&mut self) {
        let offsets: Vec<(LinkId, AuthorId, i64)> = (self.links.iter())
            .filter_map(|(id, link)| Some((*id, link.view.neighbour?, link.view.clock_offset?)))
            .collect();
        for (id, author, offset) in offsets {
            let (label, minutes) =
                (self.names.label(author), (offset.unsigned_abs() + 30_000) / 60_000);
            let side = if offset > 0 { "ahead of" } else { "behind" };
            let text = format!(
                "{label}'s clock is {minutes} minutes {side} this one, which leads to conflicts"
            );
            self.notify(Topic::Clock(self.owner(id)), text);
        }
    }

    /// The port of a connection to one, and else the link itself.
    pub fn owner(&self, id: LinkId) -> LinkId {
        match self.links.get(&id).map(|link| link.kind) {
            Some(Kind::Accepted { listener }) => listener,
            _ => id,
        }
    }

    pub fn label(&self, id: LinkId) -> &str {
        self.links.get(&id).map_or("a link", |link| &link.label)
    }

    fn notify(&mut self, topic: Topic, text: String) {
        self.told_at.retain(|_, told_at| told_at.elapsed() < QUIET);
        if !self.told_at.contains_key(&topic) && self.notices.check().is_ok() {
            self.told_at.insert(topic, Instant::now());
            tracing::warn!("{}", sanitize::line(&text));
            self.emit(Event::Notice { text });
        }
    }
}
