//! What holds for all subcommands: their results, their errors and their help.

use serde_json::json;

use crate::harness::{Profile, Site, id_of};

#[test]
fn every_subcommand_works_whether_or_not_the_node_runs() {
    let site = Site::new();
    assert_subcommands_work(&site.profile("bob"));

    let site = Site::new();
    let bob = site.profile("bob");
    let _node = bob.headless("");
    assert_subcommands_work(&bob);
}

fn assert_subcommands_work(bob: &Profile<'_>) {
    let key = bob.ok(&["id"]);
    let room = bob.ok(&["task", "new", "Fix the build", "--open"]);
    let bug = bob.ok(&["send", "--room", "Fix the build", "bug"]);
    bob.ok(&["send", "--room", &room, "noise"]);
    let fix =
        bob.ok(&["send", "--room", &room[..8], "--reply", &bug[..8], "--ref", "see=bob#0", "fix"]);

    let entry = bob.json(&["log", "--room", &room, "--tail", "1"]).remove(0);
    assert_eq!(entry["id"], fix);
    assert_eq!(entry["head"], json!([key, room, 3]));
    assert_eq!(entry["refs"]["cause"], bug);
    assert_eq!(entry["refs"]["see"], room);
    assert_eq!(entry["name"], "bob");
    assert_eq!(entry["conflict"], false);
    assert_eq!(entry["fork"], false);
    let mut signed = json!({});
    for field in ["head", "refs", "type", "data", "meta"] {
        signed[field] = entry[field].clone();
    }
    assert_eq!(id_of(&signed), fix);

    assert_eq!(bob.texts(&["--room", &room, "--chain", "bob#3"]), ["bug", "fix"]);
    assert!(bob.ok(&["log", "--room", &room]).ends_with(" bob#3 [re bob#1] [see bob#0]: fix"));
    assert_eq!(bob.ok(&["task", "list"]), format!("{room:.8}  todo     open     Fix the build"));
    assert_eq!(bob.json(&["task", "list"])[0]["id"], room);
    assert_eq!(bob.ok(&["peers"]), "");
    assert_eq!(bob.ok(&["verify"]), "ok: 5 entries are sound, and the indexes match");
    assert!(bob.ok(&["verify", "--rebuild"]).ends_with("are rebuilt"));
    assert_eq!(bob.texts(&["--room", &room, "--author", "bob"]), ["bug", "noise", "fix"]);
}

#[test]
fn tail_counts_across_pages() {
    let site = Site::new();
    let bob = site.profile("bob");
    let lines: Vec<_> = (0..600).map(|number| number.to_string()).collect();
    let ids = bob.ok_with_input(&["send", "--lines"], lines.join("\n").as_bytes());
    assert_eq!(ids.lines().count(), 600);
    for count in [0, 1, 256, 257, 600, 9999] {
        assert_eq!(bob.texts(&["--tail", &count.to_string()]), lines[600 - count.min(600)..]);
    }
}

#[test]
fn wrong_usage_ends_with_2_and_a_failure_with_1_and_each_names_its_cause() {
    let site = Site::new();
    let bob = site.profile("bob");
    let new_twin = || bob.ok(&["task", "new", "twin", "--open"]);
    let twins = [new_twin(), new_twin()];
    bob.refuses(&["-i", "in", "--headless"], 2, &["needs an -o"]);
    bob.refuses(&["-i", "a", "-o", "b", "-i", "a", "-o", "c"], 2, &["only one reader"]);
    bob.refuses(&["--listen", "1", "id"], 2, &["do not go with a subcommand"]);
    bob.refuses(&["send", "--ref", "prev=bob#0", "x"], 2, &["automatic"]);
    bob.refuses(&["send", "--lines", "x"], 2, &["takes no TEXT"]);
    bob.refuses(&["send", " "], 1, &["empty"]);
    bob.refuses(&["send", &"x".repeat(65_537)], 1, &["64 KiB"]);
    bob.refuses(&["send", "--room", "nowhere", "x"], 1, &["no room \"nowhere\"", "task list"]);
    bob.refuses(
        &["send", "--room", "twin", "x"],
        1,
        &["ambiguous", &twins[0][..16], &twins[1][..16]],
    );
    bob.refuses(
        &["send", "-r", "lobby", "--reply", &twins[0], "x"],
        1,
        &["no message", "one room"],
    );
    bob.refuses(&["log", "--chain", "abc"], 1, &["eight or more digits"]);
    bob.refuses(&["task", "new", "Lobby"], 1, &["reserved"]);
    bob.refuses(&[], 1, &["not a terminal", "--headless"]);
    assert!(bob.texts(&[]).is_empty());
}

#[test]
fn long_work_shows_progress_only_on_a_terminal() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["id"]);
    let screen = bob.start_in_terminal("", "sync -i in -o out");
    screen.shows("syncing");
    assert!(bob.run(&["verify"], b"").stderr.is_empty());
}

#[test]
fn completions_and_the_manual_have_the_subcommands_and_make_no_profile() {
    let site = Site::new();
    let bob = site.profile("bob");
    for arguments in
        [&["completions", "bash"][..], &["completions", "zsh"], &["completions", "fish"], &["man"]]
    {
        let text = bob.ok(arguments);
        assert!(text.contains("snapshot"), "{arguments:?}");
        assert!(text.contains("drop-output"), "{arguments:?}");
    }
    assert!(bob.ok(&["--help"]).contains("Examples:"));
    assert!(!site.path("data").exists());
}
