//! Names, marks, floods, and the terminal's side of invitations and direct messages.

use std::fs::File;
use std::io::Write;
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use serde_json::json;

use crate::harness::{Peer, Site, entry_frame, id_of, keys, wait_for};

#[test]
fn in_the_terminal_one_invites_accepts_declines_lists_members_and_removes() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let (mut bob, mut ana) = (bob.terminal("-i in -o out"), ana.terminal("-i out -o in"));
    bob.shows("online: ana");
    bob.shows("lobby · open");
    bob.types("/task Plan\rthe history\r/invite ana\r").shows("Plan · private, 1 member");
    ana.shows("+ Plan");
    ana.shows("bob invites you to “Plan”");
    ana.types("/decline\r").stops_showing("+ Plan");

    bob.types("/invite ana\r");
    ana.shows("+ Plan");
    ana.types("/accept\r").shows("bob#1 the history");
    bob.shows("ana#0 joined the task");
    bob.types("/members\r").shows("online   bob  (owner)");
    bob.shows("online   ana");
    bob.types("/invite\r").shows("taskchat1");
    bob.types("/subtask Step\r").shows("Step · private, 2 members");

    bob.types("\x1b[Z/remove ana\rwithout her\r").shows("without her");
    ana.shows("× ");
    ana.shows("you were removed from this task");
    assert!(!ana.shows("removed ana").contains("without her"));
    ana.types("/leave\r").stops_showing("Step");
}

#[test]
fn the_recipient_is_always_visible_and_changes_only_on_request() {
    let site = Site::new();
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    let mut screen = bob.terminal("-i a -o b");
    let _nodes = [ana.headless("-i b -o c"), eve.headless("-i c -o a")];
    screen.shows("2 online: ana, eve");
    screen.shows("no recipient");
    screen.types("kept\x10").shows("there is no recipient");
    screen.types(keys::CTRL_U).types("ana\x12").shows("Ctrl+P to ana");

    eve.wait_for_online(&["ana", "bob"]);
    eve.ok(&["send", "--to", "bob", "psst"]);
    screen.shows("@ @eve");
    screen.types("first\x10\x12second\x10/msg ana third\r").shows("sent privately to ana");
    screen.shows("Ctrl+P to eve");
    wait_for(|| ana.texts(&["--with", "bob"]), |texts| texts == &["first", "third"]);
    screen.types("\tfourth\r").shows("@eve · private");
    wait_for(|| eve.texts(&["--with", "bob"]), |texts| texts == &["psst", "second", "fourth"]);
    assert_eq!(bob.texts(&[]), [""; 0]);
}

#[test]
fn a_second_key_with_a_known_name_is_warned_of_and_gets_nothing_by_accident() {
    let site = Site::new();
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    let mut screen = bob.terminal("-i a -o b");
    let _nodes = [ana.headless("-i b -o c"), eve.headless("-i c -o a")];
    screen.shows("2 online: ana, eve");
    let key = ana.ok(&["id"]);
    screen.types("/whois ana\r").shows(&format!("{} {} {}", &key[..4], &key[4..8], &key[8..12]));
    screen.types("/verify ana\r").shows("ana: online, verified");
    screen.types("ana\x12").shows("Ctrl+P to ana");

    // The first letter is Cyrillic.
    eve.ok(&["nick", "аna"]);
    screen.shows("more than one key has had the name");
    screen.shows(&format!("Ctrl+P to ana~{key:.8}"));
    screen.types("/msg ana secret\r").shows("ambiguous");
    screen.types(keys::CTRL_U).types("for the real one\x10");
    wait_for(|| ana.texts(&["--with", "bob"]), |texts| texts == &["for the real one"]);

    bob.ok(&["task", "new", "plan"]);
    bob.refuses(&["invite", "plan", "ana"], 1, &["ambiguous", &key]);
    let card = bob.json(&["whois", &key[..8]]).remove(0);
    assert_eq!((&card["marks"], &card["contested"]), (&json!({"verified": null}), &json!(true)));
    assert_eq!(eve.texts(&["--with", "bob"]), [""; 0]);
}

