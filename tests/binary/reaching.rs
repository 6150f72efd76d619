//! Commands as links, links that come and go while a node runs, and the mesh.

use std::fs;
use std::net::TcpListener;

use nix::sys::signal::Signal;

use crate::harness::{Hosts, Process, Site, TASKCHAT, keys, share_a_secret, wait_for};

fn exec(profile: &crate::harness::Profile<'_>, command: &str) -> Process {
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

    let node = exec(&bob, &command);
    node.wait_for_log("connected (ana)");
    // Its owner takes the profile from the node that stood in.
    let mut screen = ana.terminal("-i a -o b");
    screen.shows("online: bob");
    let pid = || fs::read_to_string(site.path("pid")).unwrap().trim().to_owned();
    site.shell(&format!("kill -9 {}", pid())).wait();
    node.wait_for_log("connecting (signal: 9");
    screen.types("live\r");
    bob.wait_for_texts(&["stored", "live"]);
    node.signal_leader(Signal::SIGTERM);
    screen.shows("nobody online");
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
    screen.types("/connect --exec sh fail\r").shows("exit status: 3: no route");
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
        "{{ '{TASKCHAT}' -n bob sync --stdio <back || echo failed >&2; }} | '{TASKCHAT}' -n ana sync --stdio >back"
    );
    let mut both = site.shell(&script);
    assert!(both.wait().success() && !both.log().contains("failed"), "{}", both.log());
    assert_eq!([bob.texts(&[]), ana.texts(&[])], [["one", "two"]; 2]);
}

#[test]
fn links_are_added_listed_and_ended_while_the_node_runs() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let (mut screen, _ana) = (bob.terminal(""), ana.headless(""));
    screen.types("/listen 0.0.0.0:0\r").shows("--allow-anyone");
    screen.types(keys::CTRL_U).types("/listen 127.0.0.1:0\r").shows("listening");
    let address = bob.json(&["links"])[0]["label"].as_str().unwrap().to_owned();
    let number = ana.ok(&["connect", "--connect", &address]);
    wait_for(|| bob.ok(&["links"]), |links| links.contains("connected (ana), round trip"));
    screen.types("/links\r").shows("backlog 0");
    ana.ok(&["disconnect", &number]);
    ana.refuses(&["disconnect", &number], 1, &["there is no link"]);
    screen.shows("nobody online");
    screen.types("/disconnect 1\r").shows("no link");
    wait_for(|| TcpListener::bind(&address).is_ok(), |is_free| *is_free);
}

#[test]
fn three_meet_through_a_relay_go_direct_outlive_it_and_find_each_other_after_a_restart() {
    let site = Site::new();
    let [relay, bob, ana, eve] = site.profiles(["relay", "bob", "ana", "eve"]);
    share_a_secret(&[&relay, &bob, &ana, &eve]);
    let introducer = relay.headless("--listen 127.0.0.1:0");
    let links = format!("--listen 127.0.0.1:0 --connect {}", introducer.address());
    let [_bob, _ana, eves] = [&bob, &ana, &eve].map(|profile| profile.headless(&links));
    bob.wait_for_direct(&["ana", "eve", "relay"]);
    eve.wait_for_direct(&["ana", "bob", "relay"]);
    drop(introducer);
    eve.wait_for_online(&["ana", "bob"]);
    eve.ok(&["send", "still here"]);
    [&bob, &ana].iter().for_each(|profile| profile.wait_for_texts(&["still here"]));

    drop(eves);
    let _eve = eve.headless(&links);
    eve.wait_for_direct(&["ana", "bob"]);
    let connections =
        || bob.json(&["links"]).iter().filter(|link| link["state"] == "connected").count();
    wait_for(connections, |count| *count == 2);
}

