//! The subcommands, with and without a running node.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use nix::sys::signal::Signal;
use serde_json::json;

use crate::harness::{Site, TASKCHAT, id_of};

#[test]
fn every_subcommand_works_whether_or_not_the_node_runs() {
    for has_node in [false, true] {
        let site = Site::new();
        let bob = site.profile("bob");
        let _node = has_node.then(|| bob.headless(""));

        let (key, room) = (bob.ok(&["id"]), bob.ok(&["task", "new", "Fix the build", "--open"]));
        let bug = bob.ok(&["send", "--room", "Fix the build", "bug"]);
        bob.ok(&["send", "--room", &room, "noise"]);
        let fix = bob.ok(&[
            "send",
            "--room",
            &room[..8],
            "--reply",
            &bug[..8],
            "--ref",
            "see=bob#0",
            "fix",
        ]);

        let entry = bob.json(&["log", "--room", &room, "--tail", "1"]).remove(0);
        assert_eq!((&entry["id"], &entry["head"]), (&json!(fix), &json!([key, room, 3])));
        assert_eq!((&entry["refs"]["cause"], &entry["refs"]["see"]), (&json!(bug), &json!(room)));
        assert_eq!(
            [&entry["name"], &entry["conflict"], &entry["fork"]],
            [&json!("bob"), &json!(false), &json!(false)]
        );
        let signed =
            ["head", "refs", "type", "data", "meta"].map(|field| (field, entry[field].clone()));
        assert_eq!(id_of(&signed.into_iter().collect()), fix);

        assert_eq!(bob.texts(&["--room", &room, "--chain", "bob#3"]), ["bug", "fix"]);
        assert!(bob.ok(&["log", "--room", &room]).ends_with(" bob#3 [re bob#1] [see bob#0]: fix"));
        assert_eq!(
            bob.ok(&["task", "list"]),
            format!("{room:.8}  todo     open     Fix the build")
        );
        assert_eq!(bob.json(&["task", "list"])[0]["id"], room);
        assert_eq!(bob.ok(&["peers"]), "");
        assert_eq!(bob.ok(&["verify"]), "ok: 5 entries are sound, and the indexes match");
        assert!(bob.ok(&["verify", "--rebuild"]).ends_with("are rebuilt"));
        assert_eq!(bob.texts(&["--room", &room, "--author", "bob"]), ["bug", "noise", "fix"]);
    }
}

#[test]
fn tail_counts_across_pages() {
    let site = Site::new();
    let bob = site.profile("bob");
    let lines = Vec::from_iter((0..600).map(|number| number.to_string()));
    assert_eq!(bob.feed(&["send", "--lines"], lines.join("\n").as_bytes()).lines().count(), 600);
    for count in [0, 1, 256, 257, 600, 9999] {
        assert_eq!(bob.texts(&["--tail", &count.to_string()]), lines[600 - count.min(600)..]);
    }
}

#[test]
fn wrong_usage_ends_with_2_and_a_failure_with_1_and_each_names_its_cause() {
    let site = Site::new();
    let bob = site.profile("bob");
    let twins = [(); 2].map(|()| bob.ok(&["task", "new", "twin", "--open"]));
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
    bob.refuses(&["send", "--reply", &twins[0], "x"], 1, &["no message", "one room"]);
    bob.refuses(&["log", "--chain", "abc"], 1, &["eight or more digits"]);
    bob.refuses(&["task", "new", "Lobby"], 1, &["reserved"]);
    bob.refuses(&[], 1, &["not a terminal", "--headless"]);
    assert_eq!(bob.texts(&[]), [""; 0]);
}

#[test]
fn input_with_a_byte_order_mark_utf16_crlf_or_blank_lines_gives_the_same_messages() {
    let site = Site::new();
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let forms: [Vec<u8>; 5] = [
        "  Zoë \t\n界\n".into(),
        "\u{feff}  Zoë \t\r\n界".into(),
        "\n  Zoë \t\n \t\n\r\n界\n\n".into(),
        utf16("\u{feff}  Zoë \t\r\n界\r\n", u16::to_le_bytes),
        utf16("\u{feff}  Zoë \t\n界\n", u16::to_be_bytes),
    ];
    for (number, form) in forms.iter().enumerate() {
        let profile = site.profile(&number.to_string());
        profile.feed(&["send", "--lines"], form);
        assert_eq!(profile.texts(&[]), ["  Zoë \t", "界"], "form {number}");
    }
    let whole = site.profile("whole");
    whole.feed(&["send", "-"], &forms[3]);
    assert_eq!(whole.texts(&[]), ["  Zoë \t\n界"]);
}

