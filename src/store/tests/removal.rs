//! Removing someone from a task, and so from all below it.

use super::setup::{project, refusal};
use crate::room::Standing;
use crate::store::NewTask;
use crate::store::fixture::Replica;

#[test]
fn the_removed_read_nothing_new_and_what_they_write_since_is_hidden_everywhere() {
    let (room, [mut bob, mut ana, mut eve, _]) = project();
    eve.post(room, "seen by bob").unwrap();
    bob.copy_from(&eve);
    eve.post(room, "unseen").unwrap();
    ana.copy_from(&eve);
    assert_eq!(ana.texts(room), ["seen by bob", "unseen"]);

    bob.remove(room, &eve).unwrap();
    ana.copy_from(&bob);
    ana.post(room, "after").unwrap();
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    assert_eq!([bob.texts(room), ana.texts(room)], [["seen by bob", "after"]; 2]);
    assert_eq!(eve.decryptable_texts(room), ["seen by bob", "unseen"]);
    assert_eq!(eve.standing(room), Some(Standing::Removed));
    assert!(refusal(eve.post(room, "more")).contains("you were removed"));
}

#[test]
fn the_removed_cannot_come_back_by_an_old_code_or_a_backdated_one_but_can_be_invited_again() {
    let (room, [mut bob, mut ana, mut eve, mut new]) = project();
    let old = bob.code(room);
    eve.copy_from(&bob);
    bob.remove(room, &eve).unwrap();
    // Under a new key, and as if the removal had not arrived.
    let backdated = eve.code(room);
    let mut other = Replica::new(9);
    for (puppet, seed) in [(&mut new, old), (&mut other, backdated)] {
        puppet.copy_from(&eve);
        assert_eq!(puppet.join(room, seed).unwrap(), Standing::Member);
        puppet.post(room, "back").unwrap();
    }
    eve.post(room, "still here").unwrap();
    bob.post(room, "secret").unwrap();
    Replica::meet([&mut bob, &mut ana, &mut eve, &mut new, &mut other]);
    assert_eq!(ana.texts(room), ["secret"]);
    for puppet in [&mut new, &mut other] {
        assert_eq!(puppet.standing(room), Some(Standing::Void));
        assert!(!puppet.decryptable_texts(room).contains(&"secret".into()));
        assert!(refusal(puppet.join(room, old)).contains("void"));
    }

    eve.join(room, bob.code(room)).unwrap();
    Replica::meet([&mut bob, &mut eve]);
    eve.post(room, "again").unwrap();
    bob.copy_from(&eve);
    assert_eq!([bob.texts(room), eve.texts(room)], [["secret", "again"]; 2]);
}

#[test]
fn a_join_that_a_removal_overtakes_loses_nothing_once_it_is_made_again() {
    let (room, [mut bob, mut ana, eve, mut new]) = project();
    new.join(room, ana.code(room)).unwrap();
    Replica::meet([&mut ana, &mut new]);
    new.post(room, "hello").unwrap();
    bob.remove(room, &eve).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    assert_eq!(new.standing(room), Some(Standing::Void));
    assert!(bob.texts(room).is_empty());

    new.join(room, ana.code(room)).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    assert_eq!(bob.texts(room), ["hello"]);
}

#[test]
fn a_removal_covers_subtasks_that_arrive_later_and_newcomers_still_get_into_them() {
    let (room, [mut bob, mut ana, mut eve, mut new]) = project();
    let known = bob.task("known", Some(room));
    let late = ana.task("late", Some(room));
    let deep = ana.task("deep", Some(late));
    eve.copy_from(&bob);
    Replica::meet([&mut ana, &mut eve]);
    assert_eq!(eve.standing(deep), Some(Standing::Member));

    bob.remove(room, &eve).unwrap();
    ana.copy_from(&bob);
    for subtask in [late, deep] {
        ana.post(subtask, "secret").unwrap();
    }
    bob.post(known, "secret").unwrap();
    new.join(room, bob.code(room)).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut eve, &mut new]);
    for subtask in [known, late, deep] {
        assert_eq!(eve.standing(subtask), Some(Standing::Removed));
        assert!(eve.decryptable_texts(subtask).is_empty());
        assert_eq!([&bob, &ana, &new].map(|member| member.texts(subtask)), [["secret"]; 3]);
    }
}

