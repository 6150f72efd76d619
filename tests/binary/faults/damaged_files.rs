//! Damage to a profile's files, and the ways to repair it.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;

use crate::harness::{Site, wait_for};

#[test]
fn verify_tells_damaged_indexes_from_damaged_logs() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["send", "true"]);
    let damage =
        |sql| rusqlite::Connection::open(bob.file("store.db")).unwrap().execute_batch(sql).unwrap();

    damage("DROP TABLE places");
    bob.refuses(&["verify"], 1, &["index places", "--rebuild"]);
    bob.ok(&["verify", "--rebuild"]);
    assert_eq!(bob.texts(&[]), ["true"]);

    damage("UPDATE entries SET json = replace(json, 'true', 'fake')");
    bob.refuses(&["verify", "--rebuild"], 1, &["signature", "the logs are damaged"]);
}

#[test]
fn a_damaged_key_or_store_is_named_and_left_as_it_is() {
    let site = Site::new();
    for (file, words) in [
        ("identity.key", "is damaged"),
        ("store.db", "the store is damaged"),
        ("network.secret", "is damaged"),
    ] {
        let profile = site.profile(file);
        profile.ok(&["id"]);
        fs::write(profile.file(file), "garbage".repeat(99)).unwrap();
        profile.refuses(&["send", "hi"], 1, &[file, words, "hint:"]);
        assert_eq!(fs::read_to_string(profile.file(file)).unwrap(), "garbage".repeat(99));
    }
}

#[test]
fn a_profile_that_lost_its_store_gets_its_logs_back_from_a_peer() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["send", "mine"]);
    let _ana = ana.headless("-i out -o in");
    let node = bob.headless("-i in -o out");
    ana.wait_for_texts(&["mine"]);
    drop(node);
    for name in ["store.db", "store.db-wal", "store.db-shm"] {
        fs::remove_file(bob.file(name)).unwrap();
    }
    let _node = bob.headless("-i in -o out");
    bob.wait_for_texts(&["mine"]);
    assert!(bob.json(&["log"]).iter().all(|entry| entry["fork"] == false));
}

#[test]
fn a_store_that_is_damaged_in_the_middle_is_named_and_kept_and_peers_restore_it() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["task", "new", "work"]);
    bob.ok_with_input(&["send", "--room", "work", "--lines"], "mine\n".repeat(600).as_bytes());
    ana.import_from(&bob);
    let store = File::options().write(true).open(bob.file("store.db")).unwrap();
    store.write_all_at(&[0xFF; 40_000], store.metadata().unwrap().len() / 2).unwrap();
    let damaged = fs::read(bob.file("store.db")).unwrap();
    for command in [&["verify"][..], &["log", "--room", "work"]] {
        let output = bob.run(command, b"");
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{said}");
        assert!(said.contains("damaged"), "{said}");
        assert!(said.contains("peers will send"), "{said}");
    }
    assert!(fs::read(bob.file("store.db")).unwrap() == damaged);

    fs::rename(bob.file("store.db"), site.path("kept")).unwrap();
    let _nodes = [bob.headless("-i a -o b"), ana.headless("-i b -o a")];
    wait_for(|| bob.ok(&["export"]).lines().count(), |count| *count == 603);
    assert_eq!(bob.texts(&["--room", "work"]).len(), 600);
}

#[test]
fn a_store_that_is_cut_short_gives_no_short_log_and_the_way_out_that_is_named_works() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok_with_input(&["send", "--lines"], "mine\n".repeat(50).as_bytes());
    ana.import_from(&bob);
    let store = File::options().write(true).open(bob.file("store.db")).unwrap();
    store.set_len(store.metadata().unwrap().len() - 3000).unwrap();

    for command in [&["log"][..], &["export"], &["send", "more"], &["--headless"]] {
        bob.refuses(command, 1, &["the store is damaged", "verify --salvage"]);
    }
    bob.refuses(&["verify"], 1, &["damaged"]);
    assert!(bob.ok(&["verify", "--salvage"]).starts_with("salvaged: "));
    bob.import_from(&ana);
    assert_eq!(bob.texts(&[]).len(), 50);
    assert!(bob.ok(&["verify", "--salvage"]).ends_with("there is nothing to salvage"));
}

#[test]
fn a_store_is_not_replaced_under_a_running_node() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["send", "findable"]);
    let mut bytes = fs::read(bob.file("store.db")).unwrap();
    let at = bytes.windows(8).position(|window| window == b"findable").unwrap();
    let _node = bob.headless("");
    bytes[at] ^= 1;
    let store = File::options().write(true).open(bob.file("store.db")).unwrap();
    store.write_all_at(&bytes[at..=at], at as u64).unwrap();
    bob.refuses(&["verify", "--salvage"], 1, &["node is running", "taskchat stop"]);
}
