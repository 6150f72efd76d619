//! Whatever is cut, zeroed or flipped in a store's files, it is read whole or is named as damaged.

use std::fs;

use anyhow::Result;
use rusqlite::types::Value;

use super::on_disk::StoreOnDisk;
use crate::entry::{Refs, RoomId};
use crate::failure::{Failure, FailureKind};
use crate::room::{Content, Logs};
use crate::store::db::sql::{Sql, column};
use crate::store::{Mark, NewTask, Store};

const PAGE: usize = 4096;

fn say(store: &mut Store, room: RoomId, text: &str) {
    store.write(1, |writer| writer.append(room, &Content::text(text), &Refs::default())).unwrap();
}

/// Has a private task, a mark, a search index, and a text that takes several pages.
fn fill(store: &mut Store) {
    let me = store.identity().author();
    let task = store
        .write(1, |writer| {
            writer.introduce("bob")?;
            writer.set_mark(me, Mark::Verified, None)?;
            writer.new_task(NewTask { title: "work", ..NewTask::default() })
        })
        .unwrap();
    say(store, RoomId::Lobby, &"long ".repeat(3000));
    for number in 0..10 {
        say(store, RoomId::Lobby, &format!("open {number}"));
        say(store, task, &format!("sealed {number}"));
    }
    store.index_texts(100).unwrap();
}

fn closed_store() -> StoreOnDisk {
    let disk = StoreOnDisk::new();
    fill(&mut disk.open().unwrap());
    disk
}

/// Every row of every table.
fn read_all(disk: &StoreOnDisk) -> Result<Vec<Vec<Value>>> {
    let store = disk.open()?;
    let db = store.tables().db;
    let tables: Vec<String> =
        db.all("SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name", [], column)?;
    let mut rows = Vec::new();
    for table in tables {
        let values = |row: &rusqlite::Row<'_>| {
            (0..row.as_ref().column_count()).map(|column| row.get(column)).collect()
        };
        rows.extend(db.all::<Vec<Value>, Vec<_>>(&format!("SELECT * FROM {table}"), [], values)?);
    }
    Ok(rows)
}

fn entries(disk: &StoreOnDisk) -> Vec<String> {
    let mut entries = Vec::new();
    let store = disk.open().unwrap();
    let collect = |json: &str| {
        entries.push(json.to_owned());
        Ok(())
    };
    store.each_entry(collect).unwrap();
    entries
}

#[derive(Clone, Copy, Debug)]
enum Damage {
    Cut {
        at: usize,
    },
    Zeroed {
        at: usize,
        length: usize,
    },
    Flipped {
        at: usize,
        bit: u8,
    },
    /// A page has been written to the place of another.
    Misplaced {
        from: usize,
        to: usize,
    },
}

impl Damage {
    fn random(random: &mut fastrand::Rng, size: usize) -> Self {
        let at = random.usize(..size);
        match random.u8(..4) {
            0 => Self::Cut { at },
            1 => Self::Zeroed { at, length: 1 << random.u8(..14) },
            2 => Self::Flipped { at, bit: random.u8(..8) },
            _ => Self::Misplaced { from: random.usize(..size / PAGE), to: at / PAGE },
        }
    }

    fn apply(self, disk: &StoreOnDisk, file: &str) -> StoreOnDisk {
        let copy = disk.copy();
        let mut bytes = fs::read(copy.file(file)).unwrap();
        let size = bytes.len();
        match self {
            Self::Cut { at } => bytes.truncate(at),
            Self::Zeroed { at, length } => bytes[at..size.min(at + length)].fill(0),
            Self::Flipped { at, bit } => bytes[at] ^= 1 << bit,
            Self::Misplaced { from, to } => {
                let end = size.min((to + 1) * PAGE) - to * PAGE;
                bytes.copy_within(from * PAGE..from * PAGE + end, to * PAGE);
            }
        }
        fs::write(copy.file(file), bytes).unwrap();
        copy
    }
}

#[track_caller]
fn assert_is_named(error: anyhow::Error, damage: Damage) {
    let failure = Failure::from(error);
    assert_eq!(failure.kind, FailureKind::Damaged, "{damage:?}: {failure}");
    assert!(failure.cause.contains("is damaged"), "{damage:?}: {failure}");
    assert!(failure.hint.unwrap().contains("verify --salvage"), "{damage:?}");
}

#[test]
fn any_damage_to_the_file_is_named_or_changes_nothing_that_is_read() {
    let disk = closed_store();
    let size = disk.bytes().len();
    let whole = read_all(&disk).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let mut damages = vec![Damage::Cut { at: 0 }, Damage::Cut { at: size - 3000 }];
    damages.extend((0..100).map(|at| Damage::Flipped { at, bit: random.u8(..8) }));
    damages.extend((0..size).step_by(PAGE).map(|at| Damage::Zeroed { at, length: PAGE }));
    damages.extend((0..300).map(|_| Damage::random(&mut random, size)));

    let mut named = 0;
    for damage in damages {
        match read_all(&damage.apply(&disk, "store.db")) {
            Ok(rows) if rows == whole => {}
            // A store whose header no longer promises checksums is verified, and written anew.
            Ok(_) => assert_eq!(entries(&damage.apply(&disk, "store.db")), entries(&disk)),
            Err(error) => {
                assert_is_named(error, damage);
                named += 1;
            }
        }
    }
    assert!(named > 300, "{named}");
}

