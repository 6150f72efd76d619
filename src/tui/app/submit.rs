//! From the draft, a prompt or a menu's command to a request.
//!
//! The input is emptied as soon as the request is made, so that typing can go on. If the request
//! fails, the draft comes back. One that is refused here never leaves the input.

use std::mem;
use std::path::{self, Path};

use super::effect::Effect;
use super::requests::{Origin, RequestPurpose};
use super::state::App;
use crate::api::{
    CAUSE, Command, Failure, NamedRef, PageQuery, Place, RoomId, SavedView, Standing, Task,
    ViewChange,
};
use crate::tui::input::{
    DraftContext, DraftIntent, KeyAction, LocalCommand, parse_draft, parse_pasted_draft,
};
use crate::tui::views::{Overlay, Picker, TextPage};

const NEEDS_TEAM: &str = "this room is open to everyone in the network; /team closes the network, \
                          and makes a code for newcomers";

impl App {
    /// Sends the draft as a message, or runs it as a command.
    pub(super) fn submit_draft(&mut self) {
        let draft = self.composer.text();
        if draft.trim().is_empty() {
            return;
        }
        let parse = if self.composer.has_pasted_slash() { parse_pasted_draft } else { parse_draft };
        self.carry_out(parse(&draft, self.draft_context()), Origin::Draft(draft));
    }

    pub(super) fn submit_prompt(&mut self) {
        if let Overlay::Prompt(prompt) = mem::replace(&mut self.overlay, Overlay::None) {
            self.submit(&prompt.command_line(), Origin::Prompt(prompt));
        }
    }

    /// Runs a slash command that is not the draft.
    pub(super) fn submit(&mut self, command_line: &str, origin: Origin) {
        self.carry_out(parse_draft(command_line, self.draft_context()), origin);
    }

    fn carry_out(&mut self, intent: Result<DraftIntent, Failure>, origin: Origin) {
        match intent.and_then(|intent| self.check_against_marks(intent)) {
            Ok(DraftIntent::Message(_) | DraftIntent::AttachRef { .. })
                if self.overview.is_some() =>
            {
                self.show_error(self.only_in_a_room("writing"));
            }
            Ok(DraftIntent::Message(text)) => self.post(text, origin),
            Ok(DraftIntent::AttachRef { name, target }) => self.look_up_ref(name, target, origin),
            Ok(DraftIntent::Request(command)) => self.send_slash_command(command, origin),
            Ok(DraftIntent::NewTask(draft)) => {
                self.carry_out(self.command_for_new_task(&draft).map(DraftIntent::Request), origin);
            }
            Ok(DraftIntent::Show(kind)) => {
                self.use_up(&origin);
                self.open_overview(kind, origin);
            }
            Ok(DraftIntent::SetFilter(filter)) => {
                self.use_up(&origin);
                self.set_filter(filter, origin);
            }
            Ok(DraftIntent::SaveView(name)) => {
                let save = Some(SavedView::new(name, self.query_in_use()));
                self.send_slash_command(Command::Views(ViewChange { save, remove: None }), origin);
            }
            Ok(DraftIntent::Local(command)) => {
                self.use_up(&origin);
                self.run_local_command(command);
            }
            Ok(DraftIntent::NeedsSelection) => self.show_no_selection(),
            Ok(DraftIntent::NeedsTeam) => self.show_error(NEEDS_TEAM),
            Err(failure) if matches!(origin, Origin::Draft(_)) => {
                self.show_error(failure.screen_sentence())
            }
            Err(failure) => self.give_back(origin, "", failure.screen_sentence()),
        }
    }

    pub(super) fn draft_context(&self) -> DraftContext {
        let room = self.current_room();
        let invitations: Vec<&Task> = self.explorer.rooms().invitations().collect();
        let is_open_task = self.current_task().is_some_and(|task| task.standing == Standing::Open);
        DraftContext {
            room,
            is_open: room == RoomId::Lobby || is_open_task,
            is_network_closed: self.status.as_ref().is_some_and(|status| status.is_closed),
            invitation: if let [only] = invitations[..] { only.id } else { room },
            selected: self.selected_message().map(|row| row.message.id),
            is_direct: self.explorer.rooms().peer(room).is_some(),
        }
    }

    fn post(&mut self, text: String, origin: Origin) {
        let mut refs = Vec::new();
        if let Some(cause) = self.chat.selected() {
            refs.push(NamedRef { name: CAUSE.to_owned(), target: cause.message.id.to_string() });
        }
        for attached in self.composer.refs() {
            refs.push(NamedRef { name: attached.name.clone(), target: attached.id.to_string() });
        }
        let command = Command::Post { place: self.chat.room().into(), texts: vec![text], refs };
        self.send(command, RequestPurpose::Post, origin);
    }

