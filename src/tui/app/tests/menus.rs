//! Menus, prompts and the palette.

use crossterm::event::KeyCode::{Down, Enter, Esc, F, Tab, Up};

use super::harness::TestTui;
use crate::api::{Command, NotifyLevel, Reply, RoomId, Standing, TaskStatus};
use crate::store::fixture::Replica;
use crate::tui::app::Effect;

#[test]
fn a_task_is_changed_from_its_menu_and_the_draft_stays_as_it_is() {
    let mut tui = TestTui::new(80, 24);
    tui.enter(&["/task Plan"]).type_text("half a thought");
    tui.press_ctrl('x').enter(&["status", "doing"]);
    tui.press_ctrl('x').enter(&["rename", " B"]);
    tui.press_ctrl('x').enter(&["notif", "all m"]);
    tui.press_ctrl('x').enter(&["subtask", "Step"]);

    let task = tui.app.current_task().unwrap();
    assert_eq!((task.title.as_str(), task.status), ("Plan B", TaskStatus::Doing));
    assert_eq!(tui.app.explorer.rooms().level(task.id), NotifyLevel::All);
    assert!(tui.screen().contains("○ Step"));
    assert_eq!(tui.app.composer.text(), "half a thought");

    tui.press_ctrl('x').enter(&["another", "Other"]);
    assert!(tui.app.composer.is_empty());
    assert_eq!(tui.enter(&["/go Plan B"]).app.composer.text(), "half a thought");
}

#[test]
fn a_prompt_completes_and_comes_back_with_what_was_typed_and_the_reason() {
    let mut tui = TestTui::new(80, 24);
    tui.enter(&["/task Release", "/task Plan"]).press_ctrl('x').enter(&["due", "someday"]);
    let screen = tui.screen();
    assert!(screen.contains("> someday") && screen.contains("not understood"), "{screen}");

    tui.press([Esc]).press_ctrl('x').enter(&["move"]).type_text("rel").press([Tab, Enter]);
    assert!(tui.screen().contains("Release › Plan"));
}

#[test]
fn enter_on_a_selected_message_offers_what_can_be_done_and_deleting_asks_first() {
    let mut tui = TestTui::new(55, 24);
    tui.enter(&["oops"]).press([Up, Enter]).enter(&["react", "yes"]);
    assert!(tui.screen().contains("👍"));

    tui.press([Up, Enter]).enter(&["delete", ""]);
    assert_eq!(tui.messages(), ["bob joined", "▶oops"]);
    tui.press([Enter]).enter(&["delete"]).press([Down, Enter]);
    assert_eq!(tui.messages(), ["bob joined"]);
}

#[test]
fn the_palette_finds_commands_and_keys_by_name_and_by_what_they_do() {
    let mut tui = TestTui::new(80, 24);
    tui.press_alt('x').enter(&["task", "Plan"]).press([F(8)]).enter(&["done"]);
    assert_eq!(tui.app.current_task().unwrap().status, TaskStatus::Done);

    assert!(tui.press([F(8)]).type_text("your name").screen().contains("/nick"));
    let effects = tui.press([Esc, F(8)]).enter(&["redraw"]).app.take_effects();
    assert_eq!(effects, [Effect::Redraw]);
}

#[test]
fn no_hint_names_a_subcommand_that_the_screen_has_too() {
    let mut tui = TestTui::new(200, 24);
    for line in ["/msg nobody hi", "/go nowhere", "/secret", "/links", "/invite", "/invite x"] {
        let screen = tui.enter(&[line]).screen();
        assert!(screen.contains(" ! ") && !screen.contains("taskchat "), "{screen}");
        tui.press_ctrl('u');
    }
}

#[test]
fn neither_a_name_nor_a_text_becomes_the_syntax_of_a_menus_command() {
    let mut tui = TestTui::new(80, 24);
    let [mut cat, mut other] = [1, 2].map(Replica::new);
    cat.store.write(1, |writer| writer.introduce("cat")).unwrap();
    other.store.write(2, |writer| writer.introduce("cat\" I quit")).unwrap();
    other.say("rotate the key --open", 4_000_000_000_000);
    tui.receive(&cat).receive(&other).press([Up, Enter]).enter(&["privately", "psst"]);
    let Reply::Conversations(rooms) = tui.execute(Command::Conversations) else { panic!() };
    assert_eq!(rooms.iter().map(|room| room.peer.key).collect::<Vec<_>>(), [other.key()]);

    tui.press([Enter]).enter(&["task of it", ""]);
    let [task] = tui.app.explorer.rooms().tree().tasks() else { panic!() };
    assert_eq!((task.title.as_str(), task.standing), ("rotate the key --open", Standing::Member));
}

#[test]
fn a_list_says_when_nothing_matches_and_takes_a_pasted_code_for_one() {
    let mut tui = TestTui::new(80, 24);
    assert!(tui.press_ctrl('x').type_text("zzz").screen().contains("nothing matches"));

    let mut other = TestTui::new(80, 24);
    let room = other.enter(&["/task Plan"]).app.chat.room();
    let invite = Command::InviteByCode { room: room.into(), with_secret: false, address: None };
    let Reply::Code(code) = other.execute(invite) else { panic!() };
    assert_eq!(tui.paste(code).press([Enter]).app.chat.room(), room);
    assert_eq!(tui.enter(&["/go lobby"]).app.chat.room(), RoomId::Lobby);
}

#[test]
fn the_switcher_finds_someone_who_has_not_been_written_to_yet() {
    let mut tui = TestTui::new(80, 24);
    let mut ana = Replica::new(1);
    ana.store.write(1, |writer| writer.introduce("ana")).unwrap();
    let screen = tui.receive(&ana).press_ctrl('k').enter(&["ana", "lunch?"]).screen();
    assert!(screen.contains("sent privately to ana"), "{screen}");
}
