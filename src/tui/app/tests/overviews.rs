//! Quick entry, the agenda, the board, the inbox and saved views.

use crossterm::event::KeyCode::{Down, Enter, Esc};

use super::harness::TestTui;
use crate::api::{Command, Edit, Event, Priority, Reply, Task, TaskStatus};
use crate::store::fixture::Replica;

fn task(tui: &TestTui, title: &str) -> Task {
    let Reply::Tasks(mut tasks) = tui.execute(Command::Task { room: title.to_owned() }) else {
        panic!("no task");
    };
    tasks.remove(0)
}

#[track_caller]
fn assert_shows(tui: &mut TestTui, words: &[&str]) {
    let screen = tui.screen();
    assert!(words.iter().all(|word| screen.contains(word)), "{screen}");
}

#[test]
fn quick_entry_shows_what_it_has_understood_and_then_sets_it() {
    let mut tui = TestTui::new(80, 24);
    let mut ana = Replica::new(1);
    ana.store.write(1, |writer| writer.introduce("ana")).unwrap();
    tui.receive(&ana);
    tui.type_text("/task Fix login @ana #bug !high due:fri");
    assert_shows(&mut tui, &["“Fix login”", "due Fri 19 Dec"]);
    tui.press([Enter]);
    let task = task(&tui, "Fix login");
    assert_eq!((task.priority, task.assignees.len()), (Priority::High, 1));
    assert_eq!(task.labels, ["bug"]);
    assert_eq!(task.due.unwrap().to_string(), "2025-12-19");
}

#[test]
fn marked_tasks_are_changed_at_once_and_the_draft_waits_in_its_room() {
    let mut tui = TestTui::new(80, 24);
    tui.enter(&["/task One due:yesterday", "/task Two due:today", "/task Three"]);
    tui.type_text("half a thought").press_alt('t');
    assert_shows(&mut tui, &["Overdue", "Today", "Next up", "1 day late"]);
    assert!(tui.app.composer.is_empty());

    tui.type_text("  ");
    assert_shows(&mut tui, &["2 marked"]);
    tui.enter(&["/priority urgent"]);
    let priorities = ["One", "Two", "Three"].map(|title| task(&tui, title).priority);
    assert_eq!(priorities, [Priority::Urgent, Priority::Urgent, Priority::Normal]);
    assert_eq!(tui.press_alt('t').app.composer.text(), "half a thought");
}

#[test]
fn text_typed_in_an_overview_is_sent_to_no_room() {
    let mut tui = TestTui::new(80, 24);
    tui.press_alt('t').enter(&["meant for someone"]);
    assert_shows(&mut tui, &["only in a room"]);
    assert!(!tui.press([Esc, Esc]).screen().contains("meant for someone"));
}

#[test]
fn text_left_in_an_overview_joins_the_draft_but_a_command_does_not() {
    let mut tui = TestTui::new(80, 24);
    tui.type_text("first").press_alt('t').type_text("second").press_alt('t');
    assert_eq!(tui.app.composer.text(), "first\nsecond");
    tui.press_alt('t').type_text("/done").press_alt('t');
    assert_eq!(tui.app.composer.text(), "first\nsecond");
}

#[test]
fn text_that_begins_with_a_slash_is_kept_from_an_overview_and_stays_text() {
    let mut tui = TestTui::new(80, 24);
    tui.press_alt('t').type_text("//etc is full").press_alt('t').press([Enter]);
    tui.press_alt('t').paste("/var is full too".into()).press_alt('t').press([Enter]);
    let screen = tui.screen();
    assert!(screen.contains("│ /etc is full") && screen.contains("│ /var is full too"), "{screen}");
    assert!(tui.app.composer.is_empty());
}

