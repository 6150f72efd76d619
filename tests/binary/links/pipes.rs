//! Named pipes: rings and loops of them, and all that can happen to one.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::thread;
use std::time::Duration;

use nix::sys::signal::Signal;

use crate::harness::{Peer, Site, entry_frame, wait_for};

#[test]
fn a_one_way_ring_carries_messages_and_presence_all_the_way_round() {
    let site = Site::new();
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    eve.ok(&["send", "written offline"]);
    let mut nodes =
        [bob.headless("-i a -o b"), ana.headless("-i b -o c"), eve.headless("-i c -o a")];
    bob.wait_for_online(&["ana", "eve"]);
    ana.ok(&["send", "live"]);
    for profile in [&bob, &ana, &eve] {
        profile.wait_for_texts(&["written offline", "live"]);
    }

    nodes[1].signal(Signal::SIGINT);
    assert!(nodes[1].wait().success());
    bob.wait_for_online(&["eve"]);
}

#[test]
fn a_pipe_looped_back_says_so_and_shows_each_message_once() {
    let site = Site::new();
    let bob = site.profile("bob");
    let mut screen = bob.terminal("-i loop -o loop");
    screen.shows("loop→loop looped back");
    screen.enters("echo").shows("bob │ echo");
    assert_eq!(bob.texts(&[]), ["echo"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_writer_that_goes_and_comes_back_costs_nothing_meanwhile() {
    let site = Site::new();
    let bob = site.profile("bob");
    let node = bob.headless("-i in -o out");
    fs::write(site.path("in"), entry_frame(&Peer::new(1).first_text("first half", 1))).unwrap();
    bob.wait_for_texts(&["first half"]);

    let before = node.processor_time();
    thread::sleep(Duration::from_secs(10));
    assert!(node.processor_time() - before < 30, "the node spins");
    fs::write(site.path("in"), entry_frame(&Peer::new(2).first_text("second half", 2))).unwrap();
    bob.wait_for_texts(&["first half", "second half"]);
}

#[test]
fn a_reader_that_is_stopped_or_goes_away_holds_up_only_its_own_link() {
    let site = Site::new();
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    let node = bob.headless("-i from-ana -o to-ana -i from-eve -o to-eve");
    let _ana = ana.headless("-i to-ana -o from-ana");
    let stopped = eve.headless("-i to-eve -o from-eve");
    bob.wait_for_online(&["ana", "eve"]);
    stopped.suspend();

    let megabyte = ("x".repeat(50_000) + "\n").repeat(20);
    let post_and_measure_memory = |megabytes: usize, last: &str| {
        for _ in 0..megabytes {
            bob.ok_with_input(&["send", "--lines"], megabyte.as_bytes());
        }
        bob.ok(&["send", last]);
        wait_for(|| ana.texts(&["--tail", "1"]), |texts| texts == &[last]);
        node.memory_kib()
    };
    let warm = post_and_measure_memory(8, "warm");
    let later = post_and_measure_memory(32, "last");
    assert!(later < warm + 16 * 1024, "from {warm} KiB to {later} KiB");

    drop(stopped);
    let _eve = eve.headless("-i to-eve -o from-eve");
    wait_for(|| eve.texts(&["--tail", "1"]), |texts| texts == &["last"]);
}

#[test]
fn a_link_cut_in_the_middle_of_a_line_loses_and_repeats_nothing() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let _nodes = [bob.headless("-i to-bob -o from-bob"), ana.headless("-i to-ana -o from-ana")];
    let back = site.shell("exec cat from-ana > to-bob");
    thread::scope(|scope| {
        scope.spawn(|| {
            let to_ana = File::options().write(true).open(site.path("to-ana")).unwrap();
            let from_bob = File::open(site.path("from-bob")).unwrap();
            forward_until_cut(from_bob, to_ana, "torn");
        });
        ana.wait_for_online(&["bob"]);
        bob.ok(&["send", "torn"]);
    });
    drop(back);

    let mut texts = vec!["torn".to_owned()];
    for number in 0..10 {
        texts.push(number.to_string());
        let writer = if number % 2 == 0 { &bob } else { &ana };
        writer.ok(&["send", &number.to_string()]);
    }
    let _relay = site.shell("cat from-ana > to-bob & cat from-bob > to-ana");
    let view = wait_for(|| bob.texts(&[]), |view| view.len() == texts.len());
    ana.wait_for_texts(&view);
    assert!(texts.iter().all(|text| view.contains(text)));
}

/// Passes lines on until one has `word` in it. Of that line it passes only half.
fn forward_until_cut(from: File, mut to: File, word: &str) {
    for line in BufReader::new(from).lines() {
        let line = line.unwrap();
        if line.contains(word) {
            to.write_all(&line.as_bytes()[..line.len() / 2]).unwrap();
            return;
        }
        writeln!(to, "{line}").unwrap();
    }
}

#[test]
fn a_pipe_that_is_deleted_and_made_again_comes_back() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let _nodes = [bob.headless("-i in -o out"), ana.headless("-i out -o in")];
    bob.wait_for_online(&["ana"]);
    for name in ["in", "out"] {
        fs::remove_file(site.path(name)).unwrap();
        site.make_pipe(name);
    }
    // A third party's line shows that the new pipe is the one that is read.
    fs::write(site.path("in"), entry_frame(&Peer::new(1).first_text("through the new", 1)))
        .unwrap();
    ana.ok(&["send", "back"]);
    for profile in [&bob, &ana] {
        profile.wait_for_texts(&["through the new", "back"]);
    }
}

#[test]
fn a_file_or_a_folder_is_refused_as_a_pipe_and_left_alone() {
    let site = Site::new();
    let bob = site.profile("bob");
    fs::write(site.path("file"), "precious").unwrap();
    fs::create_dir(site.path("folder")).unwrap();
    bob.refuses(
        &["--headless", "-i", "in", "-o", "file"],
        1,
        &["\"file\" is a regular file", "mkfifo"],
    );
    bob.refuses(&["--headless", "-i", "folder", "-o", "out"], 1, &["\"folder\" is a folder"]);
    bob.refuses(
        &["--headless", "-i", "no/in", "-o", "out"],
        1,
        &["cannot create the pipe \"no/in\""],
    );
    assert_eq!(fs::read_to_string(site.path("file")).unwrap(), "precious");
    assert!(!site.path("in").exists());
    assert!(!site.path("out").exists());
}

#[test]
fn what_is_no_frame_is_counted_and_told_once_and_the_link_lives_on() {
    let site = Site::new();
    let bob = site.profile("bob");
    let screen = bob.terminal("-i in -o out -l diagnostics");
    fs::write(site.path("in"), "hi\n".repeat(50)).unwrap();
    screen.shows("! in→out: ignored a line that is not a frame");
    screen.shows("50 bad lines");

    let frame = entry_frame(&Peer::new(1).first_text("still here", 1));
    let too_long = "x".repeat(1024 * 1024 + 1) + "\n";
    let forged = frame.replace("still", "never");
    let lines = [
        b"\xFF\xFE\n",
        too_long.as_bytes(),
        forged.as_bytes(),
        frame.replace('\n', "\r\n").as_bytes(),
    ]
    .concat();
    fs::write(site.path("in"), lines).unwrap();
    screen.shows("still here");
    screen.shows("53 bad lines");
    let diagnostics = fs::read_to_string(site.path("diagnostics")).unwrap();
    for cause in ["not a frame", "not UTF-8", "limit of 1 MiB", "signature does not match"] {
        assert_eq!(diagnostics.matches(cause).count(), 1, "{diagnostics}");
    }
}
