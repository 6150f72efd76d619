//! How the terminal client draws: wide symbols, colours, times, and the logs side by side.

use std::fs;

use crate::harness::{Key, Peer, Site, entry_frame, wait_for};

#[test]
fn wide_symbols_leave_straight_borders_no_leftovers_and_the_cursor_in_its_place() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "other"]);
    let mut screen = bob.terminal("");
    screen.shows("other");
    screen.enters("⚠️漢字👩‍💻 end").shows(" end");
    screen.presses(Key::Tab).shows("made this task");
    screen.stops_showing("漢");
    screen.stops_showing("👩");
    // The border of the explorer.
    for row in 5..21 {
        assert_eq!(screen.cell(row, 27).contents(), "│");
    }
    screen.types("漢👩‍💻").presses(Key::Backspace).types("x").shows("> 漢x");
    wait_for(|| screen.cursor().column, |column| *column == 5);
}

#[test]
fn without_colour_each_state_still_has_its_symbol() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ana.ok(&["task", "new", "plan", "--open"]);
    ana.ok(&["send", "--room", "plan", "news"]);
    bob.import_from(&ana);
    let tomorrow = jiff::Timestamp::now().as_millisecond() + 86_400_000;
    let early = Peer::new(1).first_text("early", tomorrow);
    bob.ok_with_input(&["import", "-"], early.to_string().as_bytes());
    let mut screen = bob.terminal_after("export NO_COLOR=1", "");
    screen.presses(Key::Up).enters("late").presses(Key::Up).shows("not on another node yet");
    for words in ["┃ ", "↯ late", "▶ ", "•1"] {
        screen.shows(words);
    }
    for row in 0..24 {
        for column in 0..80 {
            assert_eq!(screen.cell(row, column).fgcolor(), vt100::Color::Default);
        }
    }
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
        "23:59 8a88e3dd │ before",
        "Saturday 29 February 2020",
        "00:01 8139770e │ after",
    ];
    screen.shows("before midnight");
    let rows = rows.map(|words| screen.position_of(words).row);
    assert!(rows.windows(2).all(|pair| pair[0] + 1 == pair[1]), "{rows:?}");
}

#[test]
fn the_logs_stand_side_by_side_with_positions_and_the_highlight() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let question = bob.ok(&["send", "question"]);
    let mut screen = bob.terminal("-i in -o out -i side -o unread");
    let _ana = ana.headless("-i out -o in");
    ana.wait_for_texts(&["question"]);
    ana.ok(&["send", "--reply", &question, "answer"]);
    screen.shows("ana │ answer");
    screen.presses(Key::Up).shows("ana#1 ┃ answer");
    screen.presses(Key::F(2));

    let [left, right] =
        ["┃ #1 question", "▶ #1 answer"].map(|words| screen.position_of(words).column);
    for (heading, column) in [("  bob (2)", left), ("  ana (2)", right)] {
        let position = screen.position_of(heading);
        assert_eq!(position.row, 2);
        assert_eq!(position.column, column);
    }

    // Columns that do not fit are reached with the arrow keys.
    let now = jiff::Timestamp::now().as_millisecond();
    let third = entry_frame(&Peer::new(1).first_text("third", now + 1));
    let fourth = entry_frame(&Peer::new(2).first_text("fourth", now + 2));
    fs::write(site.path("side"), third + &fourth).unwrap();
    screen.shows("› 8139770e#0");
    screen.presses_repeatedly(Key::Right, 2).shows("#0 fourth");
}
