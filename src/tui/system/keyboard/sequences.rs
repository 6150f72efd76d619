//! From the bytes of one key or mouse report to its event.
//!
//! `terminput` does the decoding. The forms that it does not know are first rewritten into one that
//! it does.

use crossterm::event::Event;

pub struct Decoded {
    pub event: Event,
    /// The character that the key has on a US keyboard, if the terminal has said so.
    pub base_key: Option<char>,
}

/// Returns `None` for a sequence that is unknown.
pub fn decode(sequence: &[u8]) -> Option<Decoded> {
    let Some(body) = numbered_sequence(sequence) else {
        return Some(Decoded { event: parse(sequence)?, base_key: None });
    };
    // The kitty protocol has `KEY:SHIFTED:BASE;MODIFIERS u`, of which only the key is required.
    if let Some(fields) = body.strip_suffix('u') {
        let (keys, modifiers) = fields.split_once(';').unwrap_or((fields, "1"));
        let mut keys = keys.split(':');
        let event = parse_key(keys.next()?, modifiers)?;
        let base_key = keys.nth(1).and_then(|number| char::from_u32(number.parse().ok()?));
        return Some(Decoded { event, base_key });
    }
    // xterm and tmux have `27;MODIFIERS;KEY ~`.
    if let Some(fields) = body.strip_prefix("27;") {
        let (modifiers, key) = fields.strip_suffix('~')?.split_once(';')?;
        return Some(Decoded { event: parse_key(key, modifiers)?, base_key: None });
    }
    // Cells count from 1, and `terminput` subtracts that without a check.
    if let Some(fields) = body.strip_suffix(['M', 'm'])
        && fields.split(';').skip(1).any(|number| number.parse() == Ok(0_u16))
    {
        return None;
    }
    Some(Decoded { event: parse(sequence)?, base_key: None })
}

/// What follows `ESC [`, if that is a list of numbers and a final character.
fn numbered_sequence(sequence: &[u8]) -> Option<&str> {
    let body = str::from_utf8(sequence).ok()?.strip_prefix("\x1b[")?;
    body.starts_with(|first: char| first.is_ascii_digit() || first == '<').then_some(body)
}

fn parse_key(key: &str, modifiers: &str) -> Option<Event> {
    // Terminals disagree on which of these Backspace is.
    let key = if key == "8" { "127" } else { key };
    parse(format!("\x1b[{key};{modifiers}u").as_bytes())
}

fn parse(sequence: &[u8]) -> Option<Event> {
    let event = terminput::Event::parse_from(sequence).ok()??;
    terminput_crossterm::to_crossterm(event).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::input::KeyChord;
    use crate::tui::system::keyboard::framing::{Framer, Piece};

    #[test]
    fn each_way_of_reporting_a_key_gives_that_key() {
        let keys = [
            ("\x1b[127;5u", "Ctrl+Backspace"),
            ("\x1b[8;5u", "Ctrl+Backspace"),
            ("\x1b[27;5;127~", "Ctrl+Backspace"),
            ("\x1b[27;2;13~", "Shift+Enter"),
            ("\x1b[27u", "Esc"),
            ("\x1b[9;2u", "Shift+Tab"),
            ("\x1b[Z", "Shift+Tab"),
            ("\x1b[99;69u", "Ctrl+C"),
            ("\x1b[45:95;6u", "Ctrl+_"),
            ("\x1b[57414u", "Enter"),
            ("\x1b[1;5A", "Ctrl+Up"),
            ("\x1b\r", "Alt+Enter"),
            ("\n", "Ctrl+J"),
        ];
        for (sequence, name) in keys {
            let key = decode(sequence.as_bytes()).unwrap().event.as_key_press_event().unwrap();
            assert_eq!(KeyChord::from(key).to_string(), name, "{sequence:?}");
        }
    }

    #[test]
    fn no_bytes_cause_a_panic_or_stop_the_keys_after_them() {
        let parts = [
            "\x1b[", "\x1b[<", "\x1b", "0", "1", "27", "99999", ";", ";0", ":", "M", "m", "u", "~",
            "R", "O", "]", "?", "é",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut framer = Framer::default();
        for _ in 0..20_000 {
            let mut bytes = b"\x1b[".to_vec();
            for _ in 0..random.usize(..8) {
                bytes.extend(random.choice(parts).unwrap().bytes());
            }
            bytes.push(random.u8(..));
            for piece in framer.feed(&bytes) {
                if let Piece::Key(sequence) = piece {
                    decode(&sequence);
                }
            }
            framer.pause();
            assert_eq!(framer.feed(b"a"), [Piece::Key(b"a".into())]);
        }
        assert!(decode(b"\x1b[<0;0;0M").is_none());
    }
}
