//! A write happens once and whole, or not at all.

use crate::entry::{Nonce, Refs, RoomId};
use crate::failure::Failure;
use crate::room::{Content, Logs};
use crate::store::fixture::Replica;

#[test]
fn a_repeated_request_writes_once() {
    let Replica { mut store, .. } = Replica::new(1);
    let mut post = |token| {
        store.write_once(1, Nonce([token; 16]), |writer| {
            Ok(vec![writer.append(RoomId::Lobby, &Content::text("once"), &Refs::default())?])
        })
    };
    let ids = [1, 1, 2].map(|token| post(token).unwrap());
    assert_eq!(ids[0], ids[1]);
    assert_ne!(ids[1], ids[2]);
    assert_eq!(store.last_seq().unwrap(), 2);
}

#[test]
fn a_full_disk_is_named_and_takes_nothing_that_was_there() {
    let mut bob = Replica::new(1);
    bob.say("kept", 1);
    bob.store.tables().db.pragma_update(None, "max_page_count", 1).unwrap();
    let failure = Failure::from(bob.post(RoomId::Lobby, &"x".repeat(60_000)).unwrap_err());
    assert!(failure.cause.starts_with("the disk is full"), "{failure}");

    bob.store.tables().db.pragma_update(None, "max_page_count", 1000).unwrap();
    bob.say("again", 3);
    assert_eq!(bob.lobby(), ["kept", "again"]);
}
