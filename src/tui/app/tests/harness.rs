//! An app with a profile behind it, a keyboard before it, and no threads.

use std::fs;

use crossterm::event::{Event as TerminalEvent, KeyCode, KeyEvent, KeyModifiers};
use jiff::civil::date;
use jiff::tz::TimeZone;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::layout::Size;
use tempfile::TempDir;

use crate::api::{
    CAUSE, Command, EntryId, Event, NamedRef, NodePlace, Reply, Request, RoomId, Unread, Update,
};
use crate::server::Client;
use crate::store::Profile;
use crate::store::fixture::Replica;
use crate::tui::app::saved_state::SavedState;
use crate::tui::app::state::{App, Surroundings};
use crate::tui::author_colours::AuthorColours;
use crate::tui::calendar::Calendar;
use crate::tui::event::AppEvent;
use crate::tui::input::{KeyOverrides, Keymap};

/// The terminal client of the profile bob.
///
/// The keys of one call all come before any reply does, as they do from a quick typist. When the
/// call returns, every request has been answered.
pub struct TestTui {
    pub app: App,
    client: Client,
    /// The most rows that any page has had.
    pub longest_page: usize,
    _folder: TempDir,
}

impl TestTui {
    pub fn new(width: u16, height: u16) -> Self {
        let mut tui = Self::in_folder(width, height, tempfile::tempdir().unwrap());
        tui.answer_requests();
        tui
    }

