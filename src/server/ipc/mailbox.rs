//! The events that wait for one subscriber.
//!
//! The server thread must never wait for a subscriber, and must not pile up events for one that has
//! stopped reading. So each event has a [`Slot`], and replaces the one that waits in that slot.
//! Most events say that something has changed or what it is now, so the latest is enough. A slow
//! subscriber does lose earlier mentions and the oldest notices. It loses no message, since it pulls
//! those from the store. Events leave in the order in which they were last sent.

use std::collections::{BTreeMap, HashMap};
use std::mem::{Discriminant, discriminant};
use std::sync::{Arc, Mutex, PoisonError};

use crossbeam_channel::{Receiver, Sender, TrySendError};

use crate::api::{AuthorId, Event, RoomId};

/// Notices are all different, so they take turns in this many slots.
const NOTICES_KEPT: u64 = 32;

#[derive(PartialEq, Eq, Hash)]
enum Slot {
    RoomChanged(RoomId),
    RoomRead(RoomId),
    Presence(AuthorId),
    Notice(u64),
    /// One for all events of this variant.
    Variant(Discriminant<Event>),
}

#[derive(Default)]
struct Queue {
    /// By the number that each got when it was sent.
    events: BTreeMap<u64, Event>,
    numbers: HashMap<Slot, u64>,
    event_count: u64,
    notice_count: u64,
}

impl Queue {
    fn push(&mut self, mut event: Event) {
        self.event_count += 1;
        let slot = self.assign_slot(&event);
        if let Some(replaced) = self.numbers.insert(slot, self.event_count) {
            self.events.remove(&replaced);
            // The event that it replaces may have named other tasks.
            if let Event::TasksChanged { rooms } = &mut event {
                *rooms = None;
            }
        }
        self.events.insert(self.event_count, event);
    }

    fn assign_slot(&mut self, event: &Event) -> Slot {
        match event {
            Event::RoomChanged { room, .. } => Slot::RoomChanged(*room),
            Event::RoomRead { room } => Slot::RoomRead(*room),
            Event::Presence(peer) => Slot::Presence(peer.key),
            Event::Notice { .. } => {
                self.notice_count += 1;
                Slot::Notice(self.notice_count % NOTICES_KEPT)
            }
            Event::Ready { .. }
            | Event::Message(_)
            | Event::Reply { .. }
            | Event::Mention(_)
            | Event::Delivered
            | Event::TasksChanged { .. }
            | Event::ConversationsChanged
            | Event::PeersChanged
            | Event::Status(_)
            | Event::Stopped => Slot::Variant(discriminant(event)),
        }
    }
}

/// The server thread's end of a mailbox.
pub struct Subscriber {
    queue: Arc<Mutex<Queue>>,
    wake: Sender<()>,
}

/// The end that the subscriber's own thread reads.
pub struct Mailbox {
    queue: Arc<Mutex<Queue>>,
    woken: Receiver<()>,
}

/// The subscriber has hung up.
pub struct Disconnected;

pub fn open() -> (Subscriber, Mailbox) {
    let queue = Arc::default();
    let (wake, woken) = crossbeam_channel::bounded(1);
    (Subscriber { queue: Arc::clone(&queue), wake }, Mailbox { queue, woken })
}

impl Subscriber {
    /// Never blocks.
    pub fn send(&self, event: Event) -> Result<(), Disconnected> {
        let mut queue = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        queue.push(event);
        match self.wake.try_send(()) {
            Ok(()) | Err(TrySendError::Full(())) => Ok(()),
            Err(TrySendError::Disconnected(())) => Err(Disconnected),
        }
    }
}

impl Mailbox {
    /// Waits for events. Gives `None` once the node has stopped.
    pub fn take(&self) -> Option<Vec<Event>> {
        self.woken.recv().ok()?;
        let mut queue = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        queue.numbers.clear();
        Some(std::mem::take(&mut queue.events).into_values().collect())
    }
}
