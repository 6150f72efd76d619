//! Closing, repeating and archiving tasks, and the times of all that.

use std::fs;

use serde_json::json;

use super::{bob_and_ana, column, exchange, run, show};
use crate::harness::Site;

#[test]
fn two_who_finish_a_repeating_task_offline_advance_it_once() {
    let site = Site::new();
    let [bob, ana] = bob_and_ana(&site);
    run(&bob, "task new report --open --due 2130-01-31 --repeat monthly --status doing");
    ana.import_from(&bob);
    run(&bob, "task done report");
    run(&ana, "task done report");
    exchange(&bob, &ana);
    for profile in [&bob, &ana] {
        assert_eq!(column(profile, "task list", "due"), ["2130-02-28"]);
        assert_eq!(show(profile, "report")["status"], "todo");
    }

    run(&ana, "task done report");
    assert_eq!(show(&ana, "report")["due"], "2130-03-31");
    run(&ana, "task set report --status dropped");
    assert_eq!(column(&ana, "task list is:closed", "due"), ["2130-03-31"]);
}

#[test]
fn the_times_are_those_of_the_entries_that_made_changed_and_closed_the_task() {
    let site = Site::new();
    let bob = site.profile("bob");
    run(&bob, "task new plan");
    run(&bob, "task done plan");
    run(&bob, "task set plan --priority low");
    run(&bob, "send -r plan talk");
    let entries = bob.json(&["log", "plan"]);
    let date_of = |wanted: serde_json::Value| {
        let entry = entries.iter().find(|entry| entry["data"]["value"] == wanted);
        entry.unwrap()["meta"]["date"].clone()
    };
    let task = show(&bob, "plan");
    assert_eq!(task["created"], entries[0]["meta"]["date"]);
    assert_eq!(task["closed"], date_of(json!("done")));
    assert_eq!(task["updated"], date_of(json!("low")));

    run(&bob, "task set plan --status todo");
    assert_eq!(show(&bob, "plan")["closed"], json!(null));
}

#[test]
fn closing_a_parent_notes_its_open_subtasks_or_closes_them_too() {
    let site = Site::new();
    let bob = site.profile("bob");
    run(&bob, "task new plan");
    run(&bob, "task new step --parent plan");
    let output = bob.run(&["task", "done", "plan"], b"");
    assert!(output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).contains("1 open subtask"), "{output:?}");
    assert_eq!(column(&bob, "task list", "status"), ["done", "todo"]);

    run(&bob, "task done plan --subtasks");
    assert_eq!(column(&bob, "task list", "status"), ["done", "done"]);
}

#[test]
fn the_archive_takes_closed_subtasks_along_and_hides_nothing_from_the_list() {
    let site = Site::new();
    let bob = site.profile("bob");
    run(&bob, "task new plan");
    run(&bob, "task new step --parent plan --status done");
    run(&bob, "task archive plan");
    assert!(bob.json(&["agenda"]).is_empty());
    assert!(bob.json(&["board"]).is_empty());
    assert_eq!(column(&bob, "board is:archived", "title"), ["plan", "step"]);
    assert_eq!(bob.task_titles(), ["plan", "step"]);

    run(&bob, "task unarchive plan");
    assert_eq!(column(&bob, "board", "title"), ["plan", "step"]);
}

#[test]
fn several_tasks_are_changed_all_or_none() {
    let site = Site::new();
    let bob = site.profile("bob");
    run(&bob, "task new one");
    run(&bob, "task new two");
    bob.refuses(&["task", "set", "one", "three", "--priority", "low"], 1, &["three"]);
    assert_eq!(column(&bob, "task list", "priority"), ["normal", "normal"]);
    run(&bob, "task set one two --priority low");
    assert_eq!(column(&bob, "task list", "priority"), ["low", "low"]);
}

#[test]
fn a_checklist_keeps_priority_blockers_snooze_repeat_and_archive() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    run(&bob, "task new first --priority urgent --due 2130-01-01 --repeat 2w");
    run(&bob, "task new second --blocked-by first --snooze 2130-02-02");
    run(&bob, "task archive second");
    fs::write(site.path("plan.md"), run(&bob, "task export lobby")).unwrap();
    run(&ana, "task import plan.md");

    let [first, second] = ["first", "second"].map(|task| show(&ana, task));
    assert_eq!([&first["priority"], &first["repeat"]], ["urgent", "2w"]);
    assert_eq!(second["blocked_by"], json!([first["id"]]));
    assert_eq!(second["snooze"], "2130-02-02");
    assert_eq!(second["archived"], true);
}
