//! The log file and standard error, when they are pipes that nobody reads.

use std::fs::File;
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;

use nix::fcntl::OFlag;
use nix::sys::signal::Signal;

use crate::harness::{Process, Site, TASKCHAT, wait_for};

#[test]
fn a_log_pipe_needs_no_reader_and_each_reader_that_comes_gets_what_has_waited() {
    let site = Site::new();
    site.make_pipe("log");
    let bob = site.profile("bob");
    let mut node = bob.headless("-l log");
    let first_reader = site.shell("exec cat log");
    first_reader.wait_for_log("running with no screen");
    drop(first_reader);

    bob.ok(&["connect", "-i", "in", "-o", "out"]);
    site.shell("exec cat log").wait_for_log("in→out waiting");
    node.signal(Signal::SIGTERM);
    assert!(node.wait().success());
}

#[test]
fn a_reader_of_the_diagnostics_that_has_stalled_holds_up_neither_chat_nor_a_signal() {
    let site = Site::new();
    site.make_pipe("log");
    let mut options = File::options();
    options.read(true).write(true).custom_flags(OFlag::O_NONBLOCK.bits());
    let mut full_pipe = options.open(site.path("log")).unwrap();
    while full_pipe.write(&[b'x'; 16]).is_ok() {}

    let mut node =
        site.shell(&format!("exec '{TASKCHAT}' -n bob --headless -i a -o b -l log 2>log"));
    let bob = site.profile("bob");
    let succeeds =
        |arguments: &[&str]| Process::start(&mut bob.command(arguments)).wait().success();
    wait_for(|| succeeds(&["links"]), |is_running| *is_running);
    assert!(succeeds(&["send", "meanwhile"]));
    node.signal(Signal::SIGTERM);
    assert!(node.wait().success());
}
