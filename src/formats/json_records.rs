//! Splitting a file of entries into its JSON objects, so that a damaged one spoils no other.
//!
//! `export` prints one object a line, but people also spread the objects out with `jq .`, or gather
//! them into a list. A JSON parser would give up on the whole file at its first error, so this only
//! counts braces outside strings, and leaves each record to be parsed by itself.
//!
//! A record ends where its braces balance. One that is damaged also ends:
//!
//! - at the end of its line, if a string is open there or it did not begin with a brace;
//! - before a line that begins with a brace, since nothing inside an object stands at the margin.
//!
//! A record that is over [`limits::RECORD_BYTES`] is passed over, and not kept. Reading stops
//! for good after [`limits::SKIPPED_BYTES`] with no object in them, since the input may be endless.

use std::io::{self, BufRead, ErrorKind};

use crate::limits;

/// What may stand between records, beside white space. DOS programs end a file with `\x1a`, and
/// files that have been joined may each have brought a byte-order mark.
const SEPARATORS: &[u8] = b"[],\x1a\xEF\xBB\xBF";

/// What may be an entry.
pub struct Record {
    /// The number of the line on which it begins.
    pub line: usize,
    /// `None` if it is over the limit.
    pub text: Option<Vec<u8>>,
}

/// The records of an input whose lines end in LF.
pub struct Records<R> {
    input: R,
    line: usize,
    is_at_margin: bool,
    /// How much has been read since the last object that was within the limit.
    skipped_bytes: usize,
}

impl<R: BufRead> Records<R> {
    pub fn new(input: R) -> Self {
        Self { input, line: 1, is_at_margin: true, skipped_bytes: 0 }
    }

    /// The number of the line that is being read.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Why the records have ended before the input, if they have.
    pub fn reason_to_stop(&self) -> Option<String> {
        (self.skipped_bytes > limits::SKIPPED_BYTES).then(|| {
            format!("no entry has come within the limit of {}", limits::size(limits::SKIPPED_BYTES))
        })
    }

    pub fn next_record(&mut self) -> io::Result<Option<Record>> {
        let mut record = PartialRecord::default();
        while !record.is_complete && self.skipped_bytes <= limits::SKIPPED_BYTES {
            let ready = match self.input.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                ready => ready?,
            };
            let is_next_record = self.is_at_margin && ready.starts_with(b"{") && record.has_begun();
            if ready.is_empty() || is_next_record {
                break;
            }
            if !record.has_begun() {
                record.first_line = self.line;
            }
            let count = record.take_from(ready);
            self.is_at_margin = ready[count - 1] == b'\n';
            self.line += usize::from(self.is_at_margin);
            self.skipped_bytes += count;
            self.input.consume(count);
        }
        if !record.has_begun() {
            return Ok(None);
        }
        let is_within_limit = record.bytes.len() <= limits::RECORD_BYTES;
        if is_within_limit && record.is_object() {
            self.skipped_bytes = 0;
        }
        let text = is_within_limit.then_some(record.bytes);
        Ok(Some(Record { line: record.first_line, text }))
    }
}

/// The record that is being read.
#[derive(Default)]
struct PartialRecord {
    bytes: Vec<u8>,
    first_line: usize,
    open_braces: usize,
    is_in_string: bool,
    is_after_backslash: bool,
    is_complete: bool,
}

impl PartialRecord {
    fn has_begun(&self) -> bool {
        !self.bytes.is_empty()
    }

    fn is_object(&self) -> bool {
        self.bytes.starts_with(b"{")
    }

    /// Takes at least one byte of `ready`, and none past the end of its line or of the record.
    /// Returns how many.
    fn take_from(&mut self, ready: &[u8]) -> usize {
        let is_separator = |byte: &u8| byte.is_ascii_whitespace() || SEPARATORS.contains(byte);
        if !self.has_begun() && is_separator(&ready[0]) {
            return 1;
        }
        let is_object = self.is_object() || (!self.has_begun() && ready.starts_with(b"{"));
        let count = if is_object {
            self.follow_object(ready)
        } else {
            let line_end = memchr::memchr(b'\n', ready);
            self.is_complete = line_end.is_some();
            line_end.map_or(ready.len(), |index| index + 1)
        };
        if self.bytes.len() <= limits::RECORD_BYTES {
            self.bytes.extend_from_slice(&ready[..count]);
        }
        count
    }

