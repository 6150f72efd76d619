//! What makes the client one to live in: the terminal's modes, memory, news, search, configuration.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use nix::sys::signal::Signal;

use crate::harness::{Peer, Site, TASKCHAT, Terminal, keys, wait_for};

/// A program that notes each of its arguments on a line of `NAME.log`.
fn recorder(site: &Site, name: &str) -> String {
    fs::write(site.path(name), "#!/bin/sh\nprintf '%s\\n' \"$@\" >> \"$0.log\"\n").unwrap();
    fs::set_permissions(site.path(name), fs::Permissions::from_mode(0o700)).unwrap();
    site.path(name).display().to_string()
}

fn recorded(site: &Site, name: &str) -> String {
    fs::read_to_string(site.path(&format!("{name}.log"))).unwrap_or_default()
}

fn configure(site: &Site, text: &str) {
    fs::create_dir_all(site.path("config/taskchat")).unwrap();
    fs::write(site.path("config/taskchat/config.toml"), text).unwrap();
}

fn click(screen: &mut Terminal, words: &str) {
    let (row, column) = screen.place_of(words);
    screen.types(&format!("\x1b[<0;{};{}M", column + 1, row + 1));
}

#[test]
fn wide_symbols_leave_straight_borders_no_leftovers_and_the_cursor_in_its_place() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "other"]);
    let mut screen = bob.terminal("");
    screen.shows("other");
    screen.types("⚠️漢字👩‍💻 end\r").shows(" end");
    screen.types("\t").shows("created the task");
    screen.stops_showing("漢");
    screen.stops_showing("👩");
    assert!((0..15).all(|row| screen.cell(row, 25).contents() == "│"));
    screen.types("漢👩‍💻\x7fx").shows("> 漢x");
    wait_for(|| screen.cursor().1, |column| *column == 5);
}

#[test]
fn a_draft_survives_a_shrunken_window_and_lines_are_added_without_shift() {
    let site = Site::new();
    let bob = site.profile("bob");
    let mut screen = bob.terminal("");
    screen.types("one\x1b\rtwo\nthree\x1b[13;2ufour").shows("  four");
    screen.resize(5, 20);
    screen.types("!").shows("four!");
    screen.resize(24, 80);
    screen.types("\r").types(keys::F1).shows("many terminals cannot tell");
    bob.wait_for_texts(&["one\ntwo\nthree\nfour!"]);
}

#[test]
fn ctrl_z_gives_the_terminal_back_and_fg_draws_it_whole() {
    let site = Site::new();
    let mut screen = site.profile("bob").terminal("");
    screen.types("draft").shows("> draft");
    for is_from_outside in [false, true] {
        if is_from_outside {
            screen.signal(Signal::SIGTSTP)
        } else {
            _ = screen.types("\x1a")
        }
        screen.is_given_back();
        wait_for(
            || {
                screen.signal(Signal::SIGCONT);
                screen.text()
            },
            |text| text.contains("> draft") && text.contains("bob#0 joined"),
        );
    }
    screen.types("!").shows("> draft!");
}

#[test]
fn without_colour_each_state_still_has_its_symbol() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ana.ok(&["task", "new", "plan", "--open"]);
    ana.ok(&["send", "--room", "plan", "news"]);
    bob.take_all_from(&ana);
    let tomorrow = jiff::Timestamp::now().as_millisecond() + 86_400_000;
    bob.feed(&["import", "-"], Peer::new(1).first_text("early", tomorrow).to_string().as_bytes());
    let mut screen = bob.terminal_after("export NO_COLOR=1", "");
    screen.types(keys::UP).types("late\r").types(keys::UP).shows("▶◌");
    for words in ["┃ ", "↯ late", "• ○ plan"] {
        screen.shows(words);
    }
    assert!((0..24).all(|row| {
        (0..80).all(|column| screen.cell(row, column).fgcolor() == vt100::Color::Default)
    }));
}

