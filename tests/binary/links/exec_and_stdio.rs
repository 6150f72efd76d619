//! Links over a command's standard input and output: `--exec` and `--stdio`.

use std::fs;

use nix::sys::signal::Signal;

use crate::harness::{Process, Profile, Site, TASKCHAT, free_port};

/// Starts a node whose one link is a shell command.
fn start_with_exec(profile: &Profile<'_>, command: &str) -> Process {
    Process::start(&mut profile.command(&["--headless", "--exec", command]))
}

#[test]
fn stdio_starts_a_node_or_joins_the_running_one_and_the_command_is_run_again() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let command = format!("echo $$ >pid; exec '{TASKCHAT}' -n ana --stdio");
    ana.ok(&["send", "stored"]);
    bob.ok(&["sync", "--exec", &command]);
    assert_eq!(bob.texts(&[]), ["stored"]);

    let node = start_with_exec(&bob, &command);
    node.wait_for_log("connected (ana)");
    // Its owner takes the profile from the node that stood in.
    let mut screen = ana.terminal("-i a -o b");
    screen.shows("online: bob");
    let pid = fs::read_to_string(site.path("pid")).unwrap();
    site.shell(&format!("kill -9 {}", pid.trim())).wait();
    node.wait_for_log("connecting (signal: 9");
    screen.enters("live");
    bob.wait_for_texts(&["stored", "live"]);
    node.signal_leader(Signal::SIGTERM);
    screen.stops_showing("online: bob");
}

#[test]
fn a_command_that_fails_says_why_and_cannot_reach_the_screen() {
    let site = Site::new();
    fs::write(
        site.path("fail"),
        "{ echo defaced >/dev/tty; } 2>/dev/null; printf 'first\\nno route\\n' >&2; exit 3",
    )
    .unwrap();
    let mut screen = site.profile("bob").terminal("");
    screen.enters("/connect --exec sh fail").shows("exit status: 3: no route");
    assert!(!screen.output().contains("defaced"));
}

#[test]
fn two_syncs_meet_over_standard_input_and_output() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["send", "one"]);
    ana.ok(&["send", "two"]);
    site.make_pipe("back");
    let script = format!(
        "{{ '{TASKCHAT}' -n bob sync --stdio <back || echo failed >&2; }} |
         '{TASKCHAT}' -n ana sync --stdio >back"
    );
    let mut both = site.shell(&script);
    assert!(both.wait().success(), "{}", both.log());
    assert!(!both.log().contains("failed"), "{}", both.log());
    assert_eq!(bob.texts(&[]), ["one", "two"]);
    assert_eq!(ana.texts(&[]), ["one", "two"]);
}

#[test]
#[ignore = "needs openssh; run scripts/system-tests.sh"]
fn a_sync_goes_through_real_ssh() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["send", "from here"]);
    ana.ok(&["send", "from there"]);
    let port = free_port();
    let folder = site.path("").display().to_string();
    let server = site.shell(&format!(
        "for key in host user wrong; do ssh-keygen -q -t ed25519 -N '' -f $key; done
         exec /usr/sbin/sshd -D -e -f /dev/null -h {folder}/host \
             -o ListenAddress=127.0.0.1:{port} -o PidFile=none \
             -o AuthorizedKeysFile={folder}/user.pub -o StrictModes=no \
             -o PasswordAuthentication=no -o KbdInteractiveAuthentication=no"
    ));
    server.wait_for_log("Server listening");
    let ssh = |key: &str| {
        format!(
            "ssh -F /dev/null -p {port} -i {key} -o IdentitiesOnly=yes -o IdentityAgent=none \
             -o StrictHostKeyChecking=no -o UserKnownHostsFile=known \
             127.0.0.1 '{TASKCHAT}' --config /dev/null --data-dir '{}' --stdio",
            ana.file("").display()
        )
    };
    start_with_exec(&bob, &ssh("wrong")).wait_for_log("Permission denied");
    bob.ok(&["sync", "--exec", &ssh("user")]);
    for profile in [&bob, &ana] {
        profile.wait_for_texts(&["from here", "from there"]);
    }
}
