//! The limit on what is carried for others.

use super::setup::{SealedMessage, sealed_message};
use crate::room::{Admission, KeyRange, Logs};
use crate::store::fixture::Replica;
use crate::store::ingest::carried_bytes;

#[test]
fn past_the_quota_only_others_sealed_rooms_are_let_go_until_one_is_joined() {
    let SealedMessage { room, mut bob, mut eve, .. } = sealed_message();
    let quota = carried_bytes(eve.store.tables()).unwrap() + 100;
    eve.store.set_carry_quota(quota);
    let open = bob.open_task("open", 1);
    let direct = bob.store.direct_room(eve.key()).unwrap();
    bob.post(open, "open").unwrap();
    bob.post(direct, "direct").unwrap();
    let seed = bob.code(room);

    let admissions = eve.admit(&bob.entries());
    assert_eq!(admissions.iter().filter(|admission| **admission == Admission::Unkept).count(), 2);
    assert!(eve.store.is_full());
    assert!(carried_bytes(eve.store.tables()).unwrap() <= quota);
    assert_eq!([eve.texts(open), eve.texts(direct)], [["open"], ["direct"]]);
    let lacks_any = |eve: &Replica| {
        bob.store.tips(&KeyRange::all()).unwrap().iter().any(|tip| eve.store.lacks(tip).unwrap())
    };
    assert!(!lacks_any(&eve));

    eve.join(room, seed).unwrap();
    assert!(lacks_any(&eve));
    eve.copy_from(&bob);
    eve.reconcile();
    assert_eq!(eve.texts(room), ["secret"]);
    assert!(!eve.store.is_full());
}
