//! Writing the entries that decide who is in a private task, and that give them its keys.
//!
//! [`Membership`](crate::room::Membership) judges such entries. This part writes them, as further
//! methods of [`Writer`](super::Writer). Some are written because the user asks: see [`inviting`],
//! [`joining`], [`leaving`] and [`removing`]. The others a node writes by itself, in [`reconcile`],
//! since there is no server to do it and no member can be relied on to be online.
//!
//! Together they keep four promises:
//!
//! - **Every member can read the whole room.** An invite has all keys in use, and a member who
//!   lacks one is sent it by whoever has it ([`keys`]).
//! - **Nobody who is known to have gone can read anything new.** A node seals only with a key that
//!   was made after every removal and leave that it knows of, and makes one if it has none.
//! - **Membership goes down the tree.** The members of a task join all private tasks below it
//!   ([`seeds`]), and someone who is removed from it is removed from all of those
//!   ([`owed_removals`]).
//! - **Once all nodes have met, every member can write.** A member waits only for a removal that
//!   some owner will write. That owner is called if need be ([`calls`]), and a task that is left
//!   with only its removed maker becomes theirs ([`detaching`]).
//!
//! A sealed entry must not be written while a removal is owed. So before it gives a key, [`keys`]
//! repeats the removals that are owed in that task and above it, if this profile can.
//!
//! `docs/sealing.md` has the rules as the protocol states them.

mod calls;
mod detaching;
mod inviting;
mod joining;
mod keys;
mod leaving;
mod owed_removals;
mod reconcile;
mod refusals;
mod removing;
mod seeds;

pub use inviting::InviteFor;
