//! Asking the node for what is out of date: the hits of a search, the page, and the lists.
//!
//! An event only notes that something is stale. That is asked for once the node has answered the
//! last such request, so a burst of changes costs one more reading, however long it is.
//!
//! A search and a page are always blocking, since keys move through them. The lists are read in the
//! background, except at the start and after a command, when the next key may depend on them.

use std::collections::BTreeSet;
use std::mem;

use super::requests::{RefreshTarget, RequestMode, RequestPurpose};
use super::state::{App, StaleLists};
use crate::api::{
    AgendaQuery, Command, NotificationChange, RoomId, SearchRequest, Task, TaskQuery, ViewChange,
};
use crate::tui::input::ExplorerFilter;
use crate::tui::overview::command_for;

/// How many tasks are asked for first, so that the first screen does not wait for all.
pub const FIRST_TASK_COUNT: usize = 100;

impl App {
    /// The rest of the tasks, and with them the counts, are asked for once this is answered.
    pub(super) fn request_first_screen(&mut self) {
        self.stale = StaleLists::default();
        self.refresh_page();
        let lists = StaleLists { all_tasks: false, ..StaleLists::all() };
        self.request_lists(&lists, RequestMode::Blocking);
        let first_tasks = Command::Tasks { only: None, oldest: Some(FIRST_TASK_COUNT) };
        self.requests.send_blocking(first_tasks, RequestPurpose::FirstTasks);
    }

    /// Asks for all that is stale, with the lists in the background.
    pub(super) fn refresh(&mut self) {
        self.refresh_search();
        if self.requests.is_blocked() {
            return;
        }
        self.refresh_page();
        if !self.requests.is_refreshing_lists() {
            self.refresh_lists(RequestMode::Background);
        }
    }

    /// Asks for all that is stale, and has the next action wait for the lists too.
    pub(super) fn refresh_blocking(&mut self) {
        self.refresh_search();
        if self.requests.is_blocked() {
            return;
        }
        self.refresh_page();
        self.refresh_lists(RequestMode::Blocking);
    }

    fn refresh_search(&mut self) {
        if self.requests.is_searching() {
            return;
        }
        let Some(picker) = self.overlay.picker_mut() else { return };
        if let Some(query) = picker.apply_query() {
            let search = Command::SearchAll(SearchRequest {
                now: self.calendar.now(),
                ..SearchRequest::new(query)
            });
            self.requests.send_blocking(search, RequestPurpose::Search);
        }
    }

    fn refresh_page(&mut self) {
        // How many rows are needed depends on the chat's height.
        self.resize_panes();
        if let Some(query) = self.chat.next_query() {
            let purpose = RequestPurpose::Page(self.chat.room());
            self.requests.send_blocking(Command::Page(query), purpose);
        }
    }

    fn refresh_lists(&mut self, mode: RequestMode) {
        let stale = mem::take(&mut self.stale);
        self.request_lists(&stale, mode);
        self.request_counts(&stale);
    }

    fn request_lists(&mut self, stale: &StaleLists, mode: RequestMode) {
        if stale.channels || stale.all_tasks {
            self.request_list(Command::Channels, RefreshTarget::Channels, mode);
        }
        if stale.views {
            self.request_list(Command::Views(ViewChange::default()), RefreshTarget::Views, mode);
        }
        if stale.conversations {
            self.request_list(Command::Conversations, RefreshTarget::Conversations, mode);
        }
        if stale.unread {
            self.request_list(Command::Unread, RefreshTarget::Unread, mode);
        }
        if stale.notifications {
            let settings = Command::Notifications(NotificationChange::default());
            self.request_list(settings, RefreshTarget::Notifications, mode);
        }
        if stale.members && self.has_details() {
            let room = self.chat.room();
            self.request_list(
                Command::Members { room: room.to_string() },
                RefreshTarget::Members(room),
                mode,
            );
        } else {
            self.stale.members = stale.members;
        }
        if stale.peers {
            self.request_list(Command::Peers, RefreshTarget::Peers, mode);
            if let Some(recipient) = &self.recipient {
                let whois = Command::Whois { peer: Some(recipient.key.to_string()) };
                self.request_list(whois, RefreshTarget::Recipient, mode);
            }
        }
        if stale.has_tasks() {
            let only =
                if stale.all_tasks { None } else { Some(self.with_dependents(&stale.tasks)) };
            let command = Command::Tasks { only: only.clone(), oldest: None };
            self.request_list(command, RefreshTarget::Tasks(only), mode);
        }
        self.request_filter_and_overview(stale, mode);
    }

    fn request_filter_and_overview(&mut self, stale: &StaleLists, mode: RequestMode) {
        let filter = self.explorer.filter().clone();
        if (stale.has_tasks() || stale.filter || stale.views) && !filter.is_empty() {
            self.request_list(
                self.command_for_filter(&filter),
                RefreshTarget::Filter(filter),
                mode,
            );
        }
        if (stale.has_inbox() || stale.overview || stale.views)
            && let Some(overview) = self.overview()
        {
            let kind = overview.kind().clone();
            self.request_list(
                command_for(&kind, &self.calendar),
                RefreshTarget::Overview(kind),
                mode,
            );
        }
    }

    /// No key waits for the counts beside the shortcuts.
    fn request_counts(&mut self, stale: &StaleLists) {
        if stale.has_inbox() {
            let command = Command::Inbox(self.inbox_count_query());
            self.request_list(command, RefreshTarget::InboxCount, RequestMode::Background);
        }
        if stale.has_tasks() {
            let query = AgendaQuery {
                peer: None,
                limit: Some(0),
                only_due: true,
                now: self.calendar.now(),
            };
            self.request_list(
                Command::Agenda(query),
                RefreshTarget::DueCount,
                RequestMode::Background,
            );
        }
    }

    /// Asks only for the ids.
    pub(super) fn command_for_filter(&self, filter: &ExplorerFilter) -> Command {
        let query = filter.query.clone();
        Command::FindTasks(TaskQuery {
            query,
            limit: Some(0),
            all: true,
            hide_archived: true,
            now: self.calendar.now(),
        })
    }

    fn request_list(&mut self, command: Command, target: RefreshTarget, mode: RequestMode) {
        self.requests.send(command, RequestPurpose::Refresh(target), mode);
    }

    /// The `changed` tasks and those that wait for one, since they show how it stands. A change can
    /// also close or open a cycle, of which every task says so.
    fn with_dependents(&self, changed: &BTreeSet<RoomId>) -> Vec<RoomId> {
        let tasks = self.explorer.rooms().tree().tasks();
        let is_dependent = |task: &&Task| task.depends_on().any(|other| changed.contains(&other));
        let may_be_in_cycle = tasks.iter().any(|task| is_dependent(&task));
        let dependents = tasks
            .iter()
            .filter(|task| is_dependent(task) || (may_be_in_cycle && task.is_waiting()));
        dependents.map(|task| task.id).chain(changed.iter().copied()).collect()
    }
}
