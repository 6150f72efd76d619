//! The room whose rows are being written.

use crate::entry::RoomId;
use crate::room::{Access, Seq};
use crate::store::db::Tables;

#[derive(Clone, Copy)]
pub struct ProjectedRoom<'a> {
    pub tables: Tables<'a>,
    pub id: RoomId,
    /// The value of the column `room` in its rows.
    pub number: Seq,
    /// As it is after all entries that have been admitted, even those yet to be projected.
    pub access: &'a Access,
}
