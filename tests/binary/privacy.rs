//! Private tasks, direct messages and the closed network, from the command line.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use crate::harness::{Profile, Site, wait_for};

fn titles(profile: &Profile<'_>) -> Vec<String> {
    profile
        .json(&["task", "list"])
        .iter()
        .map(|task| task["title"].as_str().unwrap().to_owned())
        .collect()
}

fn wait_for_texts(profile: &Profile<'_>, place: &[&str], expected: &[&str]) {
    wait_for(
        || profile.run(&[&["log"], place].concat(), b"").status.success(),
        |can_read| *can_read,
    );
    wait_for(|| profile.texts(place), |texts| texts == expected);
}

/// A ring bob → eve → ana → bob, with each pipe recorded in `NAME.tape`.
const TAPS: &str =
    "for name in bob eve ana; do tee $name.tape < from-$name > after-$name & done; wait";
const RING: [&str; 3] =
    ["-i after-ana -o from-bob", "-i after-bob -o from-eve", "-i after-eve -o from-ana"];

fn tapes(site: &Site) -> Vec<u8> {
    ["bob", "eve", "ana"].map(|name| fs::read(site.path(&format!("{name}.tape"))).unwrap()).concat()
}

fn has(bytes: &[u8], words: &str) -> bool {
    String::from_utf8_lossy(bytes).contains(words)
}

#[test]
fn neither_the_pipes_nor_the_node_between_see_a_title_or_a_text() {
    let site = Site::new();
    let profiles @ [bob, eve, ana] = &site.profiles(["bob", "eve", "ana"]);
    let _nodes = [0, 1, 2].map(|node| profiles[node].headless(RING[node]));
    let _taps = site.shell(TAPS);
    bob.wait_for_online(&["ana", "eve"]);

    let room = bob.ok(&["task", "new", "hush title"]);
    bob.ok(&["task", "new", "hush subtask", "--parent", &room]);
    bob.ok(&["send", "--room", &room, "hush history"]);
    bob.ok(&["invite", &room, "ana"]);
    wait_for(
        || ana.run(&["task", "list"], b"").stderr,
        |note| has(note, "bob invites you to “hush title”"),
    );
    assert_eq!((titles(ana).len(), ana.ok(&["join", "hush title"])), (0, room.clone()));
    wait_for(|| titles(ana), |titles| titles == &["hush title", "hush subtask"]);
    ana.ok(&["send", "--room", &room, "hush reply"]);
    ana.ok(&["send", "--to", "bob", "hush direct"]);
    wait_for_texts(bob, &["--room", &room], &["hush history", "hush reply"]);
    wait_for_texts(bob, &["--with", "ana"], &["hush direct"]);
    assert!(bob.ok(&["members", &room]).ends_with("online   ana"));

    bob.ok(&["send", "in the open"]);
    eve.wait_for_texts(&["in the open"]);
    eve.refuses(&["log", "--room", &room], 1, &["no room"]);
    assert_eq!(eve.ok(&["task", "list", "--all"]), "");
    let files = fs::read_dir(eve.file("")).unwrap().flat_map(|file| fs::read(file.unwrap().path()));
    for bytes in [tapes(&site), files.flatten().collect()] {
        assert!(
            has(&bytes, "in the open")
                && has(&bytes, &room)
                && !has(&bytes, "hush ")
                && !has(&bytes, "\"seed\"")
        );
    }
}

#[test]
fn a_relay_that_cannot_read_them_delivers_to_one_who_comes_later() {
    let site = Site::new();
    let [bob, ana, relay] = site.profiles(["bob", "ana", "relay"]);
    let node = relay.headless("--listen 127.0.0.1:0");
    let link = format!("--connect {}", node.address());
    let first_visit = ana.headless(&link);
    relay.wait_for_online(&["ana"]);
    drop(first_visit);

    let visit = bob.headless(&link);
    wait_for(|| bob.ok(&["peers"]), |peers| peers.contains("ana"));
    let room = bob.ok(&["task", "new", "plan"]);
    let code = bob.ok(&["invite", "plan"]);
    bob.ok(&["send", "--room", "plan", "in the task"]);
    bob.ok(&["send", "--to", "ana", "for you"]);
    bob.ok(&["send", "bye"]);
    relay.wait_for_texts(&["bye"]);
    drop(visit);

    let mangled = format!("{} \r\n> {}\n", &code[..50], &code[50..]);
    assert_eq!(ana.feed(&["join", "-"], mangled.as_bytes()), room);
    ana.refuses(&["log", "--room", &room], 1, &["not arrived yet"]);
    let _visit = ana.headless(&link);
    wait_for_texts(&ana, &["--room", "plan"], &["in the task"]);
    wait_for_texts(&ana, &["--with", "bob"], &["for you"]);
    assert_eq!(titles(&relay), [""; 0]);
}

