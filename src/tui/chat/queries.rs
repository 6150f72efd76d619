//! How many rows the chat pane asks for, and what it has asked for last, so that it asks only once.

use super::page::LoadedPage;
use crate::api::{Cursor, PageQuery};

pub struct PageQueries {
    /// More items than fit at the greatest height so far, so that a growing draft causes no query.
    items_per_screen: usize,
    /// How many rows it has taken to get enough items before the cursor, where runs were folded.
    rows_before: usize,
    rows_after: usize,
    /// The query that was made last, unless the room has changed since.
    last: Option<PageQuery>,
}

impl Default for PageQueries {
    fn default() -> Self {
        Self { items_per_screen: 1, rows_before: 0, rows_after: 0, last: None }
    }
}

impl PageQueries {
    pub fn for_another_room(&self) -> Self {
        Self { items_per_screen: self.items_per_screen, ..Self::default() }
    }

    pub fn grow_to_height(&mut self, height: u16) {
        let items = (usize::from(height) + 1).next_multiple_of(8);
        self.items_per_screen = self.items_per_screen.max(items);
    }

    /// The cursor is at the bottom of the view, so before it come the view and one screen more.
    pub fn rows_before_cursor(&self) -> usize {
        self.rows_before.max(2 * self.items_per_screen).min(PageQuery::MAX_ROWS)
    }

    fn rows_after_cursor(&self) -> usize {
        self.rows_after.max(self.items_per_screen).min(PageQuery::MAX_ROWS)
    }

    pub fn mark_stale(&mut self) {
        self.last = None;
    }

    /// The last page is also what a query at the end would give, so that need not be made.
    pub fn count_as_end(&mut self) {
        if let Some(last) = &mut self.last {
            last.cursor = Cursor::End;
        }
    }

    /// Gives `wanted` its size, and returns it unless it was made last.
    pub fn next_for(&mut self, wanted: PageQuery) -> Option<PageQuery> {
        let query = PageQuery {
            before: self.rows_before_cursor(),
            after: self.rows_after_cursor(),
            with_undelivered: true,
            ..wanted
        };
        if self.last.as_ref() == Some(&query) {
            return None;
        }
        self.last = Some(query.clone());
        Some(query)
    }

    /// Asks for more rows from now on, if those of `page` fold into too few items on either side of
    /// its cursor. Returns whether it does.
    pub fn grow_if_short(&mut self, page: &LoadedPage, items_before_cursor: usize) -> bool {
        let before = self.rows_before_cursor();
        let after = self.rows_after_cursor();
        if page.has_older {
            self.rows_before = scaled(before, items_before_cursor, 2 * self.items_per_screen);
        }
        if page.has_newer {
            let items_after_cursor = page.items.len() - items_before_cursor;
            self.rows_after = scaled(after, items_after_cursor, self.items_per_screen);
        }
        self.rows_before_cursor() > before || self.rows_after_cursor() > after
    }
}

/// How many rows should give `wanted` items, if `rows` have given `got`.
fn scaled(rows: usize, got: usize, wanted: usize) -> usize {
    if got >= wanted { rows } else { rows * wanted / got.max(1) + wanted / 2 }
}
