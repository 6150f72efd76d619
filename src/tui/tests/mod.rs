//! The app against a real profile, with the screen as rows of text.

mod panes;

use crossterm::event::{
    Event as TerminalEvent, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent,
    MouseEventKind,
};
use ratatui::backend::TestBackend;
use ratatui::layout::Size;
use tempfile::TempDir;

use super::*;
use crate::api::{Command, Event, NamedRef, Reply, Unread};
use crate::entry::{EntryId, RoomId};
use crate::server::Client;
use crate::store::Profile;
use KeyCode::{Backspace, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Tab, Up};

struct Rig {
    app: App,
    client: Client,
    /// The most rows that any page has had.
    longest_page: usize,
    _folder: TempDir,
}

impl Rig {
    fn new(width: u16, height: u16) -> Self {
        let mut rig = Self::with_key(width, height, None);
        rig.answer();
        rig
    }

    fn restart(&mut self) {
        self.app = App::new(
            self.app.size,
            TimeZone::UTC,
            self.app.keymap.clone(),
            self.app.memory(),
            true,
        );
        self.answer();
    }

    fn with_key(width: u16, height: u16, seed: Option<[u8; 32]>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        seed.into_iter().for_each(|seed| {
            std::fs::write(folder.path().join("identity.key"), hex::encode(seed)).unwrap()
        });
        let client = Client::new(Profile::at("bob", Some(folder.path())).unwrap(), |_| {});
        let app = App::new(
            Size::new(width, height),
            TimeZone::UTC,
            Keymap::new(&KeyPatch::default()),
            Memory::default(),
            true,
        );
        Self { app, client, longest_page: 0, _folder: folder }
    }

    fn hear(&mut self, event: Event) {
        self.app.handle(Input::Node(Update::Event(event).into()));
    }

    fn answer(&mut self) {
        while let requests @ [_, ..] = self.app.take_requests().as_slice() {
            for Request { id, command, .. } in requests {
                let outcome = self.client.execute(command.clone());
                if let Ok(Reply::Page(page)) = &outcome {
                    self.longest_page = self.longest_page.max(page.rows.len());
                }
                let has_posted = matches!(command, Command::Post { .. });
                self.hear(Event::Reply { id: id.clone(), outcome });
                if has_posted {
                    self.hear(Event::RoomChanged {
                        room: self.app.chat.room,
                        unread: Unread::default(),
                    });
                }
            }
        }
    }

    /// Posts from outside the app, as a script or a peer would.
    fn post(
        &mut self,
        texts: impl IntoIterator<Item = impl ToString>,
        cause: Option<EntryId>,
    ) -> EntryId {
        let texts = texts.into_iter().map(|text| text.to_string()).collect();
        let refs = Vec::from_iter(
            cause.map(|id| NamedRef { name: "cause".into(), target: id.to_string() }),
        );
        let reply = self.client.execute(Command::Post { place: RoomId::Lobby.into(), texts, refs });
        let Ok(Reply::Written(ids)) = reply else { panic!("{reply:?}") };
        self.hear(Event::RoomChanged { room: RoomId::Lobby, unread: Unread::default() });
        self.answer();
        ids[0]
    }

    /// All of `events` come before any reply does, as they do from a quick typist.
    fn send(&mut self, events: impl IntoIterator<Item = TerminalEvent>) -> &mut Self {
        events.into_iter().for_each(|event| self.app.handle(Input::Terminal(event)));
        self.answer();
        self
    }

    fn keys(&mut self, codes: &[KeyCode]) -> &mut Self {
        self.send(codes.iter().map(|code| TerminalEvent::Key((*code).into())))
    }

    fn ctrl(&mut self, letter: char) -> &mut Self {
        self.send([TerminalEvent::Key(KeyEvent::new(KeyCode::Char(letter), KeyModifiers::CONTROL))])
    }

    fn types(&mut self, text: &str) -> &mut Self {
        self.keys(&Vec::from_iter(
            text.chars().map(|c| if c == '\r' { Enter } else { KeyCode::Char(c) }),
        ))
    }

    fn screen(&mut self) -> String {
        let Size { width, height } = self.app.size;
        let mut terminal = ratatui::Terminal::new(TestBackend::new(width, height)).unwrap();
        let buffer = terminal.draw(|frame| self.app.render(frame)).unwrap().buffer;
        let row = |y| {
            (0..width).map(|x| buffer[(x, y)].symbol()).collect::<String>().trim_end().to_owned()
        };
        Vec::from_iter((0..height).map(row)).join("\n")
    }

