//! Control characters in outside text never reach a terminal. The raw bytes are the subject here.

use crate::harness::{Key, Site, all_output};

#[test]
fn controls_are_escaped_in_all_output_and_whole_in_the_log() {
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
        let printed = all_output(&profile.run(arguments, b""));
        assert!(!printed.is_empty(), "{printed:?}");
        assert!(!printed.contains(['\x1b', '\u{9b}', '\r', '\u{202e}']), "{printed:?}");
    }
    assert_eq!(profile.texts(&[]), [format!("{hostile}\nnext")]);
}

#[test]
fn controls_in_a_text_a_name_or_a_title_are_shown_and_not_obeyed() {
    let site = Site::new();
    let hostile = "\x1b[2J\u{9b}\r\u{202e}";
    let [bob, eve] = site.profiles(["bob", "e\x1b[2J"]);
    eve.ok(&["task", "new", &format!("t{hostile}"), "--open"]);
    eve.ok(&["send", &format!("a{hostile}z")]);
    let mut screen = bob.terminal("-i in -o out");
    let _eve = eve.headless("-i out -o in");
    screen.shows("e␛[2J │ a␛[2J<U+009B>␍<U+202E>z");
    screen.shows("online: e␛[2J");
    screen.shows("○ t␛[2J");
    screen.presses(Key::Tab).is_in("t␛[2J<U+009B>␍<U+202E>", "open");
}
