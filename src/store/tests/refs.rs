//! Which refs an entry may have, and following them.

use serde_json::json;

use super::setup::refs;
use crate::entry::{CAUSE, Entry, EntryId, Head, Invalid, Meta, PREV, Refs, RoomId, Verified};
use crate::room::{Admission, Content};
use crate::store::fixture::Replica;
use crate::store::{Anchor, ViewFilter};

/// An entry that a correct writer would not make.
fn forged(by: &Replica, room: RoomId, position: u64, refs: Refs) -> Verified {
    let head = Head { author: by.key(), room: Some(room), position };
    let entry =
        Entry { head, refs, kind: "text".into(), data: json!({"text": "x"}), meta: Meta::dated(9) };
    Verified::sign(entry, &by.identity).unwrap()
}

#[test]
fn an_entry_that_does_not_fit_its_refs_is_refused_and_one_that_lacks_them_is_not_kept() {
    let [mut bob, ana] = [1, 2].map(Replica::new);
    let said = bob.say("hi", 1);
    let task = bob.open_task("task", 2);
    let unknown = EntryId([7; 32]);
    let cases = [
        (forged(&bob, RoomId::Lobby, 2, refs(&[(PREV, said)])), Admission::Refused(Invalid::Prev)),
        (forged(&ana, RoomId::Lobby, 1, refs(&[(PREV, said)])), Admission::Refused(Invalid::Prev)),
        (forged(&ana, task, 0, refs(&[(CAUSE, said)])), Admission::Refused(Invalid::OtherRoom)),
        (forged(&ana, task, 0, refs(&[("see", unknown)])), Admission::Lacks(unknown)),
    ];
    for (entry, expected) in cases {
        assert_eq!(bob.admit(&[entry]), [expected]);
    }
    assert_eq!(bob.entries().len(), 2);
}

#[test]
fn a_chain_follows_explicit_refs_only() {
    let mut bob = Replica::new(1);
    let mut say = |text, named: &[(&str, EntryId)]| {
        bob.append(RoomId::Lobby, &Content::text(text), 1, &refs(named))
    };
    let bug = say("bug", &[]);
    say("noise", &[]);
    let spec = say("spec", &[]);
    let fix = say("fix", &[(CAUSE, bug)]);
    let done = say("done", &[("fixes", fix), ("see", spec)]);

    let lobby = bob.store.room(RoomId::Lobby).unwrap().unwrap();
    let filter = ViewFilter { chain: Some(done), ..ViewFilter::default() };
    let chain = lobby.after(Anchor::Start, 9, filter).unwrap();
    let ids: Vec<EntryId> = chain.iter().map(|stored| stored.key.id).collect();
    assert_eq!(ids, [bug, spec, fix, done]);
    assert_eq!(lobby.in_chain(fix, &chain).unwrap(), [bug, fix].into());
}
