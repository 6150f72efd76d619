//! The [`App`] itself: its fields, what the main loop takes from it, and the change of room.

use std::collections::{BTreeSet, VecDeque};
use std::mem;

use crossterm::event::Event as TerminalEvent;
use ratatui::layout::Size;

use super::effect::Effect;
use super::requests::RequestTracker;
use super::saved_state::SavedState;
use crate::api::{
    CAUSE, Citation, Member, NodePlace, Peer, Reply, Request, RoomId, Row, Status, Task, TaskFilter,
};
use crate::tui::author_colours::AuthorColours;
use crate::tui::bars::Notice;
use crate::tui::calendar::Calendar;
use crate::tui::chat::ChatPane;
use crate::tui::explorer::{Explorer, Shortcuts};
use crate::tui::input::{
    Completion, Composer, KeyAction, Keymap, KnownNames, NO_SELECTION, Navigation,
};
use crate::tui::overview::Overview;
use crate::tui::views::Overlay;

/// What an app is told at its start.
pub struct Surroundings {
    pub size: Size,
    pub calendar: Calendar,
    pub keymap: Keymap,
    pub colours: AuthorColours,
    pub has_mouse: bool,
    pub place: NodePlace,
}

pub struct App {
    pub(super) size: Size,
    pub(super) calendar: Calendar,
    pub(super) keymap: Keymap,
    pub(super) has_mouse: bool,
    /// Nothing counts as read while the terminal says that another window has the focus.
    pub(super) has_focus: bool,

    pub(super) shortcuts: Shortcuts,
    pub(super) explorer: Explorer,
    /// Whether the explorer is hidden on a wide screen, and shown on a narrow one.
    pub(super) is_explorer_toggled: bool,
    /// The same for the pane with the details.
    pub(super) is_details_toggled: bool,
    pub(super) chat: ChatPane,
    pub(super) overview: Option<OpenOverview>,
    pub(super) overlay: Overlay,
    pub(super) composer: Composer,
    pub(super) completion: Completion,
    /// It is shown until the next action.
    pub(super) notice: Option<Notice>,
    /// It is shown whenever there is no notice, until the user dismisses it.
    pub(super) warning: Option<Notice>,

    /// `None` until the node has told it.
    pub(super) status: Option<Status>,
    pub(super) place: NodePlace,
    /// Whether a node in another process has left a blocking request unanswered for long.
    pub(super) is_node_unresponsive: bool,
    /// All others who are known.
    pub(super) peers: Vec<Peer>,
    /// Those in the open room. They are asked for only while something shows them.
    pub(super) members: Vec<Member>,
    /// Whom the key for a direct message sends the draft to.
    pub(super) recipient: Option<Peer>,
    /// Whether the last key has asked to leave the relay, so that the same key again does it.
    pub(super) is_confirming_leave_relay: bool,
    /// The drafts and anchors of the rooms that are not open.
    closed_rooms: SavedState,

    /// What has come from the terminal, and waits for a blocking request.
    pub(super) queued_input: VecDeque<TerminalEvent>,
    /// Whether the keyboard thread waits for `queued_input` to be handled.
    pub(super) is_keyboard_paused: bool,
    pub(super) requests: RequestTracker,
    pub(super) stale: StaleLists,
    pub(super) effects: Vec<Effect>,
    pub(super) needs_redraw: bool,
    pub(super) has_quit: bool,
}

/// What stands in the place of the chat.
pub(super) struct OpenOverview {
    pub pane: Overview,
    /// The one that it has replaced, until the node has answered.
    pub previous: Option<Overview>,
    /// What it is to show once no command is being put together for the item under its cursor.
    pub held_back: Option<Reply>,
    /// The draft of the open room, which comes back with that.
    pub draft: Composer,
}

/// What must be asked of the node again.
#[derive(Default)]
pub(super) struct StaleLists {
    pub all_tasks: bool,
    pub tasks: BTreeSet<RoomId>,
    pub conversations: bool,
    pub unread: bool,
    pub peers: bool,
    pub members: bool,
    pub notifications: bool,
    pub channels: bool,
    pub views: bool,
    /// These three also follow from any change to a task.
    pub inbox: bool,
    pub filter: bool,
    pub overview: bool,
}

