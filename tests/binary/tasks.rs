//! Task fields, the tree, files of tasks, and amending messages.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{Profile, Site, keys, wait_for};

/// The tasks with titles in place of ids, so that two trees can be compared.
fn tree(profile: &Profile<'_>) -> Vec<Value> {
    let tasks = profile.json(&["task", "list"]);
    let title = |id: &Value| {
        tasks
            .iter()
            .find(|task| task["id"] == *id)
            .map_or(Value::Null, |task| task["title"].clone())
    };
    let plain = |task: &Value| {
        let mut parents = Vec::from_iter(task["parents"].as_array().unwrap().iter().map(title));
        parents.sort_by_key(Value::to_string);
        let inputs = task["inputs"]
            .as_array()
            .unwrap()
            .iter()
            .map(|input| json!([input["name"], input["value"], input["from_title"]]));
        let fields = ["title", "description", "status", "assignees", "due", "labels", "outputs"]
            .map(|field| task[field].clone());
        json!([fields, parents, Vec::from_iter(inputs)])
    };
    tasks.iter().map(plain).collect()
}

#[test]
fn every_field_can_be_set_and_each_change_is_a_sentence() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "design"]);
    let room = bob.ok(&["task", "new", "build"]);
    bob.ok(&["task", "set", "design", "--output", "sketch"]);
    let edits = "--title Build --description why --status doing --assign me --due 2030-01-02 --label ui --input sketch --from design";
    assert_eq!(
        bob.ok(&[vec!["task", "set", "build"], edits.split(' ').collect()].concat())
            .lines()
            .count(),
        7
    );

    let show = || bob.json(&["task", "show", &room]).remove(0);
    let fields = ["title", "description", "status", "assignees", "due", "labels"]
        .map(|field| show()[field].clone());
    assert_eq!(
        json!(fields),
        json!(["Build", "why", "doing", [bob.ok(&["id"])], "2030-01-02", ["ui"]])
    );
    assert!(bob.ok(&["task", "show", "Build"]).contains("input: sketch, waiting for “design”"));
    bob.ok(&["task", "set", "design", "--output", "sketch=https://x/?a=b"]);
    assert_eq!(
        (&show()["inputs"][0]["value"], &show()["inputs"][0]["waiting"]),
        (&json!("https://x/?a=b"), &json!(false))
    );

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
    ana.take_all_from(&bob);
    bob.ok(&["task", "set", "plan", "--status", "done", "--label", "a"]);
    ana.ok(&["task", "set", "plan", "--status", "blocked", "--label", "b"]);
    bob.take_all_from(&ana);
    ana.take_all_from(&bob);
    ana.ok(&["verify", "--rebuild"]);
    for profile in [bob, ana] {
        assert!(profile.ok(&["task", "list"]).ends_with("blocked  open     plan  #a  #b"));
        assert!(profile.ok(&["log", "--room", "plan"]).contains("set the status to done"));
    }
}

#[test]
fn a_move_that_would_widen_who_can_read_asks_first() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ["shared", "own", "secret"].iter().for_each(|title| _ = bob.ok(&["task", "new", title]));
    ana.ok(&["join", &bob.ok(&["invite", "shared"])]);
    let _nodes = (ana.headless("-i out -o in"), {
        let mut screen = bob.terminal("-i in -o out");
        wait_for(|| bob.json(&["members", "shared"]).len(), |count| *count == 2);
        bob.ok(&["task", "move", "secret", "own"]);
        bob.refuses(
            &["task", "move", "secret", "shared", "--add"],
            1,
            &["ana and whoever has a code could then read all of “secret”", "--yes"],
        );
        screen
            .types("/go secret\r/move --add shared\r")
            .shows("! ana and whoever has a code could then read");
        assert_eq!(tree(&ana).len(), 1);
        screen.types("\r").shows("moved the task under “own” and “shared”");
        screen
    });
    wait_for(|| ana.ok(&["task", "list"]), |list| list.ends_with("  secret"));
    assert!(
        ana.ok(&["log", "--room", "secret"])
            .contains("under a task that you are not in and “shared”")
    );
    assert_eq!((bob.ok(&["task", "list"]).matches("secret").count(), tree(&bob).len()), (2, 3));
}

