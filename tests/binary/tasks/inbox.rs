//! The inbox and the activity.

use super::{bob_and_ana, column, exchange, run};
use crate::harness::{Profile, Site};

fn reasons(profile: &Profile<'_>) -> Vec<String> {
    let mut reasons = column(profile, "inbox", "reason");
    reasons.sort();
    reasons
}

#[test]
fn the_inbox_gathers_from_all_rooms_and_what_is_cleared_stays_cleared() {
    let site = Site::new();
    let [bob, ana] = bob_and_ana(&site);
    let question = run(&bob, "send ready?");
    run(&bob, "task new design --open --assign ana");
    run(&bob, "task new build --open --blocked-by design");
    run(&bob, "task new taxes --due 2020-01-01");
    ana.import_from(&bob);
    run(&ana, &format!("send --reply {question} yes"));
    run(&ana, "send -r design @bob look");
    run(&ana, "send -r design nothing for him");
    run(&ana, "task new review --open --assign bob");
    run(&ana, "task done design");
    run(&ana, "task new secret");
    run(&ana, "invite secret bob");
    bob.import_from(&ana);
    assert_eq!(reasons(&bob), ["assignment", "due", "invitation", "mention", "reply", "unblocked"]);

    let ids = column(&bob, "inbox", "id");
    run(&bob, &format!("inbox clear {}", &ids[0][..8]));
    run(&bob, "verify --rebuild");
    assert_eq!(column(&bob, "inbox", "id"), ids[1..]);
    bob.refuses(&["inbox", "clear", &ids[0]], 1, &["inbox"]);

    run(&bob, "inbox clear --all");
    run(&bob, "verify --rebuild");
    assert!(reasons(&bob).is_empty());
    run(&bob, "task set taxes --due 2020-01-02");
    assert_eq!(reasons(&bob), ["due"]);
}

#[test]
fn an_item_that_has_lost_its_point_leaves_the_inbox() {
    let site = Site::new();
    let [bob, ana] = bob_and_ana(&site);
    let mention = run(&ana, "send @bob look");
    run(&ana, "task new review --open --assign bob --due 2020-01-01");
    bob.import_from(&ana);
    assert_eq!(reasons(&bob), ["assignment", "due", "mention"]);
    run(&ana, &format!("delete {mention}"));
    run(&ana, "task set review --unassign bob");
    bob.import_from(&ana);
    assert!(reasons(&bob).is_empty());
}

#[test]
fn a_task_that_someone_else_sets_free_comes_into_the_inbox() {
    let site = Site::new();
    let [bob, ana] = bob_and_ana(&site);
    run(&bob, "task new design --open --assign ana");
    run(&bob, "task new build --open --blocked-by design");
    run(&bob, "task new ship --open --status blocked");
    run(&bob, "task new both --open --status blocked --blocked-by design");
    run(&bob, "task new free --open");
    ana.import_from(&bob);
    run(&ana, "task set build --unblock design");
    run(&ana, "task set ship both free --status doing");
    bob.import_from(&ana);
    assert_eq!(column(&bob, "inbox", "title"), ["build", "ship"]);
    assert_eq!(reasons(&bob), ["unblocked", "unblocked"]);
    run(&bob, "inbox clear --all");
    assert!(reasons(&bob).is_empty());
}

#[test]
fn a_task_is_unblocked_by_the_last_thing_that_it_waits_for_and_anew_after_each_wait() {
    let site = Site::new();
    let bob = site.profile("bob");
    run(&bob, "task new design --output sketch");
    run(&bob, "task new review");
    run(&bob, "task new finished --status done");
    run(&bob, "task new build --blocked-by review --input sketch --from design");
    let is_unblocked_after = |command: &str| {
        run(&bob, command);
        run(&bob, "verify");
        reasons(&bob) == ["unblocked"]
    };
    assert!(!is_unblocked_after("task set review --status dropped"));
    assert!(!is_unblocked_after("task set design --status dropped"));
    assert!(is_unblocked_after("task set design --output sketch=a.png"));
    assert!(is_unblocked_after("verify --rebuild"));
    assert!(!is_unblocked_after("inbox clear --all"));
    assert!(!is_unblocked_after("task set build --blocked-by finished"));
    assert!(!is_unblocked_after("task set review --status doing"));
    assert!(is_unblocked_after("task done review"));
    assert!(!is_unblocked_after("task set build --snooze 2130-01-01"));
}

#[test]
fn a_blocker_that_arrives_after_the_task_is_seen_to_be_done() {
    let site = Site::new();
    let [bob, ana] = bob_and_ana(&site);
    run(&ana, "task new design");
    run(&ana, "task new build --assign bob --blocked-by design");
    run(&ana, "task done design");
    let join = |task: &str| {
        let code = run(&ana, &format!("invite {task}"));
        bob.import_from(&ana);
        run(&bob, &format!("join {code}"));
        run(&bob, "verify");
    };
    join("build");
    assert_eq!(column(&bob, "agenda", "section"), ["waiting"]);
    join("design");
    assert_eq!(column(&bob, "agenda", "section"), ["next_up"]);
}

#[test]
fn the_activity_is_narrowed_by_person_and_task_and_a_stand_up_quotes_nobody() {
    let site = Site::new();
    let [bob, ana] = bob_and_ana(&site);
    run(&bob, "task new plan --open");
    run(&bob, "task new step --parent plan");
    run(&bob, "task new other --open");
    ana.import_from(&bob);
    run(&ana, "task done step");
    run(&ana, "send -r other remark");
    run(&ana, "send --to bob whisper");
    exchange(&bob, &ana);

    assert_eq!(column(&bob, "activity --by ana --under plan", "title"), ["step"]);
    let all = run(&bob, "activity --since 2d");
    assert!(all.contains("remark") && all.contains("whisper"), "{all}");
    assert!(bob.json(&["activity", "--since", "2130-01-01"]).is_empty());
    let stand_up = run(&bob, "activity --by ana --markdown");
    assert!(stand_up.contains("step") && stand_up.contains("other"), "{stand_up}");
    assert!(!stand_up.contains("remark") && !stand_up.contains("whisper"), "{stand_up}");
}
