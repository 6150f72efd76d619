//! The stretch of a room that the chat pane holds.

use super::reply_graph::GraphSegment;
use crate::api::{EntryId, LogSummary, Privacy, Row};

/// The part of a [`Page`](crate::api::Page) that is drawn. It is empty until one has come.
#[derive(Default)]
pub struct LoadedPage {
    pub rows: Vec<Row>,
    /// Each author's log, if those are shown in columns.
    pub logs: Vec<LogSummary>,
    /// Whether the room has messages after the last row.
    pub has_newer: bool,
    pub privacy: Option<Privacy>,
    /// A segment for each row, if only a chain is shown.
    pub graph: Vec<GraphSegment>,
}

impl LoadedPage {
    pub fn index_of(&self, id: EntryId) -> Option<usize> {
        self.rows.iter().position(|row| row.message.id == id)
    }

    pub fn contains(&self, id: EntryId) -> bool {
        self.index_of(id).is_some()
    }

    /// Adds the room's new last message, and drops the oldest rows beyond `max_rows`.
    pub fn append(&mut self, row: Row, max_rows: usize) {
        let excess = (self.rows.len() + 1).saturating_sub(max_rows);
        self.rows.drain(..excess);
        self.rows.push(row);
        Row::settle_pending(&mut self.rows);
    }
}
