//! Screens and nodes come and go, each by itself.

use std::fs;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::harness::{Key, Profile, Site, wait_for};

const ATTACHED: &str = "this screen is on the node that runs in the background";

fn node_of(profile: &Profile<'_>) -> Pid {
    Pid::from_raw(profile.status()["pid"].as_i64().unwrap().try_into().unwrap())
}

#[test]
fn a_mention_with_no_screen_open_notifies_once_and_shows_in_two_screens_opened_later() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    site.write_config(format!(
        "[notifications]\ncommand = [{:?}]",
        site.recording_program("notify")
    ));
    bob.start("-i in -o out");
    let _ana = ana.headless("-i out -o in");
    ana.ok(&["send", "@bob are you there?"]);
    let first = "ana in lobby\n@bob are you there?\n";
    wait_for(|| site.recorded_arguments("notify"), |log| log == first);

    let mut screens = [bob.terminal(""), bob.terminal("")];
    for screen in &screens {
        screen.shows(ATTACHED);
        screen.shows("ana │ @bob are you there?");
    }
    wait_for(|| bob.status()["unread"].clone(), |unread| *unread == 0);
    screens[0].enters("yes");
    screens[1].shows("bob │ yes");

    ana.ok(&["send", "@bob good"]);
    let both = format!("{first}ana in lobby\n@bob good\n");
    wait_for(|| site.recorded_arguments("notify"), |log| *log == both);
    let bells =
        || screens.iter().map(|screen| screen.output().matches('\x07').count()).sum::<usize>();
    wait_for(bells, |bells| *bells == 1);
    assert_eq!(bob.status()["screens"], 2);
}

#[test]
fn a_screen_outlives_its_nodes_stop_crash_and_restart_and_a_node_its_screens_crash() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.start("-i in -o out");
    let _ana = ana.headless("-i out -o in");
    let mut screen = bob.terminal("");
    screen.shows("online: ana");

    bob.ok(&["stop"]);
    screen.shows("no node is running");
    screen.enters("after a stop").shows("bob │ after a stop");
    bob.ok(&["send", "from a script"]);
    screen.shows("bob │ from a script");
    bob.start("");
    screen.shows("online: ana");

    kill(node_of(&bob), Signal::SIGKILL).unwrap();
    screen.shows("no node is running");
    screen.enters("after a crash").enters("/start").shows("online: ana");
    ana.wait_for_texts(&["after a stop", "from a script", "after a crash"]);

    drop(screen);
    wait_for(|| bob.status()["screens"].clone(), |screens| *screens == 0);
    ana.ok(&["send", "still there?"]);
    wait_for(|| bob.texts(&["--tail", "1"]), |texts| *texts == ["still there?"]);
}

#[test]
fn detach_leaves_a_node_with_the_screens_links() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let _ana = ana.headless("-i out -o in");
    let mut screen = bob.terminal("-i in -o out");
    screen.shows("online: ana");
    screen.enters("bye").enters("/detach").ends_cleanly();
    screen.shows("the node goes on in the background");
    drop(screen);

    assert_eq!(bob.status()["role"], "background");
    ana.wait_for_texts(&["bye"]);
    ana.ok(&["send", "later"]);
    bob.wait_for_texts(&["bye", "later"]);

    bob.terminal("").enters("/stop").shows("no node is running");
    assert_eq!(bob.status()["running"], false);
}

#[test]
fn a_second_screen_becomes_the_node_when_the_first_quits_and_no_draft_is_lost() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let _ana = ana.headless("-i out -o in");
    let mut first = bob.terminal("-i in -o out");
    let mut second = bob.terminal("");
    second.shows("the node that runs in a terminal");
    second.types("of the second").shows("> of the second");
    first.types("of the first").presses(Key::Ctrl('c')).ends_cleanly();

    second.shows("this one is the node now");
    ana.ok(&["send", "same link"]);
    second.shows("ana │ same link");
    second.presses(Key::Ctrl('c')).ends_cleanly();
    let screen = bob.terminal("").shows("of the first");
    assert!(screen.contains("of the second"), "{screen}");
}

#[test]
fn a_screen_opens_on_a_headless_node_and_lends_it_its_links() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let _nodes = [bob.headless(""), ana.headless("-i out -o in")];
    let mut screen = bob.terminal("-i in -o out");
    screen.shows("the node that runs with no screen");
    screen.shows("online: ana");
    screen.presses(Key::Ctrl('c')).ends_cleanly();
    wait_for(|| bob.json(&["links"]), Vec::is_empty);
}

#[test]
fn a_link_lasts_through_stop_start_and_detach_and_is_kept_for_login_until_it_is_disconnected() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let relay = ana.headless("--listen 127.0.0.1:0");
    let mut screen = bob.terminal("");
    screen.enters(&format!("/connect {}", relay.address())).shows("online: ana");
    screen.enters("/stop").shows("no node is running");
    screen.enters("/start").shows("online: ana");
    bob.terminal("-i in -o out").enters("/detach").ends_cleanly();

    let links_after_a_restart = || {
        bob.ok(&["stop"]);
        bob.start("");
        bob.json(&["links"])
    };
    bob.start("--at-login");
    let links = links_after_a_restart();
    assert_eq!(links.len(), 2);
    bob.ok(&["disconnect", &links[0]["id"].to_string()]);
    assert_eq!(links_after_a_restart().len(), 1);
}

#[test]
fn a_screen_whose_node_is_suspended_says_so_and_quits_with_all_that_was_typed() {
    let site = Site::new();
    let bob = site.profile("bob");
    let node = bob.headless("");
    let mut screen = bob.terminal("");
    screen.enters("sent").shows("bob │ sent");
    node.suspend();
    screen.enters("first").enters("second").shows("busy or suspended");
    screen.presses(Key::Ctrl('c')).ends_cleanly();
    let saved = fs::read_to_string(bob.file("terminal.json")).unwrap();
    assert!(saved.contains(r"first\nsecond"), "{saved}");
}
