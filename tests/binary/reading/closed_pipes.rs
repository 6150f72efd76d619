//! Printing to a reader that has gone, as `head` does when it has enough.

use std::fs::{self, File};
use std::io::{self, Write};
use std::process::{Output, Stdio};

use crate::harness::{Profile, Site, wait_for};

fn run_unread(profile: &Profile<'_>, arguments: &[&str], input: impl Into<Stdio>) -> Output {
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    // A child that another test is starting may hold the reader for a moment.
    wait_for(|| (&writer).write(b"x"), Result::is_err).unwrap_err();
    profile.command(arguments).stdin(input).stdout(writer).output().unwrap()
}

#[test]
fn a_reader_that_has_gone_is_no_failure() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "plan"]);
    let message = bob.ok(&["send", "hi"]);
    for arguments in [
        &["id"][..],
        &["task", "show", "plan"],
        &["task", "list"],
        &["task", "export", "plan"],
        &["inspect", &message],
        &["whois", "bob"],
        &["members", "plan"],
        &["invite", "plan"],
        &["log"],
        &["export"],
        &["verify"],
        &["send", "unread"],
        &["man"],
        &["--help"],
    ] {
        let output = run_unread(&bob, arguments, Stdio::null());
        assert!(output.status.success(), "{arguments:?}: {output:?}");
        assert!(!String::from_utf8_lossy(&output.stderr).contains("error"), "{output:?}");
    }
    assert_eq!(bob.texts(&[]), ["hi", "unread"]);
}

#[test]
fn a_reader_that_has_gone_hides_no_work_that_was_left_undone() {
    let site = Site::new();
    let bob = site.profile("bob");
    fs::write(site.path("lines"), "line\n".repeat(300)).unwrap();
    for (arguments, words) in [
        (["send", "--lines"], "stopped after sending line 256"),
        (["import", "-"], "line 1: it is not an entry"),
    ] {
        let output = run_unread(&bob, &arguments, File::open(site.path("lines")).unwrap());
        assert_eq!(output.status.code(), Some(1), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(words), "{output:?}");
    }
}
