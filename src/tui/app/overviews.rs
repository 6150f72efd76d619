//! Opening and closing an overview, and what keys do while one is open.
//!
//! An overview has a line of its own to type commands in. The draft of the open room is put aside
//! meanwhile, so that Enter cannot send it to a room that is out of sight.

use std::mem;

use jiff::ToSpan;

use super::requests::{Origin, RequestPurpose};
use super::state::{App, OpenOverview};
use crate::api::{
    ActivityQuery, Command, Edit, Failure, InboxQuery, Reply, TaskEdits, TaskStatus, local_time,
};
use crate::tui::input::{
    DraftIntent, KeyAction, Navigation, OverviewAction, OverviewKey, OverviewKind,
};
use crate::tui::overview::{Look, Overview, command_for};
use crate::tui::views::{Menu, Overlay};

impl App {
    pub(super) fn toggle_overview(&mut self, key: OverviewKey) {
        if self.overview().is_some_and(|open| open.kind().key() == Some(key)) {
            self.close_overview();
            return;
        }
        let kind = match key {
            OverviewKey::Agenda => OverviewKind::Agenda { peer: None },
            OverviewKey::Inbox => OverviewKind::Inbox,
            OverviewKey::Activity => OverviewKind::Activity(ActivityQuery::default()),
            OverviewKey::Board => OverviewKind::Board(self.query_in_use().to_owned()),
        };
        self.open_overview(kind, Origin::Action);
    }

    /// That of the list or the board that is open, or else that of the explorer.
    pub(super) fn query_in_use(&self) -> &str {
        self.overview()
            .and_then(|open| open.kind().query())
            .unwrap_or(&self.explorer.filter().query)
    }

    /// It opens at once, so that what is typed next goes to it.
    pub(super) fn open_overview(&mut self, kind: OverviewKind, origin: Origin) {
        let command = command_for(&kind, &self.calendar);
        self.requests.send_for_user(command, RequestPurpose::OpenOverview, origin);
        let pane = Overview::new(kind);
        match &mut self.overview {
            Some(open) => {
                open.previous = Some(mem::replace(&mut open.pane, pane));
                open.held_back = None;
            }
            None => {
                self.overview = Some(OpenOverview {
                    pane,
                    previous: None,
                    held_back: None,
                    draft: mem::take(&mut self.composer),
                })
            }
        }
        self.update_completion();
    }

    pub(super) fn show_in_overview(&mut self, reply: Reply) {
        let Some(open) = &mut self.overview else { return };
        open.previous = None;
        open.pane.show(reply, Look { calendar: &self.calendar, colours: self.chat.colours() });
    }

    /// A change by someone else could put another task under the cursor. So while a command is
    /// typed or chosen, the overview stands still.
    pub(super) fn update_overview(&mut self, newer: Option<Reply>) {
        let is_still = !self.composer.is_empty() || !matches!(self.overlay, Overlay::None);
        let Some(open) = &mut self.overview else { return };
        let reply = newer.or(open.held_back.take());
        if is_still {
            open.held_back = reply;
        } else if let Some(reply) = reply {
            self.show_in_overview(reply);
            self.needs_redraw = true;
        }
    }

    /// The node has refused what the overview was to show, so the screen goes back to what it had.
    pub(super) fn undo_opening_overview(&mut self) {
        if let Some(open) = &mut self.overview
            && let Some(previous) = open.previous.take()
        {
            open.pane = previous;
        } else {
            self.close_overview();
        }
    }

    /// Returns false for an action that does the same as in a room.
    pub(super) fn perform_in_overview(&mut self, action: KeyAction) -> bool {
        let area = self.layout().main;
        let Some(OpenOverview { pane, .. }) = &mut self.overview else { return false };
        match action {
            KeyAction::Send if self.composer.is_empty() => self.open_selected_item(),
            KeyAction::Leave if !self.composer.is_empty() => self.composer.reset(""),
            KeyAction::Leave if !pane.marked().is_empty() => pane.clear_marks(),
            KeyAction::Leave => self.close_overview(),
            KeyAction::Navigate(Navigation::Left) if !pane.is_board() => self.turn_overview(true),
            KeyAction::Navigate(Navigation::Right) if !pane.is_board() => self.turn_overview(false),
            KeyAction::Navigate(navigation) => pane.navigate(navigation, area),
            KeyAction::InOverview(action) => self.act_on_items(action),
            KeyAction::Menu => self.open_menu(Menu::Room),
            KeyAction::MarkRead if *pane.kind() == OverviewKind::Inbox => {
                self.run_command(Command::Inbox(InboxQuery {
                    clear_all: true,
                    ..self.inbox_count_query()
                }));
            }
            KeyAction::Copy if let OverviewKind::Activity(query) = pane.kind() => {
                let query =
                    ActivityQuery { markdown: true, now: self.calendar.now(), ..query.clone() };
                self.run_command(Command::Activity(query));
            }
            KeyAction::SendDirect
            | KeyAction::ChooseRecipient
            | KeyAction::Pager
            | KeyAction::Inspect
            | KeyAction::Copy
            | KeyAction::CopyLink
            | KeyAction::OpenLink
            | KeyAction::FirstUnread
            | KeyAction::MarkRead
            | KeyAction::Follow
            | KeyAction::ToggleDetails
            | KeyAction::ToggleMute => self.show_error(self.only_in_a_room("that")),
            KeyAction::Send
            | KeyAction::NewLine
            | KeyAction::RecallEarlier
            | KeyAction::RecallLater
            | KeyAction::Undo
            | KeyAction::Redo
            | KeyAction::OpenEditor
            | KeyAction::Open(_)
            | KeyAction::Palette
            | KeyAction::NextRoom
            | KeyAction::PreviousRoom
            | KeyAction::NextUnread
            | KeyAction::SwitchRoom
            | KeyAction::Search
            | KeyAction::ToggleExplorer
            | KeyAction::NextFilter
            | KeyAction::Snapshot
            | KeyAction::LeaveRelay
            | KeyAction::ToggleMouse
            | KeyAction::Redraw
            | KeyAction::Suspend
            | KeyAction::Help
            | KeyAction::Quit => return false,
        }
        true
    }

