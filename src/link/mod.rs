//! Moving lines between nodes. What a line means is no concern here.
//!
//! [`Links`] starts a link from its [`LinkSpec`]. From then on the link runs on threads of its own,
//! as a rule one that reads and one that writes, so a stalled link holds up only itself. All that
//! happens on it reaches the node as a [`LinkEvent`].
//!
//! # What a transport must do
//!
//! - Register the link, which gives a [`LinkContext`](context::LinkContext), and return its number
//!   at once. Connecting and waiting belong on the link's threads, not on the server thread. What
//!   may block and must be known before the link starts belongs in [`PreparedLink::new`].
//! - Pass the bytes that it reads through a [`LineReader`](reader::LineReader), which bounds the
//!   length of a line and slows the reading to the node's pace.
//! - Hand out a [`LinkWriter`] whenever it can write, and report each write as done.
//! - End its threads, and so drop the context, when the link is stopped.
//! - Make the node wait for the [`cleanup`] of anything that would outlive the process.
//!
//! It need not be reliable. The protocol repairs lines that are lost, torn or repeated.
//!
//! # The order of events
//!
//! `Added` is the first event and `Removed` the last. Between them, the two directions each repeat
//! a cycle of their own, and need not be in step:
//!
//! - The output: `OutputOpened`, then one `Written` for each write, then `OutputClosed`. The node
//!   has at most one write under way.
//! - The input: any number of `Lines`, then `InputClosed`.
//!
//! The other events can come at any time in between. A port has neither cycle: each connection to
//! it is a link of its own.
//!
//! # Adding a kind of link
//!
//! 1. Write the transport in `transport/`. If it comes down to a two-way socket,
//!    `stream::serve` does the reading, writing and reporting, and `retry` makes it again when it
//!    ends. `transport/tcp.rs` is a short example. `transport/listener.rs` takes TCP connections
//!    only, so another kind of port needs its own accept loop.
//! 2. Add a variant to [`LinkSpec`] in `spec.rs`, and start it in `links.rs`. Add a [`LinkKind`]
//!    only if the node has to treat the link unlike all that are there.
//! 3. Let users name it: a variant of [`api::Link`](crate::api::Link), which `server/net/specs.rs`
//!    turns into the spec, and a flag in `cli/`.
//!
//! Every match on a spec or a kind names all the variants, so the compiler lists what else is to be
//! decided.

mod address;
mod cleanup;
mod context;
mod event;
mod interfaces;
mod lines;
mod link_limit;
mod links;
mod os;
mod permit;
mod reader;
mod registry;
mod spec;
mod threads;
mod transport;
mod writer;

pub use address::{Address, ListenAddress};
pub use event::{LinkEvent, LinkKind};
pub use interfaces::expand_wildcards;
pub use lines::Line;
pub use links::{Links, PreparedLink, not_built};
pub use permit::Permit;
pub use spec::{Beacon, IceServers, LinkSpec, NatsSpec, WebRtcSpec};
pub use transport::NatsServers;
pub use writer::LinkWriter;