    /// The lines that have a head, each as its mark and what follows the time.
    fn messages(&mut self) -> Vec<String> {
        let brief = |line: &str| {
            let (margin, message) =
                line.split_once(" bob#").filter(|(margin, _)| margin.contains(':'))?;
            Some(format!("{}{message}", margin.chars().next()?).trim_start().to_owned())
        };
        self.screen().lines().filter(|line| !line.contains('┌')).filter_map(brief).collect()
    }
}

#[test]
fn selecting_highlights_the_chain_and_keys_jump_and_collapse() {
    let mut rig = Rig::new(50, 16);
    rig.types("bug\rnoise\r").keys(&[Up, Up]).types("fix\r").keys(&[Up]).types("done\r");
    assert_eq!(rig.messages(), ["0 joined", "1 bug", "2 noise", "3 fix", "4 done"]);
    assert!(rig.screen().contains("┌ re bob#1: bug"));

    assert_eq!(rig.keys(&[Up]).messages(), ["0 joined", "┃1 bug", "2 noise", "┃3 fix", "▶4 done"]);
    assert_eq!(
        rig.ctrl('g').ctrl('g').messages(),
        ["0 joined", "▶1 bug", "2 noise", "3 fix", "4 done"]
    );
    assert!(rig.ctrl('g').screen().contains("has no cause"));
    assert_eq!(rig.ctrl('o').ctrl('o').ctrl('t').messages(), ["┃1 bug", "┃3 fix", "▶4 done"]);
    assert_eq!(rig.keys(&[Up]).messages(), ["┃1 bug", "▶3 fix", "4 done"]);
    assert_eq!(rig.keys(&[Esc]).messages(), ["0 joined", "1 bug", "2 noise", "3 fix", "4 done"]);
}

#[test]
fn the_way_back_leads_out_of_a_chain_and_a_selection_survives_a_resize() {
    let mut rig = Rig::new(50, 26);
    rig.types("a\r").keys(&[Up]).types("b\r").keys(&[Up]).types("c\r").post(0..15, None);
    rig.keys(&[Up; 16]).ctrl('g').ctrl('t').keys(&[Up]).ctrl('o');
    assert!(rig.messages().contains(&"▶3 c".into()));
    assert!(rig.send([TerminalEvent::Resize(40, 10)]).messages().contains(&"▶3 c".into()));
}

#[test]
fn without_the_list_of_rooms_the_title_counts_those_with_news() {
    let mut rig = Rig::new(40, 10);
    let Ok(Reply::Written(ids)) = rig.client.execute(Command::NewTask {
        title: "t".into(),
        parent: None,
        open: None,
        from: None,
    }) else {
        panic!()
    };
    rig.hear(Event::TasksChanged { rooms: None });
    rig.hear(Event::RoomChanged {
        room: RoomId::Hash(ids[0]),
        unread: Unread { count: 1, mentions: 0 },
    });
    assert!(rig.send([]).screen().starts_with("  lobby · open •1\n"));
}

#[test]
fn several_named_refs_go_with_the_next_message_only() {
    let mut rig = Rig::new(50, 20);
    rig.types("bug\rspec\r").keys(&[Up]).types("/ref see\r/ref fixes bob#1\rdone\rplain\r");
    assert!(rig.screen().contains("┌ fixes bob#1: bug\n        ┌ see bob#2: spec\n"));
    assert_eq!(rig.screen().matches('┌').count(), 2);
    assert_eq!(rig.keys(&[Up, Up]).messages()[1..], ["┃1 bug", "┃2 spec", "▶3 done", "4 plain"]);
}

#[test]
fn what_is_refused_stays_in_the_draft_and_is_not_sent() {
    let refusals = [
        ("/tsak x", "no command /tsak"),
        ("/task", "write /task [--open] TITLE"),
        ("/task lobby", "reserved"),
        ("/ref prev bob#0", "automatic"),
        ("/ref see bob#9", "no message bob#9"),
        ("/ref see", "select a message"),
        ("/msg nobody hi", "no peer"),
        ("/invite", "open to everyone"),
    ];
    let mut rig = Rig::new(55, 12);
    for (draft, words) in refusals {
        let screen = rig.types(draft).keys(&[Enter]).screen();
        assert!(screen.contains(words) && screen.contains(&format!("> {draft}")), "{screen}");
        rig.ctrl('u');
    }
    assert_eq!(rig.types("//etc\r").messages(), ["0 joined", "1 /etc"]);
}

