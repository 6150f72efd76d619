//! What other systems do differently, imitated by the preloaded library in `other_systems.c`.

use std::fs;

use nix::sys::signal::Signal;

use crate::harness::{Peer, Process, Profile, Site, TASKCHAT, entry_frame, wait_for};

fn compile_library(site: &Site) {
    fs::write(site.path("library.c"), include_str!("other_systems.c")).unwrap();
    let mut compiler = site.shell("cc -shared -fPIC -o library.so library.c -ldl");
    assert!(compiler.wait().success(), "{}", compiler.log());
}

fn start_with_library(site: &Site, profile: &Profile<'_>, links: &str) -> Process {
    let mut command = profile.command(&["--headless"]);
    command.args(links.split_whitespace()).env("LD_PRELOAD", site.path("library.so"));
    let node = Process::start(&mut command);
    node.wait_for_log("running with no screen");
    let libraries = fs::read_to_string(format!("/proc/{}/maps", node.id())).unwrap();
    assert!(libraries.contains("library.so"));
    node
}

#[test]
fn a_stopped_peer_holds_up_no_node_on_any_kind_of_link_though_every_send_may_block() {
    const MESSAGES: usize = 40;

    let site = Site::new();
    compile_library(&site);
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let bobs_node = start_with_library(&site, &bob, "--listen 127.0.0.1:0 -i in -o out");
    let anas_node = start_with_library(&site, &ana, "--listen 127.0.0.1:0 -i out -o in");
    for (profile, other, address) in
        [(&bob, "ana", anas_node.address()), (&ana, "bob", bobs_node.address())]
    {
        let command = format!("exec '{TASKCHAT}' -n {other} --stdio");
        profile.ok(&["connect", "--connect", &address, "--exec", &command]);
    }
    let links_that = |is_counted: fn(&serde_json::Value) -> bool| {
        bob.json(&["links"]).into_iter().filter(is_counted).count()
    };
    // Pipes, TCP in each direction, a command, and standard input and output.
    wait_for(|| links_that(|link| link["state"] == "connected"), |count| *count == 5);

    anas_node.suspend();
    // Each is short enough for the server thread to write it itself.
    let text = "x".repeat(3000);
    let mut sender = site.shell(&format!(
        "for _ in $(seq {MESSAGES}); do '{TASKCHAT}' -n bob send {text} || exit; done"
    ));
    assert!(sender.wait().success());
    assert_eq!(links_that(|link| link["backlog"] != 0), 5, "{}", bob.ok(&["links"]));

    anas_node.signal(Signal::SIGCONT);
    wait_for(|| ana.texts(&[]).len(), |count| *count == MESSAGES);
}

#[test]
fn a_pipes_writer_that_dies_within_a_line_is_noticed_though_poll_does_not_report_it() {
    let site = Site::new();
    compile_library(&site);
    let bob = site.profile("bob");
    let node = start_with_library(&site, &bob, "-i in -o out");
    let frame = entry_frame(&Peer::new(1).first_text("whole", 1));
    fs::write(site.path("in"), &frame[..frame.len() / 2]).unwrap();
    node.wait_for_log("ignored a line that is not a frame");
    fs::write(site.path("in"), &frame).unwrap();
    bob.wait_for_texts(&["whole"]);
}

#[test]
fn chat_goes_on_while_the_name_of_a_host_to_listen_on_is_looked_up() {
    let site = Site::new();
    compile_library(&site);
    let bob = site.profile("bob");
    let node = start_with_library(&site, &bob, "");
    let mut listen = Process::start(&mut bob.command(&["connect", "--listen", "slow.test:0"]));
    node.wait_for_log("looking up slow.test");
    assert!(Process::start(&mut bob.command(&["send", "meanwhile"])).wait().success());

    fs::write(site.path("resolved"), "").unwrap();
    assert!(listen.wait().success());
    assert_eq!(bob.json(&["links"])[0]["state"], "listening");
}
