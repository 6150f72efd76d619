//! Whoever moves a task, removes someone or leaves is told whom that affects.

use serde_json::json;

use super::team::{api_reply, notes, plan_of};
use crate::harness::{Profile, Site};

/// ana's "Plan" has bob in it. Its subtask "Step" is assigned to him, and has a code and an
/// invitation of eve.
fn plan_with_a_step(site: &Site) -> [Profile<'_>; 2] {
    let [ana, bob, eve] = site.profiles(["ana", "bob", "eve"]);
    plan_of(&ana, &[&bob]);
    ana.ok(&["task", "new", "Step", "--parent", "Plan"]);
    bob.import_from(&ana);
    ana.import_from(&bob);
    ana.import_from(&eve);
    ana.ok(&["task", "set", "Step", "--assign", "bob"]);
    ana.ok(&["invite", "Step", "eve"]);
    ana.ok(&["invite", "Step"]);
    bob.import_from(&ana);
    [ana, bob]
}

const ASSIGNEE: &str = "bob is out of “Step”, but still assigned there";
const INVITEE: &str = "the invitation of eve to “Step” is void";
const CODES: &str = "the codes for “Step” are void";

#[test]
fn the_shell_names_assignees_invitees_and_codes() {
    let site = Site::new();
    let [ana, bob] = plan_with_a_step(&site);
    let mover = ana.copy_to("mover");
    for said in [
        notes(&mover, &["task", "move", "Step", "lobby"], ""),
        notes(&ana, &["remove", "Plan", "bob"], ""),
    ] {
        assert_eq!(said.lines().count(), 3, "{said}");
        assert!([ASSIGNEE, INVITEE, CODES].iter().all(|words| said.contains(words)), "{said}");
    }
    assert_eq!(notes(&bob, &["leave", "Plan"], ""), format!("note: {ASSIGNEE}\n"));
    assert_eq!(notes(&ana, &["task", "move", "Step", "lobby"], ""), "");
}

#[test]
fn the_api_lists_them_beside_the_reply() {
    let site = Site::new();
    let [ana, bob] = plan_with_a_step(&site);
    ana.ok(&["task", "set", "Step", "--unassign", "bob"]);
    let reply = api_reply(&ana, &json!({"command": "move_task", "room": "Step", "parents": []}));
    assert!(reply["ok"]["written"].is_array());
    let mut found = Vec::new();
    for each in reply["consequences"].as_array().unwrap() {
        found.push(format!("{} {} {}", each["kind"], each["label"], each["title"]));
    }
    found.sort();
    let expected = [
        r#""codes_void" null "Step""#,
        r#""invitation_void" "eve" "Step""#,
        r#""member_out" "bob" "Step""#,
    ];
    assert_eq!(found, expected);

    let wrapped =
        |command| api_reply(&bob, &json!({"command": "with_consequences", "of": command}));
    assert_eq!(wrapped(json!({"command": "peers"}))["error"]["kind"], "invalid");
    let report = &wrapped(json!({"command": "leave", "room": "Plan"}))["ok"]["consequences"];
    assert_eq!(report["reply"], "done");
    assert_eq!(report["consequences"][0]["kind"], "assignee_out");
}

#[test]
fn the_screen_shows_them() {
    let site = Site::new();
    let [ana, bob] = plan_with_a_step(&site);
    let mut screen = ana.terminal("");
    screen.enters("/go Step").enters("/move lobby");
    for words in [ASSIGNEE, INVITEE, CODES] {
        screen.shows(words);
    }
    bob.terminal("").enters("/go Plan").enters("/leave").shows(ASSIGNEE);
}

#[test]
fn an_address_that_is_refused_is_shown_without_its_password() {
    let site = Site::new();
    let ana = site.profile("ana");
    ana.ok(&["task", "new", "Plan"]);
    let command =
        json!({"command": "invite_by_code", "room": "Plan", "address": "ana:sesame@localhost:1"});
    let cause = api_reply(&ana, &command)["error"]["cause"].to_string();
    assert!(cause.contains("is not an address") && !cause.contains("sesame"), "{cause}");
}
