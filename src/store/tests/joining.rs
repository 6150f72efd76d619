//! Getting into private tasks, and leaving them.

use super::setup::{project, refusal};
use crate::entry::RoomId;
use crate::room::Standing;
use crate::store::NewTask;
use crate::store::fixture::Replica;

#[test]
fn joining_gives_the_history_and_all_below_but_nothing_above() {
    let [mut bob, mut ana] = Replica::team(["bob", "ana"]);
    let top = bob.task("top", None);
    let middle = bob.task("middle", Some(top));
    let low = bob.task("low", Some(middle));
    for room in [top, middle, low] {
        bob.post(room, "before").unwrap();
    }
    ana.copy_from(&bob);
    assert_eq!(ana.tasks(), []);

    ana.join(middle, bob.code(middle)).unwrap();
    Replica::meet([&mut bob, &mut ana]);
    let later = bob.task("later", Some(low));
    Replica::meet([&mut bob, &mut ana]);
    let tree: Vec<(RoomId, Vec<RoomId>)> =
        ana.tasks().into_iter().map(|task| (task.id, task.parents)).collect();
    assert_eq!(tree, [(middle, vec![]), (low, vec![middle]), (later, vec![low])]);
    assert_eq!([top, middle, low].map(|room| ana.decryptable_texts(room).len()), [0, 1, 1]);
}

#[test]
fn an_invitation_by_name_waits_for_an_answer_and_works_for_nobody_else() {
    let (room, [mut bob, _, mut eve, mut new]) = project();
    let invite = |bob: &mut Replica, new: &mut Replica| {
        bob.write(|writer| writer.invite(room, new.key())).unwrap();
        new.copy_from(bob);
        assert_eq!(new.standing(room), Some(Standing::Invited));
        assert!(new.view(room).is_empty());
    };
    invite(&mut bob, &mut new);
    assert!(new.write(|writer| writer.decline(room)).unwrap());
    assert_eq!(new.standing(room), None);

    invite(&mut bob, &mut new);
    let direct = bob.store.direct_room(new.key()).unwrap();
    let invitation = bob.view(direct).pop().unwrap();
    let seed = serde_json::from_value(invitation.entry.data["seed"].clone()).unwrap();
    eve.write(|writer| writer.leave(room)).unwrap();
    eve.copy_from(&bob);
    assert!(refusal(eve.join(room, seed)).contains("for another"));
    assert_eq!(new.write(|writer| writer.accept(room)).unwrap(), Standing::Member);
}

#[test]
fn an_open_task_carries_no_key_and_its_subtasks_are_open_unless_asked() {
    let [mut bob, mut ana] = Replica::team(["bob", "ana"]);
    let open = bob.open_task("open", 1);
    bob.copy_from(&ana);
    ana.copy_from(&bob);
    let shared = ana.task("shared", Some(open));
    let own = NewTask { title: "own", parents: &[open], is_open: Some(false), origin: None };
    let own = ana.write(|writer| writer.new_task(own)).unwrap();
    Replica::meet([&mut bob, &mut ana]);
    assert_eq!([shared, own].map(|room| bob.standing(room)), [Some(Standing::Open), None]);
    assert_eq!(ana.tasks().pop().unwrap().parents, [open]);
    for entry in bob.entries() {
        assert!(!entry.json().contains("seed"));
        assert!(!entry.json().contains("\"own\""));
    }
}

#[test]
fn leaving_covers_all_below_and_renews_the_keys() {
    let (room, [mut bob, mut ana, ..]) = project();
    let below = bob.task("below", Some(room));
    Replica::meet([&mut bob, &mut ana]);
    ana.write(|writer| writer.leave(room)).unwrap();
    bob.copy_from(&ana);
    for room in [room, below] {
        bob.post(room, "after").unwrap();
    }
    Replica::meet([&mut bob, &mut ana]);
    for room in [room, below] {
        assert_eq!(ana.standing(room), Some(Standing::Left));
        assert!(ana.decryptable_texts(room).is_empty());
    }

    ana.join(room, bob.code(room)).unwrap();
    Replica::meet([&mut bob, &mut ana]);
    assert_eq!(ana.texts(below), ["after"]);
}

#[test]
fn the_identity_and_the_logs_are_all_that_a_member_needs() {
    let (room, [mut bob, mut ana, eve, _]) = project();
    bob.remove(room, &eve).unwrap();
    let direct = bob.store.direct_room(ana.key()).unwrap();
    for room in [room, direct] {
        bob.post(room, "kept").unwrap();
    }
    ana.copy_from(&bob);
    for mut restored in [0, 1].map(Replica::new) {
        restored.copy_from(&ana);
        assert_eq!([restored.texts(room), restored.texts(direct)], [["kept"]; 2]);
    }
}
