//! The one owner of links, discovery, the mesh and pairing.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::beacon;
use super::discovery::Discovery;
use super::link_set::{LinkMessage, LinkSet};
use super::mesh::{self, Mesh, MeshStep, Surroundings};
use super::output::{LinkReport, NetworkOutput};
use super::pairing::{self, Pairing};
use super::pending_links::{PendingLink, PendingLinks, Purpose};
use super::specs::{self, LocalNode};
use crate::api::{Failure, FailureKind, Link, Outcome, Reply};
use crate::entry::{AuthorId, Identity, Secret};
use crate::failure::hints;
use crate::link::{IceServers, LinkEvent, LinkKind, LinkSpec, PreparedLink, WebRtcSpec};
use crate::server::options::NodeOptions;
use crate::server::reply_to::ReplyTo;
use crate::store::Store;
use crate::sync::{LinkId, LinkOrigin, Router, RouterInput, RunId, SessionDescription};

/// The least time between two plans of the mesh, however busy the node is.
const PLAN_INTERVAL: Duration = Duration::from_millis(100);

/// After [`on_link_event`](Self::on_link_event), [`connect`](Self::connect),
/// [`on_prepared`](Self::on_prepared), [`pair`](Self::pair), [`set_secret`](Self::set_secret) and
/// [`link_to_peers`](Self::link_to_peers), also when they fail, the caller takes all that
/// [`poll_output`](Self::poll_output) has. No other method adds to that.
pub struct Network {
    me: AuthorId,
    run: RunId,
    ice_servers: IceServers,
    links: LinkSet,
    pending: PendingLinks,
    discovery: Discovery,
    mesh: Mesh,
    pairing: Pairing,
    /// Who is at the other end of each link, or was before it dropped.
    last_neighbours: BTreeMap<LinkId, AuthorId>,
    planned_at: Option<Instant>,
    outputs: VecDeque<NetworkOutput>,
}

impl Network {
    /// `on_message` may be called on any thread, and mostly is on the links' own.
    pub fn new(
        identity: &Identity,
        run: RunId,
        secret: Option<Secret>,
        options: &NodeOptions,
        on_message: impl Fn(LinkMessage) + Send + Sync + 'static,
    ) -> Self {
        Self {
            me: identity.author(),
            run,
            ice_servers: options.ice_servers.clone(),
            links: LinkSet::new(secret, on_message),
            pending: PendingLinks::default(),
            discovery: Discovery::new(identity, options),
            mesh: Mesh::new(identity.author()),
            pairing: Pairing::default(),
            last_neighbours: BTreeMap::new(),
            planned_at: None,
            outputs: VecDeque::new(),
        }
    }

    pub fn poll_output(&mut self) -> Option<NetworkOutput> {
        self.outputs.pop_front()
    }

    pub fn has_output(&self, link: LinkId) -> bool {
        self.links.has_output(link)
    }

    /// Writes `lines`, on a bus perhaps for one `member` alone. Returns how many bytes that takes.
    pub fn write(&self, link: LinkId, member: Option<RunId>, lines: String) -> usize {
        self.links.write(link, member, lines)
    }

    /// Closes the present connection of `link`, which may make another.
    pub fn hang_up(&mut self, link: LinkId) {
        self.links.close_output(link);
    }

    pub fn on_link_event(&mut self, link: LinkId, event: LinkEvent) {
        match event {
            LinkEvent::Added { kind, label } => self.on_added(link, kind, label),
            LinkEvent::Removed => self.on_removed(link),
            LinkEvent::OutputOpened(output) => {
                if self.links.open_output(link, output) {
                    self.route(RouterInput::OutputOpened(link));
                }
            }
            LinkEvent::OutputClosed => {
                self.links.close_output(link);
                self.route(RouterInput::OutputClosed(link));
            }
            LinkEvent::Written => self.route(RouterInput::Written(link)),
            LinkEvent::InputClosed => self.route(RouterInput::InputClosed(link)),
            LinkEvent::Trouble(trouble) => self.report(link, LinkReport::Trouble(trouble)),
            LinkEvent::TurnedAway(reason) => self.report(link, LinkReport::TurnedAway { reason }),
            LinkEvent::BeaconFound(found, addresses) => {
                if let Some(secret) = self.links.secret()
                    && let Some(peer) = beacon::open(&found, secret)
                {
                    self.discovery.add_nearby(found.name, peer, addresses);
                }
            }
            LinkEvent::BeaconGone(name) => self.discovery.remove_nearby(&name),
            LinkEvent::Described(text) => self.on_described(link, text),
            LinkEvent::Failed(reason) => self.on_failed(link, reason),
            // The link's own thread has made frames of these, and they go straight to the router.
            LinkEvent::Lines(..) => {}
        }
    }

