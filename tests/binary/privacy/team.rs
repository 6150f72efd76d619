//! A private task with members in it, and reading what commands say beside their results.

use serde_json::Value;

use crate::harness::Profile;

/// Has `owner` make the task "Plan" and let `members` in by invitations, and gives its id.
pub fn plan_of(owner: &Profile<'_>, members: &[&Profile<'_>]) -> String {
    let room = owner.ok(&["task", "new", "Plan"]);
    for member in members {
        owner.import_from(member);
        owner.ok(&["invite", "Plan", &member.ok(&["id"])]);
        member.import_from(owner);
        member.ok(&["join", "Plan"]);
        owner.import_from(member);
    }
    room
}

/// The standard error of a subcommand that must succeed.
#[track_caller]
pub fn notes(profile: &Profile<'_>, arguments: &[&str], input: &str) -> String {
    let output = profile.run(arguments, input.as_bytes());
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{arguments:?}: {said}");
    said
}

/// The reply of `taskchat api` to `command`.
pub fn api_reply(profile: &Profile<'_>, command: &Value) -> Value {
    let output = profile.ok_with_input(&["api"], command.to_string().as_bytes());
    let mut events = output.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    events.find(|event| event["event"] == "reply").unwrap()
}
