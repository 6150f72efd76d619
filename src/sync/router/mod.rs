//! The [`Router`], which owns the parts of the protocol and passes things between them.
//!
//! Each file calls only on those below it in this list:
//!
//! - [`handle`] is the way in. It applies one input, and then does all that is due.
//! - [`receive`] acts on each kind of frame, and [`admit`] on entries.
//! - [`send`] makes the presences, asks, hellos and writes that are due.
//! - [`disconnect`] gives up on neighbours that are gone, silent or banned.
//! - [`state`] has the fields, and what the node can read from them.
//! - [`input`] and [`action`] are what goes in and what comes out.

mod action;
mod admit;
mod disconnect;
mod handle;
mod input;
mod receive;
mod send;
mod state;

pub use action::RouterAction;
pub use input::RouterInput;
pub use state::Router;
