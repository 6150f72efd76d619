//! `start`, `stop` and `status`, and the subcommands that depend on whether a node runs.

use std::fs;
use std::net::TcpListener;
use std::thread;

use crate::harness::{Profile, Site, free_port, wait_for};

fn short_status(profile: &Profile<'_>) -> (String, Option<i32>) {
    let output = profile.run(&["status", "--short"], b"");
    (String::from_utf8(output.stdout).unwrap(), output.status.code())
}

fn notes_of(profile: &Profile<'_>, arguments: &[&str]) -> String {
    let output = profile.run(arguments, b"");
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_node_is_started_counts_what_is_unread_and_is_stopped() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.start("-i in -o out");
    let _ana = ana.headless("-i out -o in");
    assert_eq!(short_status(&bob), ("0 unread\n".into(), Some(0)));

    ana.ok_with_input(&["send", "--lines"], b"one\nbob, two\n");
    wait_for(|| short_status(&bob).0, |line| line == "2 unread @1\n");
    let status = bob.ok(&["status"]);
    assert!(status.contains("in the background") && status.contains("online:  ana"), "{status}");
    assert!(notes_of(&bob, &["start"]).contains("running already"));

    bob.ok(&["stop"]);
    assert_eq!(short_status(&bob), ("2 unread @1 (off)\n".into(), Some(1)));
    assert_eq!(bob.status()["running"], false);
    assert!(notes_of(&bob, &["stop"]).contains("no node was running"));
    bob.ok(&["notify", "nothing"]);
    assert_eq!(short_status(&bob).0, "0 unread (off)\n");
}

#[test]
fn the_links_of_a_start_are_kept_for_the_next_until_they_are_forgotten() {
    let site = Site::new();
    let bob = site.profile("bob");
    let links_after = |flags| {
        bob.start(flags);
        let count = bob.json(&["links"]).len();
        bob.ok(&["stop"]);
        count
    };
    assert_eq!(["-i in -o out", "", "--forget-links", ""].map(links_after), [1, 1, 0, 0]);

    fs::write(bob.file("links.json"), "[{").unwrap();
    bob.refuses(&["start"], 1, &["links.json", "mend the file"]);
}

#[test]
fn a_start_that_fails_says_why_and_leaves_no_node_and_no_link() {
    let site = Site::new();
    let bob = site.profile("bob");
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    bob.refuses(&["start", "--listen", &address], 1, &[&address, "in use"]);
    assert_eq!(bob.status()["running"], false);
    bob.start("");
    assert!(bob.json(&["links"]).is_empty());
}

#[test]
fn starts_at_the_same_time_all_succeed_and_make_one_node() {
    let site = Site::new();
    let bob = site.profile("bob");
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| bob.start(""));
        }
    });
    bob.ok(&["stop"]);
    assert_eq!(bob.status()["running"], false);
}

#[test]
fn a_message_waits_with_no_node_and_plain_sync_takes_it_to_the_team() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let code = bob.ok(&["team", &format!("127.0.0.1:{}", free_port())]);
    assert_eq!(notes_of(&bob, &["send", "welcome"]), "");

    ana.ok_with_input(&["join", "-"], code.as_bytes());
    assert!(notes_of(&ana, &["send", "thanks"]).contains("the message waits"));
    ana.ok(&["sync"]);
    for profile in [&bob, &ana] {
        assert_eq!(profile.texts(&[]), ["welcome", "thanks"]);
    }

    // The team's port is there again after a restart, and a running node syncs over its own links.
    bob.ok(&["stop"]);
    ana.start("");
    ana.ok(&["send", "again"]);
    ana.refuses(&["sync", "--timeout", "1"], 1, &["not in sync"]);
    bob.start("");
    ana.ok(&["sync"]);
    assert_eq!(bob.texts(&["--tail", "1"]), ["again"]);
}

#[test]
#[ignore = "needs the first release; run scripts/system-tests.sh"]
fn a_node_of_the_first_release_is_named_as_that_and_can_be_stopped() {
    let site = Site::new();
    let mut old = site.level_1_profile("bob").headless("");
    let bob = site.profile("bob");
    bob.refuses(&["start"], 1, &["another version", "taskchat stop"]);
    bob.ok(&["stop"]);
    assert!(old.wait().success());
    bob.start("");
}
