//! Which rooms the explorer lists, and where its cursor is.
//!
//! The rows are the lobby, then the direct messages, then the tree of tasks as the filter and the
//! collapsed tasks leave it. They are kept as a flat list, which is made again only after a change
//! that can alter it, so drawing costs the same however many tasks there are.
//!
//! A task with several parents has a row under each. It starts out expanded in the first of those
//! and collapsed in the others, and the explorer remembers only where the user has changed that.
//!
//! The cursor is on the open room. It stays with the same parent for as long as that row exists,
//! and rests on the lobby's row while the open room has none.

use std::collections::{BTreeSet, HashSet};
use std::iter;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::room_list::RoomList;
use super::row::{ExplorerRow, arrow_column};
use super::tree_position::TreePosition;
use crate::api::{AuthorId, Conversation, RoomId, Standing, Task, TaskFilter, TreeRow, Unread};
use crate::tui::input::Direction;
use crate::tui::text::{draw_line, wrap};
use crate::tui::theme;

pub struct Explorer {
    rooms: RoomList,
    /// This profile's key, once the node has told it.
    own_key: Option<AuthorId>,
    filter: TaskFilter,
    /// Where the user has collapsed a task that starts out expanded, or the reverse.
    toggled: BTreeSet<TreePosition>,
    /// There is always the lobby's.
    rows: Vec<TreeRow>,
    cursor: TreePosition,
    cursor_row: usize,
    /// The first row in view, while the mouse keeps the view from following the cursor.
    scrolled_to: Option<usize>,
}

impl Explorer {
    pub fn new(
        filter: TaskFilter,
        toggled: BTreeSet<TreePosition>,
        muted: BTreeSet<RoomId>,
    ) -> Self {
        Self {
            rooms: RoomList::new(muted),
            own_key: None,
            filter,
            toggled,
            rows: vec![top_level_row(RoomId::Lobby)],
            cursor: TreePosition::at_top(RoomId::Lobby),
            cursor_row: 0,
            scrolled_to: None,
        }
    }

    pub fn rooms(&self) -> &RoomList {
        &self.rooms
    }

    pub fn toggled(&self) -> &BTreeSet<TreePosition> {
        &self.toggled
    }

    pub fn filter(&self) -> TaskFilter {
        self.filter
    }

    pub fn set_filter(&mut self, filter: TaskFilter) {
        self.filter = filter;
        self.rebuild_rows();
    }

    /// Replaces the tasks `only`, or else all.
    pub fn set_tasks(&mut self, only: Option<&[RoomId]>, tasks: Vec<Task>) {
        self.rooms.set_tasks(only, tasks);
        self.rebuild_rows();
    }

    pub fn set_conversations(&mut self, conversations: Vec<Conversation>) {
        let rooms = conversations.iter().map(|conversation| conversation.room);
        let has_other_rows = !rooms.eq(self.rooms.direct_rooms());
        self.rooms.set_conversations(conversations);
        if has_other_rows {
            self.rebuild_rows();
        }
    }

    pub fn set_own_key(&mut self, key: AuthorId) {
        let was_unknown = self.own_key.is_none();
        self.own_key = Some(key);
        if was_unknown && self.filter.mine {
            self.rebuild_rows();
        }
    }

    /// Returns whether that is a change.
    pub fn set_unread(&mut self, room: RoomId, unread: Unread) -> bool {
        let before = self.rooms.replace_unread(room, unread);
        if self.filter.unread && before.is_some() != (unread.count > 0) {
            self.rebuild_rows();
        }
        before.unwrap_or_default() != unread
    }

    pub fn toggle_mute(&mut self, room: RoomId) {
        self.rooms.toggle_mute(room);
    }

    fn has_filter(&self) -> bool {
        self.filter != TaskFilter::default()
    }

    fn rebuild_rows(&mut self) {
        let tree = self.rooms.tree();
        let listed = if self.has_filter() {
            Some(tree.with_ancestors(|task| self.passes_filter(task)))
        } else {
            None
        };
        let is_listed = |room| listed.as_ref().is_none_or(|listed| listed.contains(&room));
        let is_toggled = |tree_row: &TreeRow| self.toggled.contains(&TreePosition::of(tree_row));
        let tasks = tree.rows(None, is_listed, is_toggled);

        let other_rooms = iter::once(RoomId::Lobby).chain(self.rooms.direct_rooms());
        self.rows = other_rooms.map(top_level_row).chain(tasks).collect();
        self.update_cursor_row();
    }

    /// The open room is listed whatever the filter is, and so is one that awaits an answer.
    fn passes_filter(&self, task: &Task) -> bool {
        let has_unread = self.rooms.unread(task.id).is_some();
        self.own_key.is_some_and(|key| self.filter.matches(task, key, has_unread))
            || task.id == self.cursor.room
            || task.standing == Standing::Invited
    }

    fn update_cursor_row(&mut self) {
        let same_position = self.rows.iter().position(|row| TreePosition::of(row) == self.cursor);
        let same_room = || self.rows.iter().position(|row| row.id == self.cursor.room);
        match same_position.or_else(same_room) {
            Some(index) => self.move_cursor_to(index),
            None => self.cursor_row = 0,
        }
    }

    fn move_cursor_to(&mut self, index: usize) {
        self.cursor = TreePosition::of(&self.rows[index]);
        self.cursor_row = index;
    }

    fn is_open_room_listed(&self) -> bool {
        self.rows[self.cursor_row].id == self.cursor.room
    }