#[test]
fn a_long_history_is_read_a_few_screens_at_a_time_and_all_of_it_can_be_reached() {
    let mut rig = Rig::new(40, 12);
    let first = rig.post((1..=500).map(|number| format!("m{number}")), None);
    rig.post(["late reply"], Some(first));
    assert!(rig.keys(&[Up]).ctrl('g').messages().contains(&"▶1 m1".into()));
    assert_eq!(rig.ctrl('o').messages().pop().unwrap(), "▶501 late reply");
    assert!(rig.keys(&[Up; 70]).messages().contains(&"▶431 m431".into()));

    let mut seen = std::collections::BTreeSet::from_iter(rig.keys(&[Esc, Home]).messages());
    while rig.screen().contains("more below") {
        seen.extend(rig.keys(&[PageDown]).messages());
    }
    assert_eq!(seen.len(), 502);
    assert!(rig.longest_page <= 48, "{}", rig.longest_page);
}

#[test]
fn the_view_stays_put_while_one_reads_back_and_follows_again_at_the_end() {
    let mut rig = Rig::new(40, 12);
    rig.post(1..=50, None);
    let before = rig.keys(&[PageUp]).messages();
    rig.post(51..=99, None);
    assert_eq!(rig.messages(), before);
    rig.keys(&[End]).post(["newest"], None);
    assert_eq!(rig.messages().pop().unwrap(), "100 newest");
}

#[test]
fn on_a_small_screen_the_end_of_a_long_word_is_visible_and_its_start_can_be_reached() {
    let mut rig = Rig::new(40, 10);
    rig.post(vec!["long message ".repeat(20); 30], None);
    rig.post([format!("START{}END", "x".repeat(300))], None);
    assert!(rig.screen().contains("END") && !rig.screen().contains("START"));
    assert!(rig.keys(&[PageUp, PageUp]).screen().contains("START"));
}

#[test]
fn a_paste_is_one_draft_that_survives_a_shrunken_window() {
    let mut rig = Rig::new(50, 12);
    rig.send([TerminalEvent::Paste("one\r\n/quit\rthree".into()), TerminalEvent::Resize(20, 5)])
        .screen();
    assert!(rig.send([TerminalEvent::Resize(50, 12)]).screen().contains("> one\n  /quit\n  three"));
    assert!(!rig.app.has_quit() && rig.messages() == ["0 joined"]);
}

#[test]
fn the_view_stays_put_when_a_message_arrives_that_sorts_above() {
    let mut rig = Rig::new(40, 12);
    rig.post(1..=50, None);
    let before = rig.keys(&[PageUp]).messages();
    let mut late = crate::store::fixture::Replica::new(1);
    late.say("long ago", 1);
    rig.client
        .execute(Command::Import { entries: vec![late.entries()[0].json().parse().unwrap()] })
        .unwrap();
    rig.post(["and one below"], None);
    assert_eq!(rig.messages(), before);
    assert!(rig.keys(&[Home]).screen().contains("long ago"));
}

#[test]
fn up_and_down_move_through_a_wrapped_draft_before_they_select() {
    let mut rig = Rig::new(13, 12);
    rig.types("one two three four").keys(&[Up]).types("|").keys(&[Down, End, Up, Up]);
    assert_eq!(
        (rig.app.composer.text().as_str(), rig.app.chat.selected().is_some()),
        ("one two| three four", true)
    );
}

#[test]
fn editing_goes_by_whole_symbols() {
    let mut rig = Rig::new(50, 12);
    rig.types("a?⚠️漢👩‍💻").keys(&[Backspace, Left, Left]).types("|");
    assert_eq!(rig.app.composer.text(), "a?|⚠️漢");
}

#[test]
fn nothing_is_drawn_for_an_event_that_changes_nothing() {
    let mut rig = Rig::new(50, 12);
    let elsewhere = || Event::RoomChanged {
        room: RoomId::Hash(EntryId([1; 32])),
        unread: Unread { count: 1, mentions: 0 },
    };
    rig.app.take_change();
    rig.hear(elsewhere());
    assert!(rig.app.take_change());
    rig.hear(elsewhere());
    assert!(!rig.send([TerminalEvent::FocusGained]).app.take_change());
}

