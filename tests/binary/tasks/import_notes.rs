//! What an import of tasks tells in the shell, in the API and on the screen, and what it refuses.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{Site, all_output};

const CHECKLIST: &str = "## Server\n- [/] Tests 📅 2027-03-04\nRun them twice.\n- [ ]\n";
const HEADING_NOTE: &str = "line 1: the heading “Server” is left out; --headings";
const EMPTY_ITEM_NOTE: &str = "line 4: the item has an empty title";

#[test]
fn the_shell_gets_the_notes_on_standard_error_and_the_flag_makes_parents() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let output = bob.run(&["task", "import", "-"], CHECKLIST.as_bytes());
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{errors}");
    assert!(errors.contains(HEADING_NOTE) && errors.contains(EMPTY_ITEM_NOTE), "{errors}");
    assert_eq!(String::from_utf8_lossy(&output.stdout).lines().count(), 1);

    ana.ok_with_input(&["task", "import", "-", "--headings"], CHECKLIST.as_bytes());
    let tasks = ana.json(&["task", "list"]);
    assert_eq!(tasks[1]["parents"], json!([tasks[0]["id"]]));
    let fields = ["title", "description", "status", "due"].map(|field| &tasks[1][field]);
    assert_eq!(fields, ["Tests", "Run them twice.", "doing", "2027-03-04"]);
}

#[test]
fn the_api_gets_the_notes_beside_the_ids() {
    let site = Site::new();
    let bob = site.profile("bob");
    let _node = bob.headless("");
    bob.wait_for_online(&[]);
    let command =
        json!({"command": "import_tasks", "file": {"markdown": CHECKLIST}, "headings": true});
    let output = bob.ok_with_input(&["api"], format!("{command}\n").as_bytes());
    let mut events = output.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let reply = events.find(|event| event["event"] == "reply").unwrap();
    assert_eq!(reply["ok"]["written"].as_array().unwrap().len(), 2, "{reply}");
    let text = "the item has an empty title, and is skipped";
    assert_eq!(reply["notes"], json!([{"line": 4, "last_line": 4, "text": text}]));
}

#[test]
fn the_screen_shows_the_notes_on_a_page() {
    let site = Site::new();
    let bob = site.profile("bob");
    fs::write(site.path("plan.md"), CHECKLIST).unwrap();
    let mut terminal = bob.terminal("");
    terminal.shows("lobby");
    terminal.enters("/import --headings plan.md").shows(EMPTY_ITEM_NOTE);
    assert_eq!(bob.task_titles(), ["Server", "Tests"]);
}

#[test]
fn a_file_in_another_format_is_named_and_makes_no_task() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["send", "hello"]);
    let entries = bob.ok(&["export"]);
    let binary_after_text = "- a\n".repeat(20_000) + &"\x01".repeat(80_000);
    let files: [(&[u8], &str); 5] = [
        (binary_after_text.as_bytes(), "binary data"),
        (b"Summary,Issue key,Description\nFix,A-1,\"Steps:\n * one\"\n", "a Jira export"),
        (b"[{\"description\":\"Paint\",\"uuid\":\"0\"}]", "a Taskwarrior export"),
        (b"PK\x03\x04\x14\0\0\0\xe9\xff", "a ZIP archive"),
        (entries.as_bytes(), "`taskchat import` reads this file"),
    ];
    for (bytes, words) in files {
        fs::write(site.path("file"), bytes).unwrap();
        bob.refuses(&["task", "import", "file"], 1, &["seems to be", words, "Markdown checklist"]);
    }
    assert_eq!(bob.ok(&["task", "list"]), "");
}

#[test]
#[cfg(target_os = "linux")]
fn an_endless_or_huge_file_is_refused_within_256_mib() {
    let site = Site::new();
    fs::write(site.path("items.md"), "- a\n".repeat(1_000_000)).unwrap();
    fs::write(
        site.path("nodes.json"),
        format!("[{}0]", "{\"id\":0,\"name\":\"a\"},".repeat(700_000)),
    )
    .unwrap();
    for file in ["/dev/zero", "- < /dev/zero", "items.md", "nodes.json"] {
        let script = format!("ulimit -v 262144; exec \"$0\" -n bob task import {file}");
        let program = env!("CARGO_BIN_EXE_taskchat");
        let output = site.command("sh").args(["-c", &script, program]).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{}", all_output(&output));
        assert!(all_output(&output).contains("over the limit of"), "{}", all_output(&output));
    }
}
