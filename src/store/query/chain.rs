//! The chain of an entry: itself and all that it refs explicitly, directly or through others.
//!
//! Refs lead only backwards, so a chain can be walked only from its newest entry. An entry sorts
//! after all that it refs. Always going on with the latest entry that has been reached therefore
//! gives the chain in the room's order, newest first, and a walk can stop as soon as it is far
//! enough.
//!
//! A chain is read a page at a time, and walking to each page from the start would be quadratic.
//! So the last few walks are remembered, and taken up where they stopped. They are kept by the
//! thread and not by the store, because a subcommand with no node opens the store anew for each
//! page. That is sound: an id fixes the entry's refs and order key, so its chain is the same in
//! every store and for all time.

use std::cell::RefCell;
use std::collections::{BTreeSet, VecDeque};
use std::mem;

use anyhow::Result;
use rusqlite::Row;

use crate::entry::EntryId;
use crate::room::OrderKey;
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, has_id};

/// Enough for the screen's chain and its highlight, beside two scripts.
const WALKS_REMEMBERED: usize = 4;

thread_local! {
    /// The one that was used last comes first.
    static WALKS: RefCell<VecDeque<Walk>> = const { RefCell::new(VecDeque::new()) };
}

#[derive(Default)]
struct Walk {
    /// The start of the chain, newest first.
    passed: Vec<OrderKey>,
    /// The entries that those ref, and that have yet to be passed.
    reached: BTreeSet<OrderKey>,
}

impl Walk {
    fn root(&self) -> Option<EntryId> {
        self.passed.first().map(|key| key.id)
    }
}

/// A chain, whose entries are numbered from the newest on.
pub struct Chain<'a> {
    tables: Tables<'a>,
    walk: Walk,
}

impl<'a> Chain<'a> {
    /// It is empty if the store does not have `root`.
    pub fn of(tables: Tables<'a>, root: EntryId) -> Result<Self> {
        let sql = concat!(
            "SELECT time, step, date, places.id FROM entries CROSS JOIN places USING (seq) WHERE ",
            has_id!()
        );
        let Some(key) = tables.db.first(sql, [root], order_key)? else {
            return Ok(Self { tables, walk: Walk::default() });
        };
        let remembered = WALKS.with_borrow_mut(|walks| {
            let index = walks.iter().position(|walk| walk.root() == Some(root))?;
            walks.remove(index)
        });
        let walk = remembered.unwrap_or_else(|| Walk { passed: Vec::new(), reached: [key].into() });
        Ok(Self { tables, walk })
    }

    pub fn get(&mut self, index: usize) -> Result<Option<OrderKey>> {
        while self.walk.passed.len() <= index && !self.walk.reached.is_empty() {
            self.pass_next()?;
        }
        Ok(self.walk.passed.get(index).copied())
    }

    /// How many of its entries sort after `point`.
    pub fn count_after(&mut self, point: OrderKey) -> Result<usize> {
        while self.walk.reached.last().is_some_and(|next| *next > point) {
            self.pass_next()?;
        }
        Ok(self.walk.passed.partition_point(|key| *key > point))
    }

    /// A failure leaves the walk as it was.
    fn pass_next(&mut self) -> Result<()> {
        let Some(&next) = self.walk.reached.last() else { return Ok(()) };
        let sql = concat!(
            "SELECT time, step, date, places.id FROM entries CROSS JOIN explicit_refs USING (seq)
             CROSS JOIN places ON places.seq = target WHERE ",
            has_id!()
        );
        let targets: Vec<OrderKey> = self.tables.db.all(sql, [next.id], order_key)?;
        self.walk.reached.pop_last();
        // Only a damaged index can have a ref that leads forwards, and a walk would then never end.
        self.walk.reached.extend(targets.into_iter().filter(|target| *target < next));
        self.walk.passed.push(next);
        Ok(())
    }
}

impl Drop for Chain<'_> {
    fn drop(&mut self) {
        if self.walk.root().is_some() {
            WALKS.with_borrow_mut(|walks| {
                walks.push_front(mem::take(&mut self.walk));
                walks.truncate(WALKS_REMEMBERED);
            });
        }
    }
}

fn order_key(row: &Row<'_>) -> rusqlite::Result<OrderKey> {
    let (time, step, date, id) = row.try_into()?;
    Ok(OrderKey { time, step, date, id })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::entry::{CAUSE, Refs, RoomId};
    use crate::room::Content;
    use crate::store::fixture::Replica;
    use crate::store::{Anchor, ViewFilter};

    /// A thread in which each text replies to the two before it, between texts that are not in it.
    /// They all have one date.
    fn thread(depth: usize) -> (Replica, Vec<EntryId>) {
        let mut bob = Replica::new(1);
        let mut ids: Vec<EntryId> = Vec::new();
        for _ in 0..depth {
            let mut refs = Refs::default();
            for (name, id) in [CAUSE, "also"].into_iter().zip(ids.iter().rev()) {
                refs.add(name, *id);
            }
            ids.push(bob.append(RoomId::Lobby, &Content::text("in"), 1, &refs));
            bob.say("out", 1);
        }
        (bob, ids)
    }

    fn steps_of_last_walk() -> usize {
        WALKS.with_borrow(|walks| walks[0].passed.len())
    }

    #[test]
    fn all_pages_of_a_chain_take_one_walk() {
        let (bob, ids) = thread(40);
        let room = bob.store.room(RoomId::Lobby).unwrap().unwrap();
        let filter = ViewFilter { chain: ids.last().copied(), ..ViewFilter::default() };
        let mut read = room.after(Anchor::Start, 7, filter).unwrap();

        // A second walk would find nothing.
        bob.store.tables().db.run("DELETE FROM explicit_refs", []).unwrap();
        for _ in 0..5 {
            let anchor = Anchor::After(read.last().unwrap().key);
            read.extend(room.after(anchor, 7, filter).unwrap());
        }
        assert_eq!(Vec::from_iter(read.iter().map(|stored| stored.key.id)), ids);
    }

    #[test]
    fn the_end_of_a_chain_and_its_highlight_walk_no_further_than_the_page() {
        let (bob, ids) = thread(40);
        let room = bob.store.room(RoomId::Lobby).unwrap().unwrap();
        let filter = ViewFilter { chain: Some(ids[39]), ..ViewFilter::default() };
        let page = room.before(Anchor::End, 3, filter).unwrap();
        assert_eq!(Vec::from_iter(page.iter().map(|stored| stored.key.id)), ids[37..]);
        assert_eq!(steps_of_last_walk(), 3);

        let page = room.before(Anchor::End, 6, ViewFilter::default()).unwrap();
        assert_eq!(room.in_chain(ids[38], &page).unwrap(), [ids[37], ids[38]].into());
        assert_eq!(steps_of_last_walk(), 2);
    }
}
