//! What the node's reply to a request does, by why the request was made.
//!
//! Each purpose but a user's command has one kind of reply, which its command's documentation
//! names. A user's command can have any, so `command_replies` lists them all.

use std::mem;

use serde_json::Value;

use super::refresh::FIRST_TASK_COUNT;
use super::requests::{Origin, PendingRequest, RefreshTarget, RequestPurpose};
use super::state::App;
use crate::api::{Citation, Failure, Outcome, Reply, RoomId, Task};
use crate::tui::input::ExplorerFilter;
use crate::tui::views::Picker;

impl App {
    pub(super) fn on_reply(&mut self, id: &Value, outcome: Outcome) {
        let Some(PendingRequest { purpose, origin, .. }) = self.requests.take_answered(id) else {
            return;
        };
        self.needs_redraw |= mem::take(&mut self.is_node_unresponsive);
        // The screen has shown them as read since the request was made.
        if matches!(purpose, RequestPurpose::MarkSeen) && outcome.is_ok() {
            return;
        }
        let is_for_user = !matches!(origin, Origin::App);
        match outcome {
            Ok(reply) => self.on_success(purpose, reply, origin),
            Err(failure) => self.on_failure(&purpose, &failure, origin),
        }
        // Keys that wait must find the screen as their request has left it.
        if is_for_user || self.overlay.picker().is_some_and(Picker::has_edited_query) {
            self.refresh_blocking();
        }
        self.needs_redraw = true;
    }

    fn on_success(&mut self, purpose: RequestPurpose, reply: Reply, origin: Origin) {
        match purpose {
            RequestPurpose::Page(room) => {
                // The list of tasks may have closed the room meanwhile.
                if let Reply::Page(page) = reply
                    && room == self.chat.room()
                {
                    self.explorer.set_unread(room, page.unread);
                    self.chat.on_page(page);
                }
            }
            RequestPurpose::MarkSeen => {}
            RequestPurpose::Search => {
                if let Reply::Found(results) = reply
                    && let Some(picker) = self.overlay.picker_mut()
                {
                    picker.set_hits(&results, &self.calendar.zone);
                }
            }
            RequestPurpose::FirstTasks => {
                if let Reply::Tasks(mut tasks) = reply {
                    tasks.truncate(FIRST_TASK_COUNT);
                    self.explorer.set_tasks(None, tasks);
                    self.stale.all_tasks = true;
                }
            }
            RequestPurpose::Refresh(target) => self.on_refreshed(target, reply),
            RequestPurpose::OpenOverview => self.show_in_overview(reply),
            RequestPurpose::SetFilter(filter) => {
                if let Reply::Matches(matches) = reply {
                    self.explorer.set_filter(filter, matches.ids);
                }
            }
            RequestPurpose::Post => {
                self.composer.clear_refs();
                self.chat.stop_browsing();
                self.chat.hide_new_messages_line();
            }
            RequestPurpose::DirectMessage(label) => {
                self.show_info(format!("sent privately to {label}"));
            }
            RequestPurpose::AttachRef(name) => {
                if let Reply::Page(page) = reply {
                    for row in &page.rows {
                        self.composer.attach_ref(Citation::of(name.clone(), row));
                    }
                    self.chat.stop_browsing();
                }
            }
            RequestPurpose::ChooseRecipient => self.on_refreshed(RefreshTarget::Recipient, reply),
            RequestPurpose::UserCommand(command) => self.on_command_reply(&command, reply, origin),
        }
    }

    fn on_refreshed(&mut self, target: RefreshTarget, reply: Reply) {
        match target {
            RefreshTarget::Tasks(only) => {
                if let Reply::Tasks(tasks) = reply {
                    self.on_tasks(only.as_deref(), tasks);
                }
            }
            RefreshTarget::Channels => {
                if let Reply::Tasks(channels) = reply {
                    self.explorer.set_channels(channels);
                }
            }
            RefreshTarget::Views => {
                if let Reply::Views(views) = reply {
                    self.shortcuts.views = views;
                }
            }
            RefreshTarget::InboxCount => {
                if let Reply::Inbox(inbox) = reply {
                    self.shortcuts.inbox_count = inbox.total;
                }
            }
            RefreshTarget::DueCount => {
                if let Reply::Agenda(sections) = reply {
                    self.shortcuts.set_agenda(&sections);
                }
            }
            RefreshTarget::Filter(filter) => {
                if let Reply::Matches(matches) = reply
                    && filter == *self.explorer.filter()
                {
                    self.explorer.set_filter(filter, matches.ids);
                }
            }
            RefreshTarget::Overview(kind) => {
                if self.overview().is_some_and(|overview| *overview.kind() == kind) {
                    self.update_overview(Some(reply));
                }
            }
            RefreshTarget::Conversations => {
                if let Reply::Conversations(conversations) = reply {
                    self.explorer.set_conversations(conversations);
                }
            }
            RefreshTarget::Unread => {
                if let Reply::Unread(rooms) = reply {
                    self.explorer.set_all_unread(rooms);
                }
            }
            RefreshTarget::Peers => {
                if let Reply::Peers(peers) = reply {
                    self.peers = peers;
                    self.update_colours();
                }
            }
            RefreshTarget::Members(room) => {
                if let Reply::Members(members) = reply
                    && room == self.current_room()
                {
                    self.members = members;
                }
            }
            RefreshTarget::Notifications => {
                if let Reply::Notifications(settings) = reply {
                    self.explorer.set_levels(&settings.rooms);
                }
            }
            RefreshTarget::Recipient => {
                if let Reply::Peer(peer) = reply {
                    self.recipient = Some(peer);
                }
            }
        }
    }