    fn on_added(&mut self, link: LinkId, kind: LinkKind, label: String) {
        self.links.on_added(link, kind, label.clone());
        self.report(link, LinkReport::Added { kind, label });
        let origin = match kind {
            LinkKind::Pipes => LinkOrigin::Pipes,
            LinkKind::Bus => LinkOrigin::Bus,
            LinkKind::Dialled | LinkKind::Learned => LinkOrigin::Dialled,
            LinkKind::Accepted { .. } => LinkOrigin::Accepted,
            // A port carries no lines itself, so the router never hears of it.
            LinkKind::Listener => {
                self.discovery.forget_own_addresses();
                return;
            }
        };
        self.route(RouterInput::Added(link, origin));
    }

    fn on_removed(&mut self, link: LinkId) {
        self.links.on_removed(link);
        self.last_neighbours.remove(&link);
        self.discovery.forget_own_addresses();
        self.report(link, LinkReport::Removed);
        if let Some(reply_to) = self.pairing.take_waiting(link) {
            self.reply(reply_to, Err(Failure::new(FailureKind::Link, "the link has ended")));
        }
        if let Some(peer) = self.mesh.peer_on(link) {
            self.mesh.on_ended(peer, Instant::now());
        }
        self.route(RouterInput::Removed(link));
    }

    /// Passes a WebRTC link's description to whoever asked for it, or else to the peer it is for.
    fn on_described(&mut self, link: LinkId, text: String) {
        let description = if self.links.is_offering(link) {
            SessionDescription::Offer(text)
        } else {
            SessionDescription::Answer(text)
        };
        if let Some(reply_to) = self.pairing.take_waiting(link) {
            let code = self.pairing.give_out(description);
            self.reply(reply_to, Ok(Reply::Code(code)));
        } else if let Some(peer) = self.mesh.peer_on(link) {
            self.route(RouterInput::Signal(peer, description));
        }
    }

    fn on_failed(&mut self, link: LinkId, reason: String) {
        match self.pairing.take_waiting(link) {
            Some(reply_to) => {
                self.reply(reply_to, Err(Failure::new(FailureKind::Link, reason)));
            }
            None => self.report(link, LinkReport::Failed { peer: self.mesh.peer_on(link), reason }),
        }
    }

    /// Gives who is at the other end of each two-way link, and remembers that for when it drops.
    fn refresh_neighbours(&mut self, router: &Router) -> BTreeMap<LinkId, AuthorId> {
        let neighbours = router.neighbours();
        self.last_neighbours.extend(&neighbours);
        neighbours
    }

    fn route(&mut self, input: RouterInput) {
        self.outputs.push_back(NetworkOutput::Route(input));
    }

    fn report(&mut self, link: LinkId, report: LinkReport) {
        self.outputs.push_back(NetworkOutput::Report(link, report));
    }

    fn reply(&mut self, reply_to: ReplyTo, outcome: Outcome) {
        self.outputs.push_back(NetworkOutput::Reply(reply_to, Box::new(outcome)));
    }
}

/// The links that the user names.
impl Network {
    /// Starts none of `links` unless all are well formed. It may block, so it is for a node's start.
    pub fn start_all(&mut self, links: Vec<Link>) -> Result<()> {
        let specs: Vec<LinkSpec> =
            links.into_iter().map(|link| self.resolve(link)).collect::<Result<_>>()?;
        for spec in specs {
            self.links.start(spec)?;
        }
        Ok(())
    }