#[test]
fn a_line_that_cannot_be_sent_is_named_and_those_before_it_are_kept() {
    let site = Site::new();
    for (name, bad, words) in [("a", vec![0xE9], "not UTF-8"), ("b", vec![b'x'; 65_537], "64 KiB")]
    {
        let profile = site.profile(name);
        let output =
            profile.run(&["send", "--lines"], &[b"one\n".as_slice(), &bad, b"\nthree\n"].concat());
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(said.contains("line 2") && said.contains(words), "{said}");
        assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 65));
        assert_eq!(profile.texts(&[]), ["one"]);
    }
}

#[test]
fn a_stream_of_lines_goes_on_while_the_node_starts_and_dies() {
    let site = Site::new();
    let bob = site.profile("bob");
    let mut send = bob
        .command(&["send", "--lines"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut ids) =
        (send.stdin.take().unwrap(), BufReader::new(send.stdout.take().unwrap()).lines());
    let mut say = move |text: &str| {
        writeln!(input, "{text}").unwrap();
        assert_eq!(ids.next().unwrap().unwrap().len(), 64);
    };
    say("before");
    let node = bob.headless("");
    say("during");
    drop(node);
    say("after");
    drop(say);
    assert!(send.wait().unwrap().success());
    assert_eq!(bob.texts(&[]), ["before", "during", "after"]);
}

#[test]
fn controls_are_inert_in_all_output_and_whole_in_the_log() {
    let site = Site::new();
    let hostile = "a\x1b[2J\u{9b}b\r\u{202e}c";
    let profile = site.profile(hostile);
    profile.ok(&["task", "new", hostile, "--open"]);
    profile.ok(&["send", &format!("{hostile}\nnext")]);
    for arguments in [
        &["log"][..],
        &["log", "--json"],
        &["task", "list"],
        &["log", "--room", "\x1b[2J"],
        &["\x1b[2J"],
    ] {
        let output = profile.run(arguments, b"");
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(
            !printed.is_empty() && !printed.contains(['\x1b', '\u{9b}', '\r', '\u{202e}']),
            "{printed:?}"
        );
    }
    assert_eq!(profile.texts(&[]), [format!("{hostile}\nnext")]);
}

#[test]
fn a_profile_is_private_and_stays_inside_the_data_folder() {
    let site = Site::new();
    let zoe = site.profile("Zoë K");
    let mut node = zoe.headless("");
    assert_eq!(zoe.json(&["log"])[0]["name"], "Zoë K");
    assert_eq!(site.profile("Zoe\u{308} K").ok(&["id"]), zoe.ok(&["id"]));
    for (name, mode) in
        [("", 0o700), ("identity.key", 0o600), ("store.db", 0o600), ("node.sock", 0o600)]
    {
        assert_eq!(
            fs::metadata(zoe.file(name)).unwrap().permissions().mode() & 0o777,
            mode,
            "{name}"
        );
    }
    node.signal(Signal::SIGTERM);
    assert!(node.wait().success());

    for name in ["../x", "..", "/x"] {
        site.profile(name).refuses(&["id"], 1, &["cannot be a folder"]);
    }
    assert_eq!(fs::read_dir(site.path("data")).unwrap().count(), 1);
}

#[test]
fn the_profile_is_chosen_before_or_after_the_subcommand_or_by_the_login_name() {
    let site = Site::new();
    let key = site.profile("bob").ok(&["id"]) + "\n";
    for (arguments, login) in [
        (&["id", "-n", "bob"][..], "x"),
        (&["id", "--data-dir", "data/taskchat/bob"], "x"),
        (&["id"], "bob"),
    ] {
        assert_eq!(
            site.command(TASKCHAT).args(arguments).env("USER", login).output().unwrap().stdout,
            key.as_bytes()
        );
    }
}

#[test]
fn a_node_in_a_folder_too_deep_for_a_socket_path_is_still_reached() {
    let site = Site::new();
    let bob = site.profile("bob").namesake(&"deep/".repeat(40));
    let _node = bob.headless("");
    bob.ok(&["send", "hi"]);
    assert_eq!(bob.texts(&[]), ["hi"]);
}
