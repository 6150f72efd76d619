//! Cutting the terminal's bytes into keys and pastes, in linear time and bounded memory.
//!
//! Nothing marks where a key ends: the byte of Esc also begins every escape sequence, and a Latin-1
//! letter looks like the start of a UTF-8 one. So what is unfinished is ended by the first byte that
//! cannot belong to it, which then begins the next key, or else by a pause. An escape sequence that
//! ends like that is dropped, but text never is.
//!
//! A pause alone does not end a paste, since a slow link can stall in the middle of one, and the
//! line ends that follow would then be taken for Enter. A stalled paste goes on with a burst, whereas
//! a person sends one key. So only a few bytes after a pause show that the end mark was lost.

use std::mem;
use std::time::Duration;

use crate::limits;

const ESC: u8 = 0x1b;
const BELL: u8 = 0x07;
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";

/// No key has a longer sequence.
const MAX_KEY_BYTES: usize = 32;
const PAUSE_IN_KEY: Duration = Duration::from_millis(500);
const PAUSE_IN_PASTE: Duration = Duration::from_secs(2);

#[derive(Debug, PartialEq, Eq)]
pub enum Piece {
    /// A character, or the escape sequence of a key or of the mouse.
    Key(Vec<u8>),
    NotUtf8(Vec<u8>),
    Paste(Vec<u8>),
    /// A paste has passed the limit of a draft. All of it is left out.
    OversizedPaste,
}

#[derive(Default)]
pub struct Framer {
    /// The start of a key.
    pending: Vec<u8>,
    /// Whether the middle of `pending` has been cut out, since it is too long for a key.
    is_overlong: bool,
    paste: Option<OpenPaste>,
    pieces: Vec<Piece>,
}

#[derive(Default)]
struct OpenPaste {
    /// Of an oversized paste, only enough to recognise its end mark.
    bytes: Vec<u8>,
    is_oversized: bool,
    has_paused: bool,
}

/// What the pending bytes amount to.
enum Progress {
    Unfinished,
    Whole,
    /// A whole answer to a question that another program, such as the editor, has asked.
    Answer,
    /// The bytes from this index on do not belong to those before it.
    BreaksAt(usize),
}

impl Framer {
    /// Takes the bytes of one read, and returns the pieces that they complete.
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Piece> {
        if let Some(paste) = &mut self.paste
            && mem::take(&mut paste.has_paused)
            && bytes.len() <= MAX_KEY_BYTES
            && !paste.is_ended_by(bytes)
        {
            self.end_paste();
        }
        for &byte in bytes {
            self.push(byte);
        }
        mem::take(&mut self.pieces)
    }

    /// After how long without a byte [`Self::pause`] is due.
    pub fn timeout(&self) -> Option<Duration> {
        match (&self.paste, self.pending.as_slice()) {
            (Some(paste), _) if paste.has_paused => None,
            (Some(_), _) => Some(PAUSE_IN_PASTE),
            (None, []) => None,
            // These are keys by themselves, and a key must not lag.
            (None, [ESC] | [ESC, b']' | b'P' | b'_']) => Some(Duration::ZERO),
            (None, _) => Some(PAUSE_IN_KEY),
        }
    }

    pub fn pause(&mut self) -> Vec<Piece> {
        match &mut self.paste {
            Some(paste) => paste.has_paused = true,
            None => self.end_unfinished(),
        }
        mem::take(&mut self.pieces)
    }

    fn push(&mut self, byte: u8) {
        if self.paste.is_some() {
            self.push_to_paste(byte);
            return;
        }
        self.pending.push(byte);
        match progress(&self.pending) {
            Progress::Unfinished if self.pending.len() > MAX_KEY_BYTES => {
                self.pending.remove(MAX_KEY_BYTES / 2);
                self.is_overlong = true;
            }
            Progress::Unfinished => {}
            Progress::Whole if !self.is_overlong => match mem::take(&mut self.pending) {
                sequence if sequence == PASTE_START => self.paste = Some(OpenPaste::default()),
                sequence => self.pieces.push(Piece::Key(sequence)),
            },
            Progress::Whole | Progress::Answer => {
                self.pending.clear();
                self.is_overlong = false;
            }
            Progress::BreaksAt(index) => {
                let rest = self.pending.split_off(index);
                self.end_unfinished();
                for byte in rest {
                    self.push(byte);
                }
            }
        }
    }

