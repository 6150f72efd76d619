//! What only this node knows. None of it follows from the logs, so none of it is sent to peers,
//! and a rebuild keeps it. Only the unread counts are counted again, from how far each room was read.

pub mod feed;
pub mod inbox;
pub mod marks;
pub mod notifying;
pub mod peers;
pub mod pending_work;
pub mod receipts;
pub mod saved_codes;
pub mod saved_views;
pub mod unread;
pub mod writing_times;