#[test]
fn the_room_its_place_the_drafts_and_what_is_unread_come_back_after_a_restart() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ana.feed(&["task", "import", "-", "--open"], b"- plan\n  - step\n- quiet\n");
    ana.ok(&["send", "--room", "quiet", "old but late"]);
    bob.feed(&["import", "-"], ana.ok(&["export"]).rsplit_once('\n').unwrap().0.as_bytes());
    bob.feed(
        &["send", "--room", "plan", "--lines"],
        Vec::from_iter((0..99).map(|number| format!("m{number}"))).join("\n").as_bytes(),
    );
    bob.ok(&["send", "--room", "quiet", "read already"]);

    let mut screen = bob.terminal("");
    screen.shows("step");
    screen.types("for the lobby\t").shows("m98");
    screen.types(keys::LEFT).types("\x1b[H").types("for the plan").shows("bob#0 m0");
    wait_for(
        || fs::read_to_string(bob.file("terminal.json")).unwrap_or_default(),
        |saved| saved.contains("for the plan"),
    );
    drop(screen);
    bob.take_all_from(&ana);

    let mut screen = bob.terminal("");
    for words in ["> for the plan", "bob#0 m0", "▸○ plan", "• ○ quiet             (1)"] {
        screen.shows(words);
    }
    screen.types("\x0e").shows("new messages");
    let rows =
        ["new messages", "old but late", "read already"].map(|words| screen.place_of(words).0);
    assert!(rows.is_sorted());
    screen.types("\x0blob\r").shows("> for the lobby");
}

#[test]
fn a_live_mention_rings_and_notifies_but_neither_a_catch_up_nor_a_muted_room_does() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    configure(&site, &format!("[notifications]\ncommand = [\"{}\"]", recorder(&site, "notify")));
    ana.ok(&["send", "bob: from before"]);
    let mut screen = bob.terminal("-i in -o out");
    screen.types("mine\r").shows("◌");
    let _ana = ana.headless("-i out -o in");
    screen.shows("from before");
    screen.stops_showing("◌");
    screen.types("/mute\r").shows("· muted");
    ana.ok(&["send", "bob: muted"]);
    ana.ok(&["send", "--to", "bob", "$(true) psst"]);
    assert_eq!(
        wait_for(|| recorded(&site, "notify"), |log| log.contains("psst")),
        "ana in @ana\n$(true) psst\n"
    );
    wait_for(|| screen.output().matches('\x07').count(), |bells| *bells == 1);
}

#[test]
fn a_wrapped_link_is_opened_and_copied_whole_and_only_if_it_is_http() {
    let site = Site::new();
    let bob = site.profile("bob");
    let link = format!("https://a.example/{}?q=$(x);end", "long".repeat(20));
    bob.ok(&["send", "ssh://host/path"]);
    bob.ok(&["send", &format!("see {link} there")]);
    let mut screen =
        bob.terminal_after(&format!("export BROWSER={}", recorder(&site, "browser")), "");
    click(&mut screen, ";end");
    click(&mut screen, "there");
    screen.types("\x1bo\x1bl").shows("copied");
    wait_for(|| recorded(&site, "browser"), |log| *log == format!("{link}\n{link}\n"));
    let copied = base64::Engine::encode(&base64::engine::general_purpose::STANDARD, &link);
    wait_for(|| screen.output(), |output| output.contains(&format!("\x1b]52;c;{copied}\x1b\\")));
    screen.types(keys::UP).types("\x1bo").shows("only http and https");
}

#[test]
fn the_mouse_scrolls_and_opens_rooms_and_can_be_turned_off() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "plan"]);
    bob.feed(&["send", "--lines"], "line\n".repeat(60).as_bytes());
    let mut screen = bob.terminal("");
    screen.shows("bob#60");
    screen.types("\x1b[<64;50;10M").stops_showing("bob#58");
    click(&mut screen, "plan");
    screen.shows("plan · private");
    assert!(screen.has_mouse());
    screen.types("/mouse\r").shows("left to the terminal");
    assert!(!screen.has_mouse());
    screen.types(keys::CTRL_C).ends_cleanly();
    assert!(!bob.terminal("--no-mouse").has_mouse());
}

#[test]
fn the_editor_gets_the_draft_and_the_keyboard_and_earlier_input_comes_back() {
    let site = Site::new();
    let bob = site.profile("bob");
    fs::write(site.path("editor"), "printf 'editing: '; read -r line; echo \" $line\" >> \"$1\"")
        .unwrap();
    let mut screen = bob.terminal_after("unset VISUAL; export EDITOR='sh editor'", "");
    screen.types("begun\x1be").shows("editing:");
    screen.types("and ended\r").shows("> begun and ended");
    screen.types("\rnext\x1bp").shows("> begun and ended");
    screen.types("\x1bn\x17\x1f!").shows("> next!");
    assert_eq!(bob.texts(&[]), ["begun and ended"]);
}

#[test]
fn ctrl_z_in_the_editor_stops_both_and_fg_goes_on_with_it() {
    let site = Site::new();
    fs::write(site.path("editor"), "printf 'editing: '; read -r line; echo \"$line\" > \"$1\"")
        .unwrap();
    let shell =
        r#"unset VISUAL; export EDITOR='sh editor'; set -m; "$0" "$@"; echo has stopped; fg; exit"#;
    let mut screen = site.profile("bob").terminal_after(shell, "");
    screen.types("\x1be").shows("editing:");
    screen.types("\x1a").shows("has stopped");
    screen.types("edited\r").shows("> edited");
    screen.types(keys::CTRL_C).ends_cleanly();
}

