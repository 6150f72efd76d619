//! The stretch of a room that the chat pane holds.

use super::items::Item;
use super::reply_graph::GraphSegment;
use crate::api::{EntryId, LogSummary, Privacy, Row};

/// The part of a [`Page`](crate::api::Page) that is drawn. It is empty until one has come.
#[derive(Default)]
pub struct LoadedPage {
    pub rows: Vec<Row>,
    /// They cover `rows`, and must be made again when those change.
    pub items: Vec<Item>,
    /// Each author's log, if those are shown in columns.
    pub logs: Vec<LogSummary>,
    /// Whether the room has messages before the first row.
    pub has_older: bool,
    /// Whether the room has messages after the last row.
    pub has_newer: bool,
    pub privacy: Option<Privacy>,
    /// A segment for each row, if only a chain is shown.
    pub graph: Vec<GraphSegment>,
}

impl LoadedPage {
    pub fn row_of(&self, id: EntryId) -> Option<usize> {
        self.rows.iter().position(|row| row.message.id == id)
    }

    /// The index of the item that has the entry `id`.
    pub fn item_of(&self, id: EntryId) -> Option<usize> {
        let row = self.row_of(id)?;
        Some(self.items.partition_point(|item| item.rows.end <= row))
    }

    pub fn contains(&self, id: EntryId) -> bool {
        self.row_of(id).is_some()
    }

    /// The row that stands for an item.
    pub fn shown(&self, item: usize) -> &Row {
        &self.rows[self.items[item].shown]
    }

    pub fn rows_of(&self, item: usize) -> &[Row] {
        &self.rows[self.items[item].rows.clone()]
    }

    /// Adds the room's new last message, and drops the oldest rows beyond `max_rows`.
    pub fn append(&mut self, row: Row, max_rows: usize) {
        let excess = (self.rows.len() + 1).saturating_sub(max_rows);
        self.has_older |= excess > 0;
        self.rows.drain(..excess);
        self.rows.push(row);
        Row::settle_pending(&mut self.rows);
    }
}
