//! The node in the background.
//!
//! [`launching`] starts this same program again, as `start --foreground --detached`. That process is
//! the [`daemon`]: it leaves the terminal's session, takes over from a node that would end with its
//! terminal, and sends back one line that says how its start has gone. At [`login`], a service
//! manager runs the same daemon without `--detached`.

pub mod daemon;
mod launching;
pub mod login;
mod report;

pub use launching::launch;
pub use report::Started;
