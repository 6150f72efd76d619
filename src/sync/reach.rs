//! How nodes can be reached directly, and the signals by which two of them agree on a way.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

use super::frame::{LinkId, RunId, Signal, Travelling};
use super::{Router, RouterAction};
use crate::entry::{AuthorId, BoxKey, Key};

/// What a presence says of the ways to its run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ContactInfo {
    /// Strings, so that a kind of address from a later version spoils nothing.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub addresses: Vec<String>,
    /// It takes WebRTC offers that are sealed for this key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub webrtc: Option<BoxKey>,
    /// Those who are not to link to it by themselves, since its user has ended their link.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub avoids: BTreeSet<AuthorId>,
}

impl ContactInfo {
    pub fn sockets(&self) -> impl Iterator<Item = SocketAddr> {
        self.addresses.iter().filter_map(|address| address.parse().ok())
    }
}

/// What a signal has in its box: a session description, with all its candidates.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SessionDescription {
    Offer(String),
    Answer(String),
}

impl Router {
    pub fn run(&self) -> RunId {
        self.run
    }

    /// The ways to each who is online.
    pub fn contacts(&self) -> BTreeMap<AuthorId, &ContactInfo> {
        self.roster.contacts().map(|(_, key, reach)| (key, reach)).collect()
    }

    /// Who is at the other end of each two-way link.
    pub fn neighbours(&self) -> BTreeMap<LinkId, AuthorId> {
        let two_way = self.links.iter().filter(|(_, link)| link.greeter.is_two_way());
        two_way.filter_map(|(id, link)| Some((*id, link.neighbour()?.key))).collect()
    }

    fn signal_key(&self, peer: AuthorId, box_key: BoxKey) -> Option<Key> {
        self.identity.direct_room(peer, box_key).map(|(_, key)| key.derive("signal"))
    }

    pub(super) fn send_signal(&mut self, peer: AuthorId, description: &SessionDescription) {
        let runs = self.roster.contacts().filter(|(_, key, _)| *key == peer);
        let Some((to, key)) = runs
            .filter_map(|(run, _, reach)| Some((run, self.signal_key(peer, reach.webrtc?)?)))
            .last()
        else {
            return;
        };
        let ciphertext = key.seal(serde_json::json!(description).to_string().as_bytes(), &to.0);
        let signal = Signal {
            id: self.nonces.draw(),
            key: self.identity.author(),
            box_key: self.identity.box_key(),
            to,
            ciphertext,
        };
        self.is_first_sight(signal.id);
        self.flood(&signal.line(&self.identity), None);
    }

    pub(super) fn hear_signal(&mut self, source: LinkId, signal: &Travelling<Signal>) {
        if !self.is_first_sight(signal.id) {
            return;
        }
        if signal.to != self.run {
            return signal.onward().iter().for_each(|line| self.flood(line, Some(source)));
        }
        let opened = self
            .signal_key(signal.key, signal.box_key)
            .and_then(|key| key.open(&signal.ciphertext, &self.run.0));
        let description = opened
            .and_then(|text| serde_json::from_slice(&text).ok())
            .filter(|_| !self.banned.contains(&signal.key));
        self.actions
            .extend(description.map(|description| RouterAction::Signal(signal.key, description)));
    }
}