    /// How many bytes of `ready` belong to this object, and to the present line.
    fn follow_object(&mut self, ready: &[u8]) -> usize {
        let mut count = 0;
        while let Some(&byte) = ready.get(count) {
            count += 1;
            if byte == b'\n' {
                self.is_complete = self.is_in_string;
                break;
            }
            self.track_nesting(byte);
            if self.open_braces == 0 {
                self.is_complete = true;
                break;
            }
            if self.is_in_string && !self.is_after_backslash {
                let rest = &ready[count..];
                count += memchr::memchr3(b'"', b'\\', b'\n', rest).unwrap_or(rest.len());
            }
        }
        count
    }

    fn track_nesting(&mut self, byte: u8) {
        if self.is_after_backslash {
            self.is_after_backslash = false;
            return;
        }
        match byte {
            b'\\' => self.is_after_backslash = true,
            b'"' => self.is_in_string = !self.is_in_string,
            b'{' if !self.is_in_string => self.open_braces += 1,
            b'}' if !self.is_in_string => self.open_braces -= 1,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::{BufReader, Read};

    use super::*;

    /// Each record without its white space, after the number of its first line.
    fn records(text: &str) -> Vec<(usize, String)> {
        let mut found = Vec::new();
        // A tiny buffer makes the reads end in many places.
        let mut records = Records::new(BufReader::with_capacity(3, text.as_bytes()));
        while let Some(Record { line, text }) = records.next_record().unwrap() {
            found.push((
                line,
                String::from_utf8(text.unwrap()).unwrap().split_whitespace().collect(),
            ));
        }
        found
    }

    #[test]
    fn each_layout_gives_the_same_records() {
        let one_a_line = "{\"a\":{}}\r\n\n{\"b\":\"}\\\"\"}";
        let spread_out = "{\n \"a\": {}\n}\n{\n \"b\": \"}\\\"\"\n}\n";
        let in_a_list = "[{\"a\":{}},\n  {\"b\":\"}\\\"\"}]";
        let joined = "\u{feff}{\"a\":{}}\n\x1a\u{feff}{\"b\":\"}\\\"\"}";
        for text in [one_a_line, spread_out, in_a_list, joined] {
            let found: Vec<String> = records(text).into_iter().map(|(_, record)| record).collect();
            assert_eq!(found, [r#"{"a":{}}"#, r#"{"b":"}\""}"#]);
        }
    }

    #[test]
    fn damage_ends_with_its_own_line() {
        let expected = [(1, "{\"a\":\"cut"), (2, "{\"a\":1"), (3, "{}"), (4, "junk}{"), (5, "{}")];
        assert_eq!(
            records("{\"a\":\"cut\n{\"a\":1\n{}\njunk }{\n{}"),
            expected.map(|(line, text)| (line, text.to_owned()))
        );
    }

    #[test]
    fn a_record_over_the_limit_is_not_kept_and_spoils_no_other() {
        let of_size = |size: usize| format!(r#"{{"":"{}"}}"#, "x".repeat(size - 7));
        let text = [limits::RECORD_BYTES + 1, limits::RECORD_BYTES].map(of_size).join(",");
        let mut records = Records::new(BufReader::new(text.as_bytes()));
        assert!(records.next_record().unwrap().unwrap().text.is_none());
        let next = records.next_record().unwrap().unwrap();
        assert_eq!(next.text.unwrap().len(), limits::RECORD_BYTES);
        assert_eq!(records.reason_to_stop(), None);
    }

    #[test]
    fn an_endless_record_ends_the_reading() {
        let mut records = Records::new(BufReader::new(b"{\"".chain(io::repeat(b'x'))));
        assert!(records.next_record().unwrap().unwrap().text.is_none());
        assert!(records.next_record().unwrap().is_none());
        assert!(records.reason_to_stop().unwrap().contains("256 MiB"));
    }
}
