//! Entries from one link whose refs have not arrived. They are kept unseen, and within a limit.

use std::collections::{BTreeSet, HashMap};

use crate::entry::{EntryId, Verified};
use crate::limits;

#[derive(Debug)]
struct Waiter {
    /// Only the text is kept: parsed JSON can be many times its size.
    json: String,
    lacks: EntryId,
    arrival: u64,
}

#[derive(Debug, Default)]
pub struct Waiting {
    waiters: HashMap<EntryId, Waiter>,
    /// Pairs of a missing entry and one that waits for it.
    by_lack: BTreeSet<(EntryId, EntryId)>,
    by_arrival: BTreeSet<(u64, EntryId)>,
    arrivals: u64,
    bytes: usize,
}

impl Waiting {
    pub fn len(&self) -> usize {
        self.waiters.len()
    }

    /// Keeps `entry` until `lacks` arrives. Returns whether older ones had to make room: a round
    /// fetches them again, in order.
    pub fn hold(&mut self, entry: &Verified, lacks: EntryId) -> bool {
        let id = entry.id();
        self.remove(id);
        self.arrivals += 1;
        self.bytes += entry.json().len();
        self.by_lack.insert((lacks, id));
        self.by_arrival.insert((self.arrivals, id));
        self.waiters
            .insert(id, Waiter { json: entry.json().to_owned(), lacks, arrival: self.arrivals });

        let has_overflowed = self.bytes > limits::WAITING_BYTES;
        while self.bytes > limits::WAITING_BYTES
            && let Some((_, oldest)) = self.by_arrival.first()
        {
            self.remove(*oldest);
        }
        has_overflowed
    }

    /// Takes out the entries that waited for `arrived`.
    pub fn release(&mut self, arrived: EntryId) -> Vec<Verified> {
        let pairs =
            self.by_lack.range((arrived, EntryId([0; 32]))..=(arrived, EntryId([0xFF; 32])));
        let ids: Vec<EntryId> = pairs.map(|(_, id)| *id).collect();
        ids.into_iter().filter_map(|id| Verified::restore(id, self.remove(id)?).ok()).collect()
    }

    fn remove(&mut self, id: EntryId) -> Option<String> {
        let waiter = self.waiters.remove(&id)?;
        self.by_lack.remove(&(waiter.lacks, id));
        self.by_arrival.remove(&(waiter.arrival, id));
        self.bytes -= waiter.json.len();
        Some(waiter.json)
    }
}