    /// Moves the cursor to `room`, and expands the tasks that hide it.
    pub fn reveal(&mut self, room: RoomId) {
        if self.cursor.room != room {
            self.cursor = TreePosition::at_top(room);
            self.scrolled_to = None;
        }
        self.update_cursor_row();
        if !self.is_open_room_listed() {
            let path = self.rooms.tree().with_ancestors(|task| task.id == room);
            self.toggled.retain(|toggled| toggled.room == room || !path.contains(&toggled.room));
            self.rebuild_rows();
        } else if self.has_filter() {
            // The room that was open may have been listed for that reason alone.
            self.rebuild_rows();
        }
    }

    /// Moves the cursor by one row, round the ends, and returns the room to open.
    pub fn step(&mut self, direction: Direction) -> RoomId {
        self.scrolled_to = None;
        self.move_cursor_to(direction.wrapping_step(self.cursor_row, self.rows.len()));
        self.cursor.room
    }

    pub fn expand(&mut self) {
        let row = self.rows[self.cursor_row];
        if !row.is_expanded && self.rooms.has_subtasks(row.id) {
            self.toggle(self.cursor);
        }
    }

    /// Collapses the open task. If there is nothing to collapse, it returns the parent to open.
    pub fn collapse(&mut self) -> Option<RoomId> {
        let row = self.rows[self.cursor_row];
        if !row.is_expanded || !self.rooms.has_subtasks(row.id) {
            return row.parent;
        }
        self.toggle(self.cursor);
        None
    }

    fn toggle(&mut self, position: TreePosition) {
        let was_toggled = self.toggled.remove(&position);
        if !was_toggled {
            self.toggled.insert(position);
        }
        self.rebuild_rows();
    }

    pub fn scroll_by(&mut self, area: Rect, direction: Direction, lines: usize) {
        let first = self.first_visible_row(area);
        self.scrolled_to = Some(match direction {
            Direction::Previous => first.saturating_sub(lines),
            Direction::Next => first + lines,
        });
    }

    /// Collapses or expands the task whose arrow is at `position`, or returns the room to open.
    pub fn click(&mut self, area: Rect, position: Position) -> Option<RoomId> {
        let first = self.first_visible_row(area);
        let index = first + usize::from(position.y - area.y).checked_sub(self.heading_height())?;
        let row = *self.rows.get(index)?;
        // The rows must not move under the pointer.
        self.scrolled_to = Some(first);
        let is_on_arrow = usize::from(position.x - area.x) == arrow_column(&row);
        if is_on_arrow && self.rooms.has_subtasks(row.id) {
            self.toggle(TreePosition::of(&row));
            return None;
        }
        self.move_cursor_to(index);
        Some(row.id)
    }

    /// A line above the rows names the filter, if there is one.
    fn heading_height(&self) -> usize {
        usize::from(self.has_filter())
    }

    /// Unless the mouse has scrolled, the cursor is kept near the middle.
    fn first_visible_row(&self, area: Rect) -> usize {
        let height = usize::from(area.height).saturating_sub(self.heading_height());
        let wanted = self.scrolled_to.unwrap_or(self.cursor_row.saturating_sub(height / 2));
        wanted.min(self.rows.len().saturating_sub(height))
    }

    pub fn render(&self, area: Rect, buffer: &mut Buffer) {
        let width = usize::from(area.width);
        let mut line_areas = area.rows();
        if let Some(words) = self.filter.description()
            && let Some(line_area) = line_areas.next()
        {
            let heading = wrap::clip(&format!("only {words}"), width);
            draw_line(&Line::styled(heading, theme::PENDING), line_area, buffer);
        }

        let first = self.first_visible_row(area);
        let visible = first..self.rows.len().min(first + usize::from(area.height));
        let above_unread = self.tasks_above_unread(&self.rows[visible.clone()]);
        for (index, line_area) in visible.zip(line_areas) {
            let tree_row = &self.rows[index];
            let row = ExplorerRow {
                rooms: &self.rooms,
                tree_row,
                is_open: index == self.cursor_row && self.is_open_room_listed(),
                hides_unread: !tree_row.is_expanded && above_unread.contains(&tree_row.id),
            };
            draw_line(&row.line(width), line_area, buffer);
        }
    }

    /// The tasks that need attention, and all above them. That takes a look at every task, so it
    /// is left out unless one of the `visible` rows is collapsed.
    fn tasks_above_unread(&self, visible: &[TreeRow]) -> HashSet<RoomId> {
        if !visible.iter().any(|row| !row.is_expanded && self.rooms.has_subtasks(row.id)) {
            return HashSet::new();
        }
        self.rooms.tree().with_ancestors(|task| self.rooms.needs_attention(task.id))
    }
}

/// The row of a room that is not a task.
fn top_level_row(id: RoomId) -> TreeRow {
    TreeRow { id, parent: None, depth: 0, is_repeat: false, is_expanded: false }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::api::EntryId;

    fn conversation(number: u8) -> Conversation {
        let peer = json!({
            "name": "ana", "label": "ana", "key": AuthorId([number; 32]), "online": false,
            "direct": false, "contested": false, "marks": {},
        });
        let peer = serde_json::from_value(peer).unwrap();
        Conversation { room: RoomId::Hash(EntryId([number; 32])), peer, last_heard: None }
    }

    #[test]
    fn the_rows_follow_conversations_that_are_replaced_or_reordered() {
        let mut explorer = Explorer::new(TaskFilter::default(), BTreeSet::new(), BTreeSet::new());
        for numbers in [[1, 2], [1, 3], [3, 1]] {
            explorer.set_conversations(numbers.map(conversation).to_vec());
            explorer.reveal(RoomId::Lobby);
            for number in numbers {
                assert_eq!(explorer.step(Direction::Next), conversation(number).room);
            }
        }
    }
}
