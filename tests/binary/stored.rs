//! What each released version has stored, in `tests/stored`, opens whole in this one.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::harness::{Profile, Site};

fn samples() -> Vec<PathBuf> {
    let folders = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored")).unwrap();
    let samples = Vec::from_iter(folders.map(|folder| folder.unwrap().path()));
    assert!(!samples.is_empty());
    samples
}

fn restore<'a>(site: &'a Site, sample: &Path, files: &[&str]) -> Profile<'a> {
    let bob = site.profile("bob");
    fs::create_dir_all(bob.file("")).unwrap();
    for file in files {
        fs::copy(sample.join("profile").join(file), bob.file(file)).unwrap();
    }
    bob
}

/// A later version may add fields.
fn has_all_of(now: &Value, then: &Value, except: &str) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => then.iter().all(|(name, then)| {
            name == except || now.get(name).is_some_and(|now| has_all_of(now, then, except))
        }),
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len()
                && now.iter().zip(then).all(|(now, then)| has_all_of(now, then, except))
        }
        _ => now == then,
    }
}

fn assert_shows_the_same(bob: &Profile<'_>, sample: &Path, except: &str) {
    let shown = format!("\n{}", fs::read_to_string(sample.join("shown.txt")).unwrap());
    for (command, output) in shown.split("\n$ ").skip(1).map(|part| part.split_once('\n').unwrap())
    {
        let then = Value::from_iter(
            output.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()),
        );
        let now = Value::from(bob.json(&Vec::from_iter(command.split(' '))));
        assert!(has_all_of(&now, &then, except), "{command}:\n{now}\n{then}");
    }
    assert!(
        bob.ok(&["export"])
            .lines()
            .eq(fs::read_to_string(sample.join("export.jsonl")).unwrap().lines())
    );
    bob.ok(&["send", "--room", "Project", "and it goes on"]);
    bob.ok(&["verify"]);
}

#[test]
fn each_stored_profile_opens_whole() {
    for sample in samples() {
        let site = Site::new();
        let bob = restore(
            &site,
            &sample,
            &["identity.key", "network.secret", "store.db", "terminal.json"],
        );
        assert_shows_the_same(&bob, &sample, "");
        let screen = bob.terminal("");
        ["> half a thought", "muted", "closed network"]
            .iter()
            .for_each(|words| _ = screen.shows(words));
    }
}

#[test]
fn each_stored_export_opens_whole_and_has_every_type_of_entry() {
    for sample in samples() {
        let site = Site::new();
        let bob = restore(&site, &sample, &["identity.key"]);
        bob.ok(&["import", sample.join("export.jsonl").to_str().unwrap()]);
        bob.ok(&["whois", "ana", "--verify"]);
        let opened = bob.ok(&["api", "--after", "0"]) + "\n" + &bob.ok(&["export"]);
        let types = BTreeSet::from_iter(
            opened.split(r#""type":""#).filter_map(|rest| rest.split('"').next()),
        );
        for wanted in "text react edit delete task set move subtask profile merge sealed invitation rsvp invite join leave remove key".split(' ') {
            assert!(types.contains(wanted), "{wanted}");
        }
        // That counts arrivals in one profile, and is not in an export.
        assert_shows_the_same(&bob, &sample, "position");
    }
}
