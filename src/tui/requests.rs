//! From the draft to a request.

use std::path::{self, Path};

use super::commands::{self, Here, Intent};
use super::picker::Picker;
use super::replies::Purpose;
use super::sheet::Sheet;
use super::state::{App, Notice};
use crate::api::{Command, NamedRef, PageQuery, Peer, Place};
use crate::entry::CAUSE;

impl App {
    /// Sends or runs the draft.
    pub(super) fn submit(&mut self) {
        let (draft, room) = (self.composer.text(), self.chat.room);
        if draft.trim().is_empty() {
            return;
        }
        let invitation = match Vec::from_iter(self.explorer.invitations()).as_slice() {
            [only] => only.id,
            _ => room,
        };
        let selected = self.chat.selected().map(|row| row.message.id);
        let here =
            Here { room, invitation, selected, is_direct: self.explorer.peer(room).is_some() };
        match commands::read(&draft, here) {
            Err(failure) => self.notice = Some(Notice::Trouble(failure.sentence())),
            Ok(Intent::Refuse(why)) => self.complain(why),
            Ok(Intent::Say(text)) => {
                let attached =
                    self.composer.refs.iter().map(|cited| (cited.name.clone(), cited.id));
                let refs = selected.map(|id| (CAUSE.to_owned(), id)).into_iter().chain(attached);
                let refs =
                    refs.map(|(name, id)| NamedRef { name, target: id.to_string() }).collect();
                self.spend_draft(
                    Command::Post { place: room.into(), texts: vec![text], refs },
                    Purpose::Say,
                );
            }
            Ok(Intent::Attach { name, target }) => {
                // An entry is the last of its own chain.
                let query =
                    PageQuery { chain: Some(target), before: 1, ..PageQuery::of(room.into()) };
                self.spend_draft(Command::Page(query), Purpose::Attach(name));
            }
            Ok(Intent::Ask(command)) => {
                let purpose = match &command {
                    Command::Post { place: Place::Peer(peer), .. } => {
                        Purpose::Whisper(peer.clone())
                    }
                    _ => Purpose::Command(command.clone().into()),
                };
                self.spend_draft(command, purpose);
            }
            Ok(intent) => {
                self.composer.submit();
                self.do_locally(intent);
            }
        }
    }

    fn do_locally(&mut self, intent: Intent) {
        match intent {
            Intent::Do(action) => self.act(action),
            Intent::Filter(filter) => self.explorer.set_filter(filter),
            Intent::Snapshot(folder) => self.snapshot(&folder),
            Intent::Search(text) => self.picker = Some(Picker::search(&text)),
            Intent::BeginEdit => {
                let text =
                    self.chat.selected().and_then(|row| row.message.text()).unwrap_or_default();
                self.composer.restore(&format!("/edit {text}"));
            }
            Intent::Info => match self.explorer.forest.get(self.chat.room) {
                Some(task) => self.sheet = Some(Sheet::new("task", task.card())),
                None => self.complain("this room is not a task"),
            },
            _ => {}
        }
    }

    /// It can take seconds, so nothing waits for it.
    pub(super) fn snapshot(&mut self, folder: impl AsRef<Path>) {
        let folder = path::absolute(Path::new(".").join(folder)).unwrap_or_default();
        let command = Command::Snapshot { folder };
        self.request(command.clone(), Purpose::Command(command.into()), None, false);
        self.inform("asking everyone who is online how far their logs go…".to_owned());
    }

    pub(super) fn choose_recipient(&mut self) {
        match (self.composer.text().trim(), self.explorer.last_writer()) {
            ("", None) => self.complain("nobody has written to you privately; type a name first"),
            ("", Some(peer)) => self.recipient = Some(peer.clone()),
            (name, _) => {
                self.spend_draft(Command::Whois { peer: Some(name.to_owned()) }, Purpose::Recipient)
            }
        }
    }

    /// The recipient is named by key, so a name that has changed hands since cannot mislead.
    pub(super) fn whisper(&mut self) {
        match (self.composer.text(), &self.recipient) {
            (_, None) => self.complain("there is no recipient; type a name and press Ctrl+R"),
            (text, _) if text.trim().is_empty() => {}
            (text, Some(Peer { key, label, .. })) => {
                let post = Command::Post {
                    place: Place::Peer(key.to_string()),
                    texts: vec![text],
                    refs: Vec::new(),
                };
                self.spend_draft(post, Purpose::Whisper(label.clone()));
            }
        }
    }

    /// Empties the input. The draft comes back if the request fails.
    fn spend_draft(&mut self, command: Command, purpose: Purpose) {
        self.request(command, purpose, Some(self.composer.text()), true);
        self.composer.submit();
    }
}