    fn end_unfinished(&mut self) {
        self.is_overlong = false;
        let bytes = mem::take(&mut self.pending);
        match bytes.as_slice() {
            [ESC] | [ESC, ..0x80] => self.pieces.push(Piece::Key(bytes)),
            [] | [ESC, ..0x80, ..] => {}
            [ESC, text @ ..] | text => self.pieces.push(Piece::NotUtf8(text.to_vec())),
        }
    }

    fn push_to_paste(&mut self, byte: u8) {
        let Some(paste) = &mut self.paste else { return };
        paste.bytes.push(byte);
        if paste.bytes.ends_with(PASTE_END) {
            paste.bytes.truncate(paste.bytes.len() - PASTE_END.len());
            self.end_paste();
        } else if paste.bytes.len() >= limits::DRAFT_BYTES + PASTE_END.len() {
            paste.bytes.drain(..limits::DRAFT_BYTES);
            if !mem::replace(&mut paste.is_oversized, true) {
                self.pieces.push(Piece::OversizedPaste);
            }
        }
    }

    fn end_paste(&mut self) {
        if let Some(paste) = self.paste.take()
            && !paste.is_oversized
        {
            self.pieces.push(Piece::Paste(paste.bytes));
        }
    }
}

impl OpenPaste {
    fn is_ended_by(&self, next: &[u8]) -> bool {
        let tail = &self.bytes[self.bytes.len().saturating_sub(PASTE_END.len())..];
        [tail, next].concat().windows(PASTE_END.len()).any(|window| window == PASTE_END)
    }
}

