//! Real processes that are killed, and disks and clocks that fail them.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::FileExt;
use std::process::{Child, Stdio};
use std::thread;
use std::time::Duration;

use crate::harness::{Process, Profile, Site, TASKCHAT, wait_for};

/// A `send --lines` that is fed for as long as it lives, and appends its ids to the file `ids`.
fn sender(site: &Site, profile: &Profile<'_>) -> Child {
    let ids = File::options().append(true).create(true).open(site.path("ids")).unwrap();
    let mut command = profile.command(&["send", "--room", "work", "--lines"]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(ids).stderr(Stdio::null()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    thread::spawn(move || {
        while input.write_all(b"load\n").is_ok() {
            thread::sleep(Duration::from_millis(5));
        }
    });
    child
}

fn kill(mut child: Child) {
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn after_200_kills_under_load_every_id_that_was_printed_is_there() {
    let site = Site::new();
    let profiles @ [bob, ana] = &site.profiles(["bob", "ana"]);
    bob.ok(&["task", "new", "work"]);
    let code = bob.ok(&["invite", "work"]);
    ana.take_all_from(bob);
    ana.ok(&["join", &code]);
    // Nothing waits for a node, so kills also strike while it starts, and while a sender has the store.
    let links = [["--headless", "-i", "a", "-o", "b"], ["--headless", "-i", "b", "-o", "a"]];
    let start = |side: usize| Process::start(&mut profiles[side].command(&links[side]));
    let (mut nodes, mut senders) = (
        [0, 1].map(|side| Some(start(side))),
        profiles.each_ref().map(|profile| sender(&site, profile)),
    );
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        thread::sleep(Duration::from_micros(random.u64(..60_000)));
        let side = random.usize(..2);
        if nodes[side].is_some() && random.bool() {
            nodes[side] = None;
            nodes[side] = (random.u8(..4) > 0).then(|| start(side));
        } else {
            kill(std::mem::replace(&mut senders[side], sender(&site, &profiles[side])));
            nodes[side].get_or_insert_with(|| start(side));
        }
    }
    senders.into_iter().for_each(kill);
    let _nodes = [0, 1].map(|side| nodes[side].take().unwrap_or_else(|| start(side)));

    let printed = fs::read_to_string(site.path("ids")).unwrap();
    assert!(printed.lines().count() > 0);
    let log = |profile: &Profile<'_>| profile.messages(&["--room", "work"]);
    let [messages, _] = wait_for(|| profiles.each_ref().map(log), |[bobs, anas]| bobs == anas);
    let kept = BTreeSet::from_iter(messages.iter().map(|message| message["id"].as_str().unwrap()));
    assert!(printed.lines().all(|id| kept.contains(id)));
    assert!(messages.iter().all(|message| message["fork"] == false));
    profiles.iter().for_each(|profile| _ = profile.ok(&["verify"]));
    println!("{} ids were printed, and {} messages kept", printed.lines().count(), kept.len());
}

#[test]
fn a_store_that_is_damaged_in_the_middle_is_named_and_kept_and_peers_restore_it() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["task", "new", "work"]);
    bob.feed(&["send", "--room", "work", "--lines"], "mine\n".repeat(600).as_bytes());
    ana.take_all_from(&bob);
    let store = File::options().write(true).open(bob.file("store.db")).unwrap();
    store.write_all_at(&[0xFF; 40_000], store.metadata().unwrap().len() / 2).unwrap();
    let damaged = fs::read(bob.file("store.db")).unwrap();
    for command in [&["verify"][..], &["log", "--room", "work"]] {
        let output = bob.run(command, b"");
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1)
                && said.contains("damaged")
                && said.contains("peers will send"),
            "{said}"
        );
    }
    assert!(fs::read(bob.file("store.db")).unwrap() == damaged);

    fs::rename(bob.file("store.db"), site.path("kept")).unwrap();
    let _nodes = [bob.headless("-i a -o b"), ana.headless("-i b -o a")];
    wait_for(|| bob.ok(&["export"]).lines().count(), |count| *count == 603);
    assert_eq!(bob.texts(&["--room", "work"]).len(), 600);
}