#[test]
fn a_relay_with_a_full_quota_says_so_and_still_connects_those_who_are_online() {
    let site = Site::new();
    let [bob, ana, relay] = site.profiles(["bob", "ana", "relay"]);
    let node = relay.headless("--listen 127.0.0.1:0 --carry 4KiB");
    let link = format!("--connect {}", node.address());
    bob.ok(&["task", "new", "plan"]);
    let history = Vec::from_iter((0..500).map(|number| number.to_string()));
    bob.feed(&["send", "--room", "plan", "--lines"], history.join("\n").as_bytes());
    ana.ok(&["join", &bob.ok(&["invite", "plan"])]);
    let _bob = bob.headless(&link);
    node.wait_for_log("the limit of 4.0 KiB");

    let _ana = ana.headless(&link);
    wait_for_texts(&ana, &["--room", "plan"], &Vec::from_iter(history.iter().map(String::as_str)));
    ana.ok(&["send", "--room", "plan", "live"]);
    wait_for(|| bob.texts(&["--room", "plan", "--tail", "1"]), |texts| texts == &["live"]);
    assert!(relay.ok(&["verify"]).split(' ').nth(1).unwrap().parse::<u32>().unwrap() < 15);
}

#[test]
fn removal_shows_in_the_chat_and_voids_the_code() {
    let site = Site::new();
    let [bob, eve, other] = site.profiles(["bob", "eve", "other"]);
    let room = bob.ok(&["task", "new", "plan"]);
    let code = bob.ok(&["invite", "plan"]);
    let typo =
        format!("{}{}", &code[..code.len() - 1], if code.ends_with('q') { 'p' } else { 'q' });
    eve.refuses(&["join", &typo], 1, &["mistyped"]);
    eve.ok(&["join", &code]);
    let node = bob.headless("--listen 127.0.0.1:0");
    let _nodes =
        [&eve, &other].map(|profile| profile.headless(&format!("--connect {}", node.address())));
    wait_for(|| bob.ok(&["log", "--room", "plan"]), |log| log.contains("eve#0 joined the task"));
    eve.refuses(&["remove", "plan", "bob"], 1, &["only an owner"]);

    bob.ok(&["remove", "plan", "eve"]);
    bob.ok(&["send", "--room", "plan", "after"]);
    bob.ok(&["send", "done"]);
    [&eve, &other].iter().for_each(|profile| profile.wait_for_texts(&["done"]));
    assert!(eve.ok(&["log", "--room", &room]).ends_with("removed eve"));
    assert_eq!(
        (titles(&eve).len(), &eve.json(&["task", "list", "--all"])[0]["standing"]),
        (0, &"removed".into())
    );
    eve.refuses(&["send", "--room", "plan", "hi"], 1, &["you were removed"]);
    other.refuses(&["join", &code], 1, &["void", "ask for a new one"]);
}

