//! Importing and exporting tasks, as checklists and as task-messenger's JSON.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{Profile, Site, utf16, wait_for};

/// The tasks with titles in place of ids, so that two profiles' trees can be compared.
fn tree(profile: &Profile<'_>) -> Vec<Value> {
    let tasks = profile.json(&["task", "list"]);
    let title_of = |id: &Value| match tasks.iter().find(|task| task["id"] == *id) {
        Some(task) => task["title"].clone(),
        None => Value::Null,
    };
    let mut tree = Vec::new();
    for task in &tasks {
        let mut parents: Vec<Value> =
            task["parents"].as_array().unwrap().iter().map(title_of).collect();
        parents.sort_by_key(Value::to_string);
        let mut inputs = Vec::new();
        for input in task["inputs"].as_array().unwrap() {
            inputs.push(json!([input["name"], input["value"], input["from_title"]]));
        }
        let mut summary = json!({"parents": parents, "inputs": inputs});
        for field in ["title", "description", "status", "assignees", "due", "labels", "outputs"] {
            summary[field] = task[field].clone();
        }
        tree.push(summary);
    }
    tree
}

#[test]
fn a_checklist_reads_back_as_the_same_tree_whatever_is_in_it() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let new_task = |title, parent: &str| bob.ok(&["task", "new", "--parent", parent, "--", title]);
    let top = new_task("top", "lobby");
    let markup = new_task("- [x] *a* <b> `c` &amp; \\", &top);
    let controls = new_task("1. two\nlines \x1b[2J", &markup);
    let comment = new_task("# <!-- --> 界", &top);
    new_task("shared", &controls);
    bob.ok(&["task", "move", "shared", &comment, "--add"]);

    let set = |task: &str, edits: &[&str]| bob.ok(&[&["task", "set", task], edits].concat());
    set(&markup, &["--status", "done", "--description", "  - not a task\n\n```\nend "]);
    set(&controls, &["--status", "dropped", "--due", "2030-01-02"]);
    set(&controls, &["--assign", "me", "--label", "a-->b", "--output", "o=v"]);
    set("shared", &["--input", "o", "--from", &controls]);
    bob.ok(&["send", "--room", "top", "--", "- [ ] said\n> it"]);

    let checklist = bob.ok(&["task", "export", "top", "--discussion"]);
    assert!(checklist.starts_with("- [ ] top\n\n  > **bob** "), "{checklist}");
    assert!(!checklist.contains('\x1b'), "{checklist}");
    let ids = ana.ok_with_input(&["task", "import", "-"], checklist.as_bytes());
    assert_eq!(ids.lines().count(), 5);
    assert_eq!(tree(&ana), tree(&bob));
    assert!(ana.texts(&["--room", "top"])[0].ends_with(": - [ ] said\n> it"));
    assert_eq!(ana.ok(&["task", "export", "top"]), bob.ok(&["task", "export", "top"]));
}

#[test]
fn a_checklist_in_any_encoding_gives_the_same_tasks_and_a_bad_one_gives_none() {
    let site = Site::new();
    let clean = "# Plan\n- [ ] Zoë’s café\n\t- [x] naïve\n";
    let forms: [Vec<u8>; 7] = [
        clean.into(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        format!("\u{feff}{clean}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        encoding_rs::WINDOWS_1252.encode(clean).0.into(),
    ];
    for (number, form) in forms.iter().enumerate() {
        let profile = site.profile(&number.to_string());
        profile.ok_with_input(&["task", "import", "-"], form);
        assert_eq!(
            profile.ok(&["task", "export", "lobby"]),
            "- [ ] Zoë’s café\n  - [x] naïve",
            "form {number}"
        );
    }
    let bob = site.profile("bob");
    for (text, words) in [
        (&b"- a\n\n- [ ] lobby\n"[..], "line 3: \"lobby\" is reserved"),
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
            "": [{"head": {"mid": 0}, "data": "booked", "meta": {"date": 1_700_000_060_000_i64},
                  "refs": {"cause": "k7-0"}}],
            "k7": [{"head": {"mid": 0}, "data": "which train?",
                    "meta": {"date": 1_700_000_000_000_i64}, "refs": {}}],
        }},
        {"id": 2, "name": "pack", "type": "task", "chat": []},
        {"id": 3, "name": "check dates", "type": "task", "hub": [2]},
        {"id": 4, "name": "ticket", "type": "io", "sub": [2]},
    ]);
    let ids = bob.ok_with_input(&["task", "import", "-"], format!("{nodes:#}").as_bytes());
    ana.ok(&["join", &bob.ok(&["invite", &ids[..64]])]);
    let _nodes = [bob.headless("-i in -o out"), ana.headless("-i out -o in")];
    let tasks = wait_for(|| tree(&ana), |tasks| *tasks == tree(&bob));
    assert_eq!(tasks.len(), 4);
    assert_eq!(tasks[2]["parents"], json!(["book", "pack"]));
    assert_eq!(tasks[3]["inputs"], json!([["ticket", "", "book"]]));
    let log = ana.ok(&["log", "--room", "book"]);
    assert!(log.contains("[first by k7, 2023-11-14 22:13]: which train?"), "{log}");
    assert!(log.contains("] [first by the exporter"), "{log}");
}
