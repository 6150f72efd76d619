//! The sessions of all links, and the rule for flooding a frame over them.
//!
//! A frame goes on to every link that is open and proven, with two exceptions:
//!
//! - It does not go back on the link that it came by, if that is two-way. On a one-way link it
//!   does, because there the output leads to the next node of a ring.
//! - It does not go to a bus that the neighbour it came from is on, who has put it there already.

use std::collections::BTreeMap;
use std::time::Instant;

use super::frame::{Ask, Forwardable, LinkId};
use super::seen_frames::SeenFrames;
use super::session::{LinkOrigin, LinkSession, Neighbour, Outbox};

/// Where something that is to be flooded comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloodSource {
    ThisNode,
    Link(LinkId),
}

#[derive(Debug, Default)]
pub struct Sessions {
    by_link: BTreeMap<LinkId, LinkSession>,
}

impl Sessions {
    pub fn add(&mut self, link: LinkId, origin: LinkOrigin, now: Instant) {
        self.by_link.insert(link, LinkSession::new(origin, now));
    }

    pub fn remove(&mut self, link: LinkId) {
        self.by_link.remove(&link);
    }

    pub fn get(&self, link: LinkId) -> Option<&LinkSession> {
        self.by_link.get(&link)
    }

    pub fn get_mut(&mut self, link: LinkId) -> Option<&mut LinkSession> {
        self.by_link.get_mut(&link)
    }

    pub fn links(&self) -> Vec<LinkId> {
        self.by_link.keys().copied().collect()
    }

    pub fn iter(&self) -> impl Iterator<Item = (LinkId, &LinkSession)> {
        self.by_link.iter().map(|(link, session)| (*link, session))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (LinkId, &mut LinkSession)> {
        self.by_link.iter_mut().map(|(link, session)| (*link, session))
    }

    pub fn values(&self) -> impl Iterator<Item = &LinkSession> {
        self.by_link.values()
    }

    /// The neighbours on all links that are proven.
    pub fn neighbours(&self) -> impl Iterator<Item = &Neighbour> {
        self.values().filter_map(LinkSession::neighbour)
    }

    pub fn request_hellos(&mut self) {
        for session in self.by_link.values_mut() {
            session.request_hello();
        }
    }

    pub fn on_logs_changed(&mut self, now: Instant) {
        for session in self.by_link.values_mut() {
            session.on_logs_changed(now);
        }
    }

    pub fn suspect_loss(&mut self, now: Instant) {
        for session in self.by_link.values_mut() {
            session.suspect_loss(now);
        }
    }

    /// Somewhere a path has opened. A one-way link cannot tell whether that closes its own ring, so
    /// each of them repeats its hello and its question.
    pub fn on_path_opened(&mut self, now: Instant) {
        for session in self.by_link.values_mut() {
            if !session.is_two_way() {
                session.repeat_now(now);
            }
        }
    }

    /// The outboxes of the links on which to flood what has come from `source`.
    pub fn flood_targets(&mut self, source: FloodSource) -> impl Iterator<Item = &mut Outbox> {
        let sender = match source {
            FloodSource::ThisNode => None,
            FloodSource::Link(link) => {
                self.get(link).and_then(LinkSession::neighbour).map(|neighbour| neighbour.run)
            }
        };
        self.iter_mut().filter_map(move |(link, session)| {
            let leads_back = source == FloodSource::Link(link) && session.is_two_way();
            let has_it_already = sender.is_some_and(|sender| session.has_bus_member(sender));
            if leads_back || has_it_already { None } else { session.proven_outbox() }
        })
    }

    pub fn flood(&mut self, line: &str, source: FloodSource) {
        for outbox in self.flood_targets(source) {
            outbox.push_frame(line);
        }
    }

    /// Floods an ask of this node's. It counts as seen, so it ends here if it comes round again.
    pub fn flood_ask(&mut self, ask: &Ask, seen_frames: &mut SeenFrames) {
        seen_frames.insert(ask.id);
        self.flood(&ask.line(), FloodSource::ThisNode);
    }

    /// Floods a frame that has come by `link`, if it may go any further.
    pub fn forward<T>(&mut self, frame: &Forwardable<T>, link: LinkId) {
        if let Some(line) = frame.next_hop_line() {
            self.flood(&line, FloodSource::Link(link));
        }
    }
}