    fn look_up_ref(&mut self, name: String, target: String, origin: Origin) {
        // To fetch only the target, ask for the last row of the chain of replies that ends at it.
        let room = self.chat.room();
        let query = PageQuery { chain: Some(target), before: 1, ..PageQuery::of(room.into()) };
        self.send(Command::Page(query), RequestPurpose::AttachRef(name), origin);
    }

    fn send_slash_command(&mut self, mut command: Command, origin: Origin) {
        if let Command::EditTasks(edits) = &mut command
            && let Some(overview) = self.overview()
        {
            edits.rooms = overview.targets().into_iter().map(String::from).collect();
        }
        let purpose = if let Command::Post { place: Place::Peer(peer), .. } = &command {
            let by_key = self.peers.iter().find(|known| known.key.to_string() == *peer);
            RequestPurpose::DirectMessage(by_key.map_or(peer, |known| &known.label).clone())
        } else {
            RequestPurpose::user_command(&command)
        };
        self.send(command.with_consequences(), purpose, origin);
    }

    fn run_local_command(&mut self, command: LocalCommand) {
        match command {
            LocalCommand::Action(action) => self.on_action(action),
            LocalCommand::PickView => self.pick_view(),
            LocalCommand::Snapshot(folder) => self.request_snapshot(&folder),
            LocalCommand::Search(query) => self.overlay = Picker::search(&query).into(),
            LocalCommand::OpenLobby => self.open_room(RoomId::Lobby),
            LocalCommand::StartNode => self.start_node(),
            LocalCommand::StopNode => self.effects.push(Effect::StopNode),
            LocalCommand::Detach => self.effects.push(Effect::Detach),
            // What is there would become a part of the new text.
            LocalCommand::BeginEdit if !self.composer.is_empty() => {
                self.show_error("send or delete the draft first, since the edit takes its place");
            }
            LocalCommand::BeginEdit => {
                let text = self.chat.selected().and_then(|row| row.message.text());
                self.composer.restore(&format!("/edit {}", text.unwrap_or_default()));
            }
            LocalCommand::ShowTask => match self.current_task() {
                Some(task) => {
                    let lines =
                        task.details(Some(&self.calendar.zone)).into_iter().chain(task.setback());
                    self.overlay = TextPage::new("task", lines).into();
                }
                None => self.show_error("this room is not a task"),
            },
        }
    }

    /// An empty `folder` is the working one. A snapshot can take seconds, so no key waits for it.
    pub(super) fn request_snapshot(&mut self, folder: &Path) {
        let folder = path::absolute(Path::new(".").join(folder)).unwrap_or_default();
        let command = Command::Snapshot { folder };
        let purpose = RequestPurpose::user_command(&command);
        self.requests.send_for_user(command, purpose, Origin::Action);
        self.show_info("asking everyone who is online how far their logs go…");
    }

    /// Makes the peer whom the draft names the recipient, or with no draft whoever wrote last.
    pub(super) fn choose_recipient(&mut self) {
        let draft = self.composer.text();
        let name = draft.trim();
        if !name.is_empty() {
            let command = Command::Whois { peer: Some(name.to_owned()) };
            self.send(command, RequestPurpose::ChooseRecipient, Origin::Draft(draft));
        } else if let Some(peer) = self.explorer.rooms().last_direct_sender() {
            self.recipient = Some(peer.clone());
        } else {
            self.show_error("nobody has written to you privately; type a name first");
        }
    }

    pub(super) fn send_direct_message(&mut self) {
        let Some(recipient) = &self.recipient else {
            let key = self.keymap.key_name(KeyAction::ChooseRecipient);
            self.show_error(format!("there is no recipient; type a name and press {key}"));
            return;
        };
        let text = self.composer.text();
        if text.trim().is_empty() {
            return;
        }
        // The recipient is named by key, so a name that has changed hands since cannot mislead.
        let place = Place::Peer(recipient.key.to_string());
        let purpose = RequestPurpose::DirectMessage(recipient.label.clone());
        let command = Command::Post { place, texts: vec![text.clone()], refs: Vec::new() };
        self.send(command, purpose, Origin::Draft(text));
    }

    fn send(&mut self, command: Command, purpose: RequestPurpose, origin: Origin) {
        self.use_up(&origin);
        self.requests.send_for_user(command, purpose, origin);
    }

    fn use_up(&mut self, origin: &Origin) {
        if let Origin::Draft(_) = origin {
            self.composer.move_to_history();
        }
    }
}
