//! Stores of other versions of the schema.

use std::fs;
use std::path::Path;

use super::on_disk::StoreOnDisk;
use crate::failure::{Failure, FailureKind};
use crate::store::db::schema;

/// The store of the first release's sample, which has no checksums.
fn released_store() -> StoreOnDisk {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/1/profile");
    StoreOnDisk::copy_of(&sample)
}

#[test]
fn a_released_store_gets_checksums_and_leaves_no_other_file() {
    let disk = released_store();
    let store = disk.open().unwrap();
    assert_eq!(schema::version(store.tables().db).unwrap(), schema::VERSION);
    assert!(store.has_sound_pages().unwrap());
    drop(store);
    assert_eq!(disk.file_names(), ["identity.key", "store.db"]);
}

#[test]
fn a_released_store_with_a_changed_entry_is_not_migrated_and_stays_as_it_is() {
    let disk = released_store();
    let sql = "UPDATE entries SET json = replace(json, '\"date\":1', '\"date\":2') WHERE seq = 3";
    disk.edit_from_outside(sql);
    let before = disk.bytes();

    let refusal = Failure::from(disk.open().err().unwrap());
    assert!(refusal.cause.contains("the store is damaged"), "{refusal}");
    assert!(disk.bytes() == before);
    assert_eq!(disk.file_names(), ["identity.key", "store.db"]);
}

#[test]
fn what_an_interrupted_migration_has_left_does_not_hinder_the_next() {
    let disk = released_store();
    fs::write(disk.file("store.db-new"), "half a file").unwrap();
    disk.open().unwrap();
    assert_eq!(disk.file_names(), ["identity.key", "store.db"]);
}

#[test]
fn a_store_from_a_newer_version_is_refused_untouched_and_is_not_salvaged() {
    let disk = StoreOnDisk::new();
    let store = disk.open().unwrap();
    store.tables().db.pragma_update(None, "user_version", schema::VERSION + 1).unwrap();
    drop(store);
    let before = disk.bytes();

    for error in [disk.open().err().unwrap(), disk.profile.salvage_store().unwrap_err()] {
        let refusal = Failure::from(error);
        assert_eq!(refusal.kind, FailureKind::Unsupported);
        assert!(refusal.cause.contains("a newer taskchat wrote it"), "{refusal}");
    }
    assert!(disk.bytes() == before);
    assert_eq!(disk.file_names(), ["identity.key", "store.db"]);
}
