//! Text that is read while it is being written, or is too long to hold.
//!
//! Nothing here waits for more input than it needs, so a line of a slow writer is passed on as soon
//! as it has ended.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};

use super::line_ends::UnixLineEnds;
use super::wide::{DAMAGE, WideEncoding};

pub const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
const READ_BYTES: usize = 64 * 1024;
/// The longest byte-order mark.
const TELLING_BYTES: usize = 4;

/// Like [`as_utf8`], and ends each line with LF.
pub fn as_lines<'a>(input: impl Read + 'a) -> io::Result<BufReader<impl Read + 'a>> {
    Ok(BufReader::with_capacity(READ_BYTES, UnixLineEnds::new(as_utf8(input)?)))
}

/// Turns UTF-16 and UTF-32 into UTF-8, and drops a byte-order mark. Other bytes pass unchanged, so
/// the caller must check that they are UTF-8. It waits for the first bytes.
pub fn as_utf8<'a>(mut input: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let mut start = Vec::new();
    while start.len() < TELLING_BYTES && !matches!(start.last(), Some(b'\n' | b'\r')) {
        if read_some(&mut input, &mut start)? == 0 {
            // A terminal would wait again if it were read once more.
            return Ok(convert(&start, io::empty()));
        }
    }
    Ok(convert(&start, input))
}

fn convert<'a>(start: &[u8], rest: impl Read + 'a) -> Box<dyn Read + 'a> {
    match WideEncoding::detect(start) {
        Some((encoding, start)) => Box::new(Transcoder {
            input: Cursor::new(start.to_vec()).chain(rest),
            encoding,
            undecoded: Vec::new(),
            decoded: Cursor::default(),
        }),
        None => {
            let start = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start);
            Box::new(Cursor::new(start.to_vec()).chain(rest))
        }
    }
}

/// Appends what one read gives.
fn read_some(input: &mut impl Read, bytes: &mut Vec<u8>) -> io::Result<usize> {
    let mut buffer = vec![0; READ_BYTES];
    loop {
        match input.read(&mut buffer) {
            Ok(count) => {
                bytes.extend_from_slice(&buffer[..count]);
                return Ok(count);
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

struct Transcoder<R> {
    input: R,
    encoding: WideEncoding,
    /// The start of a character whose end has yet to come.
    undecoded: Vec<u8>,
    decoded: Cursor<Vec<u8>>,
}

impl<R: Read> Read for Transcoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() {
            let mut decoded = Vec::new();
            if read_some(&mut self.input, &mut self.undecoded)? > 0 {
                let taken = self.encoding.decode(&self.undecoded, &mut decoded);
                self.undecoded.drain(..taken);
            } else if self.undecoded.is_empty() {
                return Ok(0);
            } else {
                self.undecoded.clear();
                decoded.push(DAMAGE);
            }
            self.decoded = Cursor::new(decoded);
        }
        self.decoded.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reading::plain_text;

    /// Gives at most `size` bytes at a time.
    struct ShortReads<'a> {
        bytes: &'a [u8],
        size: usize,
    }

    impl Read for ShortReads<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.bytes.by_ref().take(self.size as u64).read(buffer)
        }
    }

    fn read_all(bytes: &[u8], size: usize) -> Vec<u8> {
        let mut text = Vec::new();
        as_lines(ShortReads { bytes, size }).unwrap().read_to_end(&mut text).unwrap();
        text
    }

    fn encodings_of(text: &str) -> [Vec<u8>; 5] {
        [
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ]
    }

    #[test]
    fn every_form_of_unicode_and_of_line_end_gives_the_same_text_wherever_the_reads_end() {
        let text = "one Zoë\n\n界 😀\nlast\n";
        for mark in ["", "\u{feff}"] {
            for line_end in ["\n", "\r\n", "\r"] {
                for bytes in encodings_of(&format!("{mark}{}", text.replace('\n', line_end))) {
                    assert_eq!(plain_text(&bytes).unwrap(), text, "{bytes:x?}");
                    // Without a mark, it takes two units to tell the encoding.
                    let shortest = if mark.is_empty() { 8 } else { 1 };
                    for size in shortest..=bytes.len() {
                        assert_eq!(read_all(&bytes, size), text.as_bytes(), "{size}: {bytes:x?}");
                    }
                }
            }
        }
    }

    #[test]
    fn a_character_that_is_cut_short_never_passes_for_text() {
        for bytes in encodings_of("\u{feff}one\n😀") {
            for missing in 1..4 {
                let cut = &bytes[..bytes.len() - missing];
                assert!(String::from_utf8(read_all(cut, 5)).is_err(), "{cut:x?}");
                assert!(plain_text(cut).unwrap_err().cause.starts_with("line 2: "), "{cut:x?}");
            }
        }
        assert_eq!(read_all(b"\xFF\xFE\x3D\xD8a\0", 9), [DAMAGE, b'a']);
    }

    #[test]
    fn names_with_zeros_between_them_are_not_taken_for_utf16() {
        assert_eq!(read_all(b"./a\0./b\0", 9), b"./a\0./b\0");
    }

    #[test]
    fn a_short_line_is_passed_on_before_anything_more_is_read() {
        struct NothingYet;
        impl Read for NothingYet {
            fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
                Err(ErrorKind::WouldBlock.into())
            }
        }
        for first in [b"y\n", b"y\r"] {
            let mut lines = as_lines(first.chain(NothingYet)).unwrap().lines();
            assert_eq!(lines.next().unwrap().unwrap(), "y");
        }
    }
}
