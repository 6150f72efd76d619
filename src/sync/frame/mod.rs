//! The frames of the protocol, and their form as lines. `docs/protocol.md` is their specification.
//!
//! [`bodies`] has the fields of each kind of frame. [`encode`] writes them as lines, and [`decode`]
//! reads and checks lines, so a [`Frame`] is always within the limits and its [`signature`] holds.
//! In a closed network, an [`Envelope`] seals each line as a whole.

mod bad_line;
mod bodies;
mod decode;
mod encode;
mod envelope;
mod forwardable;
mod signature;

pub use bad_line::BadLine;
pub use bodies::{
    Answer, Ask, ContactInfo, Digest, ForwardTag, Hello, LinkId, Part, Presence, PresenceState,
    RunId, Signal,
};
pub use decode::Frame;
pub use encode::{entry_line, unkept_entry_line};
pub use envelope::Envelope;
pub use forwardable::Forwardable;
#[cfg(any(test, feature = "fuzzing"))]
pub use signature::SKIPS_SIGNATURES;
