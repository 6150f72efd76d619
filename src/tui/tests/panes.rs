//! Each pane as it looks, on a profile whose keys and dates are fixed.

use crossterm::event::KeyCode::{End, Enter, Esc, F, Left, Tab, Up};
use insta::assert_snapshot;

use super::Rig;
use crate::api::{Command, Event, LinkState, LinkStatus, Status, TaskStatus};
use crate::entry::{CAUSE, EntryId, Refs, RoomId};
use crate::room::{Change, Content, TARGET};
use crate::store::NewTask;
use crate::store::fixture::Replica;

const MORNING: i64 = 1_766_048_400_000;

/// bob's client, with a day of his and ana's in it.
fn team(width: u16, height: u16) -> Rig {
    let [mut bob, mut ana] = [0, 1].map(Replica::new);
    let mut minutes = (0..).map(|minute| MORNING + minute * 60_000);
    let mut date = || minutes.next().unwrap();
    bob.store.write(date(), |writer| writer.introduce("bob")).unwrap();
    ana.store.write(date(), |writer| writer.introduce("ana")).unwrap();
    let mut task = |title, parents: &[RoomId]| {
        bob.store
            .write(date(), |writer| {
                writer.new_task(NewTask { title, parents, is_open: Some(true), origin: None })
            })
            .unwrap()
    };
    let release = task("Release 2", &[]);
    let (build, notes) = (task("Fix the build", &[release]), task("Write the notes", &[release]));
    task("Hire a designer", &[]);
    let (key, value) = (ana.key(), Some(String::new()));

    let mut write = |by_ana: bool, room: RoomId, content: Content, refs: &[(&str, EntryId)]| {
        let (writer, reader) = if by_ana { (&mut ana, &bob) } else { (&mut bob, &ana) };
        let mut named = Refs::default();
        refs.iter().for_each(|(name, id)| named.add(name, *id));
        writer.copy_from(reader);
        writer.append(room, &content, date(), &named)
    };
    write(false, notes, Content::Set(Change::Status { value: TaskStatus::Done }), &[]);
    write(false, build, Content::Set(Change::Assignee { key, value: true }), &[]);
    write(
        false,
        build,
        Content::Set(Change::Output { name: "binary".into(), value: value.clone() }),
        &[],
    );
    write(
        false,
        release,
        Content::Set(Change::Input { name: "binary".into(), from: Some(build), value }),
        &[],
    );
    write(true, build, Content::text("bob, it is the linker"), &[]);
    let mut say = |by_ana, text: &str, refs: &[(&str, EntryId)]| {
        write(by_ana, RoomId::Lobby, Content::text(text), refs)
    };
    let bug = say(
        false,
        "the **nightly** build fails in `cargo test`, see https://ci.example/runs/1234",
        &[],
    );
    let spec = say(true, "the spec says:\n```\nretry = 3\n```", &[]);
    let guess = say(true, "a flaky test?", &[(CAUSE, bug)]);
    say(false, "lunch at noon", &[]);
    let fix = say(true, "fixed ⚠️ 漢字", &[(CAUSE, guess), ("see", spec)]);
    write(false, RoomId::Lobby, Content::React { emoji: "🎉".into(), on: true }, &[(TARGET, fix)]);

    let mut rig = Rig::with_key(width, height, Some([0; 32]));
    let entries = bob.entries().iter().map(|entry| entry.json().parse().unwrap()).collect();
    rig.client.execute(Command::Import { entries }).unwrap();
    rig.restart();
    let (label, peer) = ("in→out".to_owned(), Some("ana".to_owned()));
    let link = LinkStatus {
        id: 1,
        label,
        state: LinkState::CatchingUp,
        has_synced: false,
        peer,
        trouble: None,
        percent: Some(40),
        bad_lines: 0,
        waiting_entries: 0,
        sent_bytes: 0,
        round_trip: None,
        backlog: 0,
        members: 0,
    };
    rig.hear(Event::Status(Status {
        name: "bob".into(),
        key: bob.key(),
        is_closed: true,
        links: vec![link],
        online: vec!["ana".into()],
    }));
    rig
}

#[test]
fn the_whole_screen_at_three_sizes() {
    assert_snapshot!("screen_80", team(80, 24).screen());
    assert_snapshot!("screen_160", team(160, 24).keys(&[Up]).screen());
    assert_snapshot!("screen_40", team(40, 10).screen());
}

#[test]
fn the_explorer_and_the_footer() {
    let mut rig = team(80, 14);
    assert_snapshot!("task", rig.keys(&[Tab]).screen());
    assert_snapshot!("folded_and_filtered", rig.keys(&[Left, F(3), F(3)]).screen());
}

#[test]
fn the_chain_with_its_graph_and_the_logs() {
    let mut rig = team(80, 24);
    assert_snapshot!("chain", rig.keys(&[Up]).ctrl('t').screen());
    assert_snapshot!("logs", rig.ctrl('t').keys(&[F(2)]).screen());
}

#[test]
fn the_draft_and_its_completions() {
    let mut rig = team(50, 16);
    assert_snapshot!("commands", rig.types("/d").screen());
    assert_snapshot!(
        "draft",
        rig.ctrl('u')
            .types(&"wrapped at words ".repeat(4))
            .ctrl('j')
            .types("ask @a")
            .keys(&[Tab, End])
            .types(":tada")
            .keys(&[Tab])
            .screen()
    );
}

#[test]
fn the_pickers_and_the_sheets() {
    let mut rig = team(80, 16);
    assert_snapshot!("switcher", rig.ctrl('k').types("th").screen());
    assert_snapshot!("search", rig.ctrl('f').types("THE from:ana").screen());
    assert_snapshot!(
        "inspector",
        rig.keys(&[Enter]).ctrl('k').types("lob\r").keys(&[Esc, Up, Up, Up, F(5)]).screen()
    );
    assert_snapshot!("help", rig.keys(&[F(1)]).screen());
}