impl StaleLists {
    pub fn all() -> Self {
        Self {
            all_tasks: true,
            tasks: BTreeSet::new(),
            conversations: true,
            unread: true,
            peers: true,
            members: true,
            notifications: true,
            channels: true,
            views: true,
            inbox: true,
            filter: true,
            overview: true,
        }
    }

    pub fn has_tasks(&self) -> bool {
        self.all_tasks || !self.tasks.is_empty()
    }

    pub fn has_inbox(&self) -> bool {
        self.inbox || self.conversations || self.has_tasks()
    }
}

impl App {
    /// Begins where `saved` left off, with the requests for the first screen ready to be taken.
    pub fn new(surroundings: Surroundings, saved: SavedState) -> Self {
        let Surroundings { size, calendar, keymap, colours, has_mouse, place } = surroundings;
        let room = saved.room.unwrap_or(RoomId::Lobby);
        let mut app = Self {
            size,
            calendar: calendar.clone(),
            keymap,
            has_mouse,
            has_focus: true,
            shortcuts: Shortcuts::default(),
            explorer: Explorer::new(saved.explorer_filter(), saved.toggled.clone(), calendar.today),
            is_explorer_toggled: false,
            is_details_toggled: false,
            chat: ChatPane::new(RoomId::Lobby, calendar, colours),
            overview: None,
            overlay: Overlay::None,
            composer: Composer::default(),
            completion: Completion::default(),
            notice: None,
            warning: None,
            status: None,
            place,
            is_node_unresponsive: false,
            peers: Vec::new(),
            members: Vec::new(),
            recipient: None,
            is_confirming_leave_relay: false,
            closed_rooms: saved,
            queued_input: VecDeque::new(),
            is_keyboard_paused: false,
            requests: RequestTracker::default(),
            stale: StaleLists::default(),
            effects: Vec::new(),
            needs_redraw: true,
            has_quit: false,
        };
        app.enter_room(room);
        app.request_first_screen();
        app.announce_node_elsewhere();
        app
    }

    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    /// Whether anything on the screen has changed since the last call.
    pub fn take_needs_redraw(&mut self) -> bool {
        mem::take(&mut self.needs_redraw)
    }

    pub fn take_requests(&mut self) -> Vec<Request> {
        self.requests.take_outgoing()
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        // An effect may clear the screen, change the draft, or fail with a notice.
        if !self.effects.is_empty() {
            self.needs_redraw = true;
        }
        mem::take(&mut self.effects)
    }

    pub fn set_calendar(&mut self, calendar: Calendar) {
        self.chat.set_calendar(calendar.clone());
        self.explorer.set_today(calendar.today);
        self.calendar = calendar;
        self.stale.all_tasks = true;
        self.refresh();
        self.needs_redraw = true;
    }

    /// Replaces the draft in a way that can be undone.
    pub fn set_draft(&mut self, text: &str) {
        self.composer.replace_all(text);
        self.update_completion();
    }

