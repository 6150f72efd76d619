use std::fs;

use serde_json::json;

use crate::entry::{CAUSE, Entry, EntryId, Head, Invalid, Meta, Nonce, PREV, Refs, Verified};
use crate::room::{Admission, Change, Content, Logs, TARGET};
use crate::store::audit::Audit;
use crate::store::fixture::Replica;
use crate::store::*;

const HOUR: i64 = 3_600_000;

fn refs(pairs: &[(&str, EntryId)]) -> Refs {
    let mut refs = Refs::default();
    pairs.iter().for_each(|(name, id)| refs.add(name, *id));
    refs
}

/// An entry that a correct writer would not make.
fn forged(by: &Replica, room: RoomId, position: u64, refs: Refs) -> Verified {
    let head = Head { author: by.identity.author(), room: Some(room), position };
    let entry =
        Entry { head, refs, kind: "text".into(), data: json!({"text": "x"}), meta: Meta::dated(9) };
    Verified::sign(entry, &by.identity).unwrap()
}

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
    assert_eq!((last.head.position, last.refs.count()), (2, 2));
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
    assert_eq!((bob.lobby().len(), bob.lobby().pop().unwrap()), (141, "after all!".into()));
}

#[test]
fn an_entry_that_does_not_fit_its_refs_is_refused_and_one_that_lacks_them_is_not_kept() {
    let [mut bob, ana] = [1, 2].map(Replica::new);
    let (said, task, unknown) = (bob.say("hi", 1), bob.open_task("task", 2), EntryId([7; 32]));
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
    let (bug, _, spec) = (say("bug", &[]), say("noise", &[]), say("spec", &[]));
    let fix = say("fix", &[(CAUSE, bug)]);
    let done = say("done", &[("fixes", fix), ("see", spec)]);

    let lobby = bob.store.room(RoomId::Lobby).unwrap().unwrap();
    let chain = lobby.after(Anchor::Start, 9, Filter { author: None, chain: Some(done) }).unwrap();
    assert_eq!(Vec::from_iter(chain.iter().map(|stored| stored.key.id)), [bug, spec, fix, done]);
    assert_eq!(lobby.chain(fix, chain[0].key).unwrap(), [bug, fix].into());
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

#[test]
fn a_repeated_request_writes_once() {
    let Replica { mut store, .. } = Replica::new(1);
    let mut post = |token| {
        store.write_once(1, Nonce([token; 16]), |writer| {
            Ok(vec![writer.append(RoomId::Lobby, &Content::text("once"), &Refs::default())?])
        })
    };
    let ids = [1, 1, 2].map(|token| post(token).unwrap());
    assert!(ids[0] == ids[1] && ids[1] != ids[2]);
    assert_eq!(store.last_seq().unwrap(), 2);
}

#[test]
fn a_full_disk_is_named_and_takes_nothing_that_was_there() {
    let mut bob = Replica::new(1);
    bob.say("kept", 1);
    bob.store.db.pragma_update(None, "max_page_count", 1).unwrap();
    let failed = bob.store.write(2, |writer| {
        Ok(vec![writer.append(
            RoomId::Lobby,
            &Content::text("x".repeat(60_000)),
            &Refs::default(),
        )?])
    });
    assert!(
        crate::failure::Failure::from(failed.unwrap_err()).cause.starts_with("the disk is full")
    );

    bob.store.db.pragma_update(None, "max_page_count", 1000).unwrap();
    bob.say("again", 3);
    assert_eq!(bob.lobby(), ["kept", "again"]);
}

#[test]
fn the_audit_finds_damage_to_each_index_and_a_rebuild_mends_it() {
    let [mut bob, mut ana] = Replica::team(["bob", "ana"]);
    let (room, key) = (ana.task("theirs", None), bob.key());
    ana.write(|writer| writer.invite(room, key)).unwrap();
    let room = bob.task("task", None);
    let subtask = bob.task("subtask", Some(room));
    bob.move_task(subtask, &[]).unwrap();
    bob.task("another", Some(room));
    let target = refs(&[(TARGET, bob.post(room, "text").unwrap())]);
    let title = Content::Set(Change::Title { value: "renamed".into() });
    for content in [
        title,
        Content::Edit { text: "edited".into() },
        Content::React { emoji: "+1".into(), on: true },
    ] {
        bob.append(room, &content, 99, &target);
    }
    ana.join(room, bob.code(room)).unwrap();
    Replica::meet([&mut bob, &mut ana]);
    bob.remove(room, &ana).unwrap();
    ana.post(room, "refused").unwrap();
    bob.copy_from(&ana);
    for schema::Index { name, .. } in schema::indexes() {
        bob.store.db.execute_batch(&format!("DELETE FROM {name}")).unwrap();
        assert_eq!(
            bob.store.audit(|| ()).unwrap().index_faults,
            [format!("index {name} differs from the logs")]
        );
        bob.store.rebuild().unwrap();
        let Audit { entries, log_faults, index_faults } = bob.store.audit(|| ()).unwrap();
        assert_eq!(
            (entries, log_faults, index_faults),
            (bob.store.last_seq().unwrap(), vec![], vec![])
        );
    }
}

#[test]
fn the_audit_finds_a_changed_entry_and_a_missing_one() {
    let damages = [
        ("UPDATE entries SET json = replace(json, 'one', 'won')", "signature"),
        ("DELETE FROM entries WHERE seq = 1", "missing"),
    ];
    for (damage, word) in damages {
        let mut bob = Replica::new(1);
        bob.say("one", 1);
        bob.say("two", 2);
        bob.store.db.execute_batch(damage).unwrap();
        assert!(bob.store.audit(|| ()).unwrap().log_faults[0].contains(word), "{damage}");
    }
}

#[test]
fn a_migration_keeps_the_logs_and_one_that_fails_changes_nothing() {
    let mut bob = Replica::new(1);
    bob.say("old", 1);
    let steps = |last| [schema::MIGRATIONS, &["CREATE TABLE later (x)", last]].concat();

    assert!(schema::apply(&mut bob.store.db, &bob.store.cache, &steps("NOT SQL")).is_err());
    assert_eq!(schema::version(&bob.store.db).unwrap(), schema::VERSION);

    schema::apply(&mut bob.store.db, &bob.store.cache, &steps("DROP TABLE places")).unwrap();
    assert_eq!(schema::version(&bob.store.db).unwrap(), schema::VERSION + 2);
    assert_eq!(bob.lobby(), ["old"]);
}

#[test]
fn a_store_from_a_newer_version_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("store.db");
    Store::open(&path, Replica::new(1).identity)
        .unwrap()
        .db
        .pragma_update(None, "user_version", schema::VERSION + 1)
        .unwrap();
    let before = fs::read(&path).unwrap();

    let refusal = Failure::from(Store::open(&path, Replica::new(1).identity).err().unwrap());
    assert!(refusal.cause.contains("a newer taskchat wrote it"), "{refusal}");
    assert_eq!(fs::read(&path).unwrap(), before);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
