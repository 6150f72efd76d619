//! Data channels between hosts behind NATs, with a real STUN and TURN server, and with a browser.

use std::thread;
use std::time::Duration;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use nix::sys::signal::Signal;

use super::interfaces::many_interfaces;
use crate::harness::{Hosts, Peer, Process, Profile, Site, entry_frame, share_a_secret, wait_for};

const STUN: &str = "stun = ['198.51.100.1:3478']\n";
const TURN: &str = "turn = [{ address = '198.51.100.1:3478', user = 'team', password = 'pass' }]\n";
const LINKS: &str = "--webrtc --connect 198.51.100.1:7777";

/// Puts bob and ana each behind a NAT, with many interfaces, and starts coturn on the host `relay`. `servers` is the
/// nodes' `[webrtc]` configuration, and the NATs drop the packets that `blocked` matches.
fn internet<'a>(site: &'a Site, servers: &str, blocked: Option<&str>) -> (Hosts<'a>, Process) {
    site.write_config(format!("[webrtc]\n{servers}"));
    let mut script = "host relay 1; behind_nat bob 2; behind_nat ana 3\n".to_owned();
    script += &(many_interfaces("bob") + &many_interfaces("ana"));
    if let Some(blocked) = blocked {
        for nat in ["bob-nat", "ana-nat"] {
            script +=
                &format!("ip netns exec {nat} nft 'add rule router forward {blocked} drop'\n");
        }
    }
    let hosts = Hosts::new(site, &script);
    let coturn = start_coturn(&hosts, 3478, "");
    (hosts, coturn)
}

fn start_coturn(hosts: &Hosts<'_>, port: u16, more_flags: &str) -> Process {
    let flags = format!(
        "-n --listening-ip 198.51.100.1 --listening-port {port} --relay-ip 198.51.100.1 \
         --lt-cred-mech --user team:pass --realm test \
         --no-tls --no-dtls --no-tcp --no-cli \
         --userdb {port}.db --pidfile {port}.pid --log-file stdout {more_flags}"
    );
    let coturn =
        Process::start(hosts.command("relay", "turnserver").args(flags.split_whitespace()));
    let udp_sockets = || hosts.command("relay", "ss").arg("-Hlun").output().unwrap().stdout;
    wait_for(udp_sockets, |sockets| {
        String::from_utf8_lossy(sockets).contains(&format!(":{port} "))
    });
    coturn
}

/// Makes an offer, and gives the description in it and what is said beside it.
fn make_offer(profile: &Profile<'_>) -> (String, String) {
    let output = profile.run(&["pair"], b"");
    let code = String::from_utf8(output.stdout).unwrap();
    let description = BASE64_URL_SAFE_NO_PAD.decode(code.split('.').nth(1).unwrap()).unwrap();
    (String::from_utf8(description).unwrap(), String::from_utf8(output.stderr).unwrap())
}

/// A text that needs many messages of the channel, and a flood that fills its buffers.
fn chat(bob: &Profile<'_>, ana: &Profile<'_>) {
    let mut texts = vec!["界".repeat(20_000); 20];
    bob.ok_with_input(&["send", "--lines"], texts.join("\n").as_bytes());
    wait_for(|| ana.texts(&[]).len(), |count| *count == texts.len());
    ana.ok(&["send", "got it"]);
    texts.push("got it".into());
    bob.wait_for_texts(&texts);
}

fn go_direct_and_outlive_the_relay(servers: &str, blocked: Option<&str>) {
    let site = Site::new();
    let (hosts, _coturn) = internet(&site, servers, blocked);
    let [relay, bob, ana] = site.profiles(["relay", "bob", "ana"]);
    share_a_secret(&[&relay, &bob, &ana]);
    let [relay_node, _bob, _ana] = [
        hosts.headless(&relay, "--listen 7777"),
        hosts.headless(&bob, LINKS),
        hosts.headless(&ana, LINKS),
    ];
    bob.wait_for_direct(&["ana", "relay"]);
    drop(relay_node);
    bob.wait_for_direct(&["ana"]);
    chat(&bob, &ana);
    assert_eq!(bob.json(&["links"]).iter().filter(|link| link["label"] == "webrtc").count(), 1);
}

