//! Ways in which a removal that is owed in a task could leave someone stuck.

use crate::entry::RoomId;
use crate::room::{Logs, Standing, TaskCreation};
use crate::store::NewTask;
use crate::store::fixture::Replica;
use crate::store::tests::setup::{project, refusal};
use crate::store::writer::Visibility;

fn sync(to: &mut Replica, from: &Replica) {
    to.copy_from(from);
    to.reconcile();
}

fn leave(replica: &mut Replica, room: RoomId) {
    replica.write(|writer| writer.leave(room)).unwrap();
}

fn parents(replica: &Replica, room: RoomId) -> Vec<RoomId> {
    replica.store.task(room).unwrap().unwrap().parents
}

#[test]
fn a_member_can_write_below_a_task_that_was_moved_while_another_was_removed() {
    let (t0, [mut owner, mut member, mut eve, _]) = project();
    let t1 = eve.task("T1", Some(t0));
    sync(&mut member, &eve);
    let t2 = member.task("T2", Some(t1));
    Replica::meet([&mut owner, &mut member, &mut eve]);

    let t3 = member.task("T3", Some(t2));
    sync(&mut eve, &member);
    let t4 = member.task("T4", Some(t3));
    owner.move_task(t2, &[t0]).unwrap();
    owner.remove(t0, &eve).unwrap();
    sync(&mut eve, &owner);
    Replica::meet([&mut eve, &mut member, &mut owner]);

    for room in [t0, t1, t2, t3, t4] {
        member.post(room, "after").unwrap();
    }
    Replica::meet([&mut owner, &mut member, &mut eve]);
    for room in [t0, t1, t2, t3, t4] {
        assert_eq!(owner.texts(room), ["after"]);
        assert!(eve.decryptable_texts(room).is_empty());
    }
}

#[test]
fn an_owner_comes_to_repeat_the_removal_of_someone_who_never_joined_the_subtask() {
    let (room, [mut bob, mut ana, mut eve, mut new]) = project();
    // eve is senior to ana in both, so only bob can remove her.
    let upper = eve.task("upper", Some(room));
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    let open = NewTask { title: "open", parents: &[upper], is_open: Some(true), origin: None };
    let open = ana.write(|writer| writer.new_task(open)).unwrap();
    let low = NewTask { title: "low", parents: &[open], is_open: Some(false), origin: None };
    let low = ana.write(|writer| writer.new_task(low)).unwrap();
    bob.remove(room, &eve).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut eve, &mut new]);
    ana.post(low, "after").unwrap();
    assert_ne!(bob.standing(low), Some(Standing::Invited));
}

#[test]
fn a_subtask_that_only_its_removed_maker_knows_becomes_their_own() {
    let (room, [mut bob, mut ana, mut eve, _]) = project();
    let own = eve.task("own", Some(room));
    let below = eve.task("below", Some(own));
    eve.post(own, "before").unwrap();
    bob.remove(room, &eve).unwrap();
    Replica::meet([&mut bob, &mut eve, &mut ana]);
    for task in [own, below] {
        eve.post(task, "after").unwrap();
    }

    // Nothing that happens in the old parent bears on it any more.
    ana.join(own, eve.code(own)).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    bob.remove(room, &ana).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    ana.post(own, "hello").unwrap();
    assert_eq!(ana.texts(own), ["before", "after", "hello"]);
    assert_eq!([parents(&eve, own), parents(&eve, below)], [vec![], vec![own]]);
    assert_eq!(bob.standing(own), None);
}

#[test]
fn the_removed_are_told_so_in_a_subtask_that_others_of_the_parent_are_in() {
    let (room, [mut bob, mut ana, mut eve, _]) = project();
    let shared = eve.task("shared", Some(room));
    Replica::meet([&mut ana, &mut eve]);
    bob.remove(room, &eve).unwrap();
    sync(&mut eve, &bob);
    assert!(refusal(eve.post(shared, "mine")).contains("you were removed from a task above"));
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    assert_eq!(eve.standing(shared), Some(Standing::Removed));
}

#[test]
fn a_new_code_works_that_is_used_before_the_removal_has_arrived() {
    let (room, [mut bob, _, mut eve, _]) = project();
    let below = bob.task("below", Some(room));
    Replica::meet([&mut bob, &mut eve]);
    let unseen = eve.task("unseen", Some(below));
    let void = bob.code(room);
    bob.remove(room, &eve).unwrap();
    // The code that is given last does not push the other aside.
    for seed in [bob.code(room), void] {
        assert_eq!(eve.join(room, seed).unwrap(), Standing::Member);
    }
    Replica::meet([&mut bob, &mut eve]);
    for task in [room, below, unseen] {
        eve.post(task, "back").unwrap();
        sync(&mut bob, &eve);
        assert_eq!(bob.texts(task), ["back"]);
    }
    assert_eq!(parents(&bob, unseen), [below]);
}

