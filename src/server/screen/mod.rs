//! How a screen reaches its profile, while nodes come and go.
//!
//! At any moment the screen is in one of three states, which the [`supervisor`] thread moves between:
//!
//! | the node is | requests go | updates come |
//! | --- | --- | --- |
//! | in this process, as [`own_node`] | straight into its queue | straight from its thread |
//! | in another process | over the local socket, by the [`relay`] thread | over the local socket |
//! | nowhere | to the store itself, by the same thread | from looking at the store |
//!
//! [`connection`] is the screen's handle, and hides which of them holds. Both know of the [`links`].

mod connection;
mod links;
mod own_node;
mod relay;
mod supervisor;

pub use connection::NodeConnection;
