//! `send` with its messages on standard input.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::harness::{Site, utf16};

#[test]
fn input_with_a_byte_order_mark_utf16_crlf_or_blank_lines_gives_the_same_messages() {
    let site = Site::new();
    let forms: [Vec<u8>; 5] = [
        "  Zoë \t\n界\n".into(),
        "\u{feff}  Zoë \t\r\n界".into(),
        "\n  Zoë \t\n \t\n\r\n界\n\n".into(),
        utf16("\u{feff}  Zoë \t\r\n界\r\n", u16::to_le_bytes),
        utf16("\u{feff}  Zoë \t\n界\n", u16::to_be_bytes),
    ];
    for (number, form) in forms.iter().enumerate() {
        let profile = site.profile(&number.to_string());
        profile.ok_with_input(&["send", "--lines"], form);
        assert_eq!(profile.texts(&[]), ["  Zoë \t", "界"], "form {number}");
    }
    let whole = site.profile("whole");
    whole.ok_with_input(&["send", "-"], &forms[3]);
    assert_eq!(whole.texts(&[]), ["  Zoë \t\n界"]);
}

#[test]
fn a_line_that_cannot_be_sent_is_named_and_those_before_it_are_kept() {
    let site = Site::new();
    for (name, bad, words) in [("a", vec![0xE9], "not UTF-8"), ("b", vec![b'x'; 65_537], "64 KiB")]
    {
        let profile = site.profile(name);
        let input = [b"one\n".as_slice(), &bad, b"\nthree\n"].concat();
        let output = profile.run(&["send", "--lines"], &input);
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(said.contains("line 2"), "{said}");
        assert!(said.contains(words), "{said}");
        assert_eq!(output.status.code(), Some(1));
        // One id, and its line end.
        assert_eq!(output.stdout.len(), 65);
        assert_eq!(profile.texts(&[]), ["one"]);
    }
}

#[test]
fn a_stream_of_lines_goes_on_while_the_node_starts_and_dies() {
    let site = Site::new();
    let bob = site.profile("bob");
    let mut command = bob.command(&["send", "--lines"]);
    let mut sender = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = sender.stdin.take().unwrap();
    let mut ids = BufReader::new(sender.stdout.take().unwrap()).lines();
    let mut send = |text: &str| {
        writeln!(input, "{text}").unwrap();
        assert_eq!(ids.next().unwrap().unwrap().len(), 64);
    };

    send("before");
    let node = bob.headless("");
    send("during");
    drop(node);
    send("after");
    drop(input);
    assert!(sender.wait().unwrap().success());
    assert_eq!(bob.texts(&[]), ["before", "during", "after"]);
}
