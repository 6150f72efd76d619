//! What each release has promised to programs, checked against the current code.
//!
//! There is a folder for each release. It needs nothing from the other tests, and is never edited:
//! a change that makes it fail would break someone's program, so it is the change that must give
//! way. A new release adds a folder beside the others, and a line here.

#![cfg(test)]

mod level_1;
