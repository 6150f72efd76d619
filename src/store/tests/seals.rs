//! What a carrier or a stranger can do to a sealed room: nothing.

use serde_json::{Value, json};

use crate::entry::{Entry, Head, Invalid, Key, Meta, Refs, RoomId, Verified};
use crate::room::{Admission, Content, Control, INVITE, Join, KeyRange, Logs};
use crate::store::fixture::Replica;

/// bob and ana in two tasks, eve in neither, and bob's last message, which only he has yet.
fn sealed_message() -> ([RoomId; 2], [Replica; 3], Verified) {
    let [mut bob, mut ana, mut eve] = Replica::team(["bob", "ana", "eve"]);
    let rooms = ["one", "two"].map(|title| bob.task(title, None));
    rooms.into_iter().for_each(|room| _ = ana.join(room, bob.code(room)).unwrap());
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    bob.post(rooms[0], "secret").unwrap();
    let message = bob.entries().pop().unwrap();
    (rooms, [bob, ana, eve], message)
}

/// The next entry of `by` in `room`, whatever their node would say to it.
fn next_entry(by: &Replica, room: RoomId, (kind, data): (String, Value)) -> Entry {
    let (end, mut refs) =
        (by.store.tables().log_ends(room, by.key(), 1).unwrap().pop(), Refs::default());
    end.iter().for_each(|(id, _)| refs.add("prev", *id));
    let head = Head {
        author: by.key(),
        room: Some(room),
        position: end.map_or(0, |(_, position)| position + 1),
    };
    Entry { head, refs, kind, data, meta: Meta::dated(99) }
}

fn sign_and_keep(by: &mut Replica, entry: Entry) {
    assert!(matches!(
        by.admit(&[Verified::sign(entry, &by.identity).unwrap()])[0],
        Admission::New(_)
    ));
}

#[test]
fn a_changed_byte_a_forged_author_and_a_move_to_another_room_break_the_signature() {
    let (rooms, [_, ana, _], message) = sealed_message();
    let boxed = message.data["box"].as_str().unwrap();
    let changed = format!("{}{}", if boxed.starts_with('A') { 'B' } else { 'A' }, &boxed[1..]);
    for (field, value) in
        [("/data/box", json!(changed)), ("/head/0", json!(ana.key())), ("/head/1", json!(rooms[1]))]
    {
        let mut entry: Value = message.json().parse().unwrap();
        *entry.pointer_mut(field).unwrap() = value;
        assert_eq!(Verified::check(entry).unwrap_err(), Invalid::Signature, "{field}");
    }
}

#[test]
fn a_box_opens_under_no_other_author_room_or_position_even_if_it_is_signed_anew() {
    let (rooms, [mut bob, mut ana, _], message) = sealed_message();
    let moved = (message.kind.clone(), message.data.clone());
    for (by, room) in [(0, 0), (0, 1), (1, 0)] {
        let by = &mut [&mut bob, &mut ana][by];
        sign_and_keep(by, next_entry(by, rooms[room], moved.clone()));
    }
    Replica::meet([&mut bob, &mut ana]);
    assert_eq!([ana.texts(rooms[0]), ana.texts(rooms[1])], [vec!["secret"], vec![]]);
}

#[test]
fn a_stranger_puts_nothing_into_a_view_even_with_its_key() {
    let ([room, _], [mut bob, mut ana, mut eve], message) = sealed_message();
    let key = bob.store.tables().access(room).unwrap().key(&message.kid().unwrap()).unwrap();
    let direct = bob.store.direct_room(ana.key()).unwrap();
    let before = bob.view(room).len();

    for (room, key) in
        [(room, None), (room, Some(key)), (room, Some(Key::random())), (direct, None)]
    {
        let entry = next_entry(&eve, room, Content::text("spam").fields());
        sign_and_keep(&mut eve, key.map_or(entry.clone(), |key| entry.seal(&key)));
    }
    // A join with a proof that is someone else's, and a removal by one who is no owner.
    let anas = ana.view(room).pop().unwrap();
    let Content::Control(Control::Join(join @ Join { .. })) = anas.content else { panic!() };
    let mut entry = next_entry(&eve, room, Content::Control(Control::Join(join)).fields());
    entry.refs.add(INVITE, anas.entry.refs.get(INVITE)[0]);
    sign_and_keep(&mut eve, entry);
    let entry =
        next_entry(&eve, room, ("remove".into(), json!({"member": ana.key(), "knows": []})));
    sign_and_keep(&mut eve, entry);
    // An open task that claims a place under it.
    let founding = json!({"title": "spam", "parents": [room]});
    let m0 = Entry {
        head: Head { author: eve.key(), room: None, position: 0 },
        refs: Refs::default(),
        kind: "task".into(),
        data: founding,
        meta: Meta::dated(1).with_nonce(crate::entry::Nonce([1; 16])),
    };
    sign_and_keep(&mut eve, m0);

    Replica::meet([&mut bob, &mut ana, &mut eve]);
    assert_eq!(
        [bob.view(room).len(), ana.view(room).len(), bob.view(direct).len()],
        [before, before, 0]
    );
    assert!(bob.tasks().iter().all(|task| task.parents.is_empty()));
    bob.post(room, "next").unwrap();
    let strangers = Vec::from_iter(
        eve.entries().iter().filter(|entry| entry.head.author == eve.key()).map(Verified::id),
    );
    assert!(bob.entries().pop().unwrap().refs.iter().all(|(_, id)| !strangers.contains(&id)));
}

#[test]
fn a_member_cannot_put_clear_text_into_a_sealed_room() {
    let ([room, _], [mut bob, ..], _) = sealed_message();
    let entry = next_entry(&bob, room, Content::text("clear").fields());
    sign_and_keep(&mut bob, entry);
    assert_eq!(bob.texts(room), ["secret"]);
}

#[test]
fn past_the_quota_only_others_sealed_rooms_are_let_go_until_one_is_joined() {
    let ([room, _], [mut bob, _, mut eve], _) = sealed_message();
    eve.store.carry_quota = eve.store.tables().carried_bytes().unwrap() + 100;
    let (open, direct) = (bob.open_task("open", 1), bob.store.direct_room(eve.key()).unwrap());
    bob.post(open, "open").unwrap();
    bob.post(direct, "direct").unwrap();
    let seed = bob.code(room);

    let unkept = eve
        .admit(&bob.entries())
        .into_iter()
        .filter(|admission| *admission == Admission::Unkept)
        .count();
    assert!(
        unkept == 2
            && eve.store.is_full()
            && eve.store.tables().carried_bytes().unwrap() <= eve.store.carry_quota
    );
    assert_eq!([eve.texts(open), eve.texts(direct)], [["open"], ["direct"]]);
    let lacks_any = |eve: &Replica| {
        bob.store.tips(&KeyRange::all()).unwrap().iter().any(|tip| eve.store.lacks(tip).unwrap())
    };
    assert!(!lacks_any(&eve));

    eve.join(room, seed).unwrap();
    assert!(lacks_any(&eve));
    eve.copy_from(&bob);
    eve.write(|_| Ok(())).unwrap();
    assert!(eve.texts(room) == ["secret"] && !eve.store.is_full());
}
