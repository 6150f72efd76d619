//! The programs in `examples/`.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::harness::{Process, Site, TASKCHAT, wait_for};

/// Builds an example, and returns the path of its executable.
fn build_example(name: &str) -> String {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--example", name, "--message-format", "json"]);
    let printed = String::from_utf8(cargo.output().unwrap().stdout).unwrap();
    for line in printed.lines().rev() {
        let message: Value = line.parse().unwrap();
        if let Some(executable) = message["executable"].as_str() {
            return executable.to_owned();
        }
    }
    panic!("the example {name} was not built");
}

#[test]
fn the_example_bot_makes_subtasks_also_of_what_came_while_it_was_away() {
    let executable = build_example("bot");
    let site = Site::new();
    let bot = site.profile("bot");
    bot.ok(&["task", "new", "plan"]);
    let running = Process::start(site.command(&executable).arg("bot"));
    let position = || fs::read_to_string(site.path("bot.position")).unwrap_or_default();
    wait_for(position, |position| !position.is_empty());
    drop(running);
    bot.ok(&["send", "--room", "plan", "!todo buy milk"]);
    let _running = Process::start(site.command(&executable).arg("bot"));
    wait_for(|| bot.ok(&["task", "list"]), |list| list.ends_with("private    buy milk"));
}

#[test]
fn the_example_script_posts_a_builds_result() {
    let site = Site::new();
    let ci = site.profile("ci");
    ci.ok(&["task", "new", "Fix the build"]);
    let binaries = Path::new(TASKCHAT).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    for (build, status) in [("true", 0), ("echo broken; exit 3", 3)] {
        let mut script =
            site.command(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/post-build.sh"));
        script.env("PATH", &path).args(["ci", "Fix the build", "sh", "-c", build]);
        assert_eq!(script.output().unwrap().status.code(), Some(status));
    }
    assert_eq!(
        ci.texts(&["--room", "Fix the build"]),
        ["passed: sh -c true", "failed with status 3: sh -c echo broken; exit 3\nbroken"]
    );
    assert_eq!(ci.json(&["task", "list"])[0]["status"], "blocked");
}
