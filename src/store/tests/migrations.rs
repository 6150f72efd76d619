//! Stores of other versions of the schema.

use std::fs;

use crate::failure::Failure;
use crate::store::Store;
use crate::store::db::schema;
use crate::store::fixture::Replica;
use crate::store::maintenance::apply_migrations;

#[test]
fn a_migration_keeps_the_logs_and_one_that_fails_changes_nothing() {
    let mut bob = Replica::new(1);
    bob.say("old", 1);
    let tables = bob.store.tables();
    let steps = |last| [schema::MIGRATIONS, &["CREATE TABLE later (x)", last]].concat();

    assert!(apply_migrations(tables, &steps("NOT SQL")).is_err());
    assert_eq!(schema::version(tables.db).unwrap(), schema::VERSION);

    apply_migrations(tables, &steps("DROP TABLE places")).unwrap();
    assert_eq!(schema::version(tables.db).unwrap(), schema::VERSION + 2);
    assert_eq!(bob.lobby(), ["old"]);
}

#[test]
fn a_store_from_a_newer_version_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("store.db");
    let store = Store::open(&path, Replica::new(1).identity).unwrap();
    store.tables().db.pragma_update(None, "user_version", schema::VERSION + 1).unwrap();
    drop(store);
    let before = fs::read(&path).unwrap();

    let refusal = Failure::from(Store::open(&path, Replica::new(1).identity).err().unwrap());
    assert!(refusal.cause.contains("a newer taskchat wrote it"), "{refusal}");
    assert_eq!(fs::read(&path).unwrap(), before);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
