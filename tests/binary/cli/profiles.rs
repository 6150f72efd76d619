//! Choosing a profile, its folder, and its one node.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use nix::sys::signal::Signal;

use crate::harness::{Site, TASKCHAT};

#[test]
fn a_profile_is_private_and_stays_inside_the_data_folder() {
    let site = Site::new();
    let zoe = site.profile("Zoë K");
    let mut node = zoe.headless("");
    assert_eq!(zoe.json(&["log"])[0]["name"], "Zoë K");
    assert_eq!(site.profile("Zoe\u{308} K").ok(&["id"]), zoe.ok(&["id"]));
    for (name, mode) in
        [("", 0o700), ("identity.key", 0o600), ("store.db", 0o600), ("node.sock", 0o600)]
    {
        let permissions = fs::metadata(zoe.file(name)).unwrap().permissions();
        assert_eq!(permissions.mode() & 0o777, mode, "{name}");
    }
    node.signal(Signal::SIGTERM);
    assert!(node.wait().success());

    for name in ["../x", "..", "/x"] {
        site.profile(name).refuses(&["id"], 1, &["cannot be a folder"]);
    }
    assert_eq!(fs::read_dir(site.path("data")).unwrap().count(), 1);
}

#[test]
fn the_profile_is_chosen_before_or_after_the_subcommand_or_by_the_login_name() {
    let site = Site::new();
    let key = site.profile("bob").ok(&["id"]) + "\n";
    for (arguments, login) in [
        (&["id", "-n", "bob"][..], "x"),
        (&["id", "--data-dir", "data/taskchat/bob"], "x"),
        (&["id"], "bob"),
    ] {
        let output = site.command(TASKCHAT).args(arguments).env("USER", login).output().unwrap();
        assert_eq!(output.stdout, key.as_bytes());
    }
}

#[test]
fn a_node_in_a_folder_too_deep_for_a_socket_path_is_still_reached() {
    let site = Site::new();
    let bob = site.profile("bob").in_folder(&"deep/".repeat(40));
    let _node = bob.headless("");
    bob.ok(&["send", "hi"]);
    assert_eq!(bob.texts(&[]), ["hi"]);
}

#[test]
fn a_profile_in_use_is_refused_and_opens_again_after_a_kill() {
    let site = Site::new();
    let bob = site.profile("bob");
    let node = bob.headless("");
    bob.ok(&["send", "kept"]);
    bob.refuses(&["--headless"], 1, &["in use", "opens a screen on it"]);
    drop(node);
    let _node = bob.headless("");
    assert_eq!(bob.texts(&[]), ["kept"]);
}
