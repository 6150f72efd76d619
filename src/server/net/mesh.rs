//! Whom to link to directly, how, and when to try again. It does no IO and reads no clock.
//!
//! Every node plans alone, so the rules are made to agree without talking:
//!
//! - A node makes at most [`limits::MESH_LINKS`] links. It begins with the keys that follow its own,
//!   so that in a large network the links spread evenly.
//! - Of two who could each call the other, the one with the lower key goes first. If both links
//!   come about anyway, the one with the higher key ends its own.
//! - A link to a relay always wins over one that the mesh has made to the same peer.
//! - After a failure the pause doubles, and the next try takes another way: TCP and WebRTC in turn,
//!   and the addresses in rotation. New addresses, or a link that has lasted, reset the pause.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use crate::entry::AuthorId;
use crate::limits;
use crate::sync::LinkId;

/// A node takes as many links from others as it makes itself, and then invites no more.
pub const MAX_LINKS_TAKEN: usize = 2 * limits::MESH_LINKS;
/// Of two who could each call the other, the one with the higher key waits this long.
const HEAD_START: Duration = Duration::from_secs(3);
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(120);
/// A link that has lasted this long was no failure.
const STABLE_TIME: Duration = Duration::from_secs(30);

/// The ways to one peer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Candidate {
    pub addresses: Vec<SocketAddr>,
    pub has_webrtc: bool,
}

/// All that a plan rests on.
pub struct Surroundings<'a> {
    pub candidates: BTreeMap<AuthorId, Candidate>,
    /// Who is at the other end of each two-way link.
    pub neighbours: &'a BTreeMap<LinkId, AuthorId>,
    /// The links to relays, which the user has named.
    pub relays: &'a [LinkId],
    /// Whether others have a way to link to this node.
    pub is_reachable: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MeshStep {
    /// Connect over TCP to the first of these addresses that takes it.
    Dial(AuthorId, Vec<SocketAddr>),
    /// Make a WebRTC offer.
    Offer(AuthorId),
    End(LinkId),
}

#[derive(Debug)]
struct Attempt {
    candidate: Candidate,
    link: Option<LinkId>,
    /// When the link began, or else when the next may.
    at: Instant,
    failures: u32,
}

impl Attempt {
    fn new(candidate: Candidate, at: Instant) -> Self {
        Self { candidate, link: None, at, failures: 0 }
    }

    fn next_step(&self, peer: AuthorId) -> MeshStep {
        let Candidate { addresses, has_webrtc } = &self.candidate;
        let is_turn_of_webrtc = addresses.is_empty() || self.failures % 2 == 1;
        if *has_webrtc && is_turn_of_webrtc {
            return MeshStep::Offer(peer);
        }
        // One address may lead to another machine, which takes the connection and is no peer.
        let failed_dials = if *has_webrtc { self.failures / 2 } else { self.failures };
        let mut rotated = addresses.clone();
        rotated.rotate_left(failed_dials as usize % addresses.len().max(1));
        MeshStep::Dial(peer, rotated)
    }
}

#[derive(Debug)]
pub struct Mesh {
    me: AuthorId,
    attempts: BTreeMap<AuthorId, Attempt>,
}

impl Mesh {
    pub fn new(me: AuthorId) -> Self {
        Self { me, attempts: BTreeMap::new() }
    }

    pub fn link_to(&self, peer: AuthorId) -> Option<LinkId> {
        self.attempts.get(&peer)?.link
    }

    pub fn peer_on(&self, link: LinkId) -> Option<AuthorId> {
        self.attempts.iter().find(|(_, attempt)| attempt.link == Some(link)).map(|(peer, _)| *peer)
    }

    pub fn link_count(&self) -> usize {
        self.attempts.values().filter(|attempt| attempt.link.is_some()).count()
    }

    pub fn on_started(&mut self, peer: AuthorId, link: LinkId, now: Instant) {
        let attempt =
            self.attempts.entry(peer).or_insert_with(|| Attempt::new(Candidate::default(), now));
        attempt.link = Some(link);
        attempt.at = now;
    }

    pub fn on_ended(&mut self, peer: AuthorId, now: Instant) {
        let Some(attempt) = self.attempts.get_mut(&peer) else { return };
        let has_lasted = now >= attempt.at + STABLE_TIME;
        attempt.failures = if has_lasted { 0 } else { attempt.failures + 1 };
        let pause = FIRST_PAUSE.saturating_mul(1 << attempt.failures.min(16));
        attempt.link = None;
        attempt.at = now + pause.min(LONGEST_PAUSE);
    }

    /// When [`Self::plan`] may have something new to say, if nothing else changes.
    pub fn due(&self, now: Instant) -> Option<Instant> {
        self.attempts.values().map(|attempt| attempt.at).filter(|at| *at > now).min()
    }

    pub fn plan(&mut self, surroundings: &Surroundings<'_>, now: Instant) -> Vec<MeshStep> {
        self.update_attempts(surroundings, now);

        let mut steps = Vec::new();
        for (peer, attempt) in &self.attempts {
            if let Some(link) = attempt.link
                && self.is_redundant(link, *peer, surroundings)
            {
                steps.push(MeshStep::End(link));
            }
        }

        let free_links = limits::MESH_LINKS.saturating_sub(self.link_count());
        let in_turn = self.attempts.range(self.me..).chain(self.attempts.range(..self.me));
        let due = in_turn.filter(|(_, attempt)| attempt.link.is_none() && now >= attempt.at);
        for (peer, attempt) in due.take(free_links) {
            steps.push(attempt.next_step(*peer));
        }
        steps
    }

