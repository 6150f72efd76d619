//! Who can read a private task: invitations, codes and removals.

use std::fs;

use crate::harness::{Key, Profile, RecordedRing, Site, wait_for};

#[test]
fn neither_the_pipes_nor_the_node_between_see_a_title_or_a_text() {
    let site = Site::new();
    let [bob, eve, ana] = site.profiles(["bob", "eve", "ana"]);
    let ring = RecordedRing::start(&site, [&bob, &eve, &ana]);
    bob.wait_for_online(&["ana", "eve"]);

    let room = bob.ok(&["task", "new", "hush title"]);
    bob.ok(&["task", "new", "hush subtask", "--parent", &room]);
    bob.ok(&["send", "--room", &room, "hush history"]);
    bob.ok(&["invite", &room, "ana"]);
    let notes = || String::from_utf8(ana.run(&["task", "list"], b"").stderr).unwrap();
    wait_for(notes, |notes| notes.contains("bob invites you to “hush title”"));
    assert!(ana.task_titles().is_empty());
    assert_eq!(ana.ok(&["join", "hush title"]), room);
    wait_for(|| ana.task_titles(), |titles| titles == &["hush title", "hush subtask"]);
    ana.ok(&["send", "--room", &room, "hush reply"]);
    ana.ok(&["send", "--to", "bob", "hush direct"]);
    bob.wait_for_texts_in(&["--room", &room], &["hush history", "hush reply"]);
    bob.wait_for_texts_in(&["--with", "ana"], &["hush direct"]);
    assert!(bob.ok(&["members", &room]).ends_with("online   ana"));

    bob.ok(&["send", "in the open"]);
    eve.wait_for_texts(&["in the open"]);
    eve.refuses(&["log", "--room", &room], 1, &["no room"]);
    assert_eq!(eve.ok(&["task", "list", "--all"]), "");
    for seen in [ring.traffic(), contents_of_all_files(&eve)] {
        assert!(seen.contains("in the open"));
        assert!(seen.contains(&room));
        assert!(!seen.contains("hush "));
        assert!(!seen.contains("\"seed\""));
    }
}

fn contents_of_all_files(profile: &Profile<'_>) -> String {
    let mut bytes = Vec::new();
    for file in fs::read_dir(profile.file("")).unwrap() {
        // The node's socket cannot be read.
        if let Ok(contents) = fs::read(file.unwrap().path()) {
            bytes.extend(contents);
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

#[test]
fn removal_shows_in_the_chat_and_voids_the_code() {
    let site = Site::new();
    let [bob, eve, other] = site.profiles(["bob", "eve", "other"]);
    let room = bob.ok(&["task", "new", "plan"]);
    let code = bob.ok(&["invite", "plan"]);
    let wrong_letter = if code.ends_with('q') { 'p' } else { 'q' };
    let typo = format!("{}{wrong_letter}", &code[..code.len() - 1]);
    eve.refuses(&["join", &typo], 1, &["mistyped"]);
    eve.ok(&["join", &code]);
    let node = bob.headless("--listen 127.0.0.1:0");
    let _nodes =
        [&eve, &other].map(|profile| profile.headless(&format!("--connect {}", node.address())));
    wait_for(|| bob.ok(&["log", "--room", "plan"]), |log| log.contains("eve#0 joined the task"));
    eve.refuses(&["remove", "plan", "bob"], 1, &["only an owner"]);

    bob.ok(&["remove", "plan", "eve"]);
    bob.ok(&["send", "--room", "plan", "after"]);
    bob.ok(&["send", "done"]);
    for profile in [&eve, &other] {
        profile.wait_for_texts(&["done"]);
    }
    assert!(eve.ok(&["log", "--room", &room]).ends_with("removed eve"));
    assert!(eve.task_titles().is_empty());
    assert_eq!(eve.json(&["task", "list", "--all"])[0]["standing"], "removed");
    eve.refuses(&["send", "--room", "plan", "hi"], 1, &["you were removed"]);
    other.refuses(&["join", &code], 1, &["void", "ask for a new one"]);
}

#[test]
fn in_the_terminal_one_invites_accepts_declines_lists_members_and_removes() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let mut bob = bob.terminal("-i in -o out");
    let mut ana = ana.terminal("-i out -o in");
    bob.shows("online: ana");
    bob.is_in("lobby", "open");
    bob.enters("/task Plan")
        .enters("the history")
        .enters("/invite ana")
        .is_in("Plan", "private, 1 member");
    ana.shows("+ Plan");
    ana.shows("bob invites you to “Plan”");
    ana.enters("/decline").stops_showing("+ Plan");

    bob.enters("/invite ana");
    ana.shows("+ Plan");
    ana.enters("/accept").shows("bob │ the history");
    bob.is_in("Plan", "private, 2 members");
    bob.enters("/members").shows("online   bob  (owner)");
    bob.shows("online   ana");
    bob.enters("/invite").shows("taskchat1");
    bob.enters("/subtask Step").enters("/go Step").is_in("Step", "private, 2 members");
    assert!(!bob.shows("made this task").contains("more"), "her join is inherited, and not shown");

    bob.presses(Key::ShiftTab).enters("/remove ana").enters("without her").shows("without her");
    ana.shows("× ");
    ana.shows("you were removed from this task");
    assert!(!ana.shows("removed ana").contains("without her"));
    ana.enters("/leave").stops_showing("Step");
}
