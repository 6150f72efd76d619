//! The events that wait for one subscriber. Each replaces the last of its kind, so there are never
//! many, however slow the subscriber is, and the server never waits for it.

use std::collections::{BTreeMap, HashMap};
use std::mem::{Discriminant, discriminant};
use std::sync::{Arc, Mutex, PoisonError};

use crossbeam_channel::{Receiver, Sender, TrySendError};

use crate::api::{AuthorId, Event, RoomId};

/// Notices are all different, so only this many of the last are kept.
const NOTICES_KEPT: u64 = 32;

#[derive(PartialEq, Eq, Hash)]
enum Kind {
    Room(RoomId),
    Read(RoomId),
    Peer(AuthorId),
    Notice(u64),
    Other(Discriminant<Event>),
}

#[derive(Default)]
struct Waiting {
    events: BTreeMap<u64, Event>,
    numbers: HashMap<Kind, u64>,
    count: u64,
    notices: u64,
}

pub struct Postbox(Arc<Mutex<Waiting>>, Sender<()>);
pub struct Mailbox(Arc<Mutex<Waiting>>, Receiver<()>);

pub fn open() -> (Postbox, Mailbox) {
    let (waiting, (tx, rx)) = (Arc::default(), crossbeam_channel::bounded(1));
    (Postbox(Arc::clone(&waiting), tx), Mailbox(waiting, rx))
}

impl Postbox {
    /// Returns whether the subscriber is still there.
    pub fn post(&self, mut event: Event) -> bool {
        let mut waiting = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.count += 1;
        waiting.notices += u64::from(matches!(event, Event::Notice { .. }));
        let kind = match &event {
            Event::RoomChanged { room, .. } => Kind::Room(*room),
            Event::RoomRead { room } => Kind::Read(*room),
            Event::Presence(peer) => Kind::Peer(peer.key),
            Event::Notice { .. } => Kind::Notice(waiting.notices % NOTICES_KEPT),
            _ => Kind::Other(discriminant(&event)),
        };
        let number = waiting.count;
        let replaced = waiting
            .numbers
            .insert(kind, number)
            .and_then(|earlier| waiting.events.remove(&earlier));
        if let (Event::TasksChanged { rooms }, Some(_)) = (&mut event, replaced) {
            *rooms = None;
        }
        waiting.events.insert(number, event);
        !matches!(self.1.try_send(()), Err(TrySendError::Disconnected(())))
    }
}

impl Mailbox {
    /// Waits for events. Gives `None` once the node has stopped.
    pub fn take(&self) -> Option<impl Iterator<Item = Event> + use<>> {
        self.1.recv().ok()?;
        let mut waiting = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.numbers.clear();
        Some(std::mem::take(&mut waiting.events).into_values())
    }
}