#[test]
fn a_block_hides_locally_can_be_undone_and_runs_out() {
    let site = Site::new();
    let [bob, eve, ana] = site.profiles(["bob", "eve", "ana"]);
    let mut screen = bob.terminal("-i from-eve -o to-eve -i from-ana -o to-ana");
    let _nodes = [eve.headless("-i to-eve -o from-eve"), ana.headless("-i to-ana -o from-ana")];
    eve.ok(&["send", "noise"]);
    screen.shows("noise");
    screen.types("/block eve\r").stops_showing("noise");
    eve.wait_for_online(&["ana", "bob"]);
    eve.ok(&["task", "new", "spam task", "--open"]);
    eve.ok(&["send", "--to", "bob", "psst"]);
    eve.ok(&["send", "more"]);
    ana.wait_for_texts(&["noise", "more"]);
    assert_eq!(
        (bob.texts(&[]).len() + bob.texts(&["--with", "eve"]).len(), bob.ok(&["task", "list"])),
        (0, "".into())
    );

    screen.types("/unblock eve\r").shows("spam task");
    bob.refuses(&["unblock", "eve"], 1, &["eve is not blocked"]);
    bob.refuses(&["block", "eve", "soon"], 2, &["a duration like"]);
    screen.types("/block eve 2s\r").shows("blocked until");
    screen.shows("noise");
    wait_for(|| bob.json(&["whois", "eve"]).remove(0), |card| card["marks"] == json!({}));
}

#[test]
fn a_ban_refuses_their_connections_and_pipes_until_it_ends() {
    let site = Site::new();
    let [bob, eve] = site.profiles(["bob", "eve"]);
    let node = bob.headless("--listen 127.0.0.1:0 -i in -o out");
    let banned = eve.headless(&format!("--connect {} -i out -o in", node.address()));
    bob.wait_for_online(&["eve"]);
    bob.ok(&["ban", "eve"]);
    node.wait_for_log("closed a connection: its peer is banned");
    node.wait_for_log("in→out waiting (eve is banned)");
    banned.wait_for_log("out→in one-way");

    bob.ok(&["send", "not for eve"]);
    eve.ok(&["send", "not for bob"]);
    let attempts = |log: &String| log.matches(" waiting").count();
    let before = attempts(&banned.log());
    wait_for(|| banned.log(), |log| attempts(log) > before + 1);
    assert!(eve.texts(&[]) == ["not for bob"] && bob.ok(&["verify"]).starts_with("ok: 3 entries"));

    bob.ok(&["ban", "eve", "1s"]);
    [&bob, &eve].iter().for_each(|profile| profile.wait_for_texts(&["not for eve", "not for bob"]));
}

#[test]
fn a_flood_loses_nothing_and_stops_neither_the_screen_nor_another_link() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let (mut screen, _ana) =
        (bob.terminal("-i in -o out -i flood -o unread"), ana.headless("-i out -o in"));
    let is_done = AtomicBool::new(false);
    let count = thread::scope(|scope| {
        let flood = scope.spawn(|| {
            let (peer, mut pipe) = (Peer::new(1), File::create(site.path("flood")).unwrap());
            let (mut entry, mut count) = (peer.first_text("flood", 1), 0);
            while count < 2000 || !is_done.load(Ordering::SeqCst) && count < 200_000 {
                pipe.write_all(entry_frame(&entry).as_bytes()).unwrap();
                count += 1;
                (entry["refs"]["prev"], entry["head"][2]) = (id_of(&entry).into(), count.into());
                entry = peer.sign_entry(entry);
            }
            count
        });
        screen.shows(" flood\n");
        screen.types("typed meanwhile").shows("> typed meanwhile");
        ana.ok(&["send", "through"]);
        screen.shows("ana#1 through");
        assert!(!flood.is_finished());
        is_done.store(true, Ordering::SeqCst);
        flood.join().unwrap()
    });
    screen.shows(&format!("#{} flood", count - 1));
}

#[test]
fn connection_attempts_from_one_address_are_limited() {
    let site = Site::new();
    let node = site.profile("bob").headless("--listen 127.0.0.1:0");
    let address = node.address();
    for _ in 0..2000 {
        drop(TcpStream::connect(&address).unwrap());
        if node.log().contains("limit on connection attempts") {
            return;
        }
    }
    node.wait_for_log("limit on connection attempts");
}
