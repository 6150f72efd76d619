//! What the client knows, and what each key and event does to that. There is no IO here.

use std::collections::{BTreeSet, HashMap, VecDeque};

use crossterm::event::{Event as TerminalEvent, KeyCode, KeyModifiers};
use jiff::tz::TimeZone;
use ratatui::layout::Size;

use super::chat::ChatPane;
use super::completion::Completion;
use super::composer::Composer;
use super::explorer::Explorer;
use super::keymap::{Action, Keymap};
use super::memory::Memory;
use super::picker::Picker;
use super::replies::Purpose;
use super::sheet::Sheet;
use super::{Effect, Input};
use crate::api::{
    Citation, Command, Event, Hit, Peer, Request, RoomId, Row, Status, Unread, Update,
};
use crate::entry::CAUSE;

/// How many tasks are asked for first, so that the first screen does not wait for all.
pub const FIRST_TASKS: usize = 100;

pub enum Notice {
    Info(String),
    Trouble(String),
}

/// What must be asked for again.
#[derive(Default)]
pub struct Stale {
    pub has_all_tasks: bool,
    pub tasks: BTreeSet<RoomId>,
    has_conversations: bool,
    has_unread: bool,
    has_peers: bool,
}

struct Pending {
    purpose: Purpose,
    /// The draft that it has used up.
    draft: Option<String>,
    /// Whether actions wait for it.
    is_blocking: bool,
}

pub struct App {
    pub(super) size: Size,
    pub(super) zone: TimeZone,
    pub(super) explorer: Explorer,
    pub(super) chat: ChatPane,
    pub(super) composer: Composer,
    /// `None` until the node has told it.
    pub(super) status: Option<Status>,
    /// Shown until the next action.
    pub(super) notice: Option<Notice>,
    pub(super) sheet: Option<Sheet>,
    /// Whom a private message goes to.
    pub(super) recipient: Option<Peer>,
    pub(super) stale: Stale,
    pub(super) keymap: Keymap,
    pub(super) picker: Option<Picker>,
    pub(super) completion: Completion,
    /// The labels of all who are known.
    pub(super) names: Vec<String>,
    /// Whether the explorer is not as the screen's width would have it.
    pub(super) is_explorer_toggled: bool,
    pub(super) has_mouse: bool,
    /// Whether the last key has asked to leave the relay, so that the same again does it.
    pub(super) is_leaving_relay: bool,
    pub(super) effects: Vec<Effect>,
    /// The drafts and places of the rooms that are not open.
    memory: Memory,
    /// Actions wait for the node's replies, so each finds what the one before it has left.
    keys: VecDeque<TerminalEvent>,
    pending: HashMap<u64, Pending>,
    requests: Vec<Request>,
    request_count: u64,
    has_changed: bool,
    pub(super) has_quit: bool,
}

