//! Entries from one link whose refs have not arrived.
//!
//! The logs admit an entry only after all that it refs. One that comes too early is held here, out
//! of sight, under the one missing entry that the logs have named. When that arrives, by any link,
//! the entry is released and offered again. If it lacks another ref, it comes back here.
//!
//! Anyone can sign entries whose refs do not exist. So each link has its own store of them, within
//! [`limits::WAITING_BYTES`], and the oldest give way. That loses nothing for good, because a round
//! fetches them again, in an order that has refs first.

use std::collections::{BTreeSet, HashMap};

use crate::entry::{EntryId, Verified};
use crate::limits;

#[derive(Debug)]
struct HeldEntry {
    /// Only the text is kept: parsed JSON can be many times its size.
    json: String,
    missing_ref: EntryId,
    arrival: u64,
}

#[derive(Debug, Default)]
pub struct WaitingEntries {
    entries: HashMap<EntryId, HeldEntry>,
    /// Pairs of a missing entry and one that waits for it.
    by_missing_ref: BTreeSet<(EntryId, EntryId)>,
    by_arrival: BTreeSet<(u64, EntryId)>,
    arrivals: u64,
    bytes: usize,
}

impl WaitingEntries {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Keeps `entry` until `missing_ref` arrives. Returns whether older ones had to make room.
    pub fn hold(&mut self, entry: &Verified, missing_ref: EntryId) -> bool {
        let id = entry.id();
        self.remove(id);

        self.arrivals += 1;
        let held = HeldEntry { json: entry.json().to_owned(), missing_ref, arrival: self.arrivals };
        self.bytes += held.json.len();
        self.by_missing_ref.insert((missing_ref, id));
        self.by_arrival.insert((held.arrival, id));
        self.entries.insert(id, held);

        let has_overflowed = self.bytes > limits::WAITING_BYTES;
        while self.bytes > limits::WAITING_BYTES
            && let Some((_, oldest)) = self.by_arrival.first()
        {
            self.remove(*oldest);
        }
        has_overflowed
    }

    /// Takes out the entries that have waited for `arrived`.
    pub fn release(&mut self, arrived: EntryId) -> Vec<Verified> {
        let pairs = (arrived, EntryId([0; 32]))..=(arrived, EntryId([0xFF; 32]));
        let ids: Vec<EntryId> = self.by_missing_ref.range(pairs).map(|(_, id)| *id).collect();
        let mut released = Vec::new();
        for id in ids {
            if let Some(json) = self.remove(id)
                && let Ok(entry) = Verified::restore(id, json)
            {
                released.push(entry);
            }
        }
        released
    }

    fn remove(&mut self, id: EntryId) -> Option<String> {
        let held = self.entries.remove(&id)?;
        self.by_missing_ref.remove(&(held.missing_ref, id));
        self.by_arrival.remove(&(held.arrival, id));
        self.bytes -= held.json.len();
        Some(held.json)
    }
}
