//! A seeded stream of keys, pastes, clicks and sizes.

use crossterm::event::KeyCode::{
    self, BackTab, Backspace, Down, End, Enter, Esc, F, Home, Left, PageDown, PageUp, Right, Tab,
    Up,
};
use crossterm::event::{
    Event as TerminalEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use fastrand::Rng;

use super::harness::TestTui;
use crate::sanitize;

const MAX_WIDTH: u16 = 70;
const MAX_HEIGHT: u16 = 20;

const PASTES: [&str; 16] = [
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

/// Up and Enter are there twice, since much can be reached only through them.
#[rustfmt::skip]
const KEYS: [KeyCode; 22] = [
    Up, Up, Down, PageUp, PageDown, Home, End, Left, Right, Esc, Tab, Enter, Enter, Backspace,
    BackTab, F(2), F(3), F(4), F(5), F(7), F(8), F(9),
];

const CTRL_LETTERS: [char; 17] =
    ['g', 'o', 't', 'u', 'j', 'w', 'y', 'f', 'k', 'n', '_', 'a', 'b', 'e', 'd', 'r', 'p'];

#[test]
fn no_keys_at_no_size_cause_a_panic_or_let_a_control_through() {
    let mut random = Rng::with_seed(1);
    let mut tui = TestTui::new(80, 24);
    for _ in 0..4000 {
        do_something(&mut tui, &mut random);
        let screen = tui.screen().replace('\n', "");
        assert_eq!(sanitize::line(&screen), screen);
    }
}

fn do_something(tui: &mut TestTui, random: &mut Rng) {
    match random.u8(..16) {
        0 => tui.resize(random.u16(..MAX_WIDTH), random.u16(..MAX_HEIGHT)),
        1 | 2 => tui.paste(random.choice(PASTES).unwrap().repeat(random.usize(1..9))),
        3 | 4 => tui.press_ctrl(random.choice(CTRL_LETTERS).unwrap()),
        5 if random.bool() => tui.press([F(1)]),
        6 => tui.send([mouse_event(random)]),
        7 => tui.paste(any_characters(random)),
        8 if random.bool() => tui.press_alt(random.lowercase()),
        _ => tui.press([random.choice(KEYS).unwrap()]),
    };
}

fn mouse_event(random: &mut Rng) -> TerminalEvent {
    let kinds = [
        MouseEventKind::ScrollUp,
        MouseEventKind::ScrollDown,
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::Down(MouseButton::Right),
    ];
    TerminalEvent::Mouse(MouseEvent {
        kind: random.choice(kinds).unwrap(),
        column: random.u16(..MAX_WIDTH),
        row: random.u16(..MAX_HEIGHT),
        modifiers: KeyModifiers::NONE,
    })
}

/// Half of them are from the start of Unicode, where the controls and the accents are.
fn any_characters(random: &mut Rng) -> String {
    (0..random.usize(..40))
        .map(|_| if random.bool() { random.char(..) } else { random.char(..'\u{400}') })
        .collect()
}
