//! Who is online, however many hops away, and when this node must say that it is.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::frame::{Digest, LinkId, Presence, RunId, State};
use super::{ContactInfo, KEEPALIVE, SILENCE};
use crate::entry::AuthorId;
use crate::limits;

/// Each presence crosses the whole network, so the pause between two grows with its size.
const GAP_PER_RUN: Duration = Duration::from_millis(10);
const LEAST_GAP: Duration = Duration::from_millis(100);
/// How long after that pause a run reported lost has to show itself by another way.
const GRACE: Duration = Duration::from_millis(400);

#[derive(Debug)]
struct Sighting {
    count: u64,
    digest: Option<Digest>,
    reach: ContactInfo,
    via: LinkId,
    heard_at: Instant,
    /// `None` once it is offline. It is remembered for a while, so that a replay changes nothing.
    online_until: Option<Instant>,
}

#[derive(Debug)]
pub struct Roster {
    key: AuthorId,
    run: RunId,
    sightings: BTreeMap<(RunId, AuthorId), Sighting>,
    count: u64,
    said_at: Option<Instant>,
    /// What the next presence says, if it is not to wait for the keepalive.
    urgent: Option<State>,
    lost: BTreeMap<RunId, u64>,
    pub reach: ContactInfo,
}

impl Roster {
    pub fn new(key: AuthorId, run: RunId) -> Self {
        Self {
            key,
            run,
            sightings: BTreeMap::new(),
            count: 0,
            said_at: None,
            urgent: None,
            lost: BTreeMap::new(),
            reach: ContactInfo::default(),
        }
    }

    pub fn runs(&self) -> impl Iterator<Item = (RunId, AuthorId)> {
        self.sightings.iter().filter(|(_, seen)| seen.online_until.is_some()).map(|(run, _)| *run)
    }

    /// What each run that is online held when it last said so.
    pub fn digests(&self) -> impl Iterator<Item = (RunId, Digest)> {
        self.sightings
            .iter()
            .filter_map(|((run, _), seen)| Some((*run, seen.online_until.and(seen.digest)?)))
    }

    pub fn contacts(&self) -> impl Iterator<Item = (RunId, AuthorId, &ContactInfo)> {
        self.sightings
            .iter()
            .filter_map(|((run, key), seen)| seen.online_until.map(|_| (*run, *key, &seen.reach)))
    }

    /// Has the next presence go out soon.
    pub fn speak_up(&mut self) {
        self.urgent.get_or_insert(State::Here);
    }

    fn gap(&self) -> Duration {
        LEAST_GAP.max(GAP_PER_RUN * self.sightings.len() as u32).min(KEEPALIVE)
    }

    /// Asks everyone to show themselves, because a path has opened.
    pub fn call(&mut self) {
        self.urgent = Some(State::Calling);
    }

    /// Notes `presence`, and returns whether it is news that must be passed on.
    pub fn hear(&mut self, presence: &Presence, via: LinkId, now: Instant) -> bool {
        let id = (presence.run, presence.key);
        let is_news = match self.sightings.get(&id) {
            Some(seen) => presence.count > seen.count,
            None => presence.run != self.run && self.sightings.len() < limits::RUNS,
        };
        if !is_news {
            return false;
        }
        let online_until = (presence.state != State::Leaving).then_some(now + SILENCE);
        self.sightings.insert(
            id,
            Sighting {
                count: presence.count,
                digest: presence.digest,
                reach: presence.reach.clone(),
                via,
                heard_at: now,
                online_until,
            },
        );

        let lost: BTreeMap<RunId, u64> = presence.lost.iter().copied().collect();
        self.doubt(&lost, now);
        if presence.state == State::Calling || lost.contains_key(&self.run) {
            self.speak_up();
        }
        true
    }

    /// A link has closed: its neighbour and all who were heard through it may be gone.
    pub fn lose(&mut self, link: LinkId, neighbour: Option<RunId>, now: Instant) {
        let lost: BTreeMap<RunId, u64> = (self.sightings.iter())
            .filter(|((run, _), seen)| {
                seen.online_until.is_some() && (seen.via == link || Some(*run) == neighbour)
            })
            .map(|((run, _), seen)| (*run, seen.count))
            .collect();
        if !lost.is_empty() {
            self.doubt(&lost, now);
            self.lost.extend(lost);
            self.speak_up();
        }
    }

    fn doubt(&mut self, lost: &BTreeMap<RunId, u64>, now: Instant) {
        let deadline = now + self.gap() + GRACE;
        for ((run, _), seen) in &mut self.sightings {
            if lost.get(run).is_some_and(|count| seen.count <= *count) {
                seen.online_until = seen.online_until.map(|until| until.min(deadline));
            }
        }
    }

    fn speech_due(&self, now: Instant) -> Instant {
        let pause = if self.urgent.is_some() { self.gap() } else { KEEPALIVE };
        self.said_at.map_or(now, |said_at| said_at + pause)
    }

    /// When [`Self::advance`] next has something to do.
    pub fn due(&self, now: Instant) -> Instant {
        let expiries = self.sightings.values().filter_map(|seen| seen.online_until);
        expiries.fold(self.speech_due(now), Instant::min)
    }

    /// Lets the silent go offline, and returns this node's presence if one is due.
    pub fn advance(&mut self, now: Instant) -> Option<Presence> {
        self.sightings.retain(|_, seen| {
            seen.online_until.take_if(|until| now >= *until);
            now < seen.heard_at + 2 * SILENCE
        });
        (now >= self.speech_due(now)).then(|| self.say(self.urgent.unwrap_or(State::Here), now))
    }

    pub fn say(&mut self, state: State, now: Instant) -> Presence {
        self.count += 1;
        (self.said_at, self.urgent) = (Some(now), None);
        let lost = std::mem::take(&mut self.lost).into_iter().collect();
        Presence {
            key: self.key,
            run: self.run,
            count: self.count,
            state,
            lost,
            digest: None,
            reach: self.reach.clone(),
        }
    }
}
