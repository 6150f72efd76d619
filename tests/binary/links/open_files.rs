//! The system's limit on open files, of which each link needs at least one.

use std::net::TcpStream;

use crate::harness::{Process, Site, TASKCHAT};

/// Starts bob's node after `ulimit`, and makes `count` connections to it.
fn crowd(site: &Site, ulimit: &str, count: usize) -> (Process, Vec<TcpStream>) {
    let node = site.shell(&format!(
        "ulimit {ulimit}; exec '{TASKCHAT}' -n bob --headless --listen 127.0.0.1:0"
    ));
    let address = node.address();
    (node, (0..count).map(|_| TcpStream::connect(&address).unwrap()).collect())
}

#[test]
fn a_low_soft_limit_is_raised_so_that_a_node_can_have_all_its_links() {
    let site = Site::new();
    let (node, _connections) = crowd(&site, "-Sn 256", 257);
    let log = node.wait_for_log("closed a connection");
    assert!(log.contains("the limit of 256 links is reached\n"), "{log}");
}

#[test]
fn a_low_hard_limit_is_named_and_leaves_files_for_the_subcommands() {
    let site = Site::new();
    let (node, _connections) = crowd(&site, "-n 64", 64);
    let log = node.wait_for_log("closed a connection");
    assert!(log.contains("24 links is reached, since `ulimit -Hn` allows only 64 files"), "{log}");
    site.profile("bob").ok(&["send", "still heard"]);
}
