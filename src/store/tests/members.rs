//! Invitations, subtasks, leaving and removal.

use crate::entry::{AuthorId, RoomId};
use crate::room::Standing;
use crate::store::NewTask;
use crate::store::fixture::Replica;

/// bob's task, with ana and eve in it, and a fourth who is not.
fn project() -> (RoomId, [Replica; 4]) {
    let mut team = Replica::team(["bob", "ana", "eve", "new"]);
    let room = team[0].task("project", None);
    let seed = team[0].code(room);
    for replica in &mut team[1..3] {
        assert_eq!(replica.join(room, seed).unwrap(), Standing::Joining);
    }
    Replica::meet(team.each_mut());
    (room, team)
}

fn refusal<T: std::fmt::Debug>(outcome: anyhow::Result<T>) -> String {
    outcome.unwrap_err().to_string()
}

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
    let tree = Vec::from_iter(ana.tasks().into_iter().map(|task| (task.id, task.parents)));
    assert_eq!(tree, [(middle, vec![]), (low, vec![middle]), (later, vec![low])]);
    assert_eq!([top, middle, low].map(|room| ana.legible(room).len()), [0, 1, 1]);
}

#[test]
fn an_invitation_by_name_waits_for_an_answer_and_works_for_nobody_else() {
    let (room, [mut bob, _, mut eve, mut new]) = project();
    let invite = |bob: &mut Replica, new: &mut Replica| {
        bob.write(|writer| writer.invite(room, new.key())).unwrap();
        new.copy_from(bob);
        assert_eq!((new.standing(room), new.view(room).len()), (Some(Standing::Invited), 0));
    };
    invite(&mut bob, &mut new);
    assert!(new.write(|writer| writer.answer_invitations(room, false)).unwrap());
    assert_eq!(new.standing(room), None);

    invite(&mut bob, &mut new);
    let direct = bob.store.direct_room(new.key()).unwrap();
    let seed =
        serde_json::from_value(bob.view(direct).pop().unwrap().entry.data["seed"].clone()).unwrap();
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
    assert!(
        bob.entries()
            .iter()
            .all(|entry| !entry.json().contains("seed") && !entry.json().contains("\"own\""))
    );
}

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
    assert_eq!(eve.legible(room), ["seen by bob", "unseen"]);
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
        assert!(
            puppet.standing(room) == Some(Standing::Void)
                && !puppet.legible(room).contains(&"secret".into())
        );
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
    assert_eq!((new.standing(room), bob.texts(room).len()), (Some(Standing::Void), 0));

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
        assert_eq!(
            (eve.standing(subtask), eve.legible(subtask).len()),
            (Some(Standing::Removed), 0)
        );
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
    let (room, [mut bob, mut ana, eve, mut new]) = project();
    assert!(refusal(ana.remove(room, &eve)).contains("only an owner"));
    assert!(refusal(bob.remove(room, &new)).contains("not a member"));
    let below = ana.task("below", Some(room));
    new.join(below, ana.code(below)).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    assert!(refusal(ana.remove(below, &bob)).contains("only an owner"));
    let mut eve = eve;
    Replica::meet([&mut ana, &mut eve]);
    assert!(refusal(ana.remove(below, &eve)).contains("a way into “project”"));

    // The senior's removal of the junior voids what the junior does meanwhile.
    ana.remove(below, &new).unwrap();
    bob.remove(room, &ana).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    bob.post(below, "on we go").unwrap();
    new.copy_from(&bob);
    assert_eq!(
        (new.standing(below), new.texts(below)),
        (Some(Standing::Member), vec!["on we go".into()])
    );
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
    assert_eq!(
        [room, below].map(|room| (ana.standing(room), ana.legible(room).len())),
        [(Some(Standing::Left), 0); 2]
    );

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

#[test]
fn a_removal_reaches_through_an_open_task_and_voids_an_invitation() {
    let (room, [mut bob, _, mut eve, mut new]) = project();
    let open = bob
        .write(|writer| {
            writer.new_task(NewTask {
                title: "open",
                parents: &[room],
                is_open: Some(true),
                origin: None,
            })
        })
        .unwrap();
    let low = bob
        .write(|writer| {
            writer.new_task(NewTask {
                title: "low",
                parents: &[open],
                is_open: Some(false),
                origin: None,
            })
        })
        .unwrap();
    eve.join(low, bob.code(low)).unwrap();
    bob.write(|writer| writer.invite(room, new.key())).unwrap();
    Replica::meet([&mut bob, &mut eve, &mut new]);
    bob.remove(room, &eve).unwrap();
    bob.post(low, "secret").unwrap();
    Replica::meet([&mut bob, &mut eve, &mut new]);
    assert_eq!(
        (eve.standing(low), eve.legible(low).len(), new.standing(room)),
        (Some(Standing::Removed), 0, Some(Standing::Void))
    );
}

#[test]
fn a_move_lets_the_new_parents_members_in_and_shuts_the_old_ones_out() {
    let (old, [mut bob, mut ana, mut eve, mut new]) = project();
    let (other, moved) = (bob.task("other", None), bob.task("moved", Some(old)));
    let below = bob.task("below", Some(moved));
    for replica in [&mut ana, &mut new] {
        replica.join(other, bob.code(other)).unwrap();
    }
    Replica::meet([&mut bob, &mut ana, &mut eve, &mut new]);
    assert!(refusal(ana.move_task(moved, &[other])).contains("only an owner"));
    assert!(refusal(bob.move_task(old, &[below])).contains("its own subtasks"));
    assert_eq!(
        bob.write(|writer| writer.new_readers(moved, &[other])).unwrap(),
        [AuthorId::NOBODY, new.key()].into()
    );

    bob.move_task(moved, &[other]).unwrap();
    for room in [moved, below] {
        bob.post(room, "after").unwrap();
    }
    let mut late = Replica::new(9);
    late.join(old, bob.code(old)).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut eve, &mut new, &mut late]);
    for room in [moved, below] {
        assert_eq!(
            [&ana, &new, &eve, &late].map(|replica| replica.legible(room).len()),
            [1, 1, 0, 0]
        );
    }
    assert_eq!(new.store.task(moved).unwrap().unwrap().parents, [other]);
}

#[test]
fn a_cycle_from_concurrent_moves_is_broken_the_same_way_everywhere() {
    let [mut bob, mut copy, mut ana] = [1, 1, 2].map(Replica::new);
    let [a, b] = ["a", "b"].map(|title| bob.open_task(title, 1));
    copy.copy_from(&bob);
    bob.store.write(2, |writer| writer.move_task(a, &[b])).unwrap();
    copy.store.write(3, |writer| writer.move_task(b, &[a])).unwrap();
    Replica::meet([&mut bob, &mut copy, &mut ana]);
    for replica in [bob, copy, ana] {
        assert_eq!(
            [a, b].map(|room| replica.store.task(room).unwrap().unwrap().parents),
            [vec![b], vec![]]
        );
    }
}
