//! Which panics end the program.

use std::thread;

/// Whether this thread runs others' code on what strangers send, and only one link depends on it.
/// A panic there ends that link, and not the program.
pub fn is_thread_expendable() -> bool {
    matches!(thread::current().name(), Some("webrtc" | "mDNS_daemon"))
}
