//! Entries and frames from a later version.

use std::fs;

use serde_json::json;

use crate::harness::{Peer, Site, wait_for};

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
    assert_eq!(log[0]["data"], entry["data"]);
    assert_eq!(log[0]["meta"], entry["meta"]);
    ana.ok(&["verify"]);
}
