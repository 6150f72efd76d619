//! Setting a task's fields.

use serde_json::json;

use crate::harness::Site;

#[test]
fn every_field_can_be_set_and_each_change_is_a_sentence() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "design"]);
    let room = bob.ok(&["task", "new", "build"]);
    bob.ok(&["task", "set", "design", "--output", "sketch"]);
    let edits = "--title Build --description why --status doing --assign me --due 2030-01-02 \
                 --label ui --input sketch --from design";
    let mut arguments = vec!["task", "set", "build"];
    arguments.extend(edits.split_whitespace());
    assert_eq!(bob.ok(&arguments).lines().count(), 7);

    let show = || bob.json(&["task", "show", &room]).remove(0);
    let task = show();
    assert_eq!(task["title"], "Build");
    assert_eq!(task["description"], "why");
    assert_eq!(task["status"], "doing");
    assert_eq!(task["assignees"], json!([bob.ok(&["id"])]));
    assert_eq!(task["due"], "2030-01-02");
    assert_eq!(task["labels"], json!(["ui"]));
    assert!(bob.ok(&["task", "show", "Build"]).contains("input: sketch, waiting for “design”"));
    bob.ok(&["task", "set", "design", "--output", "sketch=https://x/?a=b"]);
    assert_eq!(show()["inputs"][0]["value"], json!("https://x/?a=b"));
    assert_eq!(show()["inputs"][0]["waiting"], false);

    let log = bob.ok(&["log", "--room", &room]);
    for sentence in [
        "renamed the task to “Build”",
        "set the status to doing",
        "assigned bob",
        "added the input “sketch” from “design”",
    ] {
        assert!(log.contains(sentence), "{log}");
    }
    assert_eq!(bob.json(&["task", "list", "--mine", "--not-done"]).len(), 1);
    bob.refuses(&["task", "set", &room, "--due", "03/04"], 2, &["ambiguous", "day comes first"]);
    bob.refuses(&["task", "set", &room, "--status", "soon"], 2, &["todo, doing"]);
    bob.refuses(&["task", "set", &room], 2, &["required"]);
    bob.refuses(&["task", "set", "lobby", "--status", "done"], 1, &["not a task"]);
    bob.refuses(
        &["task", "set", &room, "--status", "done", "--input", "x", "--from", "design"],
        1,
        &["no output “x”", "sketch"],
    );
    assert_eq!(show()["status"], "doing");
}

#[test]
fn of_two_changes_at_once_the_later_wins_and_the_other_stays_in_the_history() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["task", "new", "plan", "--open"]);
    ana.import_from(&bob);
    bob.ok(&["task", "set", "plan", "--status", "done", "--label", "a"]);
    ana.ok(&["task", "set", "plan", "--status", "blocked", "--label", "b"]);
    bob.import_from(&ana);
    ana.import_from(&bob);
    ana.ok(&["verify", "--rebuild"]);
    for profile in [bob, ana] {
        assert!(profile.ok(&["task", "list"]).ends_with("blocked  open     plan  #a  #b"));
        assert!(profile.ok(&["log", "--room", "plan"]).contains("set the status to done"));
    }
}
