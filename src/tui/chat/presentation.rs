//! What the user's reading has left in the open room: what is unfolded, and where the new begins.

use std::collections::HashSet;

use super::margin::NameWidths;
use crate::api::{EntryId, Row};
use crate::tui::author_colours::AuthorColours;

pub struct Presentation {
    /// A run of bookkeeping is open if any of its entries is here.
    pub open_runs: HashSet<EntryId>,
    /// The long messages that are shown whole.
    pub expanded: HashSet<EntryId>,
    /// The message above which the line for new ones stands. It stays there as they are read.
    pub first_new: Option<EntryId>,
    pub colours: AuthorColours,
    pub name_widths: NameWidths,
}

impl Presentation {
    pub fn new(colours: AuthorColours) -> Self {
        Self {
            open_runs: HashSet::new(),
            expanded: HashSet::new(),
            first_new: None,
            colours,
            name_widths: NameWidths::default(),
        }
    }

    /// Makes room for the authors of `rows`, and gives each a colour.
    pub fn include(&mut self, rows: &[Row]) {
        for row in rows {
            self.name_widths.include(row);
        }
        self.colours.introduce(rows.iter().map(|row| row.message.author()));
    }
}
