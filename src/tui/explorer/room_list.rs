//! All the rooms that the node has told of, with what is unread in each and what it notifies of.

use std::collections::HashMap;
use std::iter;

use crate::api::{
    Conversation, NotifyLevel, Peer, RoomId, RoomLevel, Standing, Task, TaskTree, Unread,
};

/// A path in a header has no room for more tasks than this.
const MAX_ANCESTORS: usize = 8;

#[derive(Default)]
pub struct RoomList {
    tree: TaskTree,
    channels: Vec<Task>,
    conversations: Vec<Conversation>,
    /// Only the rooms in which something is unread.
    unread: HashMap<RoomId, Unread>,
    /// Only the rooms whose level is not the default.
    levels: HashMap<RoomId, NotifyLevel>,
}

impl RoomList {
    /// Replaces the tasks and channels `only`, or else all tasks.
    pub(super) fn set_tasks(&mut self, only: Option<&[RoomId]>, mut tasks: Vec<Task>) {
        tasks.retain(|task| task.standing != Standing::Left);
        match only {
            Some(ids) => {
                self.channels.retain(|channel| !ids.contains(&channel.id));
                self.channels.extend(tasks.extract_if(.., |task| task.is_channel));
                self.sort_channels();
                self.tree.update(ids, tasks);
            }
            None => self.tree = TaskTree::new(tasks),
        }
    }

    pub(super) fn set_channels(&mut self, mut channels: Vec<Task>) {
        channels.retain(|channel| channel.standing != Standing::Left);
        self.channels = channels;
        self.sort_channels();
    }

    fn sort_channels(&mut self) {
        self.channels.sort_by_cached_key(|channel| (channel.title.to_lowercase(), channel.id));
    }

    pub fn channels(&self) -> &[Task] {
        &self.channels
    }

    pub(super) fn set_conversations(&mut self, conversations: Vec<Conversation>) {
        self.conversations = conversations;
    }

    /// Returns what was unread before, if anything.
    pub(super) fn replace_unread(&mut self, room: RoomId, unread: Unread) -> Option<Unread> {
        if unread.count > 0 { self.unread.insert(room, unread) } else { self.unread.remove(&room) }
    }

    pub(super) fn replace_all_unread(&mut self, rooms: Vec<(RoomId, Unread)>) {
        self.unread = rooms.into_iter().collect();
    }

    pub(super) fn set_levels(&mut self, levels: &[RoomLevel]) {
        self.levels = levels.iter().map(|each| (each.room, each.level)).collect();
    }

    /// Every room, also those that a filter or a collapsed task hides.
    pub fn ids(&self) -> impl Iterator<Item = RoomId> {
        let tasks = self.tree.tasks().iter().map(|task| task.id);
        let channels = self.channels.iter().map(|channel| channel.id);
        iter::once(RoomId::Lobby).chain(channels).chain(self.direct_rooms()).chain(tasks)
    }

    pub fn direct_rooms(&self) -> impl Iterator<Item = RoomId> {
        self.conversations.iter().map(|conversation| conversation.room)
    }

    pub fn tree(&self) -> &TaskTree {
        &self.tree
    }

    /// A task or a channel.
    pub fn task(&self, room: RoomId) -> Option<&Task> {
        self.tree.get(room).or_else(|| self.channels.iter().find(|channel| channel.id == room))
    }

    pub fn has_subtasks(&self, room: RoomId) -> bool {
        self.tree.children(Some(room)).next().is_some()
    }

    /// The tasks whose invitations await an answer.
    pub fn invitations(&self) -> impl Iterator<Item = &Task> {
        self.tree
            .children(None)
            .chain(&self.channels)
            .filter(|task| task.standing == Standing::Invited)
    }

    /// The other person, if `room` is one of direct messages.
    pub fn peer(&self, room: RoomId) -> Option<&Peer> {
        let conversation = self.conversations.iter().find(|each| each.room == room)?;
        Some(&conversation.peer)
    }

    /// Whoever has sent the latest direct message to this profile.
    pub fn last_direct_sender(&self) -> Option<&Peer> {
        let with_messages = self.conversations.iter().filter(|each| each.last_heard.is_some());
        let latest = with_messages.max_by_key(|each| each.last_heard)?;
        Some(&latest.peer)
    }

    /// What `room` is called, if it is known.
    pub fn label(&self, room: RoomId) -> Option<String> {
        if let Some(task) = self.task(room) {
            Some(self.task_label(task))
        } else if let Some(peer) = self.peer(room) {
            Some(format!("@{}", peer.label))
        } else if room == RoomId::Lobby {
            Some(RoomId::LOBBY.to_owned())
        } else {
            None
        }
    }

    /// A title that could pass for another room's gets the start of the task's id.
    fn task_label(&self, task: &Task) -> String {
        let Task { id, title, parents, .. } = task;
        let channel_name =
            if task.is_channel { Some(title.as_str()) } else { title.strip_prefix('#') };
        let is_other_channel =
            |other: &Task| other.id != *id && Some(other.title.as_str()) == channel_name;
        let could_mislead = title.is_empty()
            || title.starts_with('@')
            || title == RoomId::LOBBY
            || self.channels.iter().any(is_other_channel)
            || (!task.is_channel && self.tree.has_duplicate_title(parents.first().copied(), title));
        let sign = if task.is_channel { "#" } else { "" };
        if could_mislead { format!("{sign}{title}~{id:.8}") } else { format!("{sign}{title}") }
    }

    pub fn unread(&self, room: RoomId) -> Option<Unread> {
        self.unread.get(&room).copied()
    }

    pub fn level(&self, room: RoomId) -> NotifyLevel {
        self.levels.get(&room).copied().unwrap_or_default()
    }

    pub fn is_muted(&self, room: RoomId) -> bool {
        self.level(room) == NotifyLevel::Nothing
    }

    /// The labels of the nearest tasks above `room`, by each one's first parent, from the top down.
    pub fn ancestors(&self, room: RoomId) -> Vec<String> {
        let parent_of = |task: &&Task| self.task(*task.parents.first()?);
        let upwards = iter::successors(self.task(room), parent_of).skip(1).take(MAX_ANCESTORS);
        let mut labels: Vec<String> = upwards.map(|task| self.task_label(task)).collect();
        labels.reverse();
        labels
    }

    /// The rooms that have something unread and are not muted, in no order.
    pub fn needing_attention(&self) -> impl Iterator<Item = (RoomId, Unread)> {
        self.unread
            .iter()
            .map(|(room, unread)| (*room, *unread))
            .filter(|(room, _)| !self.is_muted(*room))
    }

    /// Whether `room` has something unread, and is not muted.
    pub fn needs_attention(&self, room: RoomId) -> bool {
        self.unread.contains_key(&room) && !self.is_muted(room)
    }

    /// How many invitations there are, and rooms other than `open` that need attention.
    pub fn count_needing_attention(&self, open: RoomId) -> usize {
        let rooms = self.unread.keys().filter(|&&room| {
            room != open && self.needs_attention(room) && self.label(room).is_some()
        });
        rooms.count() + self.invitations().count()
    }

    /// The first room after `open` that needs attention. Those with a mention go before the others.
    pub fn next_needing_attention(&self, open: RoomId) -> Option<RoomId> {
        let after = self.ids().skip_while(|&room| room != open).skip(1);
        let before = self.ids().take_while(|&room| room != open);
        let lacks_mention = |room: &RoomId| self.unread[room].mentions == 0;
        after.chain(before).filter(|&room| self.needs_attention(room)).min_by_key(lacks_mention)
    }
}
