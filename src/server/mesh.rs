//! Whom to link to directly, how, and when to try again. It does no IO.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use crate::entry::AuthorId;
use crate::limits;
use crate::sync::LinkId;

/// Of two who could each reach the other, the one with the higher key waits this long.
const HEAD_START: Duration = Duration::from_secs(3);
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(120);
/// A link that has lasted this long was no failure.
const LASTING: Duration = Duration::from_secs(30);

/// The ways to one peer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lead {
    pub addresses: Vec<SocketAddr>,
    pub has_webrtc: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Dial(AuthorId, Vec<SocketAddr>),
    Call(AuthorId),
    End(LinkId),
}

#[derive(Debug)]
struct Attempt {
    lead: Lead,
    link: Option<LinkId>,
    /// When the link began, or else when the next may.
    at: Instant,
    failures: u32,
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

    pub fn note_start(&mut self, peer: AuthorId, link: LinkId, now: Instant) {
        let attempt = self.attempts.entry(peer).or_insert(Attempt {
            lead: Lead::default(),
            link: None,
            at: now,
            failures: 0,
        });
        (attempt.link, attempt.at) = (Some(link), now);
    }

    pub fn note_end(&mut self, peer: AuthorId, now: Instant) {
        if let Some(attempt) = self.attempts.get_mut(&peer) {
            attempt.failures = if now >= attempt.at + LASTING { 0 } else { attempt.failures + 1 };
            (attempt.link, attempt.at) = (
                None,
                now + FIRST_PAUSE.saturating_mul(1 << attempt.failures.min(16)).min(LONGEST_PAUSE),
            );
        }
    }

    /// When [`Self::plan`] may have something new to say, if nothing else changes.
    pub fn due(&self, now: Instant) -> Option<Instant> {
        self.attempts.values().map(|attempt| attempt.at).filter(|at| *at > now).min()
    }

