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
//! Memory is bounded: what a record has beyond [`RECORD_BYTES`] is dropped, and it will not parse.

use std::io::{BufRead, Read};
use std::mem;

use anyhow::Result;

use crate::limits;

/// Spread out, an entry can be several times its size.
const RECORD_BYTES: usize = 8 * limits::LINE_BYTES;
/// What may stand between records, beside white space. DOS programs end a file with `\x1a`.
const SEPARATORS: &[u8] = b"[],\x1a";

/// Gives `visit` the number of the line on which each record begins, and the record.
pub fn split_records(
    mut input: impl BufRead,
    mut visit: impl FnMut(usize, &[u8]) -> Result<()>,
) -> Result<()> {
    let mut finish = |record: PartialRecord| {
        if record.bytes.is_empty() { Ok(()) } else { visit(record.first_line, &record.bytes) }
    };
    let mut record = PartialRecord::default();
    let mut line = Vec::new();
    let mut line_number = 1;
    loop {
        line.clear();
        input.by_ref().take(RECORD_BYTES as u64).read_until(b'\n', &mut line)?;
        if line.is_empty() {
            return finish(record);
        }
        if line.starts_with(b"{") {
            finish(mem::take(&mut record))?;
        }
        for &byte in &line {
            record.push(byte, line_number);
            if record.is_complete {
                finish(mem::take(&mut record))?;
            }
        }
        // A very long line is read in several pieces.
        if line.ends_with(b"\n") {
            line_number += 1;
        }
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
    fn push(&mut self, byte: u8, line_number: usize) {
        if self.bytes.is_empty() {
            if byte.is_ascii_whitespace() || SEPARATORS.contains(&byte) {
                return;
            }
            self.first_line = line_number;
        }
        if self.bytes.len() < RECORD_BYTES {
            self.bytes.push(byte);
        }
        let is_object = self.bytes.starts_with(b"{");
        if byte == b'\n' {
            self.is_complete = self.is_in_string || !is_object;
        } else if is_object {
            self.track_nesting(byte);
            self.is_complete = self.open_braces == 0;
        }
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
    use super::*;

    /// Each record without its white space, after the number of its first line.
    fn records(text: &str) -> Vec<(usize, String)> {
        let mut records = Vec::new();
        let keep = |line, record: &[u8]| {
            records.push((line, String::from_utf8_lossy(record).split_whitespace().collect()));
            Ok(())
        };
        split_records(text.as_bytes(), keep).unwrap();
        records
    }

    #[test]
    fn each_layout_gives_the_same_records() {
        let one_a_line = "{\"a\":{}}\r\n\n{\"b\":\"}\\\"\"}";
        let spread_out = "{\n \"a\": {}\n}\n{\n \"b\": \"}\\\"\"\n}\n";
        let in_a_list = "[{\"a\":{}},\n  {\"b\":\"}\\\"\"}]";
        for text in [one_a_line, spread_out, in_a_list] {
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
}
