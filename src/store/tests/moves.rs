//! Moving tasks: who can read them afterwards, and cycles.

use super::setup::{project, refusal};
use crate::entry::AuthorId;
use crate::store::fixture::Replica;

#[test]
fn a_move_lets_the_new_parents_members_in_and_shuts_the_old_ones_out() {
    let (old, [mut bob, mut ana, mut eve, mut new]) = project();
    let other = bob.task("other", None);
    let moved = bob.task("moved", Some(old));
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
            [&ana, &new, &eve, &late].map(|replica| replica.decryptable_texts(room).len()),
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
