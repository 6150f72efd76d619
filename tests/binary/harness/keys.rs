//! Keys by their names, and the bytes that a terminal sends for each.

#[derive(Clone, Copy, Debug)]
pub enum Key {
    Char(char),
    Ctrl(char),
    /// Ctrl and a letter under the kitty protocol. `base` is what its key has on a US keyboard.
    KittyCtrl {
        typed: char,
        base: Option<char>,
    },
    Alt(char),
    F(u8),
    Enter,
    AltEnter,
    /// As a terminal sends it that can tell it from Enter.
    ShiftEnter,
    Tab,
    ShiftTab,
    Backspace,
    /// As a terminal sends it that can tell it from Backspace.
    CtrlBackspace,
    CtrlDelete,
    Esc,
    Up,
    Left,
    Right,
    Home,
    PageDown,
}

impl Key {
    pub(super) fn sequence(self) -> String {
        match self {
            Self::Char(character) => character.into(),
            // Ctrl keeps the low five bits of an ASCII character.
            Self::Ctrl(character) => char::from(u8::try_from(character).unwrap() & 0x1f).into(),
            Self::KittyCtrl { typed, base } => {
                let base = base.map_or(String::new(), |base| format!("::{}", u32::from(base)));
                format!("\x1b[{}{base};5u", u32::from(typed))
            }
            Self::Alt(character) => format!("\x1b{character}"),
            Self::F(number) => format!("\x1b{}", FUNCTION_KEYS[usize::from(number) - 1]),
            Self::Enter => "\r".into(),
            Self::AltEnter => "\x1b\r".into(),
            Self::ShiftEnter => "\x1b[13;2u".into(),
            Self::Tab => "\t".into(),
            Self::ShiftTab => "\x1b[Z".into(),
            Self::Backspace => "\x7f".into(),
            Self::CtrlBackspace => "\x1b[127;5u".into(),
            Self::CtrlDelete => "\x1b[3;5~".into(),
            Self::Esc => "\x1b".into(),
            Self::Up => "\x1b[A".into(),
            Self::Left => "\x1b[D".into(),
            Self::Right => "\x1b[C".into(),
            Self::PageDown => "\x1b[6~".into(),
            Self::Home => "\x1b[H".into(),
        }
    }
}

/// What follows the escape character for F1 to F12.
const FUNCTION_KEYS: [&str; 12] =
    ["OP", "OQ", "OR", "OS", "[15~", "[17~", "[18~", "[19~", "[20~", "[21~", "[23~", "[24~"];
