//! The terminal client and what is around it: notifications, the browser, the clipboard, the mouse.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use crate::harness::{Key, Site, wait_for};

const BELL: char = '\x07';

#[test]
fn a_mention_rings_and_notifies_also_in_a_catch_up_but_not_in_a_muted_room() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let notifier = site.recording_program("notify");
    site.write_config(format!("[notifications]\ncommand = [\"{notifier}\"]"));
    ana.ok(&["send", "bob: from before"]);
    let mut screen = bob.terminal("-i in -o out");
    screen.enters("mine").shows("◌");
    let _ana = ana.headless("-i out -o in");
    screen.shows("from before");
    screen.stops_showing("◌");
    wait_for(|| site.recorded_arguments("notify"), |log| log.contains("from before"));
    screen.enters("/mute").shows("─ muted ─");
    ana.ok(&["send", "bob: muted"]);
    ana.ok(&["send", "--to", "bob", "$(true) psst"]);
    let arguments = wait_for(|| site.recorded_arguments("notify"), |log| log.contains("psst"));
    assert_eq!(arguments, "ana in lobby\nbob: from before\nana in @ana\n$(true) psst\n");
    wait_for(|| screen.output().matches(BELL).count(), |bells| *bells == 2);
}

#[test]
fn a_wrapped_link_is_opened_and_copied_whole_and_only_if_it_is_http() {
    let site = Site::new();
    let bob = site.profile("bob");
    let link = format!("https://a.example/{}?q=$(x);end", "long".repeat(20));
    bob.ok(&["send", "ssh://host/path"]);
    bob.ok(&["send", &format!("see {link} there")]);
    let browser = site.recording_program("browser");
    let mut screen = bob.terminal_after(&format!("export BROWSER={browser}"), "");
    screen.clicks_on(";end");
    screen.clicks_on("there");
    screen.presses(Key::Alt('o')).presses(Key::Alt('l')).shows("copied");
    wait_for(|| site.recorded_arguments("browser"), |log| *log == format!("{link}\n{link}\n"));
    // The escape sequence OSC 52 sets the clipboard.
    let copy = format!("\x1b]52;c;{}\x1b\\", BASE64_STANDARD.encode(&link));
    wait_for(|| screen.output(), |output| output.contains(&copy));
    screen.presses(Key::Up).presses(Key::Alt('o')).shows("only http and https");
}

#[test]
fn the_mouse_scrolls_and_opens_rooms_and_can_be_turned_off() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "plan"]);
    let lines: String = (1..=60).map(|number| format!("line {number}\n")).collect();
    bob.ok_with_input(&["send", "--lines"], lines.as_bytes());
    let mut screen = bob.terminal("");
    screen.shows("line 60");
    screen.scrolls_up_at(9, 49).stops_showing("line 58");
    screen.clicks_on("plan");
    screen.is_in("plan", "private");
    assert!(screen.has_mouse());
    screen.enters("/mouse").shows("left to the terminal");
    assert!(!screen.has_mouse());
    screen.presses(Key::Ctrl('c')).ends_cleanly();
    assert!(!bob.terminal("--no-mouse").has_mouse());
}

#[test]
fn the_browser_may_have_arguments_and_its_failure_is_told() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["send", "see http://localhost/page"]);
    site.write_program("my browser", "echo \"$@\" > browser.log; exit 3");
    let setup = "export BROWSER=\"./missing:'./my browser' --new-tab\"";
    let mut screen = bob.terminal_after(setup, "");
    screen.clicks_on("localhost").shows("ended with exit status: 3");
    assert_eq!(site.recorded_arguments("browser"), "--new-tab http://localhost/page\n");
}

#[test]
fn when_the_notifier_fails_or_hangs_the_terminal_notifies() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    for name in ["notify-send", "osascript"] {
        site.write_program(name, "case \"$*\" in *hangs) exec sleep 100;; esac; exit 1");
    }
    let screen = bob.terminal_after("export PATH=\"$PWD:$PATH\"", "-i in -o out");
    let _ana = ana.headless("-i out -o in");
    screen.shows("online: ana");
    for text in ["bob: it fails", "bob: it hangs"] {
        ana.ok(&["send", text]);
        let notification = format!("\x1b]9;taskchat: ana in lobby: {text}\x1b\\");
        wait_for(|| screen.output(), |output| output.contains(&notification));
    }
}

#[test]
fn a_configured_notify_send_gets_the_text_escaped() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let notifier = site.recording_program("notify-send");
    site.write_config(format!("[notifications]\ncommand = [\"{notifier}\", \"--\"]"));
    let screen = bob.terminal("-i in -o out");
    let _ana = ana.headless("-i out -o in");
    screen.shows("online: ana");
    ana.ok(&["send", r"bob: <a href=x>C:\new"]);
    let expected = "--\nana in lobby\nbob: &lt;a href=x&gt;C:\\\\new\n";
    wait_for(|| site.recorded_arguments("notify-send"), |log| log == expected);
}