#[test]
fn any_damage_to_the_journal_of_a_killed_node_is_named_or_loses_no_entry() {
    let disk = StoreOnDisk::new();
    let mut store = disk.open().unwrap();
    for text in ["one", "two", "three"] {
        say(&mut store, RoomId::Lobby, text);
    }
    let killed = disk.copy();
    let size = fs::read(killed.file("store.db-wal")).unwrap().len();
    let mut random = fastrand::Rng::with_seed(2);

    let mut named = 0;
    for _ in 0..40 {
        let damage = Damage::random(&mut random, size);
        let copy = damage.apply(&killed, "store.db-wal");
        match copy.open() {
            Ok(store) => assert_eq!(store.last_seq().unwrap(), 3, "{damage:?}"),
            Err(error) => {
                assert_is_named(error, damage);
                assert_is_named(copy.open().err().unwrap(), damage);
                named += 1;
            }
        }
    }
    assert!(named > 20, "{named}");

    fs::remove_file(killed.file("store.db-wal")).unwrap();
    assert_is_named(killed.open().err().unwrap(), Damage::Cut { at: 0 });
    assert!(killed.profile.salvage_store().unwrap().has_lost_entries);
    killed.open().unwrap();
}

#[test]
fn a_journal_that_has_lost_only_a_mark_is_named_too() {
    let disk = StoreOnDisk::new();
    let mut store = disk.open().unwrap();
    say(&mut store, RoomId::Lobby, "kept");
    let me = store.identity().author();
    store.write(1, |writer| writer.set_mark(me, Mark::Blocked, None)).unwrap();
    let damage = Damage::Cut { at: fs::read(disk.file("store.db-wal")).unwrap().len() - 1 };
    assert_is_named(damage.apply(&disk, "store.db-wal").open().err().unwrap(), damage);
}

#[test]
fn a_salvage_finds_the_short_entries_of_a_file_that_has_lost_its_first_page() {
    let disk = closed_store();
    let copy = Damage::Zeroed { at: 0, length: PAGE }.apply(&disk, "store.db");
    let salvage = copy.profile.salvage_store().unwrap();
    let waiting = fs::read_to_string(salvage.waiting_file()).unwrap();
    let mut lost = entries(&disk);
    lost.retain(|entry| !waiting.contains(entry));
    assert_eq!(lost.len(), 1);
    assert!(lost[0].contains("long long"));
}

#[test]
fn a_salvage_gives_a_sound_store_and_says_whether_it_has_everything() {
    let disk = closed_store();
    let size = disk.bytes().len();
    let whole = entries(&disk);
    let mut random = fastrand::Rng::with_seed(3);

    let mut partial = 0;
    for _ in 0..40 {
        let damage = Damage::random(&mut random, size);
        let copy = damage.apply(&disk, "store.db");
        let damaged = copy.bytes();
        let salvage = copy.profile.salvage_store().unwrap();
        assert!(fs::read(salvage.folder.join("store.db")).unwrap() == damaged, "{damage:?}");

        let kept = entries(&copy);
        assert_eq!(kept.len() as u64, salvage.kept, "{damage:?}");
        assert!(kept.iter().all(|entry| whole.contains(entry)), "{damage:?}");
        assert!(kept == whole || salvage.has_lost_entries, "{damage:?}");
        partial += usize::from(!kept.is_empty() && kept != whole);

        let store = copy.open().unwrap();
        let audit = store.audit(|| ()).unwrap();
        assert!(audit.log_faults.is_empty() && audit.index_faults.is_empty(), "{audit:?}");
        assert!(store.has_sound_pages().unwrap());
        assert!(!(salvage.has_lost_entries && store.has_pending_work().unwrap()), "{damage:?}");
        let has_lost_marks = salvage.lost_tables.iter().any(|table| table == "marks");
        assert!(store.marks().unwrap().len() == 1 || has_lost_marks, "{damage:?}");
    }
    assert!(partial > 0);
}

#[test]
fn a_salvage_reads_on_behind_a_lost_page_and_sets_aside_what_must_wait() {
    let disk = closed_store();
    let bytes = disk.bytes();
    let wanted = br#""text":"open 3""#;
    let at = bytes.windows(wanted.len()).rposition(|window| window == wanted).unwrap();
    let copy = Damage::Zeroed { at: at - at % PAGE, length: PAGE }.apply(&disk, "store.db");

    let salvage = copy.profile.salvage_store().unwrap();
    let waiting = fs::read_to_string(salvage.waiting_file()).unwrap();
    assert!(waiting.contains("open 9"));
    assert_eq!(waiting.lines().count() as u64, salvage.waiting);
    assert!(entries(&copy).iter().any(|entry| entry.contains("long long")));
}

#[test]
fn another_sqlite_that_looks_into_the_store_of_a_killed_node_does_no_damage() {
    let disk = StoreOnDisk::new();
    let mut store = disk.open().unwrap();
    fill(&mut store);
    // With new pages in the journal, and then with only changes to the same pages.
    for _ in 0..3 {
        let killed = disk.copy();
        killed.edit_from_outside("PRAGMA integrity_check");
        assert!(!killed.file("store.db-wal").exists());
        let reopened = killed.open().unwrap();
        assert!(reopened.has_sound_pages().unwrap());
        assert_eq!(reopened.last_seq().unwrap(), store.last_seq().unwrap());

        store.tables().db.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)").unwrap();
        say(&mut store, RoomId::Lobby, "more");
    }
}