#[test]
fn ctrl_b_names_who_would_be_cut_off_and_then_leaves_the_relay() {
    let site = Site::new();
    let [relay, bob, ana, eve] = site.profiles(["relay", "bob", "ana", "eve"]);
    share_a_secret(&[&relay, &bob, &ana, &eve]);
    let introducer = relay.headless("--listen 127.0.0.1:0");
    let link = format!("--connect {}", introducer.address());
    let _others = [
        ana.headless(&format!("--listen 127.0.0.1:0 {link}")),
        eve.headless(&format!("--listen 127.0.0.1:0 --no-mesh {link}")),
    ];
    let mut screen = bob.terminal(&link);
    bob.wait_for_online(&["ana", "eve", "relay"]);
    bob.wait_for_direct(&["ana", "relay"]);
    screen.types("/peers\r").shows("ana  (direct)");
    screen.shows("eve  (relayed)");
    let asked = screen.types("\x02").shows("again does it");
    assert!(asked.contains("cuts off") && asked.contains("eve") && bob.json(&["links"]).len() == 2);
    screen.types("\x02").shows("left the relay");
    bob.wait_for_direct(&["ana"]);
    eve.ok(&["send", "by way of ana"]);
    screen.shows("by way of ana");
    bob.refuses(&["leave-relay"], 1, &["no relay"]);

    let number = bob.ok(&["connect", "--connect", &introducer.address()]);
    bob.wait_for_direct(&["ana", "relay"]);
    wait_for(
        || bob.json(&["links"]),
        |links| links.len() == 2 && links.iter().all(|link| link["state"] == "connected"),
    );
    bob.ok(&["disconnect", &number]);
    bob.wait_for_direct(&["ana"]);
}

#[test]
fn links_among_strangers_need_a_secret_and_a_missing_feature_is_named() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.refuses(&["--headless", "--lan"], 1, &["--lan needs a network secret", "secret new"]);
    let nats = if cfg!(feature = "nats") { "needs a network secret" } else { "--features nats" };
    bob.refuses(&["--headless", "--nats", "nats://127.0.0.1:1"], 1, &[nats]);
    #[cfg(not(feature = "webrtc"))]
    bob.refuses(&["--headless", "--webrtc"], 1, &["--features webrtc"]);
}

#[test]
#[ignore = "needs openssh; run scripts/system-tests.sh"]
fn a_sync_goes_through_real_ssh() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["send", "from here"]);
    ana.ok(&["send", "from there"]);
    let (port, folder) = (crate::harness::free_port(), site.path("").display().to_string());
    let server = site.shell(&format!(
        "for key in host user wrong; do ssh-keygen -q -t ed25519 -N '' -f $key; done
         exec /usr/sbin/sshd -D -e -f /dev/null -h {folder}/host -o ListenAddress=127.0.0.1:{port} -o PidFile=none \
             -o AuthorizedKeysFile={folder}/user.pub -o StrictModes=no -o PasswordAuthentication=no -o KbdInteractiveAuthentication=no"
    ));
    server.wait_for_log("Server listening");
    let ssh = |key: &str| {
        format!(
            "ssh -F /dev/null -p {port} -i {key} -o IdentitiesOnly=yes -o IdentityAgent=none -o StrictHostKeyChecking=no -o UserKnownHostsFile=known \
         127.0.0.1 '{TASKCHAT}' --config /dev/null --data-dir '{}' --stdio",
            ana.file("").display()
        )
    };
    exec(&bob, &ssh("wrong")).wait_for_log("Permission denied");
    bob.ok(&["sync", "--exec", &ssh("user")]);
    [&bob, &ana].iter().for_each(|profile| profile.wait_for_texts(&["from here", "from there"]));
}

#[test]
#[ignore = "needs network namespaces and socat; run scripts/system-tests.sh"]
fn two_hosts_on_a_bridge_find_each_other_and_one_with_another_secret_gets_nothing() {
    let site = Site::new();
    let hosts = Hosts::new(&site, "host bob 1; host ana 2; host eve 3; host ear 4");
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    share_a_secret(&[&bob, &ana]);
    share_a_secret(&[&eve]);
    bob.ok(&["nick", "Robert Tables"]);
    bob.ok(&["send", "nearby"]);
    let ear = Process::start(hosts.command("ear", "socat").args([
        "-u",
        "UDP4-RECV:5353,ip-add-membership=224.0.0.251:wan",
        "-",
    ]));
    let [eves, _bob, _ana] = [&eve, &bob, &ana].map(|profile| hosts.headless(profile, "--lan"));
    ana.wait_for_texts(&["nearby"]);
    bob.wait_for_direct(&["ana"]);
    let heard = ear.wait_for_log("t=");
    let host = fs::read_to_string("/proc/sys/kernel/hostname").unwrap();
    for private in [
        "Robert",
        &bob.ok(&["id"]),
        &bob.ok(&["secret", "show"]),
        &format!("{}\x05local", host.trim()),
    ] {
        assert!(!heard.contains(private), "{private}");
    }
    assert_eq!((eve.json(&["peers"]).len(), eve.json(&["links"]).len()), (0, 1), "{}", eves.log());
}
