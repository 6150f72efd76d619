//! Which rooms the explorer lists, and where its cursor is.
//!
//! The rows are the lobby, the channels and the direct messages, and then the tree of tasks as the
//! filter, the archive and the collapsed tasks leave it. They are kept as a flat list, which is
//! made again only after a change that can alter it, so drawing costs the same however many tasks
//! there are.
//!
//! A task with several parents has a row under each. It starts out expanded in the first of those
//! and collapsed in the others, and the explorer remembers only where the user has changed that.
//!
//! On the screen, a heading stands above the tasks. Where rows are out of sight, the first or the last
//! line counts them, and says what is unread there.
//!
//! The cursor is on the open room. It stays with the same parent for as long as that row exists,
//! and rests on the lobby's row while the open room has none.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::iter;
use std::ops::Range;

use jiff::civil::Date;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};

use super::room_list::RoomList;
use super::row::{ExplorerRow, arrow_column, unread_mark};
use super::tree_position::TreePosition;
use super::window::{ExplorerLine, ExplorerWindow};
use crate::api::{Conversation, RoomId, RoomLevel, Standing, Task, TreeRow, Unread};
use crate::tui::input::{Direction, ExplorerFilter};
use crate::tui::text::{draw_line, spans, wrap};
use crate::tui::theme;

pub struct Explorer {
    rooms: RoomList,
    today: Date,
    filter: ExplorerFilter,
    /// The tasks that match the filter, as the node has last told.
    matches: HashSet<RoomId>,
    /// The tasks that are late, and those above them.
    above_late: HashSet<RoomId>,
    /// Where the user has collapsed a task that starts out expanded, or the reverse.
    toggled: BTreeSet<TreePosition>,
    /// There is always the lobby's.
    rows: Vec<TreeRow>,
    /// How many of them are not tasks.
    talk_rows: usize,
    /// Whether a room may have its row only because it was open when the rows were made.
    lists_extra_row: bool,
    /// The index of each room's first row.
    first_rows: HashMap<RoomId, usize>,
    cursor: TreePosition,
    cursor_row: usize,
    /// The first line in view, while the mouse keeps the view from following the cursor.
    scrolled_to: Option<usize>,
}

