//! Cutting a file into JSON objects, whether they stand one a line, were spread out by `jq .`, or
//! were gathered into a list. A damaged one spoils no other.

use std::io::{self, BufRead, Read};

use crate::limits;

/// Spread out, an entry can be several times its size.
const RECORD_BYTES: usize = 8 * limits::LINE_BYTES;

#[derive(Default)]
struct Cutter {
    record: Vec<u8>,
    first_line: usize,
    depth: usize,
    is_in_string: bool,
    is_escaped: bool,
}

/// Gives `visit` each record, and the line on which it begins.
pub fn each_record<E: From<io::Error>>(
    mut input: impl BufRead,
    mut visit: impl FnMut(usize, &[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let (mut cutter, mut number, mut line) = (Cutter::default(), 1, Vec::new());
    let mut flush = |cutter: &mut Cutter| {
        let Cutter { record, first_line, .. } = std::mem::take(cutter);
        if record.is_empty() { Ok(()) } else { visit(first_line, &record) }
    };
    while (&mut input).take(RECORD_BYTES as u64).read_until(b'\n', &mut line)? > 0 {
        // Nothing inside an object stands at the margin, so the last one was cut short.
        if line.starts_with(b"{") {
            flush(&mut cutter)?;
        }
        for &byte in &line {
            if cutter.record.is_empty()
                && (byte.is_ascii_whitespace() || b"[],\x1a".contains(&byte))
            {
                continue;
            }
            if cutter.push(byte, number) {
                flush(&mut cutter)?;
            }
        }
        number += usize::from(line.ends_with(b"\n"));
        line.clear();
    }
    flush(&mut cutter)
}

impl Cutter {
    /// Returns whether the record ends with `byte`.
    fn push(&mut self, byte: u8, line: usize) -> bool {
        if self.record.is_empty() {
            self.first_line = line;
        }
        if self.record.len() < RECORD_BYTES {
            self.record.push(byte);
        }
        let is_object = self.record.starts_with(b"{");
        match byte {
            b'\n' => return self.is_in_string || !is_object,
            _ if std::mem::take(&mut self.is_escaped) || !is_object => {}
            b'\\' => self.is_escaped = true,
            b'"' => self.is_in_string ^= true,
            b'{' if !self.is_in_string => self.depth += 1,
            b'}' if !self.is_in_string => self.depth -= 1,
            _ => {}
        }
        is_object && self.depth == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn records(text: &str) -> Vec<(usize, String)> {
        let mut records = Vec::new();
        let keep = |line, record: &[u8]| {
            records.push((line, String::from_utf8_lossy(record).split_whitespace().collect()));
            io::Result::Ok(())
        };
        each_record(text.as_bytes(), keep).unwrap();
        records
    }

    #[test]
    fn each_layout_gives_the_same_records() {
        for text in [
            "{\"a\":{}}\r\n\n{\"b\":\"}\\\"\"}",
            "{\n \"a\": {}\n}\n{\n \"b\": \"}\\\"\"\n}\n",
            "[{\"a\":{}},\n  {\"b\":\"}\\\"\"}]",
        ] {
            assert_eq!(
                Vec::from_iter(records(text).into_iter().map(|(_, record)| record)),
                [r#"{"a":{}}"#, r#"{"b":"}\""}"#]
            );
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