    /// Keeps an attempt for each link of the mesh, and for each candidate who is not linked yet.
    fn update_attempts(&mut self, surroundings: &Surroundings<'_>, now: Instant) {
        let Surroundings { candidates, neighbours, is_reachable, .. } = surroundings;
        let linked: BTreeSet<&AuthorId> = neighbours.values().collect();
        self.attempts.retain(|peer, attempt| {
            attempt.link.is_some() || (candidates.contains_key(peer) && !linked.contains(peer))
        });
        for (peer, candidate) in candidates {
            if linked.contains(peer) {
                continue;
            }
            let at = if *is_reachable && self.me > *peer { now + HEAD_START } else { now };
            let attempt =
                self.attempts.entry(*peer).or_insert_with(|| Attempt::new(candidate.clone(), at));
            if attempt.link.is_none() && attempt.candidate != *candidate {
                *attempt = Attempt::new(candidate.clone(), attempt.at.min(at));
            }
        }
    }

    /// Whether `link`, which was made for `peer`, leads to someone else or doubles a better one.
    fn is_redundant(&self, link: LinkId, peer: AuthorId, surroundings: &Surroundings<'_>) -> bool {
        let Some(heard) = surroundings.neighbours.get(&link) else { return false };
        if *heard != peer {
            return true;
        }
        surroundings.neighbours.iter().any(|(other, other_peer)| {
            let is_double = *other != link && *other_peer == peer;
            is_double && (self.me > peer || surroundings.relays.contains(other))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOBODY: &BTreeMap<LinkId, AuthorId> = &BTreeMap::new();

    fn key(byte: u8) -> AuthorId {
        AuthorId([byte; 32])
    }

    /// A node that others can call, and that has a TCP address for each of `keys`.
    fn knowing(
        keys: impl IntoIterator<Item = u8>,
        neighbours: &BTreeMap<LinkId, AuthorId>,
    ) -> Surroundings<'_> {
        let mut candidates = BTreeMap::new();
        for byte in keys {
            let addresses = vec![([10, 0, 0, byte], 7).into()];
            candidates.insert(key(byte), Candidate { addresses, has_webrtc: false });
        }
        Surroundings { candidates, neighbours, relays: &[], is_reachable: true }
    }

    #[test]
    fn no_more_than_the_limit_are_dialled_beginning_after_ones_own_key() {
        let mut mesh = Mesh::new(key(95));
        let now = Instant::now();
        let neighbours = [(1, key(96))].into();
        let others = (0..100).filter(|byte| *byte != 95);
        let surroundings = Surroundings { is_reachable: false, ..knowing(others, &neighbours) };

        let mut dialled = Vec::new();
        for step in mesh.plan(&surroundings, now) {
            let MeshStep::Dial(peer, _) = step else { panic!("{step:?}") };
            dialled.push(peer.0[0]);
        }
        assert_eq!(dialled, [97, 98, 99, 0, 1, 2, 3, 4]);

        for byte in dialled {
            mesh.on_started(key(byte), byte.into(), now);
        }
        let surroundings = Surroundings { is_reachable: false, ..knowing(0..90, NOBODY) };
        assert_eq!(mesh.plan(&surroundings, now), []);
    }

    #[test]
    fn the_higher_key_waits_and_gives_up_its_link_if_both_have_made_one() {
        let mut mesh = Mesh::new(key(2));
        let now = Instant::now();
        assert_eq!(mesh.plan(&knowing([1], NOBODY), now), []);
        let later = mesh.due(now).unwrap();
        assert_eq!(mesh.plan(&knowing([1], NOBODY), later).len(), 1);

        mesh.on_started(key(1), 7, now);
        assert_eq!(mesh.plan(&knowing([1], &[(7, key(1))].into()), now), []);
        let both = [(7, key(1)), (8, key(1))].into();
        assert_eq!(mesh.plan(&knowing([1], &both), now), [MeshStep::End(7)]);
    }

    #[test]
    fn a_link_that_leads_to_another_or_doubles_the_users_own_is_ended() {
        let mut mesh = Mesh::new(key(1));
        let now = Instant::now();
        mesh.on_started(key(2), 7, now);
        let both = [(7, key(2)), (8, key(2))].into();
        assert_eq!(mesh.plan(&knowing([2], &both), now), []);
        let with_relay = Surroundings { relays: &[8], ..knowing([2], &both) };
        assert_eq!(mesh.plan(&with_relay, now), [MeshStep::End(7)]);
        assert_eq!(mesh.plan(&knowing([2], &[(7, key(3))].into()), now), [MeshStep::End(7)]);
    }

    #[test]
    fn failures_take_turns_between_tcp_and_webrtc_with_growing_pauses() {
        let mut mesh = Mesh::new(key(1));
        let mut now = Instant::now();
        let mut surroundings = knowing([2], NOBODY);
        surroundings.candidates.get_mut(&key(2)).unwrap().has_webrtc = true;

        let mut tried = Vec::new();
        for _ in 0..3 {
            let is_offer = mesh.plan(&surroundings, now) == [MeshStep::Offer(key(2))];
            mesh.on_started(key(2), 7, now);
            mesh.on_ended(key(2), now);
            let next = mesh.due(now).unwrap();
            tried.push((is_offer, (next - now).as_secs()));
            now = next;
        }
        assert_eq!(tried, [(false, 2), (true, 4), (false, 8)]);
    }
}