    /// `tasks` replace those of `only`, or else all. If the open one has gone, the lobby opens.
    fn on_tasks(&mut self, only: Option<&[RoomId]>, tasks: Vec<Task>) {
        self.announce_latest_invitation(&tasks);
        self.explorer.set_tasks(only, tasks);

        let room = self.chat.room();
        let was_asked_for = only.is_none_or(|only| only.contains(&room));
        if was_asked_for && self.explorer.rooms().label(room).is_none() {
            self.replace_room(RoomId::Lobby);
        }
    }

    /// Tells of the last invitation in `tasks` that the explorer does not have yet.
    fn announce_latest_invitation(&mut self, tasks: &[Task]) {
        for Task { id, title, inviter, .. } in tasks.iter().rev() {
            if let Some(inviter) = inviter
                && self.explorer.rooms().task(*id).is_none_or(|known| known.inviter.is_none())
            {
                self.show_info(format!(
                    "{inviter} invites you to “{title:.60}”: /accept or /decline"
                ));
                return;
            }
        }
    }

    fn on_failure(&mut self, purpose: &RequestPurpose, failure: &Failure, origin: Origin) {
        match purpose {
            RequestPurpose::Search => {
                if let Some(picker) = self.overlay.picker_mut() {
                    picker.show_error(failure.screen_sentence());
                }
            }
            RequestPurpose::Page(room) => self.on_page_failure(*room, failure),
            RequestPurpose::OpenOverview => {
                self.undo_opening_overview();
                self.give_back(origin, "", failure.screen_sentence());
            }
            // What it names may have gone, such as a saved view.
            RequestPurpose::Refresh(RefreshTarget::Filter(filter)) => {
                if filter == self.explorer.filter() {
                    self.explorer.set_filter(ExplorerFilter::default(), Vec::new());
                    self.show_info(format!("all tasks are listed again, since {}", failure.cause));
                }
            }
            // A task that one is not in has no members to show, and the screen says why already.
            RequestPurpose::Refresh(RefreshTarget::Members(_)) => {}
            RequestPurpose::MarkSeen
            | RequestPurpose::FirstTasks
            | RequestPurpose::Refresh(_)
            | RequestPurpose::SetFilter(_)
            | RequestPurpose::Post
            | RequestPurpose::DirectMessage(_)
            | RequestPurpose::AttachRef(_)
            | RequestPurpose::ChooseRecipient
            | RequestPurpose::UserCommand(_) => {
                self.give_back(origin, "", failure.screen_sentence())
            }
        }
    }

    /// Shows `error`, and puts what the user has typed back where it was, with `addition` after it.
    pub(super) fn give_back(&mut self, origin: Origin, addition: &str, error: String) {
        match origin {
            Origin::Prompt(mut prompt) => {
                let text = prompt.input().text() + addition;
                prompt.input_mut().reset(&text);
                prompt.show_error(error);
                self.overlay = (*prompt).into();
            }
            Origin::Draft(draft) => {
                self.composer.restore(&(draft + addition));
                self.show_error(error);
            }
            Origin::App | Origin::Action => self.show_error(error),
        }
    }

    fn on_page_failure(&mut self, room: RoomId, failure: &Failure) {
        let will_retry = self.chat.on_query_failed();
        // A task that one is not in cannot be read, and the screen says why already.
        let should_be_readable =
            room == RoomId::Lobby || self.explorer.rooms().task(room).is_some_and(Task::is_joined);
        if should_be_readable && !will_retry {
            self.show_error(failure.screen_sentence());
        }
    }
}
