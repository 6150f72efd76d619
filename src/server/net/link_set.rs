//! The links that a node has: starting them, writing on them, and ending them.
//!
//! A link's threads run apart from the server thread, so this set hears of each change a little
//! late. A link is *wanted* from when it is started until it is ended. A connection to a port is
//! wanted for as long as the port is. An output that opens on a link which is no longer wanted is
//! dropped, and that closes it again.
//!
//! Preparing a link may block, as on a name server. So while the node runs, a link that the user
//! names is prepared on a thread of its own, and started when [`LinkMessage::Prepared`] comes.

use std::collections::{BTreeMap, HashMap};
use std::net::SocketAddr;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, PoisonError, RwLock};
use std::thread;

use anyhow::{Result, bail};

use super::specs;
use crate::api::Link;
use crate::entry::Secret;
use crate::failure::Failure;
use crate::link::{
    Line, LinkEvent, LinkKind, LinkSpec, LinkWriter, Links, Permit, PreparedLink, WebRtcSpec,
};
use crate::parallel;
use crate::sync::{BadLine, Envelope, Frame, LinkId, RunId};

/// What a link's threads send to the server thread.
pub enum LinkMessage {
    Event(LinkId, LinkEvent),
    /// Lines that have been opened, parsed and checked already, on the link's own thread.
    Frames(LinkId, Vec<Result<Frame, BadLine>>, Permit),
    /// The link that was given this ticket can be started, or else why it cannot.
    Prepared(u64, Result<PreparedLink>),
}

/// What a link has said of itself when its threads began.
struct Announcement {
    kind: LinkKind,
    label: String,
}

pub struct LinkSet {
    /// It is dropped before `links`, so that those see their connections close as they clean up.
    outputs: HashMap<LinkId, LinkWriter>,
    links: Links,
    on_message: Arc<dyn Fn(LinkMessage) + Send + Sync>,
    /// A link that another process has opened has no spec.
    wanted: BTreeMap<LinkId, Option<LinkSpec>>,
    announced: HashMap<LinkId, Announcement>,
    secret: Option<Secret>,
    /// It follows from the secret, and is shared with the links' threads.
    envelope: Arc<RwLock<Envelope>>,
}

impl LinkSet {
    pub fn new(
        secret: Option<Secret>,
        on_message: impl Fn(LinkMessage) + Send + Sync + 'static,
    ) -> Self {
        let envelope = Arc::new(RwLock::new(Envelope::new(secret)));
        let shared = Arc::clone(&envelope);
        let on_message = Arc::new(on_message);
        let send = Arc::clone(&on_message);
        let links = Links::new(move |link, event| {
            if let LinkEvent::Lines(lines, permit) = event {
                let frames = open_lines(&lines, current(&shared));
                send(LinkMessage::Frames(link, frames, permit));
            } else {
                send(LinkMessage::Event(link, event));
            }
        });
        Self {
            links,
            on_message,
            wanted: BTreeMap::new(),
            announced: HashMap::new(),
            outputs: HashMap::new(),
            secret,
            envelope,
        }
    }

    pub fn secret(&self) -> Option<Secret> {
        self.secret
    }

    /// Every line from now on is sealed and opened with `secret`.
    pub fn set_secret(&mut self, secret: Option<Secret>) {
        self.secret = secret;
        *self.envelope.write().unwrap_or_else(PoisonError::into_inner) = Envelope::new(secret);
    }

    /// Prepares the link on this thread. That blocks only for pipes, for a named host to listen on,
    /// and for NATS.
    pub fn start(&mut self, spec: LinkSpec) -> Result<LinkId> {
        self.refuse_used_pipe(&spec)?;
        let prepared = PreparedLink::new(spec.clone(), self.secret.is_some())?;
        self.start_prepared(spec, prepared)
    }

    /// Prepares the link on another thread, which sends [`LinkMessage::Prepared`] with `ticket`.
    pub fn prepare(&self, ticket: u64, spec: LinkSpec) -> Result<()> {
        self.refuse_used_pipe(&spec)?;
        let is_closed = self.secret.is_some();
        let send = Arc::clone(&self.on_message);
        thread::Builder::new().name("link preparation".to_owned()).spawn(move || {
            send(LinkMessage::Prepared(ticket, PreparedLink::new(spec, is_closed)))
        })?;
        Ok(())
    }

    pub fn start_prepared(&mut self, spec: LinkSpec, prepared: PreparedLink) -> Result<LinkId> {
        self.refuse_used_pipe(&spec)?;
        let link = self.links.start(prepared)?;
        self.wanted.insert(link, Some(spec));
        Ok(link)
    }

    fn refuse_used_pipe(&self, spec: &LinkSpec) -> Result<()> {
        if self.specs().any(|(_, started)| started.shares_a_pipe_with(spec)) {
            bail!(Failure::invalid(
                "a pipe can have only one reader and one writer, and this node uses it already"
            ));
        }
        Ok(())
    }

