//! Collecting the ways in which other nodes could be linked to directly.
//!
//! There are three sources. A peer's presences tell where it listens and whether it takes WebRTC
//! offers. A beacon gives its addresses on the local network, and those are tried first. And the
//! store remembers where each peer that has had a direct link was listening, so that a mesh forms
//! again while its relay is down; a presence replaces what was remembered.
//!
//! Addresses from presences and from the store are used only while the mesh is on, which needs a
//! closed network. A peer is left out if it is banned, or if the user on either side has ended
//! their link.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::link_set::LinkSet;
use super::mesh::{self, Candidate};
use crate::entry::{AuthorId, BoxKey, Identity};
use crate::limits;
use crate::server::clock;
use crate::server::options::NodeOptions;
use crate::store::Store;
use crate::sync::{ContactInfo, LinkId, Router};

/// How long this machine's addresses are taken to stay the same.
const OWN_ADDRESSES_TIME: Duration = Duration::from_secs(30);
/// A presence names at most this many peers that are avoided.
const MAX_AVOIDED_TOLD: usize = 4 * limits::MESH_LINKS;

type Addresses = BTreeMap<AuthorId, Vec<SocketAddr>>;

struct NearbyPeer {
    key: AuthorId,
    addresses: Vec<SocketAddr>,
}

pub struct Discovery {
    me: AuthorId,
    box_key: BoxKey,
    has_mesh: bool,
    has_webrtc: bool,
    /// Those whose link the user has ended.
    avoided: BTreeSet<AuthorId>,
    /// By the name of their beacon.
    nearby: BTreeMap<String, NearbyPeer>,
    /// What the store has of those who have had a direct link. It is read when first needed.
    remembered: Option<Addresses>,
    /// Those whose record in the store has been renewed in this run.
    renewed: BTreeSet<AuthorId>,
    own_addresses: Vec<SocketAddr>,
    own_addresses_read_at: Option<Instant>,
    /// What the router tells others of this node.
    advertised: ContactInfo,
}

impl Discovery {
    pub fn new(identity: &Identity, options: &NodeOptions) -> Self {
        Self {
            me: identity.author(),
            box_key: identity.box_key(),
            has_mesh: options.has_mesh,
            has_webrtc: options.has_webrtc,
            avoided: BTreeSet::new(),
            nearby: BTreeMap::new(),
            remembered: None,
            renewed: BTreeSet::new(),
            own_addresses: Vec::new(),
            own_addresses_read_at: None,
            advertised: ContactInfo::default(),
        }
    }

    /// In an open network without WebRTC there is nothing to discover.
    pub fn is_active(&self, links: &LinkSet) -> bool {
        links.secret().is_some() || self.has_webrtc
    }

    /// Whether others have a way to link to this node.
    pub fn is_reachable(&self) -> bool {
        !self.own_addresses.is_empty() || self.has_webrtc
    }

    pub fn takes_offer_from(&self, peer: AuthorId) -> bool {
        self.has_webrtc && !self.avoided.contains(&peer)
    }

    pub fn avoid(&mut self, peer: AuthorId) {
        self.avoided.insert(peer);
    }

    pub fn stop_avoiding_anyone(&mut self) {
        self.avoided.clear();
    }

    /// For when a port may have opened or closed.
    pub fn forget_own_addresses(&mut self) {
        self.own_addresses_read_at = None;
    }

    /// For when the node has moved to another network.
    pub fn forget_peers(&mut self) {
        self.nearby.clear();
        self.remembered = None;
        self.renewed.clear();
    }

    pub fn add_nearby(&mut self, beacon: String, key: AuthorId, mut addresses: Vec<SocketAddr>) {
        addresses.sort();
        addresses.truncate(limits::PEER_ADDRESSES);
        self.nearby.insert(beacon, NearbyPeer { key, addresses });
    }

    pub fn remove_nearby(&mut self, beacon: &str) {
        self.nearby.remove(beacon);
    }