#[test]
fn a_checklist_reads_back_as_the_same_tree_whatever_is_in_it() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let titles =
        ["top", "- [x] *a* <b> `c` &amp; \\", "1. two\nlines \x1b[2J", "# <!-- --> 界", "shared"];
    let mut ids: Vec<String> = vec![];
    for (title, parent) in titles.into_iter().zip([None, Some(0), Some(1), Some(0), Some(2)]) {
        ids.push(bob.ok(&[
            "task",
            "new",
            "--parent",
            parent.map_or("lobby", |parent| &ids[parent]),
            "--",
            title,
        ]));
    }
    bob.ok(&["task", "move", "shared", &ids[3], "--add"]);
    bob.ok(&[
        "task",
        "set",
        &ids[1],
        "--status",
        "done",
        "--description",
        "  - not a task\n\n```\nend ",
    ]);
    bob.ok(&[
        "task",
        "set",
        &ids[2],
        "--status",
        "dropped",
        "--due",
        "2030-01-02",
        "--label",
        "a-->b",
        "--assign",
        "me",
        "--output",
        "o=v",
    ]);
    bob.ok(&["task", "set", "shared", "--input", "o", "--from", &ids[2]]);
    bob.ok(&["send", "--room", "top", "--", "- [ ] said\n> it"]);

    let checklist = bob.ok(&["task", "export", "top", "--discussion"]);
    assert!(
        checklist.starts_with("- [ ] top\n\n  > **bob** ") && !checklist.contains('\x1b'),
        "{checklist}"
    );
    assert_eq!(ana.feed(&["task", "import", "-"], checklist.as_bytes()).lines().count(), 5);
    assert_eq!(tree(&ana), tree(&bob));
    assert!(ana.texts(&["--room", "top"])[0].ends_with(": - [ ] said\n> it"));
    assert_eq!(ana.ok(&["task", "export", "top"]), bob.ok(&["task", "export", "top"]));
}

