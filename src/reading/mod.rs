//! Reading files and streams that other programs have written, always under a limit.
//!
//! Whatever is read whole goes through one of these, and is refused as soon as it passes its
//! [`SizeLimit`]:
//!
//! | the source | function |
//! | --- | --- |
//! | a file that nobody is waiting to write, such as one in the profile | [`regular_file`] |
//! | a path on the command line, which may be a pipe such as `<(command)` | [`file_or_pipe`] |
//! | standard input, or anything else that is open | [`stream`] |
//!
//! [`decode`] and [`plain_text`] then turn the bytes into text. What is read line by line goes
//! through [`as_lines`] instead, and its reader bounds each line.
//!
//! No error here names the file, so the caller adds that as context.
//! `docs/limits.md` lists the limits.

mod decoding;
mod line_ends;
mod streams;
mod whole;
mod wide;

pub use decoding::{decode, decode_unicode, lossy_text, plain_text};
pub use line_ends::with_unix_line_ends;
pub use streams::{BYTE_ORDER_MARK, as_lines, as_utf8};
pub use whole::{SizeLimit, file_or_pipe, is_missing, regular_file, stream};
