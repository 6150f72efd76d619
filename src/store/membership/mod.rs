//! Writing the entries that decide who is in a private task, and that give them its keys.
//!
//! [`Membership`](crate::room::Membership) judges such entries. This part writes them, as further
//! methods of [`Writer`](super::Writer). Some are written because the user asks: see [`inviting`],
//! [`joining`] and [`departures`]. The others a node writes by itself, in [`reconcile`], since
//! there is no server to do it and no member can be relied on to be online.
//!
//! Together they keep three promises:
//!
//! - **Every member can read the whole room.** An invite has all keys in use, and a member who
//!   lacks one is sent it by whoever has it ([`keys`]).
//! - **Nobody who is known to have gone can read anything new.** A node seals only with a key that
//!   was made after every removal and leave that it knows of, and makes one if it has none.
//! - **Membership goes down the tree.** The members of a task join all private tasks below it, and
//!   someone who is removed from it is removed from all of those ([`owed_removals`]).
//!
//! Appending and reconciling need each other. Reconciling writes entries. But a sealed entry must
//! not be written while a removal is owed, so [`keys`] first reconciles in that case, which pays
//! the debt if this profile is an owner. That recursion ends, because each room is taken off the
//! queue of pending work before it is worked on, and a step that has been done is no longer due.
//!
//! `docs/sealing.md` has the rules as the protocol states them.

mod departures;
mod inviting;
mod joining;
mod keys;
mod owed_removals;
mod reconcile;
mod refusals;

pub use inviting::InviteFor;