#[test]
fn a_new_invitation_works_that_is_accepted_before_the_removal_has_arrived() {
    let (room, [mut bob, _, mut eve, _]) = project();
    bob.remove(room, &eve).unwrap();
    bob.write(|writer| writer.invite(room, eve.key())).unwrap();
    let mut direct = eve.missing_from(&bob);
    direct.retain(|entry| entry.room() != room);
    eve.admit(&direct);
    eve.write(|writer| writer.accept(room)).unwrap();
    Replica::meet([&mut bob, &mut eve]);
    eve.post(room, "back").unwrap();
}

#[test]
fn a_code_that_a_member_has_used_does_not_bring_them_back_after_they_leave() {
    let (room, [mut bob, mut ana, ..]) = project();
    let below = bob.task("below", Some(room));
    Replica::meet([&mut bob, &mut ana]);
    for task in [room, below] {
        ana.join(task, bob.code(task)).unwrap();
    }
    leave(&mut ana, room);
    Replica::meet([&mut bob, &mut ana]);
    assert_eq!([room, below].map(|task| ana.standing(task)), [Some(Standing::Left); 2]);
}

#[test]
fn an_owner_who_has_left_repeats_a_removal_in_unseen_subtasks_and_stays_out() {
    let (room, [mut bob, mut ana, mut eve, _]) = project();
    let unseen = eve.task("unseen", Some(room));
    let below = eve.task("below", Some(unseen));
    Replica::meet([&mut ana, &mut eve]);
    bob.remove(room, &eve).unwrap();
    leave(&mut bob, room);
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    for task in [room, unseen, below] {
        ana.post(task, "after").unwrap();
    }
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    for task in [room, unseen, below] {
        assert_eq!(bob.standing(task), Some(Standing::Left));
        assert_eq!(eve.standing(task), Some(Standing::Removed));
        assert!(bob.decryptable_texts(task).is_empty());
        assert!(eve.decryptable_texts(task).is_empty());
    }
    for task in [unseen, below] {
        assert_eq!(bob.store.unread(task).unwrap().count, 0);
    }
}

#[test]
fn leaving_covers_what_lies_below_an_open_task_or_one_that_was_left_before() {
    let (room, [mut bob, mut ana, ..]) = project();
    let middle = bob.task("middle", Some(room));
    let low = bob.task("low", Some(middle));
    let open = NewTask { title: "open", parents: &[room], is_open: Some(true), origin: None };
    let open = bob.write(|writer| writer.new_task(open)).unwrap();
    let under_open = NewTask { title: "x", parents: &[open], is_open: Some(false), origin: None };
    let under_open = bob.write(|writer| writer.new_task(under_open)).unwrap();
    Replica::meet([&mut bob, &mut ana]);
    leave(&mut ana, middle);
    for task in [low, under_open] {
        ana.join(task, bob.code(task)).unwrap();
    }
    Replica::meet([&mut bob, &mut ana]);
    leave(&mut ana, room);
    assert_eq!([low, under_open].map(|task| ana.standing(task)), [Some(Standing::Left); 2]);
}

#[test]
fn leaving_spares_a_subtask_that_has_another_parent_and_all_below_that() {
    let mut bob = Replica::new(1);
    let [one, other] = ["one", "other"].map(|title| bob.task(title, None));
    let shared = bob.task("shared", Some(one));
    let below = bob.task("below", Some(shared));
    bob.move_task(shared, &[one, other]).unwrap();
    leave(&mut bob, one);
    assert_eq!([shared, below].map(|task| bob.standing(task)), [Some(Standing::Member); 2]);
}

#[test]
fn a_task_is_not_silenced_by_a_removal_that_none_of_its_senior_owners_can_see() {
    let (room, [mut bob, mut ana, _, mut new]) = project();
    let moved = ana.task("moved", Some(room));
    let other = new.task("other", None);
    ana.join(other, new.code(other)).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    ana.move_task(moved, &[room, other]).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    // Only bob outranks ana in the task, and he is not in the parent that she is removed from.
    new.remove(other, &ana).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    for member in [&mut bob, &mut ana, &mut new] {
        member.post(moved, "after").unwrap();
    }
}

