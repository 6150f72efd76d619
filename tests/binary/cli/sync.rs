//! The subcommand `sync`.

use crate::harness::{Process, Site};

#[test]
fn sync_ends_when_both_sides_hold_the_same_or_fails_on_a_time_out() {
    let site = Site::new();
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    for profile in [&bob, &ana, &eve] {
        profile.ok_with_input(&["send", "--lines"], "line\n".repeat(300).as_bytes());
    }
    bob.refuses(
        &["sync", "-i", "in", "-o", "out", "--timeout", "1"],
        1,
        &["not in sync after 1 s", "waiting"],
    );
    bob.refuses(&["sync"], 1, &["no link of its own"]);

    let mut other = Process::start(&mut ana.command(&["sync", "-i", "out", "-o", "in"]));
    bob.ok(&["sync", "-i", "in", "-o", "out"]);
    assert!(other.wait().success());
    assert_eq!(bob.texts(&[]).len(), 600);
    assert_eq!(ana.texts(&[]).len(), 600);

    // With a node running, `sync` adds the link to it, and removes it at the end.
    let listener = eve.headless("--listen 127.0.0.1:0");
    let _bob = bob.headless("");
    bob.ok(&["sync", "--connect", &listener.address()]);
    assert_eq!(bob.texts(&[]).len(), 900);
    assert_eq!(eve.texts(&[]).len(), 900);
    eve.wait_for_online(&[]);
}