#[test]
fn with_a_secret_every_line_of_a_ring_is_sealed() {
    let site = Site::new();
    let profiles @ [bob, eve, ana] = &site.profiles(["bob", "eve", "ana"]);
    bob.refuses(&["secret", "show"], 1, &["no network secret"]);
    let secret = bob.ok(&["secret", "new"]);
    eve.refuses(&["secret", "set", &secret], 2, &["unexpected argument"]);
    for profile in [eve, ana] {
        profile.feed(&["secret", "set"], format!("\u{feff}{secret}\r\n").as_bytes());
        assert_eq!(profile.ok(&["secret", "show"]), secret);
    }
    let _nodes = [0, 1, 2].map(|node| profiles[node].headless(RING[node]));
    let _taps = site.shell(TAPS);
    bob.ok(&["send", "in the lobby"]);
    ana.wait_for_texts(&["in the lobby"]);
    bob.wait_for_online(&["ana", "eve"]);

    let tapes = tapes(&site);
    assert!(!has(&tapes, "in the lobby") && !has(&tapes, &bob.ok(&["id"])));
    let kinds =
        |kind: &str| String::from_utf8_lossy(&tapes).matches(&format!(r#""kind":"{kind}"#)).count();
    assert!(kinds("sealed") > 9 && kinds("") <= kinds("sealed") + 3);

    ana.refuses(&["secret", "new"], 1, &["others' entries", "--merge"]);
    assert_ne!(ana.ok(&["secret", "new", "--merge"]), secret);
}

#[test]
fn nodes_with_different_secrets_or_none_each_say_so_and_exchange_nothing() {
    let site = Site::new();
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    [&bob, &ana].iter().for_each(|profile| _ = profile.ok(&["secret", "new"]));
    let listener = bob.headless("--listen 127.0.0.1:0");
    let [other, open] =
        [&ana, &eve].map(|profile| profile.headless(&format!("--connect {}", listener.address())));
    listener.wait_for_log("a different network secret");
    listener.wait_for_log("that node has no secret");
    other.wait_for_log("a different network secret");
    open.wait_for_log("this node has no secret");
    assert_eq!([&bob, &ana, &eve].map(|profile| profile.ok(&["peers"])), [""; 3]);

    // The right secret takes effect in a node that is running.
    ana.feed(&["secret", "set"], bob.ok(&["secret", "show"]).as_bytes());
    bob.wait_for_online(&["ana"]);
}

#[test]
fn a_stranger_who_replays_or_mirrors_a_closed_network_gets_only_hellos_and_is_dropped() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ana.feed(&["secret", "set"], bob.ok(&["secret", "new"]).as_bytes());
    bob.ok(&["send", &"long ".repeat(1000)]);
    let node = bob.headless("--listen 127.0.0.1:0 -i after-ana -o to-ana");
    let (member, _tap) =
        (ana.headless("-i to-ana -o from-ana"), site.shell("exec tee tape < from-ana > after-ana"));
    bob.wait_for_online(&["ana"]);
    drop(member);

    let [replay, mirror] = [(); 2].map(|()| TcpStream::connect(node.address()).unwrap());
    (&replay).write_all(&fs::read(site.path("tape")).unwrap()).unwrap();
    let mut heard = String::new();
    for line in BufReader::new(&mirror).lines().map_while(Result::ok) {
        _ = writeln!(&mirror, "{line}");
        heard += &(line + "\n");
    }
    (&replay).read_to_string(&mut heard).unwrap();
    let is_hello_sized =
        |line: &str| line.contains(r#""kind":"sealed""#) && (600..900).contains(&line.len());
    assert!(heard.lines().count() > 1 && heard.lines().all(is_hello_sized), "{heard}");
    bob.wait_for_online(&[]);
}

#[test]
fn one_code_takes_a_new_profile_into_the_network_and_the_task() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["task", "new", "plan"]);
    bob.refuses(&["invite", "plan", "--with-secret"], 1, &["no network secret"]);
    bob.ok(&["secret", "new"]);
    bob.ok(&["send", "--room", "plan", "welcome"]);
    let node = bob.headless("--listen 127.0.0.1:0");
    let code = bob.ok(&["invite", "plan", "--with-secret", "--address", &node.address()]);

    ana.refuses(&["join", &code], 1, &["holds a network secret", "join -"]);
    ana.feed(&["join", "-"], code.as_bytes());
    let _ana = ana.headless("");
    wait_for_texts(&ana, &["--room", "plan"], &["welcome"]);
    assert_eq!(ana.ok(&["addresses"]), node.address());
    assert_eq!(ana.ok(&["addresses", "--forget", &node.address()]), "");

    let mut pasted = site.profile("eve").terminal("");
    pasted.shows("open network");
    pasted.types(&format!("\x1b[200~{}\r{}\x1b[201~\r", &code[..70], &code[70..])).shows("welcome");
    pasted.shows("closed network");
    assert_eq!(bob.texts(&[]), [""; 0]);
}