    /// Works out how others can link to this node. Returns that if the router has yet to tell it.
    pub fn update_own_contact(
        &mut self,
        links: &LinkSet,
        neighbour_count: usize,
        now: Instant,
    ) -> Option<ContactInfo> {
        if self.own_addresses_read_at.is_none_or(|at| now >= at + OWN_ADDRESSES_TIME) {
            self.own_addresses = links.addresses();
            self.own_addresses_read_at = Some(now);
        }
        let mut contact = ContactInfo {
            avoids: self.avoided.iter().copied().take(MAX_AVOIDED_TOLD).collect(),
            ..ContactInfo::default()
        };
        if neighbour_count < mesh::MAX_LINKS_TAKEN {
            if self.is_meshed(links) {
                let addresses = self.own_addresses.iter().take(limits::PEER_ADDRESSES);
                contact.addresses = addresses.map(SocketAddr::to_string).collect();
            }
            if self.has_webrtc {
                contact.webrtc = Some(self.box_key);
            }
        }
        if contact == self.advertised {
            return None;
        }
        self.advertised = contact.clone();
        Some(contact)
    }

    /// Stores where the `neighbours` listen, once in each run and whenever that changes.
    pub fn remember_neighbours(
        &mut self,
        neighbours: &BTreeMap<LinkId, AuthorId>,
        links: &LinkSet,
        router: &Router,
        store: &mut Store,
    ) -> Result<()> {
        if !self.is_meshed(links) {
            return Ok(());
        }
        let remembered = match &mut self.remembered {
            Some(remembered) => remembered,
            None => self.remembered.insert(store.linked_peers(clock::date())?),
        };
        for (peer, contact) in router.contacts() {
            let addresses = addresses_in(contact);
            if addresses.is_empty() || !neighbours.values().any(|neighbour| *neighbour == peer) {
                continue;
            }
            let is_first_in_run = self.renewed.insert(peer);
            if is_first_in_run || remembered.get(&peer) != Some(&addresses) {
                remembered.insert(peer, addresses.clone());
                store.note_linked_peer(peer, &addresses, clock::date())?;
            }
        }
        Ok(())
    }

    /// The ways to each peer that this node may link to.
    pub fn candidates(&self, links: &LinkSet, router: &Router) -> BTreeMap<AuthorId, Candidate> {
        let contacts = router.contacts();
        // Another machine's loopback address would lead to a stranger on this one.
        let allows_loopback = links.has_local_link();
        let is_usable = |address: &SocketAddr| {
            !self.own_addresses.contains(address)
                && (allows_loopback || !address.ip().to_canonical().is_loopback())
        };

        let mut candidates: BTreeMap<AuthorId, Candidate> = BTreeMap::new();
        for (peer, mut addresses) in self.known_addresses(links, &contacts) {
            addresses.retain(is_usable);
            if !addresses.is_empty() {
                candidates.entry(peer).or_default().addresses = addresses;
            }
        }
        for (peer, contact) in &contacts {
            if self.has_webrtc && contact.webrtc.is_some() {
                candidates.entry(*peer).or_default().has_webrtc = true;
            }
        }
        candidates.retain(|peer, _| {
            let avoids_me = contacts.get(peer).is_some_and(|their| their.avoids.contains(&self.me));
            *peer != self.me
                && !avoids_me
                && !self.avoided.contains(peer)
                && !router.is_banned(*peer)
        });
        candidates
    }

    fn known_addresses(
        &self,
        links: &LinkSet,
        contacts: &BTreeMap<AuthorId, &ContactInfo>,
    ) -> Addresses {
        let mut known = Addresses::new();
        if self.is_meshed(links) {
            known = self.remembered.clone().unwrap_or_default();
            for (peer, contact) in contacts {
                known.insert(*peer, addresses_in(contact));
            }
        }
        for NearbyPeer { key, addresses } in self.nearby.values() {
            let others = known.remove(key).unwrap_or_default();
            known.insert(*key, [addresses.as_slice(), &others].concat());
        }
        known
    }

    fn is_meshed(&self, links: &LinkSet) -> bool {
        self.has_mesh && links.secret().is_some()
    }
}

fn addresses_in(contact: &ContactInfo) -> Vec<SocketAddr> {
    contact.sockets().take(limits::PEER_ADDRESSES).collect()
}