#[test]
fn a_member_who_cannot_repeat_a_removal_below_does_not_write_there_until_an_owner_has() {
    let (room, [mut bob, mut ana, mut eve, _]) = project();
    let late = eve.task("late", Some(room));
    Replica::meet([&mut ana, &mut eve]);
    let removal = bob.remove(room, &eve).unwrap();
    ana.copy_from(&bob);
    assert!(ana.view(room).iter().any(|stored| stored.key.id == removal));
    assert!(refusal(ana.post(late, "secret")).contains("eve was removed from a task above"));

    // The removal hides eve's way into it, so ana's node calls bob's.
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    assert_eq!(eve.standing(late), Some(Standing::Removed));
    ana.post(late, "secret").unwrap();
}

#[test]
fn only_an_owner_removes_and_only_those_not_listed_before_them() {
    let (room, [mut bob, mut ana, mut eve, mut new]) = project();
    assert!(refusal(ana.remove(room, &eve)).contains("only an owner"));
    assert!(refusal(bob.remove(room, &new)).contains("not a member"));
    let below = ana.task("below", Some(room));
    new.join(below, ana.code(below)).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    assert!(refusal(ana.remove(below, &bob)).contains("only an owner"));
    Replica::meet([&mut ana, &mut eve]);
    assert!(refusal(ana.remove(below, &eve)).contains("a way into “project”"));

    // The senior's removal of the junior voids what the junior does meanwhile.
    ana.remove(below, &new).unwrap();
    bob.remove(room, &ana).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    bob.post(below, "on we go").unwrap();
    new.copy_from(&bob);
    assert_eq!(new.standing(below), Some(Standing::Member));
    assert_eq!(new.texts(below), ["on we go"]);
}

#[test]
fn a_removal_reaches_through_an_open_task_and_voids_an_invitation() {
    let (room, [mut bob, _, mut eve, mut new]) = project();
    let open = NewTask { title: "open", parents: &[room], is_open: Some(true), origin: None };
    let open = bob.write(|writer| writer.new_task(open)).unwrap();
    let low = NewTask { title: "low", parents: &[open], is_open: Some(false), origin: None };
    let low = bob.write(|writer| writer.new_task(low)).unwrap();
    eve.join(low, bob.code(low)).unwrap();
    bob.write(|writer| writer.invite(room, new.key())).unwrap();
    Replica::meet([&mut bob, &mut eve, &mut new]);
    bob.remove(room, &eve).unwrap();
    bob.post(low, "secret").unwrap();
    Replica::meet([&mut bob, &mut eve, &mut new]);
    assert_eq!(eve.standing(low), Some(Standing::Removed));
    assert!(eve.decryptable_texts(low).is_empty());
    assert_eq!(new.standing(room), Some(Standing::Void));
}

#[test]
fn the_removals_that_an_owner_has_made_outlast_their_own() {
    let (room, [mut bob, mut ana, _, mut new]) = project();
    let below = ana.task("below", Some(room));
    new.join(below, ana.code(below)).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    ana.remove(below, &new).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    bob.remove(room, &ana).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    assert_eq!([&ana, &new].map(|out| out.standing(below)), [Some(Standing::Removed); 2]);
}

#[test]
fn a_newcomer_after_a_removal_reads_what_a_member_writes_who_has_not_heard_of_them() {
    let (room, [mut bob, mut ana, eve, mut new]) = project();
    bob.remove(room, &eve).unwrap();
    let seed = bob.code(room);
    ana.copy_from(&bob);
    ana.post(room, "hello").unwrap();
    new.copy_from(&ana);
    new.join(room, seed).unwrap();
    assert_eq!(new.texts(room), ["hello"]);
}
