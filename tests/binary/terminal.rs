//! The terminal client.

use std::fs;

use nix::sys::signal::Signal;

use crate::harness::{Peer, Site, entry_frame, keys};

#[test]
fn two_terminals_chat_in_the_lobby_and_a_task_in_either_order_and_keep_it_all() {
    for is_bob_first in [true, false] {
        let site = Site::new();
        let [bob, ana] = site.profiles(["bob", "ana"]);
        let start = || match is_bob_first {
            true => (bob.terminal("-i in -o out"), ana.terminal("-i out -o in")),
            false => {
                let ana = ana.terminal("-i out -o in");
                (bob.terminal("-i in -o out"), ana)
            }
        };
        let (mut bob, mut ana) = start();
        bob.shows("bob │ in→out connected (ana) │ online: ana");
        bob.types("hello ana\r/task --open Fix the build\ris it green?\r");
        ana.shows("bob#1 hello ana");
        ana.shows("• ○ Fix the build");
        ana.types("\t").shows("bob#1 is it green?");
        ana.types(keys::UP).types("tests pass now\r");
        bob.shows("┌ re bob#1: is it green?");
        bob.shows("ana#0 tests pass now");

        bob.types(keys::CTRL_C).ends_cleanly();
        ana.shows("nobody online");
        ana.types(keys::CTRL_C).ends_cleanly();
        for mut screen in <[_; 2]>::from(start()) {
            screen.shows("bob#0 created the task “Fix the build”");
            screen.shows("ana#0 tests pass now");
            screen.types("\t").shows("bob#1 hello ana");
        }
    }
}

#[test]
fn alone_the_client_says_that_it_waits_takes_messages_and_quits() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let mut screen = bob.terminal("-i in -o out");
    screen.shows("in→out waiting");
    screen.types("one\rtwo\r").types(keys::CTRL_C).ends_cleanly();

    let _nodes = [bob.headless("-i in -o out"), ana.headless("-i out -o in")];
    ana.wait_for_texts(&["one", "two"]);
}

#[test]
fn a_first_start_explains_how_to_reach_someone_and_has_help() {
    let site = Site::new();
    let mut screen = site.profile("bob").terminal("");
    screen.shows("taskchat -i in -o out -n bob");
    for (open, close) in [("?", keys::ESC), (keys::F1, keys::F1)] {
        screen.types(open).shows("go to the cause of the selected message");
        screen.types(close).shows("No link yet");
    }
    screen.types("really?").shows("> really?");
    screen.types(keys::CTRL_U).stops_showing("really");
    screen.signal(Signal::SIGTERM);
    screen.ends_cleanly();
}

#[test]
fn the_logs_stand_side_by_side_with_positions_and_the_highlight() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let question = bob.ok(&["send", "question"]);
    let (mut screen, _ana) =
        (bob.terminal("-i in -o out -i side -o unread"), ana.headless("-i out -o in"));
    ana.wait_for_texts(&["question"]);
    ana.ok(&["send", "--reply", &question, "answer"]);
    screen.shows("ana#1 answer");
    screen.types(keys::UP).shows("┌ re ana#1");
    screen.types(keys::F2);

    let [left, right] = ["┃ #1 question", "▶ #1 answer"].map(|words| screen.place_of(words).1);
    assert_eq!(
        ["  bob (2)", "  ana (2)"].map(|words| screen.place_of(words)),
        [(1, left), (1, right)]
    );

    // Lanes that do not fit are reached with the arrow keys.
    let now = jiff::Timestamp::now().as_millisecond();
    let more = [(1, "third"), (2, "fourth")]
        .map(|(seed, text)| entry_frame(&Peer::new(seed).first_text(text, now + i64::from(seed))));
    fs::write(site.path("side"), more.concat()).unwrap();
    screen.shows("(1) ›");
    screen.types(keys::RIGHT).shows("#0 fourth");
}

#[test]
fn days_and_times_are_local() {
    let site = Site::new();
    let screen = site.profile("bob").terminal_after("export TZ=JST-9", "-i in -o out");
    let evening: jiff::Timestamp = "2020-02-28T14:59:00Z".parse().unwrap();
    let text = |seed, text, minutes: i64| {
        entry_frame(&Peer::new(seed).first_text(text, evening.as_millisecond() + minutes * 60_000))
    };
    fs::write(site.path("in"), text(1, "before midnight", 0) + &text(2, "after midnight", 2))
        .unwrap();
    screen.shows("after midnight");
    let rows = [
        "Friday 28 February 2020",
        "23:59 8a88e3dd#0 before",
        "Saturday 29 February 2020",
        "00:01 8139770e#0 after",
    ];
    screen.shows("before midnight");
    let rows = rows.map(|words| screen.place_of(words).0);
    assert!(rows.windows(2).all(|pair| pair[0] + 1 == pair[1]), "{rows:?}");
}

#[test]
fn controls_in_a_text_a_name_or_a_title_are_shown_and_not_obeyed() {
    let site = Site::new();
    let hostile = "\x1b[2J\u{9b}\r\u{202e}";
    let [bob, eve] = site.profiles(["bob", "e\x1b[2J"]);
    eve.ok(&["task", "new", &format!("t{hostile}"), "--open"]);
    eve.ok(&["send", &format!("a{hostile}z")]);
    let (mut screen, _eve) = (bob.terminal("-i in -o out"), eve.headless("-i out -o in"));
    screen.shows("e␛[2J#1 a␛[2J<U+009B>␍<U+202E>z");
    screen.shows("online: e␛[2J");
    screen.shows("○ t␛[2J");
    screen.types("\t").shows("“t␛[2J<U+009B>␍<U+202E>”");
}
