//! The server thread's part that finds ways to peers, tells them its own, and links up by them.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::event_loop::EventLoop;
use super::mesh::{Lead, Mesh, Step};
use super::now;
use crate::api::Reply;
use crate::entry::{AuthorId, Base64, Nonce, Secret, random};
use crate::limits;
use crate::link::{Beacon, Call, Spec};
use crate::sync::{Description, Input, LinkId, Reach};

/// The least time between two plans, however busy the node is.
const PLAN_GAP: Duration = Duration::from_millis(100);
/// How long this machine's addresses are taken to stay the same.
const ADDRESS_TIME: Duration = Duration::from_secs(30);

pub struct Finder {
    pub mesh: Mesh,
    /// Those whose link the user has ended.
    pub avoided: BTreeSet<AuthorId>,
    /// Who is at the other end of each link, or was before it dropped.
    pub last_heard: BTreeMap<LinkId, AuthorId>,
    /// By the name of their beacon.
    nearby: BTreeMap<String, (AuthorId, Vec<SocketAddr>)>,
    /// Those who have had a direct link, in this run or an earlier one.
    remembered: Option<BTreeMap<AuthorId, Vec<SocketAddr>>>,
    /// Those of them who have been noted in this run.
    met: BTreeSet<AuthorId>,
    own_addresses: Option<(Vec<SocketAddr>, Instant)>,
    told: Reach,
    planned_at: Option<Instant>,
}

impl Finder {
    pub fn new(me: AuthorId) -> Self {
        let (avoided, last_heard, nearby, remembered, met, own_addresses, told, planned_at) =
            Default::default();
        Self {
            mesh: Mesh::new(me),
            avoided,
            last_heard,
            nearby,
            remembered,
            met,
            own_addresses,
            told,
            planned_at,
        }
    }

    pub fn forget_addresses(&mut self) {
        self.own_addresses = None;
    }

    pub fn forget_network(&mut self) {
        (self.nearby, self.remembered, self.met) = Default::default();
    }

    pub fn hear_beacon(
        &mut self,
        beacon: Beacon,
        mut addresses: Vec<SocketAddr>,
        secret: Option<Secret>,
    ) {
        let open = || {
            let ciphertext =
                serde_json::from_slice(&Base64::try_from(beacon.token).ok()?.0).ok()?;
            Some(AuthorId(
                secret?
                    .0
                    .derive("lan")
                    .open(&ciphertext, beacon.name.as_bytes())?
                    .try_into()
                    .ok()?,
            ))
        };
        addresses.sort();
        addresses.truncate(limits::PEER_ADDRESSES);
        self.nearby.extend(open().map(|peer| (beacon.name, (peer, addresses))));
    }

    pub fn lose_beacon(&mut self, name: &str) {
        self.nearby.remove(name);
    }
}

/// Only a holder of `secret` can tell whose it is, or that two are of one network.
pub fn beacon(me: AuthorId, secret: Secret) -> Beacon {
    let name = Nonce(random()).to_string();
    let ciphertext = secret.0.derive("lan").seal(&me.0, name.as_bytes());
    Beacon { name, token: Base64(serde_json::json!(ciphertext).to_string().into_bytes()).into() }
}

impl EventLoop {
    fn is_meshed(&self) -> bool {
        self.options.has_mesh && self.service.secret.is_some()
    }

    /// Starts the direct links that are due, and says when to come back.
    pub(super) fn find_peers(&mut self) -> Result<Option<Instant>> {
        let now = Instant::now();
        if self.service.secret.is_none() && !self.options.has_webrtc {
            return Ok(None);
        }
        if let Some(next) =
            self.finder.planned_at.map(|at| at + PLAN_GAP).filter(|next| now < *next)
        {
            return Ok(Some(next));
        }
        self.finder.planned_at = Some(now);
        let (neighbours, own) = (self.router.neighbours(), self.own_addresses(now));
        self.finder.last_heard.extend(&neighbours);
        self.tell_reach(&own, neighbours.len());
        let (leads, is_reachable) =
            (self.leads(&own, &neighbours)?, !own.is_empty() || self.options.has_webrtc);
        for step in
            self.finder.mesh.plan(leads, &neighbours, &self.wiring.relays(), is_reachable, now)
        {
            match step {
                Step::Dial(peer, addresses) => self.link_to(peer, Spec::Peer(addresses)),
                Step::Call(peer) => self.link_to(peer, self.call(None, false)),
                Step::End(link) => self.end_link(link),
            }
        }
        Ok(self.finder.mesh.due(now))
    }

    fn own_addresses(&mut self, now: Instant) -> Vec<SocketAddr> {
        self.finder.own_addresses.take_if(|(_, at)| now >= *at + ADDRESS_TIME);
        self.finder
            .own_addresses
            .get_or_insert_with(|| (self.wiring.links.addresses(), now))
            .0
            .clone()
    }

    fn tell_reach(&mut self, own: &[SocketAddr], neighbours: usize) {
        let has_room = neighbours < 2 * limits::MESH_LINKS;
        let addresses =
            own.iter().filter(|_| self.is_meshed() && has_room).take(limits::PEER_ADDRESSES);
        let reach = Reach {
            addresses: addresses.map(SocketAddr::to_string).collect(),
            webrtc: (self.options.has_webrtc && has_room)
                .then(|| self.service.store.identity().box_key()),
            avoids: self.finder.avoided.iter().copied().take(4 * limits::MESH_LINKS).collect(),
        };
        if reach != self.finder.told {
            self.finder.told = reach.clone();
            self.route(Input::Reach(reach));
        }
    }