#[test]
fn a_checklist_in_any_encoding_gives_the_same_tasks_and_a_bad_one_gives_none() {
    let site = Site::new();
    let clean = "# Plan\n- [ ] Zoë’s café\n\t- [x] naïve\n";
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let forms: [Vec<u8>; 7] = [
        clean.into(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").into(),
        wide(&format!("\u{feff}{clean}"), u16::to_be_bytes),
        wide(clean, u16::to_le_bytes),
        format!("\u{feff}{clean}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        encoding_rs::WINDOWS_1252.encode(clean).0.into(),
    ];
    for (number, form) in forms.iter().enumerate() {
        let profile = site.profile(&number.to_string());
        profile.feed(&["task", "import", "-"], form);
        assert_eq!(
            profile.ok(&["task", "export", "lobby"]),
            "- [ ] Zoë’s café\n  - [x] naïve",
            "form {number}"
        );
    }
    let bob = site.profile("bob");
    for (text, words) in [
        (&b"- a\n\n- [ ] \n"[..], "line 3: the title is empty"),
        (b"- \xC3\xA9\n- \xE9", "line 2: it is not UTF-8"),
    ] {
        fs::write(site.path("bad.md"), text).unwrap();
        bob.refuses(&["task", "import", "bad.md"], 1, &["nothing was imported", words]);
    }
    assert_eq!(bob.ok(&["task", "list"]), "");
}

#[test]
fn task_messengers_json_brings_its_tree_things_and_messages_to_a_second_node() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let nodes = json!([
        {"id": 0, "name": "trip", "type": "task", "sub": [1, 2]},
        {"id": 1, "name": "book", "type": "task", "sub": [3], "outputs": [4], "room": {
            "": [{"head": {"mid": 0}, "data": "booked", "meta": {"date": 1_700_000_060_000_i64}, "refs": {"cause": "k7-0"}}],
            "k7": [{"head": {"mid": 0}, "data": "which train?", "meta": {"date": 1_700_000_000_000_i64}, "refs": {}}]}},
        {"id": 2, "name": "pack", "type": "task", "chat": []},
        {"id": 3, "name": "check dates", "type": "task", "hub": [2]},
        {"id": 4, "name": "ticket", "type": "io", "sub": [2]},
    ]);
    let ids = bob.feed(&["task", "import", "-"], format!("{nodes:#}").as_bytes());
    ana.ok(&["join", &bob.ok(&["invite", &ids[..64]])]);
    let _nodes = [bob.headless("-i in -o out"), ana.headless("-i out -o in")];
    let tasks = wait_for(|| tree(&ana), |tasks| *tasks == tree(&bob));
    assert_eq!(
        (tasks.len(), &tasks[2][1], &tasks[3][2]),
        (4, &json!(["book", "pack"]), &json!([["ticket", "", "book"]]))
    );
    let log = ana.ok(&["log", "--room", "book"]);
    assert!(
        log.contains("[first by k7, 2023-11-14 22:13]: which train?")
            && log.contains("] [first by the exporter"),
        "{log}"
    );
}

#[test]
fn reactions_edits_and_deletions_reach_everyone_and_only_the_author_amends() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let (typo, oops) = (bob.ok(&["send", "teh plan"]), bob.ok(&["send", "oops"]));
    ana.take_all_from(&bob);
    ana.refuses(&["edit", &typo, "mine"], 1, &["only its author"]);
    ana.refuses(&["delete", &typo], 1, &["only its author"]);
    for emoji in ["👍", "👀", "👀"] {
        ana.ok(&["react", &typo, emoji]);
    }
    ana.ok(&["send", "--reply", &oops, "what?"]);

    let mut screen = bob.terminal("-i in -o out");
    let _ana = ana.headless("-i out -o in");
    screen.shows("👍 ana");
    screen.shows("what?");
    screen.types(&keys::UP.repeat(3)).types("/delete\r").shows("(a message that is not shown)");
    screen.types(&keys::UP.repeat(3)).types("/edit\r").shows("> /edit teh plan");
    screen.types(keys::CTRL_U).types("/edit the plan\r");
    screen.shows("edited · 👍 ana");
    ana.wait_for_texts(&["the plan", "what?"]);
    let edited = ana.messages(&[]).remove(0);
    assert_eq!((&edited["edited"], &edited["reactions"]), (&json!(true), &json!({"👍": ["ana"]})));
    assert!(ana.ok(&["export"]).contains("oops"));
}

#[test]
fn the_explorer_shows_state_folds_and_filters_and_links_lead_both_ways() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.feed(&["task", "import", "-", "--open"], b"- top\n  - [x] one\n  - two\n- other\n");
    ana.take_all_from(&bob);
    ana.ok(&["send", "--room", "two", "needs a logo"]);
    bob.take_all_from(&ana);
    bob.ok(&["task", "set", "other", "--assign", "me", "--output", "font"]);

    let mut screen = bob.terminal("");
    for row in [
        " ▾○ top               1/2│",
        "   ✓ one                 │",
        "•  ○ two              (1)│",
        "  ○ other            @bob│",
    ] {
        screen.shows(row);
    }
    screen.types("\t").shows("○ top │ 2 subtasks, 0 inputs, 0 outputs │ todo");
    screen.types(keys::LEFT).stops_showing("✓ one");
    screen.types(keys::RIGHT).types("/filter mine\r").shows("only mine");
    assert!(!screen.shows("○ other").contains("✓ one"));
    screen.types("/filter unread\r").shows("○ two");
    screen.types("/filter\r/go two\r").shows("new messages");
    screen.stops_showing("(1)");

    screen.types(keys::UP).types("/subtask\r").shows("  needs a logo · open");
    screen.types("/input font --from other\r").shows("font, waiting for “oth");
    screen.types("\x1bg").shows("  other · open");
    screen
        .types("/go needs a logo\r")
        .types(&keys::UP.repeat(2))
        .types("\x1bg")
        .shows("→ needs a logo");
    screen.shows("  two · open");
    assert_eq!(bob.json(&["task", "list", "--unread"]).len(), 0);
}
