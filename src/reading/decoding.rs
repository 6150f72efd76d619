//! From the bytes of a file, as some editor saved it, to its text.
//!
//! The encoding is the first of these that applies:
//!
//! 1. The one that a byte-order mark shows: UTF-8, UTF-16 or UTF-32. UTF-32 that is mostly ASCII
//!    needs no mark.
//! 2. The one that the user has named.
//! 3. UTF-16, if a zero stands in every other byte.
//! 4. UTF-8, if the bytes are valid in it, or have one whole character beyond ASCII.
//! 5. Windows-1252, if the text looks Western and the caller can tell the user of the guess.
//!
//! Text that does not decode cleanly is refused with its line, and never imported with marks in
//! place of the damage.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::line_ends::{last_line_number, with_unix_line_ends};
use super::wide::WideEncoding;
use crate::failure::Failure;

pub struct DecodedText {
    pub text: String,
    /// The name of the encoding, if it was a guess that the user should hear of.
    pub assumed_encoding: Option<&'static str>,
}

/// `label` is the name of an encoding, if the user has given one.
pub fn decode(bytes: &[u8], label: Option<&str>) -> Result<DecodedText, Failure> {
    let named = label.map(encoding_named).transpose()?;
    decode_with(bytes, named, WINDOWS_1252)
        .map_err(|failure| failure.with_hint("name its encoding with --encoding"))
}

/// For where nobody could be told of an assumed encoding, or name another.
pub fn decode_unicode(bytes: &[u8]) -> Result<String, Failure> {
    match decode_with(bytes, None, UTF_8) {
        Ok(decoded) => Ok(decoded.text),
        Err(failure) => Err(failure.with_hint("save it as UTF-8")),
    }
}

/// Decodes any form of Unicode, and ends each line with LF.
pub fn plain_text(bytes: &[u8]) -> Result<String, Failure> {
    Ok(with_unix_line_ends(&decode_unicode(bytes)?))
}

/// For finding something in ASCII, such as a key, whatever encoding the words round it have.
pub fn lossy_text(bytes: &[u8]) -> String {
    decode_unicode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned())
}

fn encoding_named(label: &str) -> Result<&'static Encoding, Failure> {
    Encoding::for_label(label.as_bytes())
        .ok_or_else(|| Failure::invalid(format!("there is no encoding \"{label}\"")))
}

/// `western` is assumed for Western text that is not Unicode.
fn decode_with(
    bytes: &[u8],
    named: Option<&'static Encoding>,
    western: &'static Encoding,
) -> Result<DecodedText, Failure> {
    // The web has no UTF-32, so `encoding_rs` has none.
    if let Some((wide, rest)) = WideEncoding::detect(bytes)
        && wide.unit_bytes == 4
    {
        let text = decode_as(UTF_8, &wide.decode_all(rest), "UTF-32")?;
        return Ok(DecodedText { text, assumed_encoding: None });
    }
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    if let Some(known) = marked.or(named).or_else(|| detect_unicode(bytes)) {
        return Ok(DecodedText {
            text: decode_as(known, bytes, known.name())?,
            assumed_encoding: None,
        });
    }
    // Any other script is tried as UTF-8, which fails at the first line that has it.
    let assumed = if looks_western(bytes) { western } else { UTF_8 };
    Ok(DecodedText {
        text: decode_as(assumed, bytes, assumed.name())?,
        assumed_encoding: Some(assumed.name()),
    })
}

/// Recognises UTF-16 and UTF-8 without a byte-order mark.
fn detect_unicode(bytes: &[u8]) -> Option<&'static Encoding> {
    // Text that is mostly ASCII has a zero in every other byte of UTF-16, and in no other encoding.
    let has_zeros_from = |start: usize| {
        let zeros = bytes.iter().skip(start).step_by(2).filter(|byte| **byte == 0).count();
        8 * zeros > bytes.len()
    };
    // One whole character of several bytes shows that it is UTF-8, and that the rest is damage.
    let has_utf8_character = || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if has_zeros_from(1) {
        Some(UTF_16LE)
    } else if has_zeros_from(0) {
        Some(UTF_16BE)
    } else if str::from_utf8(bytes).is_ok() || has_utf8_character() {
        Some(UTF_8)
    } else {
        None
    }
}

/// Western text has its accents one or two at a time. Four in a row are another script.
fn looks_western(bytes: &[u8]) -> bool {
    bytes.windows(4).all(|run| run.iter().any(u8::is_ascii))
}

/// A zero is valid in every encoding, but here it means binary data or the wrong encoding.
fn decode_as(encoding: &'static Encoding, bytes: &[u8], name: &str) -> Result<String, Failure> {
    let (text, has_errors) = encoding.decode_with_bom_removal(bytes);
    let is_fault = |c: char| c == '\0' || (has_errors && c == char::REPLACEMENT_CHARACTER);
    if let Some(offset) = text.find(is_fault) {
        let line = last_line_number(&text[..offset]);
        return Err(Failure::invalid(format!("line {line}: it is not {name} text")));
    }
    Ok(text.into_owned())
}
