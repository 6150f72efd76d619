//! A team comes together with nothing but the screen.

use crate::harness::{Hosts, Key, Site, TASKCHAT, Terminal, free_port};

/// The code on the screen, with the line breaks that copying it would bring.
fn shown_code(screen: &Terminal) -> String {
    let text = screen.shows("taskchat1");
    let lines = text.lines().skip_while(|line| !line.starts_with("taskchat1"));
    lines.take_while(|line| !line.trim().is_empty()).collect::<Vec<_>>().join("\n")
}

#[test]
fn three_people_make_a_team_and_share_a_private_task() {
    let site = Site::new();
    let profiles = site.profiles(["bob", "ana", "eve", "dan"]);
    let [mut bob, mut ana, mut eve, mut dan] = profiles.each_ref().map(|each| each.terminal(""));
    bob.shows("To begin a team");
    bob.enters(&format!("/team 127.0.0.1:{}", free_port()));
    let code = shown_code(&bob);

    ana.pastes(&code).presses(Key::Enter).shows("closed network");
    eve.shows("To begin a team");
    eve.presses(Key::Enter).enters("join").pastes(&code).presses(Key::Enter);
    bob.presses(Key::Esc).stops_showing("invitation code");
    bob.shows("2 online: ana, eve");

    bob.enters("/task Plan").enters("the history").enters("/invite ana, eve");
    for screen in [&mut ana, &mut eve] {
        screen.shows("bob invites you to “Plan”");
        screen.enters("/accept").shows("bob │ the history");
    }
    bob.is_in("Plan", "3 members");

    // Any member's code brings the secret, an address and the task.
    ana.enters("/invite").shows("It leads to 127.0.0.1:");
    dan.pastes(&shown_code(&ana)).presses(Key::Enter).shows("bob │ the history");

    bob.presses(Key::Ctrl('c')).ends_cleanly();
    bob.shows("those who reached each other through you are cut off");
    ana.presses(Key::Esc).shows("what you write is kept");
}

#[test]
#[ignore = "needs network namespaces; run scripts/system-tests.sh"]
fn a_team_that_names_no_port_is_reached_from_another_host() {
    let site = Site::new();
    let hosts = Hosts::new(&site, "host bob 1; host ana 2");
    let run = |name: &str, arguments: &[&str]| {
        let mut command = hosts.command(name, TASKCHAT);
        let output = command.args(["-n", name]).args(arguments).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    let code = run("bob", &["team"]);
    run("bob", &["send", "welcome"]);
    site.profile("ana").ok_with_input(&["join", "-"], code.as_bytes());
    assert_eq!(run("ana", &["addresses"]), "198.51.100.1:7777\n");
    run("ana", &["sync"]);
    assert_eq!(site.profile("ana").texts(&[]), ["welcome"]);
}
