//! What the chat pane remembers between its queries for a page, so that it makes none twice.

use crate::api::{Page, PageQuery};

/// A value of `read_up_to` by which no message is new.
const ALL_READ: u64 = u64::MAX;

pub struct PageQueries {
    /// More rows than fit at the greatest height so far, so that a growing draft causes no query.
    rows_per_screen: usize,
    /// How far the room had been read when it was opened. The first page tells.
    read_up_to: Option<u64>,
    /// The query that was made last, unless the room has changed since.
    last: Option<PageQuery>,
}

impl Default for PageQueries {
    fn default() -> Self {
        Self { rows_per_screen: 1, read_up_to: None, last: None }
    }
}

impl PageQueries {
    pub fn for_another_room(&self) -> Self {
        Self { rows_per_screen: self.rows_per_screen, ..Self::default() }
    }

    pub fn grow_to_height(&mut self, height: u16) {
        let rows = (usize::from(height) + 1).next_multiple_of(8);
        self.rows_per_screen = self.rows_per_screen.max(rows);
    }

    /// The cursor is at the bottom of the view, so before it come the view and one screen more.
    pub fn rows_before_cursor(&self) -> usize {
        2 * self.rows_per_screen
    }

    pub fn mark_stale(&mut self) {
        self.last = None;
    }

    /// Has no message count as new, from the next page on.
    pub fn treat_all_as_read(&mut self) {
        self.read_up_to = Some(ALL_READ);
    }

    /// Gives `wanted` its size and its read position, and returns it unless it was made last.
    pub fn next_for(&mut self, wanted: PageQuery) -> Option<PageQuery> {
        let query = PageQuery {
            before: self.rows_before_cursor(),
            after: self.rows_per_screen,
            read_up_to: self.read_up_to,
            with_undelivered: true,
            ..wanted
        };
        if self.last.as_ref() == Some(&query) {
            return None;
        }
        self.last = Some(query.clone());
        Some(query)
    }

    /// A room's first page decides which messages count as new for as long as the room is open.
    pub fn fix_read_position(&mut self, page: &mut Page) {
        if self.read_up_to.is_some() {
            return;
        }
        if page.unread.count > 0 {
            self.read_up_to = Some(page.read_up_to);
        } else {
            // What comes while the user is looking needs no line above it.
            self.treat_all_as_read();
            for row in &mut page.rows {
                row.is_new = false;
            }
        }
        // The page is what a query with this position would give, so that need not be made.
        if let Some(last) = &mut self.last {
            last.read_up_to = self.read_up_to;
        }
    }
}
