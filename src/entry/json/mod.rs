//! The JSON of entries and frames.
//!
//! [`strict`] reads the JSON that may be signed, and writes its canonical form. [`shape`] and
//! [`piecewise`] keep JSON of very many small parts from filling the memory.

pub(super) mod piecewise;
mod shape;
mod strict;

pub use shape::Shape;
pub use strict::{canonical, depth, parse, too_deep};
