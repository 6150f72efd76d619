//! The explorer: the lobby, the tasks as a tree that folds, and the direct messages.

mod view;

use std::collections::{BTreeSet, HashMap};

use crate::api::{
    AuthorId, Branch, Conversation, Filter, Forest, Peer, RoomId, Standing, Task, Unread,
};

/// Deeper subtasks are indented no further, which would leave no room for their titles.
const DEEPEST_INDENT: usize = 6;

/// A task under one of its parents.
pub type Place = (Option<RoomId>, RoomId);

pub struct Explorer {
    pub forest: Forest,
    conversations: Vec<Conversation>,
    unread: HashMap<RoomId, Unread>,
    me: Option<AuthorId>,
    filter: Filter,
    /// The places that are not as they start: a task's first open, and any other shut.
    pub toggled: BTreeSet<Place>,
    pub muted: BTreeSet<RoomId>,
    /// The first row in view, while the wheel has moved that away from the cursor.
    scrolled: Option<usize>,
    /// The rows, the lobby and the conversations among them.
    rows: Vec<Branch>,
    /// Where the open room is, and its row if it has one.
    cursor: (Place, usize),
}

fn leaf(id: RoomId) -> Branch {
    Branch { id, parent: None, depth: 0, is_repeat: false, is_expanded: false }
}

impl Explorer {
    pub fn new(filter: Filter, toggled: BTreeSet<Place>, muted: BTreeSet<RoomId>) -> Self {
        let (forest, conversations, unread, me, scrolled) = Default::default();
        Self {
            forest,
            conversations,
            unread,
            me,
            filter,
            toggled,
            muted,
            scrolled,
            rows: vec![leaf(RoomId::Lobby)],
            cursor: ((None, RoomId::Lobby), 0),
        }
    }

    /// Takes the tasks `only`, or else all.
    pub fn set_tasks(&mut self, only: Option<&[RoomId]>, mut tasks: Vec<Task>) {
        tasks.retain(|task| task.standing != Standing::Left);
        match only {
            Some(ids) => self.forest.update(ids, tasks),
            None => self.forest = Forest::new(tasks),
        }
        self.list();
    }

    pub fn set_conversations(&mut self, conversations: Vec<Conversation>) {
        if std::mem::replace(&mut self.conversations, conversations).len()
            != self.conversations.len()
        {
            self.list();
        }
    }

    pub fn set_me(&mut self, me: AuthorId) {
        if self.me.replace(me).is_none() && self.filter.mine {
            self.list();
        }
    }

    /// Returns whether that is news.
    pub fn set_unread(&mut self, room: RoomId, unread: Unread) -> bool {
        let before = if unread.count > 0 {
            self.unread.insert(room, unread)
        } else {
            self.unread.remove(&room)
        };
        if self.filter.unread && before.is_some() != (unread.count > 0) {
            self.list();
        }
        before.unwrap_or_default() != unread
    }

    pub fn filter(&self) -> Filter {
        self.filter
    }

    pub fn set_filter(&mut self, filter: Filter) {
        self.filter = filter;
        self.list();
    }

    /// The open room stays listed whatever the filter is, and so does one that awaits an answer.
    fn list(&mut self) {
        let ((_, open), _) = self.cursor;
        let admits = |task: &Task| {
            self.me
                .is_some_and(|me| self.filter.admits(task, me, self.unread.contains_key(&task.id)))
        };
        let is_wanted =
            |task: &Task| admits(task) || task.id == open || task.standing == Standing::Invited;
        let shown =
            (self.filter != Filter::default()).then(|| self.forest.with_ancestors(is_wanted));
        let is_shown = |id: RoomId| shown.as_ref().is_none_or(|shown| shown.contains(&id));
        let tasks = self
            .forest
            .branches(None, is_shown, |branch| self.toggled.contains(&(branch.parent, branch.id)));
        let directs = self.conversations.iter().map(|conversation| leaf(conversation.room));
        self.rows = [leaf(RoomId::Lobby)].into_iter().chain(directs).chain(tasks).collect();
        self.find_cursor();
    }

    fn find_cursor(&mut self) -> bool {
        let (place @ (_, open), _) = self.cursor;
        let exact = self.rows.iter().position(|row| (row.parent, row.id) == place);
        let row = exact.or_else(|| self.rows.iter().position(|row| row.id == open));
        self.cursor = row.map_or((place, 0), |row| ((self.rows[row].parent, open), row));
        row.is_some()
    }

    /// Moves the cursor to `room`, and unfolds what hides it.
    pub fn show(&mut self, room: RoomId) {
        if self.cursor.0.1 != room {
            (self.cursor.0, self.scrolled) = ((None, room), None);
        }
        if !self.find_cursor() || self.filter != Filter::default() {
            if self.rows.iter().all(|row| row.id != room) {
                let above = self.forest.with_ancestors(|task| task.id == room);
                self.toggled.retain(|(_, id)| *id == room || !above.contains(id));
            }
            self.list();
        }
    }