#[test]
fn today_counts_what_is_due_and_can_be_done() {
    let mut tui = TestTui::new(80, 24);
    tui.enter(&["/task One due:yesterday", "/task Two due:today", "/task Three due:tomorrow"]);
    tui.enter(&["/task Four due:today", "/status blocked"]);
    let screen = tui.screen();
    let line = screen.lines().find(|line| line.contains("Today")).unwrap();
    assert!(line.contains(" 2 "), "{screen}");
}

#[test]
fn a_card_is_moved_across_the_board_and_stays_selected() {
    let mut tui = TestTui::new(80, 24);
    tui.enter(&["/task One #ui", "/task Two", "/board label:ui"]);
    assert_shows(&mut tui, &["Board: label:ui", "1 task"]);
    tui.type_text(">").type_text(">");
    assert_eq!(task(&tui, "One").status, TaskStatus::Blocked);
    tui.type_text("<");
    assert_eq!(task(&tui, "One").status, TaskStatus::Doing);
    assert_eq!(task(&tui, "Two").status, TaskStatus::Todo);
}

#[test]
fn closing_a_parent_with_open_subtasks_asks_first() {
    let mut tui = TestTui::new(80, 24);
    tui.enter(&["/task Plan", "/subtask Step", "/done"]);
    assert_shows(&mut tui, &["1 open subtask"]);
    tui.press([Enter]);
    assert_eq!(task(&tui, "Plan").status, TaskStatus::Todo);
    tui.enter(&["/done"]).press([Down, Down, Enter]);
    assert_eq!(["Plan", "Step"].map(|title| task(&tui, title).status), [TaskStatus::Done; 2]);
}

#[test]
fn the_inbox_is_cleared_one_by_one() {
    let mut tui = TestTui::new(80, 24);
    tui.enter(&["/task One due:yesterday", "/task Two due:today"]).press_alt('q');
    assert_shows(&mut tui, &["2 items"]);
    assert_shows(tui.press_ctrl('d'), &["1 item"]);
    assert_shows(tui.press_ctrl('d'), &["All is cleared"]);
    assert_eq!(task(&tui, "One").status, TaskStatus::Todo);
}

#[test]
fn a_saved_view_filters_the_explorer_and_outlasts_a_restart() {
    let mut tui = TestTui::new(80, 24);
    tui.enter(&["/task Crash #bug", "/task Party", "/channel random", "/go lobby"]);
    tui.enter(&["/save-view bugs label:bug", "/view bugs"]);
    tui.restart();
    assert_shows(&mut tui, &["bugs", "Crash", "# random"]);
    assert!(!tui.screen().contains("Party"));
}

#[test]
fn a_query_that_is_refused_leaves_the_screen_as_it_was() {
    let mut tui = TestTui::new(80, 24);
    tui.enter(&["/task One"]).press_alt('t').enter(&["/list is:late"]);
    assert_shows(&mut tui, &["Your agenda", "no state"]);
}

#[test]
fn a_command_acts_on_the_task_that_it_was_begun_on_whatever_happens_meanwhile() {
    let mut tui = TestTui::new(80, 24);
    tui.enter(&["/task One", "/task Two"]).press_alt('t').press_ctrl('x').enter(&["rename"]);
    let id = task(&tui, "One").id;
    let edits = vec![Edit::Status(TaskStatus::Done)];
    tui.execute(Command::EditTask { room: id.to_string(), edits });
    tui.emit(Event::TasksChanged { rooms: Some(vec![id]) });
    tui.answer_requests();
    tui.enter(&[" more"]);
    assert_eq!(task(&tui, "One more").id, id);
    assert_eq!(tui.app.current_task().unwrap().title, "Two");
}

#[test]
fn a_command_for_one_room_is_refused_while_tasks_are_marked() {
    for command in ["/move One", "/title Same", "/leave", "/subtask Step"] {
        let mut tui = TestTui::new(80, 24);
        tui.enter(&["/task One", "/task Two"]).press_alt('t').type_text(" ").enter(&[command]);
        assert_shows(&mut tui, &["does not work on marked tasks"]);
    }
}
