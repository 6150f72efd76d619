//! Telling from its start what a file seems to be.
//!
//! A file that is given to the wrong command should be named for what it is. It should neither
//! fail with the first error of a parser, nor be half understood, as when the bullets in a cell of
//! a spreadsheet become tasks.
//!
//! Binary formats are known by their [`signatures`], JSON by the [keys](json) of its first object,
//! and other [`text`] by the shape of its lines. A file's name plays no part, since standard input
//! has none. To read one more format, give its variant an arm in `formats/loading.rs`.

mod format;
mod json;
mod signatures;
#[cfg(test)]
mod tests;
mod text;

use encoding_rs::UTF_8;
pub use format::FileFormat;

use crate::reading::with_unix_line_ends;

/// How much of a file [`recognize`] looks at.
pub const SAMPLE_BYTES: usize = 64 * 1024;

/// `start` is a file or its first bytes, in UTF-8 or with a byte-order mark. It may end anywhere.
pub fn recognize(start: &[u8]) -> Option<FileFormat> {
    let sample = &start[..start.len().min(SAMPLE_BYTES)];
    if let Some(format) = signatures::recognize(sample) {
        return Some(format);
    }
    let (decoded, _encoding, _has_errors) = UTF_8.decode(sample);
    if is_binary(&decoded) {
        return Some(FileFormat::BinaryData);
    }
    let decoded = with_unix_line_ends(&decoded);
    let sample = decoded.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    json::recognize(sample).or_else(|| text::recognize(sample))
}

/// A tenth of random bytes are control characters. Text has at most a stray one, or colours.
fn is_binary(text: &str) -> bool {
    let is_odd = |c: &char| c.is_ascii_control() && !c.is_whitespace() && *c != '\x1b';
    let odd = text.chars().filter(is_odd).count();
    odd >= 4 && 20 * odd > text.chars().count()
}
