//! Blocking and banning someone.

use serde_json::json;

use crate::harness::{Site, wait_for};

#[test]
fn a_block_hides_locally_can_be_undone_and_runs_out() {
    let site = Site::new();
    let [bob, eve, ana] = site.profiles(["bob", "eve", "ana"]);
    let mut screen = bob.terminal("-i from-eve -o to-eve -i from-ana -o to-ana");
    let _nodes = [eve.headless("-i to-eve -o from-eve"), ana.headless("-i to-ana -o from-ana")];
    eve.ok(&["send", "noise"]);
    screen.shows("noise");
    screen.enters("/block eve").stops_showing("noise");
    eve.wait_for_online(&["ana", "bob"]);
    eve.ok(&["task", "new", "spam task", "--open"]);
    eve.ok(&["send", "--to", "bob", "psst"]);
    eve.ok(&["send", "more"]);
    ana.wait_for_texts(&["noise", "more"]);
    assert!(bob.texts(&[]).is_empty());
    assert!(bob.texts(&["--with", "eve"]).is_empty());
    assert_eq!(bob.ok(&["task", "list"]), "");

    screen.enters("/unblock eve").shows("spam task");
    bob.refuses(&["unblock", "eve"], 1, &["eve is not blocked"]);
    bob.refuses(&["block", "eve", "soon"], 2, &["a duration like"]);
    screen.enters("/block eve 2s").shows("blocked until");
    screen.shows("noise");
    wait_for(|| bob.json(&["whois", "eve"]).remove(0), |card| card["marks"] == json!({}));
}

#[test]
fn a_ban_refuses_their_connections_and_pipes_until_it_ends() {
    let site = Site::new();
    let [bob, eve] = site.profiles(["bob", "eve"]);
    let node = bob.headless("--listen 127.0.0.1:0 -i in -o out");
    let banned = eve.headless(&format!("--connect {} -i out -o in", node.address()));
    bob.wait_for_online(&["eve"]);
    bob.ok(&["ban", "eve"]);
    node.wait_for_log("closed a connection: its peer is banned");
    node.wait_for_log("in→out waiting (eve is banned)");
    banned.wait_for_log("out→in one-way");

    bob.ok(&["send", "not for eve"]);
    eve.ok(&["send", "not for bob"]);
    let attempts = |log: &String| log.matches(" waiting").count();
    let before = attempts(&banned.log());
    wait_for(|| banned.log(), |log| attempts(log) > before + 1);
    assert_eq!(eve.texts(&[]), ["not for bob"]);
    assert!(bob.ok(&["verify"]).starts_with("ok: 3 entries"));

    bob.ok(&["ban", "eve", "1s"]);
    for profile in [&bob, &eve] {
        profile.wait_for_texts(&["not for eve", "not for bob"]);
    }
}