    /// `neighbours` are those on all two-way links, of which the user has `chosen` some. This node
    /// `is_reachable` if others have a lead to it.
    pub fn plan(
        &mut self,
        leads: BTreeMap<AuthorId, Lead>,
        neighbours: &BTreeMap<LinkId, AuthorId>,
        chosen: &[LinkId],
        is_reachable: bool,
        now: Instant,
    ) -> Vec<Step> {
        let (me, direct) = (self.me, BTreeSet::from_iter(neighbours.values()));
        self.attempts.retain(|peer, attempt| {
            attempt.link.is_some() || leads.contains_key(peer) && !direct.contains(peer)
        });
        for (peer, lead) in leads.into_iter().filter(|(peer, _)| !direct.contains(peer)) {
            let at = if is_reachable && me > peer { now + HEAD_START } else { now };
            let attempt = self.attempts.entry(peer).or_insert(Attempt {
                lead: lead.clone(),
                link: None,
                at,
                failures: 0,
            });
            if attempt.lead != lead && attempt.link.is_none() {
                (attempt.lead, attempt.at, attempt.failures) = (lead, attempt.at.min(at), 0);
            }
        }
        // Of two links to one peer the user's stays, or else the one that the lower key has made.
        let is_spare = |link: LinkId, peer: AuthorId| {
            let mut others =
                neighbours.iter().filter(|(other, key)| **other != link && **key == peer);
            neighbours.get(&link).is_some_and(|key| {
                *key != peer || others.any(|(other, _)| me > peer || chosen.contains(other))
            })
        };
        let spare = self
            .attempts
            .iter()
            .filter_map(|(peer, attempt)| attempt.link.filter(|link| is_spare(*link, *peer)))
            .map(Step::End);
        // Each node begins with the keys after its own, so that the links spread evenly.
        let in_turn = self.attempts.range(me..).chain(self.attempts.range(..me));
        let due = in_turn.filter(|(_, attempt)| attempt.link.is_none() && now >= attempt.at);
        let steps = due.take(limits::MESH_LINKS.saturating_sub(self.link_count())).map(
            |(peer, Attempt { lead, failures, .. })| {
                if lead.has_webrtc && (lead.addresses.is_empty() || failures % 2 == 1) {
                    return Step::Call(*peer);
                }
                // One address may lead to another machine, which takes the connection and is no peer.
                let mut addresses = lead.addresses.clone();
                addresses.rotate_left(
                    (*failures as usize / if lead.has_webrtc { 2 } else { 1 })
                        % lead.addresses.len().max(1),
                );
                Step::Dial(*peer, addresses)
            },
        );
        spare.chain(steps).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(byte: u8) -> AuthorId {
        AuthorId([byte; 32])
    }

    fn leads(keys: impl IntoIterator<Item = u8>, has_webrtc: bool) -> BTreeMap<AuthorId, Lead> {
        keys.into_iter()
            .map(|byte| {
                (key(byte), Lead { addresses: vec![([10, 0, 0, byte], 7).into()], has_webrtc })
            })
            .collect()
    }

    #[test]
    fn no_more_than_the_limit_are_dialled_beginning_after_ones_own_key() {
        let (mut mesh, now) = (Mesh::new(key(95)), Instant::now());
        let steps = mesh.plan(
            leads((0..100).filter(|byte| *byte != 95), false),
            &[(1, key(96))].into(),
            &[],
            false,
            now,
        );
        let dialled = Vec::from_iter(
            steps
                .iter()
                .map(|step| if let Step::Dial(peer, _) = step { peer.0[0] } else { panic!() }),
        );
        assert_eq!(dialled, [97, 98, 99, 0, 1, 2, 3, 4]);
        dialled.into_iter().for_each(|byte| mesh.note_start(key(byte), byte.into(), now));
        assert_eq!(mesh.plan(leads(0..90, false), &BTreeMap::new(), &[], false, now), []);
    }

    #[test]
    fn the_higher_key_waits_and_gives_up_its_link_if_both_have_made_one() {
        let (mut mesh, now) = (Mesh::new(key(2)), Instant::now());
        assert_eq!(mesh.plan(leads([1], false), &BTreeMap::new(), &[], true, now), []);
        assert_eq!(
            mesh.plan(leads([1], false), &BTreeMap::new(), &[], true, mesh.due(now).unwrap()).len(),
            1
        );
        mesh.note_start(key(1), 7, now);
        assert_eq!(mesh.plan(leads([1], false), &[(7, key(1))].into(), &[], true, now), []);
        assert_eq!(
            mesh.plan(leads([1], false), &[(7, key(1)), (8, key(1))].into(), &[], true, now),
            [Step::End(7)]
        );
    }

    #[test]
    fn a_link_that_reaches_another_or_doubles_the_users_own_is_ended() {
        let (mut mesh, now) = (Mesh::new(key(1)), Instant::now());
        mesh.note_start(key(2), 7, now);
        let both = [(7, key(2)), (8, key(2))].into();
        assert_eq!(mesh.plan(leads([2], false), &both, &[], true, now), []);
        assert_eq!(mesh.plan(leads([2], false), &both, &[8], true, now), [Step::End(7)]);
        assert_eq!(
            mesh.plan(leads([2], false), &[(7, key(3))].into(), &[], true, now),
            [Step::End(7)]
        );
    }

    #[test]
    fn failures_take_turns_between_tcp_and_webrtc_with_growing_pauses() {
        let (mut mesh, mut now, mut tried) = (Mesh::new(key(1)), Instant::now(), Vec::new());
        for _ in 0..3 {
            let is_call = mesh.plan(leads([2], true), &BTreeMap::new(), &[], true, now)
                == [Step::Call(key(2))];
            mesh.note_start(key(2), 7, now);
            mesh.note_end(key(2), now);
            let next = mesh.due(now).unwrap();
            tried.push((is_call, (next - std::mem::replace(&mut now, next)).as_secs()));
        }
        assert_eq!(tried, [(false, 2), (true, 4), (false, 8)]);
    }
}
