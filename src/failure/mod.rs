//! Errors as people and programs get them: a kind, the cause, and where there is one, the way out.
//!
//! Inside the crate errors travel as [`anyhow::Error`], so that callers can add context. Code that
//! knows what went wrong raises a [`Failure`] through it. Whatever shows an error, or sends it to a
//! client, converts it with `Failure::from`. That conversion joins the chain of causes, and is
//! the one place where SQLite's errors are explained.

pub mod hints;
mod kind;
mod panics;
mod report;
mod sqlite;

pub use kind::FailureKind;
pub use panics::is_thread_expendable;
pub use report::Failure;