#[test]
#[ignore = "needs coturn and nftables; run scripts/system-tests.sh"]
fn two_behind_nats_get_a_direct_channel_with_stun() {
    go_direct_and_outlive_the_relay(STUN, None);
}

#[test]
#[ignore = "needs coturn and nftables; run scripts/system-tests.sh"]
fn with_udp_between_them_blocked_they_get_one_through_turn() {
    go_direct_and_outlive_the_relay(
        &format!("{STUN}{TURN}"),
        Some("meta l4proto udp ip daddr { 198.51.100.2, 198.51.100.3 }"),
    );
}

#[test]
#[ignore = "needs coturn and nftables; run scripts/system-tests.sh"]
fn with_all_udp_blocked_they_chat_through_the_relay_and_the_log_says_why() {
    let site = Site::new();
    let (hosts, _coturn) = internet(&site, &format!("{STUN}{TURN}"), Some("meta l4proto udp"));
    let [relay, bob, ana] = site.profiles(["relay", "bob", "ana"]);
    share_a_secret(&[&relay, &bob, &ana]);
    let nodes = [
        hosts.headless(&relay, "--listen 7777"),
        hosts.headless(&bob, LINKS),
        hosts.headless(&ana, LINKS),
    ];
    chat(&bob, &ana);
    let logs = || nodes[1].log() + &nodes[2].log();
    wait_for(logs, |logs| {
        logs.contains("found; the STUN server 198.51.100.1:3478 does not answer")
    });
    bob.wait_for_direct(&["relay"]);
    bob.wait_for_online(&["ana", "relay"]);
}

#[test]
#[ignore = "needs coturn and nftables; run scripts/system-tests.sh"]
fn two_with_no_link_at_all_paste_an_offer_and_an_answer() {
    let site = Site::new();
    let (hosts, _coturn) = internet(&site, STUN, None);
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let _nodes = [hosts.headless(&bob, ""), hosts.headless(&ana, "")];
    let offer = bob.ok(&["pair"]);
    ana.refuses(&["pair", &offer[..offer.len() - 9]], 1, &["not a whole offer"]);
    bob.refuses(&["pair", &offer], 1, &["from this node itself"]);
    let answer = ana.ok_with_input(
        &["pair", "-"],
        format!("> {}\n> {}\n", &offer[..70], &offer[70..]).as_bytes(),
    );
    ana.refuses(&["pair", &answer], 1, &["no offer of this node waits"]);
    ana.ok(&["pair"]);
    ana.refuses(&["pair", &answer], 1, &["from this node itself"]);
    // People are slow, and this is longer than DTLS waits by itself.
    thread::sleep(Duration::from_secs(45));
    bob.ok(&["pair", &answer]);
    chat(&bob, &ana);
}

#[test]
#[ignore = "needs network namespaces; run scripts/system-tests.sh"]
fn an_offer_has_a_few_hosts_that_are_up_and_that_of_the_default_route_first() {
    let site = Site::new();
    let hosts = Hosts::new(&site, &format!("host bob 2\n{}", many_interfaces("bob")));
    let bob = site.profile("bob");
    let _bob = hosts.headless(&bob, "");
    let (description, _) = make_offer(&bob);
    let candidates = description.lines().filter(|line| line.starts_with("a=candidate"));
    let ips: Vec<&str> = candidates.map(|line| line.split(' ').nth(4).unwrap()).collect();
    assert_eq!(ips, ["198.51.100.2", "172.17.0.1", "172.18.0.1", "172.19.0.1"]);
}

