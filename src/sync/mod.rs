//! The protocol by which nodes come to hold the same entries, and learn who is online.
//!
//! [`Router`] is the whole of it, as a state machine: a [`RouterInput`] and the time go in, and
//! [`RouterAction`]s come out. Nothing here owns a socket, starts a thread or reads a clock, so the
//! simulator in `tests` drives the real code. `docs/protocol.md` specifies the [`frame`]s.
//!
//! The protocol assumes little of a link. It may lose, tear or repeat lines, and its input and its
//! output need not lead to the same node, as in a ring of pipes. The *neighbour* is whoever writes
//! the input. A *run* is one life of one process, and is what frames are addressed to.
//!
//! # Spreading new entries
//!
//! A new entry is flooded: each node that admits it queues it on its other links. The flood ends
//! by itself, because a node forwards only what its logs did not hold yet. An entry that arrives
//! ahead of its refs waits for them out of sight. [`session`] has the queues of one link, and
//! [`sessions`] chooses the links.
//!
//! # Repairing what the flood has missed
//!
//! Nothing is acknowledged or sent twice. Instead each node pulls what it lacks. The tips of the
//! logs stand for everything in them, and one digest stands for all the tips. Neighbours tell each
//! other that digest in their hellos, which also count frames and so reveal a loss. When the
//! digests differ, a [`fetcher`] runs a *round*: it narrows down the [`ranges`] of tips that
//! differ, and then asks for the missing entries. The cost follows the difference, not the history.
//!
//! On a bus, a node runs rounds with one member at a time. Next to a node whose quota is full,
//! which cannot serve every room, it also runs them with [`remote`] nodes.
//!
//! # Presence
//!
//! Each run floods a signed presence every ten seconds, and the [`roster`] counts a run as online
//! for thirty seconds after its last one. A node whose link closes reports the runs that it heard
//! through it as lost, and those go offline at once unless they answer by another path. Presences
//! also tell how to contact a run directly, by TCP or through WebRTC [`signalling`].
//!
//! # Frames for a node that is not next door
//!
//! There are no routing tables. A frame for a distant run is flooded too. It has a random id, so
//! that each node forwards it once ([`seen_frames`]), and a hop limit in case the id is forgotten.
//!
//! # What always holds
//!
//! - Whoever asks keeps all the state of an exchange, so a lost frame costs a repeated question.
//! - Every queue and table is bounded. What gives way is fetched again by a later round.
//! - A network at rest carries only hellos and presences.
//! - The same seed, inputs and times give the same frames, but for the nonce of a sealed signal.

mod digests;
mod fetcher;
mod frame;
mod nonces;
mod ranges;
mod remote;
mod roster;
mod router;
mod seen_frames;
mod session;
mod sessions;
mod signalling;
#[cfg(test)]
mod tests;
mod time;
mod tip_reports;

#[cfg(any(test, feature = "fuzzing"))]
pub use frame::SKIPS_SIGNATURES;
pub use frame::{BadLine, ContactInfo, Envelope, Frame, LinkId, RunId};
pub use router::{Router, RouterAction, RouterInput};
pub use session::{LinkOrigin, LinkView};
pub use signalling::SessionDescription;
pub use time::Now;
pub use tip_reports::TipReport;
