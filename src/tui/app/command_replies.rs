//! Showing what has come of a command that the user has given.
//!
//! Most commands write an entry, which the room then shows, and need nothing here. The others end
//! in a notice, in a page of text, or in another room.

use super::effect::Effect;
use super::requests::Origin;
use super::state::App;
use crate::api::{
    Command, Consequence, Edit, EditReport, ImportReport, LinkStatus, LogSummary,
    NotificationSettings, NotifyLevel, Peer, Reply, RoomId, SavedView, Status, TaskEdits,
    ViewChange, counted,
};
use crate::tui::input::KeyAction;
use crate::tui::text::wrap;
use crate::tui::views::{self, TextPage};

impl App {
    pub(super) fn on_command_reply(&mut self, command: &Command, reply: Reply, origin: Origin) {
        // What was typed while the node worked on a draft is meant for the room that it opens.
        let has_typed_ahead = matches!(origin, Origin::Draft(_));
        match reply {
            Reply::Question(question) if let Command::EditTasks(edits) = command => {
                self.overlay = views::subtasks_question(&question, edits).into();
                return;
            }
            Reply::Question(question) => {
                self.ask_to_confirm(&question, origin);
                return;
            }
            Reply::Written(_) => self.on_written(command),
            Reply::Edited(report) => self.on_edited(command, &report, has_typed_ahead),
            Reply::Views(views) => self.on_views_changed(command, views),
            Reply::Inbox(_) => self.stale.inbox = true,
            Reply::Stats(stats) => {
                self.overlay = TextPage::new("stats", stats.lines(self.size.width.into())).into()
            }
            Reply::Text(markdown) => {
                self.effects.push(Effect::Copy(markdown));
                self.show_info("copied as Markdown for a stand-up, if the terminal allows that");
            }
            Reply::Imported(report) => self.on_imported(&report, has_typed_ahead),
            Reply::Consequences(report) => {
                self.on_command_reply(command, *report.reply, origin);
                self.show_consequences(&report.consequences);
            }
            Reply::Done => self.on_done(command),
            Reply::Joined { room, .. } => {
                self.open_new_task(room, has_typed_ahead);
                self.announce_joining(command);
            }
            Reply::Tasks(tasks) => {
                for task in tasks {
                    self.open_new_task(task.id, has_typed_ahead);
                }
            }
            Reply::Code(code) => self.show_code(command, code),
            Reply::Notifications(settings) => self.on_notifications(command, &settings),
            Reply::Peer(peer) => self.show_peer(command, &peer),
            Reply::Status(status) => self.show_links(&status),
            Reply::Link(link) => {
                self.show_info(format!("added link {link}; /links shows how it is doing"));
            }
            Reply::Snapshot(snapshot) => self.show_info(snapshot.summary()),
            Reply::Peers(peers) if matches!(command, Command::InviteAll(_)) => {
                self.stale.members = true;
                self.show_info(Peer::invited_notice(&peers));
            }
            Reply::Peers(peers) if peers.is_empty() => {
                self.show_info(
                    "nobody else is known yet; /team or /invite makes a code for someone",
                );
            }
            Reply::Peers(peers) => {
                let lines = peers.iter().map(|peer| peer.line(&self.calendar.zone));
                self.overlay = TextPage::new("peers", lines).into();
            }
            Reply::Members(members) => {
                let lines = members.iter().map(|member| member.line(&self.calendar.zone));
                self.overlay = TextPage::new("members", lines).into();
            }
            Reply::Page(page) => {
                let lines = page.logs.iter().map(LogSummary::line);
                self.overlay = TextPage::new("how far each log of this room goes", lines).into();
            }
            Reply::Inspection(inspection) => {
                self.overlay = TextPage::new("entry", inspection.lines()).into();
            }
            // No slash command and no key has one of these for its reply.
            Reply::Feed { .. }
            | Reply::Hits { .. }
            | Reply::Unread(_)
            | Reply::Found(_)
            | Reply::Room(_)
            | Reply::Activity(_)
            | Reply::Matches(_)
            | Reply::Board(_)
            | Reply::Agenda(_)
            | Reply::Conversations(_)
            | Reply::Addresses(_)
            | Reply::Missing(_)
            | Reply::Fates(_) => {}
        }

        // The node's events about the change come after this reply, too late for the next key.
        self.chat.mark_stale();
        if let Some(hash) = self.chat.room().entry_id() {
            self.stale.tasks.insert(RoomId::Hash(hash));
        }
    }

    fn ask_to_confirm(&mut self, question: &str, origin: Origin) {
        let key = self.keymap.key_name(KeyAction::Send);
        let way_out = match origin {
            Origin::Draft(_) => "delete the draft".to_owned(),
            Origin::Prompt(_) => format!("press {}", self.keymap.key_name(KeyAction::Leave)),
            // Of the keys, only that for leaving the relay gets a question here.
            Origin::App | Origin::Action => {
                self.is_confirming_leave_relay = true;
                let key = self.keymap.key_name(KeyAction::LeaveRelay);
                self.show_error(format!("{question}. {key} again does it."));
                return;
            }
        };
        self.give_back(origin, " --yes", format!("{question}. {key} goes on; to stop, {way_out}."));
    }

