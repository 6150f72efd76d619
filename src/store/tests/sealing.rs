//! What a carrier or a stranger can do to a sealed room: nothing.

use serde_json::{Value, json};

use super::setup::{SealedMessage, sealed_message};
use crate::entry::{Entry, EntryId, Head, Invalid, Key, Meta, Nonce, PREV, Refs, RoomId, Verified};
use crate::room::{Admission, Content, Control, INVITE, Payload};
use crate::store::fixture::Replica;
use crate::store::log::tips;
use crate::store::query::access::access_to;

/// The next entry of `by` in `room`, even if their node would refuse to write it.
fn next_entry(by: &Replica, room: RoomId, Payload { kind, data }: Payload) -> Entry {
    let mut head = Head { author: by.key(), room: Some(room), position: 0 };
    let mut refs = Refs::default();
    if let Some(end) = tips::log_end(by.store.tables(), room, by.key()).unwrap() {
        head.position = end.position + 1;
        refs.add(PREV, end.id);
    }
    Entry { head, refs, kind, data, meta: Meta::dated(99) }
}

fn sign_and_keep(by: &mut Replica, entry: Entry) {
    let entry = Verified::sign(entry, &by.identity).unwrap();
    assert!(matches!(by.admit(&[entry])[0], Admission::New(_)));
}

fn force_append(by: &mut Replica, room: RoomId, payload: Payload) {
    sign_and_keep(by, next_entry(by, room, payload));
}

#[test]
fn a_changed_byte_a_forged_author_and_a_move_to_another_room_break_the_signature() {
    let SealedMessage { other_room, ana, message, .. } = sealed_message();
    let boxed = message.data["box"].as_str().unwrap();
    let changed = format!("{}{}", if boxed.starts_with('A') { 'B' } else { 'A' }, &boxed[1..]);
    for (field, value) in [
        ("/data/box", json!(changed)),
        ("/head/0", json!(ana.key())),
        ("/head/1", json!(other_room)),
    ] {
        let mut entry: Value = message.json().parse().unwrap();
        *entry.pointer_mut(field).unwrap() = value;
        assert_eq!(Verified::check(entry).unwrap_err(), Invalid::Signature, "{field}");
    }
}

#[test]
fn a_box_opens_under_no_other_author_room_or_position_even_if_it_is_signed_anew() {
    let SealedMessage { room, other_room, mut bob, mut ana, message, .. } = sealed_message();
    let copied = Payload { kind: message.kind.clone(), data: message.data.clone() };
    force_append(&mut bob, room, copied.clone());
    force_append(&mut bob, other_room, copied.clone());
    force_append(&mut ana, room, copied);
    Replica::meet([&mut bob, &mut ana]);
    assert_eq!(ana.texts(room), ["secret"]);
    assert!(ana.texts(other_room).is_empty());
}

#[test]
fn a_stranger_puts_nothing_into_a_view_even_with_its_key() {
    let SealedMessage { room, mut bob, mut ana, mut eve, message, .. } = sealed_message();
    let access = access_to(bob.store.tables(), room).unwrap();
    let room_key = access.key(&message.kid().unwrap()).unwrap();
    let direct = bob.store.direct_room(ana.key()).unwrap();
    let before = bob.view(room).len();

    // Texts, in the clear and sealed.
    let spam = || Content::text("spam").to_payload();
    force_append(&mut eve, room, spam());
    for key in [room_key, Key::random()] {
        let sealed = next_entry(&eve, room, spam()).seal(&key);
        sign_and_keep(&mut eve, sealed);
    }
    force_append(&mut eve, direct, spam());

    // A join with a proof that is someone else's.
    let anas_join = ana.view(room).pop().unwrap();
    assert!(matches!(anas_join.content, Content::Control(Control::Join(_))));
    let mut join = next_entry(&eve, room, anas_join.content.to_payload());
    join.refs.add(INVITE, anas_join.entry.refs.get(INVITE)[0]);
    sign_and_keep(&mut eve, join);

    // A removal by someone who is not an owner.
    let data = json!({"member": ana.key(), "knows": []});
    force_append(&mut eve, room, Payload { kind: "remove".into(), data });

    // An open task that claims a place under the private one.
    let m0 = Entry {
        head: Head { author: eve.key(), room: None, position: 0 },
        refs: Refs::default(),
        kind: "task".into(),
        data: json!({"title": "spam", "parents": [room]}),
        meta: Meta::dated(1).with_nonce(Nonce([1; 16])),
    };
    sign_and_keep(&mut eve, m0);

    Replica::meet([&mut bob, &mut ana, &mut eve]);
    assert_eq!([bob.view(room).len(), ana.view(room).len()], [before; 2]);
    assert!(bob.view(direct).is_empty());
    assert!(bob.tasks().iter().all(|task| task.parents.is_empty()));

    bob.post(room, "next").unwrap();
    let bobs_next = bob.entries().pop().unwrap();
    let by_eve = eve.entries().into_iter().filter(|entry| entry.head.author == eve.key());
    let eves_ids: Vec<EntryId> = by_eve.map(|entry| entry.id()).collect();
    assert!(bobs_next.refs.iter().all(|(_, id)| !eves_ids.contains(&id)));
}

#[test]
fn a_member_cannot_put_clear_text_into_a_sealed_room() {
    let SealedMessage { room, mut bob, .. } = sealed_message();
    force_append(&mut bob, room, Content::text("clear").to_payload());
    assert_eq!(bob.texts(room), ["secret"]);
}