/// All of `pending` but its last byte is known to be unfinished.
fn progress(pending: &[u8]) -> Progress {
    let last = pending.len() - 1;
    match pending {
        [ESC] | [ESC, b'[' | b'O' | b']' | b'P' | b'_'] => Progress::Unfinished,
        // The old form of a mouse report has three bytes of any value.
        [ESC, b'[', b'M', _, _, _] => Progress::Whole,
        // The Linux console's function keys have a second bracket, and some of rxvt's end in `$`.
        [ESC, b'[', b'M', ..] | [ESC, b'[', b'['] => Progress::Unfinished,
        [ESC, b'[', b'0'..=b'9', b'$'] => Progress::Whole,
        [ESC, b'[' | b'O', .., b' '..=b'?'] => Progress::Unfinished,
        [ESC, b'[' | b'O', .., b'@'..=b'~'] => Progress::Whole,
        [ESC, b']', b'0'..=b'9', text @ ..]
        | [ESC, b'P', b'0'..=b'9' | b'>' | b'!', text @ ..]
        | [ESC, b'_', b'G', text @ ..] => match text {
            [.., ESC, b'\\'] => Progress::Answer,
            [.., ESC, _] => Progress::BreaksAt(last - 1),
            [.., BELL] => Progress::Answer,
            [] | [.., ESC | b' '..=b'~'] => Progress::Unfinished,
            _ => Progress::BreaksAt(last),
        },
        [ESC, ESC] | [ESC, b'[' | b'O' | b']' | b'P' | b'_', ..] => Progress::BreaksAt(last),
        [ESC, character @ ..] | character => match str::from_utf8(character) {
            Ok(_) => Progress::Whole,
            Err(error) if error.error_len().is_none() => Progress::Unfinished,
            Err(_) => Progress::BreaksAt(last.max(1)),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(bytes: &str) -> Piece {
        Piece::Key(bytes.into())
    }

    fn paste_of(text: &[u8]) -> Vec<u8> {
        [PASTE_START, text, PASTE_END].concat()
    }

    #[test]
    fn the_pieces_are_the_same_however_the_bytes_are_split_into_reads() {
        let bytes = b"\xc3\xa9\xe9 \x1b[1;5D\x1b\x1bx\x1b[200~\x1b[A\r\x1b[201~\x1b[M \xff!\x1b[[A";
        let expected = [
            key("é"),
            Piece::NotUtf8(vec![0xe9]),
            key(" "),
            key("\x1b[1;5D"),
            key("\x1b"),
            key("\x1bx"),
            Piece::Paste(b"\x1b[A\r".into()),
            Piece::Key(b"\x1b[M \xff!".into()),
            key("\x1b[[A"),
        ];
        for size in 1..=bytes.len() {
            let mut framer = Framer::default();
            let pieces: Vec<Piece> =
                bytes.chunks(size).flat_map(|read| framer.feed(read)).collect();
            assert_eq!(pieces, expected, "{size}");
        }
    }

    #[test]
    fn an_unfinished_sequence_takes_no_later_key_with_it() {
        for start in ["\x1b[1;", "\x1b[?1", "\x1b[<0;1", "\x1bO5", "\x1b]11;rgb", "\x1bP>|"] {
            let mut framer = Framer::default();
            for next in ["\x03", "\r", "\x1b[A", "é"] {
                assert_eq!(framer.feed(format!("{start}{next}").as_bytes()), [key(next)]);
            }
            framer.feed(start.as_bytes());
            assert_eq!(framer.timeout(), Some(PAUSE_IN_KEY));
            assert_eq!(framer.pause(), []);
            assert_eq!(framer.feed(b"a"), [key("a")]);
            assert_eq!(framer.timeout(), None);
        }
    }

    #[test]
    fn a_pause_ends_esc_and_a_last_latin_1_letter() {
        let mut framer = Framer::default();
        assert_eq!(framer.feed(b"\x1b"), []);
        assert_eq!(framer.timeout(), Some(Duration::ZERO));
        assert_eq!(framer.pause(), [key("\x1b")]);
        assert_eq!(framer.feed(b"\xe9"), []);
        assert_eq!(framer.pause(), [Piece::NotUtf8(vec![0xe9])]);
    }

    #[test]
    fn late_answers_to_another_program_are_not_typed() {
        let answers =
            b"\x1b]11;rgb:0000/0000/0000\x07\x1bP>|a terminal with a very long name\x1b\\a";
        assert_eq!(Framer::default().feed(answers), [key("a")]);
    }

    #[test]
    fn an_endless_sequence_takes_no_memory() {
        let mut framer = Framer::default();
        framer.feed(b"\x1b[");
        assert_eq!(framer.feed(&[b'1'; 10_000]), []);
        assert_eq!(framer.pending.len(), MAX_KEY_BYTES);
        assert_eq!(framer.feed(b"Aa"), [key("a")]);
    }

    #[test]
    fn a_paste_past_the_limit_is_refused_before_its_end_and_none_of_it_becomes_keys() {
        let mut framer = Framer::default();
        let full = vec![b'\r'; limits::DRAFT_BYTES];
        assert!(framer.feed(&paste_of(&full)) == [Piece::Paste(full.clone())]);
        let one_more = vec![b'\r'; limits::DRAFT_BYTES + 1];
        assert_eq!(framer.feed(&paste_of(&one_more)), [Piece::OversizedPaste]);

        assert_eq!(framer.feed(&[PASTE_START, &full.repeat(3)].concat()), [Piece::OversizedPaste]);
        assert!(framer.paste.as_ref().unwrap().bytes.len() <= full.len() + PASTE_END.len());
        assert_eq!(framer.feed(b"\x1b[201~a"), [key("a")]);
    }

    #[test]
    fn a_stalled_paste_goes_on_but_a_key_ends_one_that_has_lost_its_end() {
        let mut framer = Framer::default();
        let burst = "line\r".repeat(10);
        framer.feed(b"\x1b[200~one\r");
        assert_eq!(framer.pause(), []);
        assert_eq!(framer.feed(burst.as_bytes()), []);
        framer.pause();
        assert_eq!(framer.feed(b"\r\x1b[201~"), [Piece::Paste(format!("one\r{burst}\r").into())]);

        framer.feed(b"\x1b[200~cut");
        framer.pause();
        assert_eq!(framer.feed(b"\x03"), [Piece::Paste(b"cut".into()), key("\x03")]);
    }
}