    /// While tasks are marked, a command that cannot take them all would act on the one under the
    /// cursor, which is seldom one of them.
    pub(super) fn check_against_marks(&self, intent: DraftIntent) -> Result<DraftIntent, Failure> {
        let is_for_one_room = match &intent {
            DraftIntent::Request(Command::EditTasks(request)) => {
                request.edits.iter().any(|edit| matches!(edit, Edit::Title(_)))
            }
            other => matches!(other, DraftIntent::Request(_) | DraftIntent::NewTask(_)),
        };
        if is_for_one_room && self.overview().is_some_and(|open| !open.marked().is_empty()) {
            let leave = self.keymap.key_name(KeyAction::Leave);
            return Err(Failure::invalid("that command does not work on marked tasks")
                .with_hint(format!("with nothing typed, {leave} takes the marks off")));
        }
        Ok(intent)
    }

    pub(super) fn only_in_a_room(&self, what: &str) -> String {
        let [enter, leave] =
            [KeyAction::Send, KeyAction::Leave].map(|action| self.keymap.key_name(action));
        format!(
            "{what} works only in a room; with nothing typed, {enter} opens this one and {leave} goes back"
        )
    }

    pub(super) fn open_selected_item(&mut self) {
        let Some(item) = self.overview().and_then(Overview::selected) else { return };
        let room = item.room;
        // An invitation is in another room than the task that it leads to.
        let can_read = self.explorer.rooms().task(room).is_none_or(|task| task.inviter.is_none());
        let message = item.message;
        self.open_room(room);
        if can_read && let Some(id) = message {
            self.chat.go_to(id);
        }
    }

    /// The activity begins a day earlier or later, and the agenda becomes one's own or everyone's.
    fn turn_overview(&mut self, is_left: bool) {
        let Some(open) = self.overview() else { return };
        let kind = match open.kind() {
            OverviewKind::Agenda { peer } => {
                OverviewKind::Agenda { peer: peer.is_none().then(|| "all".to_owned()) }
            }
            OverviewKind::Activity(query) => {
                let Some(since) =
                    open.since().and_then(|date| local_time(date, &self.calendar.zone))
                else {
                    return;
                };
                let day = since.date().saturating_add(if is_left { -1 } else { 1 }.day());
                let since = Some(day.min(self.calendar.today).to_string());
                OverviewKind::Activity(ActivityQuery { since, ..query.clone() })
            }
            OverviewKind::Inbox | OverviewKind::List(_) | OverviewKind::Board(_) => return,
        };
        self.open_overview(kind, Origin::Action);
    }

    fn act_on_items(&mut self, action: OverviewAction) {
        let Some(OpenOverview { pane, .. }) = &mut self.overview else { return };
        let status = match action {
            OverviewAction::Mark => {
                if !pane.toggle_mark() {
                    self.show_error("only a task in a list, an agenda or a board can be marked");
                }
                return;
            }
            OverviewAction::MarkAll => return pane.toggle_all_marks(),
            OverviewAction::Finish if *pane.kind() == OverviewKind::Inbox => {
                return self.clear_selected_item();
            }
            OverviewAction::Finish => Some(TaskStatus::Done),
            OverviewAction::MoveLeft | OverviewAction::MoveRight if !pane.is_board() => {
                return self.show_error("cards are moved on a board, which /board shows");
            }
            OverviewAction::MoveLeft => pane.status_beside(-1),
            OverviewAction::MoveRight => pane.status_beside(1),
        };
        let rooms: Vec<String> = pane.targets().into_iter().map(String::from).collect();
        if let Some(status) = status
            && !rooms.is_empty()
        {
            self.run_command(Command::EditTasks(TaskEdits::new(rooms, vec![Edit::Status(status)])));
        }
    }

    fn clear_selected_item(&mut self) {
        if let Some(id) = self.overview().and_then(Overview::selected).and_then(|item| item.message)
        {
            self.run_command(Command::Inbox(InboxQuery {
                clear: vec![id.to_string()],
                ..self.inbox_count_query()
            }));
        }
    }

    pub(super) fn inbox_count_query(&self) -> InboxQuery {
        InboxQuery { limit: Some(0), now: self.calendar.now(), ..InboxQuery::default() }
    }
}
