//! What the chat lists: each message by itself, and each run of bookkeeping as one item.
//!
//! Joins and changes to a task are bookkeeping. A run of them folds into one line, unless the user
//! has opened it. A join that only follows from being in a task above is not shown at all, and
//! belongs to the item before it. So the items cover all rows, each a range that follows the last.

use std::collections::HashSet;
use std::ops::Range;

use crate::api::{EntryId, Row};
use crate::tui::text::wrap;

const BOOKKEEPING: [&str; 8] =
    ["profile", "task", "set", "move", "subtask", "invite", "join", "leave"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    pub rows: Range<usize>,
    /// The row that stands for it.
    pub shown: usize,
    pub kind: ItemKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ItemKind {
    /// A text, or an entry that may need an answer or explains a loss, such as an invitation.
    Message,
    /// Bookkeeping with no other beside it.
    Change,
    FoldedRun,
    /// One row of the run that has these rows.
    InOpenRun(Range<usize>),
}

/// An item for each row, as the logs and a chain show them.
pub fn one_for_each(rows: &[Row]) -> Vec<Item> {
    (0..rows.len()).map(|index| single(index, ItemKind::Message)).collect()
}

/// A run is open if any of its rows is in `opened`.
pub fn fold_runs(rows: &[Row], opened: &HashSet<EntryId>) -> Vec<Item> {
    let mut items = Vec::new();
    let mut start = 0;
    for run in rows.chunk_by(|row, next| is_bookkeeping(row) && is_bookkeeping(next)) {
        let range = start..start + run.len();
        start = range.end;
        if !is_bookkeeping(&run[0]) {
            items.push(single(range.start, ItemKind::Message));
            continue;
        }
        let visible: Vec<usize> =
            range.clone().filter(|index| !rows[*index].is_inherited).collect();
        if let [only] = visible[..] {
            items.push(single(only, ItemKind::Change));
        } else if run.iter().any(|row| opened.contains(&row.message.id)) {
            for index in visible {
                items.push(single(index, ItemKind::InOpenRun(range.clone())));
            }
        } else if let Some(shown) = visible.into_iter().max_by_key(|index| weight(&rows[*index])) {
            items.push(Item { rows: range, shown, kind: ItemKind::FoldedRun });
        }
    }
    if items.is_empty() && !rows.is_empty() {
        // The view needs an item to hold on to, also where a page has nothing else.
        items.push(single(0, ItemKind::Change));
    }
    cover(&mut items, rows.len());
    items
}

fn single(index: usize, kind: ItemKind) -> Item {
    Item { rows: index..index + 1, shown: index, kind }
}

/// Stretches the items over the rows between them.
fn cover(items: &mut [Item], row_count: usize) {
    let mut end = row_count;
    for item in items.iter_mut().rev() {
        item.rows.end = end;
        end = item.rows.start;
    }
    if let Some(first) = items.first_mut() {
        first.rows.start = 0;
    }
}

/// Whatever has a mark or a reaction of its own stays in sight, but for an inherited join. A node
/// writes that within a moment of what it refs, so a clock that is a little behind makes it a conflict.
fn is_bookkeeping(row: &Row) -> bool {
    let message = &row.message;
    let stands_out = message.is_conflict
        || message.is_fork
        || message.is_undelivered
        || !message.reactions.is_empty();
    row.is_inherited || (row.deed.is_some() && !stands_out && BOOKKEEPING.contains(&message.kind()))
}

/// Of the rows of a run, the last of the weightiest stands for it.
fn weight(row: &Row) -> u8 {
    let message = &row.message;
    if row.is_mention || message.data()["field"] == "status" {
        3
    } else if message.kind() == "task" {
        2
    } else {
        u8::from(!is_arrival(row))
    }
}

fn is_arrival(row: &Row) -> bool {
    let message = &row.message;
    message.kind() == "join" || (message.kind() == "profile" && message.entry.head.position == 0)
}

/// What the line of a folded run says: its start may be cut, and its end is always shown.
pub fn summary(run: &[Row], shown: &Row, width: usize) -> [String; 2] {
    let visible: Vec<&Row> = run.iter().filter(|row| !row.is_inherited).collect();
    if visible.iter().all(|row| is_arrival(row)) {
        let mut labels: Vec<&str> = visible.iter().map(|row| row.label.as_str()).collect();
        let last = labels.pop().unwrap_or_default();
        return [format!("{} and {last}", labels.join(", ")), " joined".to_owned()];
    }
    let start = sentence(shown);
    let short = format!(", and {} more", visible.len() - 1);
    let long = format!("{short} {}", if visible.len() == 2 { "change" } else { "changes" });
    let has_room = wrap::columns(&start) + long.len() <= width;
    [start, if has_room { long } else { short }]
}

/// What the author of `row` did. The room's header has the title that a task was made with.
pub fn sentence(row: &Row) -> String {
    let is_creation = row.message.kind() == "task" && row.message.entry.head.room.is_none();
    let deed = if is_creation { "made this task" } else { row.words() };
    format!("{} {deed}", row.label)
}
