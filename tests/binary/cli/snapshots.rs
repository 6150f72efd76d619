//! Snapshots of the whole network, and the clock.

use std::collections::HashSet;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::slice;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use serde_json::{Value, json};

use crate::harness::{Key, Profile, Site, id_of, wait_for};

/// Reads a file of JSON, and checks that only its owner can.
fn read_private_json(path: &Path) -> Value {
    assert_eq!(fs::metadata(path).unwrap().permissions().mode() & 0o777, 0o600);
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// Checks that all that `entries` ref is among them.
#[track_caller]
fn assert_no_ref_is_missing(entries: &[&Value], id_of: impl Fn(&Value) -> String) {
    let ids: HashSet<String> = entries.iter().map(|entry| id_of(entry)).collect();
    for entry in entries {
        for one_or_many in entry["refs"].as_object().unwrap().values() {
            let targets = match one_or_many {
                Value::Array(targets) => targets.as_slice(),
                target => slice::from_ref(target),
            };
            assert!(targets.iter().all(|id| ids.contains(id.as_str().unwrap())), "{entry}");
        }
    }
}

/// Has the first of `profiles` write a snapshot while all of them are sending.
fn take_a_snapshot_under_load(profiles: &[Profile<'_>]) {
    let is_done = AtomicBool::new(false);
    thread::scope(|scope| {
        for profile in profiles {
            scope.spawn(|| {
                for _ in 0..2000 {
                    if is_done.load(Ordering::SeqCst) {
                        break;
                    }
                    profile.ok(&["send", "busy"]);
                }
            });
        }
        wait_for(|| profiles[0].texts(&[]).len(), |count| *count > 30);
        profiles[0].ok(&["snapshot"]);
        is_done.store(true, Ordering::SeqCst);
    });
}

#[test]
fn a_snapshot_of_a_ring_of_five_that_are_all_writing_is_consistent() {
    let site = Site::new();
    let profiles = site.profiles(["n0", "n1", "n2", "n3", "n4"]);
    let _nodes = [0, 1, 2, 3, 4]
        .map(|node| profiles[node].headless(&format!("-i to{node} -o to{}", (node + 1) % 5)));
    profiles[0].wait_for_online(&["n1", "n2", "n3", "n4"]);
    let deleted = profiles[0].ok(&["send", "deleted"]);
    profiles[0].ok(&["delete", &deleted]);
    take_a_snapshot_under_load(&profiles);

    let snapshot = read_private_json(&site.path("snapshot.json"));
    assert_eq!(list(&snapshot["answered"]).len(), 4);
    assert_eq!(snapshot["silent"], json!([]));
    assert_eq!(snapshot["complete"], true);
    let logs = list(&snapshot["logs"]);
    let entries: Vec<&Value> = logs.iter().flat_map(|log| list(&log["entries"])).collect();
    assert_no_ref_is_missing(&entries, id_of);
    for node in list(&snapshot["answered"]) {
        for (author, position) in node["positions"]["lobby"].as_object().unwrap() {
            let head = json!([author, "lobby", position]);
            assert!(entries.iter().any(|entry| entry["head"] == head));
        }
    }

    let history = read_private_json(&site.path("history.json"));
    let room = &history["rooms"][0];
    let lobby: Vec<&Value> = list(&room["messages"]).iter().chain(list(&room["unshown"])).collect();
    assert_no_ref_is_missing(&lobby, |entry| entry["id"].as_str().unwrap().to_owned());
    assert_eq!(lobby.len(), entries.len());
    assert!(!history.to_string().contains("deleted"));
}

#[test]
fn a_snapshot_names_who_did_not_answer_and_the_clock_shows_each_position() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ana.ok(&["send", "hi"]);
    let key = ana.ok(&["id"]);
    let mut screen = bob.terminal("-i in -o out");
    let stopped = ana.headless("-i out -o in");
    screen.shows("ana │ hi");
    stopped.suspend();
    screen.presses(Key::Ctrl('s')).enters("/clock").shows(&format!("{key:.16}  ana#1"));
    screen.shows("answer: ana");
    assert_eq!(read_private_json(&site.path("snapshot.json"))["silent"][0]["name"], "ana");
    let logs = bob.json(&["clock"]);
    let positions: Vec<&Value> = logs.iter().map(|log| &log["position"]).collect();
    assert_eq!(positions, [1, 0]);
}
