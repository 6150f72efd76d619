//! The events that wait for one subscriber.
//!
//! The server thread must never wait for a subscriber, and must not pile up events for one that has
//! stopped reading. So each event has a [`Slot`], and replaces the one that waits in that slot.
//! Most events say that something has changed or what it is now, so the latest is enough. A slow
//! subscriber does lose earlier mentions and the oldest notices. It loses no message, since it pulls
//! those from the store. Events leave in the order in which they were last sent.

use std::collections::{BTreeMap, HashMap};
use std::mem::{Discriminant, discriminant};
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Mutex, PoisonError};

use crossbeam_channel::{Receiver, Sender, TrySendError};

use super::caller::has_hung_up;
use crate::api::{AuthorId, Event, RoomId, Update};

/// Notices are all different, so they take turns in this many slots.
const NOTICES_KEPT: u64 = 32;

#[derive(PartialEq, Eq, Hash)]
enum Slot {
    RoomChanged(RoomId),
    RoomRead(RoomId),
    Presence(AuthorId),
    Notice(u64),
    /// One for all events of this variant.
    Event(Discriminant<Event>),
    /// The same for what only screens get.
    Update(Discriminant<Update>),
}

#[derive(Default)]
struct Queue {
    /// By the number that each got when it was sent.
    events: BTreeMap<u64, Update>,
    numbers: HashMap<Slot, u64>,
    event_count: u64,
    notice_count: u64,
}

impl Queue {
    fn push(&mut self, mut update: Update) {
        self.event_count += 1;
        let slot = self.assign_slot(&update);
        if let Some(replaced) = self.numbers.insert(slot, self.event_count) {
            self.events.remove(&replaced);
            // What it replaces may have named other tasks, or have brought another message.
            if let Update::Event(Event::TasksChanged { rooms }) = &mut update {
                *rooms = None;
            } else if let Update::Appended { row, unread } = update {
                update = Update::Event(Event::RoomChanged { room: row.room, unread });
            }
        }
        self.events.insert(self.event_count, update);
    }

    fn assign_slot(&mut self, update: &Update) -> Slot {
        match update {
            Update::Event(event) => self.slot_of_event(event),
            Update::Appended { row, .. } => Slot::RoomChanged(row.room),
            Update::NotifierFailed(_) => self.next_notice_slot(),
            Update::Bell
            | Update::StopRequested
            | Update::NodeChanged(_)
            | Update::StoreChanged => Slot::Update(discriminant(update)),
        }
    }

    fn next_notice_slot(&mut self) -> Slot {
        self.notice_count += 1;
        Slot::Notice(self.notice_count % NOTICES_KEPT)
    }

    fn slot_of_event(&mut self, event: &Event) -> Slot {
        match event {
            Event::RoomChanged { room, .. } => Slot::RoomChanged(*room),
            Event::RoomRead { room } => Slot::RoomRead(*room),
            Event::Presence(peer) => Slot::Presence(peer.key),
            Event::Notice { .. } => self.next_notice_slot(),
            Event::Ready { .. }
            | Event::Message(_)
            | Event::Reply { .. }
            | Event::Mention(_)
            | Event::Delivered
            | Event::TasksChanged { .. }
            | Event::ConversationsChanged
            | Event::PeersChanged
            | Event::NotificationsChanged
            | Event::InboxChanged
            | Event::ViewsChanged
            | Event::Status(_)
            | Event::Stopped => Slot::Event(discriminant(event)),
        }
    }
}

/// The server thread's end of a mailbox.
pub struct Subscriber {
    queue: Arc<Mutex<Queue>>,
    wake: Sender<()>,
    stream: Arc<UnixStream>,
}

/// The end that the subscriber's own thread reads.
pub struct Mailbox {
    queue: Arc<Mutex<Queue>>,
    woken: Receiver<()>,
}

/// The subscriber has hung up.
pub struct Disconnected;

/// `stream` is the connection on which the events are written.
pub fn open(stream: Arc<UnixStream>) -> (Subscriber, Mailbox) {
    let queue = Arc::default();
    let (wake, woken) = crossbeam_channel::bounded(1);
    (Subscriber { queue: Arc::clone(&queue), wake, stream }, Mailbox { queue, woken })
}

impl Subscriber {
    pub fn has_gone(&self) -> bool {
        has_hung_up(&self.stream)
    }

    /// Never blocks.
    pub fn send(&self, update: Update) -> Result<(), Disconnected> {
        let mut queue = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        queue.push(update);
        match self.wake.try_send(()) {
            Ok(()) | Err(TrySendError::Full(())) => Ok(()),
            Err(TrySendError::Disconnected(())) => Err(Disconnected),
        }
    }
}

impl Mailbox {
    /// Waits for events. Gives `None` once the node has stopped.
    pub fn take(&self) -> Option<Vec<Update>> {
        self.woken.recv().ok()?;
        let mut queue = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        queue.numbers.clear();
        Some(std::mem::take(&mut queue.events).into_values().collect())
    }
}