#[test]
fn no_keys_at_no_size_cause_a_panic_or_let_a_control_through() {
    let texts = [
        "\x1b[2J\u{9b}\r\u{202e}",
        "界é🇯🇵👩‍💻\u{301}",
        "/task \x07t",
        "/ref a bob#1",
        "\n\n",
        "word ",
        "**b** `c` _i_ *",
        "```\n",
        "http://a.b/c ",
        "@b",
        ":sm",
        "/",
        "#t",
        "/subtask s",
        "/delete",
        "/edit ",
    ];
    let keys = [
        Up,
        Up,
        Down,
        PageUp,
        PageDown,
        Home,
        End,
        Left,
        KeyCode::Right,
        Esc,
        Tab,
        Enter,
        Enter,
        Backspace,
        KeyCode::BackTab,
        KeyCode::F(2),
        KeyCode::F(3),
        KeyCode::F(4),
        KeyCode::F(5),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut rig = Rig::new(80, 24);
    for _ in 0..4000 {
        match random.u8(..16) {
            0 => rig.send([TerminalEvent::Resize(random.u16(..70), random.u16(..20))]),
            1 | 2 => rig.send([TerminalEvent::Paste(
                random.choice(texts).unwrap().repeat(random.usize(1..9)),
            )]),
            3 | 4 => {
                rig.ctrl(random.choice("gotujwyfkn_abedrp".chars().collect::<Vec<_>>()).unwrap())
            }
            6 => {
                let kind = random
                    .choice([
                        MouseEventKind::ScrollUp,
                        MouseEventKind::ScrollDown,
                        MouseEventKind::Down(MouseButton::Left),
                    ])
                    .unwrap();
                rig.send([TerminalEvent::Mouse(MouseEvent {
                    kind,
                    column: random.u16(..70),
                    row: random.u16(..20),
                    modifiers: KeyModifiers::NONE,
                })])
            }
            7 => rig.send([TerminalEvent::Paste(
                (0..random.usize(..40))
                    .map(|_| if random.bool() { random.char(..) } else { random.char(..'\u{400}') })
                    .collect(),
            )]),
            8 if random.bool() => rig.send([TerminalEvent::Key(KeyEvent::new(
                KeyCode::Char(random.lowercase()),
                KeyModifiers::ALT,
            ))]),
            5 if random.bool() => rig.keys(&[KeyCode::F(1)]),
            _ => rig.keys(&[random.choice(keys).unwrap()]),
        };
        let screen = rig.screen().replace('\n', "");
        assert_eq!(crate::sanitize::line(&screen), screen);
    }
}

#[test]
fn a_draft_is_still_a_reply_after_another_room_and_a_restart() {
    let mut rig = Rig::new(80, 24);
    rig.types("/task Fix the pump\rquestion\r").keys(&[Up]).types("answer ");
    assert!(rig.screen().contains("Enter reply"));
    rig.keys(&[Tab]).restart();
    rig.types("/go pump\r\r");
    assert!(rig.screen().contains("re bob#1"));
    let Ok(Reply::Hits { hits, .. }) =
        rig.client.execute(Command::Search { query: "answer in:fix from:bo".into(), limit: None })
    else {
        panic!()
    };
    assert_eq!(hits[0].row.citations[0].excerpt, "question");
}

#[test]
fn what_the_editor_did_can_be_undone_and_the_key_bar_leaves_out_keys_that_edit() {
    let mut rig = Rig::new(120, 24);
    rig.types("before").app.set_draft("after");
    assert_eq!(rig.ctrl('_').app.composer.text(), "before");
    assert!(rig.keys(&[End]).screen().contains("Ctrl+K"));
    assert!(!rig.keys(&[Left]).screen().contains("Ctrl+K"));
}

#[test]
fn a_message_that_the_node_brings_is_shown_with_no_page_read() {
    let mut rig = Rig::new(80, 24);
    rig.post(0..99, None);
    rig.client.execute(Command::post("lobby", "brought")).unwrap();
    let Ok(Reply::Feed { mut rows, .. }) = rig.client.execute(Command::Feed { after: Some(100) })
    else {
        panic!()
    };
    let appended = Update::Appended { row: rows.remove(0).into(), unread: Unread::default() };
    rig.app.handle(Input::Node(appended.into()));
    assert!(rig.app.take_change() && rig.app.take_requests().is_empty());
    let brought = rig.screen();
    rig.app.chat.mark_stale();
    assert!(brought.contains("brought") && rig.keys(&[End]).screen() == brought);
}
