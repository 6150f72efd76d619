//! Ports for programs that cannot listen on port 0 and say which one they got.

use std::net::TcpListener;
use std::sync::atomic::{AtomicU16, Ordering};

/// A port that nothing listens on. It is below those that the system hands out, and is given only
/// once, so no other test gets it meanwhile.
pub fn free_port() -> u16 {
    static GIVEN: AtomicU16 = AtomicU16::new(0);
    // Test processes that run at the same time begin at different ports.
    let first = 20_000 + (std::process::id() % 100) as u16 * 100;
    for _ in 0..1000 {
        let port = first + GIVEN.fetch_add(1, Ordering::SeqCst);
        if TcpListener::bind(("127.0.0.1", port)).is_ok() {
            return port;
        }
    }
    panic!("no port is free from {first} on");
}
