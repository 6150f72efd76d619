//! The order of a room: refs always win, and dates order what is parallel.

use crate::entry::{EntryId, Head, Invalid, Verified};

/// An entry's rank in its room. It depends only on what the entry refs, so it never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct OrderKey {
    pub time: i64,
    pub step: i64,
    pub date: i64,
    pub id: EntryId,
}

/// What placing an entry needs to know of one that it refs.
#[derive(Clone, Copy, Debug)]
pub struct Referent {
    pub key: OrderKey,
    /// With the room filled in, also for an m0.
    pub head: Head,
}

/// Where an entry goes in the view.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub key: OrderKey,
    /// Whether it is dated before an entry that it refs directly.
    pub is_conflict: bool,
}

/// Places `entry` after `referents`, which are all the entries that it refs.
pub fn place(entry: &Verified, referents: &[Referent]) -> Result<Place, Invalid> {
    for Referent { key, head } in referents {
        if head.room != Some(entry.room()) {
            return Err(Invalid::OtherRoom);
        }
        let precedes = head.author == entry.head.author && head.position + 1 == entry.head.position;
        if entry.refs.prev() == Some(key.id) && !precedes {
            return Err(Invalid::Prev);
        }
    }
    let date = entry.meta.date;
    let keys = || referents.iter().map(|referent| referent.key);
    let time = keys().map(|key| key.time).fold(date, i64::max);
    let step = keys().filter(|key| key.time == time).map(|key| key.step + 1).max().unwrap_or(0);
    Ok(Place {
        key: OrderKey { time, step, date, id: entry.id() },
        is_conflict: keys().any(|key| date < key.date),
    })
}
