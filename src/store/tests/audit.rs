//! Finding damage, and mending what can be mended.

use super::setup::refs;
use crate::room::{Change, Content, Logs, TARGET};
use crate::store::db::schema::{self, DerivedTable};
use crate::store::fixture::Replica;

/// A store that has rows in every derived table.
fn well_used_replica() -> Replica {
    let [mut bob, mut ana] = Replica::team(["bob", "ana"]);
    let theirs = ana.task("theirs", None);
    ana.write(|writer| writer.invite(theirs, bob.key())).unwrap();

    let room = bob.task("task", None);
    let subtask = bob.task("subtask", Some(room));
    bob.move_task(subtask, &[]).unwrap();
    bob.task("another", Some(room));
    let target = refs(&[(TARGET, bob.post(room, "text").unwrap())]);
    for content in [
        Content::Set(Change::Title { value: "renamed".into() }),
        Content::Set(Change::BlockedBy { task: subtask, value: true }),
        Content::Edit { text: "edited".into() },
        Content::React { emoji: "+1".into(), on: true },
    ] {
        bob.append(room, &content, 99, &target);
    }

    ana.join(room, bob.code(room)).unwrap();
    let lost = ana.task("lost", None);
    bob.join(lost, ana.code(lost)).unwrap();
    Replica::meet([&mut bob, &mut ana]);
    bob.remove(room, &ana).unwrap();
    ana.post(room, "refused").unwrap();
    ana.remove(lost, &bob).unwrap();
    bob.post(lost, "undelivered").unwrap();
    bob.copy_from(&ana);
    bob
}

#[test]
fn the_audit_finds_damage_to_each_index_and_a_rebuild_mends_it() {
    let Replica { mut store, .. } = well_used_replica();
    for DerivedTable { name, .. } in schema::derived_tables() {
        store.tables().db.execute_batch(&format!("DELETE FROM {name}")).unwrap();
        let damaged = store.audit(|| ()).unwrap();
        assert_eq!(damaged.index_faults, [format!("index {name} differs from the logs")]);

        store.rebuild().unwrap();
        let mended = store.audit(|| ()).unwrap();
        assert_eq!(mended.entries, store.last_seq().unwrap());
        assert!(mended.log_faults.is_empty(), "{mended:?}");
        assert!(mended.index_faults.is_empty(), "{mended:?}");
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
        bob.store.tables().db.execute_batch(damage).unwrap();
        assert!(bob.store.audit(|| ()).unwrap().log_faults[0].contains(word), "{damage}");
    }
}
