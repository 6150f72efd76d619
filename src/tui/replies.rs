//! From the node's reply to what the user sees.

use super::keymap::Action;
use super::sheet::Sheet;
use super::state::{App, FIRST_TASKS, Notice};
use crate::api::{Citation, Command, Failure, LinkStatus, LogSummary, Reply, RoomId, Task, Unread};

/// Why a request was made.
#[derive(Debug)]
pub enum Purpose {
    Page(RoomId),
    MarkRead,
    Search,
    FirstTasks,
    /// Only these, or else all.
    Tasks(Option<Vec<RoomId>>),
    /// To keep another list up to date.
    List,
    /// A message in the open room.
    Say,
    /// A direct message to the peer with this label.
    Whisper(String),
    Attach(String),
    Recipient,
    /// A slash command.
    Command(Box<Command>),
}

impl App {
    pub(super) fn succeed(&mut self, purpose: Purpose, reply: Reply, draft: Option<&str>) {
        match (purpose, reply) {
            // The list of tasks may have closed the room meanwhile.
            (Purpose::Page(room), Reply::Page(page)) if room == self.chat.room => {
                let unread = page.unread;
                self.chat.receive(page);
                self.count_unread(unread);
            }
            (Purpose::FirstTasks, Reply::Tasks(tasks)) => {
                self.stale.has_all_tasks = true;
                self.explorer.set_tasks(None, tasks.into_iter().take(FIRST_TASKS).collect());
            }
            (Purpose::Tasks(only), Reply::Tasks(tasks)) => self.list_tasks(only.as_deref(), tasks),
            (Purpose::List, Reply::Conversations(conversations)) => {
                self.explorer.set_conversations(conversations)
            }
            (Purpose::List, Reply::Peers(peers)) => {
                self.names = peers.into_iter().map(|peer| peer.label).collect()
            }
            (Purpose::Search, Reply::Hits { hits, unindexed }) => self
                .picker
                .iter_mut()
                .for_each(|picker| picker.set_hits(&hits, unindexed, &self.zone)),
            (Purpose::List, Reply::Unread(rooms)) => rooms
                .into_iter()
                .for_each(|(room, unread)| _ = self.explorer.set_unread(room, unread)),
            (Purpose::List | Purpose::Recipient, Reply::Peer(peer)) => self.recipient = Some(peer),
            (Purpose::Say, _) => {
                self.composer.refs.clear();
                self.chat.leave();
                self.chat.forget_news();
            }
            (Purpose::Whisper(label), _) => self.inform(format!("sent privately to {label}")),
            (Purpose::Attach(name), Reply::Page(page)) => {
                self.composer
                    .refs
                    .extend(page.rows.iter().map(|row| Citation::of(name.clone(), row)));
                self.chat.leave();
            }
            (Purpose::Command(_), Reply::Question(question)) if draft.is_none() => {
                self.is_leaving_relay = true;
                self.complain(&format!(
                    "{question}. {} again does it.",
                    self.keymap.key_names(Action::LeaveRelay)
                ));
            }
            (Purpose::Command(_), Reply::Question(question)) => {
                self.composer.restore(&format!("{} --yes", draft.unwrap_or_default()));
                self.complain(&format!("{question}. Enter goes on, and Ctrl+U does not."));
            }
            (Purpose::Command(command), reply) => self.show(*command, reply),
            _ => {}
        }
    }

    pub(super) fn fail(&mut self, purpose: &Purpose, failure: &Failure) {
        if let (Purpose::Search, picker) = (purpose, &mut self.picker) {
            return picker.iter_mut().for_each(|picker| picker.fail(failure.sentence()));
        }
        if let Purpose::Page(room) = purpose {
            if self.chat.fail() {
                return;
            }
            // A task that one is not in cannot be read, and the screen says why already.
            if *room != RoomId::Lobby
                && self.explorer.forest.get(*room).is_none_or(|task| !task.is_joined())
            {
                return;
            }
        }
        self.notice = Some(Notice::Trouble(failure.sentence()));
    }

    /// A room counts as read while its end is in view.
    pub(super) fn count_unread(&mut self, unread: Unread) {
        let room = self.chat.room;
        if unread.count > 0 && !self.chat.has_newer() {
            self.request(Command::MarkRead { place: room.into() }, Purpose::MarkRead, None, false);
            self.explorer.set_unread(room, Unread::default());
        } else {
            self.explorer.set_unread(room, unread);
        }
    }