/// Runs `script` where the folder `disk` is a file system of 2 MiB, and `bob` runs taskchat on it.
fn on_a_small_disk(site: &Site, script: &str) -> String {
    let setup = format!(
        "exec 2>&1; mkdir disk; mount -t tmpfs -o size=2m none disk || exit
         bob() {{ '{TASKCHAT}' -n bob --data-dir disk/bob \"$@\"; }}; bob send before >/dev/null\n"
    );
    let output = site
        .command("unshare")
        .args(["--map-root-user", "--mount", "sh", "-c", &(setup + script)])
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{said}");
    said
}

#[test]
#[ignore = "mounts a file system; run scripts/system-tests.sh"]
fn a_full_disk_is_named_loses_nothing_and_sync_goes_on_once_there_is_space() {
    let site = Site::new();
    let ana = site.profile("ana");
    ana.feed(&["send", "--lines"], "from ana\n".repeat(100).as_bytes());
    let _ana = ana.headless("-i a -o b");
    let script = format!(
        r#"head -c 800000 /dev/zero >disk/ballast
        '{TASKCHAT}' -n bob --data-dir disk/bob --headless 2>log & trap "kill $!" EXIT
        soon() {{ for _ in $(seq 600); do eval "$1" && return; sleep 0.1; done; cat log; exit 1; }}
        soon 'grep -q running log'
        yes load | head -20000 | bob send --lines >ids
        head -c 999999 /dev/zero >>disk/ballast
        soon '! bob send more >>ids'
        echo '{{"command":"connect","link":{{"pipes":{{"input":"b","output":"a"}}}}}}' | bob api
        soon 'grep "cannot sync: the disk is full" log'
        mount -o remount,size=20m disk
        soon '[ $(bob log | grep -c "from ana") = 100 ]'
        bob log --json >kept; bob verify"#
    );
    let said = on_a_small_disk(&site, &script);
    assert!(said.contains("the disk is full") && said.contains("free some space"), "{said}");
    let [ids, kept] = ["ids", "kept"].map(|name| fs::read_to_string(site.path(name)).unwrap());
    assert!(
        ids.lines().count() > 0
            && ids.lines().all(|id| kept.contains(id))
            && kept.contains("before")
    );
}

#[test]
#[ignore = "mounts a file system; run scripts/system-tests.sh"]
fn a_read_only_profile_is_named_and_a_copy_of_it_opens() {
    let script = format!(
        "mount -o remount,ro disk; bob send after; bob --headless; cp -R disk/bob copy; '{TASKCHAT}' --data-dir copy log"
    );
    let said = on_a_small_disk(&Site::new(), &script);
    assert!(
        said.matches("disk/bob is read-only").count() == 2 && said.contains("before"),
        "{said}"
    );
}

/// Only the calendar jumps, as after a sleep, and the first connection stays open and carries nothing.
#[test]
#[ignore = "needs faketime; run scripts/system-tests.sh"]
fn a_machine_that_wakes_with_a_dead_link_connects_anew() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let (listener, router) =
        (ana.headless("--listen 127.0.0.1:0"), TcpListener::bind("127.0.0.1:0").unwrap());
    let relay = |bobs: &TcpStream| {
        let anas = TcpStream::connect(listener.address()).unwrap();
        for ends in [[bobs, &anas], [&anas, bobs]] {
            let [mut from, mut to] = ends.map(|end| end.try_clone().unwrap());
            thread::spawn(move || io::copy(&mut from, &mut to));
        }
        anas
    };
    fs::write(site.path("clock"), "-1h").unwrap();
    let node = site.shell(&format!(
        "export LD_PRELOAD=$(echo /usr/lib/*/faketime/libfaketimeMT.so.1) FAKETIME_TIMESTAMP_FILE=clock FAKETIME_NO_CACHE=1 FAKETIME_DONT_FAKE_MONOTONIC=1
         exec '{TASKCHAT}' -n bob --headless --connect {}",
        router.local_addr().unwrap()
    ));
    let (first, _) = router.accept().unwrap();
    let upstream = relay(&first);
    bob.wait_for_online(&["ana"]);
    upstream.shutdown(std::net::Shutdown::Both).unwrap();
    ana.ok(&["send", "while you slept"]);
    fs::write(site.path("woken"), "+0").unwrap();
    fs::rename(site.path("woken"), site.path("clock")).unwrap();
    node.wait_for_log("this machine has slept");
    let _upstream = relay(&router.accept().unwrap().0);
    bob.wait_for_texts(&["while you slept"]);
}
