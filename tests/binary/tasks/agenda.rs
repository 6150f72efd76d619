//! The agenda and the stats.

use serde_json::{Value, json};

use super::{bob_and_ana, column, run};
use crate::harness::Site;

#[test]
fn the_agenda_has_its_sections_in_order_and_explains_each_urgency() {
    let site = Site::new();
    let [bob, _] = bob_and_ana(&site);
    for task in [
        "idea --priority low",
        "later --due 2130-04-01",
        "soon --due 2130-03-10",
        "now --due 2130-03-04",
        "late --due 2130-03-01",
        "fire --due 2130-03-03 --priority urgent",
        "stuck --due 2130-03-01 --blocked-by fire",
        "asleep --due 2130-03-01 --snooze 2130-03-05",
        "awake --snooze 2130-03-04",
        "finished --due 2130-03-01 --status done",
        "hers --assign ana --open",
    ] {
        run(&bob, &format!("task new {task}"));
    }
    let ask = |mut request: Value| {
        request["command"] = "agenda".into();
        // In UTC it is still the third.
        request["now"] = "2130-03-04T00:30:00+02:00".into();
        let output = bob.ok_with_input(&["api"], format!("{request}\n").as_bytes());
        let reply: Value = serde_json::from_str(output.lines().last().unwrap()).unwrap();
        reply["ok"]["agenda"].as_array().unwrap().clone()
    };
    let sections = ask(json!({}));
    let items: Vec<&Value> =
        sections.iter().flat_map(|section| section["items"].as_array().unwrap()).collect();
    let places: Vec<Value> =
        items.iter().map(|item| json!([item["section"], item["title"], item["urgency"]])).collect();
    let expected = json!([
        ["overdue", "fire", 207],
        ["overdue", "late", 116],
        ["today", "now", 100],
        ["this_week", "soon", 60],
        ["next_up", "later", 20],
        ["next_up", "awake", 10],
        ["next_up", "idea", -20],
        ["waiting", "stuck", 116],
        ["snoozed", "asleep", 116],
    ]);
    assert_eq!(json!(places), expected);
    let why = items[0]["why"].as_array().unwrap();
    let reasons: Vec<&Value> = why.iter().map(|factor| &factor["reason"]).collect();
    assert_eq!(reasons[..3], ["1 day late", "urgent priority", "blocks 1 task"]);

    for peer in [None, Some("all")] {
        let due = ask(json!({"peer": peer, "only_due": true}));
        let totals: Vec<Value> =
            due.iter().map(|section| json!([section["section"], section["total"]])).collect();
        let expected = json!([["overdue", 2], ["today", 1], ["waiting", 1], ["snoozed", 1]]);
        assert_eq!(json!(totals), expected);
    }

    assert_eq!(column(&bob, "agenda --for ana", "title"), ["hers"]);
    assert_eq!(bob.json(&["agenda", "--for", "all"]).len(), 10);
}

#[test]
fn for_a_script_the_most_urgent_comes_first_whatever_its_section() {
    let site = Site::new();
    let bob = site.profile("bob");
    run(&bob, "task new plants --priority low --due +5d");
    run(&bob, "task new stuck --priority urgent --due today --status blocked");
    run(&bob, "task new outage --priority urgent");
    for command in ["agenda", "task list sort:urgency"] {
        assert_eq!(column(&bob, command, "title"), ["outage", "plants", "stuck"]);
    }
}

#[test]
fn the_stats_count_tasks_and_people_under_a_room_or_in_all() {
    let site = Site::new();
    let [bob, _] = bob_and_ana(&site);
    run(&bob, "task new plan");
    run(&bob, "task new step --parent plan --status done");
    run(&bob, "task new other --due 2020-01-01");
    let stats = bob.json(&["stats", "--days", "7"]).remove(0);
    assert_eq!([&stats["open"], &stats["closed"], &stats["overdue"]], [2, 1, 1]);
    assert_eq!(stats["days"].as_array().unwrap().len(), 7);
    assert_eq!([&stats["days"][0]["open"], &stats["days"][6]["open"]], [0, 2]);
    assert_eq!(stats["time_to_done"]["tasks"], 1);
    assert_eq!([&stats["people"][0]["label"], &stats["people"][0]["badge"]], ["bob", "new"]);
    assert_eq!(bob.json(&["stats", "plan"])[0]["open"], 1);
}
