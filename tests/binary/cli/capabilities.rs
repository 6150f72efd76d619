//! A profile tells the others what its version can do.

use std::fs;

use serde_json::json;

use crate::harness::{Site, wait_for};

#[test]
fn a_profile_from_the_first_release_announces_them_once_when_it_first_writes_and_shows_no_row() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/1/profile");
    fs::create_dir_all(bob.file("")).unwrap();
    for file in ["identity.key", "store.db"] {
        fs::copy(format!("{sample}/{file}"), bob.file(file)).unwrap();
    }
    let key = bob.ok(&["id"]);
    let rows = bob.json(&["log"]).len();
    let entries = bob.ok(&["export"]).lines().count();
    ana.import_from(&bob);
    let before = ana.json(&["whois", &key]).remove(0);
    assert_eq!(before["capabilities"], json!([]));

    bob.ok(&["send", "one"]);
    bob.ok(&["send", "two"]);
    assert_eq!(bob.json(&["log"]).len(), rows + 2);
    assert_eq!(bob.ok(&["export"]).lines().count(), entries + 3);
    ana.import_from(&bob);
    let after = ana.json(&["whois", &key]).remove(0);
    assert_eq!(after["capabilities"], json!(["quota"]));
    assert_eq!(after["label"], before["label"]);
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn capabilities_tell_the_levels_apart_and_are_announced_after_an_upgrade() {
    let site = Site::new();
    let bob = site.profile("bob");
    let ana = site.level_1_profile("ana");
    let bobs_node = bob.headless("--listen 127.0.0.1:0");
    let anas_node = ana.headless(&format!("--connect {}", bobs_node.address()));
    wait_for(|| ana.ok(&["log"]).lines().count(), |rows| *rows == 2);
    wait_for(|| bob.ok(&["log"]).lines().count(), |rows| *rows == 2);
    let announced = || {
        let links = bob.json(&["links"]);
        let hello =
            links.iter().find(|link| link["peer"] == "ana").map(|link| &link["capabilities"]);
        json!([bob.json(&["whois", "ana"])[0]["capabilities"], hello]).to_string()
    };
    wait_for(announced, |both| both == "[[],[]]");

    // The store is not converted under the node that has it open.
    let upgraded = site.profile("ana");
    upgraded.refuses(&["export"], 1, &["restart the profile's node"]);
    ana.ok(&["send", "before"]);
    drop(anas_node);

    let _anas_node = upgraded.headless(&format!("--connect {}", bobs_node.address()));
    wait_for(announced, |both| both == r#"[["quota"],["quota"]]"#);
    bob.wait_for_texts(&["before"]);
    assert_eq!(bob.ok(&["log"]).lines().count(), 3);

    let eve = site.level_1_profile("eve");
    eve.import_from(&upgraded);
    assert_eq!(eve.json(&["whois", "ana"])[0]["contested"], false);
}
