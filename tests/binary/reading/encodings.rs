//! The same text in another encoding, or with other line ends.

use std::fs::{self, File};
use std::io::Write;

use crate::harness::{Peer, Process, Site, TASKCHAT, all_output, entry_frame, utf16};

/// `text` as various systems would save it.
fn forms_of(text: &str) -> [Vec<u8>; 5] {
    let marked = format!("\u{feff}{text}");
    [
        text.replace('\n', "\r").into(),
        marked.replace('\n', "\r\n").into(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        marked.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
    ]
}

#[test]
fn send_and_api_read_the_same_lines_in_every_form() {
    let site = Site::new();
    let commands =
        "{\"command\":\"post\",\"text\":\"Zoë\"}\n{\"command\":\"post\",\"text\":\"界\"}\n";
    for (arguments, text, expected) in [
        (&["send", "--lines"][..], "one Zoë\n界\n", &["one Zoë", "界"][..]),
        (&["send", "-"], "one Zoë\n界\n", &["one Zoë\n界"]),
        (&["api"], commands, &["Zoë", "界"]),
    ] {
        let profile = site.profile(&format!("bob{}", arguments.concat()));
        let forms = forms_of(text);
        for form in &forms {
            profile.ok_with_input(arguments, form);
        }
        assert_eq!(profile.texts(&[]), expected.repeat(forms.len()), "{arguments:?}");
    }
}

#[test]
fn a_cr_among_lines_that_end_in_lf_stays_in_a_whole_message() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok_with_input(&["send", "-"], b"10%\r100%\ndone\n");
    assert_eq!(bob.texts(&[]), ["10%\r100%\ndone"]);
}

#[test]
fn an_export_imports_in_every_form_and_damage_keeps_its_line() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["send", "Zoë"]);
    let export = bob.ok(&["export"]);
    ana.import_from(&bob);
    for form in forms_of(&format!("{export}\njunk\n\u{feff}{export}\n")) {
        let said = all_output(&ana.run(&["import", "-"], &form));
        assert!(said.contains("0 new, 4 known, 1 refused\nline 3: it is not"), "{said}");
    }
}

#[test]
fn a_key_a_secret_and_the_configuration_are_read_in_every_form() {
    let site = Site::new();
    let bob = site.profile("bob");
    let id = bob.ok(&["id"]);
    let secret = bob.ok(&["secret", "new"]);
    let key = fs::read_to_string(bob.file("identity.key")).unwrap();
    let texts = [key.as_str(), &format!("{secret}\n"), "# Zoë\nname = \"bob\"\n"];
    let [keys, secrets, configurations] = texts.map(forms_of);
    for form in 0..keys.len() {
        fs::write(bob.file("identity.key"), &keys[form]).unwrap();
        fs::write(bob.file("network.secret"), &secrets[form]).unwrap();
        site.write_config(&configurations[form]);
        let output = site.command(TASKCHAT).arg("id").output().unwrap();
        assert_eq!(all_output(&output).trim(), id, "form {form}");
        assert_eq!(bob.ok(&["secret", "show"]), secret, "form {form}");
        bob.ok_with_input(&["secret", "set"], &secrets[form]);
    }
}

#[test]
fn text_that_does_not_decode_is_refused_with_that_cause() {
    let site = Site::new();
    let bob = site.profile("bob");
    let mut cut_short = utf16("\u{feff}hi 😀", u16::to_le_bytes);
    cut_short.truncate(cut_short.len() - 2);
    let latin_1 = b"{\"command\":\"post\",\"text\":\"caf\xE9\"}\n";
    for arguments in [&["send", "-"][..], &["send", "--lines"], &["api"], &["import", "-"]] {
        for input in [&cut_short[..], latin_1] {
            let said = all_output(&bob.run(arguments, input));
            assert!(said.contains("not UTF-8 text"), "{arguments:?}: {said}");
        }
    }
    assert!(bob.texts(&[]).is_empty());
}

#[test]
fn a_link_names_the_encoding_or_the_line_ends_that_it_does_not_read() {
    let site = Site::new();
    let node = site.profile("bob").headless("-i in -o out");
    let mut link = File::options().write(true).open(site.path("in")).unwrap();
    let frame = entry_frame(&Peer::new(1).first_text("hi", 1));
    writeln!(link, "{}", frame.replace('\n', "\r").repeat(2)).unwrap();
    node.wait_for_log("end in CR alone");
    link.write_all(&utf16(&frame, u16::to_be_bytes)).unwrap();
    node.wait_for_log("a line that is not UTF-8");
}

#[test]
fn a_character_that_only_looks_like_toml_is_named() {
    let site = Site::new();
    for (line, words) in [("mouse\u{a0}= true", "no-break"), ("name = “bob”", "typographic quotes")]
    {
        site.write_config(line);
        site.profile("bob").refuses(&["id"], 1, &["line 1", words]);
    }
}

#[test]
fn the_last_line_of_a_failing_command_is_found_whatever_ends_its_lines() {
    let site = Site::new();
    fs::write(site.path("errors"), "connecting\rno route\r").unwrap();
    let arguments = ["--headless", "--exec", "cat errors >&2; exit 1"];
    let node = Process::start(&mut site.profile("bob").command(&arguments));
    let log = node.wait_for_log("no route");
    assert!(!log.contains("connecting␍"), "{log}");
}