impl App {
    pub fn new(
        size: Size,
        zone: TimeZone,
        keymap: Keymap,
        memory: Memory,
        has_mouse: bool,
    ) -> Self {
        let (composer, status, notice, sheet, recipient, keys, pending, requests) =
            Default::default();
        let (picker, completion, names, is_explorer_toggled, effects, request_count, has_quit) =
            Default::default();
        let stale = Stale {
            has_conversations: true,
            has_unread: true,
            has_peers: true,
            ..Stale::default()
        };
        let explorer = Explorer::new(memory.filter, memory.toggled.clone(), memory.muted.clone());
        let (chat, room) =
            (ChatPane::new(RoomId::Lobby, zone.clone()), memory.room.unwrap_or(RoomId::Lobby));
        let mut app = Self {
            size,
            zone,
            explorer,
            chat,
            composer,
            status,
            notice,
            sheet,
            recipient,
            stale,
            keymap,
            picker,
            completion,
            names,
            is_explorer_toggled,
            has_mouse,
            is_leaving_relay: false,
            effects,
            memory,
            keys,
            pending,
            requests,
            request_count,
            has_changed: true,
            has_quit,
        };
        app.enter(room);
        app.refresh(true);
        app.request(
            Command::Tasks { only: None, oldest: Some(FIRST_TASKS) },
            Purpose::FirstTasks,
            None,
            true,
        );
        app
    }

    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    /// Whether the screen must be drawn again.
    pub fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }

    pub fn take_requests(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.requests)
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        self.has_changed |= !self.effects.is_empty();
        std::mem::take(&mut self.effects)
    }

    /// All that is to come back after a restart.
    pub fn memory(&self) -> Memory {
        let (Explorer { toggled, muted, .. }, mut memory) = (&self.explorer, self.memory.clone());
        self.remember_room(&mut memory);
        Memory {
            room: Some(self.chat.room),
            toggled: toggled.clone(),
            muted: muted.clone(),
            filter: self.explorer.filter(),
            ..memory
        }
    }

    fn remember_room(&self, memory: &mut Memory) {
        memory
            .drafts
            .extend((!self.composer.is_empty()).then(|| (self.chat.room, self.composer.text())));
        let reply = self.chat.selected().filter(|_| !self.composer.is_empty());
        let reply = reply.map(|row| Citation::of(CAUSE.to_owned(), row));
        let refs = Vec::from_iter(reply.into_iter().chain(self.composer.refs.clone()));
        memory.refs.extend((!refs.is_empty()).then_some((self.chat.room, refs)));
        memory.pins.extend(self.chat.pin().map(|pin| (self.chat.room, pin)));
    }

    pub fn set_draft(&mut self, text: &str) {
        self.composer.rewrite(text);
        self.offer_completions();
    }

    pub fn handle(&mut self, input: Input) {
        match input {
            Input::Quit => self.has_quit = true,
            Input::Suspend => self.effects.push(Effect::Suspend),
            Input::Resumed => self.effects.push(Effect::Redraw),
            Input::Terminal(TerminalEvent::Resize(width, height)) => {
                (self.size, self.has_changed) = (Size::new(width, height), true)
            }
            Input::Terminal(event) => self.keys.push_back(event),
            Input::Node(update) => match *update {
                Update::Event(event) => self.hear(event),
                Update::Appended { row, unread } => self.on_appended(*row, unread),
            },
        }
        while !self.has_quit
            && let Some(event) = self.keys.pop_front()
        {
            let action = self.action_of(&event);
            if (action.is_some() || event.is_mouse()) && self.is_waiting() {
                self.keys.push_front(event);
                break;
            }
            self.press(event, action);
        }
        self.refresh(false);
    }

    fn is_waiting(&self) -> bool {
        self.pending.values().any(|pending| pending.is_blocking)
    }

    fn action_of(&self, event: &TerminalEvent) -> Option<Action> {
        let key = event.as_key_press_event()?;
        let input = self.picker.as_ref().map_or(&self.composer, |picker| &picker.query);
        let is_text =
            key.code.as_char().is_some() && (key.modifiers - KeyModifiers::SHIFT).is_empty();
        let is_claimed =
            self.sheet.is_none() && input.claims(key) || self.picker.is_some() && is_text;
        // The keyboard's thread stops at that key whatever the draft is, and waits for the editor.
        self.keymap.action(key).filter(|action| !is_claimed || *action == Action::Editor)
    }

    fn press(&mut self, event: TerminalEvent, action: Option<Action>) {
        if action != Some(Action::Send) {
            self.fit_panes();
        }
        let tab = match event.as_key_press_event().map(|key| key.code) {
            Some(KeyCode::Tab) => 1,
            Some(KeyCode::BackTab) => -1,
            _ => 0,
        };
        let input = self.picker.as_mut().map_or(&mut self.composer, |picker| &mut picker.query);
        match (action, event) {
            (None, TerminalEvent::Key(key)) if !key.is_release() && tab == 0 => {
                input.edit(key);
                self.sheet = None;
            }
            (None, TerminalEvent::Paste(text)) => {
                input.insert(&text);
                self.sheet = None;
            }
            (None, TerminalEvent::Mouse(event)) if Self::is_used(&event) => self.point(event),
            _ if tab != 0
                && self.picker.is_none()
                && self.sheet.is_none()
                && self.complete(tab) =>
            {
                return self.has_changed = true;
            }
            (Some(action), _) => {
                self.notice = None;
                self.act(action);
            }
            _ => return,
        }
        self.is_leaving_relay = false;
        self.offer_completions();
        self.refresh(false);
        self.has_changed = true;
    }

    pub(super) fn open(&mut self, room: RoomId) {
        if room != self.chat.room {
            let mut memory = std::mem::take(&mut self.memory);
            self.remember_room(&mut memory);
            self.memory = memory;
            self.enter(room);
        }
    }

    fn enter(&mut self, room: RoomId) {
        self.chat.open(room, self.memory.pins.remove(&room));
        self.explorer.show(room);
        let draft = self.memory.drafts.remove(&room).unwrap_or_default();
        self.composer.reset(&draft);
        self.composer.refs = self.memory.refs.remove(&room).unwrap_or_default();
        self.offer_completions();
    }

    pub fn complain(&mut self, why: &str) {
        self.notice = Some(Notice::Trouble(why.to_owned()));
    }

    pub(super) fn inform(&mut self, text: String) {
        self.notice = Some(Notice::Info(text));
    }

    pub(super) fn request(
        &mut self,
        command: Command,
        purpose: Purpose,
        draft: Option<String>,
        is_blocking: bool,
    ) {
        self.request_count += 1;
        self.pending.insert(self.request_count, Pending { purpose, draft, is_blocking });
        self.requests.push(Request { id: self.request_count.into(), token: None, command });
    }

    /// Asks for what is out of date, once the node has answered the last time's: a burst of
    /// changes then costs one reading. Keys wait for the lists only if those `are_awaited`.
    fn refresh(&mut self, are_awaited: bool) {
        let is_searching =
            self.pending.values().any(|pending| matches!(pending.purpose, Purpose::Search));
        if let Some(query) =
            self.picker.as_mut().filter(|_| !is_searching).and_then(Picker::next_search)
        {
            self.request(Command::Search { query, limit: None }, Purpose::Search, None, true);
        }
        if self.is_waiting() {
            return;
        }
        self.fit_panes();
        if let Some(query) = self.chat.next_query() {
            self.request(Command::Page(query), Purpose::Page(self.chat.room), None, true);
        }
        if !are_awaited
            && self
                .pending
                .values()
                .any(|pending| matches!(pending.purpose, Purpose::Tasks(_) | Purpose::List))
        {
            return;
        }
        let Stale { has_all_tasks, tasks, has_conversations, has_unread, has_peers } =
            std::mem::take(&mut self.stale);
        let peer = self.recipient.as_ref().filter(|_| has_peers).map(|peer| peer.key.to_string());
        let lists = [
            has_conversations.then_some(Command::Conversations),
            has_unread.then_some(Command::Unread),
            has_peers.then_some(Command::Peers),
            peer.is_some().then_some(Command::Whois { peer }),
        ];
        lists
            .into_iter()
            .flatten()
            .for_each(|command| self.request(command, Purpose::List, None, are_awaited));
        if has_all_tasks || !tasks.is_empty() {
            // What a task waits for is part of it.
            let users = self.explorer.forest.tasks().iter().filter(|task| {
                task.inputs.iter().any(|input| input.from.is_some_and(|from| tasks.contains(&from)))
            });
            let only: Option<Vec<RoomId>> = (!has_all_tasks)
                .then(|| users.map(|task| task.id).chain(tasks.iter().copied()).collect());
            self.request(
                Command::Tasks { only: only.clone(), oldest: None },
                Purpose::Tasks(only),
                None,
                are_awaited,
            );
        }
    }

    /// The quick path from a new message to the screen: no page is read if the view can take it.
    fn on_appended(&mut self, row: Row, unread: Unread) {
        let room = row.room;
        if room == self.chat.room && self.chat.try_append(row) {
            self.count_unread(unread);
            self.has_changed = true;
        } else {
            self.on_room_changed(room, unread);
        }
    }

    fn on_room_changed(&mut self, room: RoomId, unread: Unread) {
        if room == self.chat.room {
            self.chat.mark_stale();
        } else {
            self.has_changed |= self.explorer.set_unread(room, unread);
        }
    }

    fn hear(&mut self, event: Event) {
        match event {
            Event::RoomChanged { room, unread } => return self.on_room_changed(room, unread),
            Event::RoomRead { room } => {
                return self.has_changed |= self.explorer.set_unread(room, Unread::default());
            }
            Event::PeersChanged => {
                self.stale.has_peers = true;
                return self.chat.mark_stale();
            }
            Event::TasksChanged { rooms: Some(rooms) } => return self.stale.tasks.extend(rooms),
            Event::TasksChanged { rooms: None } => return self.stale.has_all_tasks = true,
            Event::Delivered if self.chat.visible().iter().any(|row| row.is_pending) => {
                return self.chat.mark_stale();
            }
            Event::Mention(hit) if !self.explorer.muted.contains(&hit.row.room) => {
                let Hit { row, title } = *hit;
                self.effects.push(Effect::Notify {
                    title: format!("{} in {title}", row.label),
                    body: Citation::excerpt(row.words()),
                });
            }
            Event::ConversationsChanged => return self.stale.has_conversations = true,
            Event::Status(status) => {
                self.explorer.set_me(status.key);
                self.status = Some(status);
            }
            Event::Notice { text } => self.notice = Some(Notice::Trouble(text)),
            Event::Reply { id, outcome } => {
                let Some(Pending { purpose, draft, .. }) =
                    id.as_u64().and_then(|id| self.pending.remove(&id))
                else {
                    return;
                };
                if matches!((&purpose, &outcome), (Purpose::MarkRead, Ok(_))) {
                    return;
                }
                match outcome {
                    Ok(reply) => self.succeed(purpose, reply, draft.as_deref()),
                    Err(failure) => {
                        draft.iter().for_each(|draft| self.composer.restore(draft));
                        self.fail(&purpose, &failure);
                    }
                }
                // Keys that wait must find the screen as their request has left it.
                if draft.is_some() || self.picker.as_ref().is_some_and(Picker::is_behind) {
                    self.refresh(true);
                }
            }
            _ => return,
        }
        self.has_changed = true;
    }
}
