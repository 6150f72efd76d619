//! Someone who is put out is told so, and keeps what they wrote meanwhile.

use serde_json::json;

use super::team::{api_reply, notes, plan_of};
use crate::harness::{Key, Site, wait_for};

const TOLD: &str = "you were removed from this task, and 2 messages of yours were not delivered";

#[test]
fn the_shell_and_the_api_tell_what_was_not_delivered_and_give_it() {
    let site = Site::new();
    let [ana, bob] = site.profiles(["ana", "bob"]);
    let room = plan_of(&ana, &[&bob]);
    let first = bob.ok(&["send", "--room", "Plan", "on the train"]);
    bob.ok(&["send", "--room", "Plan", "--reply", &first, "still on it"]);
    ana.ok(&["remove", "Plan", "bob"]);

    let node = ana.headless("--listen 127.0.0.1:0");
    let sync = ["sync", "--connect", &node.address()];
    assert!(notes(&bob, &sync, "").contains(TOLD));
    assert_eq!(notes(&bob, &sync, ""), "");
    drop(node);
    let way_out = format!("`log --room {} --undelivered`", &room[..8]);
    for command in [&["log", "--room", "Plan"][..], &["task", "show", "Plan"], &["task", "list"]] {
        let said = notes(&bob, command, "");
        assert!(said.contains(TOLD) && said.contains(&way_out), "{command:?}: {said}");
    }

    let undelivered = ["--room", &room[..8], "--undelivered"];
    assert_eq!(bob.texts(&undelivered), ["on the train", "still on it"]);
    let last = bob.ok(&[&["log", "--tail", "1"][..], &undelivered].concat());
    assert!(last.ends_with("bob#2 [re bob#1] [not delivered]: still on it"), "{last}");
    assert!(bob.texts(&["--room", "Plan"]).is_empty());
    assert!(ana.texts(&undelivered).is_empty());
    assert_eq!(
        bob.json(&["inspect", "bob#1", "--room", "Plan"])[0]["message"]["undelivered"],
        true
    );

    let setbacks = api_reply(&bob, &json!({"command": "setbacks"}));
    assert_eq!(setbacks["ok"]["tasks"][0]["undelivered"], 2);
    let query = json!({"command": "page", "room": "Plan", "before": 9, "only_undelivered": true});
    assert_eq!(api_reply(&bob, &query)["ok"]["page"]["rows"][0]["data"]["text"], "on the train");

    bob.ok(&["join", &ana.ok(&["invite", "Plan"])]);
    assert_eq!(notes(&bob, &["import", "-"], &ana.ok(&["export"])), "");
    let said = notes(&bob, &["log", "--room", "Plan"], "");
    assert!(said.contains("“Plan”: 2 messages of yours were not delivered"), "{said}");
    bob.refuses(&["send", "--room", "Plan", "--reply", "bob#1", "so"], 1, &["was not delivered"]);
    bob.ok(&["verify"]);
}

#[test]
fn an_import_tells_once_of_a_removal_with_all_below_it() {
    let site = Site::new();
    let [ana, bob] = site.profiles(["ana", "bob"]);
    plan_of(&ana, &[&bob]);
    ana.ok(&["task", "new", "Step", "--parent", "Plan"]);
    bob.import_from(&ana);
    ana.import_from(&bob);
    ana.ok(&["remove", "Plan", "bob"]);

    let said = notes(&bob, &["import", "-"], &ana.ok(&["export"]));
    assert!(said.starts_with("note: “Plan”: you were removed from this task;"), "{said}");
    assert_eq!(said.lines().count(), 1);
    bob.ok(&["leave", "Plan"]);
    assert_eq!(notes(&bob, &["task", "list"], ""), "");
}

#[test]
fn the_screen_tells_what_was_not_delivered_and_goes_on_showing_it() {
    let site = Site::new();
    let [ana, bob] = site.profiles(["ana", "bob"]);
    plan_of(&ana, &[&bob]);
    let mut screen = bob.terminal("-i in -o out");
    screen.enters("/go Plan").enters("on the train").enters("hi").shows("bob │ hi");
    ana.ok(&["remove", "Plan", "bob"]);

    let _node = ana.headless("-i out -o in");
    screen.shows("“Plan”: you were removed from this task, and 2 messages of yours");
    assert!(screen.shows("removed bob").contains("on the train"));
    screen.presses_repeatedly(Key::Up, 2).presses(Key::Alt('c')).shows("copied");
    // "hi" in base64, as it goes to the terminal's clipboard.
    wait_for(|| screen.output(), |output| output.contains("]52;c;aGk="));
    screen.presses(Key::Esc).shows(TOLD);
}
