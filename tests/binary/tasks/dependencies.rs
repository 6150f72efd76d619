//! Tasks that are blocked by others.

use serde_json::json;

use super::{bob_and_ana, column, exchange, run, show};
use crate::harness::Site;

#[test]
fn a_task_waits_until_each_of_its_blockers_is_done_or_dropped() {
    let site = Site::new();
    let bob = site.profile("bob");
    let design = run(&bob, "task new design");
    run(&bob, "task new budget");
    run(&bob, "task new build --blocked-by design --blocked-by budget");
    let waiting = || column(&bob, "task list is:waiting", "title");
    assert_eq!(waiting(), ["build"]);

    run(&bob, "task set budget --status dropped");
    assert_eq!(waiting(), ["build"]);
    run(&bob, "task done design");
    assert!(waiting().is_empty());
    run(&bob, "task set design --status doing");
    assert_eq!(waiting(), ["build"]);

    run(&bob, "task set build --unblock budget");
    assert_eq!(show(&bob, "build")["blocked_by"], json!([design]));
}

#[test]
fn a_cycle_is_refused_and_none_of_the_other_changes_is_made() {
    let site = Site::new();
    let bob = site.profile("bob");
    run(&bob, "task new one");
    run(&bob, "task new two --blocked-by one");
    run(&bob, "task new three --blocked-by two");
    let closing = ["task", "set", "one", "--label", "x", "--blocked-by", "three"];
    bob.refuses(&closing, 1, &["one", "two", "three"]);
    bob.refuses(&["task", "set", "one", "--blocked-by", "one"], 1, &["itself"]);
    assert_eq!(show(&bob, "one")["labels"], json!([]));
}

#[test]
fn a_cycle_that_two_people_make_at_once_is_shown_to_both_until_one_breaks_it() {
    let site = Site::new();
    let [bob, ana] = bob_and_ana(&site);
    run(&bob, "task new hen --open");
    run(&bob, "task new egg --open");
    run(&bob, "task new omelette --open --blocked-by egg");
    ana.import_from(&bob);
    run(&bob, "task set hen --blocked-by egg");
    run(&ana, "task set egg --blocked-by hen");
    exchange(&bob, &ana);
    for profile in [&bob, &ana] {
        let cycles = ["hen", "egg", "omelette"].map(|task| show(profile, task)["cycle"].clone());
        assert_eq!(cycles, [true, true, false]);
        assert!(run(profile, "task show hen").contains("cycle"));
    }

    run(&ana, "task set egg --unblock hen");
    assert_eq!(show(&ana, "hen")["cycle"], false);
}

#[test]
fn a_blocker_that_someone_cannot_read_keeps_its_title_to_itself() {
    let site = Site::new();
    let [bob, ana] = bob_and_ana(&site);
    run(&bob, "task new merger");
    run(&bob, "task new announce --open --blocked-by merger");
    ana.import_from(&bob);
    let blocker = &show(&ana, "announce")["blockers"][0];
    assert_eq!([&blocker["title"], &blocker["waiting"]], [&json!(null), &json!(true)]);
    assert!(!run(&ana, "export").contains("merger"));
}
