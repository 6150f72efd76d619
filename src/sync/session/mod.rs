//! All that the protocol keeps for one link.
//!
//! A [`LinkSession`] lasts as long as its link, through any number of connections and neighbours.
//! It owns these parts:
//!
//! - [`handshake`] learns from hellos who the neighbour is, and whether the link is two-way. On a
//!   bus, which has no hellos, [`bus`] keeps track of the members instead.
//! - A [`Fetcher`](super::fetcher::Fetcher) pulls what the other side has and this node lacks.
//! - [`output`] makes one write at a time from what is queued in its [`outbox`].
//! - [`waiting`] has the entries that have come too early.
//! - [`ask_limiter`] bounds the work that the other side can ask for.
//!
//! A new connection is *unproven* until a hello shows that a live peer is behind it, and so is a
//! link whose peer is banned. An unproven link is sent nothing but hellos.

mod ask_limiter;
mod bus;
mod handshake;
mod link_session;
mod origin;
mod outbox;
mod output;
mod view;
mod waiting;

pub use handshake::Neighbour;
pub use link_session::LinkSession;
pub use origin::LinkOrigin;
pub use outbox::Outbox;
pub use view::LinkView;