#[test]
#[ignore = "needs coturn; run scripts/system-tests.sh"]
fn each_server_that_gives_no_address_is_named_with_its_own_cause() {
    let site = Site::new();
    site.write_config(
        "[webrtc]
         stun = ['no..such.name:3478', '[2001:db8::1]:3478', '198.51.100.1:3478']
         turn = [{ address = '198.51.100.1:3478', user = 'team', password = 'guess' },
                 { address = '198.51.100.1:3480', user = 'team', password = 'pass' },
                 { address = '198.51.100.1:3482', user = 'team', password = 'pass' }]",
    );
    let hosts = Hosts::new(&site, "host relay 1; host bob 2");
    let _servers = [start_coturn(&hosts, 3478, ""), start_coturn(&hosts, 3480, "--no-udp-relay")];
    let bob = site.profile("bob");
    let _bob = hosts.headless(&bob, "");
    let causes = [
        "the STUN server no..such.name:3478 does not resolve",
        "the STUN server [2001:db8::1]:3478 cannot be reached",
        "the TURN server 198.51.100.1:3478 refuses this user or password (401",
        "the TURN server 198.51.100.1:3480 does not relay UDP (442",
        "the TURN server 198.51.100.1:3482 does not answer",
    ];
    // On a busy machine, an answer may come too late for one offer.
    let said =
        wait_for(|| make_offer(&bob).1, |said| causes.iter().all(|cause| said.contains(cause)));
    assert!(!said.contains("STUN server 198.51.100.1"), "{said}");
    assert!(bob.ok(&["links"]).contains(causes[3]));
}

#[test]
#[ignore = "needs coturn; run scripts/system-tests.sh"]
fn a_full_quota_of_a_turn_server_is_named_and_a_node_that_quits_gives_its_share_back() {
    let site = Site::new();
    site.write_config(format!("[webrtc]\n{TURN}"));
    let hosts = Hosts::new(&site, "host relay 1; host bob 2; host ana 3");
    let _coturn = start_coturn(&hosts, 3478, "--user-quota 1 --stale-nonce=1");
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let [mut bobs_node, _ana] = [hosts.headless(&bob, ""), hosts.headless(&ana, "")];
    let is_relayed = |(description, _): &(String, String)| description.contains("typ relay");
    wait_for(|| make_offer(&bob), is_relayed);
    wait_for(
        || make_offer(&ana).1,
        |said| said.contains("has reached its quota of allocations (486"),
    );

    bobs_node.signal(Signal::SIGTERM);
    assert!(bobs_node.wait().success());
    wait_for(|| make_offer(&ana), is_relayed);
}

#[test]
#[ignore = "needs chromium; run scripts/system-tests.sh"]
fn chromium_answers_an_offer_receives_the_hello_and_can_post() {
    let site = Site::new();
    let hosts = Hosts::new(&site, "host bob 1; host browser 2");
    let bob = site.profile("bob");
    let _bob = hosts.headless(&bob, "");
    let frame = entry_frame(&Peer::new(1).first_text("browsing", 1));
    let page = format!(
        "file://{}/tests/binary/links/webrtc.html?frame={}#{}",
        env!("CARGO_MANIFEST_DIR"),
        frame.trim(),
        bob.ok(&["pair"])
    );
    // In the test's namespace it is root, and so cannot have its own sandbox.
    let flags = "--headless --no-sandbox --disable-gpu --no-first-run \
                 --disable-background-networking --disable-component-update \
                 --user-data-dir=chromium --remote-debugging-port=0 --enable-logging=stderr";
    let browser = Process::start(
        hosts.command("browser", "chromium").args(flags.split_whitespace()).arg(page),
    );
    let log = browser.wait_for_log(" is the answer");
    let start = log.find("tcanswer.").unwrap();
    let end = log.find(" is the answer").unwrap();
    bob.ok(&["pair", &log[start..end]]);
    assert!(browser.wait_for_log(r#""kind":"hello""#).contains(&bob.ok(&["id"])));
    bob.wait_for_texts(&["browsing"]);
}
