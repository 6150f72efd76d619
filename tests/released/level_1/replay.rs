//! The current binary prints what the release printed, for every subcommand and API command.
//!
//! The files in `records` are [transcripts](super::transcript) of the release. To check them
//! against the release itself, or any other binary, give its path in `TASKCHAT_REPLAY_BINARY`.

use std::env;
use std::path::PathBuf;

use serde_json::Value;
use taskchat::api::Event;

use super::pattern::{Bindings, example_of};
use super::{session, transcript};

const FLAGS: &str = include_str!("records/flags.txt");
const MESSAGES: &str = include_str!("records/messages.txt");
const TASKS: &str = include_str!("records/tasks.txt");
const PEOPLE: &str = include_str!("records/people.txt");
const LINKS: &str = include_str!("records/links.txt");
const API_MESSAGES: &str = include_str!("records/api_messages.txt");
const API_TASKS: &str = include_str!("records/api_tasks.txt");
const API_PEOPLE: &str = include_str!("records/api_people.txt");
const API_NODE: &str = include_str!("records/api_node.txt");

fn binary() -> PathBuf {
    match env::var_os("TASKCHAT_REPLAY_BINARY") {
        Some(path) => path.into(),
        None => env!("CARGO_BIN_EXE_taskchat").into(),
    }
}

#[track_caller]
fn assert_replays(record: &str) {
    if let Err(difference) = session::replay(record, &binary()) {
        panic!("this differs from the release, at {difference}");
    }
}

#[test]
fn every_subcommand_and_flag_is_accepted() {
    assert_replays(FLAGS);
}

#[test]
fn subcommands_about_messages_print_the_same() {
    assert_replays(MESSAGES);
}

#[test]
fn subcommands_about_tasks_print_the_same() {
    assert_replays(TASKS);
}

#[test]
fn subcommands_about_people_print_the_same() {
    assert_replays(PEOPLE);
}

#[test]
fn subcommands_about_links_print_the_same() {
    assert_replays(LINKS);
}

#[test]
fn api_commands_about_messages_reply_the_same() {
    assert_replays(API_MESSAGES);
}

#[test]
fn api_commands_about_tasks_reply_the_same() {
    assert_replays(API_TASKS);
}

#[test]
fn api_commands_about_people_reply_the_same() {
    assert_replays(API_PEOPLE);
}

#[test]
fn a_running_node_gives_the_same_replies_and_events() {
    assert_replays(API_NODE);
}

/// A `Client` meets these when the node that runs on its profile is the release.
#[test]
fn the_rust_types_read_every_recorded_reply_and_event() {
    let steps =
        [API_MESSAGES, API_TASKS, API_PEOPLE, API_NODE].into_iter().flat_map(transcript::parse);
    let events: Vec<String> = steps
        .flat_map(|step| step.output)
        .filter(|line| line.starts_with(r#"{"event":"#))
        .map(|pattern| example_of(&pattern))
        .collect();
    assert!(events.len() > 100);
    for line in events {
        let event: Event = serde_json::from_str(&line).expect(&line);
        let recorded: Value = serde_json::from_str(&line).unwrap();
        let written = serde_json::to_value(event).unwrap();
        assert_eq!(Bindings::default().match_json(&recorded, &written), Ok(()), "{line}");
    }
}

#[test]
fn a_replay_fails_if_the_record_is_altered() {
    let alterations = [
        (MESSAGES, r#""edited":false"#, r#""edited":true"#, "edited: expected true"),
        (MESSAGES, r#""fork":"#, r#""forked":"#, "forked is missing"),
        (MESSAGES, "| <id:hello>\n", "", "expected 0 lines"),
        (FLAGS, "--headless", "--no-such-flag", "expected status 0"),
        (API_MESSAGES, r#""written":"#, r#""wrote":"#, "wrote is missing"),
    ];
    for (record, original, altered, complaint) in alterations {
        let difference = session::replay(&record.replace(original, altered), &binary());
        let difference = difference.expect_err(altered);
        assert!(difference.contains(complaint), "{difference}");
    }
}