    /// Makes a link of a connection from another process.
    pub fn adopt(&mut self, socket: UnixStream) -> Result<()> {
        let link = self.links.adopt(socket)?;
        self.wanted.insert(link, None);
        Ok(())
    }

    /// Ends `link` for good. For a port, that ends all connections to it.
    pub fn end(&mut self, link: LinkId) {
        self.wanted.remove(&link);
        self.links.stop(link);
        self.outputs.retain(|id, _| *id != link && listener_of(&self.announced, *id) != Some(link));
    }

    /// Closes the present connection of `link`, which may make another.
    pub fn close_output(&mut self, link: LinkId) {
        self.outputs.remove(&link);
    }

    /// Takes the output that `link` has opened. Returns whether the link is still wanted.
    pub fn open_output(&mut self, link: LinkId, output: LinkWriter) -> bool {
        let started = listener_of(&self.announced, link).unwrap_or(link);
        let is_wanted = self.wanted.contains_key(&started);
        if is_wanted {
            self.outputs.insert(link, output);
        }
        is_wanted
    }

    pub fn on_added(&mut self, link: LinkId, kind: LinkKind, label: String) {
        self.announced.insert(link, Announcement { kind, label });
    }

    pub fn on_removed(&mut self, link: LinkId) {
        self.announced.remove(&link);
        self.wanted.remove(&link);
    }

    /// Writes `lines`, on a bus perhaps for one `member` alone. Returns how many bytes that takes.
    pub fn write(&self, link: LinkId, member: Option<RunId>, lines: String) -> usize {
        let Some(output) = self.outputs.get(&link) else { return 0 };
        let lines = current(&self.envelope).seal(lines);
        let bytes = lines.len();
        output.write(member.map(|run| run.to_string()), lines);
        bytes
    }

    pub fn give_answer(&self, link: LinkId, answer: String) {
        self.links.give_answer(link, answer);
    }

    pub fn retry_now(&self, link: LinkId) {
        self.links.retry_now(link);
    }

    /// Tells each command's link for which `is_two_way` holds that it has reached a peer.
    pub fn note_reached_peers(&self, is_two_way: impl Fn(LinkId) -> bool) {
        for (link, spec) in self.specs() {
            if matches!(spec, LinkSpec::Exec(_)) && is_two_way(link) {
                self.links.note_reached_peer(link);
            }
        }
    }

    pub fn contains(&self, link: LinkId) -> bool {
        self.wanted.contains_key(&link) || self.outputs.contains_key(&link)
    }

    pub fn has_output(&self, link: LinkId) -> bool {
        self.outputs.contains_key(&link)
    }

    /// Whether `link` is a WebRTC link for which this node has made the offer.
    pub fn is_offering(&self, link: LinkId) -> bool {
        let spec = self.wanted.get(&link).and_then(Option::as_ref);
        matches!(spec, Some(LinkSpec::WebRtc(WebRtcSpec { offer: None, .. })))
    }

    pub fn label(&self, link: LinkId) -> &str {
        self.announced.get(&link).map_or("a link", |announcement| &announcement.label)
    }

    pub fn specs(&self) -> impl Iterator<Item = (LinkId, &LinkSpec)> {
        self.wanted.iter().filter_map(|(link, spec)| Some((*link, spec.as_ref()?)))
    }

    pub fn relays(&self) -> Vec<LinkId> {
        self.specs().filter(|(_, spec)| spec.leads_to_relay()).map(|(link, _)| link).collect()
    }

    /// Whether the user has named a link within this machine.
    pub fn has_local_link(&self) -> bool {
        self.specs().any(|(_, spec)| spec.is_local())
    }

    pub fn bound_to(&self, port: LinkId) -> Vec<SocketAddr> {
        self.links.bound_to(port)
    }

    /// The links that the user has named, in a form in which another process can start them again.
    pub fn named(&self) -> Result<BTreeMap<LinkId, Link>> {
        let mut named = BTreeMap::new();
        for (id, spec) in self.specs() {
            let mut spec = spec.clone();
            if let LinkSpec::Listen { address, .. } = &mut spec
                && let Some(bound) = self.bound_to(id).first()
            {
                *address = address.with_port(bound.port());
            }
            if let Some(link) = specs::name(&spec) {
                named.insert(id, link.with_absolute_paths()?);
            }
        }
        Ok(named)
    }

    /// Where others can connect to this node's ports.
    pub fn addresses(&self) -> Vec<SocketAddr> {
        self.links.addresses()
    }
}

fn listener_of(announced: &HashMap<LinkId, Announcement>, link: LinkId) -> Option<LinkId> {
    announced.get(&link)?.kind.listener()
}

fn current(envelope: &RwLock<Envelope>) -> Envelope {
    *envelope.read().unwrap_or_else(PoisonError::into_inner)
}

/// Checking signatures is most of a catch-up's work, so it is spread over the cores.
fn open_lines(lines: &[Line], envelope: Envelope) -> Vec<Result<Frame, BadLine>> {
    parallel::map(lines, |line| match line {
        Ok(line) => envelope.open(line),
        Err(_) => Err(BadLine::TooLong),
    })
}
