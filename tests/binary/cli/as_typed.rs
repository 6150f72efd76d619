//! The shell as people type it: short forms, paths, tables, help and completions.

use std::fs;

use crate::harness::{Key, Site, TASKCHAT};

#[test]
fn the_short_forms_do_what_the_long_ones_do() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "add", "Docs"]);
    bob.ok(&["send", "hello", "world"]);
    bob.ok_with_input(&["send"], b"piped\n");
    let id = bob.ok(&["send", "-r", "Docs", "draft"]);
    bob.ok(&["edit", &id, "final"]);
    bob.ok(&["task", "done", "Docs"]);
    assert_eq!(bob.texts(&[]), ["hello world", "piped"]);
    assert_eq!(bob.texts(&["Docs"]), ["final"]);
    assert!(bob.ok(&["task", "ls"]).ends_with("done     private  Docs"));

    bob.refuses(&["send", "Docs", "is", "ready"], 2, &["Docs", "with -r"]);
    bob.refuses(&["send", "hello", "--rom", "Docs"], 2, &["--rom"]);
    assert_eq!(bob.texts(&[]).len(), 2);
}

#[test]
fn an_ambiguous_title_lists_paths_and_a_path_names_one_task() {
    let site = Site::new();
    let bob = site.profile("bob");
    for parent in ["App", "Server"] {
        bob.ok(&["task", "new", parent]);
        bob.ok(&["task", "new", "Tests", "--parent", parent]);
    }
    bob.refuses(&["task", "done", "Tests"], 1, &["App/Tests", "Server/Tests"]);
    bob.ok(&["task", "done", "server/tests"]);
    assert_eq!(bob.json(&["task", "list", "is:closed"])[0]["path"], "Server/Tests");
}

#[test]
fn a_part_does_not_stand_in_for_a_whole_title_path_or_name_that_is_ambiguous() {
    let site = Site::new();
    let [bob, ana, namesake, anatole] = site.profiles(["bob", "ana", "namesake", "anatole"]);
    namesake.ok(&["nick", "ana"]);
    for peer in [&ana, &namesake, &anatole] {
        peer.ok(&["send", "hello"]);
        bob.import_from(peer);
    }
    for title in ["App", "Fix App/Tests"] {
        bob.ok(&["task", "new", title]);
    }
    for _ in 0..2 {
        bob.ok(&["task", "new", "Tests", "--parent", "App"]);
    }
    for arguments in
        [["task", "show", "tests"], ["task", "show", "App/Tests"], ["agenda", "--for", "ana"]]
    {
        let error = String::from_utf8(bob.run(&arguments, b"").stderr).unwrap();
        assert!(error.contains("ambiguous"), "{error}");
        assert!(!error.contains("Fix") && !error.contains("anatole"), "{error}");
    }
}

#[test]
fn a_list_has_colour_and_columns_on_a_terminal_and_neither_in_a_pipe() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "short", "--label", "one", "--due", "2020-01-01"]);
    bob.ok(&["task", "new", "a much longer title", "--label", "two"]);
    assert!(!bob.ok(&["task", "list"]).contains('\x1b'));

    let terminal = bob.start_in_terminal("", "task list");
    terminal.shows("#two");
    assert_eq!(terminal.position_of("#one").column, terminal.position_of("#two").column);
    assert_ne!(terminal.colour_of("#one"), vt100::Color::Default);
}

#[test]
fn a_path_that_is_too_long_for_the_terminal_loses_its_start_and_keeps_the_title() {
    let site = Site::new();
    let bob = site.profile("bob");
    let parent = bob.ok(&["task", "new", &["long"; 40].join(" ")]);
    bob.ok(&["task", "new", "Fix a/b tests", "--parent", &parent]);
    for command in ["task list tests", "search --all tests"] {
        bob.start_in_terminal("", command).shows("…/Fix a/b tests");
    }
    assert!(bob.ok(&["search", "--all", "tests"]).contains("long long/Fix a/b tests"));
}

#[test]
fn profiles_are_listed_and_a_near_name_gets_a_warning() {
    let site = Site::new();
    site.profile("robert").ok(&["id"]);
    let warning = |name: &str| {
        String::from_utf8(site.profile(name).run(&["id"], b"").stderr).unwrap().contains("robert")
    };
    assert!(warning("robret"));
    assert!(!warning("robret"));
    assert!(!warning("ana"));
    let profiles = site.profile("ana").json(&["profiles"]);
    let names: Vec<_> = profiles.iter().map(|profile| &profile["name"]).collect();
    assert_eq!(names, ["ana", "robert", "robret"]);
}

#[test]
#[ignore = "needs zsh and fish; run scripts/system-tests.sh"]
fn each_shell_completes_rooms_peers_and_labels_and_runs_no_title() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ana.ok(&["send", "hello"]);
    bob.import_from(&ana);
    let title = "Fix $(touch ran) it's `touch ran`";
    bob.ok(&["task", "new", title, "--label", "backend"]);
    fs::create_dir(site.path("bin")).unwrap();
    std::os::unix::fs::symlink(TASKCHAT, site.path("bin/taskchat")).unwrap();

    for (shell, start, load) in [
        ("bash", "bash --norc", "source <(taskchat completions bash)"),
        ("zsh", "zsh -f", "autoload compinit; compinit -u -D; source <(taskchat completions zsh)"),
        ("fish", "fish --no-config", "taskchat completions fish | source"),
    ] {
        println!("{shell}");
        let setup = format!("export PATH=$PWD/bin:$PATH HOME=$PWD; exec {start}");
        let mut terminal = bob.start_in_terminal(&setup, "");
        terminal.enters(&format!("{load}; printf '%s-%s\\n' is loaded")).shows("is-loaded");
        for (line, shown) in [
            ("task list label:bac", "#backend"),
            ("task show Fi", "made: "),
            ("whois an", "fingerprint:"),
        ] {
            terminal.types(&format!("taskchat -n bob {line}")).presses(Key::Tab);
            terminal.presses(Key::Enter).shows(shown);
        }
        assert!(!site.path("ran").exists());
    }
}