impl Explorer {
    pub fn new(filter: ExplorerFilter, toggled: BTreeSet<TreePosition>, today: Date) -> Self {
        Self {
            rooms: RoomList::default(),
            today,
            matches: HashSet::new(),
            above_late: HashSet::new(),
            talk_rows: 1,
            lists_extra_row: false,
            filter,
            toggled,
            rows: vec![top_level_row(RoomId::Lobby)],
            first_rows: HashMap::new(),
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

    pub fn filter(&self) -> &ExplorerFilter {
        &self.filter
    }

    pub fn set_filter(&mut self, filter: ExplorerFilter, matches: Vec<RoomId>) {
        self.filter = filter;
        self.matches = matches.into_iter().collect();
        self.rebuild_rows();
    }

    pub fn set_today(&mut self, today: Date) {
        self.today = today;
        self.rebuild_rows();
    }

    pub fn set_channels(&mut self, channels: Vec<Task>) {
        self.rooms.set_channels(channels);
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

    /// Returns whether that is a change.
    pub fn set_unread(&mut self, room: RoomId, unread: Unread) -> bool {
        let before = self.rooms.replace_unread(room, unread);
        if before.is_some() != (unread.count > 0) && self.is_archived(room) {
            self.rebuild_rows();
        }
        before.unwrap_or_default() != unread
    }

    pub fn set_all_unread(&mut self, rooms: Vec<(RoomId, Unread)>) {
        self.rooms.replace_all_unread(rooms);
        self.rebuild_rows();
    }

    pub fn set_levels(&mut self, levels: &[RoomLevel]) {
        self.rooms.set_levels(levels);
    }

    fn is_archived(&self, room: RoomId) -> bool {
        self.rooms.task(room).is_some_and(|task| task.is_archived)
    }

    fn rebuild_rows(&mut self) {
        let tree = self.rooms.tree();
        let lists_all = tree.tasks().iter().all(|task| self.is_wanted(task));
        let listed =
            if lists_all { None } else { Some(tree.with_ancestors(|task| self.is_wanted(task))) };
        let is_listed = |room| listed.as_ref().is_none_or(|listed| listed.contains(&room));
        let is_toggled = |tree_row: &TreeRow| self.toggled.contains(&TreePosition::of(tree_row));
        let tasks = tree.rows(None, is_listed, is_toggled);
        self.above_late = tree.with_ancestors(|task| task.is_late(self.today) && !task.is_archived);

        let channels = self.rooms.channels().iter().filter(|channel| self.is_wanted(channel));
        let other_rooms = iter::once(RoomId::Lobby)
            .chain(channels.map(|channel| channel.id))
            .chain(self.rooms.direct_rooms());
        self.rows = other_rooms.map(top_level_row).collect();
        self.talk_rows = self.rows.len();
        self.rows.extend(tasks);
        self.lists_extra_row = !self.filter.is_empty() || self.is_archived(self.cursor.room);
        self.first_rows =
            self.rows.iter().enumerate().rev().map(|(at, row)| (row.id, at)).collect();
        self.update_cursor_row();
    }

    /// The open room is listed whatever the filter is, and so is one that awaits an answer. What is
    /// archived comes back while it has something unread.
    fn is_wanted(&self, task: &Task) -> bool {
        let passes = if self.filter.is_empty() || task.is_channel {
            !task.is_archived || self.rooms.unread(task.id).is_some()
        } else {
            self.matches.contains(&task.id)
        };
        passes || task.id == self.cursor.room || task.standing == Standing::Invited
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
        } else if self.lists_extra_row {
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
        let first = self.window(area).first;
        self.scrolled_to = Some(match direction {
            Direction::Previous => first.saturating_sub(lines),
            Direction::Next => first + lines,
        });
    }

    /// Collapses or expands the task whose arrow is at `position`, or returns the room to open.
    pub fn click(&mut self, area: Rect, position: Position) -> Option<RoomId> {
        let window = self.window(area);
        let index = match window.line(usize::from(position.y - area.y))? {
            ExplorerLine::Row(index) => index,
            ExplorerLine::Heading => return None,
            ExplorerLine::OutOfSight(direction, _) => {
                self.scroll_by(area, direction, usize::from(area.height / 2));
                return None;
            }
        };
        let row = self.rows[index];
        // The rows must not move under the pointer.
        self.scrolled_to = Some(window.first);
        let is_on_arrow = usize::from(position.x - area.x) == arrow_column(&row);
        if is_on_arrow && self.rooms.has_subtasks(row.id) {
            self.toggle(TreePosition::of(&row));
            return None;
        }
        self.move_cursor_to(index);
        Some(row.id)
    }

    fn window(&self, area: Rect) -> ExplorerWindow {
        let whole = ExplorerWindow::new(self.rows.len(), self.talk_rows, area.height.into());
        match self.scrolled_to {
            Some(first) => whole.beginning_at(first),
            None => whole.around(self.cursor_row),
        }
    }

    /// `is_room_in_view` is false while something else stands in the place of the chat.
    pub fn render(&self, area: Rect, buffer: &mut Buffer, is_room_in_view: bool) {
        let width = usize::from(area.width);
        let window = self.window(area);
        let hidden_unread = self.unread_below_collapsed_rows();
        for (number, line_area) in area.rows().enumerate() {
            let line = match window.line(number) {
                None => break,
                Some(ExplorerLine::Heading) => self.heading(width),
                Some(ExplorerLine::OutOfSight(direction, rows)) => {
                    self.out_of_sight_line(direction, rows, &hidden_unread, width)
                }
                Some(ExplorerLine::Row(index)) => ExplorerRow {
                    rooms: &self.rooms,
                    tree_row: &self.rows[index],
                    is_open: is_room_in_view
                        && index == self.cursor_row
                        && self.is_open_room_listed(),
                    hidden_unread: hidden_unread.get(&index).copied().unwrap_or_default(),
                    is_above_late: self.above_late.contains(&self.rows[index].id),
                    today: self.today,
                }
                .line(width),
            };
            draw_line(&line, line_area, buffer);
        }
    }

    fn heading(&self, width: usize) -> Line<'static> {
        let filter = (!self.filter.is_empty()).then(|| {
            Span::styled(wrap::clip(&self.filter.name, width.saturating_sub(12)), theme::PENDING)
        });
        spans::rule(vec![Span::styled("Tasks", theme::FAINT)], Vec::from_iter(filter), width)
    }

    fn out_of_sight_line(
        &self,
        direction: Direction,
        rows: Range<usize>,
        hidden_unread: &HashMap<usize, Unread>,
        width: usize,
    ) -> Line<'static> {
        let is_among = |room| self.first_rows.get(&room).is_some_and(|row| rows.contains(row));
        let mut unread = Unread::default();
        for (_, more) in self.rooms.needing_attention().filter(|(room, _)| is_among(*room)) {
            unread.include(more);
        }
        for (_, more) in hidden_unread.iter().filter(|(row, _)| rows.contains(row)) {
            unread.include(*more);
        }
        let mark = if unread.count > 0 { unread_mark(unread) } else { Span::default() };
        let arrow = if direction == Direction::Previous { '↑' } else { '↓' };
        let count = Span::styled(format!(" {arrow} {} more", rows.len()), theme::FAINT);
        spans::spread(vec![count], vec![mark, " ".into()], width)
    }

    /// What needs attention in the tasks that have no row, by the nearest row above each.
    fn unread_below_collapsed_rows(&self) -> HashMap<usize, Unread> {
        let mut by_row: HashMap<usize, Unread> = HashMap::new();
        for (room, unread) in self.rooms.needing_attention() {
            if self.first_rows.contains_key(&room) {
                continue;
            }
            let parent_of = |id: &RoomId| self.rooms.task(*id)?.parents.first().copied();
            let above =
                iter::successors(Some(room), parent_of).find_map(|id| self.first_rows.get(&id));
            if let Some(&row) = above
                && !self.rows[row].is_expanded
            {
                by_row.entry(row).or_default().include(unread);
            }
        }
        by_row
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
    use crate::api::{AuthorId, EntryId};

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
        let mut explorer = Explorer::new(ExplorerFilter::default(), BTreeSet::new(), Date::ZERO);
        for numbers in [[1, 2], [1, 3], [3, 1]] {
            explorer.set_conversations(numbers.map(conversation).to_vec());
            explorer.reveal(RoomId::Lobby);
            for number in numbers {
                assert_eq!(explorer.step(Direction::Next), conversation(number).room);
            }
        }
    }
}