    fn leads(
        &mut self,
        own: &[SocketAddr],
        neighbours: &BTreeMap<LinkId, AuthorId>,
    ) -> Result<BTreeMap<AuthorId, Lead>> {
        let (me, is_meshed, reaches) =
            (self.service.store.identity().author(), self.is_meshed(), self.router.reaches());
        let Finder { remembered, met, nearby, avoided, .. } = &mut self.finder;
        let remembered = match remembered {
            Some(remembered) => remembered,
            None => remembered.insert(self.service.store.linked_peers(now().date)?),
        };
        let mut known = if is_meshed { remembered.clone() } else { BTreeMap::new() };
        for (peer, reach) in reaches.iter().filter(|_| is_meshed) {
            let addresses: Vec<SocketAddr> = reach.sockets().take(limits::PEER_ADDRESSES).collect();
            if !addresses.is_empty()
                && neighbours.values().any(|neighbour| neighbour == peer)
                && (met.insert(*peer) || remembered.get(peer) != Some(&addresses))
            {
                remembered.insert(*peer, addresses.clone());
                self.service.store.note_linked_peer(*peer, &addresses, now().date)?;
            }
            known.insert(*peer, addresses);
        }
        for (peer, addresses) in nearby.values() {
            known.entry(*peer).or_default().splice(..0, addresses.iter().copied());
        }
        // Another machine's loopback address would lead to a stranger on this one.
        let is_local = self.wiring.has_local_link();
        let is_usable = |address: &SocketAddr| {
            !own.contains(address) && (is_local || !address.ip().to_canonical().is_loopback())
        };
        let mut leads: BTreeMap<AuthorId, Lead> = known
            .into_iter()
            .map(|(peer, addresses)| {
                (
                    peer,
                    Lead {
                        addresses: addresses.into_iter().filter(is_usable).collect(),
                        has_webrtc: false,
                    },
                )
            })
            .collect();
        for (peer, reach) in &reaches {
            leads.entry(*peer).or_default().has_webrtc =
                self.options.has_webrtc && reach.webrtc.is_some();
        }
        let is_welcome = |peer: &AuthorId| {
            *peer != me
                && !avoided.contains(peer)
                && !self.router.is_banned(*peer)
                && reaches.get(peer).is_none_or(|reach| !reach.avoids.contains(&me))
        };
        leads.retain(|peer, lead| *lead != Lead::default() && is_welcome(peer));
        Ok(leads)
    }

    pub(super) fn call(&self, offer: Option<String>, is_pasted: bool) -> Spec {
        Spec::WebRtc(Call { servers: self.options.ice_servers.clone(), offer, is_pasted })
    }

    fn link_to(&mut self, peer: AuthorId, spec: Spec) {
        match self.wiring.start(spec) {
            Ok(link) => self.finder.mesh.note_start(peer, link, Instant::now()),
            Err(_) => self.finder.mesh.note_end(peer, Instant::now()),
        }
    }

    pub(super) fn hear_signal(&mut self, peer: AuthorId, description: Description) {
        let (link, me) = (self.finder.mesh.link_to(peer), self.service.store.identity().author());
        let is_calling = link.is_some_and(|link| {
            self.wiring.is_offering(link) && !self.wiring.outlets.contains_key(&link)
        });
        let has_room = link.is_some() || self.finder.mesh.link_count() < 2 * limits::MESH_LINKS;
        match description {
            Description::Answer(answer) => link
                .into_iter()
                .filter(|_| is_calling)
                .for_each(|link| self.wiring.links.tell(link, answer.clone())),
            // Of two offers that cross, the lower key's stands.
            Description::Offer(_) if is_calling && me < peer => {}
            Description::Offer(offer)
                if self.options.has_webrtc && has_room && !self.finder.avoided.contains(&peer) =>
            {
                link.into_iter().for_each(|link| self.end_link(link));
                self.link_to(peer, self.call(Some(offer), false));
            }
            Description::Offer(_) => {}
        }
    }

    /// Ends the links that this node has made to a meeting point, once it `is_confirmed`.
    pub(super) fn leave_relay(&mut self, is_confirmed: bool) -> Result<Reply> {
        let (relays, mut neighbours) = (self.wiring.relays(), self.router.neighbours());
        if relays.is_empty() {
            bail!("there is no relay to leave: no link by --connect, --exec or --nats");
        }
        self.finder.last_heard.extend(&neighbours);
        let keys = BTreeSet::from_iter(
            relays.iter().filter_map(|link| self.finder.last_heard.get(link)).copied(),
        );
        let doubles = Vec::from_iter(
            neighbours.extract_if(.., |_, key| keys.contains(key)).map(|(link, _)| link),
        );
        if is_confirmed {
            self.finder.avoided.extend(keys);
            relays.into_iter().chain(doubles).for_each(|link| self.end_link(link));
            return Ok(Reply::Done);
        }
        let names = self.service.store.names()?;
        let others = self
            .router
            .online()
            .into_iter()
            .filter(|key| neighbours.values().all(|direct| direct != key));
        let others: Vec<String> = others.map(|key| names.label(key)).collect();
        let loss = match (others.as_slice(), neighbours.is_empty()) {
            ([], _) => "cuts off nobody who is online".to_owned(),
            (_, true) => format!("cuts off {}", others.join(", ")),
            (_, false) => {
                format!("cuts off {}, unless a direct peer still reaches them", others.join(", "))
            }
        };
        let labels: Vec<&str> = relays.iter().map(|link| self.board.label(*link)).collect();
        Ok(Reply::Question(format!("leaving {} {loss}", labels.join(" and "))))
    }
}