    /// A client whose key follows from `seed`, and whose profile has these signed `entries`.
    pub fn with_history(
        width: u16,
        height: u16,
        seed: [u8; 32],
        entries: Vec<serde_json::Value>,
    ) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("identity.key"), hex::encode(seed)).unwrap();
        let mut tui = Self::in_folder(width, height, folder);
        tui.execute(Command::Import { entries });
        tui.answer_requests();
        tui
    }

    fn in_folder(width: u16, height: u16, folder: TempDir) -> Self {
        let client = Client::new(Profile::at("bob", Some(folder.path())).unwrap(), |_| {});
        let app = start_app(Size::new(width, height), SavedState::default());
        Self { app, client, longest_page: 0, _folder: folder }
    }

    pub fn restart(&mut self) {
        self.app = start_app(self.app.size, self.app.saved_state());
        self.answer_requests();
    }

    /// Carries out a command from outside the app, which is not told of it.
    pub fn execute(&self, command: Command) -> Reply {
        self.client.execute(command).unwrap()
    }

    /// Gives the app an event from the node, and leaves its requests unanswered.
    pub fn emit(&mut self, event: Event) {
        self.app.handle(AppEvent::Node(Box::new(Update::Event(event))));
    }

    /// Plays the node, until the app has nothing more to ask.
    pub fn answer_requests(&mut self) {
        loop {
            let requests = self.app.take_requests();
            if requests.is_empty() {
                return;
            }
            for request in requests {
                self.answer(request);
            }
        }
    }

    pub fn answer(&mut self, Request { id, command, .. }: Request) {
        let is_post = matches!(command, Command::Post { .. });
        let outcome = self.client.execute(command);
        if let Ok(Reply::Page(page)) = &outcome {
            self.longest_page = self.longest_page.max(page.rows.len());
        }
        self.emit(Event::Reply { id, outcome });
        if is_post {
            self.emit(Event::RoomChanged { room: self.app.chat.room(), unread: Unread::default() });
        }
    }

    /// Posts in the lobby from outside the app, as a script would. Returns the first id.
    pub fn post(&mut self, texts: impl IntoIterator<Item = impl ToString>) -> EntryId {
        let texts = texts.into_iter().map(|text| text.to_string()).collect();
        self.post_with_refs(texts, Vec::new())
    }

    /// Brings the entries of someone else, as a link would.
    pub fn receive(&mut self, other: &Replica) -> &mut Self {
        let entries = other.entries().iter().map(|entry| entry.json().parse().unwrap()).collect();
        self.execute(Command::Import { entries });
        self.app.handle(AppEvent::Node(Box::new(Update::StoreChanged)));
        self.answer_requests();
        self
    }

    /// What the store counts as unread in all rooms, once the screen has been drawn.
    pub fn unread(&mut self) -> Unread {
        self.screen();
        self.answer_requests();
        self.client.total_unread().unwrap()
    }

    pub fn post_reply(&mut self, text: &str, cause: EntryId) {
        let cause = NamedRef { name: CAUSE.to_owned(), target: cause.to_string() };
        self.post_with_refs(vec![text.to_owned()], vec![cause]);
    }

    fn post_with_refs(&mut self, texts: Vec<String>, refs: Vec<NamedRef>) -> EntryId {
        let reply = self.execute(Command::Post { place: RoomId::Lobby.into(), texts, refs });
        let Reply::Written(ids) = reply else { panic!("{reply:?}") };
        self.emit(Event::RoomChanged { room: RoomId::Lobby, unread: Unread::default() });
        self.answer_requests();
        ids[0]
    }

    pub fn send(&mut self, events: impl IntoIterator<Item = TerminalEvent>) -> &mut Self {
        for event in events {
            self.app.handle(AppEvent::Terminal(event));
        }
        self.answer_requests();
        self
    }

    pub fn press(&mut self, keys: impl IntoIterator<Item = KeyCode>) -> &mut Self {
        self.send(keys.into_iter().map(|key| TerminalEvent::Key(key.into())))
    }

    pub fn press_ctrl(&mut self, letter: char) -> &mut Self {
        self.send([TerminalEvent::Key(KeyEvent::new(KeyCode::Char(letter), KeyModifiers::CONTROL))])
    }

    pub fn press_alt(&mut self, letter: char) -> &mut Self {
        self.send([TerminalEvent::Key(KeyEvent::new(KeyCode::Char(letter), KeyModifiers::ALT))])
    }

    pub fn type_text(&mut self, text: &str) -> &mut Self {
        self.press(text.chars().map(KeyCode::Char))
    }

    /// Types each of `lines`, and presses Enter after it.
    pub fn enter(&mut self, lines: &[&str]) -> &mut Self {
        self.press(
            lines.iter().flat_map(|line| line.chars().map(KeyCode::Char).chain([KeyCode::Enter])),
        )
    }

    pub fn paste(&mut self, text: String) -> &mut Self {
        self.send([TerminalEvent::Paste(text)])
    }

    pub fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.send([TerminalEvent::Resize(width, height)])
    }

    pub fn screen(&mut self) -> String {
        let Size { width, height } = self.app.size;
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        let buffer = terminal.draw(|frame| self.app.render(frame)).unwrap().buffer;
        let mut lines = Vec::new();
        for y in 0..height {
            let line: String = (0..width).map(|x| buffer[(x, y)].symbol()).collect();
            lines.push(line.trim_end().to_owned());
        }
        lines.join("\n")
    }

    /// The first line of each message in view, after the mark of the selection or of its chain, like
    /// `▶fix`. The screen must be too narrow for the explorer.
    pub fn messages(&mut self) -> Vec<String> {
        self.screen()
            .lines()
            .filter(|line| !line.starts_with('─'))
            .filter_map(summarize_head)
            .collect()
    }
}

/// The day is that of the sample team in `appearance`.
fn start_app(size: Size, saved: SavedState) -> App {
    let surroundings = Surroundings {
        size,
        calendar: Calendar { zone: TimeZone::UTC, today: date(2025, 12, 18) },
        keymap: Keymap::new(&KeyOverrides::default()),
        colours: AuthorColours::new(16),
        has_mouse: true,
        place: NodePlace::Here,
    };
    App::new(surroundings, saved)
}

/// Returns `None` unless `line` is the head of a message.
fn summarize_head(line: &str) -> Option<String> {
    let (margin, text) = line.split_once(['│', '┃', '·', '▸', '●', '○'])?;
    let is_head =
        margin.contains(char::is_alphabetic) || (margin.contains(':') && !text.contains('↱'));
    let mark = match margin {
        _ if margin.starts_with('▶') => "▶",
        _ if line.contains('┃') => "┃",
        _ => "",
    };
    is_head.then(|| format!("{mark}{}", text.trim_start_matches([' ', '│'])))
}