    fn list_tasks(&mut self, only: Option<&[RoomId]>, tasks: Vec<Task>) {
        let is_new = |task: &&Task| {
            self.explorer.forest.get(task.id).is_none_or(|known| known.inviter.is_none())
        };
        let invitation = tasks
            .iter()
            .filter(is_new)
            .filter_map(|task| Some((task.inviter.as_ref()?, &task.title)))
            .next_back();
        if let Some((inviter, title)) = invitation {
            self.inform(format!("{inviter} invites you to “{title:.60}”: /accept or /decline"));
        }
        self.explorer.set_tasks(only, tasks);
        let room = self.chat.room;
        if only.is_none_or(|only| only.contains(&room)) && self.explorer.label(room).is_none() {
            self.open(RoomId::Lobby);
        }
    }

    /// Opens a task that the explorer may not know yet.
    fn open_task(&mut self, room: RoomId) {
        self.stale.tasks.insert(room);
        // What was typed while the node worked on the command is meant for the room that it opens.
        let typed = self.composer.text();
        self.composer.reset("");
        self.open(room);
        self.composer.insert(&typed);
    }

    /// Shows what has come of a slash command.
    fn show(&mut self, command: Command, reply: Reply) {
        match (command, reply) {
            (Command::NewTask { .. } | Command::ImportTasks { .. }, Reply::Written(ids)) => {
                ids.into_iter().take(1).for_each(|m0| self.open_task(RoomId::Hash(m0)));
            }
            (_, Reply::Joined { room, .. }) => self.open_task(room),
            (_, Reply::Tasks(tasks)) => tasks.into_iter().for_each(|task| self.open_task(task.id)),
            (
                Command::React { .. } | Command::EditMessage { .. } | Command::DeleteMessage { .. },
                _,
            ) => self.chat.leave(),
            (Command::InviteByCode { with_secret, .. }, Reply::Code(code)) => {
                let reach = if with_secret {
                    "get into this room and the whole network"
                } else {
                    "read and join this task"
                };
                let advice = format!(
                    "Whoever has this code can {reach}, so pass it on privately. They paste it \
                     into taskchat. Line breaks do no harm."
                );
                let mut sheet =
                    Sheet::new("invitation code", [advice, String::new(), code.clone()]);
                sheet.copied = Some(code);
                self.sheet = Some(sheet);
            }
            (Command::Pair { code: given }, Reply::Code(code)) => {
                let advice = if given.is_none() {
                    "The other side pastes this offer after /pair, and you then paste their answer."
                } else {
                    "The other side pastes this answer after /pair."
                };
                let mut sheet =
                    Sheet::new("pairing", [advice.to_owned(), String::new(), code.clone()]);
                sheet.copied = Some(code);
                self.sheet = Some(sheet);
            }
            (Command::Pair { .. }, _) => {
                self.inform("looking for a way to the other side…".to_owned())
            }
            (Command::LeaveRelay { .. }, _) => {
                self.inform("left the relay; /connect goes back".to_owned())
            }
            (_, Reply::Link(link)) => {
                self.inform(format!("added link {link}; /links shows how it is doing"))
            }
            (_, Reply::Status(status)) if status.links.is_empty() => {
                self.inform("there is no link; /connect or /listen adds one".to_owned())
            }
            (_, Reply::Status(status)) => {
                self.sheet = Some(Sheet::new("links", status.links.iter().map(LinkStatus::line)))
            }
            (_, Reply::Peers(peers)) => {
                self.sheet = Some(Sheet::new(
                    "peers",
                    peers.iter().map(|peer| peer.line(None, true, &self.zone)),
                ))
            }
            (Command::Invite { .. }, Reply::Peer(peer)) => self.inform(peer.invited()),
            (Command::Whois { .. }, Reply::Peer(peer)) => {
                self.sheet = Some(Sheet::new("whois", peer.card(&self.zone)))
            }
            (Command::Mark { .. } | Command::Unmark { .. }, Reply::Peer(peer)) => {
                self.inform(peer.summary(&self.zone))
            }
            (Command::ExportTasks { file: Some(file), .. }, _) => {
                self.inform(format!("wrote {}", file.display()))
            }
            (_, Reply::Members(members)) => {
                self.sheet = Some(Sheet::new(
                    "members",
                    members.iter().map(|member| member.line(&self.zone)),
                ))
            }
            (_, Reply::Page(page)) => {
                self.sheet = Some(Sheet::new(
                    "how far each log of this room goes",
                    page.logs.iter().map(LogSummary::line),
                ))
            }
            (_, Reply::Inspection(inspection)) => {
                self.sheet = Some(Sheet::new("entry", inspection.lines()))
            }
            (_, Reply::Snapshot(snapshot)) => self.inform(snapshot.summary()),
            _ => {}
        }
        self.chat.mark_stale();
        self.stale.tasks.extend(self.chat.room.hash().map(RoomId::Hash));
    }
}
