//! Commands of `--exec` that fail, prompt, or will not end.

use std::fs;

use nix::sys::signal::Signal;

use crate::harness::{Process, Site, TASKCHAT, wait_for};

#[test]
fn after_four_failures_a_command_waits_for_minutes_unless_the_user_reconnects() {
    let site = Site::new();
    let script = format!(
        "[ -e mended ] && exec '{TASKCHAT}' -n ana --stdio
         echo >>tries; echo try $(wc -l <tries) >&2; exit 255"
    );
    fs::write(site.path("login"), script).unwrap();
    let bob = site.profile("bob");
    let mut screen = bob.terminal("-l log");
    bob.refuses(&["reconnect"], 1, &["no link to reconnect"]);
    screen.enters("/connect --exec sh login").shows("added link 1");

    let log = || fs::read_to_string(site.path("log")).unwrap();
    let hurry = || {
        bob.ok(&["reconnect", "1"]);
        log()
    };
    let told = wait_for(hurry, |log| log.contains("next try"));
    let first = told.lines().find(|line| line.contains("next try")).unwrap();
    assert!(first.contains("try 4; next try within 2 min, or now with `reconnect`"), "{told}");

    fs::write(site.path("mended"), "").unwrap();
    screen.enters("/reconnect").shows("trying now");
    screen.shows("online: ana");

    let port = bob.ok(&["connect", "--listen", "127.0.0.1:0"]);
    bob.refuses(&["reconnect", &port], 1, &["does not reconnect"]);
    bob.refuses(&["reconnect", "99"], 1, &["there is no link 99"]);
}

#[test]
fn whatever_a_command_has_started_is_killed_with_its_link_though_it_ignores_term() {
    // It holds the pipe open for as long as it lives.
    const STUBBORN: &str = "trap '' TERM; echo started >&3; exec sleep 90";

    for command in [format!("exec 3>alive; {STUBBORN}"), format!("({STUBBORN}) 3>alive & wait")] {
        for is_quitting in [false, true] {
            let site = Site::new();
            site.make_pipe("alive");
            let bob = site.profile("bob");
            let mut node = bob.headless("");
            let mut watcher = site.shell("exec cat alive");
            let link = bob.ok(&["connect", "--exec", &command]);
            watcher.wait_for_log("started");
            if is_quitting {
                node.signal_leader(Signal::SIGTERM);
                assert!(node.wait().success());
            } else {
                bob.ok(&["disconnect", &link]);
            }
            assert!(watcher.wait().success());
        }
    }
}

#[test]
#[ignore = "needs openssh; run scripts/system-tests.sh"]
fn ssh_opens_no_askpass_unless_the_command_itself_asks_for_that() {
    let site = Site::new();
    let mut setup = site.shell(
        "ssh-keygen -q -t ed25519 -N locked -f key &&
         printf '#!/bin/sh\\ntouch asked\\n' >askpass && chmod +x askpass",
    );
    assert!(setup.wait().success(), "{}", setup.log());
    let start = |command: &str| {
        let mut node = site.profile("bob").command(&["--headless", "--exec", command]);
        let node = Process::start(node.env("DISPLAY", ":99").env("SSH_ASKPASS", "./askpass"));
        node.wait_for_log("incorrect passphrase");
    };
    // It asks for a passphrase in the same way as ssh.
    start("ssh-keygen -y -f key </dev/null");
    assert!(!site.path("asked").exists());
    start("SSH_ASKPASS_REQUIRE=force SSH_ASKPASS=./askpass ssh-keygen -y -f key </dev/null");
    assert!(site.path("asked").exists());
}