    /// The reply comes as an output, at once or later.
    pub fn connect(&mut self, link: Link, reply_to: ReplyTo) {
        self.prepare(link, Purpose::Command(reply_to));
    }

    fn prepare(&mut self, link: Link, purpose: Purpose) {
        let ticket = self.pending.new_ticket();
        let preparing = self.resolve(link.clone()).and_then(|spec| {
            self.links.prepare(ticket, spec.clone())?;
            Ok(spec)
        });
        match preparing {
            Ok(spec) => {
                let secret = self.links.secret();
                self.pending.insert(ticket, PendingLink { link, spec, secret, purpose });
            }
            Err(error) => self.conclude(purpose, Err(error)),
        }
    }

    pub fn on_prepared(&mut self, ticket: u64, prepared: Result<PreparedLink>) {
        let Some(PendingLink { link, spec, secret, purpose }) = self.pending.take(ticket) else {
            return;
        };
        if secret != self.links.secret() {
            // It may hold the port that the next preparation needs.
            drop(prepared);
            self.prepare(link, purpose);
            return;
        }
        let started = prepared.and_then(|prepared| self.links.start_prepared(spec, prepared));
        if started.is_ok() {
            // The user may be calling back someone they had left.
            self.discovery.stop_avoiding_anyone();
        }
        self.conclude(purpose, started);
    }

    fn conclude(&mut self, purpose: Purpose, started: Result<LinkId>) {
        let outcome = started.map(Reply::Link).map_err(Failure::from);
        match purpose {
            Purpose::Command(reply_to) => self.reply(reply_to, outcome),
            Purpose::Replacing(old) => {
                if let Err(failure) = outcome {
                    let reason = format!("cannot move to the new secret: {}", failure.sentence());
                    self.report(old, LinkReport::Failed { peer: None, reason });
                }
            }
        }
    }

    /// Has `link`, or else all links that reconnect by themselves, skip the pause before that.
    pub fn reconnect(&self, link: Option<LinkId>) -> Result<()> {
        const KINDS: &str = "only links by --connect, --exec and --nats are tried again";

        let mut links = self.links.relays();
        if let Some(link) = link {
            self.require_link(link)?;
            if !links.contains(&link) {
                bail!(Failure::invalid(format!("link {link} does not reconnect: {KINDS}")));
            }
            links = vec![link];
        }
        if links.is_empty() {
            bail!(Failure::not_found(format!("there is no link to reconnect: {KINDS}")));
        }
        for link in links {
            self.links.retry_now(link);
        }
        Ok(())
    }

    /// A command is run again sooner if it has led to a peer, which only the router can tell.
    pub fn note_reached_peers(&self, router: &Router) {
        self.links.note_reached_peers(|link| router.link(link).is_two_way);
    }

    /// Starts `link`, unless the node has it already. It may block, as [`Self::start_all`] does.
    pub fn start_if_missing(&mut self, link: Link) -> Result<LinkId> {
        match self.links.named()?.into_iter().find(|(_, named)| link.is_same_as(named)) {
            Some((id, _)) => Ok(id),
            None => self.links.start(self.resolve(link)?),
        }
    }

    pub fn links(&self) -> &LinkSet {
        &self.links
    }

    /// Makes a link of a connection from another process.
    pub fn adopt(&mut self, socket: UnixStream) -> Result<()> {
        self.links.adopt(socket)
    }

    pub fn disconnect(&mut self, link: LinkId) -> Result<()> {
        self.require_link(link)?;
        self.links.end(link);
        Ok(())
    }

    /// Like [`Self::disconnect`], and the mesh keeps no link to the same peer.
    pub fn disconnect_and_avoid(&mut self, link: LinkId, router: &Router) -> Result<()> {
        self.require_link(link)?;
        let last_neighbour = self.last_neighbours.get(&link).copied();
        if let Some(peer) = router.link(link).neighbour.or(last_neighbour) {
            self.discovery.avoid(peer);
            if let Some(mesh_link) = self.mesh.link_to(peer) {
                self.links.end(mesh_link);
            }
        }
        self.links.end(link);
        Ok(())
    }

