//! Input that is huge or endless, and pipes and devices in place of files.

use std::fs;

use serde_json::json;
use taskchat::Client;
use taskchat::api::Command;

use super::{assert_refused, run_capped};
use crate::harness::{Peer, Site};

#[test]
fn every_reader_refuses_endless_input_by_its_limit() {
    let site = Site::new();
    for (script, limit) in [
        ("bob send - </dev/zero", "64 KiB"),
        ("bob send --lines </dev/zero", "64 KiB"),
        ("bob join - </dev/zero", "64 KiB"),
        ("bob secret set </dev/zero", "64 KiB"),
        ("bob pair - </dev/zero", "64 KiB"),
        ("bob --config /dev/zero id", "256 KiB"),
        ("bob import /dev/zero", "256 MiB"),
    ] {
        assert_refused(&site, script, &[limit, "limit"]);
    }
    assert_refused(&site, "bob api </dev/zero", &["limit of 16 MiB", "limit of 256 MiB"]);
}

#[test]
fn a_pipe_or_a_huge_file_in_the_profile_or_as_the_configuration_is_named() {
    for file in [
        "data/taskchat/bob/identity.key",
        "data/taskchat/bob/network.secret",
        "config/taskchat/config.toml",
    ] {
        let site = Site::new();
        site.write_config("");
        site.profile("bob").ok(&["secret", "new"]);
        fs::File::create(site.path(file)).unwrap().set_len(1 << 30).unwrap();
        assert_refused(&site, "bob send hi", &[file, "over the limit"]);
        fs::remove_file(site.path(file)).unwrap();
        site.make_pipe(file);
        assert_refused(&site, "bob send hi", &[file, "it is a pipe"]);
    }
}

#[test]
fn a_configuration_that_is_named_may_be_a_pipe() {
    let site = Site::new();
    let script = "echo 'mouse = 1' | bob --config /dev/stdin id";
    assert_refused(&site, script, &["/dev/stdin, line 1"]);
}

#[test]
fn lines_of_junk_are_counted_and_not_kept() {
    let site = Site::new();
    let entry = Peer::new(1).first_text("hi", 1);
    fs::write(site.path("file"), format!("{}{entry}\n", "junk\n".repeat(300_000))).unwrap();
    let (status, said) = run_capped(&site, 32, "bob import file");
    assert_eq!(status, Some(1), "{said}");
    assert!(said.contains("1 new, 0 known, 300000 refused"), "{said}");
}

#[test]
fn a_large_entry_is_judged_by_the_limit_that_it_is_really_over() {
    let site = Site::new();
    let entry = |text: String| Peer::new(1).first_text(&text, 1).to_string();
    let lines = [
        json!({"data": {"text": "x"}}).to_string().replace('x', &"x".repeat(20 << 20)),
        entry("x".repeat(2 << 20)),
        // As some JSON writers spell it, this valid entry takes 1.8 MB.
        entry("é".repeat(300_000)).replace('é', "\\u00e9"),
    ];
    fs::write(site.path("file"), lines.join("\n")).unwrap();
    let words = [
        "line 1: it is over the limit of 8 MiB",
        "line 2: it is over the limit of 640 KiB",
        "1 new, 0 known, 2 refused",
    ];
    assert_refused(&site, "bob import file", &words);
}

#[test]
fn api_takes_a_line_at_its_limit_and_goes_on_after_a_longer_one() {
    let site = Site::new();
    let bob = site.profile("bob");
    let line = |text: &str, bytes: usize| {
        let command = json!({"command": "post", "text": text}).to_string();
        format!("{command}{}\r\n", " ".repeat(bytes - command.len()))
    };
    let input = line("too long", (16 << 20) + 1) + &line("fits", 16 << 20);
    let said = bob.ok_with_input(&["api"], input.as_bytes());
    assert_eq!(said.matches("over the limit of 16 MiB").count(), 1, "{said}");
    assert_eq!(bob.texts(&[]), ["fits"]);
}

#[test]
fn a_request_that_is_too_large_for_a_running_node_is_refused_by_that_limit() {
    let site = Site::new();
    let bob = site.profile("bob");
    let _node = bob.headless("");
    let client = Client::open_at("bob", bob.file("")).unwrap();
    let failure = client.execute(Command::post("lobby", "x".repeat(64 << 20))).unwrap_err();
    assert!(failure.cause.contains("limit of 64 MiB"), "{failure}");
}

#[cfg(feature = "nats")]
#[test]
fn a_file_for_nats_that_cannot_be_used_is_named_with_the_cause() {
    use crate::harness::{Process, utf16};

    let site = Site::new();
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("nats://{}", server.local_addr().unwrap());
    site.make_pipe("pipe");
    fs::write(site.path("wide"), utf16("-----BEGIN CERTIFICATE-----", u16::to_le_bytes)).unwrap();
    for (variable, file, words) in [
        ("NATS_CREDS", "/dev/zero", "it is over the limit of 4 MiB"),
        ("NATS_CA", "pipe", "it is a pipe"),
        ("NATS_CA", "wide", "it is not PEM in plain text"),
    ] {
        let mut command = site.profile("bob").command(&["--headless", "--nats", &url]);
        let node = Process::start(command.env(variable, file));
        node.wait_for_log(&format!("which {variable} names: {words}"));
    }
}