    pub fn show_error(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice::Error(text.into()));
    }

    pub fn show_warning(&mut self, text: &str) {
        let key = self.keymap.key_name(KeyAction::Leave);
        self.warning = Some(Notice::Error(format!("{text} ({key} hides this)")));
        self.notice = None;
        self.needs_redraw = true;
    }

    pub(super) fn show_no_selection(&mut self) {
        let key = self.keymap.key_name(KeyAction::Navigate(Navigation::Up));
        self.show_error(format!("{NO_SELECTION}, with {key}"));
    }

    pub(super) fn show_info(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice::Info(text.into()));
    }

    /// All that is to come back after a restart.
    pub fn saved_state(&self) -> SavedState {
        let mut state = SavedState {
            room: Some(self.chat.room()),
            toggled: self.explorer.toggled().clone(),
            filter: TaskFilter::default(),
            query: self.explorer.filter().clone(),
            ..self.closed_rooms.clone()
        };
        self.save_open_room(&mut state);
        state
    }

    /// Turns to `room`. Each room keeps its own draft and its own place in the chat.
    pub(super) fn open_room(&mut self, room: RoomId) {
        self.close_overview();
        if room == self.chat.room() {
            return;
        }
        let mut closed_rooms = mem::take(&mut self.closed_rooms);
        self.save_open_room(&mut closed_rooms);
        self.closed_rooms = closed_rooms;
        self.enter_room(room);
    }

    /// Like [`Self::open_room`], and an overview stays in view.
    pub(super) fn replace_room(&mut self, room: RoomId) {
        let mut overview = self.overview.take();
        let mut swap_drafts = |composer: &mut Composer| {
            if let Some(open) = &mut overview {
                mem::swap(composer, &mut open.draft);
            }
        };
        swap_drafts(&mut self.composer);
        self.open_room(room);
        swap_drafts(&mut self.composer);
        self.overview = overview;
    }

    fn save_open_room(&self, state: &mut SavedState) {
        let room = self.chat.room();
        let draft = self.overview.as_ref().map_or(&self.composer, |open| &open.draft);
        let mut refs = Vec::new();
        if !draft.is_empty() {
            state.drafts.insert(room, draft.text());
            if draft.has_pasted_slash() {
                state.pasted.insert(room);
            }
            // The selection is not kept, so the draft stays a reply by an attached ref.
            refs.extend(self.cause_of_draft());
        }
        refs.extend_from_slice(draft.refs());
        if !refs.is_empty() {
            state.refs.insert(room, refs);
        }
        if let Some(anchor) = self.chat.anchor_to_save() {
            state.anchors.insert(room, anchor);
        }
    }

    fn enter_room(&mut self, room: RoomId) {
        self.chat.open(room, self.closed_rooms.anchors.remove(&room));
        self.explorer.reveal(room);
        self.members.clear();
        self.stale.members = true;
        self.composer.reset(&self.closed_rooms.drafts.remove(&room).unwrap_or_default());
        self.composer.set_start_pasted(self.closed_rooms.pasted.remove(&room));
        self.composer.set_refs(self.closed_rooms.refs.remove(&room).unwrap_or_default());
        self.update_completion();
    }

    pub(super) fn overview(&self) -> Option<&Overview> {
        self.overview.as_ref().map(|open| &open.pane)
    }

    pub(super) fn close_overview(&mut self) {
        let Some(open) = self.overview.take() else { return };
        // A command was meant for the overview's tasks, but other text may be half a message.
        let is_text = !self.composer.is_empty() && !self.is_drafting_command();
        let left_behind = mem::replace(&mut self.composer, open.draft);
        if is_text {
            self.composer.append(&left_behind);
        }
        self.members.clear();
        self.stale.members = true;
        self.update_completion();
    }

    /// The room that commands apply to: the open one, or in an overview the one under the cursor.
    pub(super) fn current_room(&self) -> RoomId {
        match self.overview() {
            Some(overview) => overview.selected().map_or(RoomId::Lobby, |item| item.room),
            None => self.chat.room(),
        }
    }

    /// That room, if it is a task or a channel.
    pub(super) fn current_task(&self) -> Option<&Task> {
        self.explorer.rooms().task(self.current_room())
    }

    /// The selected message, if it is in view.
    pub(super) fn selected_message(&self) -> Option<&Row> {
        if self.overview.is_some() { None } else { self.chat.selected() }
    }

    /// The ref by which the draft replies to the selected message.
    pub(super) fn cause_of_draft(&self) -> Option<Citation> {
        self.chat.selected().map(|row| Citation::of(CAUSE.to_owned(), row))
    }

    /// Where typing goes: into a popup, or else into the draft.
    pub(super) fn focused_input(&self) -> &Composer {
        self.overlay.input().unwrap_or(&self.composer)
    }

    pub(super) fn focused_input_mut(&mut self) -> &mut Composer {
        self.overlay.input_mut().unwrap_or(&mut self.composer)
    }

    pub(super) fn update_completion(&mut self) {
        let before_cursor = match &self.overlay {
            Overlay::Prompt(prompt) => prompt.command_line_before_cursor(),
            Overlay::None | Overlay::Picker(_) | Overlay::TextPage(_) => {
                self.composer.text_before_cursor()
            }
        };
        let rooms = self.explorer.rooms();
        let known = KnownNames {
            peers: &self.peers,
            tasks: rooms.tree().tasks(),
            channels: rooms.channels(),
            views: &self.shortcuts.views,
        };
        self.completion = Completion::new(&before_cursor, known);
    }

    /// Gives out the colours of names anew, since the profile or its peers have become known.
    pub(super) fn update_colours(&mut self) {
        let own_key = self.status.as_ref().map(|status| status.key);
        self.chat.set_people(self.peers.iter().map(|peer| peer.key).chain(own_key).collect());
    }
}