    /// Moves the cursor `step` rows on, round the ends, and gives the room there.
    pub fn step(&mut self, step: isize) -> RoomId {
        self.scrolled = None;
        self.go_to_row(
            (self.cursor.1 + self.rows.len()).saturating_add_signed(step) % self.rows.len(),
        )
    }

    fn go_to_row(&mut self, index: usize) -> RoomId {
        let Branch { id, parent, .. } = self.rows[index];
        self.cursor = ((parent, id), index);
        id
    }

    /// Folds or unfolds the open task. Folding what is folded gives its parent, to go to.
    pub fn fold(&mut self, is_expanded: bool) -> Option<RoomId> {
        let row = self.rows[self.cursor.1];
        if row.is_expanded == is_expanded || self.forest.children(Some(row.id)).next().is_none() {
            return row.parent.filter(|_| !is_expanded);
        }
        self.toggle(self.cursor.0);
        None
    }

    fn toggle(&mut self, place: Place) {
        if !self.toggled.remove(&place) {
            self.toggled.insert(place);
        }
        self.list();
    }

    pub fn toggle_mute(&mut self, room: RoomId) {
        if !self.muted.remove(&room) {
            self.muted.insert(room);
        }
    }

    /// Every room, those that are folded or filtered away too.
    pub fn rooms(&self) -> impl Iterator<Item = RoomId> {
        let directs = self.conversations.iter().map(|conversation| conversation.room);
        [RoomId::Lobby]
            .into_iter()
            .chain(directs)
            .chain(self.forest.tasks().iter().map(|task| task.id))
    }

    /// The first room after the open one that has a mention, or else anything unread. Not a muted one.
    pub fn next_unread(&self) -> Option<RoomId> {
        let open = self.cursor.0.1;
        let others = self
            .rooms()
            .skip_while(|room| *room != open)
            .skip(1)
            .chain(self.rooms().take_while(|room| *room != open));
        others
            .filter(|room| self.has_news(*room))
            .min_by_key(|room| self.unread[room].mentions == 0)
    }

    fn has_news(&self, room: RoomId) -> bool {
        self.unread.contains_key(&room) && !self.muted.contains(&room)
    }

    /// The index of the first row in view, and how many lines stand above it.
    fn window(&self, height: u16) -> (usize, usize) {
        let above = usize::from(self.filter != Filter::default());
        let height = usize::from(height).saturating_sub(above);
        (
            self.scrolled
                .unwrap_or(self.cursor.1.saturating_sub(height / 2))
                .min(self.rows.len().saturating_sub(height)),
            above,
        )
    }

    pub fn scroll(&mut self, lines: isize, height: u16) {
        self.scrolled = Some(self.window(height).0.saturating_add_signed(lines));
    }

    /// Folds or unfolds the task if this place has its arrow, and else gives the room to open.
    pub fn click(&mut self, column: u16, line: u16, height: u16) -> Option<RoomId> {
        let (first, above) = self.window(height);
        let index = first + usize::from(line).checked_sub(above)?;
        let Branch { id, parent, depth, .. } = *self.rows.get(index)?;
        self.scrolled = Some(first);
        if usize::from(column) == 1 + depth.min(DEEPEST_INDENT)
            && self.forest.children(Some(id)).next().is_some()
        {
            self.toggle((parent, id));
            return None;
        }
        Some(self.go_to_row(index))
    }

    pub fn peer(&self, room: RoomId) -> Option<&Peer> {
        self.conversations
            .iter()
            .find(|conversation| conversation.room == room)
            .map(|conversation| &conversation.peer)
    }

    /// Whoever wrote privately last.
    pub fn last_writer(&self) -> Option<&Peer> {
        let heard =
            self.conversations.iter().filter(|conversation| conversation.last_heard.is_some());
        heard.max_by_key(|conversation| conversation.last_heard).map(|last| &last.peer)
    }

    pub fn invitations(&self) -> impl Iterator<Item = &Task> {
        self.forest.children(None).filter(|task| task.standing == Standing::Invited)
    }

    /// How many rooms other than the open one have something new.
    pub fn news(&self) -> usize {
        self.unread
            .keys()
            .filter(|room| {
                **room != self.cursor.0.1 && self.has_news(**room) && self.label(**room).is_some()
            })
            .count()
            + self.invitations().count()
    }

    /// What `room` is called, if it is listed. A title that could mislead gets the start of the id.
    pub fn label(&self, room: RoomId) -> Option<String> {
        let Some(Task { title, parents, .. }) = self.forest.get(room) else {
            let direct = self.peer(room).map(|peer| format!("@{}", peer.label));
            return direct.or((room == RoomId::Lobby).then(|| RoomId::LOBBY.to_owned()));
        };
        let is_unclear = title.is_empty()
            || title.starts_with('@')
            || title == RoomId::LOBBY
            || self.forest.has_twin(parents.first().copied(), title);
        Some(if is_unclear { format!("{title}~{room:.8}") } else { title.clone() })
    }
}