#[test]
fn a_removal_that_falls_due_when_someone_leaves_is_repeated() {
    let (room, [mut bob, mut ana, mut eve, _]) = project();
    let mut back_in = Replica::new(2);
    let late = ana.task("late", Some(room));
    bob.remove(room, &eve).unwrap();
    back_in.join(room, bob.code(room)).unwrap();
    Replica::meet([&mut bob, &mut back_in]);
    // She is back by the time that the subtask arrives, so nothing is owed there yet.
    Replica::meet([&mut bob, &mut ana]);
    leave(&mut back_in, room);
    Replica::meet([&mut bob, &mut ana, &mut back_in]);
    for member in [&mut bob, &mut ana] {
        member.post(late, "after").unwrap();
    }
    sync(&mut eve, &bob);
    assert!(eve.decryptable_texts(late).is_empty());
}

#[test]
fn every_invitation_that_a_removal_has_voided_is_shown_as_void() {
    let (room, [mut bob, mut ana, eve, mut new]) = project();
    for member in [&mut bob, &mut ana] {
        member.write(|writer| writer.invite(room, new.key())).unwrap();
    }
    bob.remove(room, &eve).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    assert_eq!(new.standing(room), Some(Standing::Void));
}

#[test]
fn an_owner_whose_key_comes_late_is_not_taken_for_invited_before_it_has() {
    let [mut bob, mut ana, mut eve] = [0, 1, 2].map(Replica::new);
    for (replica, name) in [(&mut ana, "ana"), (&mut eve, "eve")] {
        replica.write(|writer| writer.introduce(name)).unwrap();
    }
    let room = bob.task("project", None);
    for member in [&mut ana, &mut eve] {
        member.join(room, bob.code(room)).unwrap();
    }
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    let unseen = eve.task("unseen", Some(room));
    Replica::meet([&mut ana, &mut eve]);
    bob.remove(room, &eve).unwrap();
    ana.copy_from(&bob);
    let before = ana.store.last_seq().unwrap();
    ana.reconcile();
    assert_eq!(ana.store.last_seq().unwrap(), before, "no invitation can be sent yet");

    bob.write(|writer| writer.introduce("bob")).unwrap();
    Replica::meet([&mut bob, &mut ana]);
    ana.post(unseen, "after").unwrap();
}

#[test]
fn a_stranger_cannot_call_someone_into_a_task_by_naming_them_as_its_owner() {
    let (room, [mut bob, _, eve, mut stranger]) = project();
    bob.remove(room, &eve).unwrap();
    let creation = TaskCreation {
        is_channel: false,
        title: "bait".to_owned(),
        owners: vec![bob.key()],
        parents: vec![room],
        knows: [].into(),
        origin: None,
    };
    let bait = stranger.write(|writer| writer.begin_room(creation, Visibility::Private)).unwrap();
    stranger.write(|writer| writer.invite(bait, bob.key())).unwrap();
    Replica::meet([&mut bob, &mut stranger]);
    assert_eq!(bob.standing(bait), Some(Standing::Invited));
}

#[test]
fn an_owner_who_has_missed_a_move_is_called_for_a_removal_in_the_new_parent() {
    let (old, [mut bob, mut ana, mut eve, _]) = project();
    let other = bob.task("other", None);
    for member in [&mut ana, &mut eve] {
        member.join(other, bob.code(other)).unwrap();
    }
    let moved = eve.task("moved", Some(old));
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    leave(&mut bob, moved);
    sync(&mut eve, &bob);
    eve.move_task(moved, &[other]).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut eve]);

    bob.remove(other, &eve).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    ana.post(moved, "after").unwrap();
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    assert_eq!(bob.standing(moved), Some(Standing::Left));
    assert_eq!(eve.standing(moved), Some(Standing::Removed));
    assert!(bob.decryptable_texts(moved).is_empty());
}

#[test]
fn someone_who_has_used_an_invitation_and_left_is_not_listed_as_invited() {
    let (room, [mut bob, _, _, mut new]) = project();
    bob.write(|writer| writer.invite(room, new.key())).unwrap();
    sync(&mut new, &bob);
    new.write(|writer| writer.accept(room)).unwrap();
    leave(&mut new, room);
    sync(&mut bob, &new);
    let room = bob.store.room(room).unwrap().unwrap();
    assert_eq!(room.membership().unwrap().invitees().count(), 0);
}
