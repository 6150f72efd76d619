//! A WebRTC data channel, which links two nodes that are both behind NATs.
//!
//! One thread takes a link through these steps, in [`setup`]:
//!
//! 1. It gathers the [`paths`] by which datagrams can arrive: the machine's own addresses, those
//!    that a [`stun`] server sees, and those that a [`turn`] server relays from.
//! 2. It reports an offer, or the answer to the offer that it was started with. That has all the
//!    [`candidates`] in it, so one exchange is enough, whether nodes or people pass it on.
//! 3. It drives the [`connection`] until the channel opens, or the time is up.
//! 4. It copies bytes between the channel and one end of a socket pair. The other end is served
//!    like any other socket, so reading and writing lines need nothing special.
//!
//! The libraries for WebRTC and TURN do no IO, so the UDP [`sockets`] and the timers are here. A
//! link is tried once: a new connection would need a new offer.

mod candidates;
mod connection;
mod paths;
mod server_error;
mod setup;
mod sockets;
mod stun;
mod turn;

pub use setup::start;