    /// Ends the links to relays, and every other link to the nodes that are those relays.
    pub fn leave_relays(&mut self, router: &Router) -> Result<()> {
        let relays = self.require_relays()?;
        let neighbours = self.refresh_neighbours(router);
        let relay_keys = self.keys_on(&relays);
        for link in relays {
            self.links.end(link);
        }
        for (link, key) in neighbours {
            if relay_keys.contains(&key) {
                self.links.end(link);
            }
        }
        for key in relay_keys {
            self.discovery.avoid(key);
        }
        Ok(())
    }

    /// Says whom [`Self::leave_relays`] would cut off.
    pub fn describe_leaving_relays(&mut self, router: &Router, store: &Store) -> Result<String> {
        let relays = self.require_relays()?;
        let neighbours = self.refresh_neighbours(router);
        let relay_keys = self.keys_on(&relays);
        let staying: BTreeSet<AuthorId> =
            neighbours.into_values().filter(|key| !relay_keys.contains(key)).collect();

        let names = store.names()?;
        let cut_off: Vec<String> =
            router.online().difference(&staying).map(|key| names.label(*key)).collect();
        let loss = if cut_off.is_empty() {
            "cuts off nobody who is online".to_owned()
        } else if staying.is_empty() {
            format!("cuts off {}", cut_off.join(", "))
        } else {
            format!("cuts off {}, unless a direct peer still reaches them", cut_off.join(", "))
        };
        let labels: Vec<&str> = relays.iter().map(|link| self.links.label(*link)).collect();
        Ok(format!("leaving {} {loss}", labels.join(" and ")))
    }

    /// Moves to the network of `secret`, unless the node is in it already.
    pub fn set_secret(&mut self, secret: Option<Secret>) {
        if secret == self.links.secret() {
            return;
        }
        self.links.set_secret(secret);
        self.route(RouterInput::SecretChanged);
        self.discovery.forget_peers();
        let replacements: Vec<(LinkId, Link)> = self
            .links
            .specs()
            .filter_map(|(link, spec)| Some((link, specs::replacement_for_new_secret(spec)?)))
            .collect();
        for (old, new) in replacements {
            self.links.end(old);
            self.prepare(new, Purpose::Replacing(old));
        }
    }

    /// Takes one step of pairing by hand. The reply comes as an output, at once or later.
    pub fn pair(&mut self, code: Option<&str>, reply_to: ReplyTo) {
        match self.start_pairing(code) {
            Ok(Some(link)) => self.pairing.wait_for_description(link, reply_to),
            Ok(None) => self.reply(reply_to, Ok(Reply::Done)),
            Err(error) => self.reply(reply_to, Err(error.into())),
        }
    }

    /// Gives the link whose description is the reply, or `None` if `code` was an answer.
    fn start_pairing(&mut self, code: Option<&str>) -> Result<Option<LinkId>> {
        let pasted =
            |offer| WebRtcSpec { servers: self.ice_servers.clone(), offer, is_pasted: true };
        match code.map(pairing::parse_code).transpose()? {
            None => {
                let link = self.links.start(LinkSpec::WebRtc(pasted(None)))?;
                if let Some(older) = self.pairing.replace_offer(link) {
                    self.links.end(older);
                }
                Ok(Some(link))
            }
            Some(SessionDescription::Offer(offer)) => {
                self.pairing.refuse_own(&offer)?;
                self.links.start(LinkSpec::WebRtc(pasted(Some(offer)))).map(Some)
            }
            Some(SessionDescription::Answer(answer)) => {
                let offer = self.pairing.open_offer().filter(|link| self.links.is_offering(*link));
                let Some(link) = offer else {
                    bail!(
                        Failure::not_found("no offer of this node waits for an answer")
                            .with_hint("make a new one; each lasts five minutes")
                    );
                };
                self.pairing.refuse_own(&answer)?;
                self.pairing.close_offer();
                self.links.give_answer(link, answer);
                Ok(None)
            }
        }
    }

