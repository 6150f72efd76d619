//! A command whose standard input and output are the link.
//!
//! The command is run again whenever it ends, at the pace that [`pacing`] sets. How its [`process`]
//! has ended, with the last line of its standard error, is shown as the link's trouble.

mod pacing;
mod process;
mod runner;

pub use runner::start;