#[test]
fn search_finds_any_part_of_a_word_in_any_script_and_takes_nothing_for_syntax() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["task", "new", "Fix it"]);
    ana.ok(&["send", "deploy from ana"]);
    bob.take_all_from(&ana);
    bob.feed(
        &["send", "--lines"],
        format!(
            "{}Die STRASSE\nПривет 東京都\n\"a\" OR 50%_x* NEAR(\ncafe\u{301}",
            "filler\n".repeat(2500)
        )
        .as_bytes(),
    );
    bob.ok(&["send", "--room", "Fix it", "redeploying"]);
    let (typo, gone) = (bob.ok(&["send", "teh"]), bob.ok(&["send", "gone"]));
    let find = |query: &str| {
        Vec::from_iter(
            bob.json(&["search", query])
                .iter()
                .map(|hit| hit["data"]["text"].as_str().unwrap().to_owned()),
        )
    };
    assert_eq!((find("teh").len(), find("gone").len()), (1, 1));
    bob.ok(&["edit", &typo, "mended"]);
    bob.ok(&["delete", &gone]);

    let cases = [
        ("straß", 1),
        ("РИВ", 1),
        ("京", 1),
        ("東京", 1),
        ("CAFÉ", 1),
        ("\"a\"", 1),
        ("OR 50%_x* NEAR(", 1),
        ("%", 1),
        ("5_%", 0),
        ("ploy", 2),
        ("ploy from:ana", 1),
        ("in:\"Fix it\" ploy", 1),
        ("in:lobby from:me ploy", 0),
        ("teh", 0),
        ("mended", 1),
        ("gone", 0),
    ];
    for (query, count) in cases {
        assert_eq!(find(query).len(), count, "{query}");
    }
    bob.refuses(&["search", "from:nobody x"], 1, &["no peer"]);

    let mut screen = bob.terminal("");
    screen.types("\x06from ana\r").shows("ana#1 deploy from ana");
    screen.shows("filler");
    assert!(
        bob.ok(&["inspect", "ana#1"]).starts_with("refs:\n  prev ana#0: joined\nreplies: none\n{")
    );
}

#[test]
fn the_configuration_gives_a_name_links_colours_and_keys_and_a_mistake_names_its_line() {
    let site = Site::new();
    let bob = site.profile("bob");
    let mistakes = [
        ("name = \"bob\"\nmuose = false", "line 2: unknown field `muose`"),
        ("\n[keys]\nf7 = \"search\"\n\"ctrl+foo\" = \"quit\"", "line 4: there is no key"),
        ("[keys]\nf7 = \"fly\"", "line 2: there is no action"),
        ("[theme]\n\ngood = \"shiny\"", "line 3: there is no colour"),
        ("[links]\nconnect = [\"nowhere\"]", "line 2: a host and a port"),
        ("name = bob", "line 1"),
    ];
    for (text, words) in mistakes {
        configure(&site, text);
        bob.refuses(&["id"], 1, &["config.toml", words]);
    }
    fs::write(site.path("config/taskchat/config.toml"), b"\nname = \"Zo\xEB\"").unwrap();
    bob.refuses(&["id"], 1, &["config.toml", "line 2", "save it as UTF-8"]);
    configure(
        &site,
        "\u{feff}name = \"bob\"\r\n[links]\npipes = [{ input = \"in\", output = \"out\" }]\n[theme]\npending = \"blue\"\n[keys]\nF7 = \"help\"\nf1 = \"none\"",
    );
    assert_eq!(
        site.command(TASKCHAT).arg("id").output().unwrap().stdout,
        (bob.ok(&["id"]) + "\n").as_bytes()
    );
    let mut screen = bob.terminal("");
    screen.shows("F7 help");
    assert_eq!(screen.colour_of("in→out waiting"), vt100::Color::Idx(4));
    screen.types(keys::F1).types("\x1b[18~").shows("taskchat help");
    site.profile("ana").terminal("").shows("no link");
}

#[test]
fn completions_and_the_manual_have_the_subcommands_and_make_no_profile() {
    let site = Site::new();
    let bob = site.profile("bob");
    for arguments in
        [&["completions", "bash"][..], &["completions", "zsh"], &["completions", "fish"], &["man"]]
    {
        assert!(
            ["snapshot", "drop-output"].iter().all(|word| bob.ok(arguments).contains(word)),
            "{arguments:?}"
        );
    }
    assert!(bob.ok(&["--help"]).contains("Examples:") && !site.path("data").exists());
}
