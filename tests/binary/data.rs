//! Copied profiles, wrong clocks, shared names, and damage to what is stored.

use std::fs;

use serde_json::json;

use crate::harness::{Peer, Site, entry_frame, keys, wait_for};

#[test]
fn a_copied_profile_makes_a_fork_that_is_kept_and_marked_everywhere() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["id"]);
    let copy = bob.copy("copy");
    bob.ok(&["send", "from the original"]);
    copy.ok(&["send", "from the copy"]);
    let _nodes = [bob.headless("-i a -o b"), copy.headless("-i b -o c")];
    let mut screen = ana.terminal("-i c -o a");
    for profile in [&bob, &copy, &ana] {
        profile.wait_for_texts(&["from the original", "from the copy"]);
        assert!(profile.messages(&[]).iter().all(|message| message["fork"] == true));
    }
    ana.refuses(
        &["send", "--reply", "bob#1", "which?"],
        1,
        &["ambiguous", "from the original", "from the copy"],
    );

    bob.ok(&["send", "going on"]);
    screen.shows("bob#2 going on");
    screen.shows("bob#1 ‡ from the copy");
    assert_eq!(screen.colour_of("from the copy"), vt100::Color::Idx(5));
    screen.types(&keys::UP.repeat(3)).shows("‡ fork: its author wrote two entries");
}

#[test]
fn the_answer_follows_a_question_from_an_hour_ahead_and_is_marked_as_a_conflict() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let mut screen = bob.terminal("-i in -o out -i side -o unread");
    let _ana = ana.headless("-i out -o in");
    let in_an_hour = jiff::Timestamp::now().as_millisecond() + 3_600_000;
    fs::write(site.path("side"), entry_frame(&Peer::new(1).first_text("question", in_an_hour)))
        .unwrap();

    screen.shows("question");
    screen.types("answer\r").shows("bob#1 ↯ answer");
    assert_eq!(screen.colour_of("answer"), vt100::Color::Idx(1));
    screen.types(keys::UP).shows("↯ conflict: it is dated before");
    for profile in [&bob, &ana] {
        profile.wait_for_texts(&["question", "answer"]);
        assert_eq!(
            Vec::from_iter(profile.messages(&[]).iter().map(|message| message["conflict"] == true)),
            [false, true]
        );
    }
}

#[test]
fn a_profile_in_use_is_refused_and_opens_again_after_a_kill() {
    let site = Site::new();
    let bob = site.profile("bob");
    let node = bob.headless("");
    bob.ok(&["send", "kept"]);
    bob.refuses(&["--headless"], 1, &["in use", "-n"]);
    drop(node);
    let _node = bob.headless("");
    assert_eq!(bob.texts(&[]), ["kept"]);
}

#[test]
fn when_the_disk_takes_no_more_the_draft_the_identity_and_the_history_survive() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["send", "history"]);
    let key = bob.ok(&["id"]);
    // In blocks of 512 bytes: enough for SQLite's shared memory, and too few for the message.
    let mut screen = bob.terminal_after("ulimit -f 64", "");
    screen
        .types(&format!("\x1b[200~{} my draft\x1b[201~\r", "x".repeat(40_000)))
        .shows("! the disk");
    screen.shows("my draft");
    // It cannot be saved either, so it is left in the terminal.
    screen.types(keys::CTRL_C).is_given_back();
    wait_for(|| screen.output(), |output| output.contains("my draft”"));
    assert_eq!((bob.texts(&[]), bob.ok(&["id"])), (vec!["history".into()], key));
    bob.ok(&["verify"]);
}

#[test]
fn two_people_of_one_name_are_shown_with_their_keys_and_must_be_told_apart() {
    let site = Site::new();
    let one = site.profile("builder");
    let other = one.namesake("other");
    let labels = [&one, &other].map(|profile| format!("builder~{:.8}", profile.ok(&["id"])));
    other.ok(&["send", "from the other"]);
    let screen = one.terminal("-i in -o out");
    let _other = other.headless("-i out -o in");
    screen.shows(&format!("{}#1 from the other", labels[1]));
    screen.shows(&format!("{}#0 joined", labels[0]));
    one.refuses(&["log", "--author", "builder"], 1, &["say which", &labels[0], &labels[1]]);
    assert_eq!(one.texts(&["--author", &labels[1]]), ["from the other"]);
}

#[test]
fn an_entry_of_a_later_version_is_passed_on_whole_whatever_its_spacing() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let _nodes = [bob.headless("-i in -o out -i side -o unread"), ana.headless("-i out -o in")];
    let peer = Peer::new(1);
    let entry = peer.sign_entry(json!({
        "head": [peer.key(), "lobby", 0], "refs": {}, "type": "poll", "data": {"options": [1, 2]},
        "meta": {"v": 1, "date": 1, "mood": "good"}, "later": true,
    }));
    let spaced = format!("{:#}", json!({"kind": "entry", "entry": entry})).replace('\n', " ");
    fs::write(site.path("side"), format!("{{\"kind\":\"later\"}}\n{spaced}\n")).unwrap();
    let log = wait_for(|| ana.json(&["log"]), |log| log[0]["type"] == "poll");
    assert_eq!((&log[0]["data"], &log[0]["meta"]), (&entry["data"], &entry["meta"]));
    ana.ok(&["verify"]);
}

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
    let (_ana, node) = (ana.headless("-i out -o in"), bob.headless("-i in -o out"));
    ana.wait_for_texts(&["mine"]);
    drop(node);
    ["store.db", "store.db-wal", "store.db-shm"]
        .iter()
        .for_each(|name| fs::remove_file(bob.file(name)).unwrap());
    let _node = bob.headless("-i in -o out");
    bob.wait_for_texts(&["mine"]);
    assert!(bob.json(&["log"]).iter().all(|entry| entry["fork"] == false));
}
