//! Who can read and write what, and who is who.

mod blocking;
mod closed_network;
mod consequences;
mod direct_messages;
mod names;
mod private_tasks;
mod setbacks;
mod team;
