//! How the text of a message is shown: its marks, its links and a program's colours.

use vt100::Color;

use crate::harness::{Key, Site};

/// A line each in the manner of cargo, gcc and `tput`, and one that tries to hide.
const BUILD: &str = "\x1b[1m\x1b[92mCompiling\x1b[0m demo\n\
                     a.c:1: \x1b[01;31m\x1b[Kerror: \x1b[m\x1b[Kno main\n\
                     test a ... \x1b[38;2;0;200;0mok\x1b(B\x1b[m\n\
                     \x1b[8;30;40msecret\x1b[2J\x1b[31m";
const BUILD_LINES: [&str; 4] =
    ["Compiling demo", "a.c:1: error: no main", "test a ... ok", "secret␛[2J"];

#[test]
fn technical_text_is_shown_as_it_was_typed() {
    let site = Site::new();
    let bob = site.profile("bob");
    let commands = ["ls /opt/*/lib/* *log*", "SELECT MIN(*), SUM(*)", "cd x/_out_/y", "echo `id`"];
    let patch = ["@@ -1 +1 @@", "-/// See `old`, **not** this.", "+let s = `a ${b}`;"];
    bob.ok_with_input(&["send", "--lines"], commands.join("\n").as_bytes());
    bob.ok(&["send", &patch.join("\n")]);
    bob.ok(&["send", "a **strong** word"]);

    let screen = bob.terminal("");
    for line in commands.iter().chain(&patch) {
        screen.shows(line);
    }
    let strong = screen.position_of("strong");
    assert!(screen.cell(strong.row, strong.column).bold());
}

#[test]
fn a_link_is_offered_without_the_punctuation_after_it() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["send", "见https://a.example/x，好 «https://b.example/köln»"]);
    let mut screen = bob.terminal("");
    screen.shows("köln»");
    screen.presses(Key::Alt('l')).shows("copy a link");
    screen.shows("https://a.example/x  ");
    screen.shows("https://b.example/köln  ");
}

#[test]
fn a_builds_colours_are_shown_in_the_chat_and_left_out_of_quotes_and_hits() {
    let site = Site::new();
    let bob = site.profile("bob");
    let build = bob.ok_with_input(&["send", "-"], BUILD.as_bytes());
    bob.ok(&["send", "afterwards"]);
    let mut screen = bob.terminal("");
    for line in BUILD_LINES {
        screen.shows(line);
    }
    assert_ne!(screen.colour_of("error"), Color::Default);
    assert_ne!(screen.colour_of("error"), screen.colour_of("Compiling"));
    for words in ["no main", "secret", "afterwards"] {
        assert_eq!(screen.colour_of(words), Color::Default, "{words}");
    }

    bob.ok(&["send", "--reply", &build, "why?"]);
    screen.shows("↱ bob: Compiling demo a.c:1: error:");
    screen.presses(Key::Ctrl('f')).types("Compiling").shows("bob: Compiling demo a.c:1: error:");
}

#[test]
fn log_and_search_print_colours_only_on_a_terminal_that_takes_them() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok_with_input(&["send", "-"], BUILD.as_bytes());
    bob.ok(&["send", "a last error"]);
    assert_eq!(bob.texts(&[]), [BUILD, "a last error"]);

    for command in ["log", "search error"] {
        let piped = bob.ok(&command.split(' ').collect::<Vec<_>>());
        assert!(piped.contains(&BUILD_LINES.join("\n    ")), "{piped}");

        for (setup, colour) in [
            ("", Color::Idx(1)),
            ("export NO_COLOR=1", Color::Default),
            ("export TERM=dumb", Color::Default),
        ] {
            let screen = bob.start_in_terminal(setup, command);
            assert_eq!(screen.colour_of("error: no main"), colour, "{setup}");
            assert_eq!(screen.colour_of("secret␛[2J"), Color::Default);
            assert_eq!(screen.colour_of("a last error"), Color::Default);
        }
    }
}
