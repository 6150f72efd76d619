//! The logs: admitting entries into them, and finding entries again.
//!
//! Nothing here opens an entry or asks who may write in a room. So a node keeps and passes on the
//! rooms that it cannot read in just the same way as its own.

pub mod admitter;
pub mod lookup;
pub mod tips;
