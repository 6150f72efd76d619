//! The order of a room: refs always win, and dates order what is parallel.
//!
//! Authors' clocks cannot be trusted to agree, so sorting by date alone could put an answer before
//! its question. Each entry therefore gets a key from a hybrid logical clock:
//!
//! - `time` is the latest of its own date and the times of the entries that it refs.
//! - `step` is one more than the highest step among the refs with that same time, or else 0.
//! - `date` and `id` break the ties that remain.
//!
//! So an entry always sorts after all that it refs, and with sane clocks the order is that of the
//! dates. The key depends only on the entry and its refs, which are admitted before it. It is thus
//! the same on every node and never changes: an entry that arrives late is slotted in, and moves
//! no other.

use crate::entry::{EntryId, Head, Invalid, Verified};

/// What the entries of a room are sorted by. The fields compare in the order they are declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct OrderKey {
    pub time: i64,
    pub step: i64,
    pub date: i64,
    pub id: EntryId,
}

/// What [`order_of`] needs to know of an entry that is reffed.
#[derive(Clone, Copy, Debug)]
pub struct RefTarget {
    pub key: OrderKey,
    /// Its room is filled in, even for an m0.
    pub head: Head,
}

/// How an entry sorts in its room.
#[derive(Clone, Copy, Debug)]
pub struct EntryOrder {
    pub key: OrderKey,
    /// Whether it is dated before an entry that it refs directly.
    pub is_conflict: bool,
}

/// Sorts `entry` after `targets`, which are all the entries that it refs, or says why it cannot
/// follow them.
pub fn order_of(entry: &Verified, targets: &[RefTarget]) -> Result<EntryOrder, Invalid> {
    for target in targets {
        check_ref(entry, target)?;
    }
    let date = entry.meta.date;
    let keys = || targets.iter().map(|target| target.key);
    let time = keys().map(|key| key.time).fold(date, i64::max);
    let step = keys().filter(|key| key.time == time).map(|key| key.step + 1).max().unwrap_or(0);
    Ok(EntryOrder {
        key: OrderKey { time, step, date, id: entry.id() },
        is_conflict: keys().any(|key| date < key.date),
    })
}

/// A ref must stay in its room, and `prev` must name the author's own preceding position.
fn check_ref(entry: &Verified, RefTarget { key, head }: &RefTarget) -> Result<(), Invalid> {
    if head.room != Some(entry.room()) {
        return Err(Invalid::OtherRoom);
    }
    let is_preceding = head.author == entry.head.author && head.position + 1 == entry.head.position;
    if entry.refs.prev() == Some(key.id) && !is_preceding {
        return Err(Invalid::Prev);
    }
    Ok(())
}
