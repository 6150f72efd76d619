//! Showing what has come of a command that the user has given.
//!
//! Most commands write an entry, which the room then shows, and need nothing here. The others end
//! in a notice, in a page of text, or in another room.

use super::state::App;
use crate::api::{
    Command, Consequence, EntryId, ImportReport, LinkStatus, LogSummary, Peer, Reply, RoomId,
    Status,
};
use crate::tui::input::KeyAction;
use crate::tui::text::wrap;
use crate::tui::views::TextPage;

impl App {
    /// `draft` is the slash command as it was typed, or `None` if a key has given the command.
    pub(super) fn on_command_reply(
        &mut self,
        command: &Command,
        reply: Reply,
        draft: Option<&str>,
    ) {
        match reply {
            Reply::Question(question) => {
                self.ask_to_confirm(&question, draft);
                return;
            }
            Reply::Written(ids) => self.on_written(command, &ids),
            Reply::Imported(report) => self.on_imported(&report),
            Reply::Consequences(report) => {
                self.on_command_reply(command, *report.reply, draft);
                self.show_consequences(&report.consequences);
            }
            Reply::Done => self.on_done(command),
            Reply::Joined { room, .. } => self.open_new_task(room),
            Reply::Tasks(tasks) => {
                for task in tasks {
                    self.open_new_task(task.id);
                }
            }
            Reply::Code(code) => self.show_code(command, code),
            Reply::Peer(peer) => self.show_peer(command, &peer),
            Reply::Status(status) => self.show_links(&status),
            Reply::Link(link) => {
                self.show_info(format!("added link {link}; /links shows how it is doing"));
            }
            Reply::Snapshot(snapshot) => self.show_info(snapshot.summary()),
            Reply::Peers(peers) => {
                let lines = peers.iter().map(|peer| peer.line(&self.zone));
                self.overlay = TextPage::new("peers", lines).into();
            }
            Reply::Members(members) => {
                let lines = members.iter().map(|member| member.line(&self.zone));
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
            | Reply::Text(_)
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

    fn ask_to_confirm(&mut self, question: &str, draft: Option<&str>) {
        match draft {
            Some(draft) => {
                self.composer.restore(&format!("{draft} --yes"));
                let key = self.keymap.key_name(KeyAction::Send);
                self.show_error(format!("{question}. {key} goes on; to stop, delete the draft."));
            }
            // Of the keys, only that for leaving the relay is answered with a question.
            None => {
                self.is_confirming_leave_relay = true;
                let key = self.keymap.key_name(KeyAction::LeaveRelay);
                self.show_error(format!("{question}. {key} again does it."));
            }
        }
    }

    fn on_written(&mut self, command: &Command, ids: &[EntryId]) {
        if let Command::NewTask { .. } = command
            && let Some(&first) = ids.first()
        {
            self.open_new_task(RoomId::Hash(first));
        }
        let has_used_selection = matches!(
            command,
            Command::React { .. } | Command::EditMessage { .. } | Command::DeleteMessage { .. }
        );
        if has_used_selection {
            self.chat.stop_browsing();
        }
    }

    fn on_imported(&mut self, report: &ImportReport) {
        if let Some(&first) = report.tasks.first() {
            self.open_new_task(RoomId::Hash(first));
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
        if let Command::Pair { .. } = command {
            self.show_info("looking for a way to the other side…");
        } else if let Command::Reconnect(_) = command {
            self.show_info("trying now; /links shows how it goes");
        } else if let Command::LeaveRelay { .. } = command {
            self.show_info("left the relay; /connect goes back");
        } else if let Command::ExportTasks { file: Some(file), .. } = command {
            self.show_info(format!("wrote {}", file.display()));
        }
    }

    fn show_code(&mut self, command: &Command, code: String) {
        if let Command::InviteByCode { with_secret, .. } = command {
            let access = if *with_secret {
                "get into this room and the whole network"
            } else {
                "read and join this task"
            };
            let advice = format!(
                "Whoever has this code can {access}, so pass it on privately. They paste it into \
                 taskchat. Line breaks do no harm."
            );
            self.overlay = TextPage::with_code("invitation code", advice, code).into();
        } else if let Command::Pair { code: offer } = command {
            let advice = if offer.is_some() {
                "The other side pastes this answer after /pair."
            } else {
                "The other side pastes this offer after /pair, and you then paste their answer."
            };
            self.overlay = TextPage::with_code("pairing", advice.to_owned(), code).into();
        }
    }

    fn show_peer(&mut self, command: &Command, peer: &Peer) {
        if let Command::Invite { .. } = command {
            self.show_info(peer.invited_notice());
        } else if let Command::Whois { .. } = command {
            self.overlay = TextPage::new("whois", peer.details(&self.zone)).into();
        } else if let Command::Mark { .. } | Command::Unmark { .. } = command {
            self.show_info(peer.summary(&self.zone));
        }
    }

    fn show_links(&mut self, status: &Status) {
        if status.links.is_empty() {
            self.show_info("there is no link; /connect or /listen adds one");
        } else {
            self.overlay = TextPage::new("links", status.links.iter().map(LinkStatus::line)).into();
        }
    }

    /// Opens a task that the explorer may not know yet.
    fn open_new_task(&mut self, room: RoomId) {
        self.stale.tasks.insert(room);
        // What was typed while the node worked on the command is meant for the room that it opens.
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
