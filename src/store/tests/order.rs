//! How a room's entries sort, whatever the clocks say and however a log has forked.

use crate::store::fixture::Replica;

const HOUR: i64 = 3_600_000;

#[test]
fn parallel_entries_sort_by_date() {
    let [mut bob, mut ana] = [1, 2].map(Replica::new);
    bob.say("first", 1);
    bob.say("third", 3);
    ana.say("second", 2);
    bob.copy_from(&ana);
    assert_eq!(bob.lobby(), ["first", "second", "third"]);
}

#[test]
fn reply_sorts_after_its_cause_when_the_clock_is_behind() {
    let [mut bob, mut ana] = [1, 2].map(Replica::new);
    bob.say("question", HOUR);
    ana.copy_from(&bob);
    ana.say("answer", 1);
    ana.say("more", 2);
    bob.copy_from(&ana);
    assert_eq!(bob.lobby(), ["question", "answer!", "more"]);
    assert_eq!(ana.lobby(), bob.lobby());
}

#[test]
fn both_sides_of_a_fork_are_kept_and_the_author_goes_on() {
    let [mut bob, mut copy] = [1, 1].map(Replica::new);
    bob.say("shared", 1);
    copy.copy_from(&bob);
    bob.say("here", 2);
    copy.say("there", 3);
    bob.copy_from(&copy);
    bob.say("on", 4);
    assert_eq!(bob.lobby(), ["shared", "hereY", "thereY", "on"]);
    let last = bob.entries().pop().unwrap();
    assert_eq!(last.head.position, 2);
    assert_eq!(last.refs.count(), 2);
}

#[test]
fn tips_past_the_limit_on_refs_are_joined_by_invisible_merges() {
    let mut bob = Replica::new(0);
    for key in 1..=140 {
        let mut other = Replica::new(key);
        other.say("parallel", HOUR);
        bob.copy_from(&other);
    }
    bob.say("after all", 1);
    let kinds: Vec<String> =
        bob.entries().split_off(140).iter().map(|entry| entry.kind.clone()).collect();
    assert_eq!(kinds, ["merge", "merge", "text"]);
    assert_eq!(bob.lobby().len(), 141);
    assert_eq!(bob.lobby().pop().unwrap(), "after all!");
}

#[test]
fn the_name_that_is_last_in_the_view_wins() {
    let [mut bob, mut copy] = [1, 1].map(Replica::new);
    bob.store.write(2, |writer| writer.introduce("later")).unwrap();
    copy.store.write(1, |writer| writer.introduce("earlier")).unwrap();
    bob.copy_from(&copy);
    copy.copy_from(&bob);
    for replica in [bob, copy] {
        assert_eq!(replica.store.names().unwrap().name(replica.identity.author()), "later");
    }
}