    fn resolve(&self, link: Link) -> Result<LinkSpec> {
        specs::resolve(link, LocalNode { key: self.me, run: self.run, secret: self.links.secret() })
    }

    fn require_link(&self, link: LinkId) -> Result<(), Failure> {
        if self.links.contains(link) {
            return Ok(());
        }
        Err(Failure::not_found(format!("there is no link {link}")).with_hint(hints::LIST_LINKS))
    }

    fn require_relays(&self) -> Result<Vec<LinkId>, Failure> {
        let relays = self.links.relays();
        if relays.is_empty() {
            let cause = "there is no relay to leave: no link by --connect, --exec or --nats";
            return Err(Failure::not_found(cause));
        }
        Ok(relays)
    }

    /// Who is at the other end of `links`, or was when they last worked.
    fn keys_on(&self, links: &[LinkId]) -> BTreeSet<AuthorId> {
        links.iter().filter_map(|link| self.last_neighbours.get(link)).copied().collect()
    }
}

/// The links that the node makes by itself.
impl Network {
    /// Starts the direct links that are due, and returns when to call it again.
    pub fn link_to_peers(&mut self, router: &Router, store: &mut Store) -> Result<Option<Instant>> {
        if !self.discovery.is_active(&self.links) {
            return Ok(None);
        }
        let now = Instant::now();
        if let Some(planned_at) = self.planned_at
            && now < planned_at + PLAN_INTERVAL
        {
            return Ok(Some(planned_at + PLAN_INTERVAL));
        }
        self.planned_at = Some(now);

        let neighbours = self.refresh_neighbours(router);
        if let Some(contact) = self.discovery.update_own_contact(&self.links, neighbours.len(), now)
        {
            self.route(RouterInput::Advertise(contact));
        }
        self.discovery.remember_neighbours(&neighbours, &self.links, router, store)?;

        let surroundings = Surroundings {
            candidates: self.discovery.candidates(&self.links, router),
            neighbours: &neighbours,
            relays: &self.links.relays(),
            is_reachable: self.discovery.is_reachable(),
        };
        for step in self.mesh.plan(&surroundings, now) {
            match step {
                MeshStep::Dial(peer, addresses) => self.link_to(peer, LinkSpec::Peer(addresses)),
                MeshStep::Offer(peer) => self.link_to(peer, self.signalled_webrtc(None)),
                MeshStep::End(link) => self.links.end(link),
            }
        }
        Ok(self.mesh.due(now))
    }

    /// Takes a WebRTC offer or answer that `peer` has sent through the network.
    pub fn on_signal(&mut self, peer: AuthorId, description: SessionDescription) {
        let link = self.mesh.link_to(peer);
        let unanswered =
            link.filter(|link| self.links.is_offering(*link) && !self.links.has_output(*link));
        match description {
            SessionDescription::Answer(answer) => {
                if let Some(link) = unanswered {
                    self.links.give_answer(link, answer);
                }
            }
            SessionDescription::Offer(offer) => {
                // Of two offers that cross, the lower key's stands.
                let own_offer_stands = unanswered.is_some() && self.me < peer;
                let has_room = link.is_some() || self.mesh.link_count() < mesh::MAX_LINKS_TAKEN;
                if own_offer_stands || !has_room || !self.discovery.takes_offer_from(peer) {
                    return;
                }
                if let Some(link) = link {
                    self.links.end(link);
                }
                self.link_to(peer, self.signalled_webrtc(Some(offer)));
            }
        }
    }

    fn link_to(&mut self, peer: AuthorId, spec: LinkSpec) {
        match self.links.start(spec) {
            Ok(link) => self.mesh.on_started(peer, link, Instant::now()),
            // As when the limit on links is reached. The mesh tries again after a pause.
            Err(_) => self.mesh.on_ended(peer, Instant::now()),
        }
    }

    fn signalled_webrtc(&self, offer: Option<String>) -> LinkSpec {
        LinkSpec::WebRtc(WebRtcSpec { servers: self.ice_servers.clone(), offer, is_pasted: false })
    }
}
