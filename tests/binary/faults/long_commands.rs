//! A long command holds up neither chat nor a signal, and is never left half done.

use std::fs;

use nix::sys::signal::Signal;

use crate::harness::{Process, Profile, Site, wait_for};

const TASKS: usize = 250;

/// Starts the import of many tasks under the private task "plan", in which bob also chats.
fn start_import(site: &Site, bob: &Profile<'_>) -> Process {
    let plan: String = (0..TASKS).map(|number| format!("- [ ] task {number}\n")).collect();
    fs::write(site.path("plan.md"), plan).unwrap();
    Process::start(&mut bob.command(&["task", "import", "plan.md", "--parent", "plan"]))
}

/// The first of them are there once the import has become final.
fn wait_for_some_tasks(bob: &Profile<'_>) {
    let oldest = br#"{"command":"tasks","oldest":2}"#;
    wait_for(|| bob.ok_with_input(&["api"], oldest), |reply| reply.contains("task 0"));
}

fn assert_is_whole(bob: &Profile<'_>) {
    let tasks = bob.json(&["task", "list"]);
    assert_eq!(tasks.len(), TASKS + 1);
    let at_the_top = tasks.iter().filter(|task| task["parents"].as_array().unwrap().is_empty());
    assert_eq!(at_the_top.count(), 1);
    assert!(bob.json(&["log", "--room", "plan"]).iter().all(|entry| entry["fork"] == false));
}

#[test]
fn chat_goes_on_during_an_import_even_in_its_parent() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "plan"]);
    let _node = bob.headless("");
    let mut import = start_import(&site, &bob);
    let mut sent = 0;
    while import.is_running() {
        bob.ok(&["send", "--room", "plan", "meanwhile"]);
        sent += 1;
    }
    assert!(import.wait().success(), "{}", import.log());
    assert_is_whole(&bob);
    assert_eq!(bob.texts(&["--room", "plan"]).len(), sent);

    // One transaction would have put all announcements of subtasks into the parent in a row.
    let mut types: Vec<_> =
        bob.json(&["log", "--room", "plan"]).iter().map(|entry| entry["type"].clone()).collect();
    types.dedup();
    assert!(types.iter().filter(|kind| *kind == "subtask").count() > 1, "{types:?}");
}

#[test]
fn an_import_whose_command_is_interrupted_early_leaves_nothing() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "plan"]);
    let node = bob.headless("");
    let before = bob.ok(&["export"]);

    // The node is stopped, so that the command has surely gone before the import is final.
    node.suspend();
    let mut socket = std::os::unix::net::UnixStream::connect(bob.file("node.sock")).unwrap();
    let request = r#"{"command":"import_tasks","file":{"markdown":"- [ ] never"}}"#;
    std::io::Write::write_all(&mut socket, format!("{request}\n").as_bytes()).unwrap();
    drop(socket);
    node.signal(Signal::SIGCONT);

    let kept = request.replace("never", "kept");
    assert!(bob.ok_with_input(&["api"], kept.as_bytes()).contains("written"));
    assert_eq!(bob.task_titles(), ["plan", "kept"]);
    assert_eq!(bob.ok(&["export"]).lines().count(), before.lines().count() + 1);
}

#[test]
fn an_import_that_is_final_is_finished_whatever_stops() {
    for signal in [Signal::SIGTERM, Signal::SIGKILL] {
        let site = Site::new();
        let bob = site.profile("bob");
        bob.ok(&["task", "new", "plan"]);
        let mut node = bob.headless("");
        let import = start_import(&site, &bob);
        wait_for_some_tasks(&bob);
        drop(import);
        node.signal(signal);
        node.wait();

        // The first time a subcommand finishes it, and the second time the next node.
        let _node = (signal == Signal::SIGKILL).then(|| bob.headless(""));
        assert_is_whole(&bob);
    }
}

#[test]
fn a_removal_from_a_tree_of_many_slices_is_whole_when_it_is_answered() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["task", "new", "plan"]);
    let plan: String = (0..80).map(|number| format!("- [ ] task {number}\n")).collect();
    bob.ok_with_input(&["task", "import", "-", "--parent", "plan"], plan.as_bytes());
    ana.ok(&["join", &bob.ok(&["invite", "plan"])]);
    let _nodes = [bob.headless("-i a -o b"), ana.headless("-i b -o a")];
    let joins = || bob.ok(&["export"]).matches(r#""type":"join""#).count();
    wait_for(joins, |joins| *joins == 81);

    bob.ok(&["remove", "plan", "ana"]);
    assert_eq!(bob.ok(&["export"]).matches(r#""type":"remove""#).count(), 81);
}

#[test]
fn a_workers_answers_are_those_of_a_profile_with_no_node() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "plan"]);
    bob.ok(&["send", "--room", "plan", "needle"]);
    let commands = [
        &["verify", "--rebuild"][..],
        &["search", "needle", "--limit", "5000"],
        &["task", "export", "plan"],
    ];
    let alone = commands.map(|command| bob.ok(command));
    assert!(alone[1].contains("needle"));
    let _node = bob.headless("");
    assert_eq!(commands.map(|command| bob.ok(command)), alone);
}
