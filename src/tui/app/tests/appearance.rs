//! Each pane as it looks, on a profile whose keys and dates are fixed.

use crossterm::event::KeyCode::{End, Enter, Esc, F, Left, Tab, Up};
use insta::assert_snapshot;

use super::harness::TestTui;
use crate::api::{Event, LinkState, LinkStatus, Status, TaskStatus};
use crate::entry::{CAUSE, EntryId, Refs, RoomId};
use crate::room::{Change, Content, TARGET};
use crate::store::NewTask;
use crate::store::fixture::Replica;

const MORNING: i64 = 1_766_048_400_000;
const MINUTE: i64 = 60_000;

#[derive(Clone, Copy)]
enum Teammate {
    Bob,
    Ana,
}
use Teammate::{Ana, Bob};

/// Two people who write one entry a minute, and have always seen all that the other has written.
struct SampleTeam {
    bob: Replica,
    ana: Replica,
    next_date: i64,
}

impl SampleTeam {
    fn new() -> Self {
        let mut bob = Replica::new(0);
        let mut ana = Replica::new(1);
        bob.store.write(MORNING, |writer| writer.introduce("bob")).unwrap();
        ana.store.write(MORNING + MINUTE, |writer| writer.introduce("ana")).unwrap();
        Self { bob, ana, next_date: MORNING + 2 * MINUTE }
    }

    fn take_date(&mut self) -> i64 {
        let date = self.next_date;
        self.next_date += MINUTE;
        date
    }

    /// Bob makes an open task.
    fn new_task(&mut self, title: &str, parents: &[RoomId]) -> RoomId {
        let date = self.take_date();
        let task = NewTask { title, parents, is_open: Some(true), origin: None };
        self.bob.store.write(date, |writer| writer.new_task(task)).unwrap()
    }

    /// Bob changes a field of a task.
    fn set(&mut self, task: RoomId, change: Change) {
        self.write(Bob, task, &Content::Set(change), &[]);
    }

    fn say(&mut self, author: Teammate, text: &str, refs: &[(&str, EntryId)]) -> EntryId {
        self.write(author, RoomId::Lobby, &Content::text(text), refs)
    }

    fn write(
        &mut self,
        author: Teammate,
        room: RoomId,
        content: &Content,
        named_refs: &[(&str, EntryId)],
    ) -> EntryId {
        let date = self.take_date();
        let mut refs = Refs::default();
        for (name, id) in named_refs {
            refs.add(name, *id);
        }
        let (writer, other) = match author {
            Bob => (&mut self.bob, &self.ana),
            Ana => (&mut self.ana, &self.bob),
        };
        writer.copy_from(other);
        writer.append(room, content, date, &refs)
    }

    fn plan_a_release(&mut self) {
        let release = self.new_task("Release 2", &[]);
        let build = self.new_task("Fix the build", &[release]);
        let notes = self.new_task("Write the notes", &[release]);
        self.new_task("Hire a designer", &[]);

        let value = Some(String::new());
        self.set(notes, Change::Status { value: TaskStatus::Done });
        self.set(build, Change::Assignee { key: self.ana.key(), value: true });
        self.set(build, Change::Output { name: "binary".into(), value: value.clone() });
        self.set(release, Change::Input { name: "binary".into(), from: Some(build), value });
        self.write(Ana, build, &Content::text("bob, it is the linker"), &[]);
    }

    fn discuss_a_bug(&mut self) {
        let report =
            "the **nightly** build fails in `cargo test`, see https://ci.example/runs/1234";
        let bug = self.say(Bob, report, &[]);
        let spec = self.say(Ana, "the spec says:\n```\nretry = 3\n```", &[]);
        let guess = self.say(Ana, "a flaky test?", &[(CAUSE, bug)]);
        self.say(Bob, "lunch at noon", &[]);
        let fix = self.say(Ana, "fixed ⚠️ 漢字", &[(CAUSE, guess), ("see", spec)]);
        let reaction = Content::React { emoji: "🎉".into(), on: true };
        self.write(Bob, RoomId::Lobby, &reaction, &[(TARGET, fix)]);
    }
}

/// Bob's client, with a morning of his and ana's in it, while it catches up with hers.
fn sample_client(width: u16, height: u16) -> TestTui {
    let mut team = SampleTeam::new();
    team.plan_a_release();
    team.discuss_a_bug();

    let entries = team.bob.entries().iter().map(|entry| entry.json().parse().unwrap()).collect();
    let mut tui = TestTui::with_history(width, height, [0; 32], entries);
    let link = LinkStatus {
        is_full: false,
        capabilities: Vec::new(),
        id: 1,
        label: "in→out".into(),
        state: LinkState::CatchingUp,
        has_synced: false,
        peer: Some("ana".into()),
        trouble: None,
        percent: Some(40),
        bad_lines: 0,
        waiting_entries: 0,
        sent_bytes: 0,
        round_trip: None,
        backlog: 0,
        members: 0,
    };
    tui.emit(Event::Status(Status {
        full: Vec::new(),
        is_full: false,
        name: "bob".into(),
        key: team.bob.key(),
        is_closed: true,
        links: vec![link],
        online: vec!["ana".into()],
    }));
    tui
}

#[test]
fn the_whole_screen_at_three_sizes() {
    let mut tui = sample_client(80, 24);
    assert_snapshot!("screen_80", tui.screen());

    let mut tui = sample_client(160, 24);
    tui.press([Up]);
    assert_snapshot!("screen_160", tui.screen());

    let mut tui = sample_client(40, 10);
    assert_snapshot!("screen_40", tui.screen());
}

#[test]
fn the_explorer_and_the_header() {
    let mut tui = sample_client(80, 14);
    tui.press([Tab]);
    assert_snapshot!("task", tui.screen());

    tui.press([Left, F(3), F(3)]);
    assert_snapshot!("collapsed_and_filtered", tui.screen());
}

#[test]
fn the_chain_with_its_graph_and_the_logs() {
    let mut tui = sample_client(80, 24);
    tui.press([Up]).press_ctrl('t');
    assert_snapshot!("chain", tui.screen());

    tui.press_ctrl('t').press([F(2)]);
    assert_snapshot!("logs", tui.screen());
}

#[test]
fn the_draft_and_its_completions() {
    let mut tui = sample_client(50, 16);
    tui.type_text("/d");
    assert_snapshot!("commands", tui.screen());

    tui.press_ctrl('u').type_text(&"wrapped at words ".repeat(4)).press_ctrl('j');
    tui.type_text("ask @a").press([Tab, End]).type_text(":tada").press([Tab]);
    assert_snapshot!("draft", tui.screen());
}

#[test]
fn the_pickers_and_the_text_pages() {
    let mut tui = sample_client(80, 16);
    tui.press_ctrl('k').type_text("th");
    assert_snapshot!("switcher", tui.screen());

    tui.press_ctrl('f').type_text("THE from:ana");
    assert_snapshot!("search", tui.screen());

    tui.press([Enter]).press_ctrl('k').enter(&["lob"]).press([Esc, Up, Up, Up, F(5)]);
    assert_snapshot!("inspector", tui.screen());

    tui.press([F(1)]);
    assert_snapshot!("help", tui.screen());
}
