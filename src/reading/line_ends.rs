//! The three ways to end a line: LF, CRLF and a lone CR.

use std::io::{self, Read};

/// Turns each CRLF and each lone CR into LF.
pub fn with_unix_line_ends(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((line, after)) = rest.split_once('\r') {
        result.push_str(line);
        result.push('\n');
        rest = after.strip_prefix('\n').unwrap_or(after);
    }
    result.push_str(rest);
    result
}

/// The number of the line on which `text` ends, counted from 1.
pub fn last_line_number(text: &str) -> usize {
    1 + text.matches(['\r', '\n']).count() - text.matches("\r\n").count()
}

/// Does to a stream what [`with_unix_line_ends`] does to a text. A CR becomes an LF at once, and an
/// LF that follows it is dropped.
pub struct UnixLineEnds<R> {
    input: R,
    is_after_cr: bool,
}

impl<R> UnixLineEnds<R> {
    pub fn new(input: R) -> Self {
        Self { input, is_after_cr: false }
    }
}

impl<R: Read> Read for UnixLineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.input.read(buffer)?;
            if count == 0 || !(self.is_after_cr || buffer[..count].contains(&b'\r')) {
                return Ok(count);
            }
            let mut kept = 0;
            for index in 0..count {
                let byte = buffer[index];
                if !(self.is_after_cr && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.is_after_cr = byte == b'\r';
            }
            // Giving no bytes would mean the end of the input.
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}