    fn on_edited(&mut self, command: &Command, report: &EditReport, has_typed_ahead: bool) {
        if let Command::MakeTask(plan) = command
            && let Some(&id) = report.written.first()
        {
            let room = RoomId::Hash(id);
            self.stale.tasks.insert(room);
            if self.overview.is_some() {
                self.show_info(format!("made “{:.60}”", plan.title));
            } else if plan.parent.is_some() {
                // Subtasks are mostly made several in a row.
                self.chat.stop_browsing();
                self.explorer.expand();
                self.show_info("the new task is in the list; you are still in this room");
            } else {
                self.open_new_task(room, has_typed_ahead);
            }
        } else if let Command::EditTasks(edits) = command {
            self.stale
                .tasks
                .extend(edits.rooms.iter().filter_map(|room| room.parse::<RoomId>().ok()));
            if self.overview.is_some() {
                self.show_info(self.what_was_changed(edits));
            }
        }
        if !report.notes.is_empty() {
            self.show_info(report.notes.join("; "));
        }
    }

    /// In an overview the task may be gone from view, and no line in a chat says what has happened.
    fn what_was_changed(&self, edits: &TaskEdits) -> String {
        let title = |room: &String| self.explorer.rooms().label(room.parse().ok()?);
        let tasks = match edits.rooms.as_slice() {
            [room] if let Some(title) = title(room) => format!("“{title:.60}”"),
            rooms => counted(rooms.len(), "task"),
        };
        match edits.edits[..] {
            [Edit::Status(status)] => format!("set {tasks} to {}", status.word()),
            _ => format!("changed {tasks}"),
        }
    }

    fn on_views_changed(&mut self, command: &Command, views: Vec<SavedView>) {
        self.shortcuts.views = views;
        self.stale.filter = true;
        if let Command::Views(ViewChange { save: Some(view), .. }) = command {
            let key = self.keymap.key_name(KeyAction::NextFilter);
            self.show_info(format!(
                "saved the view “{}”; /view or {key} shows its tasks",
                view.name
            ));
        }
    }

    fn on_written(&mut self, command: &Command) {
        let has_used_selection = matches!(
            command,
            Command::React { .. } | Command::EditMessage { .. } | Command::DeleteMessage { .. }
        );
        if has_used_selection {
            self.chat.stop_browsing();
        }
    }

    fn on_imported(&mut self, report: &ImportReport, has_typed_ahead: bool) {
        if let Some(&first) = report.tasks.first() {
            self.open_new_task(RoomId::Hash(first), has_typed_ahead);
        }
        if !report.notes.is_empty() {
            let lines = report.notes.iter().map(ToString::to_string);
            self.overlay = TextPage::new("imported, with these notes", lines).into();
        }
    }

    /// A notice has room for only two lines on a small screen, and nobody must be cut off.
    fn show_consequences(&mut self, consequences: &[Consequence]) {
        let sentences = Consequence::sentences(consequences);
        let notice = sentences.join("; ");
        if wrap::lines(&notice, self.size.width.into()).len() > 2 {
            self.overlay = TextPage::new("whom this affects", sentences).into();
        } else if !sentences.is_empty() {
            self.show_info(notice);
        }
    }

    fn on_done(&mut self, command: &Command) {
        if let Command::MarkRead { .. } = command {
            self.stale.unread = true;
            self.chat.hide_new_messages_line();
        } else if let Command::Pair { .. } = command {
            self.show_info("looking for a way to the other side…");
        } else if let Command::Reconnect(_) = command {
            self.show_info("trying now; /links shows how it goes");
        } else if let Command::LeaveRelay { .. } = command {
            self.show_info("left the relay; /connect goes back");
        } else if let Command::ExportTasks { file: Some(file), .. } = command {
            self.show_info(format!("wrote {}", file.display()));
        }
    }

    fn on_notifications(&mut self, command: &Command, settings: &NotificationSettings) {
        self.explorer.set_levels(&settings.rooms);
        let Command::Notifications(change) = command else { return };
        self.show_info(match change.level {
            Some(NotifyLevel::All) => "this room notifies of every message",
            Some(NotifyLevel::Mentions) => "this room notifies of mentions, replies and your tasks",
            Some(NotifyLevel::Nothing) => "this room is muted",
            None => settings.needs_at_sentence(),
        });
    }

    fn show_peer(&mut self, command: &Command, peer: &Peer) {
        if let Command::Whois { .. } = command {
            self.overlay = TextPage::new("whois", peer.details(&self.calendar.zone)).into();
        } else if let Command::Mark { .. } | Command::Unmark { .. } = command {
            self.show_info(peer.summary(&self.calendar.zone));
        }
    }

    fn show_links(&mut self, status: &Status) {
        if status.links.is_empty() {
            self.show_info("there is no link; /team, /connect or /listen adds one");
        } else {
            self.overlay = TextPage::new("links", status.links.iter().map(LinkStatus::line)).into();
        }
    }

    /// Opens a task that the explorer may not know yet.
    fn open_new_task(&mut self, room: RoomId, has_typed_ahead: bool) {
        if room != RoomId::Lobby {
            self.stale.tasks.insert(room);
        }
        if !has_typed_ahead {
            self.open_room(room);
            return;
        }
        let typed = self.composer.text();
        let is_pasted = self.composer.has_pasted_slash();
        self.composer.reset("");
        self.open_room(room);
        if is_pasted {
            self.composer.paste(&typed);
        } else {
            self.composer.insert(&typed);
        }
    }
}
